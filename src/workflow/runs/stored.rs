//! Reading a stored run back: its sets, and the problem that scores them on the run's own basis.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use super::agreement::figures_agree;
use crate::error::{Error, Result, refuse};
use crate::import::strict::product_file;
use crate::inventory::{Member, Pool, RunInputs, Snapshot, StoredSet};
use crate::model::ids::{MeasurementId, RunId, SetNumber};
use crate::model::meaning::AsMeasured;
use crate::model::{Lens, Pick, Problem, Rules, RunState, Set, SetState, Supply};
use crate::pairing::{Outcome, Solution};
use crate::records::{ListedSet, Plan, Renamed, Revised, Run, RunSummary};
use crate::workflow::stock::meanings;

/// The sets on the run's present list.
pub fn current_sets(inventory: &Snapshot, run: RunId) -> Result<Vec<StoredSet>> {
    let mut sets = inventory.run_sets(run)?;
    sets.retain(|set| set.listed.state != SetState::Replaced);
    Ok(sets)
}

/// The run's problem on its stored basis. `lenses` is given each position's place and pool.
fn problem_with(
    inventory: &Snapshot,
    run: RunId,
    lenses: impl Fn(usize, &Pool) -> Result<Vec<Lens>>,
) -> Result<Problem> {
    let RunInputs { definition, pools } = inventory.run_inputs(run)?;
    let mut positions = Vec::new();
    for (place, pool) in pools.iter().enumerate() {
        positions.push(AsMeasured {
            position: pool.position.clone(),
            lenses: lenses(place, pool)?,
        });
    }
    let definition = product_file::parse_stored(&definition)?;
    Problem::on_basis(definition, inventory.basis(run)?, positions)
}

/// The measurements that `sets` have in one position.
pub fn measurements_of(sets: &[StoredSet], place: usize) -> BTreeSet<MeasurementId> {
    let members = sets.iter().filter_map(|set| set.members.get(place));
    members.map(|member| member.measurement).collect()
}

/// The run's pool, then whatever lenses of `sets` repairs have brought in.
pub fn problem(inventory: &Snapshot, run: RunId, sets: &[StoredSet]) -> Result<Problem> {
    problem_with(inventory, run, |place, pool| {
        let mut lenses = inventory.measurements_in(&pool.measurements)?;
        let mut later = measurements_of(sets, place);
        for lens in &lenses {
            later.remove(&lens.measurement);
        }
        lenses.append(&mut inventory.measurements_in(&Pool::ranges(later))?);
        Ok(lenses)
    })
}

/// Just enough of the run's problem to score `sets`.
pub fn problem_of_sets(inventory: &Snapshot, run: RunId, sets: &[StoredSet]) -> Result<Problem> {
    problem_with(inventory, run, |place, _| {
        inventory.measurements_in(&Pool::ranges(measurements_of(sets, place)))
    })
}

/// The run's `rules` with each lens named by position and serial. Its pool is loaded only if they
/// name any.
pub fn rules_by_lens(inventory: &Snapshot, run: RunId, rules: &Rules) -> Result<Rules> {
    if !rules.names_a_lens() {
        return Ok(rules.clone());
    }
    rules.by_lens(&problem(inventory, run, &[])?)
}

/// The stored outcome. If an older lenspair stored one that the sets do not bear out, it is worked
/// out again.
fn true_outcome(summary: &RunSummary, problem: &Problem, sets: &[Set]) -> Outcome {
    let stored = &summary.outcome;
    let found = problem.figures(sets);
    if stored.figures == found
        || (stored.figures.in_spec == found.in_spec
            && figures_agree(&stored.figures, &found, problem.uncertainty()))
    {
        return stored.clone();
    }
    let note = format!(
        "The figures stored with revision {} differ; these are from the measurements.",
        summary.revision
    );
    let objective = summary.options.objective;
    let mut outcome = stored.recomputed(problem, objective, sets, &note);
    outcome.forget_bound(objective);
    outcome
}

/// The stored sets as picks from `problem`.
pub fn picks(problem: &Problem, sets: &[StoredSet]) -> Result<Vec<Set>> {
    let by_measurement = |supply: &Supply| -> HashMap<MeasurementId, usize> {
        let measurements = supply.lenses.iter().map(|lens| lens.measurement);
        measurements.zip(0..).collect()
    };
    let numbers: Vec<_> = problem.supplies.iter().map(by_measurement).collect();
    let pick = |(position, member): (usize, &Member)| {
        Some(Pick {
            lens: *numbers.get(position)?.get(&member.measurement)?,
            turn: problem.turn_at(position, member.angle)?,
        })
    };
    let set = |stored: &StoredSet| {
        let picks: Option<Set> = stored.members.iter().enumerate().map(pick).collect();
        match picks {
            Some(picks) if picks.len() == numbers.len() => Ok(picks),
            _ => Err(Error::Inventory(format!(
                "the lenses or angles stored for set {} do not fit its run",
                stored.listed.number
            ))),
        }
    };
    sets.iter().map(set).collect()
}

/// The measurements in none of `sets` whose lenses are scrapped or withdrawn by now.
fn unusable_leftovers(
    inventory: &Snapshot,
    problem: &Problem,
    sets: &[Set],
) -> Result<HashSet<MeasurementId>> {
    let left = problem.leftovers(sets).into_iter();
    let measurements = left.map(|at| problem.lens_at(at).measurement);
    inventory.unusable_among(&Pool::ranges(measurements))
}

/// The first set's lenses tell what their positions are called today.
fn renamed_positions(
    inventory: &Snapshot,
    problem: &Problem,
    sets: &[StoredSet],
) -> Result<Vec<Renamed>> {
    let members = sets.first().into_iter().flat_map(|set| &set.members);
    let mut renamed = Vec::new();
    for (supply, member) in problem.supplies.iter().zip(members) {
        let today = inventory.lens_by_id(member.lens)?.position;
        if today != supply.position {
            let in_run = supply.position.clone();
            renamed.push(Renamed { in_run, today });
        }
    }
    Ok(renamed)
}

/// Only a set that is still to be built in a released run can miss a lens.
fn with_missing_lenses(stored: StoredSet, run: RunState) -> ListedSet {
    let StoredSet {
        listed: mut set,
        members,
    } = stored;
    if run == RunState::Released && set.state == SetState::Open {
        set.missing = (0..members.len())
            .filter(|place| !members[*place].is_held)
            .collect();
    }
    set
}

/// The run with its present list, scored anew from its measurements.
pub fn load(inventory: &Snapshot, id: RunId) -> Result<Run> {
    let summary = inventory.run_summary(id)?;
    let stored = current_sets(inventory, id)?;
    let problem = problem(inventory, id, &stored)?;
    let sets = picks(&problem, &stored)?;
    let mut outcome = true_outcome(&summary, &problem, &sets);
    if let Some(cause) = meanings::outdated(inventory, id, &problem.basis)? {
        outcome
            .notes
            .push(format!("Do not build from this list: {cause}."));
    }
    let unusable = unusable_leftovers(inventory, &problem, &sets)?;
    let renamed = renamed_positions(inventory, &problem, &stored)?;
    let solution = Solution { sets, outcome };
    let listed = |set| with_missing_lenses(set, summary.state);
    let repairs = inventory.revisions(id)?.into_iter().skip(1);
    Ok(Run {
        sets: stored.into_iter().map(listed).collect(),
        plan: Plan {
            problem: Arc::new(problem),
            options: summary.options.clone(),
            solution,
        },
        revisions: repairs
            .map(|own| Revised {
                revision: own.number,
                changes: own.changes,
            })
            .collect(),
        renamed,
        unusable,
        head: inventory.head()?,
        summary,
    })
}

/// The newest revision of that set, unless it was given up.
pub fn find_set(inventory: &Snapshot, run: RunId, number: SetNumber) -> Result<Option<StoredSet>> {
    let newest = inventory.run_sets_numbered(run, Some(number))?.pop();
    Ok(newest.filter(|set| set.listed.state != SetState::Replaced))
}

pub fn numbered_set(inventory: &Snapshot, run: RunId, number: SetNumber) -> Result<StoredSet> {
    match find_set(inventory, run, number)? {
        Some(set) => Ok(set),
        None => refuse!("run {run} has no set {number}"),
    }
}

pub fn assembled_set(inventory: &Snapshot, run: RunId, number: SetNumber) -> Result<StoredSet> {
    let stored = numbered_set(inventory, run, number)?;
    match stored.listed.state {
        SetState::Assembled => Ok(stored),
        SetState::TakenApart => refuse!("set {number} of run {run} has been taken apart"),
        _ => refuse!("set {number} of run {run} is not assembled"),
    }
}
