//! Tracing, verifying, repeating and backing up.

use std::path::{Path, PathBuf};

use super::building::lenses_named;
use super::{Station, runs};
use crate::control::Control;
use crate::error::{Error, Result, invalid, refuse};
use crate::export::{self, Audit};
use crate::inventory::{self, Inventory, Pool, Snapshot};
use crate::model::text::{count, figure, listing};
use crate::pairing::{self, Options, Outcome};
use crate::records::{Event, PROGRAM, RunId, Trace};

#[derive(Clone, Debug)]
pub struct Verification {
    pub head: Event,
    pub runs: usize,
    pub faults: Vec<String>,
}

impl Verification {
    pub fn describe(&self) -> String {
        match self.faults.len() {
            0 => format!(
                "The file, its log of {} and the scores of {} all agree.",
                count(self.head.id as usize, "event"),
                count(self.runs, "released run")
            ),
            faults => format!("Verification failed, with {}.", count(faults, "fault")),
        }
    }
}

/// A past run, solved again.
#[derive(Clone, Debug)]
pub struct Repetition {
    pub stored: Outcome,
    pub again: Outcome,
    /// How many of the sets first listed came out again, and how many there were.
    pub same_sets: usize,
    pub sets: usize,
    /// The program that made the run, if it is not this one.
    pub other_program: Option<String>,
}

impl Repetition {
    pub fn is_identical(&self) -> bool {
        self.same_sets == self.sets && self.sets == self.again.figures.sets
    }

    pub fn describe(&self) -> String {
        if self.is_identical() {
            return format!(
                "Solving again gave the same {} and the same value, {}.",
                count(self.sets, "set"),
                figure(self.again.value)
            );
        }
        let program = self
            .other_program
            .iter()
            .map(|program| format!("The run was made by {program}."));
        let causes: Vec<_> = self.stored.notes.iter().cloned().chain(program).collect();
        format!(
            "Solving again gave {} of the {} and a value of {}, against {} stored. {}",
            self.same_sets,
            count(self.sets, "stored set"),
            figure(self.again.value),
            figure(self.stored.value),
            causes.join(" ")
        )
    }
}

/// Where the scores that a run has listed differ from what its measurements give.
fn score_faults(inventory: &Snapshot, id: RunId) -> Result<Vec<String>> {
    let stored = inventory.run_sets(id)?;
    let problem = runs::problem(inventory, id, &stored, true)?;
    let check = |((listed, _), set): (&runs::StoredSet, crate::model::Set)| {
        let score = problem.score(&set).score;
        let lenses = || {
            listing(
                set.iter()
                    .enumerate()
                    .map(|(position, pick)| problem.name(position, pick.lens)),
            )
        };
        ((score - listed.stored_score).abs() > 1e-9 * score.max(1e-3)).then(|| {
            format!(
                "set {} of run {id} ({}) is listed with score {}, but its measurements give {score}",
                listed.number,
                lenses(),
                listed.stored_score
            )
        })
    };
    Ok(stored
        .iter()
        .zip(runs::picks(&problem, &stored)?)
        .filter_map(check)
        .collect())
}

impl Station {
    /// Every lens that `SERIAL` or `POSITION:SERIAL` could mean.
    pub fn trace(&self, serial: &str, product: Option<&str>) -> Result<Vec<Trace>> {
        let traces: Vec<_> = self.read(|inventory| {
            lenses_named(inventory, serial, product)?
                .into_iter()
                .map(|lens| inventory.trace(lens))
                .collect()
        })?;
        if traces.is_empty() {
            refuse!("there is no lens with the serial {}", serial.trim());
        }
        Ok(traces)
    }

    /// The newest `limit` events, of one run or of all.
    pub fn events(&self, run: Option<RunId>, limit: usize) -> Result<Vec<Event>> {
        self.read(|inventory| inventory.events(run, limit))
    }

    /// `printed_head` is the start of a hash from a printed list, which must be in the log.
    pub fn verify(&self, printed_head: Option<&str>, control: &Control) -> Result<Verification> {
        if printed_head.is_some_and(|head| head.len() < 8) {
            invalid!("give at least the first 8 characters of the log head");
        }
        self.read(|inventory| {
            let mut faults = inventory.faults(control)?;
            if let Some(head) = printed_head && inventory.event_with_hash(head)?.is_none() {
                faults.push(format!("no event has the hash {head}: the log was cut short or rewritten, or the list is from another inventory"));
            }
            control.begin("Checking released scores");
            let released = inventory.released_runs()?;
            for (index, id) in released.iter().enumerate() {
                control.checkpoint(index, released.len())?;
                faults.extend(score_faults(inventory, *id).unwrap_or_else(|error| vec![format!("run {id} cannot be scored: {error}")]));
            }
            Ok(Verification { head: inventory.head()?, runs: released.len(), faults })
        })
    }

    /// Solves a run again with its own measurements, definition, rules, seed and amount of work.
    pub fn repeat(&self, id: RunId, control: &Control) -> Result<Repetition> {
        let (summary, stored, problem, first) = self.read(|inventory| {
            let (summary, mut sets) = (inventory.run_summary(id)?, inventory.run_sets(id)?);
            sets.retain(|(set, _)| set.revision == 1);
            let problem = runs::problem(inventory, id, &[], true)?;
            let first = runs::picks(&problem, &sets)?;
            Ok((
                summary,
                inventory.revisions(id)?.swap_remove(0).1,
                problem,
                first,
            ))
        })?;
        let options = Options {
            threads: Some(stored.threads),
            work: Some(stored.work.clone()),
            ..summary.options
        };
        let again = pairing::solve(&problem, &options, control)?;
        if control.stopped() {
            return Err(Error::Stopped);
        }
        let same_sets = first
            .iter()
            .filter(|set| again.sets.binary_search(set).is_ok())
            .count();
        Ok(Repetition {
            stored,
            again: again.outcome,
            same_sets,
            sets: first.len(),
            other_program: Some(summary.program).filter(|program| program != PROGRAM),
        })
    }

    pub fn export_audit_report(&self, id: RunId, path: &Path, control: &Control) -> Result<()> {
        if !path
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("html"))
        {
            invalid!(
                "{}: the name of an audit report must end in .html",
                path.display()
            );
        }
        let mut audit = self.read(|inventory| {
            let run = runs::load(inventory, id)?;
            let ranges = Pool::ranges(
                run.plan
                    .problem
                    .supplies
                    .iter()
                    .flat_map(|supply| &supply.lenses)
                    .map(|lens| lens.measurement),
            );
            let (definition, files, events) = (
                inventory.run_inputs(id)?.0,
                inventory.source_files(&ranges)?,
                inventory.events(Some(id), usize::MAX)?,
            );
            Ok(Audit {
                run,
                definition,
                files,
                events,
                allocations: inventory.allocations(id)?,
                faults: Vec::new(),
            })
        })?;
        audit.faults = self.verify(None, control)?.faults;
        self.save_file(path, export::audit_report(&audit).as_bytes())
    }

    /// Writes out an imported file, byte for byte.
    pub fn export_source(&self, hash: &str, path: &Path) -> Result<()> {
        match self
            .read(|inventory| inventory.source_bytes(hash))?
            .filter(|_| hash.len() >= 8)
        {
            Some(bytes) => self.save_file(path, &bytes),
            None => refuse!(
                "no stored file has a SHA-256 that starts with {hash}; give at least 8 characters"
            ),
        }
    }

    pub fn backup(&self, target: &Path) -> Result<()> {
        self.require_inventory()?;
        Inventory::open(&self.path)?.backup(target)
    }

    /// Replaces the inventory with a backup that verifies. The old file is kept under the name returned.
    pub fn restore(&self, backup: &Path, control: &Control) -> Result<Option<PathBuf>> {
        let from = Self {
            path: backup.into(),
            ..self.clone()
        };
        from.require_inventory()?;
        let faults = from.verify(None, control)?.faults;
        if !faults.is_empty() {
            refuse!(
                "{} does not verify, so it was not restored: {}",
                backup.display(),
                listing(faults)
            );
        }
        inventory::restore(&Inventory::open(backup)?, &self.path)
    }
}
