//! Dividing lenses into sets. Start reading at `solve.rs`.
//!
//! | Part | Job |
//! |---|---|
//! | `options.rs`, `rules.rs` | what a run asks for, and its rules resolved to lenses |
//! | `instance/` | the lenses as vectors that add up to a set's deviations |
//! | `pair_costs/` | two positions as the costs of an [`assignment`](crate::assignment) |
//! | `solvers/` | from an instance to sets and a bound |
//! | `explain.rs`, `outcome/` | what limits the result, and all that is known about it |
//! | `preview/`, `alternatives/` | advice before a solve, and after it |
//! | `repair.rs`, `matrix.rs` | filling a gap in a released list; pairing from a table of costs |

mod alternatives;
mod explain;
mod instance;
pub mod matrix;
mod options;
mod outcome;
mod pair_costs;
mod preview;
pub mod repair;
mod rules;
mod solve;
mod solvers;

pub use alternatives::{MethodResult, compare_methods, more_by_yield};
pub use options::{MOST_THREADS, Options};
pub use outcome::{Edit, Outcome, Solution};
pub use preview::{OutOfReach, misfits, out_of_reach};
pub use rules::{check_rules, file_order};
pub use solve::solve;

#[cfg_attr(not(feature = "window"), expect(unused_imports))]
pub use {
    alternatives::{TradeOffPoint, trade_off},
    outcome::Ending,
    preview::{Forecast, Mend, Scatter, forecast},
};

#[cfg(test)]
mod tests;
