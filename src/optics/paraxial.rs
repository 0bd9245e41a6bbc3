//! First-order optics: pupils, focal length and focus.

use super::{Aperture, Prescription};

/// A ray near the axis, at a vertex plane.
#[derive(Clone, Copy)]
pub(super) struct Paraxial {
    pub height: f64,
    pub slope: f64,
}

impl Paraxial {
    const PARALLEL: Self = Self {
        height: 1.0,
        slope: 0.0,
    };

    /// How far on it meets the axis.
    fn crossing(self) -> f64 {
        -self.height / self.slope
    }
}

impl Prescription {
    /// Takes a ray that arrives at surface 1 to the far side of surface `last`.
    pub(super) fn paraxial_to(&self, last: usize, mut ray: Paraxial) -> Paraxial {
        for number in 1..=last {
            let before = &self.surfaces[number - 1];
            let surface = &self.surfaces[number];
            if number > 1 {
                ray.height += before.thickness * ray.slope;
            }
            let power = (surface.index - before.index) * surface.vertex_curvature();
            ray.slope = (before.index * ray.slope - ray.height * power) / surface.index;
        }
        ray
    }

    /// The ray as it leaves the last surface before the image.
    fn leaving(&self, ray: Paraxial) -> Paraxial {
        self.paraxial_to(self.last_space(), ray)
    }

    pub(super) fn image_index(&self) -> f64 {
        self.surfaces[self.last_space()].index
    }

    /// The inverse of the power, whatever the image lies in.
    pub fn focal_length(&self) -> f64 {
        -1.0 / (self.image_index() * self.leaving(Paraxial::PARALLEL).slope)
    }

    /// From the last surface before the image to where the object is imaged.
    fn image_distance(&self) -> f64 {
        self.leaving(self.marginal()).crossing()
    }

    /// From the last vertex of glass to where the object is imaged.
    pub fn back_focus(&self) -> f64 {
        let last_glass = self.elements().last().map_or(1, |element| element.last);
        let between = &self.surfaces[last_glass..self.last_space()];
        between.iter().map(|own| own.thickness).sum::<f64>() + self.image_distance()
    }

    /// From surface 1.
    pub(super) fn entrance_pupil(&self) -> f64 {
        let through_vertex = Paraxial {
            height: 0.0,
            slope: 1.0,
        };
        self.paraxial_to(self.stop, through_vertex).height
            / self.paraxial_to(self.stop, Paraxial::PARALLEL).height
    }

    /// From the image surface.
    pub(super) fn exit_pupil(&self) -> f64 {
        self.leaving(self.chief()).crossing() - self.surfaces[self.last_space()].thickness
    }

    /// The ray from the centre of the object whose aim is 1.
    pub(super) fn marginal(&self) -> Paraxial {
        let Some(distance) = self.object_distance() else {
            return Paraxial::PARALLEL;
        };
        let slope = if self.telecentric {
            1.0
        } else {
            (distance + self.entrance_pupil()).recip()
        };
        Paraxial {
            height: slope * distance,
            slope,
        }
    }

    /// The ray from a source of 1 whose aim is 0.
    pub(super) fn chief(&self) -> Paraxial {
        if self.telecentric {
            return Paraxial::PARALLEL;
        }
        let pupil = self.entrance_pupil();
        let slope = match self.object_distance() {
            Some(distance) => -(distance + pupil).recip(),
            None => 1.0,
        };
        Paraxial {
            height: -slope * pupil,
            slope,
        }
    }

    /// The paraxial image height of a source of 1.
    pub(super) fn image_scale(&self) -> f64 {
        let chief = self.leaving(self.chief());
        chief.height + chief.slope * self.image_distance()
    }

    /// The aim of a ray at the rim of the aperture.
    pub(super) fn rim(&self) -> f64 {
        let marginal = self.marginal();
        let rim = match self.aperture {
            Aperture::PupilDiameter(diameter) => diameter / 2.0,
            Aperture::FNumber(number) => self.focal_length() / (2.0 * number),
            Aperture::WorkingFNumber(number) => {
                (2.0 * number * self.image_index() * self.leaving(marginal).slope).recip()
            }
            Aperture::ObjectNa(aperture) => {
                let sine = aperture / self.surfaces[0].index;
                sine / (1.0 - sine * sine).sqrt() / marginal.slope
            }
            Aperture::StopDiameter(diameter) => {
                diameter / 2.0 / self.paraxial_to(self.stop, marginal).height
            }
        };
        rim.abs()
    }

    /// The greatest height of the paraxial beam from the centre of the object.
    pub fn beam_radius(&self) -> f64 {
        let marginal = self.marginal();
        let heights = (1..self.image()).map(|number| self.paraxial_to(number, marginal).height);
        self.rim() * heights.map(f64::abs).fold(0.0, f64::max)
    }

    /// The height of the paraxial beam from the centre on the image surface: 0 if it is in focus.
    pub fn blur_radius(&self) -> f64 {
        self.rim() * self.paraxial_to(self.image(), self.marginal()).height.abs()
    }
}
