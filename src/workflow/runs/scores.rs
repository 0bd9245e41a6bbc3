//! Checking what a run has listed against its stored measurements and basis.

use std::collections::BTreeMap;

use super::agreement::{figures_agree, scores_agree};
use super::stored;
use crate::error::{Result, refuse};
use crate::inventory::{NewSet, Pool, Revision, Snapshot, StoredSet};
use crate::model::ids::RunId;
use crate::model::text::{listing, plain};
use crate::model::{LensAt, Problem, Rules, Set, Tally};
use crate::records::ListedSet;

/// Where revisions from `first` on state other scores than the stored rows give.
pub fn faults(inventory: &Snapshot, run: RunId, first: usize) -> Result<Vec<String>> {
    let stored = inventory.run_sets(run)?;
    if stored.is_empty() {
        return Ok(Vec::new());
    }
    let problem = stored::problem_of_sets(inventory, run, &stored)?;
    let sets = stored::picks(&problem, &stored)?;
    let tallies: Vec<_> = sets
        .iter()
        .map(|set| problem.tally(std::slice::from_ref(set)))
        .collect();
    let uncertainty = problem.uncertainty();
    let replaced_in = inventory.replacements(run)?;

    let rules = rules_for_repairs(inventory, run, &stored)?;

    let mut faults = Vec::new();
    for Revision {
        number: revision,
        outcome,
        ..
    } in inventory.revisions(run)?
    {
        if revision < first {
            continue;
        }
        let mut whole = Tally::new(problem.system.groups.len());
        let mut causes = Vec::new();
        for (index, StoredSet { listed, .. }) in stored.iter().enumerate() {
            let is_gone = replaced_in
                .get(&listed.id)
                .is_some_and(|gone| *gone <= revision);
            if listed.revision <= revision && !is_gone {
                whole = whole.with(&tallies[index]);
            }
            if listed.revision == revision {
                causes.extend(set_fault(&problem, run, listed, &sets[index]));
                if let Some([a, b]) = rules.forbidden_in(&problem, &sets[index]) {
                    causes.push(format!(
                        "set {} joins {a} and {b}, which the run forbids",
                        listed.number
                    ));
                }
            }
        }
        let found = whole.figures(problem.system.limits.len());
        if causes.is_empty() && !figures_agree(&outcome.figures, &found, uncertainty) {
            causes.push(format!(
                "it was stored with a worst score of {} and an RMS of {}, but its measurements \
                 give {} and {}",
                plain(outcome.figures.worst),
                plain(outcome.figures.rms),
                plain(found.worst),
                plain(found.rms)
            ));
        }
        let blame = |cause| format!("revision {revision} of run {run} is wrong: {cause}");
        faults.extend(causes.into_iter().map(blame));
    }
    Ok(faults)
}

/// The run's rules if a repair could have broken them. Only then is its whole pool worth loading.
fn rules_for_repairs(inventory: &Snapshot, run: RunId, sets: &[StoredSet]) -> Result<Rules> {
    let rules = inventory.run_options(run)?.rules;
    if rules.forbid.is_empty() || sets.iter().all(|set| set.listed.revision == 1) {
        return Ok(Rules::default());
    }
    stored::rules_by_lens(inventory, run, &rules)
}

fn set_fault(problem: &Problem, run: RunId, listed: &ListedSet, set: &Set) -> Option<String> {
    let score = problem.score(set).score;
    if scores_agree(listed.stored_score, score, problem.allowance(set)) {
        return None;
    }
    let lenses = listing(LensAt::all_of(set).map(|lens| problem.name_at(lens)));
    Some(format!(
        "set {} of run {run} ({lenses}) is listed with score {}, but its measurements give {}",
        listed.number,
        plain(listed.stored_score),
        plain(score)
    ))
}

/// Refuses a freshly written revision, unless its `sets` read back as they were `solved`.
pub fn confirm(
    inventory: &Snapshot,
    run: RunId,
    revision: usize,
    solved: &Problem,
    sets: &[NewSet],
) -> Result<()> {
    let found = faults(inventory, run, revision).unwrap_or_else(|error| vec![error.to_string()]);
    let fault = found.into_iter().next();
    if let Some(fault) = fault.or(other_lens(inventory, solved, sets)?) {
        refuse!(
            "the list does not agree with the inventory, so nothing was stored; solve \
             again. The check found that {fault}"
        );
    }
    Ok(())
}

/// After a restore, a measurement's id may have gone to another lens with the very same values.
fn other_lens(inventory: &Snapshot, solved: &Problem, sets: &[NewSet]) -> Result<Option<String>> {
    for position in 0..solved.supplies.len() {
        let lenses = sets
            .iter()
            .map(|new| solved.lens(position, new.set[position].lens));
        let serials: BTreeMap<_, _> = lenses
            .map(|lens| (lens.measurement, &lens.serial))
            .collect();
        let stored = inventory.measurements_in(&Pool::ranges(serials.keys().copied()))?;
        if let Some(other) = stored
            .iter()
            .find(|lens| *serials[&lens.measurement] != lens.serial)
        {
            return Ok(Some(format!(
                "lens {} has taken another's place",
                other.serial
            )));
        }
    }
    Ok(None)
}
