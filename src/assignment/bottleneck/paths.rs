//! The search for augmenting paths among the pairs under a threshold.
//!
//! To *place* a waiting row is to find it a path to an *end*, a column that is wanted and has no
//! row. The search is breadth-first, and tries the shortlists before it reads whole rows. If it
//! finds no path it is *stuck*, and may raise the threshold to its cheapest exit.
//!
//! See [`matching`](crate::assignment::matching) for taken rows and columns and for hubs, and
//! [`shortlists`](crate::assignment::shortlists) for lists and their floors. A [`Bias`] is used
//! here as a mask, whose *open* columns are the only ones that reading a row can find.

use std::collections::VecDeque;

use super::exits::{ExitStep, Exits};
use super::start::first_matching;
use crate::assignment::costs::Costs;
use crate::assignment::matching::{HUB, Matching, NONE, Trail};
use crate::assignment::problem::{Demand, Pair, Shortage};
use crate::assignment::rounding::round_up;
use crate::assignment::shortlists::{RowReader, Shortlist, Shortlists};
use crate::assignment::sieve::Bias;
use crate::control::Meter;

/// So few open ends are quicker to try one by one than to find by reading a row, however long.
const FEW_ENDS: usize = 128;

/// Trying one end takes about as long as reading so many columns.
const COLUMNS_PER_END: usize = 48;

/// A row is read until it has shown so many ends to choose from.
const ENDS_TO_CHOOSE_FROM: usize = 16;

/// The list of ends is cleared of those that have been used once they are one in so many.
const ENDS_PER_CLOSED: usize = 8;

/// A search looks at the time after so many steps, and a short one does so only a few times.
const STEPS_PER_CHECK: usize = 64;
const CHECKS_OF_A_SHORT_SEARCH: u64 = 2;

/// How a search for a path has ended.
pub enum Placement {
    Placed,
    Stuck,
    Expired,
}

/// What a stuck search does.
#[derive(Clone, Copy, PartialEq)]
pub enum IfStuck {
    GiveUp,
    RaiseThreshold,
}

/// Places rows one at a time, and keeps the matching between searches.
pub struct Placer<'a> {
    costs: &'a dyn Costs,
    demand: &'a Demand,
    lists: &'a Shortlists,
    pub threshold: f64,
    pub matching: Matching,
    reader: RowReader,
    /// A mask in which only the ends are open.
    wanted: Bias,
    /// The ends as a list. One that has got its row stays in it for a while.
    ends: Vec<usize>,
    /// How many in `ends` have got their rows.
    closed_ends: usize,

    // The rest belongs to the search for one path.
    trail: Trail,
    /// A mask in which only the columns that the search has not reached are open.
    unreached: Bias,
    reached: Vec<usize>,
    /// The rows that have been reached and not yet looked from.
    queue: VecDeque<usize>,
    /// Rows whose unlisted pairs are followed only if nothing quicker is left.
    deferred: VecDeque<usize>,
    /// The rows looked from, of which the first `with_exits` have their exits queued.
    rows: Vec<usize>,
    with_exits: usize,
    exits: Exits<'a>,
    /// A search first trusts the lower bounds, and checks only the path that it finds. If that
    /// fails, it starts again and checks every pair.
    checks_every_pair: bool,
}

impl<'a> Placer<'a> {
    /// Starts with those pairs of `start` that fit.
    pub fn new(
        costs: &'a dyn Costs,
        demand: &'a Demand,
        lists: &'a Shortlists,
        threshold: f64,
        start: &[Pair],
    ) -> Self {
        let matching = first_matching(costs, demand, lists, threshold, start);
        Self::with_matching(costs, demand, lists, threshold, matching)
    }

    pub fn with_matching(
        costs: &'a dyn Costs,
        demand: &'a Demand,
        lists: &'a Shortlists,
        threshold: f64,
        matching: Matching,
    ) -> Self {
        let columns = costs.columns();
        let wanted = Bias::mask(columns, |column| matching.wants(column));
        Self {
            costs,
            demand,
            lists,
            threshold,
            ends: (0..columns)
                .filter(|column| matching.wants(*column))
                .collect(),
            closed_ends: 0,
            matching,
            trail: Trail::new(columns),
            reader: RowReader::new(columns),
            wanted,
            unreached: Bias::zeros(columns),
            reached: Vec::new(),
            queue: VecDeque::new(),
            deferred: VecDeque::new(),
            rows: Vec::new(),
            with_exits: 0,
            exits: Exits::new(costs),
            checks_every_pair: false,
        }
    }

    /// The waiting rows, those with the highest bounds first. They raise the threshold while
    /// searches are still short.
    pub fn hardest_first(&self) -> Vec<usize> {
        let bounds: Vec<_> = self.lists.rows.iter().map(Shortlist::least).collect();
        let mut rows = self.matching.waiting_rows();
        rows.sort_by(|a, b| bounds[*b].total_cmp(&bounds[*a]));
        rows
    }

    /// Places all rows that have a path, and returns how many were found to have none. Until
    /// `needed` are placed, it ignores the time.
    pub fn place_most(&mut self, needed: usize, meter: &mut Meter) -> usize {
        let mut placed = 0;
        let mut stuck = 0;
        for row in self.hardest_first() {
            let placement = if placed < needed {
                self.place_or_skip(row, &mut Meter::unlimited())
            } else {
                self.place_or_skip(row, meter)
            };
            match placement {
                Placement::Placed => placed += 1,
                Placement::Stuck => stuck += 1,
                Placement::Expired => break,
            }
        }
        stuck
    }

    /// Places the rows that have short paths. Looking for the last few paths would take most of the
    /// time.
    pub fn place_nearby(&mut self, meter: &mut Meter) {
        for row in self.matching.waiting_rows() {
            if !meter.tick() {
                return;
            }
            self.place_or_skip(row, &mut Meter::steps(CHECKS_OF_A_SHORT_SEARCH));
        }
    }

    /// One search among many that may fail.
    fn place_or_skip(&mut self, row: usize, meter: &mut Meter) -> Placement {
        let placement = self.place(row, IfStuck::GiveUp, meter);
        if let Placement::Stuck = placement {
            // No later path can pass through the columns of a failed search, so they stay closed.
            self.reached.clear();
        }
        self.clear_search();
        placement
    }

    /// Gives each waiting row the best of a few open columns, if that is under the threshold.
    pub fn place_at_a_glance(&mut self, glances: usize) {
        let columns = 0..self.costs.columns();
        let mut open: VecDeque<_> = columns
            .filter(|column| self.matching.wants(*column))
            .collect();
        for row in self.matching.waiting_rows() {
            let tried = glances.min(open.len());
            let best = (0..tried)
                .map(|at| (self.costs.cost(row, open[at]), at))
                .filter(|(cost, _)| *cost <= self.threshold)
                .min_by(|a, b| a.0.total_cmp(&b.0));
            // Columns that nobody takes must not stay in view.
            open.rotate_left(tried);
            let taken = best.and_then(|(_, at)| open.swap_remove_back(open.len() - tried + at));
            if let Some(column) = taken {
                self.matching.link(row, column);
                self.wanted.close(column);
            }
        }
    }

    /// Places the waiting rows under the present threshold. If time runs out, some stay waiting.
    pub fn place_all(mut self, meter: &mut Meter) -> Result<Vec<Pair>, Shortage> {
        for row in self.matching.waiting_rows() {
            match self.place(row, IfStuck::GiveUp, meter) {
                Placement::Placed => self.clear_search(),
                Placement::Stuck => return Err(self.shortage()),
                Placement::Expired => break,
            }
        }
        Ok(self.matching.pairs())
    }

    /// What the last search has reached, if it got stuck.
    pub fn shortage(&self) -> Shortage {
        let mut rows = self.rows.clone();
        let mut columns = self.reached.clone();
        rows.sort_unstable();
        columns.sort_unstable();
        Shortage { rows, columns }
    }

    /// Comes between two searches.
    pub fn clear_search(&mut self) {
        for column in self.reached.drain(..) {
            self.unreached.open(column);
        }
        self.queue.clear();
        self.deferred.clear();
        self.rows.clear();
        self.exits.clear();
        self.with_exits = 0;
        self.trail.hub_column = NONE;
        self.trail.hub_row = NONE;
    }

    /// Looks for a path from the waiting row `root`, and shifts the pairs along it.
    pub fn place(&mut self, root: usize, if_stuck: IfStuck, meter: &mut Meter) -> Placement {
        self.checks_every_pair = false;
        self.queue.push_back(root);
        for step in 0_usize.. {
            if step % STEPS_PER_CHECK == 0 && !meter.tick() {
                break;
            }
            // The quickest step that is left comes first.
            let end = if let Some(row) = self.queue.pop_front() {
                self.rows.push(row);
                self.look_from(row)
            } else if let Some(row) = self.deferred.pop_front() {
                self.follow_unlisted(row)
            } else if self.open_row_hub() {
                None
            } else if if_stuck == IfStuck::GiveUp {
                return Placement::Stuck;
            } else {
                match self.seek_exit() {
                    ExitStep::Found(exit, cost) => {
                        self.threshold = self.threshold.max(cost);
                        self.reach(exit.column, exit.row)
                    }
                    ExitStep::Working => None,
                    ExitStep::Exhausted => return Placement::Stuck,
                }
            };
            let Some(end) = end else { continue };
            if self.is_under_threshold(root, end) {
                self.matching.augment(root, end, &self.trail);
                self.close_end(end);
                return Placement::Placed;
            }
            self.clear_search();
            self.checks_every_pair = true;
            self.queue.push_back(root);
        }
        Placement::Expired
    }

    /// One step towards the cheapest exit of the rows that have been looked from.
    fn seek_exit(&mut self) -> ExitStep {
        let Some(&row) = self.rows.get(self.with_exits) else {
            return self.exits.step(&self.unreached, &mut self.reader);
        };
        self.with_exits += 1;
        self.exits
            .add_row(row, &self.lists.rows[row], &self.unreached);
        ExitStep::Working
    }

    /// Whether the exact costs bear out the path that was found.
    fn is_under_threshold(&self, root: usize, end: usize) -> bool {
        let mut path = self.matching.path(root, end, &self.trail);
        path.all(|pair| self.costs.cost_of(pair) <= self.threshold)
    }

    fn close_end(&mut self, end: usize) {
        self.wanted.close(end);
        self.closed_ends += 1;
        if ENDS_PER_CLOSED * self.closed_ends >= self.ends.len() {
            self.ends.retain(|column| self.wanted.is_open(*column));
            self.closed_ends = 0;
        }
    }

    /// Whether to follow a pair whose lower bound is under the threshold.
    fn may_follow(&self, row: usize, column: usize) -> bool {
        !self.checks_every_pair || self.costs.cost(row, column) <= self.threshold
    }

    /// The column with the fewest chances, which is served first.
    fn hardest(&self, columns: impl Iterator<Item = usize>) -> Option<usize> {
        let bounds = &self.lists.column_least;
        columns.max_by(|a, b| bounds[*a].total_cmp(&bounds[*b]))
    }

    /// Follows the row's pairs under the threshold; returns the column where a path ends, if one
    /// does.
    fn look_from(&mut self, row: usize) -> Option<usize> {
        let threshold = self.threshold;
        let list = &self.lists.rows[row];
        let under = list.edges.iter().filter(|edge| edge.cost <= threshold);
        let listed = under.map(|edge| edge.column as usize);
        let listed_ends = listed.clone().filter(|column| self.matching.wants(*column));
        if let Some(end) = self.hardest(listed_ends)
            && self.may_follow(row, end)
        {
            return self.reach(end, row);
        }
        if list.floor <= threshold {
            // Reading the row for an end alone is far quicker than following all its pairs.
            self.deferred.push_back(row);
            let end = self
                .unlisted_end(row)
                .filter(|end| self.may_follow(row, *end))?;
            return self.reach(end, row);
        }
        for column in listed {
            if self.unreached.is_open(column)
                && self.may_follow(row, column)
                && let Some(end) = self.reach(column, row)
            {
                return Some(end);
            }
        }
        None
    }

    /// An end whose lower bound for the row is under the threshold.
    fn unlisted_end(&mut self, row: usize) -> Option<usize> {
        let costs = self.costs;
        if self.ends.len() < (costs.columns() / COLUMNS_PER_END).min(FEW_ENDS) {
            let open = self.ends.iter().filter(|end| self.wanted.is_open(**end));
            let under = open.filter(|end| costs.at_least(row, **end) <= self.threshold);
            return self.hardest(under.copied());
        }
        let limit = round_up(self.threshold);
        self.reader
            .collect(costs, row, &self.wanted, limit, ENDS_TO_CHOOSE_FROM);
        self.hardest(self.reader.columns.iter().map(|end| *end as usize))
    }

    /// Reads the whole row, and follows all its pairs to unreached columns until one is an end.
    fn follow_unlisted(&mut self, row: usize) -> Option<usize> {
        let limit = round_up(self.threshold);
        self.reader
            .collect(self.costs, row, &self.unreached, limit, usize::MAX);
        (0..self.reader.columns.len()).find_map(|at| {
            let column = self.reader.columns[at] as usize;
            if self.may_follow(row, column) {
                self.reach(column, row)
            } else {
                None
            }
        })
    }

    /// Comes to a column from a row, and queues the row that has it. Returns an end, if this leads
    /// straight to one.
    fn reach(&mut self, column: usize, from: usize) -> Option<usize> {
        if !self.unreached.is_open(column) {
            return None;
        }
        self.unreached.close(column);
        self.reached.push(column);
        self.trail.from[column] = from;
        if self.matching.wants(column) {
            return Some(column);
        }
        if self.matching.column_taken[column] {
            self.queue.push_back(self.matching.row_of[column]);
        } else if self.trail.hub_column == NONE {
            return self.open_column_hub(column);
        }
        None
    }

    /// Lets an untaken column that the search has reached stand in for any optional one.
    fn open_column_hub(&mut self, untaken: usize) -> Option<usize> {
        self.trail.hub_column = untaken;
        let required = &self.demand.columns;
        let optional = (0..required.len()).filter(|column| !required[*column]);
        if let Some(end) = optional.clone().find(|column| self.wanted.is_open(*column)) {
            return self.reach(end, HUB);
        }
        for column in optional {
            if self.matching.column_taken[column] {
                self.reach(column, HUB);
            }
        }
        None
    }

    /// Lets untaken rows stand in for an optional row that the search has reached. False if there
    /// is none, or if that has been done.
    fn open_row_hub(&mut self) -> bool {
        if self.trail.hub_row != NONE || self.demand.pairs == self.demand.rows.len() {
            return false;
        }
        // Exits are sought only after this has failed, so no row with exits is optional.
        let mut reached = self.rows[self.with_exits..].iter();
        let Some(&row) = reached.find(|row| !self.demand.rows[**row]) else {
            return false;
        };
        self.trail.hub_row = row;
        self.queue
            .extend((0..self.demand.rows.len()).filter(|row| !self.matching.row_taken[*row]));
        true
    }
}
