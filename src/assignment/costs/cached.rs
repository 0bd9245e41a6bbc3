//! Keeps the lower bounds of costs that are slow to compute.

use rayon::prelude::*;

use super::{Costs, TwoTerms};
use crate::assignment::sieve::Sieve;
use crate::control::Meter;
use crate::simd::{TILE, stride};

/// 100 MB.
const MOST_BOUNDS: usize = 25_000_000;

/// A thread fills so many rows at a time, which share what they load of the columns. Some
/// kernels rely on a block being one tile.
const ROWS_PER_BLOCK: usize = TILE;

/// The same costs, with all lower bounds at hand if there was room and time for them.
pub struct Cached<C> {
    pub costs: C,
    /// By row, padded; or empty.
    bounds: Vec<f32>,
}

impl<C: Costs> Cached<C> {
    pub fn new(costs: C, meter: &mut Meter) -> Self {
        let rows_per_check = costs.rows_per_check();
        Self::in_steps(costs, rows_per_check, meter)
    }

    /// Whether all bounds fit into the memory that is set aside for them.
    pub fn fits(costs: &C) -> bool {
        costs.rows() * stride(costs.columns()) <= MOST_BOUNDS
    }

    /// Looks at the time whenever each thread has had `rows_per_check` rows.
    pub fn in_steps(costs: C, rows_per_check: usize, meter: &mut Meter) -> Self {
        if !Self::fits(&costs) {
            return Self::keeping_nothing(costs);
        }
        let width = stride(costs.columns());
        let bounds = fill_rows(
            costs.rows(),
            width,
            rows_per_check,
            meter,
            |first_row, out| costs.fill_bounds(first_row, out),
        );
        Self { costs, bounds }
    }

    /// For costs that are quicker to compute than to fetch, or that keep their own bounds.
    pub fn keeping_nothing(costs: C) -> Self {
        Self {
            costs,
            bounds: Vec::new(),
        }
    }
}

impl<C: Costs> Costs for Cached<C> {
    fn rows(&self) -> usize {
        self.costs.rows()
    }

    fn columns(&self) -> usize {
        self.costs.columns()
    }

    fn cost(&self, row: usize, column: usize) -> f64 {
        self.costs.cost(row, column)
    }

    fn at_least(&self, row: usize, column: usize) -> f64 {
        match self.bounds.get(row * stride(self.columns()) + column) {
            Some(bound) => f64::from(*bound),
            None => self.costs.at_least(row, column),
        }
    }

    fn is_slow(&self) -> bool {
        self.costs.is_slow()
    }

    fn two_terms(&self, ceiling: f64) -> Option<TwoTerms> {
        self.costs.two_terms(ceiling)
    }

    fn work_per_row(&self) -> usize {
        if self.bounds.is_empty() {
            self.costs.work_per_row()
        } else {
            self.columns()
        }
    }

    fn sieve(&self) -> Option<Sieve<'_>> {
        self.costs.sieve()
    }

    fn fill_bounds(&self, first_row: usize, out: &mut [f32]) {
        let first = first_row * stride(self.columns());
        match self.bounds.get(first..first + out.len()) {
            Some(kept) => out.copy_from_slice(kept),
            None => self.costs.fill_bounds(first_row, out),
        }
    }

    fn row_bounds<'a>(&'a self, row: usize, buffer: &'a mut [f32]) -> &'a [f32] {
        self.bounds
            .get(row * buffer.len()..(row + 1) * buffer.len())
            .unwrap_or_else(|| self.costs.row_bounds(row, buffer))
    }
}

/// A table that `fill` writes in blocks of rows, on all threads; empty if time runs out. The time
/// is checked after each thread has had `rows_per_check` rows.
pub fn fill_rows<T: Clone + Default + Send>(
    rows: usize,
    width: usize,
    rows_per_check: usize,
    meter: &mut Meter,
    fill: impl Fn(usize, &mut [T]) + Sync,
) -> Vec<T> {
    let block = rows_per_check.min(ROWS_PER_BLOCK);
    let batch = rows_per_check * rayon::current_num_threads();
    let mut table = vec![T::default(); rows * width];
    for (index, rows) in table.chunks_mut(batch * width).enumerate() {
        if !meter.tick() {
            return Vec::new();
        }
        rows.par_chunks_mut(block * width)
            .enumerate()
            .for_each(|(at, out)| fill(index * batch + at * block, out));
    }
    table
}
