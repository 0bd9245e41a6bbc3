//! How well the values predicted for sets agree with what was measured on the finished assemblies.

use super::definition::FieldPoint;
use super::ids::{RunId, SetNumber};
use super::lenses::datum::Datum;
use super::lenses::measured::Measured;
use super::lenses::reading::Reading;
use super::meaning::express_like;
use super::problem::Problem;
use super::system::Limit;
use super::text::{Grouped, amount, key, listing};
use super::zernike::{Convention, field_and_term};
use crate::error::{Result, invalid};

/// A bias of more standard errors than this is hardly chance.
const STANDARD_ERRORS: f64 = 3.0;

/// A figure below this share of the tolerance is nothing but rounding.
const ROUNDING: f64 = 1e-9;

/// Fewer assemblies than this say too little about the scatter for a verdict.
const LEAST_SETS: usize = 5;

/// One component of one assembly.
#[derive(Clone, Debug)]
pub struct Tested {
    pub run: RunId,
    pub set: SetNumber,
    pub predicted: f64,
    pub measured: f64,
}

/// One component over all tested assemblies whose runs have it in the same terms.
#[derive(Clone, Debug)]
pub struct Agreement {
    /// That of the newest of those runs.
    pub limit: Limit,
    pub zernike: Option<Convention>,
    pub points: Vec<Tested>,
}

impl Agreement {
    fn differences(&self) -> impl Iterator<Item = f64> {
        self.points
            .iter()
            .map(|point| point.measured - point.predicted)
    }

    fn without_rounding(&self, value: f64) -> f64 {
        if value.abs() < ROUNDING * self.limit.scale() {
            0.0
        } else {
            value
        }
    }

    /// The mean of measured less predicted.
    pub fn bias(&self) -> f64 {
        self.without_rounding(self.differences().sum::<f64>() / self.points.len() as f64)
    }

    /// The sample standard deviation of measured less predicted; none for a single assembly.
    pub fn scatter(&self) -> Option<f64> {
        let bias = self.bias();
        let squares: f64 = self
            .differences()
            .map(|difference| (difference - bias).powi(2))
            .sum();
        (self.points.len() > 1)
            .then(|| self.without_rounding((squares / (self.points.len() - 1) as f64).sqrt()))
    }

    /// The standard error of the bias.
    pub fn bias_error(&self) -> Option<f64> {
        Some(self.scatter()? / (self.points.len() as f64).sqrt())
    }

    /// Whether the bias is more than chance; none with too few assemblies.
    pub fn is_biased(&self) -> Option<bool> {
        let error = self
            .bias_error()
            .filter(|_| self.points.len() >= LEAST_SETS)?;

        Some(self.bias().abs() > STANDARD_ERRORS * error)
    }
}

/// The way from one file's values to one run's components.
pub struct TestConversion {
    /// For each quantity of the file that is a component of the run.
    links: Vec<Link>,
    /// What is converted, assumed or left out, in sentences.
    pub notes: Vec<String>,
}

/// One quantity of the file as one component of the run, with the conversion between them.
struct Link {
    quantity: usize,
    component: usize,
    factor: f64,
    offset: f64,
}

impl TestConversion {
    /// `typical` is what the run predicts for one of its sets.
    pub fn new(problem: &Problem, reading: &Reading, typical: &[f64]) -> Result<Self> {
        let mut components = components(problem);
        let is_at_the_centre = problem.is_traced() && reading.has_maps();
        if is_at_the_centre {
            name_the_centre_as_maps_do(&mut components);
        }
        let places = components.places();
        let expressed = express_like(&components, reading)?;

        let mut links = Vec::new();
        let mut remarks = Grouped::default();
        for (quantity, measured) in expressed.reading.measured.iter().enumerate() {
            let name = &measured.name;
            let Some(&component) = places.get(&key(name)) else {
                remarks.add("not a component of the run, so not compared".into(), name);
                continue;
            };
            let unit = measured.unit.as_deref();
            let offset = offset(measured.datum, typical[component]);
            if offset != 0.0 {
                let how = if offset < 0.0 { "subtracted" } else { "added" };
                remarks.add(
                    format!(
                        "the file's nominal, {}, is {how}",
                        amount(offset.abs(), unit)
                    ),
                    name,
                );
            }
            match (reading.measured[quantity].unit.as_deref(), unit) {
                (None, Some(unit)) => remarks.add(
                    format!("no unit is stated, so read in the run's, {unit}"),
                    name,
                ),
                (Some(from), Some(to)) if from != to => {
                    remarks.add(format!("converted from {from} to {to}"), name)
                }
                _ => {}
            }
            links.push(Link {
                quantity,
                component,
                factor: expressed.factors[quantity],
                offset,
            });
        }
        if links.is_empty() {
            let names = listing(components.measured.iter().map(|measured| &measured.name));
            invalid!("it has none of the run's components, which are {names}");
        }
        let mut notes = remarks.sentences(|names, remark| format!("{names}: {remark}."));
        if reading
            .zernike
            .is_some_and(|own| Some(own) != expressed.reading.zernike)
        {
            notes.push("The Zernike terms are converted to the run's convention.".into());
        }
        if is_at_the_centre {
            notes.push("The maps are taken as the wavefront at the centre of the field.".into());
        }
        Ok(Self { links, notes })
    }

    /// Each component's place, and its value in the run's terms.
    pub fn convert<'a>(&'a self, values: &'a [f64]) -> impl Iterator<Item = (usize, f64)> + 'a {
        self.links.iter().filter_map(|link| {
            Some((
                link.component,
                values.get(link.quantity)? * link.factor + link.offset,
            ))
        })
    }
}

/// The run's components as a reading.
fn components(problem: &Problem) -> Reading {
    let component = |limit: &Limit| Measured {
        unit: limit.unit.clone(),
        ..Measured::named(&limit.name)
    };
    Reading {
        measured: problem.system.limits.iter().map(component).collect(),
        zernike: problem.zernike(),
        wavelength_nm: problem.wavelength_nm(),
        ..Reading::default()
    }
}

/// A map's terms name no field point, and an interferometer usually looks along the axis.
fn name_the_centre_as_maps_do(components: &mut Reading) {
    let centre = FieldPoint::centre().name;
    for component in &mut components.measured {
        let (field, term) = field_and_term(&component.name);
        if field == centre {
            component.name = term.to_owned();
        }
    }
}

/// A run adds up either actual sizes or deviations, and so predicts values near the assembly's
/// nominal or near zero. This is what takes the file's values to the same kind.
fn offset(datum: Datum, predicted: f64) -> f64 {
    let Some(nominal) = datum.nominal() else {
        return 0.0;
    };
    let predicts_actual_sizes = (predicted - nominal).abs() < predicted.abs();
    match (datum.is_deviation(), predicts_actual_sizes) {
        (true, true) => nominal,
        (false, false) => -nominal,
        _ => 0.0,
    }
}
