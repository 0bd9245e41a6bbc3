//! Costs held in memory.

use rayon::prelude::*;

use super::{Costs, Criteria, Sieve, TwoTerms, stride};
use crate::control::Meter;

#[derive(Clone, Debug)]
pub struct Matrix {
    columns: usize,
    cells: Vec<f64>,
}

impl Matrix {
    /// There must be at least one row and one column.
    pub fn from_fn(rows: usize, columns: usize, mut cost: impl FnMut(usize, usize) -> f64) -> Self {
        let mut cells = Vec::with_capacity(rows * columns);
        (0..rows).for_each(|row| cells.extend((0..columns).map(|column| cost(row, column))));
        Self { columns, cells }
    }

    /// Applies `change` to the allowed pairs.
    pub fn map(&self, change: impl Fn(f64) -> f64) -> Self {
        Self {
            columns: self.columns,
            cells: self
                .cells
                .iter()
                .map(|c| if c.is_finite() { change(*c) } else { *c })
                .collect(),
        }
    }
}

impl Costs for Matrix {
    fn rows(&self) -> usize {
        self.cells.len() / self.columns
    }

    fn columns(&self) -> usize {
        self.columns
    }

    fn cost(&self, row: usize, column: usize) -> f64 {
        self.cells[row * self.columns + column]
    }
}

/// One matrix per criterion, all of one shape.
pub struct Matrices<'a>(pub &'a [Matrix]);

impl Criteria for Matrices<'_> {
    fn count(&self) -> usize {
        self.0.len()
    }

    fn add(&self, row: usize, column: usize, totals: &mut [f64]) {
        totals
            .iter_mut()
            .zip(self.0)
            .for_each(|(total, matrix)| *total += matrix.cost(row, column));
    }

    fn weighted(&self, weights: &[f64]) -> Box<dyn Costs + '_> {
        let mut blend = self.0[0].map(|_| 0.0);
        for (matrix, weight) in self.0.iter().zip(weights) {
            blend
                .cells
                .iter_mut()
                .zip(&matrix.cells)
                .for_each(|(b, c)| *b += if c.is_finite() { weight * c } else { *c });
        }
        Box::new(Cached::new(blend, &mut Meter::unlimited()))
    }

    fn is_integral(&self) -> bool {
        self.0
            .iter()
            .flat_map(|matrix| &matrix.cells)
            .all(|cell| !cell.is_finite() || cell.fract() == 0.0 && cell.abs() < 1e9)
    }
}

/// A table that `fill` writes in blocks of rows, on all threads; empty if time runs out. The time is checked after each
/// thread has had `rows_per_check` rows.
pub fn fill_rows<T: Clone + Default + Send>(
    rows: usize,
    width: usize,
    rows_per_check: usize,
    meter: &mut Meter,
    fill: impl Fn(usize, &mut [T]) + Sync,
) -> Vec<T> {
    let block = rows_per_check.min(32);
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

/// Keeps all lower bounds of costs that are slow to compute, if they fit in 100 MB.
pub struct Cached<C> {
    pub costs: C,
    guides: Vec<f32>,
}

impl<C: Costs> Cached<C> {
    pub fn new(costs: C, meter: &mut Meter) -> Self {
        let rows_per_check = costs.rows_per_check();
        Self::in_steps(costs, rows_per_check, meter)
    }

    pub fn fits(costs: &C) -> bool {
        costs.rows() * stride(costs.columns()) <= 25_000_000
    }

    /// Looks at the time whenever each thread has had `rows_per_check` rows.
    pub fn in_steps(costs: C, rows_per_check: usize, meter: &mut Meter) -> Self {
        if !Self::fits(&costs) {
            return Self::not(costs);
        }
        let width = stride(costs.columns());
        let guides = fill_rows(
            costs.rows(),
            width,
            rows_per_check,
            meter,
            |first_row, out| costs.fill(first_row, out),
        );
        Self { costs, guides }
    }

    /// For costs that are quicker to compute than to fetch, or that keep their own bounds.
    pub fn not(costs: C) -> Self {
        Self {
            costs,
            guides: Vec::new(),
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
        self.guides
            .get(row * stride(self.columns()) + column)
            .map_or_else(
                || self.costs.at_least(row, column),
                |guide| f64::from(*guide),
            )
    }

    fn is_slow(&self) -> bool {
        self.costs.is_slow()
    }

    fn two_terms(&self, ceiling: f64) -> Option<TwoTerms> {
        self.costs.two_terms(ceiling)
    }

    fn work_per_row(&self) -> usize {
        if self.guides.is_empty() {
            self.costs.work_per_row()
        } else {
            self.columns()
        }
    }

    fn sieve(&self) -> Option<Sieve<'_>> {
        self.costs.sieve()
    }

    fn fill(&self, first_row: usize, out: &mut [f32]) {
        let first = first_row * stride(self.columns());
        match self.guides.get(first..first + out.len()) {
            Some(kept) => out.copy_from_slice(kept),
            None => self.costs.fill(first_row, out),
        }
    }

    fn guide<'a>(&'a self, row: usize, buffer: &'a mut [f32]) -> &'a [f32] {
        self.guides
            .get(row * buffer.len()..(row + 1) * buffer.len())
            .unwrap_or_else(|| self.costs.guide(row, buffer))
    }
}
