//! Assignment on bare costs: sum, bottleneck, balanced and vector-cost.
//!
//! No solver needs a cost matrix. Each works from a few candidate pairs per row and prices the rest on demand:
//! a vectorised `f32` lower bound finds the pairs worth a look, and the exact `f64` cost decides.

mod auction;
pub mod balanced;
mod bias;
pub mod bottleneck;
pub mod branching;
mod fewest;
mod game;
mod matching;
mod matrix;
mod reader;
mod scan;
mod shortlist;
mod sieve;
mod slabs;
pub mod sum;
pub mod sum_first;
pub mod surcharge;
mod two_terms;
pub mod weights;
pub mod windows;

pub use matrix::{Cached, Matrices, Matrix, fill_rows};
pub use scan::{TILE, lane_bits, ones, round_down, round_up, stride, vectorised};
pub use shortlist::Shortlists;
pub use sieve::{Sieve, Terms};
pub use slabs::BLOCK;
pub use two_terms::TwoTerms;

use crate::control::Meter;

/// So many arithmetic operations take a few milliseconds.
const WORK_PER_CHECK: usize = 1 << 25;

/// Rows full of ties take far longer than their work suggests.
const MOST_ROWS_PER_CHECK: usize = 512;

/// From so many pairs on, minimax's tie-breaks may outlast the time limit.
const PAIRS_FOR_LONG_TIE_BREAKS: usize = 1 << 23;

/// A row and the column assigned to it.
pub type Pair = (usize, usize);

/// The cost of every pair of a row and a column. A forbidden pair costs infinity.
pub trait Costs: Sync {
    fn rows(&self) -> usize;

    fn columns(&self) -> usize;

    fn cost(&self, row: usize, column: usize) -> f64;

    /// Writes lower bounds on the costs of consecutive rows, each padded with infinity to [`stride`] entries.
    fn fill(&self, first_row: usize, out: &mut [f32]) {
        for (row, out) in (first_row..).zip(out.chunks_exact_mut(stride(self.columns()))) {
            let (real, padding) = out.split_at_mut(self.columns());
            real.iter_mut()
                .enumerate()
                .for_each(|(column, out)| *out = round_down(self.cost(row, column)));
            padding.fill(f32::INFINITY);
        }
    }

    /// One row of lower bounds, computed into `buffer` unless it is stored.
    fn guide<'a>(&'a self, row: usize, buffer: &'a mut [f32]) -> &'a [f32] {
        self.fill(row, buffer);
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

    fn total(&self, pairs: &[Pair]) -> f64 {
        pairs
            .iter()
            .map(|&(row, column)| self.cost(row, column))
            .sum()
    }

    fn largest(&self, pairs: &[Pair]) -> f64 {
        pairs
            .iter()
            .map(|&(row, column)| self.cost(row, column))
            .fold(f64::NEG_INFINITY, f64::max)
    }
}

/// Several costs for every pair. A pair is forbidden in all of them or in none.
pub trait Criteria: Sync {
    fn count(&self) -> usize;

    /// Adds the pair's costs to `totals`.
    fn add(&self, row: usize, column: usize, totals: &mut [f64]);

    fn weighted(&self, weights: &[f64]) -> Box<dyn Costs + '_>;

    /// The totals before any pair is added.
    fn base(&self) -> Vec<f64> {
        vec![0.0; self.count()]
    }

    /// Whether every total is a whole number, so that bounds can be rounded up.
    fn is_integral(&self) -> bool {
        false
    }

    fn totals(&self, pairs: &[Pair]) -> Vec<f64> {
        let mut totals = self.base();
        pairs
            .iter()
            .for_each(|&(row, column)| self.add(row, column, &mut totals));
        totals
    }
}

/// How many pairs are wanted, and which rows and columns must be among them.
#[derive(Clone, Debug)]
pub struct Demand {
    pub pairs: usize,
    pub rows: Vec<bool>,
    pub columns: Vec<bool>,
}

impl Demand {
    /// At most `pairs` rows and at most `pairs` columns may be required.
    pub fn new(pairs: usize, mut rows: Vec<bool>, mut columns: Vec<bool>) -> Self {
        for side in [&mut rows, &mut columns] {
            debug_assert!(
                side.len() >= pairs && side.iter().filter(|required| **required).count() <= pairs
            );
            if side.len() == pairs {
                side.fill(true);
            }
        }
        Self {
            pairs,
            rows,
            columns,
        }
    }

    /// As many pairs as the shorter side allows.
    pub fn complete(rows: usize, columns: usize) -> Self {
        Self::new(rows.min(columns), vec![false; rows], vec![false; columns])
    }
}

#[derive(Clone, Debug)]
pub struct Assignment {
    pub pairs: Vec<Pair>,
    pub value: f64,
    /// Equal to `value` once that is proved optimal.
    pub bound: f64,
}

impl Assignment {
    pub fn is_proved(&self) -> bool {
        self.bound >= self.value
    }
}

/// Rows that have too few columns between them.
#[derive(Clone, Debug, Default)]
pub struct Shortage {
    pub rows: Vec<usize>,
    pub columns: Vec<usize>,
}

/// The least worst cost, not below `at_least`. Among such assignments, the most pairs that cost at
/// most `limit`, which may be infinite; then the least total.
pub fn minimax(
    costs: &dyn Costs,
    demand: &Demand,
    at_least: f64,
    limit: f64,
    meter: &mut Meter,
) -> Result<Assignment, Shortage> {
    minimax_from(&[], costs, demand, at_least, limit, meter)
}

/// The same, keeping the pairs of `start` where they fit.
pub fn minimax_from(
    start: &[Pair],
    costs: &dyn Costs,
    demand: &Demand,
    at_least: f64,
    limit: f64,
    meter: &mut Meter,
) -> Result<Assignment, Shortage> {
    let lists = Shortlists::build(costs, meter);
    let mut found = bottleneck::solve(costs, demand, &lists, at_least, start, meter)?;
    meter.improved(found.value);
    if !found.is_proved() {
        return Ok(found);
    }
    // The worst cost's own assignment may have far too few pairs within the limit to be released.
    if found.value > limit && costs.rows() * costs.columns() >= PAIRS_FOR_LONG_TIE_BREAKS {
        let draft = bottleneck::with_many_within(costs, demand, &lists, &found, limit, meter);
        found.pairs = draft.unwrap_or(found.pairs);
    }
    let settled = surcharge::solve(costs, demand, lists, limit, found.value, meter);
    found.pairs = settled.unwrap_or(found.pairs);
    Ok(found)
}

/// The least total. If time runs out, the pairs found so far are completed and the bound says how good they are.
pub fn least_sum(
    costs: &dyn Costs,
    demand: &Demand,
    meter: &mut Meter,
) -> Result<Assignment, Shortage> {
    let mut lists = Shortlists::build(costs, meter);
    sum::solve(costs, demand, &mut lists, None, meter).completed(costs, demand)
}

#[cfg(test)]
pub mod tests;
