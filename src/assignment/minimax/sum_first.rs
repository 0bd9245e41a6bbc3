//! Lee's bottleneck method: the least sum, then a lower and lower maximum, then the least sum under
//! it.
//!
//! The paper moves pairs by one or two steps, which can stop short of the optimum. Here each move
//! is a full augmenting path, so the move that fails is a proof.

use super::{Marks, tie_breaks};
use crate::assignment::costs::Costs;
use crate::assignment::problem::{Assignment, Demand, Shortage};
use crate::assignment::shortlists::Shortlists;
use crate::assignment::{bottleneck, sum};
use crate::control::Meter;

/// The same result as [`super::solve`].
pub fn solve(
    costs: &dyn Costs,
    demand: &Demand,
    marks: Marks,
    meter: &mut Meter,
) -> Result<Assignment, Shortage> {
    let Marks { at_least, limit } = marks;
    let mut pairs = sum::least_total(costs, demand, meter)?.pairs;
    let value = loop {
        let value = costs.largest(&pairs).max(at_least);
        meter.improved(value);
        if !meter.tick() {
            return Ok(Assignment {
                pairs,
                value,
                bound: at_least,
            });
        }
        match bottleneck::within(costs, demand, value.next_down(), &pairs) {
            Ok(lower) if value > at_least => pairs = lower,
            _ => break value,
        }
    };
    let lists = Shortlists::build(costs, meter);
    let pairs = tie_breaks::solve(costs, demand, lists, limit, value, meter).unwrap_or(pairs);
    Ok(Assignment::proved(pairs, value))
}
