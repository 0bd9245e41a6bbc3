//! Going from run to run and from set to set.

use super::{Desk, Expecting, Handling, Signal};
use crate::error::{Result, refuse};
use crate::inventory::{Jotting, LogAction, LogEntry, StoredSet};
use crate::model::ids::{RunId, SetNumber};
use crate::model::{LensState, RunState, SetState};
use crate::workflow::bench::card::Card;
use crate::workflow::bench::claiming::{Bench, Claimant, Start};
use crate::workflow::runs::stored;

impl Handling<'_> {
    pub(super) fn claimant<'a>(&'a self, inventory: &'a Jotting, run: RunId) -> Claimant<'a> {
        Claimant {
            inventory,
            run,
            station: self.seat,
            operator: &self.station.operator,
        }
    }

    /// The set in hand; or if that is gone, the next after it.
    pub(super) fn staying(&self) -> Start {
        let in_hand = self.desk.in_hand();
        in_hand.map_or(Start::ANYWHERE, |card| Start::OwnOrFrom(card.number))
    }

    pub(super) fn settle(&mut self, start: Start) -> Result<()> {
        self.desk.bench = Some(self.claim(self.run()?, start)?);
        Ok(())
    }

    /// Taking a set from another station goes into the log.
    fn claim(&self, run: RunId, start: Start) -> Result<Bench> {
        let rival = match start {
            Start::At(set) | Start::TakingOver(set) => self
                .station
                .jot(|inventory| self.claimant(inventory, run).rival_for(set))?,
            Start::OwnOrFrom(_) | Start::From(_) => None,
        };
        let Some(rival) = rival else {
            return self
                .station
                .jot(|inventory| self.claimant(inventory, run).settle(start));
        };
        self.station.write(|inventory| {
            let bench = self.claimant(inventory, run).settle(start)?;
            let told = format!(
                "Station {} took over set {} of run {run} from {}",
                self.seat,
                rival.set,
                rival.holder()
            );
            Ok((bench, LogEntry::new(LogAction::TakeOver, told).of_run(run)))
        })
    }

    pub(super) fn open(&mut self, run: RunId, start: Start) -> Result<Signal> {
        match self.station.run_summary(run)?.state {
            RunState::Draft => refuse!("run {run} is a draft; only a released run can be built"),
            RunState::Cancelled => {
                refuse!("run {run} is cancelled; only a released run can be built")
            }
            RunState::Released | RunState::Completed => {}
        }
        let bench = self.claim(run, start)?;
        if self.run().ok() != Some(run) {
            self.close()?;
        }
        self.desk.bench = Some(bench);
        self.desk.finished = None;
        self.desk.repairs = None;
        self.recall(run)?;
        if let Expecting::Label(set) = self.desk.expecting {
            return Ok(self.ask_for_label(set));
        }
        if let Some(lost) = self.offer_repairs()? {
            return Ok(lost);
        }
        Ok(match self.desk.in_hand().filter(|card| card.is_begun()) {
            Some(card) => Signal::Attention(format!(
                "Set {} is part built. Check that you have the lenses that are ticked.",
                card.number
            )),
            None => Signal::Fine(format!("Run {run} is open.")),
        })
    }

    /// Takes up what this station left undone in the run, as far as nobody has seen to it since.
    fn recall(&mut self, run: RunId) -> Result<()> {
        let desk = &mut *self.desk;
        self.station.read(|inventory| {
            desk.stored_reminder = inventory.reminder(run, self.seat)?;
            desk.expecting = Expecting::Lens;
            desk.scrapped = None;
            if let Some(number) = desk.stored_reminder.unlabelled
                && let Some(StoredSet { listed: set, .. }) =
                    stored::find_set(inventory, run, number)?
                && set.state == SetState::Assembled
                && set.label.is_none()
            {
                desk.expecting = Expecting::Label(number);
            }
            if let Some(scrap) = desk.stored_reminder.scrap
                && inventory.lens_by_id(scrap.lens)?.state == LensState::Scrapped
            {
                desk.scrapped = Some(scrap);
            }
            Ok(())
        })
    }

    pub(super) fn close(&mut self) -> Result<()> {
        let run = self.run();
        *self.desk = Desk {
            seat: self.desk.seat.take(),
            ..Desk::default()
        };
        match run {
            Ok(run) => self
                .station
                .jot(|inventory| self.claimant(inventory, run).leave()),
            Err(_) => Ok(()),
        }
    }

    /// Says so if the set in hand is no longer what the operator has been shown.
    pub(super) fn reload(&mut self) -> Result<Option<Signal>> {
        if self.desk.bench.is_none() {
            return Ok(None);
        }
        let before = self.desk.in_hand().cloned();
        self.settle(self.staying())?;
        if let Some(repairs) = &self.desk.repairs
            && !self.station.is_still_needed(repairs)?
        {
            self.desk.repairs = None;
        }
        if let Some(lost) = self.offer_repairs()? {
            return Ok(Some(lost));
        }
        let bench = self.bench()?;
        Ok(before
            .and_then(|before| bench.news_of(&before))
            .map(Signal::Attention))
    }

    pub(super) fn skip(&mut self) -> Result<Signal> {
        let declined = self.desk.repairs.take().is_some();
        self.desk.finished = None;
        let in_hand = self.desk.in_hand().cloned();
        if declined && in_hand.as_ref().is_none_or(Card::is_whole) {
            return Ok(Signal::Attention("The repair is left for later.".into()));
        }
        let Some(card) = in_hand else {
            refuse!("there is no set to skip");
        };
        self.settle(Start::From(card.number.next()))?;
        let fate = if declined {
            "is put aside until it is repaired"
        } else {
            "is skipped, and comes round again at the end"
        };
        let scans = if card.is_begun() {
            " Its lenses will have to be scanned again."
        } else {
            ""
        };
        Ok(Signal::Attention(format!(
            "Set {} {fate}.{scans}",
            card.number
        )))
    }

    pub(super) fn take_over(&mut self) -> Result<Signal> {
        self.settle(self.staying())?;
        if let Some(card) = self.desk.in_hand().filter(|card| card.is_begun()) {
            refuse!("finish or skip set {} first", card.number);
        }
        let others = &self.bench()?.others;
        let Some(claim) = others.iter().find(|claim| claim.is_abandoned()) else {
            refuse!("no part-built set has been abandoned at another station");
        };
        self.open(claim.run, Start::At(claim.set))
    }

    /// Takes up that set if it is free, unless the one in hand is part built or has lost a lens.
    pub(super) fn go_to_unless_busy(&mut self, set: SetNumber) -> Result<()> {
        self.desk.finished = None;
        self.settle(self.staying())?;
        if self
            .desk
            .in_hand()
            .is_none_or(|card| card.is_whole() && !card.is_begun())
        {
            self.settle(Start::From(set))?;
        }
        self.offer_repairs().map(drop)
    }
}
