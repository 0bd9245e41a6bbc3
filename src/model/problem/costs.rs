//! Which measurement costs the most wavefront.

use std::collections::HashMap;

use super::whole::Problem;
use crate::model::definition::{Definition, Numbers, TERMS};
use crate::model::design::MAP_UNIT;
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
    let rows: HashMap<_, _> = design.terms().map(|name| key(&name)).zip(0..).collect();
    let laid_out = |effects: &Numbers| {
        let mut vector = vec![0.0; rows.len()];
        for (name, effect) in effects {
            if let Some(row) = rows.get(&key(name)) {
                vector[*row] = *effect;
            }
        }
        vector
    };
    let mut compensators = LeastSquares::default();
    for compensator in &definition.compensators {
        compensators.push(&laid_out(&compensator.effect));
    }

    // Each of the `errors` is an RMS and its effects. They are taken to be independent.
    let sum_up = |errors: Vec<(f64, Vec<f64>)>| {
        let mut squared_error = 0.0;
        let mut by_field = vec![0.0; design.fields.len()];
        for (error, mut effects) in errors {
            compensators.apply(&mut effects);
            squared_error += error * error;
            for (total, terms) in by_field.iter_mut().zip(effects.chunks(TERMS)) {
                *total += error * error * dot(terms, terms);
            }
        }
        (
            squared_error.sqrt(),
            by_field.into_iter().fold(0.0, f64::max).sqrt(),
        )
    };

    let mut costs = Vec::new();
    for position in &definition.positions {
        let Some(part) = definition.part(&position.name) else {
            continue;
        };
        let supply = stock.and_then(|stock| {
            stock
                .supplies
                .iter()
                .find(|own| same_name(&own.position, &position.name))
        });
        let error_of = |parameter: &Parameter| {
            let name = parameter.to_string();
            let error = match stock {
                Some(_) => rms_error(
                    supply?,
                    supply?
                        .measured
                        .iter()
                        .position(|own| same_name(&own.name, &name))?,
                ),
                None => part.usual_error(*parameter),
            };
            let mut rows = position.matrix.iter();
            let (_, effects) = rows.find(|(own, _)| same_name(own, &name))?;
            Some((error, laid_out(effects)))
        };
        let mut add = |quantity: String, unit, errors| {
            let (error, waves) = sum_up(errors);
            costs.push(Cost {
                position: position.name.clone(),
                quantity,
                error,
                unit,
                waves,
            });
        };
        for parameters in part
            .parameters()
            .chunk_by(|a, b| a.is_wedge() && b.is_wedge())
        {
            let quantity = match parameters {
                [only] => only.to_string(),
                _ => "Wedge".into(),
            };
            add(
                quantity,
                parameters[0].unit(),
                parameters.iter().filter_map(error_of).collect(),
            );
        }
        if let Some((supply, tracing)) = supply.zip(stock.and_then(|own| own.tracing.as_ref())) {
            let effects = tracing.rig.map_effects(part, &supply.measured);
            for face in Face::ALL {
                let own = effects
                    .iter()
                    .filter(|(place, _)| supply.measured[*place].face() == Some(*face));
                let errors =
                    own.map(|(place, effects)| (rms_error(supply, *place), effects.clone()));
                add(capitalised(face.noun()), Some(MAP_UNIT), errors.collect());
            }
        }
    }
    costs.retain(|cost| cost.error > 0.0);
    costs.sort_by(|a, b| b.waves.total_cmp(&a.waves));
    costs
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
