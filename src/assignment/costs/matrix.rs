//! Costs held in memory.

use super::Costs;

/// The cost of every pair, row by row.
#[derive(Clone, Debug)]
pub struct Matrix {
    columns: usize,
    cells: Vec<f64>,
}

impl Matrix {
    /// There must be at least one row and one column.
    pub fn from_fn(rows: usize, columns: usize, mut cost: impl FnMut(usize, usize) -> f64) -> Self {
        let mut cells = Vec::with_capacity(rows * columns);
        for row in 0..rows {
            cells.extend((0..columns).map(|column| cost(row, column)));
        }
        Self { columns, cells }
    }

    /// Applies `change` to the allowed pairs.
    pub fn map(&self, change: impl Fn(f64) -> f64) -> Self {
        let changed = |&cost: &f64| if cost.is_finite() { change(cost) } else { cost };
        Self {
            columns: self.columns,
            cells: self.cells.iter().map(changed).collect(),
        }
    }

    /// A pair that `other` forbids becomes forbidden, whatever the weight.
    pub fn add_weighted(&mut self, other: &Self, weight: f64) {
        for (cell, &cost) in self.cells.iter_mut().zip(&other.cells) {
            *cell += if cost.is_finite() {
                weight * cost
            } else {
                cost
            };
        }
    }

    /// Whether all allowed costs are whole numbers, and small enough for their totals to be exact.
    pub fn is_integral(&self) -> bool {
        const LARGEST: f64 = 1e9;
        let mut allowed = self.cells.iter().filter(|cost| cost.is_finite());
        allowed.all(|cost| cost.fract() == 0.0 && cost.abs() < LARGEST)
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
