//! Lenses as they really are, the many ways of writing them down, and their true scores.

use fastrand::Rng;

use super::{Listed, PositionModel, RunModel};

/// Every definition has it, and a file in waves that states none was measured at it.
pub const PRODUCT_WAVELENGTH: f64 = 632.8;

/// A lens's thickness less its nominal in mm, and its Fringe coefficients in nm.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Errors {
    pub thickness: f64,
    /// Defocus, and the cosine and sine of astigmatism.
    pub wavefront: [f64; 3],
}

impl Errors {
    pub fn random(random: &mut Rng) -> Self {
        let mut within = |size: f64| size * (2.0 * random.f64() - 1.0);
        Self {
            thickness: within(0.05),
            wavefront: [within(40.0), within(40.0), within(40.0)],
        }
    }

    fn turned(self, degrees: f64) -> Self {
        let (sin, cos) = (2.0 * degrees).to_radians().sin_cos();
        let [defocus, c, s] = self.wavefront;
        Self {
            wavefront: [defocus, c * cos - s * sin, c * sin + s * cos],
            ..self
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Unit {
    pub name: &'static str,
    /// In the unit of [`Errors`].
    pub size: f64,
}

fn unit(name: &'static str, size: f64) -> Unit {
    Unit { name, size }
}

/// The units and the Zernike convention of a file or a product.
#[derive(Clone, Copy, Debug)]
pub struct Terms {
    pub thickness: Unit,
    pub wavefront: Unit,
    pub convention: &'static str,
}

impl Terms {
    /// Waves are on offer if there is a `wavelength` for them.
    pub fn random(random: &mut Rng, wavelength: Option<f64>) -> Self {
        let mut wavefront_units = vec![unit("nm", 1.0), unit("um", 1e3)];
        wavefront_units.extend(wavelength.map(|nm| unit("waves", nm)));
        Self {
            thickness: random
                .choice([unit("mm", 1.0), unit("um", 1e-3), unit("in", 25.4)])
                .unwrap(),
            wavefront: random.choice(wavefront_units).unwrap(),
            convention: random.choice(["fringe", "noll", "ansi"]).unwrap(),
        }
    }

    /// Each component's name and unit, in the order of [`Self::values`].
    pub fn components(self) -> [(&'static str, &'static str); 4] {
        let (cosine, sine) = match self.convention {
            "fringe" => ("Z5", "Z6"),
            "noll" => ("Z6", "Z5"),
            _ => ("Z5", "Z3"),
        };
        let unit = self.wavefront.name;
        [
            ("t", self.thickness.name),
            ("Z4", unit),
            (cosine, unit),
            (sine, unit),
        ]
    }

    pub fn values(self, errors: Errors) -> [f64; 4] {
        let peaks = match self.convention {
            "fringe" => [1.0; 3],
            _ => [3.0, 6.0, 6.0].map(f64::sqrt),
        };
        let term = |place: usize| errors.wavefront[place] / peaks[place] / self.wavefront.size;
        [
            errors.thickness / self.thickness.size,
            term(0),
            term(1),
            term(2),
        ]
    }
}

/// How a file gives the thickness.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    ActualsWithNominal,
    DeviationsWithNominal,
    PlainActuals,
    PlainDeviations,
}

#[derive(Clone, Copy)]
pub enum Headings {
    WithUnits,
    Bare,
}

/// A metrology file of these lenses.
pub fn file(
    lenses: &[(String, Errors)],
    nominal: f64,
    terms: Terms,
    style: Style,
    headings: Headings,
) -> String {
    let headings = terms.components().map(|(name, unit)| match headings {
        Headings::WithUnits => format!("{name} [{unit}]"),
        Headings::Bare => name.into(),
    });
    let nominals = [nominal / terms.thickness.size, 0.0, 0.0, 0.0];
    let row = |label: &str, values: [f64; 4]| {
        format!(
            "{label},{}\n",
            values.map(|value| format!("{value:?}")).join(",")
        )
    };
    let mut text = match style {
        Style::DeviationsWithNominal => "serial,characteristic,deviation,nominal\n".into(),
        _ => format!("serial,{}\n", headings.join(",")),
    };
    if style == Style::ActualsWithNominal {
        text += &row("Nominal", nominals);
    }
    for (serial, errors) in lenses {
        let mut values = terms.values(*errors);
        if matches!(style, Style::ActualsWithNominal | Style::PlainActuals) {
            values[0] += nominals[0];
        }
        if style == Style::DeviationsWithNominal {
            for ((heading, value), nominal) in headings.iter().zip(values).zip(nominals) {
                text += &format!("{serial},{heading},{value:?},{nominal:?}\n");
            }
        } else {
            text += &row(serial, values);
        }
    }
    text
}

/// A product's definition.
#[derive(Clone, Debug)]
pub struct Limits {
    /// `None` leaves them to the first import.
    pub terms: Option<Terms>,
    /// In the product's terms.
    pub tolerances: [f64; 4],
    /// How strongly the last position's thickness counts.
    pub factor: f64,
    /// For every position but the first.
    pub steps: u32,
    /// The position whose nominal the definition states.
    pub nominal_of: Option<usize>,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            terms: None,
            tolerances: [1.0; 4],
            factor: 1.0,
            steps: 1,
            nominal_of: None,
        }
    }
}

impl Limits {
    pub fn product_file(&self, terms: Terms, positions: &[PositionModel]) -> String {
        let mut text = format!("wavelength_nm = {PRODUCT_WAVELENGTH}\n");
        if self.terms.is_some() {
            text += &format!("zernike = \"{}\"\n", terms.convention);
        }
        for ((name, unit), tolerance) in terms.components().into_iter().zip(self.tolerances) {
            text += &format!("[[component]]\nname = \"{name}\"\ntolerance = {tolerance:?}\n");
            if self.terms.is_some() {
                text += &format!("unit = \"{unit}\"\n");
            }
        }
        for (place, position) in positions.iter().enumerate() {
            text += &format!("[[position]]\nname = \"{}\"\n", position.name);
            if place > 0 {
                text += &format!("steps = {}\n", self.steps);
            }
            if place + 1 == positions.len() {
                text += &format!("factor = {{ t = {:?} }}\n", self.factor);
            }
            if self.nominal_of == Some(place) {
                text += &format!(
                    "nominal = {{ t = {:?} }}\n",
                    position.nominal / terms.thickness.size
                );
            }
        }
        text
    }
}

impl RunModel {
    /// The components of a set, in the run's terms.
    pub fn errors(&self, lenses: &[Listed]) -> [f64; 4] {
        let mut sum = [0.0; 4];
        for (position, lens) in lenses.iter().enumerate() {
            let mut errors = lens.errors.turned(lens.angle);
            errors.thickness += self.unsubtracted[position];
            if position + 1 == lenses.len() {
                errors.thickness *= self.limits.factor;
            }
            for (sum, value) in sum.iter_mut().zip(self.terms.values(errors)) {
                *sum += value;
            }
        }
        sum
    }

    pub fn score(&self, lenses: &[Listed]) -> f64 {
        let deviations = self.errors(lenses).into_iter().zip(self.limits.tolerances);
        deviations.fold(0.0, |worst, (sum, tolerance)| {
            (sum / tolerance).abs().max(worst)
        })
    }
}
