//! The ways out of a stuck search, cheapest first.
//!
//! An *exit* is a pair of a row that the search has reached and a column that it has not. Exits are
//! queued by lower bounds, and get their exact costs only when they come to the front.

use std::collections::BinaryHeap;

use crate::assignment::costs::Costs;
use crate::assignment::problem::Pair;
use crate::assignment::queue::Queued;
use crate::assignment::shortlists::{Edge, RowReader, Shortlist};
use crate::assignment::sieve::Bias;

/// An entry of the queue: one exit, or all of a row's exits that have not been looked at.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Exit {
    /// Queued by its exact cost.
    Exact { column: usize, row: usize },
    /// Queued by a lower bound.
    Bounded { column: usize, row: usize },
    /// The columns that are not on the row's list, queued by its floor.
    Unlisted { row: usize, search: ExitSearch },
}

/// How the cheapest of a row's unlisted columns is found.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum ExitSearch {
    ByBounds,
    /// Once lower bounds no longer tell the columns apart.
    Exactly,
}

/// What one step through the queue has brought.
pub enum ExitStep {
    /// The cheapest exit, and its cost.
    Found(Pair, f64),
    Working,
    /// There is no exit left, so no threshold would help.
    Exhausted,
}

/// The exits of one search.
pub struct Exits<'a> {
    costs: &'a dyn Costs,
    queue: BinaryHeap<Queued<Exit>>,
}

impl<'a> Exits<'a> {
    pub fn new(costs: &'a dyn Costs) -> Self {
        Self {
            costs,
            queue: BinaryHeap::new(),
        }
    }

    pub fn clear(&mut self) {
        self.queue.clear();
    }

    /// Adds the exits of a row that the search has reached.
    pub fn add_row(&mut self, row: usize, list: &Shortlist, unreached: &Bias) {
        self.add_list(row, list, unreached, ExitSearch::ByBounds);
    }

    /// Takes the first of the queue, and either returns it or learns more about it.
    pub fn step(&mut self, unreached: &Bias, reader: &mut RowReader) -> ExitStep {
        let Some(Queued { key, step }) = self.queue.pop() else {
            return ExitStep::Exhausted;
        };
        match step {
            Exit::Exact { column, .. } | Exit::Bounded { column, .. }
                if !unreached.is_open(column) => {}
            Exit::Exact { column, row } => return ExitStep::Found(Pair { row, column }, key),
            Exit::Bounded { column, row } => {
                let cost = self.costs.cost(row, column);
                if cost.is_finite() {
                    self.push(cost, Exit::Exact { column, row });
                }
            }
            Exit::Unlisted { row, search } => match search {
                ExitSearch::ByBounds => self.read_again(row, unreached, reader),
                ExitSearch::Exactly => self.price_all(row, unreached),
            },
        }
        ExitStep::Working
    }

    fn push(&mut self, key: f64, step: Exit) {
        self.queue.push(Queued { key, step });
    }

    fn add_list(&mut self, row: usize, list: &Shortlist, unreached: &Bias, search: ExitSearch) {
        for edge in &list.edges {
            let column = edge.column as usize;
            if unreached.is_open(column) {
                self.push(edge.cost, Exit::Bounded { column, row });
            }
        }
        if list.floor < f64::INFINITY {
            self.push(list.floor, Exit::Unlisted { row, search });
        }
    }

    /// Lists the row's most promising unreached columns.
    fn read_again(&mut self, row: usize, unreached: &Bias, reader: &mut RowReader) {
        let mut list = Shortlist::UNREAD;
        reader.read(self.costs, row, unreached, f64::MAX, &mut list, None);
        let is_under_floor = |edge: &Edge| {
            edge.cost <= list.floor && self.costs.cost(row, edge.column as usize) <= list.floor
        };
        // Without such a column, the next reading would give the same list.
        let has_helped = list.edges.iter().any(is_under_floor);
        let search = if has_helped {
            ExitSearch::ByBounds
        } else {
            ExitSearch::Exactly
        };
        self.add_list(row, &list, unreached, search);
    }

    /// Queues the row's cheapest unreached column, and the others behind it.
    fn price_all(&mut self, row: usize, unreached: &Bias) {
        let cheapest = (0..self.costs.columns())
            .filter(|column| unreached.is_open(*column))
            .map(|column| (self.costs.cost(row, column), column))
            .filter(|(cost, _)| cost.is_finite())
            .min_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((cost, column)) = cheapest {
            let search = ExitSearch::Exactly;
            self.push(cost, Exit::Exact { column, row });
            self.push(cost, Exit::Unlisted { row, search });
        }
    }
}
