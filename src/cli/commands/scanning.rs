//! The `scan` command: the window's desk, fed from arguments or from standard input.

use std::path::Path;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use clap::Args;
use serde_json::json;

use crate::cli::context::Context;
use crate::cli::output::say;
use crate::error::{Error, Result, refuse};
use crate::export::{Rows, cells};
use crate::model::ids::{RunId, SetId, SetNumber};
use crate::model::scanner::Code;
use crate::model::text::{count, degrees};
use crate::records::Claim;
use crate::workflow::{Card, CardLens, Desk, Request, Signal, Start, Station};

#[derive(Args)]
pub struct ScanArgs {
    /// The run's number
    #[arg(value_name = "ID")]
    run: RunId,
    /// Serials, POSITION:SERIAL or LP- codes [default: one per line of standard input]
    #[arg(value_name = "SERIAL")]
    serials: Vec<String>,
    /// Start at this set
    #[arg(long, value_name = "NUMBER")]
    set: Option<SetNumber>,
    /// Take that set even if another station is at work on it
    #[arg(long, requires = "set")]
    take_over: bool,
}

/// What the operator was last told of the set in hand.
#[derive(Clone, Copy, PartialEq)]
enum Shown {
    NothingYet,
    NoSet,
    Set(SetId),
}

/// A desk that tells standard error what it does.
struct Terminal<'a> {
    context: &'a Context,
    station: Station,
    desk: Desk,
    shown_set: Shown,
    /// The lost lens whose repair was shown last.
    shown_loss: Option<String>,
    /// How many scans were of wrong lenses.
    wrong: usize,
    /// What went wrong with the first scan that failed.
    failure: Option<String>,
}

/// Fails if any scan was wrong or failed, or a set was left half scanned.
pub fn scan(context: &Context, scan: &ScanArgs) -> Result<()> {
    let mut terminal = Terminal {
        context,
        station: context.station()?,
        desk: Desk::default(),
        shown_set: Shown::NothingYet,
        shown_loss: None,
        wrong: 0,
        failure: None,
    };
    terminal.open(scan)?;
    let read = match scan.serials.as_slice() {
        [] => terminal.take_lines(),
        serials => {
            terminal.take_arguments(serials);
            Ok(())
        }
    };

    let in_hand = terminal.desk.in_hand().cloned();
    let assembled = terminal.desk.built.clone();
    terminal.handle(Request::Close);
    read?;
    let next = in_hand.as_ref().map(|card| card.number);
    context.done_with(
        &format!("Assembled {}.", count(assembled.len(), "set")),
        json!({"assembled": assembled, "wrong": terminal.wrong, "next": next}),
    )?;
    if terminal.wrong > 0 {
        refuse!("{} refused", count(terminal.wrong, "scan"));
    } else if let Some(cause) = terminal.failure {
        refuse!("{cause}");
    } else if let Some(card) = in_hand.filter(Card::is_begun) {
        refuse!(
            "set {} was only partly scanned, so it is not assembled; its scans are kept",
            card.number
        );
    }
    Ok(())
}

impl Terminal<'_> {
    fn open(&mut self, scan: &ScanArgs) -> Result<()> {
        let start = match scan.set {
            None => Start::ANYWHERE,
            Some(set) if scan.take_over => Start::TakingOver(set),
            Some(set) => Start::At(set),
        };
        match self.handle(Request::Open(scan.run, start)) {
            Some(Signal::Failed(cause)) => refuse!("{cause}"),
            Some(Signal::Attention(news)) => say(news),
            _ => {}
        }
        // A script does not know what an earlier one left behind. It expects a whole set, and if
        // it names all of that set's lenses, it is starting again.
        let starts_with_lens = scan
            .serials
            .first()
            .is_some_and(|first| Code::read(first).is_none());
        match self.desk.in_hand() {
            Some(card) if starts_with_lens && !card.is_whole() => {
                self.tell(Request::Command(Code::Skip))
            }
            Some(card) if card.is_begun() && card.is_named_in_full_by(&scan.serials) => {
                self.tell(Request::ClearScans)
            }
            _ => self.show(),
        }
        Ok(())
    }

    fn take_arguments(&mut self, serials: &[String]) {
        for serial in serials.iter().filter(|serial| !serial.trim().is_empty()) {
            self.tell(Request::Scan(serial.clone()));
            // A script cannot see a warning and put the lens back, so its later scans must not
            // count.
            if self.wrong > 0 || self.failure.is_some() {
                break;
            }
        }
    }

    /// Reads on another thread, so that the claim can be renewed while the operator fits a lens.
    fn take_lines(&mut self) -> Result<()> {
        let (sender, lines) = channel();
        std::thread::spawn(move || {
            std::io::stdin()
                .lines()
                .try_for_each(|line| sender.send(line))
        });
        loop {
            match lines.recv_timeout(Desk::HEARTBEAT) {
                Ok(Ok(line)) if line.trim().is_empty() => {}
                Ok(Ok(line)) => self.tell(Request::Scan(line)),
                Ok(Err(error)) => return Err(Error::file(Path::new("standard input"))(error)),
                Err(RecvTimeoutError::Timeout) => self.tell(Request::Reload),
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
            }
        }
    }

    /// Returns the desk's answer, if it has one.
    fn handle(&mut self, request: Request) -> Option<Signal> {
        const NOTICEABLE: Duration = Duration::from_secs(1);
        let (finished, waiting) = channel::<()>();
        std::thread::scope(|scope| {
            scope.spawn(move || {
                if waiting.recv_timeout(NOTICEABLE) == Err(RecvTimeoutError::Timeout) {
                    say("Waiting for the inventory…");
                }
            });
            self.desk
                .handle(&self.station, request, &self.context.control);
            drop(finished);
        });
        self.desk.signal.take()
    }

    /// Hands a request to the desk, and says what came of it.
    fn tell(&mut self, request: Request) {
        let is_scan = matches!(request, Request::Scan(_));
        match self.handle(request) {
            None => {}
            Some(Signal::Fine(text)) => say(format!("OK: {text}")),
            Some(Signal::Attention(text)) => say(text),
            Some(Signal::Wrong(text)) => {
                self.wrong += 1;
                say(format!("*** WRONG LENS *** {text}"));
            }
            Some(Signal::Failed(text)) => {
                say(format!("*** NOT DONE *** {text}"));
                if is_scan {
                    self.failure.get_or_insert(text);
                }
            }
        }
        self.show();
    }

    /// Shows the repairs or the set in hand, if they are new.
    fn show(&mut self) {
        let loss = self
            .desk
            .repairs
            .as_ref()
            .map(|repairs| repairs.lost.clone());
        let is_new_loss = loss != self.shown_loss;
        self.shown_loss = loss;
        if let Some(repairs) = &self.desk.repairs {
            if is_new_loss {
                let first = &repairs.proposals[0];
                say(format!(
                    "Set {} has lost {}. The proposal: {}",
                    repairs.set,
                    repairs.lost,
                    first.changes.join(" ")
                ));
                say(format!(
                    "Scan {} to do that, or {} to leave it.",
                    Code::Accept,
                    Code::Skip
                ));
            }
            return;
        }
        let in_hand = self.desk.in_hand();
        let to_show = in_hand.map_or(Shown::NoSet, |card| Shown::Set(card.id));
        if self.shown_set == to_show {
            return;
        }
        self.shown_set = to_show;
        say(in_hand.map_or("No set is waiting to be built.".into(), describe));
        let others = self.desk.bench.iter().flat_map(|bench| &bench.others);
        let is_worth_taking = |claim: &&Claim| in_hand.is_none() || claim.is_abandoned();
        for claim in others.filter(is_worth_taking) {
            say(format!(
                "Set {0} is at {1}; take it with --set {0} --take-over.",
                claim.set,
                claim.holder()
            ));
        }
    }
}

fn describe(card: &Card) -> String {
    let row = |lens: &CardLens| {
        let scanned = if lens.is_scanned { "scanned" } else { "" };
        cells![
            &lens.position,
            &lens.serial,
            &lens.batch,
            &lens.tray,
            degrees(lens.angle.unwrap_or(0.0)),
            scanned
        ]
    };
    let lenses = Rows::new(
        ["Position", "Serial", "Batch", "Tray", "Angle (CCW)", ""],
        card.lenses.iter().map(row),
    );
    let text = format!(
        "Set {}:\n{}{}",
        card.number,
        lenses.aligned(),
        card.remarks.join("\n")
    );
    text.trim_end().into()
}

pub fn scanner_sheet(context: &Context, output: &Path) -> Result<()> {
    context.unchecked_station()?.export_scanner_sheet(output)?;
    context.wrote(output)
}
