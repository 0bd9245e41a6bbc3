//! Scanning the lenses of the set in hand, and then the assembly's own serial.

use super::{Expecting, Handling, Signal};
use crate::error::{Result, refuse};
use crate::inventory::{LogAction, LogEntry};
use crate::model::ids::{RunId, SetNumber};
use crate::model::{Labelling, scanner};
use crate::workflow::bench::card::Card;
use crate::workflow::bench::claiming::Start;
use crate::workflow::bench::judging::ScanVerdict;
use crate::workflow::runs::{building, labels};

impl Handling<'_> {
    pub(super) fn scan_lens(&mut self, text: &str) -> Result<Signal> {
        // The lens was picked by what the screen showed, so that must still hold.
        if let Some(Signal::Attention(news)) = self.reload()? {
            refuse!("the scan did not count. {news}");
        }
        if self.desk.repairs.is_some() {
            refuse!("accept a repair, or skip it, before scanning lenses");
        }
        let run = self.run()?;
        self.desk.finished = None;
        let Some(mut card) = self.desk.in_hand().cloned() else {
            let others = if self.bench()?.others.is_empty() {
                ""
            } else {
                " that no other station has"
            };
            refuse!("run {run} has no set waiting to be built{others}");
        };
        self.desk.scrapped = None;
        let position = match self.judging(|judge| judge.verdict(&card, text))? {
            ScanVerdict::Right(position) => position,
            ScanVerdict::Again(position) => {
                return Ok(Signal::Attention(format!(
                    "{} is already scanned.",
                    card.lenses[position].name()
                )));
            }
            ScanVerdict::Wrong(warning) => {
                let entry = LogEntry::new(
                    LogAction::WrongScan,
                    format!(
                        "Refused a scan in run {run}: {}",
                        warning.trim_end_matches('.')
                    ),
                );
                // The operator must get the warning even if the log cannot be written just now.
                _ = self.station.logged(|_| Ok(entry.of_run(run)));
                return Ok(Signal::Wrong(warning));
            }
        };
        let caution = self.judging(|judge| judge.caution(&card.lenses[position]))?;
        card.lenses[position].is_scanned = true;
        let signal = if card.next_position().is_some() {
            self.record(run, &card)?;
            Signal::Fine(format!("{} is right.", card.lenses[position].name()))
        } else {
            self.finish(run, card)?
        };
        Ok(match (signal, caution) {
            (Signal::Fine(text) | Signal::Attention(text), Some(caution)) => {
                Signal::Attention(format!("{text} {caution}"))
            }
            (signal, _) => signal,
        })
    }

    /// Stores which lenses of the set in hand are scanned.
    pub(super) fn record(&mut self, run: RunId, card: &Card) -> Result<()> {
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
            let labelling = inventory.labelling(inventory.product_id(&bench.run.product)?)?;
            Ok(((bench, labelling), entry))
        })?;
        let signal = match (&card.label, labelling) {
            (Some(serial), _) => Signal::Fine(format!("Set {set} is assembled, as {serial}.")),
            (None, Labelling::None) => Signal::Fine(format!("Set {set} is assembled.")),
            (None, Labelling::Scan | Labelling::Pattern(_)) => {
                self.desk.expecting = Expecting::Label(set);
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

    pub(super) fn ask_for_label(&mut self, set: SetNumber) -> Signal {
        self.desk.expecting = Expecting::Label(set);
        Signal::Attention(format!(
            "Now scan the serial for the assembly of set {set}."
        ))
    }

    pub(super) fn scan_label(&mut self, set: SetNumber, text: &str) -> Result<Signal> {
        let run = self.run()?;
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
}
