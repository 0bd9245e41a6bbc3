//! The search for augmenting paths among the pairs under a threshold.
//!
//! To *place* a waiting row is to find it a path to an *end*, a column that is wanted and has no
//! row. A search that finds none is *stuck*; it may then raise the threshold to its cheapest *exit*.

use std::collections::{BinaryHeap, VecDeque};

use crate::assignment::bias::Bias;
use crate::assignment::matching::{HUB, Matching, NONE, Queued, Trail, take};
use crate::assignment::reader::Reader;
use crate::assignment::shortlist::Shortlist;
use crate::assignment::{Costs, Demand, Pair, Shortage, Shortlists, scan};
use crate::control::Meter;

/// So few open ends are quicker to price one by one than to find by reading a row, however long.
const FEW_ENDS: usize = 128;

/// A search looks at the time after so many steps, and a short one does so only a few times.
const STEPS_PER_CHECK: usize = 64;
const CHECKS_OF_A_SHORT_SEARCH: u64 = 2;

pub enum End {
    Placed,
    Stuck,
    Expired,
}

/// A way out of a stuck search.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Exit {
    Pair {
        column: usize,
        row: usize,
    },
    /// A pair known only by a lower bound.
    Rough {
        column: usize,
        row: usize,
    },
    /// The row's columns that have not been priced yet; `exactly` once lower bounds no longer tell them apart.
    Rest {
        row: usize,
        exactly: bool,
    },
}

pub struct Search<'a> {
    costs: &'a dyn Costs,
    demand: &'a Demand,
    lists: &'a Shortlists,
    pub row_least: Vec<f64>,
    pub threshold: f64,
    pub matching: Matching,
    trail: Trail,
    reader: Reader,
    /// Zero for the columns where a path may end, and for those not yet reached; infinity for the others.
    wanted: Bias,
    unreached: Bias,
    reached: Vec<usize>,
    /// The wanted columns, and some that no longer are.
    ends: Vec<usize>,
    closed_ends: usize,
    queue: VecDeque<usize>,
    /// Rows whose unlisted pairs are followed only if nothing quicker is left.
    deferred: VecDeque<usize>,
    /// The rows looked at, of which the first `with_exits` have their exits queued.
    rows: Vec<usize>,
    with_exits: usize,
    exits: BinaryHeap<Queued<Exit>>,
    /// A search first trusts the lower bounds and checks only the path it finds. If that fails, it checks every pair.
    careful: bool,
}

impl<'a> Search<'a> {
    pub fn new(
        costs: &'a dyn Costs,
        demand: &'a Demand,
        lists: &'a Shortlists,
        threshold: f64,
        start: &[Pair],
    ) -> Self {
        let kept: Vec<_> = start
            .iter()
            .filter(|(row, column)| costs.cost(*row, *column) <= threshold)
            .collect();
        let mut row_rank: Vec<_> = lists.rows.iter().map(Shortlist::least).collect();
        let mut column_rank = lists.column_least.clone();
        row_rank
            .iter_mut()
            .for_each(|rank| *rank = rank.max(f64::MIN));
        column_rank
            .iter_mut()
            .for_each(|rank| *rank = rank.max(f32::MIN));
        for (row, column) in &kept {
            (row_rank[*row], column_rank[*column]) = (f64::NEG_INFINITY, f32::NEG_INFINITY);
        }
        let mut matching = Matching::new(
            take(&demand.rows, demand.pairs, |a, b| {
                row_rank[a].total_cmp(&row_rank[b])
            }),
            take(&demand.columns, demand.pairs, |a, b| {
                column_rank[a].total_cmp(&column_rank[b])
            }),
        );
        for &(row, column) in kept {
            if matching.row_taken[row] && matching.column_taken[column] {
                matching.link(row, column);
            }
        }
        Self::with(costs, demand, lists, threshold, matching)
    }

    pub fn with(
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
            row_least: lists.rows.iter().map(Shortlist::least).collect(),
            threshold,
            ends: (0..columns)
                .filter(|column| matching.wants(*column))
                .collect(),
            closed_ends: 0,
            matching,
            trail: Trail::new(columns),
            reader: Reader::new(columns),
            wanted,
            unreached: Bias::zeros(columns),
            reached: Vec::new(),
            queue: VecDeque::new(),
            deferred: VecDeque::new(),
            rows: Vec::new(),
            with_exits: 0,
            exits: BinaryHeap::new(),
            careful: false,
        }
    }

    /// Places all rows that have a path, and counts the others. The first `needed` ignore the time.
    pub fn place_most(&mut self, needed: usize, meter: &mut Meter) -> usize {
        let mut order = self.matching.waiting_rows();
        order.sort_by(|a, b| self.row_least[*b].total_cmp(&self.row_least[*a]));
        let (mut placed, mut stuck) = (0, 0);
        for row in order {
            let end = if placed < needed {
                self.place(row, false, &mut Meter::unlimited())
            } else {
                self.place(row, false, meter)
            };
            match end {
                End::Placed => placed += 1,
                End::Stuck => {
                    // No later path can pass through the columns of a failed search, so they stay closed.
                    self.reached.clear();
                    stuck += 1;
                }
                End::Expired => break,
            }
            self.forget();
        }
        stuck
    }

    /// Places the rows that have short paths. Looking for the last few paths would take most of the time.
    pub fn place_nearby(&mut self, meter: &mut Meter) {
        for row in self.matching.waiting_rows() {
            if !meter.tick() {
                return;
            }
            if let End::Stuck = self.place(row, false, &mut Meter::steps(CHECKS_OF_A_SHORT_SEARCH))
            {
                self.reached.clear();
            }
            self.forget();
        }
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
            if let Some(column) =
                best.and_then(|(_, at)| open.swap_remove_back(open.len() - tried + at))
            {
                self.matching.link(row, column);
                self.wanted.set_open(column, false);
            }
        }
    }

    pub fn place_all(mut self) -> Result<Vec<Pair>, Shortage> {
        for row in self.matching.waiting_rows() {
            if let End::Stuck = self.place(row, false, &mut Meter::unlimited()) {
                return Err(self.shortage());
            }
            self.forget();
        }
        Ok(self.matching.pairs())
    }

    pub fn shortage(&self) -> Shortage {
        let (mut rows, mut columns) = (self.rows.clone(), self.reached.clone());
        rows.sort_unstable();
        columns.sort_unstable();
        Shortage { rows, columns }
    }

    pub fn forget(&mut self) {
        self.reached
            .drain(..)
            .for_each(|column| self.unreached.set_open(column, true));
        self.queue.clear();
        self.deferred.clear();
        self.rows.clear();
        self.exits.clear();
        self.with_exits = 0;
        (self.trail.hub_column, self.trail.hub_row) = (NONE, NONE);
    }

    pub fn place(&mut self, root: usize, may_raise: bool, meter: &mut Meter) -> End {
        self.careful = false;
        self.queue.push_back(root);
        for step in 0_usize.. {
            if step % STEPS_PER_CHECK == 0 && !meter.tick() {
                break;
            }
            let end = if let Some(row) = self.queue.pop_front() {
                self.rows.push(row);
                self.look_from(row)
            } else if let Some(row) = self.deferred.pop_front() {
                self.follow_unlisted(row)
            } else if self.open_row_hub() {
                None
            } else if !may_raise {
                return End::Stuck;
            } else if let Some(&row) = self.rows.get(self.with_exits) {
                self.with_exits += 1;
                let list = &self.lists.rows[row];
                self.queue_exits(row, list, false);
                None
            } else if let Some(exit) = self.exits.pop() {
                self.leave_by(exit)
            } else {
                return End::Stuck;
            };
            let Some(column) = end else { continue };
            if self
                .matching
                .path(root, column, &self.trail)
                .all(|(row, column)| self.costs.cost(row, column) <= self.threshold)
            {
                self.matching.augment(root, column, &self.trail);
                self.wanted.set_open(column, false);
                self.closed_ends += 1;
                if 8 * self.closed_ends >= self.ends.len() {
                    self.ends.retain(|column| self.wanted.is_open(*column));
                    self.closed_ends = 0;
                }
                return End::Placed;
            }
            self.forget();
            self.careful = true;
            self.queue.push_back(root);
        }
        End::Expired
    }

    /// Follows the row's pairs under the threshold; returns the column where a path ends, if one does.
    fn look_from(&mut self, row: usize) -> Option<usize> {
        let (threshold, lists) = (self.threshold, self.lists);
        let list = &lists.rows[row];
        let (costs, careful) = (self.costs, self.careful);
        let listed = || {
            list.edges
                .iter()
                .filter(|edge| edge.cost <= threshold)
                .map(|edge| edge.column as usize)
        };
        let fits = |column: &usize| !careful || costs.cost(row, *column) <= threshold;
        // The column with the fewest chances is served first.
        let hardest =
            |a: &usize, b: &usize| lists.column_least[*a].total_cmp(&lists.column_least[*b]);
        if let Some(column) = listed()
            .filter(|column| self.matching.wants(*column))
            .max_by(hardest)
            .filter(fits)
        {
            return self.reach(column, row);
        }
        if list.floor > threshold {
            return listed().find_map(|column| {
                if self.unreached.is_open(column) && fits(&column) {
                    self.reach(column, row)
                } else {
                    None
                }
            });
        }
        let end = if self.ends.len() < (costs.columns() / 48).min(FEW_ENDS) {
            let open = self
                .ends
                .iter()
                .copied()
                .filter(|column| self.wanted.is_open(*column));
            open.filter(|column| costs.at_least(row, *column) <= threshold)
                .max_by(hardest)
        } else {
            let limit = scan::round_up(threshold);
            self.reader.collect(costs, row, &self.wanted, limit, 16);
            let hits = self.reader.columns.iter();
            hits.map(|column| *column as usize).max_by(hardest)
        };
        self.deferred.push_back(row);
        self.reach(end.filter(fits)?, row)
    }

    fn follow_unlisted(&mut self, row: usize) -> Option<usize> {
        let limit = scan::round_up(self.threshold);
        self.reader
            .collect(self.costs, row, &self.unreached, limit, usize::MAX);
        (0..self.reader.columns.len()).find_map(|at| {
            let column = self.reader.columns[at] as usize;
            if !self.careful || self.costs.cost(row, column) <= self.threshold {
                self.reach(column, row)
            } else {
                None
            }
        })
    }

    fn reach(&mut self, column: usize, from: usize) -> Option<usize> {
        if !self.unreached.is_open(column) {
            return None;
        }
        self.unreached.set_open(column, false);
        self.reached.push(column);
        self.trail.from[column] = from;
        if self.matching.wants(column) {
            return Some(column);
        }
        if self.matching.column_taken[column] {
            self.queue.push_back(self.matching.row_of[column]);
        } else if self.trail.hub_column == NONE {
            self.trail.hub_column = column;
            let demand = self.demand;
            let optional = || (0..demand.columns.len()).filter(|other| !demand.columns[*other]);
            if let Some(spare) = optional().find(|other| self.wanted.is_open(*other)) {
                return self.reach(spare, HUB);
            }
            for other in optional() {
                if self.matching.column_taken[other] {
                    self.reach(other, HUB);
                }
            }
        }
        None
    }

    /// Lets untaken rows stand in for an optional row that the search has reached.
    fn open_row_hub(&mut self) -> bool {
        if self.trail.hub_row != NONE || self.demand.pairs == self.demand.rows.len() {
            return false;
        }
        let Some(&row) = self.rows[self.with_exits..]
            .iter()
            .find(|row| !self.demand.rows[**row])
        else {
            return false;
        };
        self.trail.hub_row = row;
        self.queue
            .extend((0..self.demand.rows.len()).filter(|row| !self.matching.row_taken[*row]));
        true
    }

    fn queue_exits(&mut self, row: usize, list: &Shortlist, exactly: bool) {
        let open = list
            .edges
            .iter()
            .filter(|edge| self.unreached.is_open(edge.column as usize));
        self.exits.extend(open.map(|edge| Queued {
            key: edge.cost,
            step: Exit::Rough {
                column: edge.column as usize,
                row,
            },
        }));
        if list.floor < f64::INFINITY {
            self.exits.push(Queued {
                key: list.floor,
                step: Exit::Rest { row, exactly },
            });
        }
    }

    fn leave_by(&mut self, exit: Queued<Exit>) -> Option<usize> {
        match exit.step {
            Exit::Pair { column, row } if self.unreached.is_open(column) => {
                self.threshold = self.threshold.max(exit.key);
                return self.reach(column, row);
            }
            Exit::Rough { column, row } if self.unreached.is_open(column) => {
                let key = self.costs.cost(row, column);
                self.exits.extend(key.is_finite().then_some(Queued {
                    key,
                    step: Exit::Pair { column, row },
                }));
            }
            Exit::Pair { .. } | Exit::Rough { .. } => {}
            Exit::Rest {
                row,
                exactly: false,
            } => {
                let mut list = Shortlist {
                    edges: Vec::new(),
                    floor: 0.0,
                };
                self.reader
                    .read(self.costs, row, &self.unreached, f64::MAX, &mut list, None);
                let helped = list.edges.iter().any(|edge| {
                    edge.cost <= list.floor
                        && self.costs.cost(row, edge.column as usize) <= list.floor
                });
                self.queue_exits(row, &list, !helped);
            }
            Exit::Rest { row, exactly: true } => {
                let open =
                    (0..self.costs.columns()).filter(|column| self.unreached.is_open(*column));
                let priced = open.map(|column| (self.costs.cost(row, column), column));
                if let Some((key, column)) = priced
                    .filter(|(cost, _)| cost.is_finite())
                    .min_by(|a, b| a.0.total_cmp(&b.0))
                {
                    self.exits.push(Queued {
                        key,
                        step: Exit::Pair { column, row },
                    });
                    self.exits.push(Queued {
                        key,
                        step: exit.step,
                    });
                }
            }
        }
        None
    }
}
