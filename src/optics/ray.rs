//! Taking real rays through surfaces.
//!
//! A tilted surface is written in terms of its own axis, so that no ray has to change coordinates.
//! A ray that misses a surface or is totally reflected becomes NaN, and is called *lost*.

use super::{Prescription, Surface};

pub type Vector = [f64; 3];

/// Newton's method finds an asphere to this many mm, or else the ray is lost.
const ON_THE_SURFACE: f64 = 1e-11;
const MOST_NEWTON_STEPS: usize = 30;

#[inline(always)]
pub fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// `a + times * b`
#[inline(always)]
pub fn along(a: Vector, times: f64, b: Vector) -> Vector {
    [
        a[0] + times * b[0],
        a[1] + times * b[1],
        a[2] + times * b[2],
    ]
}

#[inline(always)]
fn scaled(a: Vector, times: f64) -> Vector {
    [times * a[0], times * a[1], times * a[2]]
}

#[inline(always)]
pub fn unit(a: Vector) -> Vector {
    scaled(a, dot(a, a).sqrt().recip())
}

/// A real ray on its way.
#[derive(Clone, Copy, Debug)]
pub struct Ray {
    /// From the vertex of the surface that it met last; at its launch, from that of surface 1.
    pub point: Vector,
    pub direction: Vector,
    /// The optical path so far.
    pub path: f64,
}

impl Ray {
    pub fn is_lost(&self) -> bool {
        !(self.path + self.direction[2]).is_finite()
    }

    #[inline(always)]
    fn advance(&mut self, distance: f64, index: f64) {
        self.point = along(self.point, distance, self.direction);
        self.path += index * distance;
    }
}

/// A surface at some distance from its axis.
pub struct Sag {
    /// Along the axis, from the vertex plane.
    pub depth: f64,
    /// The derivative of that by the squared distance.
    pub slope: f64,
}

impl Surface {
    /// At this squared distance from the axis. Not a number where the conic does not reach so far.
    pub(super) fn sag(&self, squared: f64) -> Sag {
        let curvature = self.curvature();
        let root = (1.0 - (1.0 + self.conic) * curvature * curvature * squared).sqrt();
        let mut depth = curvature * squared / (1.0 + root);
        let mut slope = curvature / (2.0 * root);
        let mut power = 1.0;
        for (coefficient, order) in self.aspheric.iter().zip(1_u8..) {
            slope += f64::from(order) * coefficient * power;
            power *= squared;
            depth += coefficient * power;
        }
        Sag { depth, slope }
    }
}

/// The way from one vertex to the far side of the next surface.
struct Leg<'a> {
    surface: &'a Surface,
    gap: f64,
    index_before: f64,
    index_ratio: f64,
    curvature: f64,
    axis: Vector,
}

impl<'a> Leg<'a> {
    fn new(lens: &'a Prescription, number: usize) -> Self {
        let before = &lens.surfaces[number - 1];
        let surface = &lens.surfaces[number];
        let is_image = number == lens.image();
        let index_after = if is_image {
            before.index
        } else {
            surface.index
        };
        Self {
            surface,
            gap: if number == 1 { 0.0 } else { before.thickness },
            index_before: before.index,
            index_ratio: before.index / index_after,
            curvature: surface.curvature(),
            axis: unit([-surface.tilt[0], -surface.tilt[1], 1.0]),
        }
    }

    /// Each loop is short and its rays are independent, so the processor overlaps their square
    /// roots.
    fn take(&self, rays: &mut [Ray]) {
        rays.iter_mut().for_each(|ray| self.reach_conic(ray));
        if self.surface.aspheric.is_empty() {
            for ray in rays {
                self.refract(ray, self.conic_normal(ray.point));
            }
        } else {
            for ray in rays {
                let normal = self.reach_asphere(ray);
                self.refract(ray, normal);
            }
        }
    }

    /// The conic is `c (|p|² + k z²) = 2 z`, with z along its axis.
    #[inline(always)]
    fn reach_conic(&self, ray: &mut Ray) {
        let Self {
            curvature, axis, ..
        } = *self;
        let conic = self.surface.conic;
        ray.point[2] -= self.gap;
        // From the vertex plane, the quadratic has no cancellation.
        ray.advance(-ray.point[2] / ray.direction[2], self.index_before);
        let depth = dot(ray.point, axis);
        let rate = dot(ray.direction, axis);
        let square = curvature * (1.0 + conic * rate * rate);
        let linear = rate - curvature * (dot(ray.point, ray.direction) + conic * depth * rate);
        let constant =
            curvature * (dot(ray.point, ray.point) + conic * depth * depth) - 2.0 * depth;
        let distance = constant / (linear + (linear * linear - square * constant).sqrt());
        ray.advance(distance, self.index_before);
    }

    #[inline(always)]
    fn conic_normal(&self, point: Vector) -> Vector {
        let conic = self.surface.conic;
        let on_axis = 1.0 - self.curvature * conic * dot(point, self.axis);
        let normal = along(scaled(self.axis, on_axis), -self.curvature, point);
        // A sphere's has length 1 already.
        if conic == 0.0 { normal } else { unit(normal) }
    }

    /// Goes on from the conic, and returns the normal.
    fn reach_asphere(&self, ray: &mut Ray) -> Vector {
        for _ in 0..MOST_NEWTON_STEPS {
            let depth = dot(ray.point, self.axis);
            let across = along(ray.point, -depth, self.axis);
            let sag = self.surface.sag(dot(across, across));
            let normal = along(self.axis, -2.0 * sag.slope, across);
            let distance = (sag.depth - depth) / dot(normal, ray.direction);
            ray.advance(distance, self.index_before);
            if distance.abs() < ON_THE_SURFACE || distance.is_nan() {
                return unit(normal);
            }
        }
        [f64::NAN; 3]
    }

    #[inline(always)]
    fn refract(&self, ray: &mut Ray, normal: Vector) {
        let ratio = self.index_ratio;
        let cos_before = dot(ray.direction, normal);
        let cos_after = (1.0 - ratio * ratio * (1.0 - cos_before * cos_before)).sqrt();
        let bend = cos_after - ratio * cos_before;
        ray.direction = along(scaled(ray.direction, ratio), bend, normal);
        // The far half of a sphere is no part of the lens, and light does not turn back.
        let is_forward = (dot(normal, self.axis) > 0.0) & (ray.direction[2] > 0.0);
        ray.path = if is_forward { ray.path } else { f64::NAN };
    }
}

impl Prescription {
    /// Takes rays from their launch through surface `last`.
    pub(super) fn trace_to(&self, last: usize, rays: &mut [Ray]) {
        for number in 1..=last {
            Leg::new(self, number).take(rays);
        }
    }

    /// The ray as it leaves each surface from 1 on.
    pub(super) fn course(&self, mut ray: Ray) -> impl Iterator<Item = Ray> {
        (1..=self.image()).map(move |number| {
            Leg::new(self, number).take(std::slice::from_mut(&mut ray));
            ray
        })
    }
}
