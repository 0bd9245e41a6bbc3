//! A beam's wavefront error, against a sphere around its chief ray's image point that passes
//! through the exit pupil.

use super::ray::{Ray, along, dot};
use super::{Beam, Prescription};

pub const NM_PER_MM: f64 = 1e6;

/// Where a ray meets a surface.
#[derive(Clone, Copy, Debug)]
pub struct Contact {
    /// From the axis, in mm.
    pub point: [f64; 2],
    /// How far the ray gets ahead if the surface there is moved along its normal, towards the
    /// object.
    pub waves_per_mm: f64,
}

impl Prescription {
    /// For each point of the unit pupil, how many waves its ray is ahead of the first, which must
    /// be that of the centre. `None` if a ray is lost.
    pub fn wavefront(&self, beam: &Beam, pupil: &[[f64; 2]]) -> Option<Vec<f64>> {
        let mut rays = beam.rays(self, pupil);
        self.trace_to(self.image(), &mut rays);
        let chief = *rays.first()?;
        let to_pupil = along([0.0, 0.0, self.exit_pupil()], -1.0, chief.point);
        let squared_radius = dot(to_pupil, to_pupil);
        let radius = squared_radius.sqrt();
        let waves_per_mm = NM_PER_MM / self.wavelength_nm;
        let index = self.image_index();

        let mut errors = Vec::with_capacity(rays.len());
        for ray in &rays {
            let miss = along(ray.point, -1.0, chief.point);
            let beyond = dot(miss, ray.direction);
            let squared_aside = dot(miss, miss) - beyond * beyond;
            // The way back to the sphere, less its radius. In this form the pupil may lie at
            // infinity.
            let back = beyond - squared_aside / (radius + (squared_radius - squared_aside).sqrt());
            errors.push((chief.path - ray.path + index * back) * waves_per_mm);
        }
        errors.iter().all(|own| own.is_finite()).then_some(errors)
    }

    /// For each point of the unit pupil.
    pub fn contacts(&self, beam: &Beam, pupil: &[[f64; 2]], surface: usize) -> Vec<Contact> {
        let mut arriving = beam.rays(self, pupil);
        let mut leaving = arriving.clone();
        self.trace_to(surface - 1, &mut arriving);
        self.trace_to(surface, &mut leaving);
        let before = self.surfaces[surface - 1].index;
        let after = self.surfaces[surface].index;
        let contact = |(arriving, leaving): (&Ray, &Ray)| {
            // By Snell's law, n′s′ − ns lies along the normal and is n′ cos i′ − n cos i long.
            let bend = along(
                along([0.0; 3], after, leaving.direction),
                -before,
                arriving.direction,
            );
            let lost_path = dot(bend, bend).sqrt().copysign(after - before);
            Contact {
                point: [leaving.point[0], leaving.point[1]],
                waves_per_mm: -lost_path * NM_PER_MM / self.wavelength_nm,
            }
        };
        arriving.iter().zip(&leaving).map(contact).collect()
    }

    /// The first surface that loses a ray of the beam.
    pub fn losing_surface(&self, beam: &Beam, pupil: &[[f64; 2]]) -> Option<usize> {
        let rays = beam.rays(self, pupil).into_iter();
        let places = rays.filter_map(|ray| self.course(ray).position(|own| own.is_lost()));
        places.min().map(|place| place + 1)
    }

    /// By surface, how far from the axis the beam's rays get.
    pub fn footprints(&self, beam: &Beam, pupil: &[[f64; 2]]) -> Vec<f64> {
        let mut reach = vec![0.0_f64; self.surfaces.len()];
        for ray in beam.rays(self, pupil) {
            for (reach, ray) in reach[1..].iter_mut().zip(self.course(ray)) {
                *reach = reach.max(ray.point[0].hypot(ray.point[1]));
            }
        }
        reach
    }
}
