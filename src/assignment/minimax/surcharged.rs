//! Costs with a surcharge on each pair beyond a limit.

use pulp::Arch;

use crate::assignment::costs::Costs;
use crate::assignment::rounding::{round_down, round_up};
use crate::assignment::shortlists::scan;
use crate::assignment::sieve::Sieve;

/// Pairs that cost more than `limit` pay the surcharge, and those above `ceiling` are forbidden.
#[derive(Clone, Copy)]
pub struct Surcharged<'a> {
    pub costs: &'a dyn Costs,
    pub limit: f64,
    pub ceiling: f64,
    pub surcharge: f64,
}

impl Surcharged<'_> {
    /// What a pair of this plain cost pays.
    pub fn charge(&self, cost: f64) -> f64 {
        if cost > self.ceiling {
            f64::INFINITY
        } else if cost > self.limit {
            cost + self.surcharge
        } else {
            cost
        }
    }

    /// Less by what adding it to a bound can round up, and nothing where that could overflow.
    fn surcharge_on_bounds(&self) -> f32 {
        let highest = self.charge(self.ceiling);
        if highest < f64::from(f32::MAX) {
            round_down(self.surcharge - highest * f64::from(f32::EPSILON))
        } else {
            0.0
        }
    }

    /// How many surcharges the pair pays; `None` if it is not allowed.
    pub fn count(&self, row: usize, column: usize) -> Option<usize> {
        let cost = self.costs.cost(row, column);
        (cost <= self.ceiling).then_some(usize::from(cost > self.limit))
    }
}

impl Costs for Surcharged<'_> {
    fn rows(&self) -> usize {
        self.costs.rows()
    }

    fn columns(&self) -> usize {
        self.costs.columns()
    }

    fn cost(&self, row: usize, column: usize) -> f64 {
        self.charge(self.costs.cost(row, column))
    }

    fn at_least(&self, row: usize, column: usize) -> f64 {
        self.charge(self.costs.at_least(row, column))
    }

    fn is_slow(&self) -> bool {
        self.costs.is_slow()
    }

    fn work_per_row(&self) -> usize {
        self.costs.work_per_row()
    }

    /// Pairs above the ceiling stay above the charged ceiling, which the solvers look out for.
    fn fill_bounds(&self, first_row: usize, out: &mut [f32]) {
        self.costs.fill_bounds(first_row, out);
        scan::charge(
            Arch::new(),
            out,
            round_up(self.limit),
            self.surcharge_on_bounds(),
        );
    }

    fn sieve(&self) -> Option<Sieve<'_>> {
        Some(Sieve {
            free: round_up(self.limit),
            surcharge: self.surcharge_on_bounds(),
            ..self.costs.sieve()?
        })
    }
}
