//! Matches one waiting row after another along its shortest augmenting path, by Dijkstra's method.
//!
//! A path's length is the total of its pairs' reduced costs. A row or column is *settled* once its
//! distance from the waiting row is final. To *relax* a pair is to see whether it gives its column
//! a shorter distance.
//!
//! The heap also holds what is not yet known, by a lower bound: a pair without its exact cost,
//! and all the columns beyond a row's shortlist. Most paths end before these come to the front.

use std::collections::BinaryHeap;

use super::duals::Duals;
use super::solved::Solved;
use crate::assignment::costs::Costs;
use crate::assignment::matching::{HUB, Matching, NONE, Trail};
use crate::assignment::problem::Demand;
use crate::assignment::queue::Queued;
use crate::assignment::rounding::{round_down, round_up};
use crate::assignment::shortlists::{RowReader, Shortlists};
use crate::assignment::sieve::{Bias, Cutoffs};
use crate::control::Meter;
use crate::simd::{larger, padded};

/// A row whose renewed list has so often not been enough is full of near ties. It is then read
/// in full at once.
const MOST_VAIN_RENEWALS: u8 = 2;

/// The time is looked at after so many readings of rows, and after a path through so many rows.
const READINGS_PER_CHECK: u32 = 32;
const ROWS_OF_A_LONG_SEARCH: usize = 64;

/// What the search does when it has got as far as an entry of its heap.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum HeapStep {
    SettleColumn(u32),
    /// So far the pair's cost is known only by a lower bound.
    PricePair {
        row: u32,
        column: u32,
    },
    SettleColumnHub,
    SettleRowHub,
    SettleUntakenRow(u32),
    /// The search has reached the row's floor. It first renews the list, and if it reaches the
    /// new floor too, relaxes all of the row's pairs.
    RenewList(u32),
    RelaxUnlisted(u32),
}

/// What the search for one path has found so far.
struct Frontier {
    heap: BinaryHeap<Queued<HeapStep>>,
    /// How far it has got.
    now: f64,
    column_distances: Vec<f64>,
    row_distances: Vec<f64>,
    column_hub_distance: f64,
    row_hub_distance: f64,
    /// Each column's price less its distance, rounded down: what a pair must beat to matter.
    to_beat: Vec<f32>,
    /// The columns that have a distance.
    touched: Vec<usize>,
    settled_rows: Vec<usize>,
    trail: Trail,
    /// The nearest column where the path may end.
    end: usize,
    end_distance: f64,
}

impl Frontier {
    fn new(rows: usize, columns: usize) -> Self {
        Self {
            heap: BinaryHeap::new(),
            now: 0.0,
            column_distances: vec![f64::INFINITY; columns],
            row_distances: vec![0.0; rows],
            column_hub_distance: f64::INFINITY,
            row_hub_distance: f64::INFINITY,
            to_beat: padded(columns, f32::NEG_INFINITY),
            touched: Vec::new(),
            settled_rows: Vec::new(),
            trail: Trail::new(columns),
            end: NONE,
            end_distance: f64::INFINITY,
        }
    }

    /// Makes it ready for the next path.
    fn clear(&mut self) {
        for column in self.touched.drain(..) {
            self.column_distances[column] = f64::INFINITY;
            self.to_beat[column] = f32::NEG_INFINITY;
        }
        self.settled_rows.clear();
        self.heap.clear();
        self.now = 0.0;
        self.column_hub_distance = f64::INFINITY;
        self.row_hub_distance = f64::INFINITY;
        self.end = NONE;
        self.end_distance = f64::INFINITY;
    }

    /// Rounding must not let a distance fall behind the search, or a settled node could be reached
    /// again.
    fn push(&mut self, distance: f64, step: HeapStep) {
        if distance < self.end_distance {
            let key = distance.max(self.now);
            self.heap.push(Queued { key, step });
        }
    }

    /// The next step that is not outdated by a shorter distance. `None` once no path can beat the
    /// best.
    fn next_step(&mut self) -> Option<HeapStep> {
        loop {
            let Queued { key, step } = self
                .heap
                .pop()
                .filter(|next| next.key < self.end_distance)?;
            self.now = key;
            let is_current = match step {
                HeapStep::SettleColumn(column) => key == self.column_distances[column as usize],
                HeapStep::PricePair { column, .. } => key < self.column_distances[column as usize],
                HeapStep::SettleColumnHub => key == self.column_hub_distance,
                HeapStep::SettleRowHub => key == self.row_hub_distance,
                HeapStep::SettleUntakenRow(_)
                | HeapStep::RenewList(_)
                | HeapStep::RelaxUnlisted(_) => true,
            };
            if is_current {
                return Some(step);
            }
        }
    }
}

/// One run of the sum solver.
pub struct ShortestPaths<'a> {
    costs: &'a dyn Costs,
    demand: &'a Demand,
    lists: &'a mut Shortlists,
    reader: RowReader,
    matching: Matching,
    duals: Duals,
    /// The prices once more, for reading rows.
    bias: Bias,
    /// For each row, how often renewing its list has not been enough.
    vain_renewals: Vec<u8>,
    frontier: Frontier,
}

impl<'a> ShortestPaths<'a> {
    /// The floors of `lists` must be true under `prices`.
    pub fn new(
        costs: &'a dyn Costs,
        demand: &'a Demand,
        lists: &'a mut Shortlists,
        prices: Vec<f64>,
    ) -> Self {
        let rows = demand.rows.len();
        let columns = demand.columns.len();
        let (duals, matching) = Duals::start(costs, demand, lists, prices);
        Self {
            costs,
            demand,
            lists,
            reader: RowReader::new(columns),
            matching,
            bias: costs.bias_of(&duals.prices),
            duals,
            vain_renewals: vec![0; rows],
            frontier: Frontier::new(rows, columns),
        }
    }

    pub fn run(mut self, meter: &mut Meter) -> Solved {
        let is_complete = !meter.expired() && self.place_all(meter);
        debug_assert!(!is_complete || self.matching.meets(self.demand));
        debug_assert!(!is_complete || self.duals.prove(&self.matching, self.lists));
        Solved {
            pairs: self.matching.pairs(),
            is_complete,
            bound: self.duals.bound(&self.matching),
            prices: self.duals.prices,
            levels: self.duals.levels,
        }
    }

    fn place_all(&mut self, meter: &mut Meter) -> bool {
        self.duals
            .raise_unknown_levels(self.costs, self.demand, self.lists, &mut self.matching);
        let waiting = self.matching.waiting_rows();
        self.duals.has_finite_levels(&self.matching)
            && waiting.into_iter().all(|row| self.place(row, meter))
    }

    /// Matches the waiting row `root`. False if it has no path, or if time runs out.
    fn place(&mut self, root: usize, meter: &mut Meter) -> bool {
        self.settle_row(root);
        let mut readings = 0_u32;
        while let Some(step) = self.frontier.next_step() {
            if matches!(step, HeapStep::RenewList(_) | HeapStep::RelaxUnlisted(_)) {
                if readings.is_multiple_of(READINGS_PER_CHECK) && !meter.tick() {
                    return false;
                }
                readings += 1;
            }
            match step {
                HeapStep::SettleColumn(column) => self.settle_column(column as usize),
                HeapStep::PricePair { row, column } => {
                    self.relax_pair(row as usize, column as usize)
                }
                HeapStep::SettleColumnHub => self.settle_column_hub(),
                HeapStep::SettleRowHub => self.settle_row_hub(),
                HeapStep::SettleUntakenRow(row) => self.settle_row(row as usize),
                HeapStep::RenewList(row) => self.renew_list(row as usize),
                HeapStep::RelaxUnlisted(row) => self.relax_unlisted(row as usize),
            }
        }
        let was_long = self.frontier.settled_rows.len() > ROWS_OF_A_LONG_SEARCH;
        if self.frontier.end == NONE || (was_long && !meter.tick()) {
            return false;
        }
        self.raise_duals();
        self.reader.renew_index(self.costs, &mut self.bias);
        self.matching
            .augment(root, self.frontier.end, &self.frontier.trail);
        self.frontier.clear();
        true
    }

    /// Raises all that is nearer than the path's end by as much as it is nearer. That brings the
    /// reduced costs along the path to zero, and makes none negative.
    fn raise_duals(&mut self) {
        let Self {
            frontier, duals, ..
        } = self;
        let rise = |distance: f64| (frontier.end_distance - distance).max(0.0);
        for &column in &frontier.touched {
            let distance = frontier.column_distances[column];
            if distance < frontier.end_distance {
                duals.prices[column] += rise(distance);
                self.bias.raise(column, duals.prices[column]);
            }
        }
        for &row in &frontier.settled_rows {
            duals.levels[row] += rise(frontier.row_distances[row]);
        }
        duals.hub_price += rise(frontier.column_hub_distance);
        duals.hub_level += rise(frontier.row_hub_distance);
    }

    /// Offers the column a way that is so long, and comes `from` a row or the hub.
    #[inline]
    fn relax(&mut self, column: usize, from: usize, distance: f64) {
        let frontier = &mut self.frontier;
        let distance = larger(frontier.now, distance);
        let known = frontier.column_distances[column];
        if distance >= known || distance >= frontier.end_distance {
            return;
        }
        if known == f64::INFINITY {
            frontier.touched.push(column);
        }
        frontier.column_distances[column] = distance;
        frontier.to_beat[column] = round_down(self.duals.prices[column] - distance);
        frontier.trail.from[column] = from;
        if self.matching.wants(column) {
            frontier.end = column;
            frontier.end_distance = distance;
        } else {
            frontier.heap.push(Queued {
                key: distance,
                step: HeapStep::SettleColumn(column as u32),
            });
        }
    }

    /// A taken column leads on to its row, and an untaken one into the column hub.
    fn settle_column(&mut self, column: usize) {
        let frontier = &mut self.frontier;
        frontier.to_beat[column] = f32::INFINITY;
        if self.matching.column_taken[column] {
            return self.settle_row(self.matching.row_of[column]);
        }
        let to_hub = (self.duals.hub_price - self.duals.prices[column]).max(0.0);
        let distance = frontier.now + to_hub;
        if distance < frontier.column_hub_distance {
            frontier.column_hub_distance = distance;
            frontier.trail.hub_column = column;
            frontier.push(distance, HeapStep::SettleColumnHub);
        }
    }

    /// The hub leads to every taken optional column. Those where the path may end come first, as
    /// one of them often makes the others needless.
    fn settle_column_hub(&mut self) {
        let now = self.frontier.now;
        for ends_path in [true, false] {
            for column in 0..self.demand.columns.len() {
                if self.frontier.end_distance <= now {
                    return;
                }
                let may_go = self.matching.column_taken[column] && !self.demand.columns[column];
                if may_go && self.matching.wants(column) == ends_path {
                    let from_hub = self.duals.prices[column] - self.duals.hub_price;
                    self.relax(column, HUB, now + from_hub);
                }
            }
        }
    }

    /// The hub leads to every untaken row.
    fn settle_row_hub(&mut self) {
        for (row, level) in self.duals.levels.iter().enumerate() {
            if !self.matching.row_taken[row] {
                let distance = self.frontier.now + (level - self.duals.hub_level);
                self.frontier
                    .push(distance, HeapStep::SettleUntakenRow(row as u32));
            }
        }
    }

    /// A row leads to its columns, and a taken optional one also into the row hub.
    fn settle_row(&mut self, row: usize) {
        self.frontier.row_distances[row] = self.frontier.now;
        self.frontier.settled_rows.push(row);
        let at_floor = if self.vain_renewals[row] >= MOST_VAIN_RENEWALS {
            HeapStep::RelaxUnlisted(row as u32)
        } else {
            HeapStep::RenewList(row as u32)
        };
        self.relax_listed(row, at_floor);

        if self.matching.row_taken[row] && !self.demand.rows[row] {
            let frontier = &mut self.frontier;
            let distance = frontier.now + (self.duals.hub_level - self.duals.levels[row]).max(0.0);
            if distance < frontier.row_hub_distance {
                frontier.row_hub_distance = distance;
                frontier.trail.hub_row = row;
                frontier.push(distance, HeapStep::SettleRowHub);
            }
        }
    }

    /// Relaxes the pairs on the row's shortlist, and queues what is to happen `at_floor`.
    fn relax_listed(&mut self, row: usize, at_floor: HeapStep) {
        let start = self.frontier.row_distances[row];
        let level = self.duals.levels[row];
        let mut edges = std::mem::take(&mut self.lists.rows[row].edges);
        for edge in &mut edges {
            let column = edge.column as usize;
            let price = self.duals.prices[column];
            let distance = |cost: f64| start + (cost + price - level);
            let known = self.frontier.column_distances[column];
            let is_settled = known <= self.frontier.now;
            if distance(edge.cost) >= known.min(self.frontier.end_distance) || is_settled {
                continue;
            }
            if edge.is_exact || !self.costs.is_slow() || self.matching.wants(column) {
                let cost = edge.make_exact(self.costs, row, self.lists.ceiling);
                self.relax(column, row, distance(cost));
            } else {
                let later = HeapStep::PricePair {
                    row: row as u32,
                    column: edge.column,
                };
                self.frontier.push(distance(edge.cost), later);
            }
        }
        let list = &mut self.lists.rows[row];
        list.edges = edges;
        self.frontier.push(start + (list.floor - level), at_floor);
    }

    fn renew_list(&mut self, row: usize) {
        let ceiling = self.lists.ceiling;
        let list = &mut self.lists.rows[row];
        self.reader
            .read(self.costs, row, &self.bias, ceiling, list, None);
        self.relax_listed(row, HeapStep::RelaxUnlisted(row as u32));
    }

    /// Relaxes every pair of the row whose lower bound could shorten a way.
    fn relax_unlisted(&mut self, row: usize) {
        self.vain_renewals[row] = self.vain_renewals[row].saturating_add(1);
        let start = self.frontier.row_distances[row];
        let level = self.duals.levels[row];
        let cutoffs = Cutoffs {
            ceiling: round_up(self.lists.ceiling),
            limit: round_up(self.frontier.end_distance - start + level),
        };
        let to_beat = &self.frontier.to_beat;
        let most = round_up(level - start);
        self.reader
            .collect_improving(self.costs, row, &self.bias, cutoffs, to_beat, most);
        for at in 0..self.reader.columns.len() {
            self.relax_pair(row, self.reader.columns[at] as usize);
        }
    }

    fn relax_pair(&mut self, row: usize, column: usize) {
        let cost = self.costs.cost(row, column);
        if cost <= self.lists.ceiling {
            let reduced = cost + self.duals.prices[column] - self.duals.levels[row];
            self.relax(column, row, self.frontier.row_distances[row] + reduced);
        }
    }
}
