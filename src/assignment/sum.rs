//! Sum assignment: the least total cost. O(n³) at worst.
//!
//! Successive shortest paths (as in Jonker and Volgenant's last phase), run on shortlists. A row's floor enters the
//! heap like a pair, and the row is read again only if the search gets that far, so the result is exact although most
//! pairs are never priced. An auction supplies starting prices, which spares the long paths that lens-shaped costs cause.

use std::collections::BinaryHeap;

use super::bias::Bias;
use super::matching::{HUB, Matching, NONE, Queued, Trail, take};
use super::reader::Reader;
use super::shortlist::Edge;
use super::sieve::Mesh;
use super::{Assignment, Costs, Demand, Pair, Shortage, Shortlists, auction, bottleneck, scan};
use crate::control::Meter;

/// Pairs with the dual values that bound them: `cost + prices[column] >= levels[row]` for every pair.
#[derive(Clone, Debug)]
pub struct Solved {
    pub pairs: Vec<Pair>,
    pub complete: bool,
    pub prices: Vec<f64>,
    pub levels: Vec<f64>,
    /// No assignment costs less than this plus its pairs' reduced costs.
    pub bound: f64,
}

impl Solved {
    pub fn into_result(self) -> Result<Self, Self> {
        if self.complete { Ok(self) } else { Err(self) }
    }

    /// The optimum, or else the pairs so far extended to a whole assignment.
    pub fn completed(self, costs: &dyn Costs, demand: &Demand) -> Result<Assignment, Shortage> {
        let pairs = if self.complete {
            self.pairs
        } else {
            bottleneck::complete(costs, demand, &self.pairs)?
        };
        let value = costs.total(&pairs);
        Ok(Assignment {
            pairs,
            value,
            bound: if self.complete {
                value
            } else {
                self.bound.min(value)
            },
        })
    }
}

/// Incomplete if time ran out or no assignment exists. With `prices`, `lists` must be true under them.
pub fn solve(
    costs: &dyn Costs,
    demand: &Demand,
    lists: &mut Shortlists,
    prices: Option<Vec<f64>>,
    meter: &mut Meter,
) -> Solved {
    let prices = prices.unwrap_or_else(|| auction::prices(costs, demand, lists, meter));
    let warm = prices.iter().any(|price| *price != 0.0);
    let solved = Search::new(costs, demand, lists, prices).run(meter);
    if warm && solved.complete && drowned(&solved) {
        let ceiling = lists.ceiling;
        let mut fresh = Shortlists::build(costs, meter);
        fresh.cap(ceiling);
        return Search::new(costs, demand, &mut fresh, vec![0.0; costs.columns()]).run(meter);
    }
    solved
}

/// The least total among pairs that cost at most `ceiling`, unless time runs out. `lists` must be fresh.
pub fn under(
    costs: &dyn Costs,
    demand: &Demand,
    mut lists: Shortlists,
    ceiling: f64,
    meter: &mut Meter,
) -> Option<Vec<Pair>> {
    let uses_all = demand.pairs == costs.rows() && demand.pairs == costs.columns();
    if uses_all
        && let Some(terms) = costs.two_terms(ceiling)
        && let Some(pairs) = terms.least_total(meter)
        && costs.largest(&pairs) <= ceiling
    {
        return Some(pairs);
    }
    lists.cap(ceiling);
    solve(costs, demand, &mut lists, None, meter)
        .into_result()
        .ok()
        .map(|solved| solved.pairs)
}

/// Solves costs that resemble earlier ones, starting from their prices.
pub fn solve_from(
    costs: &dyn Costs,
    demand: &Demand,
    prices: Option<Vec<f64>>,
    meter: &mut Meter,
) -> Solved {
    let mut lists = Shortlists::empty(costs.rows(), costs.columns());
    let rough = match &prices {
        Some(prices) => Bias::of_prices(prices, costs),
        None => Bias::zeros(costs.columns()),
    };
    lists.read_all(costs, &rough, meter);
    solve(costs, demand, &mut lists, prices, meter)
}

/// Solves among the listed pairs alone. Every floor must be infinite.
pub(super) fn solve_listed(demand: &Demand, lists: &mut Shortlists, prices: Vec<f64>) -> Solved {
    // Infinite floors mean that no cost is ever asked for.
    let unlisted = super::Matrix::from_fn(1, 1, |_, _| f64::INFINITY);
    let solved = Search::new(&unlisted, demand, lists, prices).run(&mut Meter::unlimited());
    if solved.complete && drowned(&solved) {
        return Search::new(&unlisted, demand, lists, vec![0.0; demand.columns.len()])
            .run(&mut Meter::unlimited());
    }
    solved
}

/// Prices far above the chosen costs have rounded those costs away. Prices that start at zero never grow so large.
fn drowned(solved: &Solved) -> bool {
    let highest = solved.pairs.iter().fold(0.0_f64, |most, (_, column)| {
        most.max(solved.prices[*column].abs())
    });
    let size: f64 = solved
        .pairs
        .iter()
        .map(|&(row, column)| (solved.levels[row] - solved.prices[column]).abs())
        .sum();
    highest > 1e3 * size
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Step {
    Column(u32),
    /// A pair whose distance is known only by a lower bound.
    Rough {
        row: u32,
        column: u32,
    },
    ColumnHub,
    RowHub,
    UntakenRow(u32),
    /// The columns that are not on the row's shortlist: first by renewing the list, then all of them.
    Renew(u32),
    Rest(u32),
}

struct Search<'a> {
    costs: &'a dyn Costs,
    demand: &'a Demand,
    lists: &'a mut Shortlists,
    reader: Reader,
    matching: Matching,
    trail: Trail,
    prices: Vec<f64>,
    rough: Bias,
    levels: Vec<f64>,
    /// How often renewing each row's list has not helped. Rows crowded with near ties then skip that step.
    crowded: Vec<u8>,
    /// The hubs' dual values: taken optional columns cost at least the first, taken optional rows at most the second.
    hub_price: f64,
    hub_level: f64,
    /// Distances of the current search.
    distance: Vec<f64>,
    row_distance: Vec<f64>,
    column_hub_distance: f64,
    row_hub_distance: f64,
    /// Price minus distance, rounded down: what a pair must beat to matter.
    to_beat: Vec<f32>,
    touched: Vec<usize>,
    settled_rows: Vec<usize>,
    heap: BinaryHeap<Queued<Step>>,
    /// The nearest column where the path may end.
    end: usize,
    end_distance: f64,
    now: f64,
}

impl<'a> Search<'a> {
    fn new(
        costs: &'a dyn Costs,
        demand: &'a Demand,
        lists: &'a mut Shortlists,
        prices: Vec<f64>,
    ) -> Self {
        let (rows, columns) = (demand.rows.len(), demand.columns.len());
        let mut favourite = vec![NONE; rows];
        let mut levels = Vec::with_capacity(rows);
        let mut favoured = vec![false; columns];
        for (row, (list, favourite)) in lists.rows.iter_mut().zip(&mut favourite).enumerate() {
            let value = |edge: &Edge| edge.cost + prices[edge.column as usize];
            if let Some(first) = (0..list.edges.len())
                .min_by(|a, b| value(&list.edges[*a]).total_cmp(&value(&list.edges[*b])))
            {
                list.edges.swap(0, first);
            }
            let mut level = list.floor;
            for edge in &mut list.edges {
                let column = edge.column as usize;
                let wins = |value: f64| value < level || value == level && !favoured[column];
                if wins(value(edge))
                    && wins(edge.settle(costs, row, lists.ceiling) + prices[column])
                    && edge.cost.is_finite()
                {
                    (level, *favourite) = (value(edge), column);
                }
            }
            if *favourite != NONE {
                favoured[*favourite] = true;
            }
            levels.push(level);
        }
        let mut matching = Matching::new(
            take(&demand.rows, demand.pairs, |a, b| {
                levels[a].total_cmp(&levels[b])
            }),
            take(&demand.columns, demand.pairs, |a, b| {
                prices[b]
                    .total_cmp(&prices[a])
                    .then(favoured[b].cmp(&favoured[a]))
            }),
        );
        for (row, &column) in favourite.iter().enumerate() {
            if matching.row_taken[row] && column != NONE && matching.wants(column) {
                matching.link(row, column);
            }
        }
        let spare_columns = (0..columns).filter(|column| !matching.column_taken[*column]);
        let taken_rows = (0..rows).filter(|row| matching.row_taken[*row] && !demand.rows[*row]);
        Self {
            hub_price: spare_columns
                .map(|column| prices[column])
                .fold(f64::MIN, f64::max),
            hub_level: taken_rows.map(|row| levels[row]).fold(f64::MIN, f64::max),
            costs,
            demand,
            lists,
            reader: Reader::new(columns),
            matching,
            trail: Trail::new(columns),
            rough: Bias::of_prices(&prices, costs),
            prices,
            levels,
            distance: vec![f64::INFINITY; columns],
            crowded: vec![0; rows],
            row_distance: vec![0.0; rows],
            column_hub_distance: f64::INFINITY,
            row_hub_distance: f64::INFINITY,
            to_beat: scan::padded(columns, f32::NEG_INFINITY),
            touched: Vec::new(),
            settled_rows: Vec::new(),
            heap: BinaryHeap::new(),
            end: NONE,
            end_distance: f64::INFINITY,
            now: 0.0,
        }
    }

    fn run(mut self, meter: &mut Meter) -> Solved {
        let complete = !meter.expired()
            && self.raise_unknown_levels()
            && self
                .matching
                .waiting_rows()
                .into_iter()
                .all(|row| self.place(row, meter));
        debug_assert!(!complete || self.matching.meets(self.demand) && self.is_dual_feasible());
        let taken = |values: &[f64], taken: &[bool]| {
            values
                .iter()
                .zip(taken)
                .filter(|(_, t)| **t)
                .map(|(v, _)| v)
                .sum::<f64>()
        };
        let bound = taken(&self.levels, &self.matching.row_taken)
            - taken(&self.prices, &self.matching.column_taken);
        let bound = if bound.is_nan() {
            f64::NEG_INFINITY
        } else {
            bound
        };
        Solved {
            pairs: self.matching.pairs(),
            complete,
            prices: self.prices,
            levels: self.levels,
            bound,
        }
    }

    /// Costs beyond the range of `f32` leave floors of minus infinity. False if a taken row has no column at all.
    fn raise_unknown_levels(&mut self) -> bool {
        if self.levels.contains(&f64::NEG_INFINITY) {
            for (row, list) in self
                .lists
                .rows
                .iter_mut()
                .enumerate()
                .filter(|(_, list)| list.floor == f64::NEG_INFINITY)
            {
                let allowed = (0..self.prices.len())
                    .map(|c| (self.costs.cost(row, c), c))
                    .filter(|(cost, _)| *cost <= self.lists.ceiling);
                list.floor = allowed
                    .map(|(cost, column)| cost + self.prices[column])
                    .fold(f64::INFINITY, f64::min);
                self.levels[row] = list.floor;
            }
            let taken = take(&self.demand.rows, self.demand.pairs, |a, b| {
                self.levels[a].total_cmp(&self.levels[b])
            });
            let optional = (0..taken.len()).filter(|row| taken[*row] && !self.demand.rows[*row]);
            self.hub_level = optional
                .map(|row| self.levels[row])
                .fold(f64::MIN, f64::max);
            self.matching = Matching::new(taken, self.matching.column_taken.clone());
        }
        self.levels
            .iter()
            .zip(&self.matching.row_taken)
            .all(|(level, taken)| !taken || level.is_finite())
    }

    fn is_dual_feasible(&self) -> bool {
        let size = self
            .levels
            .iter()
            .chain(&self.prices)
            .chain(
                self.lists
                    .rows
                    .iter()
                    .map(|list| &list.floor)
                    .filter(|floor| **floor < 0.0),
            )
            .filter(|v| v.is_finite())
            .fold(0.0_f64, |most, v| most.max(v.abs()));
        self.lists
            .rows
            .iter()
            .zip(&self.levels)
            .enumerate()
            .all(|(row, (list, level))| {
                list.edges
                    .iter()
                    .filter(|edge| edge.exact && edge.cost.is_finite())
                    .all(|edge| {
                        let reduced = edge.cost + self.prices[edge.column as usize] - level;
                        reduced >= -1e-9 * size
                            && (self.matching.column_of[row] != edge.column as usize
                                || reduced <= 1e-9 * size)
                    })
            })
    }

    fn place(&mut self, root: usize, meter: &mut Meter) -> bool {
        (self.end, self.end_distance, self.now) = (NONE, f64::INFINITY, 0.0);
        (self.column_hub_distance, self.row_hub_distance) = (f64::INFINITY, f64::INFINITY);
        self.settle_row(root);
        let mut steps = 0_u32;
        while let Some(Queued { key, step }) =
            self.heap.pop().filter(|next| next.key < self.end_distance)
        {
            self.now = key;
            match step {
                Step::Column(column) if key == self.distance[column as usize] => {
                    self.settle_column(column as usize)
                }
                Step::Rough { row, column } if key < self.distance[column as usize] => {
                    self.relax_pair(row as usize, column as usize)
                }
                Step::ColumnHub if key == self.column_hub_distance => self.settle_column_hub(),
                Step::RowHub if key == self.row_hub_distance => self.settle_row_hub(),
                Step::UntakenRow(row) => self.settle_row(row as usize),
                Step::Renew(row) | Step::Rest(row) => {
                    if steps.is_multiple_of(32) && !meter.tick() {
                        return false;
                    }
                    steps += 1;
                    if step == Step::Renew(row) {
                        self.renew(row as usize)
                    } else {
                        self.relax_rest(row as usize)
                    }
                }
                _ => {}
            }
        }
        if self.end == NONE || self.settled_rows.len() > 64 && !meter.tick() {
            return false;
        }
        self.reprice();
        self.reader.tend(self.costs, &mut self.rough);
        self.matching.augment(root, self.end, &self.trail);
        true
    }

    fn reprice(&mut self) {
        let gain = |distance: f64| (self.end_distance - distance).max(0.0);
        for column in self.touched.drain(..) {
            if self.distance[column] < self.end_distance {
                self.prices[column] += gain(self.distance[column]);
                self.rough.raise(column, self.prices[column]);
            }
            (self.distance[column], self.to_beat[column]) = (f64::INFINITY, f32::NEG_INFINITY);
        }
        self.settled_rows
            .drain(..)
            .for_each(|row| self.levels[row] += gain(self.row_distance[row]));
        self.hub_price += gain(self.column_hub_distance);
        self.hub_level += gain(self.row_hub_distance);
        self.heap.clear();
    }

    /// Rounding must not let a distance fall behind the search, or a settled node could be reached again.
    fn push(&mut self, key: f64, step: Step) {
        if key < self.end_distance {
            self.heap.push(Queued {
                key: key.max(self.now),
                step,
            });
        }
    }

    #[inline]
    fn relax(&mut self, column: usize, from: usize, distance: f64) {
        let distance = if distance < self.now {
            self.now
        } else {
            distance
        };
        if distance >= self.distance[column] || distance >= self.end_distance {
            return;
        }
        if self.distance[column] == f64::INFINITY {
            self.touched.push(column);
        }
        self.distance[column] = distance;
        self.to_beat[column] = scan::round_down(self.prices[column] - distance);
        self.trail.from[column] = from;
        if self.matching.wants(column) {
            (self.end, self.end_distance) = (column, distance);
        } else {
            self.heap.push(Queued {
                key: distance,
                step: Step::Column(column as u32),
            });
        }
    }

    fn settle_column(&mut self, column: usize) {
        self.to_beat[column] = f32::INFINITY;
        if self.matching.column_taken[column] {
            return self.settle_row(self.matching.row_of[column]);
        }
        let distance = self.now + (self.hub_price - self.prices[column]).max(0.0);
        if distance < self.column_hub_distance {
            (self.column_hub_distance, self.trail.hub_column) = (distance, column);
            self.push(distance, Step::ColumnHub);
        }
    }

    fn settle_column_hub(&mut self) {
        for ends_path in [true, false] {
            for column in 0..self.prices.len() {
                if self.end_distance <= self.now {
                    return;
                }
                if self.matching.column_taken[column]
                    && !self.demand.columns[column]
                    && self.matching.wants(column) == ends_path
                {
                    self.relax(
                        column,
                        HUB,
                        self.now + (self.prices[column] - self.hub_price),
                    );
                }
            }
        }
    }

    fn settle_row_hub(&mut self) {
        for row in 0..self.levels.len() {
            if !self.matching.row_taken[row] {
                self.push(
                    self.now + (self.levels[row] - self.hub_level),
                    Step::UntakenRow(row as u32),
                );
            }
        }
    }

    fn settle_row(&mut self, row: usize) {
        self.row_distance[row] = self.now;
        self.settled_rows.push(row);
        self.relax_listed(
            row,
            if self.crowded[row] >= 2 {
                Step::Rest(row as u32)
            } else {
                Step::Renew(row as u32)
            },
        );
        if self.matching.row_taken[row] && !self.demand.rows[row] {
            let distance = self.now + (self.hub_level - self.levels[row]).max(0.0);
            if distance < self.row_hub_distance {
                (self.row_hub_distance, self.trail.hub_row) = (distance, row);
                self.push(distance, Step::RowHub);
            }
        }
    }

    fn relax_listed(&mut self, row: usize, then: Step) {
        let (start, level) = (self.row_distance[row], self.levels[row]);
        let mut edges = std::mem::take(&mut self.lists.rows[row].edges);
        for edge in &mut edges {
            let (column, price) = (edge.column as usize, self.prices[edge.column as usize]);
            let distance = |cost: f64| start + (cost + price - level);
            if distance(edge.cost) >= self.distance[column].min(self.end_distance)
                || self.distance[column] <= self.now
            {
                continue;
            }
            if edge.exact || !self.costs.is_slow() || self.matching.wants(column) {
                self.relax(
                    column,
                    row,
                    distance(edge.settle(self.costs, row, self.lists.ceiling)),
                );
            } else {
                self.push(
                    distance(edge.cost),
                    Step::Rough {
                        row: row as u32,
                        column: edge.column,
                    },
                );
            }
        }
        self.lists.rows[row].edges = edges;
        self.push(start + (self.lists.rows[row].floor - level), then);
    }

    fn renew(&mut self, row: usize) {
        self.reader.read(
            self.costs,
            row,
            &self.rough,
            self.lists.ceiling,
            &mut self.lists.rows[row],
            None,
        );
        self.relax_listed(row, Step::Rest(row as u32));
    }

    fn relax_rest(&mut self, row: usize) {
        self.crowded[row] = self.crowded[row].saturating_add(1);
        let (start, level) = (self.row_distance[row], self.levels[row]);
        let mesh = Mesh {
            ceiling: scan::round_up(self.lists.ceiling),
            limit: scan::round_up(self.end_distance - start + level),
        };
        let to_beat = (&self.to_beat[..], scan::round_up(level - start));
        self.reader
            .collect_improving(self.costs, row, (&self.rough, mesh), to_beat);
        for at in 0..self.reader.columns.len() {
            let column = self.reader.columns[at] as usize;
            self.relax_pair(row, column);
        }
    }

    fn relax_pair(&mut self, row: usize, column: usize) {
        let cost = self.costs.cost(row, column);
        if cost <= self.lists.ceiling {
            self.relax(
                column,
                row,
                self.row_distance[row] + (cost + self.prices[column] - self.levels[row]),
            );
        }
    }
}
