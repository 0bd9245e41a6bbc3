//! Marking sets as built, taking that back, and taking them apart.

use super::labels;
use super::orders::{Rescored, review_orders};
use super::reserving::close_set;
use super::stored::{assembled_set, numbered_set};
use crate::error::{Result, refuse};
use crate::inventory::{LogAction, LogEntry, OpenChange, StoredSet};
use crate::model::ids::{RunId, SetId, SetNumber};
use crate::model::text::count;
use crate::model::{LensState, RunState, SetState};
use crate::records::{Progress, RunSummary};
use crate::workflow::station::{Station, needs_reason};
use crate::workflow::stock::meanings;

/// A released run with nothing left to build is completed. Returns whether it now is.
pub fn complete_if_built(inventory: &OpenChange, run: RunId) -> Result<bool> {
    let built = inventory.first_open_set(run)?.is_none();
    if built {
        inventory.set_run_state(run, RunState::Completed)?;
    }
    Ok(built)
}

/// `set_id` is the set as the operator saw it, in case it has been repaired since.
pub fn assemble(
    inventory: &OpenChange,
    run: RunId,
    number: SetNumber,
    set_id: SetId,
) -> Result<LogEntry> {
    let summary = inventory.run_summary(run)?;
    let stored = numbered_set(inventory, run, number)?;
    let set = &stored.listed;
    if summary.state != RunState::Released {
        refuse!(
            "run {run} is {}; only a released run can be built",
            summary.state
        );
    } else if set.state != SetState::Open {
        refuse!("set {number} of run {run} is already {}", set.state);
    } else if set.id != set_id || !stored.is_whole() {
        refuse!("set {number} of run {run} has lost or changed a lens; do not build it as scanned");
    }
    if let Some(cause) = meanings::outdated(inventory, run, &inventory.basis(run)?)? {
        refuse!("do not build set {number}: {cause}. Cancel the run and solve again");
    }

    inventory.set_set_state(set.id, SetState::Assembled)?;
    for member in &stored.members {
        inventory.set_lens_state(member.lens, LensState::Assembled, Some(set.id))?;
    }
    inventory.drop_claim(run, number)?;
    let mut told = format!("Assembled set {number} of run {run}");
    if let Some(serial) = labels::label_by_pattern(inventory, &summary, set)? {
        told += &format!(" as {serial}");
    }
    if complete_if_built(inventory, run)? {
        told += "; the run is completed";
    }
    Ok(LogEntry::new(LogAction::Assemble, told).of_run(run))
}

impl Station {
    #[cfg_attr(not(feature = "window"), expect(dead_code))]
    pub fn runs_being_built(&self) -> Result<Vec<RunSummary>> {
        self.read(|inventory| inventory.runs_being_built())
    }

    /// Takes time in proportion to the run's sets.
    #[cfg_attr(not(feature = "window"), expect(dead_code))]
    pub fn progress(&self, run: RunId) -> Result<Progress> {
        self.read(|inventory| inventory.progress(run))
    }

    /// A recorded correction: the set is not assembled after all. Returns what was logged.
    pub fn undo_assembly(&self, run: RunId, number: SetNumber, reason: &str) -> Result<String> {
        self.logged(|inventory| {
            let summary = inventory.run_summary(run)?;
            let stored = assembled_set(inventory, run, number)?;
            let StoredSet {
                listed: set,
                members,
            } = &stored;
            needs_reason(reason, "a correction")?;
            let mut told = format!("Corrected set {number} of run {run}: not assembled");
            if !inventory.final_results(set.id)?.is_empty() {
                told += ", so its final test does not count";
            }
            inventory.set_set_state(set.id, SetState::Open)?;
            if let Some(serial) = labels::remove_label(inventory, &summary, set)? {
                told += &format!("; it loses the serial {serial}");
            }
            if summary.state == RunState::Cancelled {
                close_set(inventory, &stored, SetState::Cancelled)?;
                told += &review_orders(inventory, run, &Rescored::default())?;
            } else {
                for member in members {
                    inventory.set_lens_state(member.lens, LensState::Reserved, Some(set.id))?;
                }
            }
            if summary.state == RunState::Completed {
                inventory.set_run_state(run, RunState::Released)?;
            }
            Ok(LogEntry::new(LogAction::Correct, told)
                .because(reason)
                .of_run(run))
        })
    }

    /// Gives up an assembled set, and puts its lenses on hold. Returns what was logged.
    pub fn take_apart(&self, run: RunId, number: SetNumber, reason: &str) -> Result<String> {
        needs_reason(reason, "taking a set apart")?;
        self.logged(|inventory| {
            // Refuses an unknown run.
            inventory.run_summary(run)?;
            let StoredSet {
                listed: set,
                members,
            } = assembled_set(inventory, run, number)?;
            inventory.set_set_state(set.id, SetState::TakenApart)?;
            for member in &members {
                inventory.set_lens_state(member.lens, LensState::OnHold, None)?;
            }
            let serial = inventory
                .label(set.id)?
                .map(|serial| format!(" ({serial})"));
            let told = format!(
                "Took set {number} of run {run}{} apart: {} on hold{}",
                serial.unwrap_or_default(),
                count(members.len(), "lens"),
                review_orders(inventory, run, &Rescored::default())?
            );
            Ok(LogEntry::new(LogAction::TakeApart, told)
                .because(reason)
                .of_run(run))
        })
    }
}
