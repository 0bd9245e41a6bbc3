//! Assignment on bare costs: each *row* gets a *column* of its own, and each such pair has a cost.
//! Nothing here knows of lenses.
//!
//! | Module | Makes least |
//! |---|---|
//! | [`sum`] | the total of the costs |
//! | [`bottleneck`] | the worst cost. It also finds the most pairs under a ceiling |
//! | [`minimax`] | the worst cost, with tie-breaks: the two above together |
//! | [`balanced`] | the width of a window that holds all costs |
//! | [`vector`] | the largest total, where a pair has several costs |
//!
//! No solver needs a cost matrix. Each works from a short list of columns for each row
//! (`shortlists/`), and looks at the others on demand: a vectorised lower *bound* in `f32` finds
//! the pairs that are worth a look, and the exact *cost* in `f64` decides. For huge problems, an
//! index (`sieve/`) finds them without a pass over the row.
//!
//! A *price* is what a column charges on top of a pair's cost: its dual variable in [`sum`]. It
//! rises while rows compete for the column. [`bottleneck`] has none.
//!
//! A solver whose [`Meter`](crate::control::Meter) runs out still returns a whole assignment, with
//! a true bound. Only a [`Shortage`] means that none exists.

pub mod balanced;
pub mod bottleneck;
mod costs;
mod matching;
pub mod minimax;
mod problem;
mod queue;
mod rounding;
mod shortlists;
mod sieve;
pub mod sum;
pub mod vector;

pub use costs::{Cached, Costs, Matrix, TwoTerms, fill_rows};
pub use problem::{Assignment, Demand, Pair, Shortage};
pub use rounding::{round_down, round_up};
pub use shortlists::Shortlists;
pub use sieve::{BLOCK, RoundedTerms, Sieve};
pub use vector::weights::TriedWeights;

#[cfg(test)]
mod tests;
