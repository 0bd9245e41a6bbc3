//! A partial assignment, and the augmenting paths that complete it.
//!
//! When only some rows or columns are needed, exactly `Demand::pairs` of each are *taken*. A path
//! may pass through a side's *hub*, which gives up one optional taken member and takes another.
//! Every search then runs from one taken row to one taken column, whatever the shape of the
//! problem.
//!
//! For example, one row needs one of the columns X and Y, and X is taken. If the row can only have
//! Y, its path runs to Y, through the column hub, and ends at X. Following it takes Y and gives up
//! X.

use std::cmp::Ordering;

use super::problem::{Demand, Pair};

/// In place of a row or a column. An `Option` would double the size of the solvers' hottest tables.
pub const NONE: usize = usize::MAX;
/// In `Trail::from`: the column was reached through the column hub.
pub const HUB: usize = usize::MAX - 1;

/// Who is paired with whom so far. A taken row without a column is *waiting*.
pub struct Matching {
    pub column_of: Vec<usize>,
    pub row_of: Vec<usize>,
    pub row_taken: Vec<bool>,
    pub column_taken: Vec<bool>,
}

/// How a search reached each node.
pub struct Trail {
    /// For each column, the row before it.
    pub from: Vec<usize>,
    /// The untaken column that led into the column hub, and the taken row that led into the row
    /// hub.
    pub hub_column: usize,
    pub hub_row: usize,
}

impl Trail {
    pub fn new(columns: usize) -> Self {
        Self {
            from: vec![NONE; columns],
            hub_column: NONE,
            hub_row: NONE,
        }
    }
}

/// Takes the required members, then the best of the others by `order`.
pub fn take(
    required: &[bool],
    count: usize,
    order: impl Fn(usize, usize) -> Ordering,
) -> Vec<bool> {
    let mut taken = required.to_vec();
    let mut optional: Vec<_> = (0..required.len())
        .filter(|index| !required[*index])
        .collect();
    let wanted = count - (required.len() - optional.len());
    optional.sort_by(|a, b| order(*a, *b));
    for &index in &optional[..wanted] {
        taken[index] = true;
    }
    taken
}

impl Matching {
    pub fn new(row_taken: Vec<bool>, column_taken: Vec<bool>) -> Self {
        Self {
            column_of: vec![NONE; row_taken.len()],
            row_of: vec![NONE; column_taken.len()],
            row_taken,
            column_taken,
        }
    }

    /// Whether a path may end at the column.
    pub fn wants(&self, column: usize) -> bool {
        self.column_taken[column] && self.row_of[column] == NONE
    }

    pub fn link(&mut self, row: usize, column: usize) {
        self.column_of[row] = column;
        self.row_of[column] = row;
    }

    pub fn waiting_rows(&self) -> Vec<usize> {
        (0..self.column_of.len())
            .filter(|row| self.row_taken[*row] && self.column_of[*row] == NONE)
            .collect()
    }

    /// The pairs that [`Self::augment`] would add.
    pub fn path<'a>(
        &'a self,
        root: usize,
        end: usize,
        trail: &'a Trail,
    ) -> impl Iterator<Item = Pair> + 'a {
        let into = |column: usize| {
            let column = if trail.from[column] == HUB {
                trail.hub_column
            } else {
                column
            };
            Pair::new(trail.from[column], column)
        };
        std::iter::successors(Some(into(end)), move |&Pair { row, .. }| {
            let row = if self.row_taken[row] {
                row
            } else {
                trail.hub_row
            };
            (row != root).then(|| into(self.column_of[row]))
        })
    }

    /// Shifts the pairs along the path from the waiting row `root` to the wanted `column`.
    pub fn augment(&mut self, root: usize, mut column: usize, trail: &Trail) {
        loop {
            if trail.from[column] == HUB {
                self.column_taken[column] = false;
                self.row_of[column] = NONE;
                column = trail.hub_column;
                self.column_taken[column] = true;
            }
            let mut row = trail.from[column];
            let mut freed = self.column_of[row];
            self.link(row, column);
            if !self.row_taken[row] {
                self.row_taken[row] = true;
                row = trail.hub_row;
                self.row_taken[row] = false;
                freed = std::mem::replace(&mut self.column_of[row], NONE);
            }
            if row == root {
                return;
            }
            column = freed;
        }
    }

    /// By row.
    pub fn pairs(&self) -> Vec<Pair> {
        let rows = self.column_of.iter().enumerate();
        rows.filter(|(_, column)| **column != NONE)
            .map(|(row, column)| Pair::new(row, *column))
            .collect()
    }

    pub fn meets(&self, demand: &Demand) -> bool {
        let covered = |required: &[bool], partners: &[usize]| {
            let mut members = required.iter().zip(partners);
            members.all(|(is_required, partner)| !is_required || *partner != NONE)
        };
        self.pairs().len() == demand.pairs
            && covered(&demand.rows, &self.column_of)
            && covered(&demand.columns, &self.row_of)
    }
}
