//! Saving a plan as a draft, releasing it, and cancelling it.

use super::orders::{Rescored, review_orders};
use super::reserving::{close_set, reserve};
use super::scores;
use super::stored::current_sets;
use crate::error::{Error, Result, refuse};
use crate::import::strict::product_file;
use crate::inventory::{LogAction, LogEntry, Member, NewSet, OpenChange, Snapshot};
use crate::model::ids::{RunId, SetNumber};
use crate::model::meaning::Decisions;
use crate::model::text::{count, listing};
use crate::model::{RunState, SetState};
use crate::records::{Plan, Product, RunSummary};
use crate::workflow::products::catalogue;
use crate::workflow::station::Station;
use crate::workflow::stock::meanings;

impl Station {
    /// A draft reserves nothing.
    pub fn save_draft(&self, product: &str, plan: &Plan) -> Result<RunId> {
        let Plan {
            problem,
            options,
            solution,
        } = plan;
        let definition = product_file::write(&problem.definition)?;
        self.write(|inventory| {
            let product = inventory.product(product)?;
            let version = inventory.version_for_run(product.id, &definition)?;
            let run = inventory.add_run(version, problem, options)?;
            let sets: Vec<_> = (1..)
                .map(SetNumber)
                .zip(&solution.sets)
                .map(|(number, set)| NewSet { number, set })
                .collect();
            inventory.add_revision(run, 1, problem, &sets, &solution.outcome, &[])?;
            scores::confirm(inventory, run, 1, problem, &sets)?;
            let summary = format!(
                "Saved run {run} of {} as a draft: {}, {}",
                product.name,
                count(sets.len(), "set"),
                options.objective
            );
            Ok((run, LogEntry::new(LogAction::Draft, summary).of_run(run)))
        })
    }

    /// Reserves the lenses of a draft, all or none. Returns what was logged.
    pub fn release(&self, id: RunId, reason: &str) -> Result<String> {
        self.logged(|inventory| {
            let RunSummary { state, product, .. } = inventory.run_summary(id)?;
            let sets = current_sets(inventory, id)?;
            if state != RunState::Draft {
                refuse!("run {id} is already {state}; only a draft can be released");
            }
            let Some(first) = sets.first() else {
                refuse!("run {id} has no sets to release");
            };
            let product = catalogue::product(inventory, &product)?;
            refuse_if_retired(inventory, &product, &first.members)?;
            settle_meanings(inventory, &product, id)?;
            match reserve(inventory, &sets) {
                Err(Error::Refused(cause)) => refuse!("run {id} cannot be released: {cause}"),
                other => other?,
            }
            inventory.set_run_state(id, RunState::Released)?;
            let lenses = count(sets.iter().map(|set| set.members.len()).sum(), "lens");
            let sets = count(sets.len(), "set");
            let summary = format!("Released run {id}: {sets}, {lenses} reserved");
            Ok(LogEntry::new(LogAction::Release, summary)
                .because(reason)
                .of_run(id))
        })
    }

    /// Frees whatever is not yet built. Returns what was logged.
    pub fn cancel(&self, id: RunId, reason: &str) -> Result<String> {
        self.logged(|inventory| {
            let state = inventory.run_summary(id)?.state;
            if !matches!(state, RunState::Draft | RunState::Released) {
                refuse!("run {id} is {state}, so it cannot be cancelled");
            }
            let mut open = current_sets(inventory, id)?;
            open.retain(|set| set.listed.state == SetState::Open);
            let begun = part_built(inventory, id)?;
            for set in &open {
                close_set(inventory, set, SetState::Cancelled)?;
            }
            inventory.set_run_state(id, RunState::Cancelled)?;
            let members = open.iter().flat_map(|set| &set.members);
            let freed = count(members.filter(|member| member.is_held).count(), "lens");
            let orders = review_orders(inventory, id, &Rescored::default())?;
            let summary = format!("Cancelled run {id}: {freed} freed{orders}{begun}");
            Ok(LogEntry::new(LogAction::Cancel, summary)
                .because(reason)
                .of_run(id))
        })
    }
}

/// Refuses a draft whose meanings have been corrected, and records those that it took for granted.
fn settle_meanings(inventory: &OpenChange, product: &Product, run: RunId) -> Result<()> {
    let basis = inventory.basis(run)?;
    if let Some(cause) = meanings::outdated(inventory, run, &basis)? {
        refuse!("{cause}, so it cannot be released. Solve again");
    }
    let mut decisions = Decisions::new(&product.definition, product.imports.clone());
    decisions.follow_basis(&basis);
    inventory.add_decisions(&decisions.made())
}

/// Refuses a draft of something that has been retired since. `members` are those of any of its
/// sets.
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
