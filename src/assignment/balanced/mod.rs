//! Balanced assignment: every pair spans an interval, and the chosen pairs are to fit the narrowest
//! window.
//!
//! Martello's sliding window, extended from points to intervals. The window's top only rises and
//! its bottom only rises, each move being one warm bottleneck solve, and windows that cannot beat
//! the best are jumped over.

mod gated;
pub mod windows;

use super::bottleneck;
use super::costs::Costs;
use super::problem::{Assignment, Demand, Pair, Shortage};
use super::shortlists::Shortlists;
use crate::control::Meter;
use gated::Gated;

/// A start that loses more pairs than this is a poor one.
const MOST_LOST_PAIRS: usize = 32;

/// One rim of every pair's interval, measured outwards: the top, or minus the bottom.
#[derive(Clone, Copy)]
pub struct Rim<'a> {
    pub costs: &'a dyn Costs,
    /// The window reaches at least this far in any case.
    pub at_least: f64,
}

impl<'a> Rim<'a> {
    /// For a window that need reach no further than its pairs.
    pub fn of(costs: &'a dyn Costs) -> Self {
        Self {
            costs,
            at_least: f64::MIN,
        }
    }

    /// How far out the window must reach to hold the pairs.
    fn reach(&self, pairs: &[Pair]) -> f64 {
        self.costs.largest(pairs).max(self.at_least)
    }

    /// The least reach of this rim among the pairs whose `other` rim stays within `limit`.
    fn tighten(
        &self,
        other: Rim,
        limit: f64,
        demand: &Demand,
        start: &[Pair],
        meter: &mut Meter,
    ) -> Result<Assignment, Shortage> {
        let gated = Gated {
            costs: self.costs,
            gate: other.costs,
            limit,
        };
        let costs: &dyn Costs = if limit == f64::INFINITY {
            self.costs
        } else {
            &gated
        };
        // A good start needs few searches, and reading every row first would cost more than those.
        let is_lost = |pair: &&Pair| costs.cost_of(**pair) > self.at_least;
        let is_poor =
            start.is_empty() || start.iter().filter(is_lost).nth(MOST_LOST_PAIRS).is_some();
        let lists = if is_poor {
            Shortlists::build(costs, meter)
        } else {
            Shortlists::empty(costs.rows(), costs.columns())
        };
        bottleneck::solve(costs, demand, &lists, self.at_least, start, meter)
    }
}

/// The value is the window's width. If time runs out, it is that of the best window so far.
pub fn solve(
    top: Rim,
    bottom: Rim,
    demand: &Demand,
    meter: &mut Meter,
) -> Result<Assignment, Shortage> {
    let width = |pairs: &[Pair]| top.reach(pairs) + bottom.reach(pairs);
    // `width` keeps the rims as they were given. In these copies, `at_least` rises to what every
    // window that is still to be tried must reach.
    let mut top = top;
    let mut bottom = bottom;

    let mut current = top.tighten(bottom, f64::INFINITY, demand, &[], meter)?;
    let mut best = Assignment {
        value: width(&current.pairs),
        pairs: current.pairs.clone(),
        bound: 0.0,
    };
    let mut best_bottom = bottom.tighten(top, f64::INFINITY, demand, &[], meter)?;
    bottom.at_least = best_bottom.bound;
    loop {
        top.at_least = current.bound;
        if top.at_least + bottom.at_least >= best.value {
            break;
        }
        let mut bottom_reach = bottom.reach(&current.pairs);
        if !meter.expired() && current.value + bottom_reach <= best.value {
            // Under this top, the bottom rises as far as it can.
            best_bottom = bottom.tighten(top, current.value, demand, &best_bottom.pairs, meter)?;
            if best_bottom.value <= bottom_reach {
                bottom_reach = best_bottom.value;
                current.pairs.clone_from(&best_bottom.pairs);
            }
            best.value = width(&current.pairs);
            best.pairs.clone_from(&current.pairs);
            meter.improved(best.value);
        }
        if meter.expired() {
            best.bound = (top.at_least + bottom.at_least).clamp(0.0, best.value);
            return Ok(best);
        }
        // The next top is no lower, so a narrower window needs a bottom that is higher than both.
        let to_beat_best = (best.value - current.value).next_up();
        let limit = bottom_reach.next_down().min(to_beat_best);
        match top.tighten(bottom, limit, demand, &current.pairs, meter) {
            Ok(next) => current = next,
            Err(_) => break,
        }
    }
    best.bound = best.value;
    Ok(best)
}
