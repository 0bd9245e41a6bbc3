//! Checking the inventory against its log, and a run against its measurements and its solver.

use crate::control::Control;
use crate::error::{Error, Result, invalid};
use crate::inventory::Snapshot;
use crate::model::ids::RunId;
use crate::model::text::{count, figure};
use crate::pairing::{self, Options, Outcome};
use crate::records::{Event, PROGRAM};
use crate::workflow::runs::{scores, stored};
use crate::workflow::station::Station;
use crate::workflow::stock::meanings;

/// A hash may be given by its start, if that has so many characters.
pub const SHORTEST_HASH: usize = 8;

/// What checking an inventory has found.
#[derive(Clone, Debug)]
pub struct Verification {
    pub head: Event,
    pub events: usize,
    pub runs: usize,
    pub faults: Vec<String>,
    /// Runs that are stored rightly, but were solved from values that had been misunderstood.
    pub warnings: Vec<String>,
}

impl Verification {
    fn check_run(&mut self, inventory: &Snapshot, run: RunId) -> Result<()> {
        let first_revision = 1;
        self.faults
            .extend(scores::faults(inventory, run, first_revision)?);
        self.warnings.extend(corrected_since(inventory, run)?);
        Ok(())
    }

    pub fn describe(&self) -> String {
        match self.faults.len() {
            0 => format!(
                "The file, its log of {} and the scores of {} all agree.",
                count(self.events, "event"),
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

/// Scores every run that was ever released again. The file and its log are not looked at.
pub fn check_runs(inventory: &Snapshot, control: &Control) -> Result<Verification> {
    control.begin("Checking released scores");
    let released = inventory.released_runs()?;
    let mut found = Verification {
        head: inventory.head()?,
        events: inventory.newest_event()?.id.0 as usize,
        runs: released.len(),
        faults: Vec::new(),
        warnings: Vec::new(),
    };

    for (index, id) in released.into_iter().enumerate() {
        control.checkpoint(index, found.runs)?;
        if let Err(error) = found.check_run(inventory, id) {
            found
                .faults
                .push(format!("run {id} cannot be scored: {error}"));
        }
    }
    Ok(found)
}

/// Says so if the run rests on a meaning that has been corrected.
fn corrected_since(inventory: &Snapshot, run: RunId) -> Result<Option<String>> {
    let Some(cause) = meanings::outdated(inventory, run, &inventory.basis(run)?)? else {
        return Ok(None);
    };
    let revision = inventory.run_summary(run)?.revision;
    Ok(Some(format!(
        "{cause}; the scores of its revision {revision} stand as listed, but are not to be trusted"
    )))
}

impl Station {
    /// `printed_head` is the start of a hash from a printed list, which must be in the log.
    pub fn verify(&self, printed_head: Option<&str>, control: &Control) -> Result<Verification> {
        if printed_head.is_some_and(|head| head.len() < SHORTEST_HASH) {
            invalid!("give at least the first {SHORTEST_HASH} characters of the log head");
        }
        self.read(|inventory| {
            let mut faults = inventory.faults(control)?;
            if let Some(head) = printed_head
                && inventory.event_with_hash(head)?.is_none()
            {
                faults.push(format!(
                    "no event has the hash {head}: the log was cut short or rewritten, or the \
                     list is from another inventory"
                ));
            }
            let mut found = check_runs(inventory, control)?;
            found.faults.splice(..0, faults);
            Ok(found)
        })
    }

    /// Solves a run again with its own measurements, definition, rules, seed and amount of work.
    pub fn repeat(&self, id: RunId, control: &Control) -> Result<Repetition> {
        let (summary, stored, problem, first_list) = self.read(|inventory| {
            let summary = inventory.run_summary(id)?;
            let mut sets = inventory.run_sets(id)?;
            sets.retain(|set| set.listed.revision == 1);
            let problem = stored::problem(inventory, id, &[])?;
            let first_list = stored::picks(&problem, &sets)?;
            let outcome = inventory.revisions(id)?.swap_remove(0).outcome;
            Ok((summary, outcome, problem, first_list))
        })?;
        let other_program = Some(summary.program).filter(|program| program != PROGRAM);
        let options = Options {
            threads: Some(stored.threads),
            // Another program's solvers count other steps, so its run gets its time limit again.
            work: other_program.is_none().then(|| stored.work.clone()),
            ..summary.options
        };
        let again = pairing::solve(&problem, &options, control)?;
        if control.stopped() {
            return Err(Error::Stopped);
        }
        let same_sets = first_list
            .iter()
            .filter(|set| again.sets.binary_search(set).is_ok())
            .count();
        Ok(Repetition {
            stored,
            again: again.outcome,
            same_sets,
            sets: first_list.len(),
            other_program,
        })
    }
}
