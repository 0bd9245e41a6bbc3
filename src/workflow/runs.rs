//! Saving, loading, releasing, cancelling and exporting runs.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use super::allocating::{Rescored, review_orders};
use super::{Station, catalogue, lookup, meanings, scores};
use crate::error::{Error, Result, refuse};
use crate::export::{self, Sheet};
use crate::import::product_file;
use crate::inventory::{Change, Entry, Member, NewSet, Pool, Snapshot};
use crate::model::meaning::{AsMeasured, Decisions};
use crate::model::text::{count, listing};
use crate::model::{Lens, LensState, Pick, Problem, Rules, RunState, Set, SetState};
use crate::pairing::{Outcome, Solution};
use crate::records::{HistoryFilter, ListedSet, Plan, Product, Run, RunId, RunSummary};

pub(super) type StoredSet = (ListedSet, Vec<Member>);

/// The sets on the run's present list.
pub(super) fn current_sets(inventory: &Snapshot, run: RunId) -> Result<Vec<StoredSet>> {
    let mut sets = inventory.run_sets(run)?;
    sets.retain(|(set, _)| set.state != SetState::Replaced);
    Ok(sets)
}

/// The run's problem on its stored basis. `lenses` is given each position's place and pool.
fn problem_with(
    inventory: &Snapshot,
    run: RunId,
    lenses: impl Fn(usize, &Pool) -> Result<Vec<Lens>>,
) -> Result<Problem> {
    let (definition, pools) = inventory.run_inputs(run)?;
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
pub(super) fn measurements_of(sets: &[StoredSet], place: usize) -> BTreeSet<i64> {
    let members = sets.iter().filter_map(|(_, members)| members.get(place));
    members.map(|member| member.measurement).collect()
}

/// The run's pool, then whatever lenses of `sets` repairs have brought in.
pub(super) fn problem(inventory: &Snapshot, run: RunId, sets: &[StoredSet]) -> Result<Problem> {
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
pub(super) fn problem_of_sets(
    inventory: &Snapshot,
    run: RunId,
    sets: &[StoredSet],
) -> Result<Problem> {
    problem_with(inventory, run, |place, _| {
        inventory.measurements_in(&Pool::ranges(measurements_of(sets, place)))
    })
}

/// The run's `rules` with each lens named by position and serial. Its pool is loaded only if they
/// name any.
pub(super) fn rules_by_lens(inventory: &Snapshot, run: RunId, rules: &Rules) -> Result<Rules> {
    if !rules.names_a_lens() {
        return Ok(rules.clone());
    }
    rules.by_lens(&problem(inventory, run, &[])?)
}

/// The stored outcome; or if an earlier release stored one that the sets do not bear out, theirs.
fn true_outcome(summary: &RunSummary, problem: &Problem, sets: &[Set]) -> Outcome {
    let stored = &summary.outcome;
    let found = problem.figures(sets);
    if stored.figures == found
        || (stored.figures.in_spec == found.in_spec
            && scores::figures_agree(&stored.figures, &found, problem.uncertainty()))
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
pub(super) fn picks(problem: &Problem, sets: &[StoredSet]) -> Result<Vec<Set>> {
    let index: Vec<HashMap<_, _>> = problem
        .supplies
        .iter()
        .map(|supply| {
            supply
                .lenses
                .iter()
                .map(|lens| lens.measurement)
                .zip(0..)
                .collect()
        })
        .collect();
    let set = |(listed, members): &StoredSet| {
        let pick = |(position, member): (usize, &Member)| {
            Some(Pick {
                lens: *index.get(position)?.get(&member.measurement)?,
                turn: problem.turn_at(position, member.angle)?,
            })
        };
        let picks = members
            .iter()
            .enumerate()
            .map(pick)
            .collect::<Option<Set>>()
            .filter(|picks| picks.len() == index.len());
        picks.ok_or_else(|| {
            Error::Inventory(format!(
                "the lenses or angles stored for set {} do not fit its run",
                listed.number
            ))
        })
    };
    sets.iter().map(set).collect()
}

/// The measurements in none of `sets` whose lenses are scrapped or withdrawn by now.
fn unusable_leftovers(
    inventory: &Snapshot,
    problem: &Problem,
    sets: &[Set],
) -> Result<HashSet<i64>> {
    let left = problem.leftovers(sets).into_iter();
    let measurements = left.map(|at| problem.lens_at(at).measurement);
    inventory.unusable_among(&Pool::ranges(measurements))
}

fn renamed_positions(
    inventory: &Snapshot,
    problem: &Problem,
    sets: &[StoredSet],
) -> Result<Vec<(String, String)>> {
    let members = sets.first().into_iter().flat_map(|(_, members)| members);
    let mut renamed = Vec::new();
    for (supply, member) in problem.supplies.iter().zip(members) {
        let today = inventory.lens_by_id(member.lens)?.position;
        if today != supply.position {
            renamed.push((supply.position.clone(), today));
        }
    }
    Ok(renamed)
}

pub(super) fn load(inventory: &Snapshot, id: RunId) -> Result<Run> {
    let (summary, stored) = (inventory.run_summary(id)?, current_sets(inventory, id)?);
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
    let listed = |(mut set, members): StoredSet| {
        if summary.state == RunState::Released && set.state == SetState::Open {
            set.missing = (0..members.len())
                .filter(|place| !members[*place].held)
                .collect();
        }
        set
    };
    Ok(Run {
        sets: stored.into_iter().map(listed).collect(),
        plan: Plan {
            problem: Arc::new(problem),
            options: summary.options.clone(),
            solution,
        },
        revisions: inventory
            .revisions(id)?
            .into_iter()
            .skip(1)
            .map(|(number, _, changes)| (number, changes))
            .collect(),
        renamed,
        unusable,
        head: inventory.head()?,
        summary,
    })
}

/// Ends an open set, and frees the lenses that it still holds.
pub(super) fn close_set(
    inventory: &Change,
    (set, members): &StoredSet,
    state: SetState,
) -> Result<()> {
    inventory.set_set_state(set.id, state)?;
    members
        .iter()
        .filter(|member| member.held)
        .try_for_each(|member| inventory.set_lens_state(member.lens, LensState::Available, None))
}

/// Reserves all lenses of the sets, or says which cannot be had.
pub(super) fn reserve<'a>(
    inventory: &Change,
    sets: impl Iterator<Item = &'a StoredSet> + Clone,
) -> Result<()> {
    let members = sets.flat_map(|(set, members)| members.iter().map(move |member| (set, member)));
    let lost: Vec<_> = members
        .clone()
        .filter(|(_, member)| !member.available || member.remeasured)
        .collect();
    if !lost.is_empty() {
        let describe = |(set, member): &(&ListedSet, &Member)| {
            let lens = inventory.lens_by_id(member.lens)?;
            let fate = if member.available {
                "was measured again".into()
            } else {
                format!("is {}", lens.whereabouts())
            };
            Ok(format!(
                "\n  {}:{} (set {}) {fate}",
                lens.position, lens.serial, set.number
            ))
        };
        let lines: String = lost.iter().take(50).map(describe).collect::<Result<_>>()?;
        let more = if lost.len() > 50 {
            format!("\n  and {} more", lost.len() - 50)
        } else {
            String::new()
        };
        refuse!(
            "nothing was reserved, because {} changed since the list was made. Solve again.{lines}{more}",
            count(lost.len(), "lens")
        );
    }
    members.into_iter().try_for_each(|(set, member)| {
        inventory.set_lens_state(member.lens, LensState::Reserved, Some(set.id))
    })
}

/// Refuses a draft whose meanings have been corrected, and records those that it took for granted.
fn settle_meanings(inventory: &Change, product: &Product, run: RunId) -> Result<()> {
    let basis = inventory.basis(run)?;
    if let Some(cause) = meanings::outdated(inventory, run, &basis)? {
        refuse!("{cause}, so it cannot be released. Solve again");
    }
    let mut decisions = Decisions::new(&product.definition, product.imports.clone());
    decisions.follow_basis(&basis);
    inventory.add_decisions(&decisions.made())
}

/// Refuses a draft of something that has been retired since. `members` are those of any of its sets.
fn refuse_if_retired(inventory: &Snapshot, product: &Product, members: &[Member]) -> Result<()> {
    product.refuse_if_retired()?;
    for member in members {
        let position = inventory.lens_by_id(member.lens)?.position;
        if product.require_position(&position)?.is_retired {
            refuse!("position {position} is retired, and this list uses it. Solve again");
        }
    }
    Ok(())
}

/// The end of a sentence that names the lenses which may be fitted already, and where they are.
fn part_built(inventory: &Snapshot, run: RunId) -> Result<String> {
    let mut told = String::new();
    for claim in inventory
        .claims(run)?
        .iter()
        .filter(|claim| claim.is_begun())
    {
        let lenses = claim
            .scanned
            .iter()
            .map(|lens| Ok(inventory.lens_by_id(*lens)?.name()));
        let lenses = listing(lenses.collect::<Result<Vec<_>>>()?);
        told += &format!(
            "; set {} is part built at {}, with {lenses}",
            claim.set,
            claim.holder()
        );
    }
    Ok(told)
}

impl Station {
    pub fn save_draft(&self, product: &str, plan: &Plan) -> Result<RunId> {
        let Plan {
            problem,
            options,
            solution,
        } = plan;
        let definition = product_file::write(&problem.definition)?;
        self.write(|inventory| {
            let (product_id, product) = inventory.product(product)?;
            let run = inventory.add_run(
                inventory.version_for_run(product_id, &definition)?,
                problem,
                options,
            )?;
            let sets: Vec<_> = (1..)
                .zip(&solution.sets)
                .map(|(number, set)| NewSet { number, set })
                .collect();
            inventory.add_revision(run, 1, problem, &sets, &solution.outcome, &[])?;
            scores::confirm(inventory, run, 1, problem, &sets)?;
            let summary = format!(
                "Saved run {run} of {product} as a draft: {}, {}",
                count(sets.len(), "set"),
                options.objective
            );
            Ok((run, Entry::new("draft", summary).of_run(run)))
        })
    }

    pub fn run(&self, id: RunId) -> Result<Run> {
        self.read(|inventory| load(inventory, id))
    }

    pub fn run_summary(&self, id: RunId) -> Result<RunSummary> {
        self.read(|inventory| inventory.run_summary(id))
    }

    pub fn history(&self, filter: &HistoryFilter) -> Result<Vec<RunSummary>> {
        self.read(|inventory| {
            let mut lenses = None;
            if let Some(name) = &filter.serial {
                let found = lookup::to_trace(inventory, name, None)?.into_iter();
                lenses = Some(found.map(|(lens, _)| lens.id).collect::<Vec<_>>());
            }
            inventory.history(filter, lenses.as_deref())
        })
    }

    pub fn last_run(&self, product: &str) -> Result<Option<RunSummary>> {
        let filter = HistoryFilter {
            product: Some(product.into()),
            limit: 1,
            ..HistoryFilter::default()
        };
        Ok(self.history(&filter)?.pop())
    }

    /// Returns what was logged.
    pub fn release(&self, id: RunId, reason: &str) -> Result<String> {
        self.logged(|inventory| {
            let (state, sets) = (
                inventory.run_summary(id)?.state,
                current_sets(inventory, id)?,
            );
            if state != RunState::Draft {
                refuse!("run {id} is already {state}; only a draft can be released");
            } else if sets.is_empty() {
                refuse!("run {id} has no sets to release");
            }
            let product =
                catalogue::product(inventory, &inventory.run_summary(id)?.product, false)?;
            refuse_if_retired(inventory, &product, &sets[0].1)?;
            settle_meanings(inventory, &product, id)?;
            reserve(inventory, sets.iter()).map_err(|error| match error {
                Error::Refused(cause) => {
                    Error::Refused(format!("run {id} cannot be released: {cause}"))
                }
                other => other,
            })?;
            inventory.set_run_state(id, RunState::Released)?;
            let lenses = sets.iter().map(|(_, members)| members.len()).sum();
            Ok(Entry::new(
                "release",
                format!(
                    "Released run {id}: {}, {} reserved",
                    count(sets.len(), "set"),
                    count(lenses, "lens")
                ),
            )
            .because(reason)
            .of_run(id))
        })
    }

    /// Frees whatever is not yet built. Returns what was logged.
    pub fn cancel(&self, id: RunId, reason: &str) -> Result<String> {
        self.logged(|inventory| {
            let (state, mut sets) = (
                inventory.run_summary(id)?.state,
                current_sets(inventory, id)?,
            );
            if !matches!(state, RunState::Draft | RunState::Released) {
                refuse!("run {id} is {state}, so it cannot be cancelled");
            }
            sets.retain(|(set, _)| set.state == SetState::Open);
            let begun = part_built(inventory, id)?;
            sets.iter()
                .try_for_each(|set| close_set(inventory, set, SetState::Cancelled))?;
            inventory.set_run_state(id, RunState::Cancelled)?;
            let freed = sets
                .iter()
                .flat_map(|(_, members)| members)
                .filter(|member| member.held)
                .count();
            let short = review_orders(inventory, id, &Rescored::default())?;
            Ok(Entry::new(
                "cancel",
                format!(
                    "Cancelled run {id}: {} freed{short}{begun}",
                    count(freed, "lens")
                ),
            )
            .because(reason)
            .of_run(id))
        })
    }

    pub fn export(&self, id: RunId, sheet: Sheet, path: &Path) -> Result<()> {
        let run = self.run(id)?;
        self.save_file(path, &export::list_bytes((&run).into(), sheet, path)?)
    }
}
