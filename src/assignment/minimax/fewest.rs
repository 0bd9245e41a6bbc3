//! The proof that no assignment has fewer surcharged pairs.
//!
//! Count 1 for a surcharged pair and 0 for another. The proof is an integer price for each column,
//! such that every row has the column where count plus price is least. Prices start at zero and
//! rise as rows require (Bellman and Ford). They come to rest unless some cycle of exchanges would
//! save a surcharge. Such a cycle shows as rows that have raised each other in a ring.

use std::collections::BinaryHeap;

use super::surcharged::Surcharged;
use crate::assignment::costs::Costs;
use crate::assignment::problem::{Demand, Pair};
use crate::assignment::rounding::round_up;
use crate::assignment::shortlists::{RowReader, Shortlist, Shortlists};
use crate::assignment::sieve::Bias;
use crate::control::Meter;

/// Prices that have not come to rest after so many passes over the rows are given up.
const MOST_PASSES: usize = 12;

const LOOKS_PER_CHECK: usize = 64;

/// A row that is to be looked at. The highest go first, which spares the others a second look.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct RaisedRow {
    /// The entry is outdated once the row's level has risen above this.
    level: usize,
    row: usize,
}

/// The prices so far, counted in surcharges.
struct Proof<'a> {
    costs: &'a Surcharged<'a>,
    demand: &'a Demand,
    row_of: Vec<Option<usize>>,
    untaken_rows: Vec<usize>,
    prices: Vec<usize>,
    /// The prices times the surcharge, for scanning a row's bounds.
    bias: Bias,
    /// What each row pays for its own column. A row that is left out pays as much as any that could
    /// be.
    levels: Vec<usize>,
    /// The row that last raised each row.
    raised_by: Vec<Option<usize>>,
    /// The highest price of a column that is left out, and the highest level of a row that could
    /// be.
    spare_price: usize,
    optional_level: usize,
    waiting: BinaryHeap<RaisedRow>,
}

/// False if there may be an assignment with fewer surcharged pairs than `pairs`.
/// `lists` are the fresh ones of the costs without a surcharge.
pub fn is_proved(
    costs: &Surcharged,
    demand: &Demand,
    lists: &Shortlists,
    pairs: &[Pair],
    meter: &mut Meter,
) -> bool {
    // With this surcharge, a bound tells how many a pair pays.
    let mut costs = *costs;
    costs.surcharge = 2.0 * costs.ceiling;
    let most_looks = MOST_PASSES * costs.rows();
    if costs.surcharge * (most_looks + 2) as f64 > f64::from(f32::MAX) {
        return false;
    }
    let mut proof = Proof::new(&costs, demand, pairs);
    let mut reader = RowReader::new(costs.columns());
    let mut highest = 0;
    for look in 0..most_looks {
        let Some(row) = proof.next_row() else {
            return true;
        };
        if look % LOOKS_PER_CHECK == 0 && !meter.tick() {
            break;
        }
        // A ring lifts its rows for ever, so it soon holds the highest of all.
        if proof.levels[row] > highest {
            highest = proof.levels[row];
            if proof.is_raised_by_a_ring(row) {
                break;
            }
        }
        proof.raise_for(row, &lists.rows[row], &mut reader);
    }
    false
}

impl<'a> Proof<'a> {
    fn new(costs: &'a Surcharged<'a>, demand: &'a Demand, pairs: &[Pair]) -> Self {
        let mut row_of = vec![None; costs.columns()];
        let mut is_taken = vec![false; costs.rows()];
        for &Pair { row, column } in pairs {
            row_of[column] = Some(row);
            is_taken[row] = true;
        }
        let mut proof = Self {
            costs,
            demand,
            row_of,
            untaken_rows: (0..costs.rows()).filter(|row| !is_taken[*row]).collect(),
            prices: vec![0; costs.columns()],
            bias: Bias::zeros(costs.columns()),
            levels: vec![0; costs.rows()],
            raised_by: vec![None; costs.rows()],
            spare_price: 0,
            optional_level: 0,
            waiting: BinaryHeap::new(),
        };
        for &Pair { row, column } in pairs {
            if costs.count(row, column) == Some(1) {
                proof.raise_level(row, 1, None);
            }
        }
        proof
    }

    fn next_row(&mut self) -> Option<usize> {
        let mut waiting = std::iter::from_fn(|| self.waiting.pop());
        let current = waiting.find(|raised| self.levels[raised.row] == raised.level)?;
        Some(current.row)
    }

    /// A chain of causes that is longer than there are rows must go round in a ring.
    fn is_raised_by_a_ring(&self, row: usize) -> bool {
        let mut causes = std::iter::successors(Some(row), |row| self.raised_by[*row]);
        causes.nth(self.raised_by.len()).is_some()
    }

    /// Raises each column that would be cheaper for the row than its own.
    fn raise_for(&mut self, row: usize, list: &Shortlist, reader: &mut RowReader) {
        let level = self.levels[row];
        if level == 1 && list.floor > self.costs.limit {
            // Only columns within the limit can be cheaper, and the list has them all.
            let within = list
                .edges
                .iter()
                .filter(|edge| edge.cost <= self.costs.limit);
            for edge in within {
                self.raise_to_level(row, edge.column as usize, level);
            }
            return;
        }
        // A cheaper column is a whole surcharge under the level, and its own cost adds half of one
        // at most. The rest of the margin is for rounding.
        const MARGIN: f64 = 0.4;
        let below_level = round_up((level as f64 - MARGIN) * self.costs.surcharge);
        reader.collect(self.costs, row, &self.bias, below_level, usize::MAX);
        reader.renew_index(self.costs, &mut self.bias);
        for &column in &reader.columns {
            self.raise_to_level(row, column as usize, level);
        }
    }

    /// Makes the column cost the row no less than `level`.
    fn raise_to_level(&mut self, row: usize, column: usize, level: usize) {
        if self.prices[column] < level
            && let Some(count) = self.costs.count(row, column)
        {
            self.raise_price(column, level - count, row);
        }
    }

    /// The row that has the column then pays as much more, and has to be looked at again.
    fn raise_price(&mut self, column: usize, price: usize, by_row: usize) {
        if price <= self.prices[column] {
            return;
        }
        let rise = price - self.prices[column];
        self.prices[column] = price;
        self.bias.raise(column, price as f64 * self.costs.surcharge);
        if let Some(row) = self.row_of[column] {
            self.raise_level(row, self.levels[row] + rise, Some(by_row));
        } else if price > self.spare_price {
            self.spare_price = price;
            for other in 0..self.prices.len() {
                if self.row_of[other].is_some() && !self.demand.columns[other] {
                    self.raise_price(other, price, by_row);
                }
            }
        }
    }

    fn raise_level(&mut self, row: usize, level: usize, by_row: Option<usize>) {
        self.levels[row] = level;
        self.raised_by[row] = by_row;
        self.waiting.push(RaisedRow { level, row });
        if !self.demand.rows[row] && level > self.optional_level {
            self.optional_level = level;
            for &untaken in &self.untaken_rows {
                self.levels[untaken] = level;
                self.raised_by[untaken] = Some(row);
                self.waiting.push(RaisedRow {
                    level,
                    row: untaken,
                });
            }
        }
    }
}
