//! The operator's bench: checks each scan against the set being built.

use super::Station;
use super::building::lenses_named;
use crate::error::{Result, refuse};
use crate::inventory::Entry;
use crate::model::{LensRef, RunState, SetState};
use crate::records::{Run, RunId};

#[derive(Clone, Debug)]
pub struct Bench {
    pub run: Run,
    /// The index of the set being built; `None` when no set can be.
    pub current: Option<usize>,
    /// For each position, whether its lens has been scanned.
    pub scanned: Vec<bool>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Scan {
    /// The lens of that position.
    Right(usize),
    Again(usize),
    /// The last right scan; the set of that number is now assembled.
    Assembled(usize),
    /// Says where the lens belongs.
    Wrong(String),
}

impl Bench {
    /// Starts at the set numbered `wanted`, or else at the first that can be built.
    pub fn open(station: &Station, id: RunId, wanted: Option<usize>) -> Result<Self> {
        let run = station.run(id)?;
        if matches!(run.summary.state, RunState::Draft | RunState::Cancelled) {
            refuse!(
                "run {id} is {}; only a released run can be built",
                if run.summary.state == RunState::Draft {
                    "a draft"
                } else {
                    "cancelled"
                }
            );
        }
        let mut bench = Self {
            scanned: vec![false; run.plan.problem.supplies.len()],
            current: None,
            run,
        };
        bench.go_to(wanted.unwrap_or(0));
        if let Some(wanted) = wanted.filter(|wanted| bench.number() != Some(*wanted)) {
            refuse!("set {wanted} of run {id} is not waiting to be built");
        }
        Ok(bench)
    }

    pub fn number(&self) -> Option<usize> {
        self.current.map(|index| self.run.sets[index].number)
    }

    /// Goes to the first buildable set from that number on, starting over at the end of the list.
    fn go_to(&mut self, number: usize) {
        let sets = &self.run.sets;
        let mut buildable = (0..sets.len()).filter(|index| {
            sets[*index].state == SetState::Open && sets[*index].missing.is_empty()
        });
        self.current = buildable
            .clone()
            .find(|index| sets[*index].number >= number)
            .or_else(|| buildable.next());
        self.scanned.fill(false);
    }

    pub fn skip(&mut self) {
        self.go_to(self.number().map_or(0, |number| number + 1));
    }

    /// Reads the run again. Scans are kept if their set has not changed.
    pub fn reload(&mut self, station: &Station, prefer: Option<usize>) -> Result<()> {
        let set_id = |bench: &Self| bench.current.map(|index| bench.run.sets[index].id);
        let (before, number, scanned) = (set_id(self), self.number(), self.scanned.clone());
        self.run = station.run(self.run.summary.id)?;
        self.go_to(prefer.or(number).unwrap_or(0));
        if set_id(self) == before {
            self.scanned = scanned;
        }
        Ok(())
    }

    /// The positions of the current set whose lens the text names.
    pub fn positions_of(&self, text: &str) -> Vec<usize> {
        let (problem, wanted) = (&self.run.plan.problem, LensRef::typed(text));
        let picks = self
            .current
            .iter()
            .flat_map(|index| self.run.plan.solution.sets[*index].iter().enumerate());
        picks
            .filter(|(p, pick)| {
                wanted.names(
                    &problem.supplies[*p].position,
                    &problem.lens(*p, pick.lens).serial,
                )
            })
            .map(|(p, _)| p)
            .collect()
    }

    pub fn scan(&mut self, station: &Station, text: &str) -> Result<Scan> {
        let id = self.run.summary.id;
        let Some(index) = self.current else {
            refuse!("run {id} has no set waiting to be built")
        };
        let (set_id, number) = (self.run.sets[index].id, self.run.sets[index].number);
        let positions = self.positions_of(text);
        let Some(&position) = positions
            .iter()
            .find(|position| !self.scanned[**position])
            .or(positions.first())
        else {
            return self
                .refuse_lens(station, text.trim(), number)
                .map(Scan::Wrong);
        };
        if std::mem::replace(&mut self.scanned[position], true) {
            return Ok(Scan::Again(position));
        } else if self.scanned.contains(&false) {
            return Ok(Scan::Right(position));
        }
        station
            .assemble(id, number, set_id)
            .inspect_err(|_| self.scanned[position] = false)?;
        self.reload(station, None)?;
        Ok(Scan::Assembled(number))
    }

    /// Says where the lens belongs, and logs the near miss.
    fn refuse_lens(&self, station: &Station, text: &str, number: usize) -> Result<String> {
        let (id, text) = (
            self.run.summary.id,
            text.chars().take(200).collect::<String>(),
        );
        let mut lenses = station.read(|inventory| lenses_named(inventory, &text, None))?;
        if lenses
            .iter()
            .any(|lens| lens.product == self.run.summary.product)
        {
            lenses.retain(|lens| lens.product == self.run.summary.product);
        }
        let place = |lens: &crate::records::Stocked| {
            let unlisted = if lens.set.is_none() {
                " and in no set"
            } else {
                ""
            };
            format!(
                "{} is {}{unlisted} ({}, position {}).",
                lens.serial,
                lens.whereabouts(),
                lens.product,
                lens.position
            )
        };
        let places = if lenses.is_empty() {
            format!("{text} is not in the inventory.")
        } else {
            lenses
                .iter()
                .take(3)
                .map(place)
                .collect::<Vec<_>>()
                .join(" ")
        };
        // The operator must get the warning even if the log cannot be written just now.
        _ = station.logged(|_| {
            Ok(Entry::new(
                "wrong scan",
                format!("Refused a scan for set {number} of run {id}: {places}"),
            )
            .of_run(id))
        });
        Ok(format!("Not for set {number}. {places}"))
    }
}
