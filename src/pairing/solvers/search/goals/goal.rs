//! What a worker asks of its goal.

use crate::model::Set;
use crate::pairing::solvers::search::lineup::Lineup;
use crate::pairing::solvers::search::moves::Aim;
use crate::pairing::solvers::search::task::SearchTask;
use crate::pairing::solvers::search::tuning::{Conditions, Tuning};

/// A value in `f32` that is within this factor of the bound may have reached it.
pub const NEARLY: f64 = 1.0001;

/// One thread's list, and how it has fared. Values are in the search's units, and lower is better.
#[derive(Clone)]
pub struct Walk {
    pub lineup: Lineup,
    /// The least value of a list that keeps the rules.
    pub record: f32,
    /// A running average of the value.
    pub standing: f32,
    /// The moves since the list was last replaced.
    pub moves: usize,
}

impl Walk {
    /// The running `average` after a move that gave `new`. It follows faster while the list is
    /// young.
    pub fn averaged(&self, average: f32, new: f32) -> f32 {
        const YOUNG: usize = 50;
        const YOUNG_PACE: f32 = 0.5;
        const LATER_PACE: f32 = 0.02;
        let pace = match self.moves {
            0 => return new,
            moves if moves < YOUNG => YOUNG_PACE,
            _ => LATER_PACE,
        };
        average + pace * (new - average)
    }
}

/// Where a stage lies in its cycle.
#[derive(Clone, Copy)]
pub struct Stage {
    pub number: usize,
    pub of: usize,
}

/// How a goal spends its time.
pub struct Schedule {
    /// Those of a cycle.
    pub stages: usize,
    /// The time after the early cycles is shared by so many.
    pub last_cycles: usize,
    /// Whether a cycle starts with message passing, where that suits the product.
    pub passes_messages: bool,
    /// Whether a value that is stuck leaves time for the tie-breaks.
    pub hurries_if_stuck: bool,
}

impl Schedule {
    /// One last cycle, and nothing besides the annealing.
    pub fn plain(tuning: &Tuning) -> Self {
        Self {
            stages: tuning.stages,
            last_cycles: 1,
            passes_messages: false,
            hurries_if_stuck: false,
        }
    }
}

/// Each worker has its own. A move calls `swap` or `aim`, then `value`, then `reweigh`.
pub trait Goal: Send + Sync {
    /// For another worker.
    fn copy(&self) -> Box<dyn Goal>;

    fn schedule(&self, tuning: &Tuning) -> Schedule {
        Schedule::plain(tuning)
    }

    /// A list whose value is above this has not reached the objective's `bound`, and so need not be
    /// ranked exactly to see whether the search is done.
    fn value_at_bound(&self, task: &SearchTask, bound: f64) -> f64;

    fn begin_stage(&mut self, _task: &SearchTask, _walk: &mut Walk, _stage: Stage) {}

    /// Comes after the sums have been added up anew.
    fn refresh(&mut self, _task: &SearchTask, _walk: &Walk) {}

    /// Forgets which sets have been hard, as the list has been replaced.
    fn forget(&mut self) {}

    /// May move single lenses. True if that takes the place of the next re-matching.
    fn swap(
        &mut self,
        task: &SearchTask,
        walk: &mut Walk,
        conditions: &Conditions,
        random: &mut fastrand::Rng,
    ) -> bool;

    /// What the next re-matching aims for.
    fn aim(&mut self, task: &SearchTask, conditions: &Conditions) -> Aim<'_>;

    /// The list's value as the search sees it. It may update the goal's running averages.
    fn value(&mut self, task: &SearchTask, walk: &Walk) -> f32;

    /// The list to hand in, and its value, given the estimate of [`Self::value`].
    fn listed(&self, _task: &SearchTask, walk: &Walk, value: f32) -> (Vec<Set>, f32) {
        (walk.lineup.sets(), value)
    }

    /// Learns from a move in which the sets in `slots` took part.
    fn reweigh(
        &mut self,
        task: &SearchTask,
        walk: &mut Walk,
        conditions: &Conditions,
        slots: &[usize],
    );
}
