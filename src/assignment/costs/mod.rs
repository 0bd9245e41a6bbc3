//! What the solvers know of a problem: the cost of each pair, and quicker lower bounds on it.

mod cached;
mod matrix;

pub use cached::{Cached, fill_rows};
pub use matrix::Matrix;

use super::problem::Pair;
use super::rounding::round_down;
use super::sieve::{Bias, Sieve};
use crate::simd::stride;

/// So many arithmetic operations take a few milliseconds.
const WORK_PER_CHECK: usize = 1 << 25;

/// Rows full of ties take far longer than their work suggests.
const MOST_ROWS_PER_CHECK: usize = 512;

/// The cost of every pair of a row and a column. A forbidden pair costs infinity.
///
/// Only the first three methods are needed. The others make solving quicker, and change no value.
pub trait Costs: Sync {
    fn rows(&self) -> usize;

    fn columns(&self) -> usize;

    fn cost(&self, row: usize, column: usize) -> f64;

    /// Writes lower bounds on the costs of consecutive rows, each padded with infinity to
    /// [`stride`] entries.
    fn fill_bounds(&self, first_row: usize, out: &mut [f32]) {
        let rows = out.chunks_exact_mut(stride(self.columns()));
        for (row, bounds) in (first_row..).zip(rows) {
            let (real, padding) = bounds.split_at_mut(self.columns());
            for (column, bound) in real.iter_mut().enumerate() {
                *bound = round_down(self.cost(row, column));
            }
            padding.fill(f32::INFINITY);
        }
    }

    /// One row of lower bounds, computed into `buffer` unless it is stored.
    fn row_bounds<'a>(&'a self, row: usize, buffer: &'a mut [f32]) -> &'a [f32] {
        self.fill_bounds(row, buffer);
        buffer
    }

    /// A lower bound on one cost, by the quickest way.
    fn at_least(&self, row: usize, column: usize) -> f64 {
        self.cost(row, column)
    }

    /// Whether an exact cost takes longer than a trip through a heap.
    fn is_slow(&self) -> bool {
        false
    }

    /// About how many arithmetic operations the bounds of one row take.
    fn work_per_row(&self) -> usize {
        self.columns()
    }

    /// How many rows a thread may read between two looks at the time.
    fn rows_per_check(&self) -> usize {
        (WORK_PER_CHECK / self.work_per_row().max(1)).clamp(1, MOST_ROWS_PER_CHECK)
    }

    /// A way to find a row's cheap columns that is quicker than a scan, if there is one.
    fn sieve(&self) -> Option<Sieve<'_>> {
        None
    }

    /// The costs as the larger of two sums, if they are that. This may allow more pairs than those
    /// that cost at most `ceiling`.
    fn two_terms(&self, _ceiling: f64) -> Option<TwoTerms> {
        None
    }

    /// The columns' prices, made ready for reading rows of these costs.
    fn bias_of(&self, prices: &[f64]) -> Bias {
        Bias::of_prices(prices, self.sieve().map(|sieve| sieve.columns))
    }

    fn cost_of(&self, pair: Pair) -> f64 {
        self.cost(pair.row, pair.column)
    }

    fn total(&self, pairs: &[Pair]) -> f64 {
        pairs.iter().map(|pair| self.cost_of(*pair)).sum()
    }

    /// The worst cost; minus infinity without any pair.
    fn largest(&self, pairs: &[Pair]) -> f64 {
        let costs = pairs.iter().map(|pair| self.cost_of(*pair));
        costs.fold(f64::NEG_INFINITY, f64::max)
    }
}

/// A pair costs the larger of the sums of its first terms and of its second terms.
pub struct TwoTerms {
    pub rows: Vec<[f64; 2]>,
    pub columns: Vec<[f64; 2]>,
    /// Pairs that cost more are forbidden.
    pub ceiling: f64,
}
