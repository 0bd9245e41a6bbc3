//! Balanced assignment: every pair spans an interval, and the chosen pairs are to fit the narrowest window.
//!
//! Martello's sliding window, extended from points to intervals. The window's top only rises and its bottom only
//! rises, each move being one warm bottleneck solve, and windows that cannot beat the best are jumped over.

use super::{Assignment, Costs, Demand, Pair, Shortage, Shortlists, bottleneck, scan};
use crate::control::Meter;

/// A start that loses more pairs than this is a poor one.
const MOST_LOST_PAIRS: usize = 32;

/// One end of every pair's interval, measured outwards: the top, or minus the bottom.
#[derive(Clone, Copy)]
pub struct End<'a> {
    pub costs: &'a dyn Costs,
    /// The window reaches at least this far in any case.
    pub at_least: f64,
}

impl End<'_> {
    fn reach(&self, pairs: &[Pair]) -> f64 {
        self.costs.largest(pairs).max(self.at_least)
    }

    /// The least reach of this end among the pairs whose `other` end stays within `limit`.
    fn tighten(
        &self,
        other: End,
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
        let is_lost = |(row, column): &&Pair| costs.cost(*row, *column) > self.at_least;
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

pub fn solve(
    mut top: End,
    mut bottom: End,
    demand: &Demand,
    meter: &mut Meter,
) -> Result<Assignment, Shortage> {
    let (given_top, given_bottom) = (top, bottom);
    let spread = |pairs: &[Pair]| given_top.reach(pairs) + given_bottom.reach(pairs);
    let mut current = top.tighten(bottom, f64::INFINITY, demand, &[], meter)?;
    let mut best = Assignment {
        value: spread(&current.pairs),
        pairs: current.pairs.clone(),
        bound: 0.0,
    };
    let mut lowest = bottom.tighten(top, f64::INFINITY, demand, &[], meter)?;
    bottom.at_least = lowest.bound;
    loop {
        top.at_least = current.bound;
        if top.at_least + bottom.at_least >= best.value {
            break;
        }
        let mut reach = bottom.reach(&current.pairs);
        if !meter.expired() && current.value + reach <= best.value {
            lowest = bottom.tighten(top, current.value, demand, &lowest.pairs, meter)?;
            if lowest.value <= reach {
                (reach, current.pairs) = (lowest.value, lowest.pairs.clone());
            }
            (best.value, best.pairs) = (spread(&current.pairs), current.pairs.clone());
            meter.improved(best.value);
        }
        if meter.expired() {
            best.bound = (top.at_least + bottom.at_least).clamp(0.0, best.value);
            return Ok(best);
        }
        let limit = reach
            .next_down()
            .min((best.value - current.value).next_up());
        match top.tighten(bottom, limit, demand, &current.pairs, meter) {
            Ok(next) => current = next,
            Err(_) => break,
        }
    }
    best.bound = best.value;
    Ok(best)
}

/// `costs`, but forbidding the pairs for which `gate` exceeds `limit`.
struct Gated<'a> {
    costs: &'a dyn Costs,
    gate: &'a dyn Costs,
    limit: f64,
}

impl Costs for Gated<'_> {
    fn rows(&self) -> usize {
        self.costs.rows()
    }

    fn columns(&self) -> usize {
        self.costs.columns()
    }

    fn cost(&self, row: usize, column: usize) -> f64 {
        if self.gate.cost(row, column) <= self.limit {
            self.costs.cost(row, column)
        } else {
            f64::INFINITY
        }
    }

    fn work_per_row(&self) -> usize {
        self.costs.work_per_row() + self.gate.work_per_row()
    }

    fn guide<'a>(&'a self, row: usize, buffer: &'a mut [f32]) -> &'a [f32] {
        thread_local!(static SCRATCH: std::cell::Cell<Vec<f32>> = const { std::cell::Cell::new(Vec::new()) });
        let mut scratch = SCRATCH.take();
        scratch.resize(2 * buffer.len(), 0.0);
        let (first, second) = scratch.split_at_mut(buffer.len());
        let (costs, gate, limit) = (
            self.costs.guide(row, first),
            self.gate.guide(row, second),
            scan::round_up(self.limit),
        );
        scan::gate(pulp::Arch::new(), costs, gate, limit, buffer);
        SCRATCH.set(scratch);
        buffer
    }
}
