//! The rays that leave a field point.
//!
//! A beam is worked out once, on the design. Every lens as built then gets the same one, at its own
//! entrance pupil. With ray aiming, the beam is the ellipse through the rays that touch the stop's
//! rim. It is filled evenly, as light fills it.

use super::ray::{Ray, dot, unit};
use super::{Aiming, FieldKind, Prescription, Vignetting};

/// A wide field is approached in so many steps, so that each starts from a ray that passes.
const FIELD_STEPS: u8 = 8;

/// A source, and the ellipse of aims that its rays fill.
#[derive(Clone, Copy, Debug)]
pub struct Beam {
    /// The direction from the axis to the field point. The other fields are measured along it
    /// or across it.
    outward: [f64; 2],
    source: f64,
    /// The middle of the aims, and their reach to either side.
    shift: f64,
    half_along: f64,
    half_across: f64,
}

/// Where `miss` is zero, by the secant method from `start` and a `step` beside it.
fn root(miss: impl Fn(f64) -> Option<f64>, start: f64, step: f64) -> Option<f64> {
    const MOST_STEPS: usize = 60;
    const SHARE_OF_STEP: f64 = 1e-9;
    let mut earlier = start;
    let mut missed_earlier = miss(start)?;
    let mut next = start + step;
    for _ in 0..MOST_STEPS {
        let Some(missed) = miss(next) else {
            next = next.midpoint(earlier);
            continue;
        };
        let change = -missed * (next - earlier) / (missed - missed_earlier);
        if missed == 0.0 || change.abs() <= SHARE_OF_STEP * step.abs() {
            return Some(next);
        }
        earlier = next;
        missed_earlier = missed;
        next += change;
    }
    None
}

impl Beam {
    /// A ray for each point of the unit pupil.
    pub(super) fn rays(&self, lens: &Prescription, pupil: &[[f64; 2]]) -> Vec<Ray> {
        let [x, y] = self.outward;
        let entrance = lens.entrance_pupil();
        let ray = |[px, py]: &[f64; 2]| {
            let along = self.shift + self.half_along * (px * x + py * y);
            let across = self.half_across * (px * y - py * x);
            let aim = [along * x + across * y, along * y - across * x];
            lens.launch([self.source * x, self.source * y], aim, entrance)
        };
        pupil.iter().map(ray).collect()
    }
}

impl Prescription {
    /// The beam of the field point at these shares of the full field, or why it has none.
    pub fn beam(&self, [x, y]: [f64; 2]) -> Result<Beam, String> {
        let field = (x * x + y * y).sqrt();
        let source = self
            .source(field * self.full_field)
            .ok_or("no ray reaches its image height")?;
        let mut beam = self
            .beam_through_stop(source, self.vignetting_at(field))
            .ok_or("no ray can be aimed at the rim of the stop")?;
        if field > 0.0 {
            beam.outward = [x / field, y / field];
        }
        Ok(beam)
    }

    /// `entrance` is where the entrance pupil lies.
    fn launch(&self, source: [f64; 2], aim: [f64; 2], entrance: f64) -> Ray {
        let Some(distance) = self.object_distance() else {
            let point = [aim[0], aim[1], entrance];
            let direction = unit([source[0], source[1], 1.0]);
            return Ray {
                point,
                direction,
                // A plane wave reaches the points of the pupil one after the other.
                path: self.surfaces[0].index * dot(point, direction),
            };
        };
        let slope = |axis: usize| match self.telecentric {
            true => aim[axis],
            false => (aim[axis] - source[axis]) / (distance + entrance),
        };
        Ray {
            point: [source[0], source[1], -distance],
            direction: unit([slope(0), slope(1), 1.0]),
            path: 0.0,
        }
    }

    /// Where a ray from a source above the axis meets that surface.
    fn hit(&self, surface: usize, source: f64, aim: [f64; 2]) -> Option<[f64; 2]> {
        let mut rays = [self.launch([0.0, source], aim, self.entrance_pupil())];
        self.trace_to(surface, &mut rays);
        let [ray] = rays;
        (!ray.is_lost()).then_some([ray.point[0], ray.point[1]])
    }

    /// The source of the point that is `field` degrees or mm from the axis.
    fn source(&self, field: f64) -> Option<f64> {
        match self.field_kind {
            _ if field == 0.0 => Some(0.0),
            FieldKind::Angle => Some(libm::tan(field.to_radians()) / self.chief().slope),
            FieldKind::ObjectHeight => Some(field),
            FieldKind::ParaxialImageHeight => Some(field / self.image_scale()),
            FieldKind::RealImageHeight => {
                let step = field / self.image_scale() / f64::from(FIELD_STEPS);
                (1..=FIELD_STEPS).try_fold(0.0, |start, steps| {
                    let wanted = field * f64::from(steps) / f64::from(FIELD_STEPS);
                    let miss = |source| {
                        let aim = [0.0, self.chief_aim(source)?];
                        Some(self.hit(self.image(), source, aim)?[1] - wanted)
                    };
                    root(miss, start, step)
                })
            }
        }
    }

    /// The aim of the chief ray: with ray aiming, of the ray that meets the centre of the stop.
    fn chief_aim(&self, source: f64) -> Option<f64> {
        if self.aiming == Aiming::Off {
            return Some(0.0);
        }
        (1..=FIELD_STEPS).try_fold(0.0, |start, steps| {
            let source = source * f64::from(steps) / f64::from(FIELD_STEPS);
            let miss = |aim| Some(self.hit(self.stop, source, [0.0, aim])?[1]);
            root(miss, start, self.rim())
        })
    }

    fn beam_through_stop(&self, source: f64, vignetting: Vignetting) -> Option<Beam> {
        let rim = self.rim();
        // These are shares of the pupil, or with ray aiming, of the stop.
        let middle = vignetting.shift_y;
        let along = 1.0 - vignetting.shrink_y;
        let across = 1.0 - vignetting.shrink_x;
        let unaimed = Beam {
            outward: [0.0, 1.0],
            source,
            shift: middle * rim,
            half_along: along * rim,
            half_across: across * rim,
        };
        let stop_radius = match self.aiming {
            Aiming::Off => return Some(unaimed),
            Aiming::Paraxial => rim * self.paraxial_to(self.stop, self.marginal()).height,
            Aiming::Real => self.hit(self.stop, 0.0, [0.0, rim])?[1],
        };
        let chief = self.chief_aim(source)?;
        let at_stop = |aim| self.hit(self.stop, source, aim);
        let touching = |side: f64| {
            let wanted = (middle + side * along) * stop_radius;
            let miss = |aim| Some(at_stop([0.0, aim])?[1] - wanted);
            root(miss, chief, side * rim)
        };
        let upper = touching(1.0)?;
        let lower = touching(-1.0)?;
        let shift = upper.midpoint(lower);
        let miss_sideways = |aim| Some(at_stop([aim, shift])?[0] - across * stop_radius);
        Some(Beam {
            shift,
            half_along: (upper - lower) / 2.0,
            half_across: root(miss_sideways, 0.0, rim)?,
            ..unaimed
        })
    }

    /// Linear between the fields that state one.
    fn vignetting_at(&self, field: f64) -> Vignetting {
        let stated = &self.vignetting;
        let inner = stated.iter().rfind(|own| own.field <= field);
        let outer = stated.iter().find(|own| own.field > field);
        let (Some(inner), Some(outer)) = (inner, outer) else {
            return inner.or(outer).copied().unwrap_or_default();
        };
        let share = (field - inner.field) / (outer.field - inner.field);
        let between = |inner: f64, outer: f64| inner + share * (outer - inner);
        Vignetting {
            field,
            shift_y: between(inner.shift_y, outer.shift_y),
            shrink_x: between(inner.shrink_x, outer.shrink_x),
            shrink_y: between(inner.shrink_y, outer.shrink_y),
        }
    }
}
