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
    /// The round, the best value and the best bound, whenever one of the two has moved.
    pub history: Vec<[f64; 3]>,
}

impl Allocation {
    /// Adds to the history if the value or the bound has moved.
    pub(super) fn note_round(&mut self) {
        /// A bound that falls by less than this share has not moved.
        const NEGLIGIBLE: f64 = 1e-6;
        let has_moved = |&[_, value, bound]: &[f64; 3]| {
            value != self.value || bound > self.bound + NEGLIGIBLE * self.bound.abs()
        };
        if self.history.last().is_none_or(has_moved) {
            self.history
                .push([self.rounds as f64, self.value, self.bound]);
        }
    }
}
