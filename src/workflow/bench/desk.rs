//! Taking the operator's scans one by one: lenses, and the codes that skip, undo, scrap and repair.

use std::sync::Arc;
use std::time::Duration;

use super::claiming::Claimant;
use super::judging::{Judge, Verdict};
use super::seat::Seat;
use super::{Bench, Card, Start};
use crate::control::Control;
use crate::error::{Error, Result, refuse};
use crate::inventory::{Entry, Jotting};
use crate::model::scanner::{self, Code};
use crate::model::{Labelling, RunState};
use crate::records::{RunId, Stocked};
use crate::workflow::{LensAction, Repairs, Station, building, labels};

/// The reason that the log gets for an undo.
const UNDONE: &str = "Undone at the bench";

/// What a desk is asked to do.
pub enum Request {
    /// Whatever a scanner has sent.
    Scan(String),
    Command(Code),
    Open(RunId, Start),
    Close,
    /// Look for changes in the inventory, and show other stations that this one is alive.
    Reload,
    /// Scrap the lens with this id, for this reason.
    Scrap(i64, String),
    FindRepairs,
    /// Carry out the proposal at this index.
    Repair(usize),
    /// Put the set just built away, and show the next.
    ShowNext,
}

/// What the operator is told.
#[derive(Clone, Debug, PartialEq)]
pub enum Signal {
    Fine(String),
    Attention(String),
    Wrong(String),
    Failed(String),
}

/// What the next scan will be taken for, unless it is a command.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Expecting {
    #[default]
    Lens,
    DroppedLens,
    /// The serial of the assembly that was built last.
    Label,
}

#[derive(Clone, Debug, Default)]
pub struct Desk {
    pub bench: Option<Bench>,
    pub repairs: Option<Repairs>,
    /// The answer to the last request, if it had one.
    pub signal: Option<Signal>,
    pub expecting: Expecting,
    /// The set just built. Its last lens has still to be fitted, so it stays in view until the next scan.
    pub finished: Option<Card>,
    /// The numbers of the sets built since the run was opened here, less those taken back.
    pub built: Vec<usize>,
    /// The lens scrapped since the last lens was scanned, as it was before.
    pub scrapped: Option<Stocked>,
    seat: Option<Arc<Seat>>,
}

/// A desk while it deals with one request.
struct Shift<'a> {
    desk: &'a mut Desk,
    station: &'a Station,
    seat: &'a str,
    control: &'a Control,
}

impl Desk {
    /// How often a front end asks for a [`Request::Reload`] while nothing is scanned.
    pub const HEARTBEAT: Duration = Duration::from_secs(60);

    /// Any failure becomes the desk's signal.
    pub fn handle(&mut self, station: &Station, request: Request, control: &Control) {
        let take_seat = || Arc::new(Seat::take(&station.path, station.name.as_deref()));
        let seat = Arc::clone(self.seat.get_or_insert_with(take_seat));
        let mut shift = Shift {
            desk: self,
            station: &station.at_the_bench(),
            seat: &seat.name,
            control,
        };
        let answer = shift.carry_out(request);
        self.signal = answer.unwrap_or_else(|error| Some(Signal::Failed(error.to_string())));
    }

    pub fn in_hand(&self) -> Option<&Card> {
        self.bench.as_ref()?.in_hand.as_ref()
    }
}

impl Shift<'_> {
    fn carry_out(&mut self, request: Request) -> Result<Option<Signal>> {
        let signal = match request {
            Request::Scan(text) => self.scan(text.trim())?,
            Request::Command(code) => self.command(code, &code.to_string())?,
            Request::Open(run, start) => self.open(run, start)?,
            Request::Close => return self.close().map(|()| None),
            Request::Reload => return self.reload(),
            Request::Scrap(lens, reason) => {
                let lens = self.station.read(|inventory| inventory.lens_by_id(lens))?;
                self.scrap(lens, &reason)?
            }
            Request::FindRepairs => return self.find_repairs(None).map(|()| None),
            Request::Repair(index) => self.repair(index)?,
            Request::ShowNext => {
                self.desk.finished = None;
                return Ok(None);
            }
        };
        Ok(Some(signal))
    }

    fn bench(&self) -> Result<&Bench> {
        match &self.desk.bench {
            Some(bench) => Ok(bench),
            None => refuse!("choose a run first, or scan the barcode at the top of its list"),
        }
    }

    fn run(&self) -> Result<RunId> {
        Ok(self.bench()?.run.id)
    }

    fn claimant<'a>(&'a self, inventory: &'a Jotting, run: RunId) -> Claimant<'a> {
        Claimant {
            inventory,
            run,
            station: self.seat,
            operator: &self.station.operator,
        }
    }

    /// The set in hand; or if that is gone, the next after it.
    fn staying(&self) -> Start {
        Start::OwnOrFrom(self.desk.in_hand().map_or(0, |card| card.number))
    }

    fn settle(&mut self, start: Start) -> Result<()> {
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
            Ok((bench, Entry::new("take over", told).of_run(run)))
        })
    }

    fn open(&mut self, run: RunId, start: Start) -> Result<Signal> {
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
        self.desk.expecting = Expecting::Lens;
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

    fn close(&mut self) -> Result<()> {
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
    fn reload(&mut self) -> Result<Option<Signal>> {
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

    /// Looks for repairs if the set in hand has lost a lens.
    fn offer_repairs(&mut self) -> Result<Option<Signal>> {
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

    fn find_repairs(&mut self, set: Option<usize>) -> Result<()> {
        self.desk.repairs = Some(self.station.repairs(self.run()?, set, None, self.control)?);
        Ok(())
    }

    fn scan(&mut self, text: &str) -> Result<Signal> {
        if let Some(code) = Code::read(text) {
            return self.command(code, text);
        }
        match self.desk.expecting {
            Expecting::Lens => self.scan_lens(text),
            Expecting::Label => self.scan_label(text),
            Expecting::DroppedLens => {
                self.desk.expecting = Expecting::Lens;
                let lens = self.judging(|judge| judge.dropped_lens(text))?;
                self.scrap(lens, "Dropped")
            }
        }
    }

    fn judging<T>(&self, ask: impl FnOnce(&Judge) -> Result<T>) -> Result<T> {
        let bench = self.bench()?;
        let product = &bench.run.product;
        self.station.read(|inventory| {
            ask(&Judge {
                inventory,
                product,
                in_hand: bench.in_hand.as_ref(),
            })
        })
    }

    /// `text` is the code as it arrived.
    fn command(&mut self, code: Code, text: &str) -> Result<Signal> {
        let expected = std::mem::take(&mut self.desk.expecting);
        match (code, expected) {
            (Code::Test, _) => {
                self.desk.expecting = expected;
                let finding = scanner::diagnose(text).map_err(Error::Refused)?;
                Ok(Signal::Fine(finding.into()))
            }
            (Code::Run(run), _) => self.open(run, Start::ANYWHERE),
            (Code::Skip | Code::Undo, Expecting::DroppedLens) => {
                Ok(Signal::Fine("Nothing was scrapped.".into()))
            }
            (Code::Skip, Expecting::Label) => Ok(Signal::Attention(
                "The assembly is left without a serial.".into(),
            )),
            (Code::Skip, Expecting::Lens) => self.skip(),
            (Code::Undo, _) => self.undo(),
            (Code::Accept, _) if self.desk.repairs.is_some() => self.repair(0),
            (Code::Accept, _) => {
                self.find_repairs(None)?;
                Ok(Signal::Attention(
                    "Scan it again to accept the first repair.".into(),
                ))
            }
            (Code::Dropped, _) => {
                self.bench()?;
                self.desk.expecting = Expecting::DroppedLens;
                Ok(Signal::Attention(
                    "Now scan the dropped lens, or its barcode on the list. It will be scrapped."
                        .into(),
                ))
            }
            (Code::Label, _) => {
                let set = self.last_built()?;
                self.desk.expecting = Expecting::Label;
                Ok(Signal::Attention(format!(
                    "Now scan the serial for the assembly of set {set}."
                )))
            }
            (Code::TakeOver, _) => self.take_over(),
        }
    }

    fn scan_lens(&mut self, text: &str) -> Result<Signal> {
        if let Some(Signal::Attention(news)) = self.reload()? {
            refuse!("the scan did not count. {news}");
        }
        if self.desk.repairs.is_some() {
            refuse!("accept a repair, or skip it, before scanning lenses");
        }
        let run = self.run()?;
        let Some(mut card) = self.desk.in_hand().cloned() else {
            refuse!("run {run} has no set waiting to be built");
        };
        self.desk.finished = None;
        self.desk.scrapped = None;
        let position = match self.judging(|judge| judge.verdict(&card, text))? {
            Verdict::Right(position) => position,
            Verdict::Again(position) => {
                return Ok(Signal::Attention(format!(
                    "{} is already scanned.",
                    card.lenses[position].name()
                )));
            }
            Verdict::Wrong(places) => {
                let entry = Entry::new(
                    "wrong scan",
                    format!(
                        "Refused a scan for set {} of run {run}: {places}",
                        card.number
                    ),
                );
                // The operator must get the warning even if the log cannot be written just now.
                _ = self.station.logged(|_| Ok(entry.of_run(run)));
                return Ok(Signal::Wrong(format!(
                    "Not for set {}. {places}",
                    card.number
                )));
            }
        };
        card.lenses[position].is_scanned = true;
        if card.next_position().is_none() {
            return self.finish(run, card);
        }
        self.record(run, &card)?;
        Ok(Signal::Fine(format!(
            "{} is right.",
            card.lenses[position].name()
        )))
    }

    /// Stores which lenses of the set in hand are scanned.
    fn record(&mut self, run: RunId, card: &Card) -> Result<()> {
        let bench = self.station.jot(|inventory| {
            let claimant = self.claimant(inventory, run);
            claimant.refuse_if_taken(card.number)?;
            claimant.record(card)?;
            claimant.settle(Start::OwnOrFrom(card.number))
        })?;
        self.desk.bench = Some(bench);
        Ok(())
    }

    /// Marks the set assembled, and claims the next.
    fn finish(&mut self, run: RunId, mut card: Card) -> Result<Signal> {
        let set = card.number;
        let (bench, labelling) = self.station.write(|inventory| {
            let claimant = self.claimant(inventory, run);
            claimant.refuse_if_taken(set)?;
            let entry = building::assemble(inventory, run, set, card.id)?;
            card.label = inventory.label(card.id)?;
            let bench = claimant.settle(Start::From(set))?;
            let labelling = inventory.labelling(inventory.product(&bench.run.product)?.0)?;
            Ok(((bench, labelling), entry))
        })?;
        let signal = match (&card.label, labelling) {
            (Some(serial), _) => Signal::Fine(format!("Set {set} is assembled, as {serial}.")),
            (None, Labelling::None) => Signal::Fine(format!("Set {set} is assembled.")),
            (None, Labelling::Scan | Labelling::Pattern(_)) => {
                self.desk.expecting = Expecting::Label;
                Signal::Attention(format!(
                    "Set {set} is assembled. Now scan the assembly's own serial."
                ))
            }
        };
        self.desk.bench = Some(bench);
        self.desk.finished = Some(card);
        self.desk.built.push(set);
        Ok(signal)
    }

    fn last_built(&self) -> Result<usize> {
        match self.desk.built.last() {
            Some(set) => Ok(*set),
            None => refuse!("no set has been built here since the run was opened"),
        }
    }

    fn scan_label(&mut self, text: &str) -> Result<Signal> {
        let (run, set) = (self.run()?, self.last_built()?);
        let as_lens = self.judging(|judge| judge.as_meant(text))?;
        let mut at_hand = self.desk.finished.iter().chain(self.desk.in_hand());
        if at_hand.any(|card| !card.positions_named(&as_lens).is_empty()) {
            refuse!(
                "{as_lens} is a lens. Scan the serial for the assembly of set {set}, or skip that"
            );
        }
        let serial = scanner::without_prefix(text);
        self.station.logged(|inventory| {
            labels::label(inventory, run, set, serial, "Scanned at the bench")
        })?;
        self.desk.expecting = Expecting::Lens;
        if let Some(card) = &mut self.desk.finished {
            card.label = Some(serial.into());
        }
        Ok(Signal::Fine(format!("Set {set} is now {serial}.")))
    }

    fn skip(&mut self) -> Result<Signal> {
        let declined = self.desk.repairs.take().is_some();
        self.desk.finished = None;
        let Some(card) = self
            .desk
            .in_hand()
            .filter(|card| !declined || !card.is_whole())
            .cloned()
        else {
            return match declined {
                true => Ok(Signal::Attention("The repair is left for later.".into())),
                false => refuse!("there is no set to skip"),
            };
        };
        self.settle(Start::From(card.number + 1))?;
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

    fn take_over(&mut self) -> Result<Signal> {
        self.settle(self.staying())?;
        if let Some(card) = self.desk.in_hand().filter(|card| card.is_begun()) {
            refuse!("finish or skip set {} first", card.number);
        }
        let others = &self.bench()?.others;
        let Some(claim) = others
            .iter()
            .find(|claim| claim.is_stale() && claim.is_begun())
        else {
            refuse!("no part-built set has been abandoned at another station");
        };
        self.open(claim.run, Start::At(claim.set))
    }

    fn scrap(&mut self, lens: Stocked, reason: &str) -> Result<Signal> {
        self.station
            .change_lenses(&[lens.id], LensAction::Scrap, reason)?;
        let signal = Signal::Attention(format!("{} is scrapped.", lens.name()));
        let run = self.run()?;
        let broken = lens.set.filter(|(own, _)| *own == run);
        self.desk.scrapped = Some(lens);
        self.desk.finished = None;
        self.desk.repairs = None;
        self.settle(self.staying())?;
        if let Some((_, set)) = broken {
            self.find_repairs(Some(set))?;
        }
        Ok(signal)
    }

    fn repair(&mut self, index: usize) -> Result<Signal> {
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

    /// Takes up that set if it is free, unless the one in hand is part built or has lost a lens.
    fn go_to_unless_busy(&mut self, set: usize) -> Result<()> {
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

    /// Takes back a scrap; else the scans of the set in hand; else the last set built here.
    fn undo(&mut self) -> Result<Signal> {
        let run = self.run()?;
        if let Some(lens) = self.desk.scrapped.take() {
            return self.undo_scrap(&lens);
        }
        if let Some(mut card) = self.desk.in_hand().filter(|card| card.is_begun()).cloned() {
            for lens in &mut card.lenses {
                lens.is_scanned = false;
            }
            self.record(run, &card)?;
            return Ok(Signal::Attention(
                "The scans of this set are cleared.".into(),
            ));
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

    /// `lens` is as it was before.
    fn undo_scrap(&mut self, lens: &Stocked) -> Result<Signal> {
        self.station.undo_scrap(lens, UNDONE)?;
        self.desk.repairs = None;
        self.settle(self.staying())?;
        self.offer_repairs()?;
        let now = self
            .station
            .read(|inventory| inventory.lens_by_id(lens.id))?;
        Ok(Signal::Attention(format!(
            "{} is not scrapped after all. It is {}.",
            now.name(),
            now.whereabouts()
        )))
    }
}
