//! Scrapping, repairing and undoing at the bench.

use super::{Handling, Signal};
use crate::error::{Result, refuse};
use crate::model::LensState;
use crate::model::ids::SetNumber;
use crate::records::{Scrap, Stocked};
use crate::workflow::bench::card::Card;
use crate::workflow::stock::lens_states::LensAction;

/// The reason that the log gets for an undo.
const UNDONE: &str = "Undone at the bench";

impl Handling<'_> {
    /// Looks for repairs if the set in hand has lost a lens.
    pub(super) fn offer_repairs(&mut self) -> Result<Option<Signal>> {
        let broken = self.desk.in_hand().filter(|card| !card.is_whole());
        let Some(set) = broken
            .map(|card| card.number)
            .filter(|_| self.desk.repairs.is_none())
        else {
            return Ok(None);
        };
        self.find_repairs(Some(set))?;
        Ok(Some(Signal::Attention(format!(
            "Set {set} has lost a lens. Repair it, or put it aside."
        ))))
    }

    /// A set should not be given up on an old offer when a replacement has arrived since.
    pub(super) fn look_for_new_stock(&mut self) -> Result<Option<Signal>> {
        let Some(offer) = self
            .desk
            .repairs
            .as_ref()
            .filter(|offer| !offer.has_replacement())
        else {
            return Ok(None);
        };
        let found = self
            .station
            .repairs(offer.run, Some(offer.set), None, self.control)?;
        if !found.has_replacement() {
            return Ok(None);
        }
        self.desk.repairs = Some(found);
        Ok(Some(Signal::Attention(
            "A replacement has come into stock.".into(),
        )))
    }

    pub(super) fn find_repairs(&mut self, set: Option<SetNumber>) -> Result<()> {
        self.desk.repairs = Some(self.station.repairs(self.run()?, set, None, self.control)?);
        Ok(())
    }

    pub(super) fn scrap(&mut self, lens: Stocked, reason: &str) -> Result<Signal> {
        self.station
            .change_lenses(&[lens.id], LensAction::Scrap, reason)?;
        let signal = Signal::Attention(format!("{} is scrapped.", lens.name()));
        let run = self.run()?;
        let broken = lens.set.filter(|(own, _)| *own == run);
        self.desk.scrapped = Some(Scrap {
            lens: lens.id,
            was_on_hold: lens.state == LensState::OnHold,
        });
        self.desk.finished = None;
        self.desk.repairs = None;
        self.settle(self.staying())?;
        if let Some((_, set)) = broken {
            self.find_repairs(Some(set))?;
        }
        Ok(signal)
    }

    pub(super) fn repair(&mut self, index: usize) -> Result<Signal> {
        let repairs = self
            .desk
            .repairs
            .take()
            .filter(|repairs| index < repairs.proposals.len());
        let Some(repairs) = repairs else {
            refuse!("there is no repair to accept");
        };
        let proposal = &repairs.proposals[index];
        self.station.repair(&repairs, proposal, "")?;
        self.go_to_unless_busy(repairs.set)?;
        Ok(Signal::Attention(format!(
            "The list has a new revision. {}",
            proposal.changes.join(" ")
        )))
    }

    /// Takes back a scrap; else the scans of the set in hand; else the last set built here.
    pub(super) fn undo(&mut self) -> Result<Signal> {
        let run = self.run()?;
        if let Some(scrap) = self.desk.scrapped.take() {
            return self.undo_scrap(scrap);
        }
        if self.desk.in_hand().is_some_and(Card::is_begun) {
            return self.clear_scans();
        }
        let Some(&set) = self.desk.built.last() else {
            refuse!("there is nothing to undo");
        };
        self.station.undo_assembly(run, set, UNDONE)?;
        self.desk.built.pop();
        self.go_to_unless_busy(set)?;
        Ok(Signal::Attention(format!(
            "Set {set} is no longer marked as assembled."
        )))
    }

    pub(super) fn clear_scans(&mut self) -> Result<Signal> {
        if let Some(mut card) = self.desk.in_hand().cloned() {
            for lens in &mut card.lenses {
                lens.is_scanned = false;
            }
            self.record(self.run()?, &card)?;
        }
        Ok(Signal::Attention(
            "The scans of this set are cleared.".into(),
        ))
    }

    fn undo_scrap(&mut self, scrap: Scrap) -> Result<Signal> {
        self.station.undo_scrap(scrap, UNDONE)?;
        self.desk.repairs = None;
        let lens = self
            .station
            .read(|inventory| inventory.lens_by_id(scrap.lens))?;
        match lens.set {
            Some((run, set)) if run == self.run()? => self.go_to_unless_busy(set)?,
            _ => _ = self.reload()?,
        }
        Ok(Signal::Attention(format!(
            "{} is not scrapped after all. It is {}.",
            lens.serial,
            lens.whereabouts()
        )))
    }
}
