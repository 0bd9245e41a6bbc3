//! Two positions of an instance as the [`Costs`](crate::assignment::Costs) of an assignment.
//!
//! `costs.rs` gives a pair's exact cost, at its best angles. All the rest is about lower bounds on
//! those costs, which spare the solvers most of them.

mod axes;
mod costs;
mod floats;
mod groups;
mod integers;
pub mod lower_bounds;
mod measure;

pub use axes::Axes;
pub use costs::PairCosts;
pub use groups::GroupSquares;
pub use measure::Measure;
