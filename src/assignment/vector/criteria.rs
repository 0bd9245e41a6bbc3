//! Several costs for every pair, each with a total of its own.

use crate::assignment::costs::{Cached, Costs, Matrix};
use crate::assignment::problem::Pair;
use crate::control::Meter;

/// Several costs for every pair. A pair is forbidden in all of them or in none.
pub trait Criteria: Sync {
    fn count(&self) -> usize;

    /// Adds the pair's costs to `totals`.
    fn add(&self, pair: Pair, totals: &mut [f64]);

    /// One cost for each pair: the weighted sum of its criteria.
    fn weighted(&self, weights: &[f64]) -> Box<dyn Costs + '_>;

    /// The totals before any pair is added.
    fn base(&self) -> Vec<f64> {
        vec![0.0; self.count()]
    }

    /// Whether every total is a whole number, so that bounds can be rounded up.
    fn is_integral(&self) -> bool {
        false
    }

    /// The total of each criterion.
    fn totals(&self, pairs: &[Pair]) -> Vec<f64> {
        let mut totals = self.base();
        for pair in pairs {
            self.add(*pair, &mut totals);
        }
        totals
    }
}

/// One matrix per criterion, all of one shape.
pub struct Matrices<'a>(pub &'a [Matrix]);

impl Criteria for Matrices<'_> {
    fn count(&self) -> usize {
        self.0.len()
    }

    fn add(&self, pair: Pair, totals: &mut [f64]) {
        for (total, matrix) in totals.iter_mut().zip(self.0) {
            *total += matrix.cost_of(pair);
        }
    }

    fn weighted(&self, weights: &[f64]) -> Box<dyn Costs + '_> {
        let mut blend = self.0[0].map(|_| 0.0);
        for (matrix, weight) in self.0.iter().zip(weights) {
            blend.add_weighted(matrix, *weight);
        }
        Box::new(Cached::new(blend, &mut Meter::unlimited()))
    }

    fn is_integral(&self) -> bool {
        self.0.iter().all(Matrix::is_integral)
    }
}
