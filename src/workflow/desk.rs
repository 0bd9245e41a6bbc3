//! The operator's desk: a bench, and the barcodes that skip, undo, scrap and repair without a keyboard or mouse.

use super::{Bench, LensAction, Repairs, Scan, Station};
use crate::control::Control;
use crate::error::{Result, refuse};
use crate::export::commands;
use crate::records::RunId;

pub enum Order {
    /// A serial, or one of the [`commands`].
    Scan(String),
    Open(RunId),
    Close,
    /// The inventory has changed.
    Reload,
    FindRepairs,
    /// Carry out the proposal at this index.
    Repair(usize),
}

/// What the operator is told.
#[derive(Clone, Debug, PartialEq)]
pub enum Signal {
    Fine(String),
    Attention(String),
    Wrong(String),
    Failed(String),
}

#[derive(Clone, Debug, Default)]
pub struct Desk {
    pub bench: Option<Bench>,
    pub repairs: Option<Repairs>,
    pub signal: Option<Signal>,
    /// Whether the next scan names a dropped lens.
    pub dropped_next: bool,
    pub last_built: Option<usize>,
}

impl Desk {
    pub fn obey(mut self, station: &Station, order: Order, control: &Control) -> Self {
        match self.carry_out(station, order, control) {
            Ok(signal) => self.signal = signal.or(self.signal.take()),
            Err(error) => self.signal = Some(Signal::Failed(error.to_string())),
        }
        self
    }

    fn bench(&mut self) -> Result<&mut Bench> {
        match &mut self.bench {
            Some(bench) => Ok(bench),
            None => refuse!("choose a run first, or scan the barcode at the top of its list"),
        }
    }

    fn carry_out(
        &mut self,
        station: &Station,
        order: Order,
        control: &Control,
    ) -> Result<Option<Signal>> {
        match order {
            Order::Scan(text) => return self.scan(station, text.trim(), control).map(Some),
            Order::Open(run) => {
                *self = Self {
                    bench: Some(Bench::open(station, run, None)?),
                    ..Self::default()
                }
            }
            Order::Close => *self = Self::default(),
            Order::Reload if self.bench.is_some() => return self.reload(station, control),
            Order::Reload => {}
            Order::FindRepairs => {
                self.repairs =
                    Some(station.repairs(self.bench()?.run.summary.id, None, None, control)?)
            }
            Order::Repair(index) => {
                let repairs = self.repairs.take();
                let Some((repairs, proposal)) = repairs
                    .as_ref()
                    .and_then(|repairs| Some((repairs, repairs.proposals.get(index)?)))
                else {
                    refuse!("there is no repair to accept")
                };
                station.repair(repairs, proposal, "")?;
                self.bench()?.reload(station, Some(repairs.set))?;
                return Ok(Some(Signal::Attention(format!(
                    "The list has a new revision. {}",
                    proposal.changes.join(" ")
                ))));
            }
        }
        Ok(None)
    }

    /// Offers repairs if the set in hand has lost a lens, and warns if it has changed under the operator's hands.
    fn reload(&mut self, station: &Station, control: &Control) -> Result<Option<Signal>> {
        let bench = self.bench()?;
        let (number, begun) = (bench.number(), bench.scanned.contains(&true));
        bench.reload(station, None)?;
        let (run, reset) = (
            bench.run.summary.id,
            begun && !bench.scanned.contains(&true),
        );
        let broken: Vec<_> = bench
            .run
            .sets
            .iter()
            .filter(|set| !set.missing.is_empty())
            .map(|set| set.number)
            .collect();
        match self
            .repairs
            .as_ref()
            .map(|repairs| repairs.set)
            .or(number)
            .filter(|set| broken.contains(set))
        {
            Some(set) if self.repairs.is_none() => {
                self.repairs = Some(station.repairs(run, Some(set), None, control)?);
                Ok(Some(Signal::Attention(format!(
                    "Put set {set} aside until it is repaired."
                ))))
            }
            Some(_) => Ok(None),
            None => {
                self.repairs = None;
                Ok(reset.then(|| {
                    Signal::Attention(
                        "The set in hand was changed at another station. Start again with the set shown.".into(),
                    )
                }))
            }
        }
    }

    fn scan(&mut self, station: &Station, text: &str, control: &Control) -> Result<Signal> {
        let (command, dropped) = (text.to_uppercase(), std::mem::take(&mut self.dropped_next));
        if let Some(run) = command
            .strip_prefix(commands::RUN)
            .and_then(|number| number.parse().ok())
        {
            self.carry_out(station, Order::Open(run), control)?;
            return Ok(Signal::Fine(format!("Run {run} is open.")));
        }
        let (run, product) = self
            .bench()
            .map(|bench| (bench.run.summary.id, bench.run.summary.product.clone()))?;
        Ok(match command.as_str() {
            commands::ACCEPT if self.repairs.is_none() => {
                self.carry_out(station, Order::FindRepairs, control)?;
                Signal::Attention("Scan it again to accept the first repair.".into())
            }
            commands::ACCEPT => self
                .carry_out(station, Order::Repair(0), control)?
                .unwrap_or(Signal::Fine(String::new())),
            commands::SKIP | commands::UNDO if dropped => {
                Signal::Fine("Nothing was scrapped.".into())
            }
            commands::SKIP if self.repairs.take().is_some() => {
                Signal::Attention("The repair is left for later.".into())
            }
            commands::SKIP => {
                self.bench()?.skip();
                Signal::Attention("Skipped. The set comes round again at the end.".into())
            }
            commands::UNDO => self.undo(station, run)?,
            commands::DROPPED => {
                self.dropped_next = true;
                Signal::Attention(
                    "Now scan the dropped lens, or its barcode on the list. It will be scrapped."
                        .into(),
                )
            }
            _ if dropped => {
                let bench = self.bench()?;
                let name = match (bench.positions_of(text).as_slice(), bench.current) {
                    (&[position], Some(set)) => bench
                        .run
                        .plan
                        .problem
                        .name(position, bench.run.plan.solution.sets[set][position].lens)
                        .to_string(),
                    _ => text.into(),
                };
                let lens = station.find_lens(&name, Some(&product))?;
                station.change_lens(lens.id, LensAction::Scrap, "Dropped")?;
                self.bench()?.reload(station, None)?;
                self.repairs = lens
                    .set
                    .filter(|(own, _)| *own == run)
                    .map(|(_, set)| station.repairs(run, Some(set), None, control))
                    .transpose()?;
                Signal::Attention(format!("{} is scrapped.", lens.serial))
            }
            _ if self.repairs.is_some() => {
                refuse!("accept a repair, or skip it, before scanning lenses")
            }
            _ => match self.bench()?.scan(station, text)? {
                Scan::Right(_) => Signal::Fine(format!("{text} is right.")),
                Scan::Again(_) => Signal::Attention(format!("{text} is already scanned.")),
                Scan::Wrong(warning) => Signal::Wrong(warning),
                Scan::Assembled(set) => {
                    self.last_built = Some(set);
                    Signal::Fine(format!("Set {set} is assembled."))
                }
            },
        })
    }

    /// Takes back the scans of the set in hand, or else the last set built here.
    fn undo(&mut self, station: &Station, run: RunId) -> Result<Signal> {
        let bench = self.bench()?;
        if bench.scanned.contains(&true) {
            bench.scanned.fill(false);
            return Ok(Signal::Attention(
                "The scans of this set are cleared.".into(),
            ));
        }
        let Some(set) = self.last_built.take() else {
            refuse!("there is nothing to undo")
        };
        station.undo_assembly(run, set, "Undone by the operator's scan")?;
        self.bench()?.reload(station, Some(set))?;
        Ok(Signal::Attention(format!(
            "Set {set} is no longer marked as assembled."
        )))
    }
}
