//! Martello's sliding window over scalar costs, as Kamura and Nakamori's two algorithms use it.
//!
//! The papers move the window's ends one value at a time. This jumps straight to the next window whose matching can
//! differ, which visits the same matchings.

use super::{Costs, Demand, Pair, Shortlists, bottleneck, least_sum};
use crate::control::Meter;

struct Window<'a> {
    costs: &'a dyn Costs,
    from: f64,
    to: f64,
}

impl Costs for Window<'_> {
    fn rows(&self) -> usize {
        self.costs.rows()
    }

    fn columns(&self) -> usize {
        self.costs.columns()
    }

    fn cost(&self, row: usize, column: usize) -> f64 {
        Some(self.costs.cost(row, column))
            .filter(|cost| (self.from..=self.to).contains(cost))
            .unwrap_or(f64::INFINITY)
    }
}

/// Visits a complete matching in each tightest window: with `cheapest`, the one of least sum, else any.
pub fn each(
    costs: &dyn Costs,
    cheapest: bool,
    meter: &mut Meter,
    mut visit: impl FnMut(&[Pair], &Meter),
) {
    let demand = Demand::complete(costs.rows(), costs.columns());
    let lists = Shortlists::empty(costs.rows(), costs.columns());
    let (mut from, mut to, mut pairs) = (f64::MIN, f64::MIN, Vec::new());
    while let Ok(found) = bottleneck::solve(
        &Window {
            costs,
            from,
            to: f64::MAX,
        },
        &demand,
        &lists,
        to,
        &pairs,
        meter,
    ) {
        (to, pairs) = (found.value, found.pairs);
        if cheapest
            && !meter.expired()
            && let Ok(least) = least_sum(&Window { costs, from, to }, &demand, meter)
        {
            pairs = least.pairs;
        }
        visit(&pairs, meter);
        if !meter.tick() {
            return;
        }
        from = pairs
            .iter()
            .map(|&(row, column)| costs.cost(row, column))
            .fold(f64::MAX, f64::min)
            .next_up();
    }
}
