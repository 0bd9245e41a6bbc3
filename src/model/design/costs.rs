//! Which measurement costs the most wavefront.

use std::collections::HashMap;

use super::{FieldPoint, Parameter, TERMS};
use crate::model::compensation::{LeastSquares, dot};
use crate::model::definition::Numbers;
use crate::model::text::{key, same_name};
use crate::model::{Definition, Problem};

/// What one quantity's errors do to a lens that is otherwise perfect.
#[derive(Clone, Debug)]
pub struct Cost {
    pub position: String,
    /// A wedge's x and y are taken together.
    pub quantity: String,
    /// The RMS of its errors.
    pub error: f64,
    pub unit: Option<&'static str>,
    /// In waves RMS at the worst field point, with the compensators set freely by least squares.
    pub waves: f64,
}

/// The costliest first: for the errors of the lenses in `stock`, or else for those of an ordinary shop.
pub fn costs(definition: &Definition, stock: Option<&Problem>) -> Vec<Cost> {
    let Some(design) = &definition.design else {
        return Vec::new();
    };
    let names = design.fields.iter().flat_map(FieldPoint::components);
    let rows: HashMap<_, _> = names.map(|name| key(&name)).zip(0..).collect();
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

    let mut costs = Vec::new();
    for position in &definition.positions {
        let Some(part) = definition.part(&position.name) else {
            continue;
        };
        let cost_of = |parameters: &[Parameter]| {
            let mut squared_error = 0.0;
            let mut by_field = vec![0.0; design.fields.len()];
            for parameter in parameters {
                let name = parameter.to_string();
                let error = match stock {
                    Some(stock) => rms_error(stock, &position.name, &name)?,
                    None => part.usual_error(*parameter),
                };
                let (_, effects) = position
                    .matrix
                    .iter()
                    .find(|(own, _)| same_name(own, &name))?;
                let mut effects = laid_out(effects);
                compensators.apply(&mut effects);
                squared_error += error * error;
                for (total, terms) in by_field.iter_mut().zip(effects.chunks(TERMS)) {
                    *total += error * error * dot(terms, terms);
                }
            }
            Some(Cost {
                position: position.name.clone(),
                quantity: match parameters {
                    [only] => only.to_string(),
                    _ => "Wedge".into(),
                },
                error: squared_error.sqrt(),
                unit: parameters[0].unit(),
                waves: by_field.into_iter().fold(0.0, f64::max).sqrt(),
            })
        };
        let parameters = part.parameters();
        let quantities = parameters.chunk_by(|a, b| a.is_wedge() && b.is_wedge());
        costs.extend(
            quantities
                .filter_map(cost_of)
                .filter(|cost| cost.error > 0.0),
        );
    }
    costs.sort_by(|a, b| b.waves.total_cmp(&a.waves));
    costs
}

/// About the nominal, so that a batch's bias counts too.
fn rms_error(stock: &Problem, position: &str, quantity: &str) -> Option<f64> {
    let supply = stock
        .supplies
        .iter()
        .find(|own| same_name(&own.position, position))?;
    let place = supply
        .measured
        .iter()
        .position(|own| same_name(&own.name, quantity))?;
    let squares = supply.lenses.iter().map(|lens| lens.values[place].powi(2));
    Some((squares.sum::<f64>() / supply.lenses.len() as f64).sqrt())
}
