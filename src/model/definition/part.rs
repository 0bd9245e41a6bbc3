//! An element of a design, and what can be wrong with it.

use crate::model::lenses::datum::Datum;
use crate::model::lenses::measured::Measured;
use crate::model::lenses::parameter::{Match, Parameter};
use crate::model::text::{plain, same_name};
use crate::optics::{Element, Prescription, Surface};

const ARCMINUTES_PER_DEGREE: f64 = 60.0;

/// An element, with the design that it is of.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    pub(in crate::model) lens: &'a Prescription,
    pub element: Element,
}

impl<'a> Part<'a> {
    pub fn new(lens: &'a Prescription, element: Element) -> Self {
        Self { lens, element }
    }

    /// Counted from 1.
    fn surface(self, number: usize) -> &'a Surface {
        &self.lens.surfaces[self.element.first + number - 1]
    }

    /// A flat has no radius.
    pub fn parameters(self) -> Vec<Parameter> {
        let glasses = self.element.glasses().len();
        let curved = (1..=glasses + 1).filter(|number| self.surface(*number).radius.is_some());
        let of_glass = |number| [Parameter::Thickness(number), Parameter::Index(number)];
        curved
            .map(Parameter::Radius)
            .chain((1..=glasses).flat_map(of_glass))
            .chain([Parameter::WedgeX, Parameter::WedgeY])
            .collect()
    }

    pub fn parameter(self, name: &str) -> Option<Parameter> {
        let mut parameters = self.parameters().into_iter();
        parameters.find(|own| same_name(&own.to_string(), name))
    }

    /// All that a column of its lenses can stand for.
    pub fn matches(self) -> Vec<Match> {
        let parameters = self.parameters().into_iter().map(Match::Parameter);
        let others = [Match::WedgeSize, Match::WedgeDirection, Match::Nothing];
        parameters.chain(others).collect()
    }

    pub fn nominal(self, parameter: Parameter) -> f64 {
        match parameter {
            Parameter::Radius(number) => self.surface(number).radius.unwrap_or(0.0),
            Parameter::Thickness(number) => self.surface(number).thickness,
            Parameter::Index(number) => self.surface(number).index,
            Parameter::WedgeX | Parameter::WedgeY => 0.0,
        }
    }

    /// That of a glass at the d line, at which shops mostly measure.
    pub fn index_d(self, glass: usize) -> Option<f64> {
        self.surface(glass).index_d
    }

    /// How a run has the parameter: as a deviation. An index has no one nominal, because its error
    /// carries over from whatever wavelength it was measured at.
    pub fn as_paired(self, parameter: Parameter) -> Measured {
        let is_index = matches!(parameter, Parameter::Index(_));
        Measured {
            unit: parameter.unit().map(String::from),
            datum: Datum::Deviation {
                nominal: (!is_index).then(|| self.nominal(parameter)),
            },
            ..Measured::named(&parameter.to_string())
        }
    }

    /// The scatter of an ordinary shop, for a lens of this size.
    pub fn usual_error(self, parameter: Parameter) -> f64 {
        const OF_RADIUS: f64 = 1e-3;
        const OF_BEAM_RADIUS: f64 = 4e-3;
        const THICKNESS: f64 = 0.03;
        const INDEX: f64 = 2e-4;
        const WEDGE: f64 = 1.0;
        match parameter {
            Parameter::Radius(_) => OF_RADIUS * self.nominal(parameter).abs(),
            Parameter::Thickness(_) => THICKNESS.min(OF_BEAM_RADIUS * self.lens.beam_radius()),
            Parameter::Index(_) => INDEX,
            Parameter::WedgeX | Parameter::WedgeY => WEDGE,
        }
    }

    /// Gives the element that error in `built`, which is a copy of the design.
    pub fn add_error(self, built: &mut Prescription, parameter: Parameter, error: f64) {
        let surfaces = &mut built.surfaces[self.element.surfaces()];
        let last = surfaces.len() - 1;
        let slope = (error / ARCMINUTES_PER_DEGREE).to_radians();
        match parameter {
            Parameter::Radius(number) => {
                let radius = &mut surfaces[number - 1].radius;
                *radius = radius.map(|radius| radius + error);
            }
            Parameter::Thickness(number) => surfaces[number - 1].thickness += error,
            Parameter::Index(number) => surfaces[number - 1].index += error,
            Parameter::WedgeX => surfaces[last].tilt[0] += slope,
            Parameter::WedgeY => surfaces[last].tilt[1] += slope,
        }
    }

    pub fn glasses(self) -> Vec<&'a str> {
        let glasses = self.lens.surfaces[self.element.glasses()].iter();
        glasses.filter_map(|own| own.glass.as_deref()).collect()
    }

    /// Its faces towards the object and the image, such as "convex, R 42.1 mm".
    pub fn faces(self) -> [String; 2] {
        let face = |surface: usize, outward: f64| {
            let surface = &self.lens.surfaces[surface];
            let shape = match outward * surface.vertex_curvature() {
                0.0 => "flat",
                bulge if bulge > 0.0 => "convex",
                _ => "concave",
            };
            let is_aspheric = surface.conic != 0.0 || !surface.aspheric.is_empty();
            let mut text = format!("{shape}{}", if is_aspheric { " asphere" } else { "" });
            if let Some(radius) = surface.radius {
                text += &format!(", R {} mm", plain((radius.abs() * 100.0).round() / 100.0));
            }
            text
        };
        [face(self.element.first, 1.0), face(self.element.last, -1.0)]
    }
}
