//! Which measurement costs the most wavefront.

use std::collections::HashMap;

use super::whole::Problem;
use crate::model::definition::{Definition, Design, Numbers, Part, Position, TERMS};
use crate::model::design::{MAP_UNIT, MapEffect};
use crate::model::least_squares::{LeastSquares, dot};
use crate::model::lenses::faces::Face;
use crate::model::lenses::lens::Supply;
use crate::model::lenses::parameter::Parameter;
use crate::model::text::{key, same_name};

/// What one quantity's errors do to a lens that is otherwise perfect.
#[derive(Clone, Debug)]
pub struct Cost {
    pub position: String,
    /// A wedge's x and y are taken together, and so are a face's terms.
    pub quantity: String,
    /// The RMS of its errors.
    pub error: f64,
    pub unit: Option<&'static str>,
    /// In waves RMS at the worst field point, with the compensators set freely by least squares.
    pub waves: f64,
}

/// The costliest first: for the errors of the lenses in `stock`, or else for those of an ordinary
/// shop.
pub fn costs(definition: &Definition, stock: Option<&Problem>) -> Vec<Cost> {
    let Some(design) = &definition.design else {
        return Vec::new();
    };
    let budget = ErrorBudget::new(definition, design);
    let mut costs = Vec::new();
    for position in &definition.positions {
        let Some(part) = definition.part(&position.name) else {
            continue;
        };
        let Some(stock) = stock else {
            costs.extend(budget.of_parameters(position, part, |parameter| {
                Some(part.usual_error(parameter))
            }));
            continue;
        };
        let mut supplies = stock.supplies.iter();
        let Some(supply) = supplies.find(|own| same_name(&own.position, &position.name)) else {
            continue;
        };
        costs.extend(budget.of_parameters(position, part, |parameter| {
            measured_error(supply, parameter)
        }));
        if let Some(tracing) = &stock.tracing {
            let effects = tracing.rig.map_effects(part, &supply.measured);
            costs.extend(
                Face::ALL
                    .iter()
                    .map(|face| budget.of_face(position, *face, supply, &effects)),
            );
        }
    }
    costs.retain(|cost| cost.error > 0.0);
    costs.sort_by(|a, b| b.waves.total_cmp(&a.waves));
    costs
}

/// One error that is independent of all others.
struct Contribution {
    rms: f64,
    /// Per unit of the error, on each term at each field point.
    effects: Vec<f64>,
}

/// Works out what errors do to a design's wavefronts, after its compensators.
struct ErrorBudget {
    fields: usize,
    /// The place of each term among the effects, by its name's key.
    places: HashMap<String, usize>,
    compensators: LeastSquares,
}

impl ErrorBudget {
    fn new(definition: &Definition, design: &Design) -> Self {
        let mut budget = Self {
            fields: design.fields.len(),
            places: design.terms().map(|name| key(&name)).zip(0..).collect(),
            compensators: LeastSquares::default(),
        };
        for compensator in &definition.compensators {
            let effects = budget.laid_out(&compensator.effect);
            budget.compensators.push(&effects);
        }
        budget
    }

    fn laid_out(&self, effects: &Numbers) -> Vec<f64> {
        let mut vector = vec![0.0; self.places.len()];
        for (name, effect) in effects {
            if let Some(place) = self.places.get(&key(name)) {
                vector[*place] = *effect;
            }
        }
        vector
    }

    /// Radii, thicknesses, indices and wedge. `error_of` gives the RMS error of each that has one.
    fn of_parameters(
        &self,
        position: &Position,
        part: Part,
        error_of: impl Fn(Parameter) -> Option<f64>,
    ) -> Vec<Cost> {
        let contribution = |parameter: &Parameter| {
            let name = parameter.to_string();
            let mut rows = position.matrix.iter();
            let (_, effects) = rows.find(|(own, _)| same_name(own, &name))?;
            Some(Contribution {
                rms: error_of(*parameter)?,
                effects: self.laid_out(effects),
            })
        };
        let mut costs = Vec::new();
        for together in part
            .parameters()
            .chunk_by(|a, b| a.is_wedge() && b.is_wedge())
        {
            let quantity = match together {
                [only] => only.to_string(),
                _ => "Wedge".into(),
            };
            let contributions = together.iter().filter_map(contribution);
            costs.push(self.cost(position, quantity, together[0].unit(), contributions));
        }
        costs
    }

    /// The figure of one face. `effects` are those of all maps' terms in the `supply`.
    fn of_face(
        &self,
        position: &Position,
        face: Face,
        supply: &Supply,
        effects: &[MapEffect],
    ) -> Cost {
        let own = effects
            .iter()
            .filter(|effect| supply.measured[effect.quantity].face() == Some(face));
        let contributions = own.map(|effect| Contribution {
            rms: rms_error(supply, effect.quantity),
            effects: effect.on_terms.clone(),
        });
        self.cost(
            position,
            capitalised(face.noun()),
            Some(MAP_UNIT),
            contributions,
        )
    }

    fn cost(
        &self,
        position: &Position,
        quantity: String,
        unit: Option<&'static str>,
        contributions: impl Iterator<Item = Contribution>,
    ) -> Cost {
        let mut squared_error = 0.0;
        let mut squared_by_field = vec![0.0; self.fields];
        for Contribution { rms, mut effects } in contributions {
            self.compensators.apply(&mut effects);
            squared_error += rms * rms;
            for (total, terms) in squared_by_field.iter_mut().zip(effects.chunks(TERMS)) {
                *total += rms * rms * dot(terms, terms);
            }
        }
        Cost {
            position: position.name.clone(),
            quantity,
            error: squared_error.sqrt(),
            unit,
            waves: squared_by_field.into_iter().fold(0.0, f64::max).sqrt(),
        }
    }
}

/// `None` if the parameter was not measured.
fn measured_error(supply: &Supply, parameter: Parameter) -> Option<f64> {
    let name = parameter.to_string();
    let quantity = supply
        .measured
        .iter()
        .position(|own| same_name(&own.name, &name))?;
    Some(rms_error(supply, quantity))
}

/// About the nominal, so that a batch's bias counts too.
fn rms_error(supply: &Supply, quantity: usize) -> f64 {
    let squares = supply
        .lenses
        .iter()
        .map(|lens| lens.values[quantity].powi(2));
    (squares.sum::<f64>() / supply.lenses.len() as f64).sqrt()
}

fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    let first = letters.next().into_iter().flat_map(char::to_uppercase);
    first.chain(letters).collect()
}
