//! What the search makes least, and how it steers towards that: one strategy for each family of
//! objectives.

mod counting;
mod extremes;
mod goal;
mod squares;

pub use counting::Counting;
pub use goal::{Goal, Schedule, Stage, Walk};

use super::task::SearchTask;
use crate::model::Objective;
use extremes::Extremes;
use squares::Squares;

/// The objective's goal.
pub fn of(objective: Objective, task: &SearchTask) -> Box<dyn Goal> {
    match objective {
        Objective::Minimax => Box::new(Extremes::worst(task)),
        Objective::Balanced => Box::new(Extremes::spread(task)),
        Objective::Rms => Box::new(Squares::of_all(task)),
        Objective::Parametric => Box::new(Squares::of_largest_group(task)),
        Objective::Yield => Box::new(Counting::new(task)),
    }
}
