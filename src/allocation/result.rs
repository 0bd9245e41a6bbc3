//! An allocation, and how it came about.

use serde::{Deserialize, Serialize};

use crate::model::AllocationMethod;

/// While a method runs, this holds its best so far.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Allocation {
    pub method: AllocationMethod,
    /// Each good's agent.
    pub placed: Vec<Option<usize>>,
    pub value: f64,
    /// No allocation is worth more. Rounded down when all values are whole.
    pub bound: f64,
    pub optimal: bool,
    pub seconds: f64,
    /// How often all knapsacks were solved.
    pub rounds: usize,
    /// Those that the agents of a protocol have sent.
    pub messages: usize,
    /// An entry whenever the value or the bound has moved.
    pub history: Vec<Milestone>,
}

/// The best value and bound after some round. It is stored as a list of the three.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(from = "[f64; 3]", into = "[f64; 3]")]
pub struct Milestone {
    pub round: usize,
    pub value: f64,
    pub bound: f64,
}

impl From<[f64; 3]> for Milestone {
    fn from([round, value, bound]: [f64; 3]) -> Self {
        let round = round as usize;
        Self {
            round,
            value,
            bound,
        }
    }
}

impl From<Milestone> for [f64; 3] {
    fn from(milestone: Milestone) -> Self {
        [milestone.round as f64, milestone.value, milestone.bound]
    }
}

impl Allocation {
    /// Adds to the history if the value or the bound has moved.
    pub(super) fn note_round(&mut self) {
        /// A bound that falls by less than this share has not moved.
        const NEGLIGIBLE: f64 = 1e-6;
        let has_moved = |&Milestone { value, bound, .. }: &Milestone| {
            value != self.value || bound > self.bound + NEGLIGIBLE * self.bound.abs()
        };
        if self.history.last().is_none_or(has_moved) {
            self.add_milestone();
        }
    }

    pub(super) fn add_milestone(&mut self) {
        self.history.push(Milestone {
            round: self.rounds,
            value: self.value,
            bound: self.bound,
        });
    }
}
