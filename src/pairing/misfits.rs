//! Batches whose sizes belie their position's nominal, as those of another position's file do.
//!
//! Two files that have changed places can cancel each other, so no score would give them away.

use std::collections::BTreeMap;

use super::Options;
use super::rules::usable_lenses;
use crate::model::text::{listing, plain};
use crate::model::{Problem, Range};

/// Names them in a sentence, if there are any.
pub fn misfits(problem: &Problem, options: &Options) -> Option<String> {
    let usable = usable_lenses(problem, options).ok()?;
    let mut found = Vec::new();
    for (position, (supply, lenses)) in problem.supplies.iter().zip(usable).enumerate() {
        let nominals = problem.system.nominals(position).iter().enumerate();
        for (place, nominal) in nominals.filter(|(_, nominal)| **nominal != 0.0) {
            let mut batches: BTreeMap<&str, Vec<f64>> = BTreeMap::new();
            for lens in lenses.iter().map(|lens| &supply.lenses[*lens]) {
                batches
                    .entry(&lens.batch)
                    .or_default()
                    .push(lens.values[place]);
            }
            for (batch, values) in batches
                .into_iter()
                .filter(|(_, own)| own.len() >= Range::FEWEST_TO_JUDGE)
            {
                let values = Range::of_most(values);
                if values.belies(*nominal) {
                    found.push(format!(
                        "batch {batch} of {} has {} {values} (nominal {})",
                        supply.position,
                        supply.measured[place].name,
                        plain(*nominal)
                    ));
                }
            }
        }
    }
    let found = listing(found);
    (!found.is_empty()).then(|| {
        format!("Check the nominals, and that each file went into its own position: {found}.")
    })
}
