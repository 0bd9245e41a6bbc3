//! Mending a released list after a lens is lost. Built sets never change.

mod situation;

use std::sync::Arc;

use super::allocating::{Rescored, review_orders};
use super::building::{complete_if_built, find_set};
use super::runs::{StoredSet, close_set, current_sets, reserve};
use super::{Station, meanings, scores};
use crate::control::Control;
use crate::error::{Result, refuse};
use crate::export::sets;
use crate::inventory::{Change, Entry, NewSet, Snapshot};
use crate::model::text::{count, degrees, figure};
use crate::model::{Problem, RunState, SPEC_LIMIT, Set, SetState};
use crate::pairing::Edit;
use crate::pairing::repair::{self, Chain, Gap, Move};
use crate::records::{ListedSet, RunId};
use situation::Situation;

/// One way to mend the list.
#[derive(Clone, Debug)]
pub struct Proposal {
    pub title: String,
    /// What would change, set by set.
    pub changes: Vec<String>,
    /// The serial of the lens taken from stock, and the worst score among the changed sets.
    pub from_stock: Option<String>,
    pub worst: Option<f64>,
    pub is_within_limit: bool,
    /// The index of each changed set, and its new lenses; none if it is given up.
    sets: Vec<(usize, Option<Set>)>,
}

/// The ways to fill one gap in a run, the recommended one first.
#[derive(Clone, Debug)]
pub struct Repairs {
    pub run: RunId,
    pub set: usize,
    pub lost: String,
    /// The score that changed sets should keep within.
    pub limit: f64,
    pub proposals: Vec<Proposal>,
    /// The stock that was passed over and why, and the batches that state other nominals than the run.
    pub notes: Vec<String>,
    /// The position of the lost lens.
    position: usize,
    revision: usize,
    problem: Arc<Problem>,
    sets: Vec<Set>,
}

impl Repairs {
    /// Whether the recommendation is a lens, and not to give the set up.
    pub fn has_replacement(&self) -> bool {
        self.proposals
            .first()
            .is_some_and(|first| first.from_stock.is_some())
    }

    /// Whether the list is the same, and the set still lacks that lens before any other.
    fn is_needed(&self, inventory: &Snapshot) -> Result<bool> {
        let summary = inventory.run_summary(self.run)?;
        let Some((_, members)) = find_set(inventory, self.run, self.set)? else {
            return Ok(false);
        };
        let first_lost = members.iter().position(|member| !member.held);
        Ok(summary.state == RunState::Released
            && summary.revision == self.revision
            && first_lost == Some(self.position))
    }

    fn rescored_by(&self, proposal: &Proposal, stored: &[StoredSet]) -> Rescored {
        let mut rescored = Rescored::default();
        for (index, set) in &proposal.sets {
            let Some(set) = set else { continue };
            let (listed, _) = &stored[*index];
            if self.problem.score(set).score > listed.stored_score {
                rescored.worse.push(listed.number);
            }
            rescored.allowance = rescored.allowance.max(self.problem.allowance(set));
        }
        rescored
    }
}

impl Station {
    /// Looks at the set numbered `wanted`, or else at the first that has lost a lens. By default a changed set may be
    /// as bad as the worst of the original list, or just in spec if that is worse.
    pub fn repairs(
        &self,
        id: RunId,
        wanted: Option<usize>,
        limit: Option<f64>,
        control: &Control,
    ) -> Result<Repairs> {
        control.begin("Looking for repairs");
        let situation = self.read(|inventory| Situation::read(inventory, id, wanted))?;
        let Situation {
            run,
            broken,
            position,
            problem,
            sets,
            ..
        } = &situation;
        let limit = limit.unwrap_or(situation.first_worst.max(SPEC_LIMIT));
        let may_change = |set: &ListedSet| {
            set.state == SetState::Open
                && set.missing.is_empty()
                && !situation.begun.contains(&set.number)
        };
        let (broken, position) = (*broken, *position);
        let gap = Gap {
            sets,
            broken,
            position,
            may_change: run.sets.iter().map(may_change).collect(),
            stock: situation.stock.clone(),
        };
        let chains = repair::chains(problem, &situation.rules, &gap, limit, control)?;
        let mut proposals: Vec<_> = chains
            .iter()
            .map(|chain| propose(&situation, &gap, chain, limit))
            .collect();
        let (number, lost) = (
            run.sets[broken].number,
            problem
                .name(position, sets[broken][position].lens)
                .to_string(),
        );
        let give_up = Proposal {
            title: format!("Give up set {number}"),
            changes: vec![format!(
                "Set {number} is given up for want of {lost}; its other lenses return to stock.{}",
                order_note(&situation, number, None)
            )],
            from_stock: None,
            worst: None,
            is_within_limit: true,
            sets: vec![(broken, None)],
        };
        // Building a set out of limits is never the recommendation.
        proposals.insert(
            proposals
                .iter()
                .take_while(|proposal| proposal.is_within_limit)
                .count(),
            give_up,
        );
        Ok(Repairs {
            run: id,
            set: number,
            lost,
            limit,
            proposals,
            position,
            revision: run.summary.revision,
            notes: situation.notes,
            problem: Arc::new(situation.problem),
            sets: situation.sets,
        })
    }

    pub(super) fn is_still_needed(&self, repairs: &Repairs) -> Result<bool> {
        self.read(|inventory| repairs.is_needed(inventory))
    }

    /// Gives the list a new revision. Returns what was logged.
    pub fn repair(&self, repairs: &Repairs, proposal: &Proposal, reason: &str) -> Result<String> {
        let (id, revision) = (repairs.run, repairs.revision + 1);
        self.logged(|inventory| {
            let (summary, stored) = (inventory.run_summary(id)?, current_sets(inventory, id)?);
            let begun = situation::begun_sets(inventory, id)?;
            let intact = |(index, _): &(usize, _)| {
                let (set, members) = &stored[*index];
                let is_free =
                    members.iter().all(|member| member.held) && !begun.contains(&set.number);
                set.state == SetState::Open && (set.number == repairs.set || is_free)
            };
            if !repairs.is_needed(inventory)? || !proposal.sets.iter().all(intact) {
                refuse!(
                    "run {id} has changed since this repair was worked out; look for repairs again"
                );
            }
            let (mut all, mut new_sets, mut still_lost) = (
                repairs.sets.iter().cloned().map(Some).collect::<Vec<_>>(),
                Vec::new(),
                Vec::new(),
            );
            for (index, set) in &proposal.sets {
                close_set(inventory, &stored[*index], SetState::Replaced)?;
                all[*index].clone_from(set);
                new_sets.extend(set.iter().map(|set| NewSet {
                    number: stored[*index].0.number,
                    set,
                }));
                // A set that has lost several lenses is mended one lens at a time.
                still_lost.extend(
                    stored[*index]
                        .1
                        .iter()
                        .filter(|member| !member.held)
                        .skip(1)
                        .map(|member| member.lens),
                );
            }
            let all: Vec<_> = all.into_iter().flatten().collect();
            let mut outcome = summary.outcome.edited(
                &repairs.problem,
                summary.options.objective,
                &all,
                Edit::Repaired,
            );
            outcome.forget_bound(summary.options.objective);
            inventory.add_revision(
                id,
                revision,
                &repairs.problem,
                &new_sets,
                &outcome,
                &proposal.changes,
            )?;
            extend_basis(inventory, id, &repairs.problem, &new_sets)?;
            scores::confirm(inventory, id, revision, &repairs.problem, &new_sets)?;
            let mut mended = current_sets(inventory, id)?;
            mended.retain(|(set, _)| set.revision == revision);
            mended.iter_mut().for_each(|(_, members)| {
                members.retain(|member| !still_lost.contains(&member.lens))
            });
            reserve(inventory, mended.iter())?;
            complete_if_built(inventory, id)?;
            let orders = review_orders(inventory, id, &repairs.rescored_by(proposal, &stored))?;
            Ok(Entry::new(
                "repair",
                format!(
                    "Revision {revision} of run {id}: {}{orders}",
                    proposal.changes.join(" ").trim_end_matches('.')
                ),
            )
            .because(reason)
            .of_run(id))
        })
    }
}

/// Adds to the run's basis the imports that `sets` bring in.
fn extend_basis(inventory: &Change, run: RunId, problem: &Problem, sets: &[NewSet]) -> Result<()> {
    let stored = inventory.basis(run)?;
    let mut basis = stored.clone();
    for (position, (own, wider)) in basis
        .positions
        .iter_mut()
        .zip(&problem.basis.positions)
        .enumerate()
    {
        for new in sets {
            own.adopt(wider, problem.lens(position, new.set[position].lens).import);
        }
    }

    if !sets.is_empty()
        && let Some(cause) = meanings::outdated(inventory, run, &basis)?
    {
        refuse!("{cause}, so no lens can be changed in it");
    }
    if basis != stored {
        inventory.add_basis(run, &basis)?;
    }
    Ok(())
}

/// What becomes of the order of the set of that number, if that gets `new` lenses or is given up.
fn order_note(situation: &Situation, number: usize, new: Option<&Set>) -> String {
    let Some(order) = situation.orders.get(&number) else {
        return String::new();
    };
    let problem = &situation.problem;
    match new {
        None => format!(" It leaves order {}.", order.name),
        Some(set) if order.accepts(problem.score(set).score, problem.allowance(set)) => {
            format!(" It is in order {}.", order.name)
        }
        Some(_) => format!(
            " That is too poor for order {}, which it leaves.",
            order.name
        ),
    }
}

fn propose(situation: &Situation, gap: &Gap, chain: &Chain, limit: f64) -> Proposal {
    let Situation { run, problem, .. } = situation;
    let position = gap.position;
    let (mut changes, mut sets) = (Vec::new(), Vec::new());
    for &Move { set: index, pick } in &chain.moves {
        let (old, mut new) = (&gap.sets[index], gap.sets[index].clone());
        new[position] = pick;
        let lens = problem.lens(position, pick.lens);
        let angle = if problem.system.steps(position) > 1 {
            format!(" at {}", degrees(problem.angle(position, pick)))
        } else {
            String::new()
        };
        let (before, after) = (
            figure(problem.score(old).score),
            figure(problem.score(&new).score),
        );
        let (number, replaced) = (
            run.sets[index].number,
            problem.name(position, old[position].lens),
        );
        let settings = sets::settings(problem, &problem.score(&new));
        let settings: String = settings.iter().map(|own| format!(" {own}.")).collect();
        changes.push(format!(
            "Set {number}: {}{angle} replaces {replaced}; score {before} becomes {after}.{settings}{}",
            lens.serial,
            order_note(situation, number, Some(&new))
        ));
        sets.push((index, Some(new)));
    }
    let taken = chain
        .moves
        .last()
        .map(|last| problem.lens(position, last.pick.lens));
    let changed = sets.iter().flat_map(|(_, set)| set);
    let is_within_limit = changed.clone().all(|set| problem.is_within(set, limit));
    let worst = changed
        .map(|set| problem.score(set).score)
        .fold(0.0, f64::max);
    let over = if is_within_limit {
        ""
    } else {
        ", over the limit"
    };
    let position_name = &problem.supplies[position].position;
    let title = format!(
        "Take {}: changes {}, score {}{over}",
        taken
            .map(|lens| format!("{position_name}:{} from batch {}", lens.serial, lens.batch))
            .unwrap_or_default(),
        count(sets.len(), "set"),
        figure(worst)
    );
    Proposal {
        title,
        changes,
        from_stock: taken.map(|lens| lens.serial.clone()),
        worst: Some(worst),
        is_within_limit,
        sets,
    }
}
