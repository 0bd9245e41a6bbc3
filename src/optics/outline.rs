//! A lens cut along its axis, for drawing.

use super::{Beam, Element, Prescription};

/// z from surface 1, and y.
pub type Point = [f64; 2];

const POINTS_PER_HALF: i8 = 12;

/// A glass without a stated size is drawn this much wider than its rays need.
const MARGIN: f64 = 1.08;

/// The object's side is drawn for at most this share of the way from surface 1 to the image.
const LEAD: f64 = 0.1;

/// The lower rim, the centre and the upper rim of the pupil.
const FAN: [[f64; 2]; 3] = [[0.0, -1.0], [0.0, 0.0], [0.0, 1.0]];

/// The lines to draw, in mm.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct CrossSection {
    /// By element, its surfaces from bottom to top. All have the same number of points.
    pub elements: Vec<Vec<Vec<Point>>>,
    /// By beam, three rays.
    pub beams: Vec<Vec<Vec<Point>>>,
    /// The upper ends of the stop's opening and of the image.
    pub stop: Point,
    pub image: Point,
}

impl Prescription {
    /// With the beams of the centre and of the top of the field, as far as they pass.
    pub fn outline(&self) -> CrossSection {
        let fields = [0.0, 1.0].into_iter();
        let beams = fields.filter_map(|field| self.beam([0.0, field]).ok());
        let beams: Vec<_> = beams
            .filter(|beam| self.losing_surface(beam, &FAN).is_none())
            .collect();
        let mut reach = vec![0.0_f64; self.surfaces.len()];
        for beam in &beams {
            for (reach, own) in reach.iter_mut().zip(self.footprints(beam, &FAN)) {
                *reach = reach.max(own);
            }
        }
        let element = |element| self.cut_through(element, &reach);
        CrossSection {
            elements: self.elements().into_iter().map(element).collect(),
            beams: beams.iter().map(|beam| self.fan(beam)).collect(),
            stop: [self.vertex(self.stop), reach[self.stop]],
            image: [self.vertex(self.image()), reach[self.image()]],
        }
    }

    fn vertex(&self, surface: usize) -> f64 {
        let before = self.surfaces[1..surface].iter();
        before.map(|own| own.thickness).sum()
    }

    /// A surface that is smaller than its element goes on as a flat rim.
    fn cut_through(&self, element: Element, reach: &[f64]) -> Vec<Vec<Point>> {
        let size = |number: usize| {
            let surface = &self.surfaces[number];
            let sizes = surface.semi_diameter.into_iter();
            let mut sizes = sizes.chain([MARGIN * reach[number]]);
            let found = sizes.find(|size| surface.sag(size * size).depth.is_finite());
            found.unwrap_or(reach[number])
        };
        let edge = element.surfaces().map(size).fold(0.0, f64::max);
        let profile = |number: usize| {
            let vertex = self.vertex(number);
            let size = size(number);
            let point = |step: i8| {
                let share = f64::from(step) / f64::from(POINTS_PER_HALF - 1);
                let height = size * share.clamp(-1.0, 1.0);
                let sag = self.surfaces[number].sag(height * height);
                let is_edge = step.abs() == POINTS_PER_HALF;
                let height = if is_edge {
                    edge.copysign(share)
                } else {
                    height
                };
                [vertex + sag.depth, height]
            };
            (-POINTS_PER_HALF..=POINTS_PER_HALF).map(point).collect()
        };
        element.surfaces().map(profile).collect()
    }

    fn fan(&self, beam: &Beam) -> Vec<Vec<Point>> {
        let longest_lead = LEAD * self.vertex(self.image()).abs();
        let distance = self.object_distance().filter(|distance| *distance > 0.0);
        let lead = distance.map_or(longest_lead, |distance| distance.min(longest_lead));
        let mut lines = Vec::new();
        for ray in beam.rays(self, &FAN) {
            let slope = ray.direction[1] / ray.direction[2];
            let mut line = vec![[-lead, ray.point[1] - (lead + ray.point[2]) * slope]];
            for (ray, number) in self.course(ray).zip(1..) {
                // A dummy surface may lie out of order, and bends nothing.
                let bends = self.surfaces[number].index != self.surfaces[number - 1].index;
                if bends || number == self.image() {
                    line.push([self.vertex(number) + ray.point[2], ray.point[1]]);
                }
            }
            lines.push(line);
        }
        lines
    }
}
