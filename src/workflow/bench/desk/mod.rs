//! Taking the operator's scans one by one: lenses, and the codes that skip, undo, scrap and repair.

mod assembling;
mod mending;
mod moving;

use std::sync::Arc;
use std::time::Duration;

use super::card::Card;
use super::claiming::{Bench, Start};
use super::judging::Judge;
use super::seat::Seat;
use crate::control::Control;
use crate::error::{Error, Result, refuse};
use crate::model::ids::{LensId, RunId, SetNumber};
use crate::model::scanner::{self, Code};
use crate::records::{Reminder, Scrap};
use crate::workflow::runs::repairing::Repairs;
use crate::workflow::station::Station;

/// What a desk is asked to do.
#[cfg_attr(not(feature = "window"), expect(dead_code))]
pub enum Request {
    /// Whatever a scanner has sent.
    Scan(String),
    Command(Code),
    Open(RunId, Start),
    Close,
    /// Look for changes in the inventory, and show other stations that this one is alive.
    Reload,
    /// Scrap the lens with this id, for this reason.
    Scrap(LensId, String),
    FindRepairs,
    /// Carry out the proposal at this index.
    Repair(usize),
    /// Forget the scans of the set in hand.
    ClearScans,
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
    /// The serial for the assembly of this set.
    Label(SetNumber),
}

/// What an operator's screen shows. A front end hands it each request, and then draws it.
#[derive(Clone, Debug, Default)]
pub struct Desk {
    pub bench: Option<Bench>,
    pub repairs: Option<Repairs>,
    /// The answer to the last request, if it had one.
    pub signal: Option<Signal>,
    pub expecting: Expecting,
    /// The set just built. Its last lens has still to be fitted, so it stays in view until the next
    /// scan.
    pub finished: Option<Card>,
    /// The numbers of the sets built since the run was opened here, less those taken back.
    pub built: Vec<SetNumber>,
    /// The lens scrapped since the last lens was scanned.
    pub scrapped: Option<Scrap>,
    /// This station's reminder for the open run, as the inventory has it.
    stored_reminder: Reminder,
    seat: Option<Arc<Seat>>,
}

/// A desk while it deals with one request.
struct Handling<'a> {
    desk: &'a mut Desk,
    station: &'a Station,
    /// The name under which this desk claims sets.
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
        let mut handling = Handling {
            desk: self,
            station: &station.at_the_bench(),
            seat: &seat.name,
            control,
        };
        let answer = handling.carry_out(request);
        // The answer matters more than a reminder, which the next request will try to store again.
        _ = handling.store_reminder();
        self.signal = answer.unwrap_or_else(|error| Some(Signal::Failed(error.to_string())));
    }

    pub fn in_hand(&self) -> Option<&Card> {
        self.bench.as_ref()?.in_hand.as_ref()
    }
}

impl Handling<'_> {
    fn carry_out(&mut self, request: Request) -> Result<Option<Signal>> {
        let signal = match request {
            Request::Scan(text) => self.scan(text.trim())?,
            Request::Command(code) => self.command(code, &code.to_string())?,
            Request::Open(run, start) => self.open(run, start)?,
            Request::Close => return self.close().map(|()| None),
            Request::Reload => {
                let news = self.reload()?;
                return Ok(news.or(self.look_for_new_stock()?));
            }
            Request::Scrap(lens, reason) => {
                let lens = self.station.read(|inventory| inventory.lens_by_id(lens))?;
                self.scrap(lens, &reason)?
            }
            Request::FindRepairs => return self.find_repairs(None).map(|()| None),
            Request::Repair(index) => self.repair(index)?,
            Request::ClearScans => self.clear_scans()?,
            Request::ShowNext => {
                self.desk.finished = None;
                return Ok(None);
            }
        };
        Ok(Some(signal))
    }

    fn scan(&mut self, text: &str) -> Result<Signal> {
        if let Some(code) = Code::read(text) {
            return self.command(code, text);
        }
        match self.desk.expecting {
            Expecting::Lens => self.scan_lens(text),
            Expecting::Label(set) => self.scan_label(set, text),
            Expecting::DroppedLens => {
                self.desk.expecting = Expecting::Lens;
                let lens = self.judging(|judge| judge.dropped_lens(text))?;
                self.scrap(lens, "Dropped")
            }
        }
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
            (Code::Skip, Expecting::Label(_)) => Ok(Signal::Attention(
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
                // Refuses if no run is open.
                self.bench()?;
                self.desk.expecting = Expecting::DroppedLens;
                Ok(Signal::Attention(
                    "Now scan the dropped lens, or its barcode on the list. It will be scrapped."
                        .into(),
                ))
            }
            (Code::Label, Expecting::Label(set)) => Ok(self.ask_for_label(set)),
            (Code::Label, _) => match self.desk.built.last() {
                Some(&set) => Ok(self.ask_for_label(set)),
                None => refuse!("no set has been built here since the run was opened"),
            },
            (Code::TakeOver, _) => self.take_over(),
        }
    }

    fn store_reminder(&mut self) -> Result<()> {
        let unlabelled = match self.desk.expecting {
            Expecting::Label(set) => Some(set),
            Expecting::Lens | Expecting::DroppedLens => None,
        };
        let reminder = Reminder {
            unlabelled,
            scrap: self.desk.scrapped,
        };
        if reminder != self.desk.stored_reminder {
            let run = self.run()?;
            self.station
                .jot(|inventory| inventory.set_reminder(run, self.seat, reminder))?;
            self.desk.stored_reminder = reminder;
        }
        Ok(())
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

    fn judging<T>(&self, ask: impl FnOnce(&Judge) -> Result<T>) -> Result<T> {
        let bench = self.bench()?;

        self.station.read(|inventory| {
            ask(&Judge {
                inventory,
                run: &bench.run,
                in_hand: bench.in_hand.as_ref(),
            })
        })
    }
}
