//! Martello's sliding window over scalar costs, as Kamura and Nakamori's two algorithms use it.
//!
//! The papers move the window's ends one value at a time. This jumps straight to the next window
//! whose matching can differ, which visits the same matchings.

use crate::assignment::costs::Costs;
use crate::assignment::problem::{Demand, Pair};
use crate::assignment::shortlists::Shortlists;
use crate::assignment::{bottleneck, sum};
use crate::control::Meter;

/// Forbids the pairs whose costs lie outside a window.
struct Clipped<'a> {
    costs: &'a dyn Costs,
    from: f64,
    to: f64,
}

impl Costs for Clipped<'_> {
    fn rows(&self) -> usize {
        self.costs.rows()
    }

    fn columns(&self) -> usize {
        self.costs.columns()
    }

    fn cost(&self, row: usize, column: usize) -> f64 {
        let cost = self.costs.cost(row, column);
        if (self.from..=self.to).contains(&cost) {
            cost
        } else {
            f64::INFINITY
        }
    }
}

/// Which of a window's complete matchings is wanted.
#[derive(Clone, Copy, PartialEq)]
pub enum InWindow {
    Any,
    LeastTotal,
}

/// Visits a complete matching in each tightest window, from the lowest up.
pub fn each(
    costs: &dyn Costs,
    wanted: InWindow,
    meter: &mut Meter,
    mut visit: impl FnMut(&[Pair], &Meter),
) {
    let demand = Demand::complete(costs.rows(), costs.columns());
    let lists = Shortlists::empty(costs.rows(), costs.columns());
    let mut window = Clipped {
        costs,
        from: f64::MIN,
        to: f64::MIN,
    };
    let mut pairs = Vec::new();
    loop {
        let without_top = Clipped {
            to: f64::MAX,
            ..window
        };
        let Ok(found) = bottleneck::solve(&without_top, &demand, &lists, window.to, &pairs, meter)
        else {
            return;
        };
        window.to = found.value;
        pairs = found.pairs;
        if wanted == InWindow::LeastTotal
            && !meter.expired()
            && let Ok(least) = sum::least_total(&window, &demand, meter)
        {
            pairs = least.pairs;
        }
        visit(&pairs, meter);
        if !meter.tick() {
            return;
        }
        let in_use = pairs.iter().map(|pair| costs.cost_of(*pair));
        window.from = in_use.fold(f64::MAX, f64::min).next_up();
    }
}
