//! Storing a repair as a new revision of the list.

use super::repairs::{Proposal, Repairs, SetChange};
use super::situation::begun_sets;
use crate::error::{Result, refuse};
use crate::inventory::{LogAction, LogEntry, NewSet, OpenChange, Snapshot, StoredSet};
use crate::model::ids::RunId;
use crate::model::{Problem, SetState};
use crate::pairing::{Edit, Outcome};
use crate::records::RunSummary;
use crate::workflow::runs::building::complete_if_built;
use crate::workflow::runs::orders::review_orders;
use crate::workflow::runs::reserving::{close_set, reserve};
use crate::workflow::runs::scores;
use crate::workflow::runs::stored::current_sets;
use crate::workflow::station::Station;
use crate::workflow::stock::meanings;

impl Station {
    pub(in crate::workflow) fn is_still_needed(&self, repairs: &Repairs) -> Result<bool> {
        self.read(|inventory| repairs.is_needed(inventory))
    }

    /// Gives the list a new revision. Returns what was logged.
    pub fn repair(&self, repairs: &Repairs, proposal: &Proposal, reason: &str) -> Result<String> {
        let run = repairs.run;
        let revision = repairs.revision + 1;
        self.logged(|inventory| {
            let stored = current_sets(inventory, run)?;
            refuse_if_overtaken(inventory, repairs, proposal, &stored)?;
            let mut new_sets = Vec::new();
            let mut still_lost = Vec::new();
            for SetChange { index, new } in &proposal.sets {
                let old = &stored[*index];
                close_set(inventory, old, SetState::Replaced)?;
                let number = old.listed.number;
                new_sets.extend(new.iter().map(|set| NewSet { number, set }));
                // A set that has lost several lenses is mended one lens at a time.
                let lost = old.members.iter().filter(|member| !member.is_held);
                still_lost.extend(lost.skip(1).map(|member| member.lens));
            }
            let problem = &repairs.problem;
            let outcome = outcome_after(&inventory.run_summary(run)?, repairs, proposal);
            inventory.add_revision(
                run,
                revision,
                problem,
                &new_sets,
                &outcome,
                &proposal.changes,
            )?;
            extend_basis(inventory, run, problem, &new_sets)?;
            scores::confirm(inventory, run, revision, problem, &new_sets)?;

            let mut mended = current_sets(inventory, run)?;
            mended.retain(|set| set.listed.revision == revision);
            for set in &mut mended {
                set.members
                    .retain(|member| !still_lost.contains(&member.lens));
            }
            reserve(inventory, &mended)?;
            complete_if_built(inventory, run)?;

            let orders = review_orders(inventory, run, &repairs.rescored_by(proposal, &stored))?;
            let changes = proposal.changes.join(" ");
            let changes = changes.trim_end_matches('.');
            let summary = format!("Revision {revision} of run {run}: {changes}{orders}");
            Ok(LogEntry::new(LogAction::Repair, summary)
                .because(reason)
                .of_run(run))
        })
    }
}

/// Another station may have mended the gap, or begun a set that the proposal takes a lens from.
fn refuse_if_overtaken(
    inventory: &Snapshot,
    repairs: &Repairs,
    proposal: &Proposal,
    stored: &[StoredSet],
) -> Result<()> {
    let run = repairs.run;
    let begun = begun_sets(inventory, run)?;
    let may_change = |change: &SetChange| {
        let set = &stored[change.index];
        let number = set.listed.number;
        let is_free = set.is_whole() && !begun.contains(&number);
        set.listed.state == SetState::Open && (number == repairs.set || is_free)
    };
    if !repairs.is_needed(inventory)? || !proposal.sets.iter().all(may_change) {
        refuse!("run {run} has changed since this repair was worked out; look for repairs again");
    }
    Ok(())
}

/// Of the whole list. It has no bound, because the repair may draw on other lenses than the solve
/// did.
fn outcome_after(run: &RunSummary, repairs: &Repairs, proposal: &Proposal) -> Outcome {
    let mut all: Vec<_> = repairs.sets.iter().cloned().map(Some).collect();
    for SetChange { index, new } in &proposal.sets {
        all[*index].clone_from(new);
    }
    let all: Vec<_> = all.into_iter().flatten().collect();
    let objective = run.options.objective;
    let mut outcome = run
        .outcome
        .edited(&repairs.problem, objective, &all, Edit::Repaired);
    outcome.forget_bound(objective);
    outcome
}

/// Adds to the run's basis the imports that `sets` bring in.
fn extend_basis(
    inventory: &OpenChange,
    run: RunId,
    problem: &Problem,
    sets: &[NewSet],
) -> Result<()> {
    let stored = inventory.basis(run)?;
    let mut basis = stored.clone();
    let positions = basis.positions.iter_mut().zip(&problem.basis.positions);
    for (position, (own, wider)) in positions.enumerate() {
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
