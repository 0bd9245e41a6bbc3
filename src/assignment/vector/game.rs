//! The weights under which the best of some known totals is worst.
//!
//! That is a matrix game. With its payoffs shifted into [1, 2], it is the linear program "maximise
//! the sum of x under payoffs · x ≤ 1", whose slacks' prices are the weights. The program is dense,
//! small and feasible from the start, so a plain simplex table solves it.

use super::trial::blend;

/// Smaller gains and pivots are taken for rounding.
const LEAST_GAIN: f64 = 1e-13;
const LEAST_PIVOT: f64 = 1e-11;

/// Ends a solve that goes round in circles.
const PIVOTS_PER_COLUMN: usize = 10;

/// No weight is zero, so that they can always be scaled to a sum of one.
const LEAST_PRICE: f64 = 1e-300;

/// The weights that maximise the least weighted sum among some totals.
pub struct Peak {
    pub weights: Vec<f64>,
    /// That least sum.
    pub height: f64,
}

pub fn peak(totals: &[&[f64]]) -> Peak {
    let mut table = Simplex::new(totals);
    for _ in 0..PIVOTS_PER_COLUMN * table.gains.len() {
        let Some(column) = table.entering() else {
            break;
        };
        let Some(row) = table.leaving(column) else {
            break;
        };
        table.pivot(row, column);
    }
    let slacks = &table.gains[totals.len()..table.last()];
    let prices = slacks.iter().map(|price| price.max(LEAST_PRICE));
    let all: f64 = prices.clone().sum();
    let weights: Vec<_> = prices.map(|price| price / all).collect();
    let sums = totals.iter().map(|totals| blend(&weights, totals));
    let height = sums.fold(f64::INFINITY, f64::min);
    Peak { weights, height }
}

/// Its columns are the known totals, a slack for each criterion, and the right-hand side.
struct Simplex {
    /// One for each criterion.
    rows: Vec<Vec<f64>>,
    /// The objective's row. A negative entry promises a gain.
    gains: Vec<f64>,
}

impl Simplex {
    fn new(totals: &[&[f64]]) -> Self {
        let criteria = totals[0].len();
        let all = totals.iter().copied().flatten().copied();
        let low = all.clone().fold(f64::INFINITY, f64::min);
        let high = all.fold(f64::NEG_INFINITY, f64::max);
        let range = (high - low).max(f64::MIN_POSITIVE);
        let width = totals.len() + criteria + 1;
        let mut rows = vec![vec![0.0; width]; criteria];
        for (criterion, row) in rows.iter_mut().enumerate() {
            for (cell, totals) in row.iter_mut().zip(totals) {
                *cell = 1.0 + (totals[criterion] - low) / range;
            }
            row[totals.len() + criterion] = 1.0;
            row[width - 1] = 1.0;
        }
        let mut gains = vec![0.0; width];
        gains[..totals.len()].fill(-1.0);
        Self { rows, gains }
    }

    /// The column of the right-hand side.
    fn last(&self) -> usize {
        self.gains.len() - 1
    }

    /// The column that gains most; `None` at the optimum.
    fn entering(&self) -> Option<usize> {
        let best = (0..self.last()).min_by(|a, b| self.gains[*a].total_cmp(&self.gains[*b]))?;
        (self.gains[best] < -LEAST_GAIN).then_some(best)
    }

    /// The row that stops the column first.
    fn leaving(&self, column: usize) -> Option<usize> {
        let ratio = |row: &usize| self.rows[*row][self.last()] / self.rows[*row][column];
        (0..self.rows.len())
            .filter(|row| self.rows[*row][column] > LEAST_PIVOT)
            .min_by(|a, b| ratio(a).total_cmp(&ratio(b)))
    }

    fn pivot(&mut self, row: usize, column: usize) {
        let pivot = self.rows[row][column];
        let scaled: Vec<_> = self.rows[row].iter().map(|cell| cell / pivot).collect();
        for other in self.rows.iter_mut().chain([&mut self.gains]) {
            let factor = other[column];
            for (cell, scaled) in other.iter_mut().zip(&scaled) {
                *cell -= factor * scaled;
            }
        }
        self.rows[row] = scaled;
    }
}
