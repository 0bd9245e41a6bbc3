//! Lee's bottleneck method: the least sum, then a lower and lower maximum, then the least sum under it.
//!
//! The paper moves pairs by one or two steps, which can stop short of the optimum. Here each move is a full augmenting
//! path, so the move that fails is a proof.

use super::{Assignment, Costs, Demand, Shortage, Shortlists, bottleneck, least_sum, surcharge};
use crate::control::Meter;

/// `at_least` and `limit` are as for [`super::minimax`].
pub fn solve(
    costs: &dyn Costs,
    demand: &Demand,
    at_least: f64,
    limit: f64,
    meter: &mut Meter,
) -> Result<Assignment, Shortage> {
    let mut pairs = least_sum(costs, demand, meter)?.pairs;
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
    let pairs = surcharge::solve(costs, demand, lists, limit, value, meter).unwrap_or(pairs);
    Ok(Assignment {
        pairs,
        value,
        bound: value,
    })
}
