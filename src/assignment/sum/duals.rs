//! The dual values that prove a least total, and the start that they give the solver.
//!
//! Each column has a *price* and each row a *level*. A pair's *reduced cost* is its cost plus its
//! column's price less its row's level. That is never negative, and zero for the pairs that are
//! matched; so once all rows are matched, no assignment costs less.

use crate::assignment::costs::Costs;
use crate::assignment::matching::{Matching, take};
use crate::assignment::problem::{Demand, Pair};
use crate::assignment::shortlists::{Edge, Shortlist, Shortlists};

/// The prices and levels.
pub struct Duals {
    pub prices: Vec<f64>,
    pub levels: Vec<f64>,
    /// No untaken column has a higher price, and no taken optional one a lower.
    pub hub_price: f64,
    /// No taken optional row has a higher level, and no untaken one a lower.
    pub hub_level: f64,
}

impl Duals {
    /// The highest levels that `prices` allow, and each row matched to its cheapest column unless
    /// another row has that.
    pub fn start(
        costs: &dyn Costs,
        demand: &Demand,
        lists: &mut Shortlists,
        prices: Vec<f64>,
    ) -> (Self, Matching) {
        let mut levels = Vec::with_capacity(demand.rows.len());
        let mut favourites = Vec::with_capacity(demand.rows.len());
        let mut is_favoured = vec![false; demand.columns.len()];
        for (row, list) in lists.rows.iter_mut().enumerate() {
            let exact_cost = |edge: &mut Edge| edge.make_exact(costs, row, lists.ceiling);
            let Cheapest { level, favourite } = cheapest(list, &prices, &is_favoured, exact_cost);
            if let Some(column) = favourite {
                is_favoured[column] = true;
                favourites.push(Pair { row, column });
            }
            levels.push(level);
        }

        let dearest_first = |a: usize, b: usize| {
            let by_price = prices[b].total_cmp(&prices[a]);
            by_price.then(is_favoured[b].cmp(&is_favoured[a]))
        };
        let taken_columns = take(&demand.columns, demand.pairs, dearest_first);
        let mut matching = Matching::new(lowest_rows(demand, &levels), taken_columns);
        for Pair { row, column } in favourites {
            if matching.row_taken[row] && matching.wants(column) {
                matching.link(row, column);
            }
        }

        let untaken = (0..prices.len()).filter(|column| !matching.column_taken[*column]);
        let duals = Self {
            hub_price: untaken
                .map(|column| prices[column])
                .fold(f64::MIN, f64::max),
            hub_level: highest_optional_level(demand, &matching, &levels),
            prices,
            levels,
        };
        (duals, matching)
    }

    /// Costs beyond the range of `f32` leave floors, and so levels, of minus infinity. This prices
    /// those rows exactly, and then starts the matching anew.
    pub fn raise_unknown_levels(
        &mut self,
        costs: &dyn Costs,
        demand: &Demand,
        lists: &mut Shortlists,
        matching: &mut Matching,
    ) {
        if !self.levels.contains(&f64::NEG_INFINITY) {
            return;
        }
        for (row, list) in lists.rows.iter_mut().enumerate() {
            if list.floor != f64::NEG_INFINITY {
                continue;
            }
            list.floor = f64::INFINITY;
            for (column, price) in self.prices.iter().enumerate() {
                let cost = costs.cost(row, column);
                if cost <= lists.ceiling {
                    list.floor = list.floor.min(cost + price);
                }
            }
            self.levels[row] = list.floor;
        }
        let taken_rows = lowest_rows(demand, &self.levels);
        *matching = Matching::new(taken_rows, matching.column_taken.clone());
        self.hub_level = highest_optional_level(demand, matching, &self.levels);
    }

    /// False if a taken row has no allowed column at all.
    pub fn has_finite_levels(&self, matching: &Matching) -> bool {
        let mut rows = self.levels.iter().zip(&matching.row_taken);
        rows.all(|(level, is_taken)| !is_taken || level.is_finite())
    }

    /// No assignment costs less than this plus its pairs' reduced costs.
    pub fn bound(&self, matching: &Matching) -> f64 {
        let total = |values: &[f64], is_taken: &[bool]| -> f64 {
            let taken = values
                .iter()
                .zip(is_taken)
                .filter(|(_, is_taken)| **is_taken);
            taken.map(|(value, _)| value).sum()
        };
        let levels = total(&self.levels, &matching.row_taken);
        let bound = levels - total(&self.prices, &matching.column_taken);
        if bound.is_nan() {
            f64::NEG_INFINITY
        } else {
            bound
        }
    }

    /// Whether the pairs whose costs are known meet the condition of optimality, but for rounding.
    pub fn prove(&self, matching: &Matching, lists: &Shortlists) -> bool {
        const ROUNDING: f64 = 1e-9;
        let floors = lists.rows.iter().map(|list| &list.floor);
        let negative_floors = floors.filter(|floor| **floor < 0.0);
        let values = self
            .levels
            .iter()
            .chain(&self.prices)
            .chain(negative_floors);
        let sizes = values
            .filter(|value| value.is_finite())
            .map(|value| value.abs());
        let allowance = ROUNDING * sizes.fold(0.0, f64::max);
        let holds = |row: usize, edge: &Edge| {
            let column = edge.column as usize;
            let reduced = edge.cost + self.prices[column] - self.levels[row];
            let is_matched = matching.column_of[row] == column;
            reduced >= -allowance && (!is_matched || reduced <= allowance)
        };
        lists.rows.iter().enumerate().all(|(row, list)| {
            let is_known = |edge: &&Edge| edge.is_exact && edge.cost.is_finite();
            list.edges
                .iter()
                .filter(is_known)
                .all(|edge| holds(row, edge))
        })
    }
}

/// A row's least cost plus price and its column; or its floor and no column, if that is less.
struct Cheapest {
    level: f64,
    favourite: Option<usize>,
}

/// Among equals it prefers a column that is no other row's favourite.
fn cheapest(
    list: &mut Shortlist,
    prices: &[f64],
    is_favoured: &[bool],
    exact_cost: impl Fn(&mut Edge) -> f64,
) -> Cheapest {
    let with_price = |edge: &Edge| edge.cost + prices[edge.column as usize];
    // With the likeliest column first, few others need their exact cost.
    let edges = list.edges.iter().map(with_price).enumerate();
    if let Some((likeliest, _)) = edges.min_by(|a, b| a.1.total_cmp(&b.1)) {
        list.edges.swap(0, likeliest);
    }
    let mut level = list.floor;
    let mut favourite = None;
    for edge in &mut list.edges {
        let column = edge.column as usize;
        let wins = |value: f64| value < level || (value == level && !is_favoured[column]);
        if wins(with_price(edge))
            && wins(exact_cost(edge) + prices[column])
            && edge.cost.is_finite()
        {
            level = with_price(edge);
            favourite = Some(column);
        }
    }
    Cheapest { level, favourite }
}

/// Whether to take each row: the required ones, and then those of the lowest levels.
fn lowest_rows(demand: &Demand, levels: &[f64]) -> Vec<bool> {
    take(&demand.rows, demand.pairs, |a, b| {
        levels[a].total_cmp(&levels[b])
    })
}

fn highest_optional_level(demand: &Demand, matching: &Matching, levels: &[f64]) -> f64 {
    let optional = (0..levels.len()).filter(|row| matching.row_taken[*row] && !demand.rows[*row]);
    optional.map(|row| levels[row]).fold(f64::MIN, f64::max)
}
