//! Batches whose sizes belie their position's nominal, as those of another position's file do.
//!
//! Two files that have changed places can cancel each other, so no score would give them away.

use std::collections::BTreeMap;

use crate::model::text::{listing, plain};
use crate::model::{Problem, Range};
use crate::pairing::options::Options;
use crate::pairing::rules::usable_lenses;

/// Names them in a sentence, if there are any.
pub fn misfits(problem: &Problem, options: &Options) -> Option<String> {
    let usable = usable_lenses(problem, options).ok()?;
    let mut found = Vec::new();
    for (position, (supply, lenses)) in problem.supplies.iter().zip(usable).enumerate() {
        let part = problem.definition.part(&supply.position);
        let nominals = problem.system.nominals(position);
        for (place, (measured, nominal)) in supply.measured.iter().zip(nominals).enumerate() {
            let of_design = part.and_then(|part| Some((part, part.parameter(&measured.name)?)));
            if of_design.is_none() && *nominal == 0.0 {
                continue;
            }
            let mut batches: BTreeMap<&str, Vec<f64>> = BTreeMap::new();
            for lens in lenses.iter().map(|lens| &supply.lenses[*lens]) {
                batches
                    .entry(&lens.batch)
                    .or_default()
                    .push(lens.values[place]);
            }
            batches.retain(|_, own| own.len() >= Range::FEWEST_TO_JUDGE);
            for (batch, values) in batches {
                let batch = format!("batch {batch} of {}", supply.position);
                found.extend(match of_design {
                    Some((part, parameter)) => part
                        .suspicion(parameter, values)
                        .map(|odd| format!("in {batch}, {odd}")),
                    None => Some(Range::of_most(values))
                        .filter(|values| values.belies(*nominal))
                        .map(|values| {
                            format!(
                                "{batch} has {} {values} (nominal {})",
                                measured.name,
                                plain(*nominal)
                            )
                        }),
                });
            }
        }
    }
    let found = listing(found);
    (!found.is_empty()).then(|| {
        format!("Check the nominals, and that each file went into its own position: {found}.")
    })
}
