//! A list of sets, and what is known about it.

mod limiting;
mod notes;

use serde::{Deserialize, Serialize};

pub use limiting::Limiting;
pub use notes::{Edit, Ending, Haste};

use crate::assignment::TriedWeights;
use crate::model::text::{count, figure};
use crate::model::{Figures, Objective, Problem, Set};

/// The sets are in the order of their first lenses, and numbered as in the problem.
#[derive(Clone, Debug)]
pub struct Solution {
    pub sets: Vec<Set>,
    pub outcome: Outcome,
}

/// What is known about a list of sets.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Outcome {
    /// Recomputed from the measurements.
    pub value: f64,
    /// No result is better than this: a lower bound, or for yield an upper bound.
    pub bound: f64,
    pub optimal: bool,
    pub seconds: f64,
    pub threads: usize,
    /// The counts that repeat the solve; see [`Options::work`](super::Options::work).
    pub work: Vec<u64>,
    pub figures: Figures,
    /// The same number of sets, built in file order.
    pub file_order: Figures,
    pub limiting: Option<Limiting>,
    /// The sets in spec that yield has been seen to reach, if they are more.
    pub in_spec_by_yield: Option<usize>,
    /// The weights tried by the weight search, each with its F.
    pub weight_trials: Vec<TriedWeights>,
    /// Remarks on how the result came about.
    pub notes: Vec<String>,
}

impl Outcome {
    /// The distance between value and bound, as a share of the larger.
    pub fn gap(&self) -> f64 {
        let larger = self.value.abs().max(self.bound.abs());
        (self.value - self.bound).abs() / larger.max(f64::MIN_POSITIVE)
    }

    /// One sentence on what is proved.
    pub fn verdict(&self) -> String {
        if self.optimal {
            return "Proved optimal.".into();
        }
        // All that a changed list's yield is bounded by is its own length.
        if self.is_edited() && self.bound == self.figures.sets as f64 {
            return "Not proved optimal.".into();
        }
        if self.bound == 0.0 {
            return "Not proved optimal, and no bound above zero is known (gap 100%).".into();
        }
        let bound = figure(self.bound);
        let gap = figure(100.0 * self.gap());
        format!("Not proved optimal: no result can be better than {bound} (gap {gap}%).")
    }

    pub fn is_edited(&self) -> bool {
        self.notes.iter().any(|note| Edit::is_told_by(note))
    }

    #[cfg_attr(not(feature = "window"), expect(dead_code))]
    pub fn has_ended_by(&self, ending: Ending) -> bool {
        self.notes.iter().any(|note| note == ending.note())
    }

    /// The notes that do more than tell how the list came about.
    #[cfg_attr(not(feature = "window"), expect(dead_code))]
    pub fn doubts(&self) -> impl Iterator<Item = &String> {
        let is_story = |note: &str| Edit::is_told_by(note) || Ending::is_told_by(note);
        self.notes.iter().filter(move |note| !is_story(note))
    }

    /// Says so if yield would give more good sets.
    pub fn yield_advice(&self) -> Option<String> {
        let more = count(self.in_spec_by_yield?, "set");
        Some(format!(
            "Yield can bring {more} into spec, where this list has {}. It leaves the other lenses over.",
            self.figures.in_spec
        ))
    }

    /// The outcome of sets that were changed after solving. Only the bound carries over.
    pub fn edited(
        &self,
        problem: &Problem,
        objective: Objective,
        sets: &[Set],
        edit: Edit,
    ) -> Self {
        self.recomputed(problem, objective, sets, edit.note())
    }

    /// The outcome with the figures that `sets` have, and a `note` on why these are new.
    pub fn recomputed(
        &self,
        problem: &Problem,
        objective: Objective,
        sets: &[Set],
        note: &str,
    ) -> Self {
        let figures = problem.figures(sets);
        let mut notes = self.notes.clone();
        if !notes.iter().any(|earlier| earlier == note) {
            notes.push(note.into());
        }
        let value = figures.value(objective);
        Self {
            value,
            optimal: false,
            figures,
            limiting: None,
            in_spec_by_yield: None,
            notes,
            ..self.clone()
        }
    }

    /// Replaces the bound by the trivial one, for sets drawn from other lenses than it was proved
    /// for.
    pub fn forget_bound(&mut self, objective: Objective) {
        self.bound = if objective.is_maximised() {
            self.figures.sets as f64
        } else {
            0.0
        };
    }
}
