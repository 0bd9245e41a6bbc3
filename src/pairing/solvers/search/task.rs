//! What all of a search's workers share, and none changes.

use super::columns::WholePositions;
use super::scaled::Scaled;
use super::tuning::Tuning;
use crate::model::{Objective, Set};
use crate::pairing::instance::{Instance, Rank};

/// The instance, made ready for the search.
pub struct SearchTask<'a> {
    pub instance: &'a Instance<'a>,
    pub scaled: Scaled,
    pub tuning: Tuning,
    pub whole: WholePositions,
    /// The objective that ranks lists.
    pub objective: Objective,
    /// The search is done when the value reaches this; or the sets in spec, if it `counts_sets`.
    pub bound: f64,
    pub counts_sets: bool,
}

impl<'a> SearchTask<'a> {
    pub fn new(instance: &'a Instance<'a>, objective: Objective, bound: f64) -> Self {
        let scaled = Scaled::new(instance, objective);
        Self {
            instance,
            tuning: Tuning::new(instance.set_count, scaled.limited()),
            scaled,
            whole: WholePositions::new(instance.sides.len()),
            objective,
            bound,
            counts_sets: objective == Objective::Yield,
        }
    }

    pub fn rank(&self, sets: &[Set]) -> Rank {
        self.instance.rank(self.objective, sets)
    }

    pub fn is_done(&self, rank: &Rank) -> bool {
        if self.counts_sets {
            rank.in_spec as f64 >= self.bound
        } else {
            self.objective.reaches(rank.value, self.bound)
        }
    }

    pub fn moves_of_descent(&self) -> usize {
        self.tuning.descent_moves * self.instance.sides.len()
    }
}
