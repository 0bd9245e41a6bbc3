//! Minimax assignment: the least worst cost; among equals, the most pairs within a limit; and then
//! the least total.
//!
//! 1. [`bottleneck`] finds the least worst cost, and proves it. That becomes the *ceiling*.
//! 2. `tie_breaks.rs` solves a sum assignment under the ceiling, in which each pair beyond the
//!    limit pays a surcharge (`surcharged.rs`).
//! 3. `fewest.rs` proves that no assignment has fewer such pairs. Until it does, the surcharge
//!    grows, at most until one surcharge outweighs any total, which is a proof too.
//!
//! If time runs out after the first step, the value is still proved. `sum_first.rs` is a published
//! method that reaches the same result in another order.

mod fewest;
pub mod sum_first;
mod surcharged;
mod tie_breaks;

use super::bottleneck;
use super::costs::Costs;
use super::problem::{Assignment, Demand, Pair, Shortage};
use super::shortlists::Shortlists;
use crate::control::Meter;

/// From so many pairs on, minimax's tie-breaks may outlast the time limit.
const PAIRS_FOR_LONG_TIE_BREAKS: usize = 1 << 23;

/// The two costs that matter to minimax besides the pairs' own.
#[derive(Clone, Copy)]
pub struct Marks {
    /// The worst cost counts as at least this, as when some pairs are given already.
    pub at_least: f64,
    /// As many pairs as possible are to cost at most this. If it is finite, no cost may be
    /// negative.
    pub limit: f64,
}

impl Marks {
    /// Only the worst cost and the total count.
    pub const NONE: Self = Self {
        at_least: f64::MIN,
        limit: f64::INFINITY,
    };
}

/// The pairs of `start` are kept where they fit, which saves time if they are good.
pub fn solve(
    costs: &dyn Costs,
    demand: &Demand,
    marks: Marks,
    start: &[Pair],
    meter: &mut Meter,
) -> Result<Assignment, Shortage> {
    let Marks { at_least, limit } = marks;
    let lists = Shortlists::build(costs, meter);
    let mut found = bottleneck::solve(costs, demand, &lists, at_least, start, meter)?;
    meter.improved(found.value);
    if !found.is_proved() {
        return Ok(found);
    }
    // The tie-breaks may run out of time, and the assignment so far may have very few pairs within
    // the limit. So one with many is found first.
    if found.value > limit && costs.rows() * costs.columns() >= PAIRS_FOR_LONG_TIE_BREAKS {
        let sketch = bottleneck::with_many_within(costs, demand, &lists, &found, limit, meter);
        found.pairs = sketch.unwrap_or(found.pairs);
    }
    let settled = tie_breaks::solve(costs, demand, lists, limit, found.value, meter);
    found.pairs = settled.unwrap_or(found.pairs);
    Ok(found)
}
