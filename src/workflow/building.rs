//! What happens to lenses and sets on the shop floor.

use super::runs::{StoredSet, close_set};
use super::{Station, meanings, needs_reason};
use crate::error::{Result, refuse};
use crate::inventory::{Change, Entry, Snapshot};
use crate::model::text::{listing, same_name};
use crate::model::{LensRef, LensState, RunState, SetState};
use crate::records::{RunId, RunSummary, Stocked};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LensAction {
    Hold,
    Scrap,
    /// Back to stock, from hold or, as a correction, from scrap.
    Free,
}

impl LensAction {
    pub fn applies_to(self, state: LensState) -> bool {
        match self {
            Self::Hold => matches!(state, LensState::Available | LensState::Reserved),
            Self::Scrap => matches!(
                state,
                LensState::Available | LensState::Reserved | LensState::OnHold
            ),
            Self::Free => matches!(state, LensState::OnHold | LensState::Scrapped),
        }
    }
}

/// Every lens that `SERIAL` or `POSITION:SERIAL` could mean.
pub(super) fn lenses_named(
    inventory: &Snapshot,
    name: &str,
    product: Option<&str>,
) -> Result<Vec<Stocked>> {
    let wanted = LensRef::typed(name);
    let mut found = wanted
        .serials()
        .map(|serial| inventory.lenses_with_serial(serial))
        .collect::<Result<Vec<_>>>()?
        .concat();
    found.retain(|lens| {
        wanted.names(&lens.position, &lens.serial)
            && product.is_none_or(|product| same_name(product, &lens.product))
    });
    Ok(found)
}

fn numbered_set(inventory: &Snapshot, run: RunId, number: usize) -> Result<StoredSet> {
    match inventory.run_sets_numbered(run, Some(number))?.pop() {
        Some(set) if set.0.state != SetState::Replaced => Ok(set),
        _ => refuse!("run {run} has no set {number}"),
    }
}

/// A released run with nothing left to build is completed. Returns whether it now is.
pub(super) fn complete_if_built(inventory: &Change, run: RunId) -> Result<bool> {
    let built = !inventory.has_open_set(run)?;
    if built {
        inventory.set_run_state(run, RunState::Completed)?;
    }
    Ok(built)
}

impl Station {
    /// The one lens that `SERIAL` or `POSITION:SERIAL` names.
    pub fn find_lens(&self, name: &str, product: Option<&str>) -> Result<Stocked> {
        match &self.read(|inventory| lenses_named(inventory, name, product))?[..] {
            [only] => Ok(only.clone()),
            [] => refuse!("there is no lens {name}"),
            several => {
                refuse!(
                    "{name} names several lenses: {}. Write POSITION:SERIAL, or give --product",
                    listing(several.iter().map(|lens| format!(
                        "{}:{} of {}",
                        lens.position, lens.serial, lens.product
                    )))
                )
            }
        }
    }

    /// A reserved lens leaves its set, which then needs repair. Returns what was logged.
    pub fn change_lens(&self, id: i64, action: LensAction, reason: &str) -> Result<String> {
        self.logged(|inventory| {
            let lens = inventory.lens_by_id(id)?;
            let (name, verb, state) = match action {
                LensAction::Hold => ("hold", "Put on hold", LensState::OnHold),
                LensAction::Scrap => ("scrap", "Scrapped", LensState::Scrapped),
                LensAction::Free => ("free", "Returned to stock", LensState::Available),
            };
            if !action.applies_to(lens.state) {
                refuse!(
                    "lens {}:{} is {}, so it cannot be {}",
                    lens.position,
                    lens.serial,
                    lens.whereabouts(),
                    verb.to_lowercase()
                );
            }
            needs_reason(reason, "changing a lens's state")?;
            inventory.set_lens_state(id, state, None)?;
            let broken = lens
                .set
                .map(|(run, set)| format!("; set {set} of run {run} needs repair"))
                .unwrap_or_default();
            let summary = format!(
                "{verb}: lens {}:{} of {}{broken}",
                lens.position, lens.serial, lens.product
            );
            Ok(Entry::new(name, summary)
                .because(reason)
                .of_run(lens.set.map(|(run, _)| run)))
        })
    }

    pub fn runs_being_built(&self) -> Result<Vec<RunSummary>> {
        self.read(|inventory| inventory.runs_being_built())
    }

    /// `set_id` is the set as the operator saw it, in case it has been repaired since. Returns what was logged.
    pub fn assemble(&self, run: RunId, number: usize, set_id: i64) -> Result<String> {
        self.logged(|inventory| {
            let (state, (set, members)) = (inventory.run_summary(run)?.state, numbered_set(inventory, run, number)?);
            if state != RunState::Released {
                refuse!("run {run} is {state}; only a released run can be built");
            } else if set.state != SetState::Open {
                refuse!("set {number} of run {run} is already {}", set.state);
            } else if set.id != set_id || members.iter().any(|member| !member.held) {
                refuse!("set {number} of run {run} has lost or changed a lens; do not build it as scanned");
            }
            if let Some(cause) = meanings::outdated(inventory, run, &inventory.basis(run)?)? {
                refuse!("do not build set {number}: {cause}. Cancel the run and solve again");
            }
            inventory.set_set_state(set.id, SetState::Assembled)?;
            members
                .iter()
                .try_for_each(|member| inventory.set_lens_state(member.lens, LensState::Assembled, Some(set.id)))?;
            let completed = if complete_if_built(inventory, run)? { "; the run is completed" } else { "" };
            Ok(Entry::new("assemble", format!("Assembled set {number} of run {run}{completed}")).of_run(run))
        })
    }

    /// A recorded correction: the set is not assembled after all. Returns what was logged.
    pub fn undo_assembly(&self, run: RunId, number: usize, reason: &str) -> Result<String> {
        self.logged(|inventory| {
            let (state, stored) = (
                inventory.run_summary(run)?.state,
                numbered_set(inventory, run, number)?,
            );
            if stored.0.state != SetState::Assembled {
                refuse!("set {number} of run {run} is not assembled");
            }
            needs_reason(reason, "a correction")?;
            inventory.set_set_state(stored.0.id, SetState::Open)?;
            if state == RunState::Cancelled {
                close_set(inventory, &stored, SetState::Cancelled)?;
            } else {
                stored.1.iter().try_for_each(|member| {
                    inventory.set_lens_state(member.lens, LensState::Reserved, Some(stored.0.id))
                })?;
            }
            if state == RunState::Completed {
                inventory.set_run_state(run, RunState::Released)?;
            }
            Ok(Entry::new(
                "correct",
                format!("Corrected set {number} of run {run}: not assembled"),
            )
            .because(reason)
            .of_run(run))
        })
    }
}
