//! What the search makes least, and how it steers towards that: one strategy for each family of objectives.

mod counting;
mod extremes;
mod squares;

pub use counting::Counting;

use super::Task;
use super::layout::Layout;
use super::rematch::Aim;
use super::tuning::Settings;
use crate::model::{Objective, Set};
use extremes::Extremes;
use squares::Squares;

/// A value in `f32` that is within this factor of the bound may have reached it.
const NEARLY: f64 = 1.0001;

/// One thread's list, and how it has fared. Values are in the search's units, and lower is better.
#[derive(Clone)]
pub struct Chain {
    pub layout: Layout,
    /// The least value of a list that keeps the rules.
    pub record: f32,
    /// A running average of the value.
    pub standing: f32,
    /// The moves since the list was last replaced.
    pub moves: usize,
}

impl Chain {
    /// The running `average` after a move that gave `new`. It follows faster while the list is young.
    pub fn follow(&self, average: f32, new: f32) -> f32 {
        const YOUNG: usize = 50;
        let pace = match self.moves {
            0 => return new,
            moves if moves < YOUNG => 0.5,
            _ => 0.02,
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
    pub const PLAIN: Self = Self {
        stages: 40,
        last_cycles: 1,
        passes_messages: false,
        hurries_if_stuck: false,
    };
}

pub trait Goal: Send + Sync {
    fn copy(&self) -> Box<dyn Goal>;

    fn schedule(&self) -> Schedule {
        Schedule::PLAIN
    }

    /// The value that a list has about when it reaches the objective's `bound`.
    fn near(&self, task: &Task, bound: f64) -> f64;

    fn begin_stage(&mut self, _task: &Task, _chain: &mut Chain, _stage: Stage) {}

    /// Comes after the sums have been added up anew.
    fn refresh(&mut self, _task: &Task, _chain: &Chain) {}

    /// Forgets which sets have been hard, as the list has been replaced.
    fn forget(&mut self) {}

    /// May move single lenses. True if that takes the place of the next re-matching.
    fn swap(
        &mut self,
        task: &Task,
        chain: &mut Chain,
        settings: &Settings,
        random: &mut fastrand::Rng,
    ) -> bool;

    /// What the next re-matching aims for.
    fn aim(&mut self, task: &Task, settings: &Settings) -> Aim<'_>;

    fn value(&mut self, task: &Task, chain: &Chain) -> f32;

    /// The list to hand in, and its value, given the estimate of [`Self::value`].
    fn listed(&self, _task: &Task, chain: &Chain, value: f32) -> (Vec<Set>, f32) {
        (chain.layout.sets(), value)
    }

    /// Learns from a move in which the sets in `slots` took part.
    fn reweigh(&mut self, task: &Task, chain: &mut Chain, settings: &Settings, slots: &[usize]);
}

pub fn of(objective: Objective, task: &Task) -> Box<dyn Goal> {
    match objective {
        Objective::Minimax => Box::new(Extremes::worst(task)),
        Objective::Balanced => Box::new(Extremes::spread(task)),
        Objective::Rms => Box::new(Squares::of_all(task)),
        Objective::Parametric => Box::new(Squares::of_largest_group(task)),
        Objective::Yield => Box::new(Counting::new(task)),
    }
}
