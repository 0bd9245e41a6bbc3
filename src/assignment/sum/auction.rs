//! Starting prices for the sum solver, from Bertsekas's auction with a shrinking increment.
//!
//! In a *round*, rows bid for their best columns until nearly all have one. A bid raises the price
//! to where the bidder's second choice is as good, plus the *increment*. Each round starts from the
//! last one's prices, with a smaller increment.
//!
//! A list's *width* is how far its floor lies above its best column. The *spread* is how much more
//! than its best a row pays for an arbitrary column.
//!
//! Only speed depends on these prices, so the auction gives up freely.

use std::collections::VecDeque;

use crate::assignment::costs::Costs;
use crate::assignment::matching::NONE;
use crate::assignment::problem::Demand;
use crate::assignment::shortlists::{Readers, Shortlist, Shortlists};
use crate::assignment::sieve::Bias;
use crate::control::Meter;

/// With fewer rows, paths are short without any help.
const FEWEST_ROWS: usize = 48;

/// The first increment is this share of the typical spread, or of a list's width if that is more.
const FIRST_OF_SPREAD: f64 = 1.0 / 16.0;
const FIRST_OF_WIDTH: f64 = 0.5;

/// Each round's increment is so many times smaller, down to this share of a list's width.
const SHRINKING: f64 = 5.0;
const LAST_OF_WIDTH: f64 = 1.0 / 250.0;
const MOST_ROUNDS: usize = 12;

/// A list is worn once its best column lies so many increments above its floor. All prices rise
/// together, so the true floor has usually risen as well.
const WORN_INCREMENTS: f64 = 4.0;

/// At the end, lists are renewed that have less than this share of the typical width left.
const NARROW: f64 = 0.2;

/// A round ends when one column in so many is unsold, as those take most bids. But each may cost
/// the sum solver a search through most rows, so they must also be few.
const COLUMNS_PER_UNSOLD: usize = 4000;
const MOST_UNSOLD: usize = 5;

const MOST_BIDS_PER_COLUMN: usize = 200;
const BIDS_PER_CHECK: usize = 128;

/// The typical spread is judged from so many pairs, and the first width from so many rows. Later
/// widths come from one in so many renewed lists.
const SAMPLED_PAIRS: usize = 128;
const SAMPLED_ROWS: usize = 64;
const RENEWED_PER_SAMPLE: usize = 8;

/// A greater spread is that of a forbidden pair.
const WIDEST_SPREAD: f64 = 1e30;

/// Prices under which `lists` are true.
pub fn prices(
    costs: &dyn Costs,
    demand: &Demand,
    lists: &mut Shortlists,
    meter: &mut Meter,
) -> Vec<f64> {
    let rows = costs.rows();
    let columns = costs.columns();
    let prices = vec![0.0; columns];
    // With many columns to spare, paths are short too.
    if rows < FEWEST_ROWS || demand.pairs < rows || columns - rows > rows / 2 || meter.expired() {
        return prices;
    }
    let Some(spread) = typical_spread(costs, lists) else {
        return prices;
    };
    let mut auction = Auction {
        costs,
        demand,
        prices,
        bias: Bias::zeros(columns),
        readers: Readers::new(columns),
        lists,
        spread,
    };
    let mut width = auction.typical_width().unwrap_or(0.0);
    let mut increment = (FIRST_OF_SPREAD * spread).max(FIRST_OF_WIDTH * width);
    for round in 0..MOST_ROUNDS {
        // Slow costs may have loose bounds, which would mislead the finer rounds.
        let bidding = if round > 0 && costs.is_slow() {
            Bidding::OnExactCosts
        } else {
            Bidding::OnBounds
        };
        let Some(widths) = auction.round(increment, bidding, meter) else {
            break;
        };
        width = median(widths).unwrap_or(width);
        // Lists that stay as narrow as the increment are full of ties, which no smaller increment
        // will resolve.
        let is_tied = width < increment && increment * (rows as f64) < SHRINKING * spread;
        if is_tied || increment <= LAST_OF_WIDTH * width {
            break;
        }
        increment /= SHRINKING;
    }
    auction.renew_narrower_than(NARROW * width, meter);
    auction.prices
}

/// Of the values that are finite and above zero.
fn median(mut values: Vec<f64>) -> Option<f64> {
    values.retain(|value| value.is_finite() && *value > 0.0);
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

fn typical_spread(costs: &dyn Costs, lists: &Shortlists) -> Option<f64> {
    let mut random = fastrand::Rng::with_seed(0);
    let sample = |_| {
        let row = random.usize(..costs.rows());
        let cost = costs.at_least(row, random.usize(..costs.columns()));
        cost.min(lists.ceiling) - lists.rows[row].least()
    };
    let spreads = (0..SAMPLED_PAIRS)
        .map(sample)
        .filter(|spread| *spread < WIDEST_SPREAD);
    median(spreads.collect())
}

/// The prices and lists, which carry over from round to round.
struct Auction<'a> {
    costs: &'a dyn Costs,
    demand: &'a Demand,
    lists: &'a mut Shortlists,
    prices: Vec<f64>,
    /// The prices once more, for reading rows.
    bias: Bias,
    readers: Readers,
    spread: f64,
}

/// What a bidder knows of the cost of the column that it chooses.
#[derive(Clone, Copy, PartialEq)]
enum Bidding {
    OnBounds,
    OnExactCosts,
}

/// A bidder's best column, what that costs it, and what the next best does.
struct Choice {
    column: usize,
    best: f64,
    second: f64,
}

impl Choice {
    fn among(values: impl Iterator<Item = (usize, f64)>) -> Self {
        let mut choice = Self {
            column: NONE,
            best: f64::INFINITY,
            second: f64::INFINITY,
        };
        // Written so as to compile without branches.
        for (column, value) in values {
            let is_best = value < choice.best;
            let higher = if is_best { choice.best } else { value };
            choice.second = if higher < choice.second {
                higher
            } else {
                choice.second
            };
            choice.column = std::hint::select_unpredictable(is_best, column, choice.column);
            choice.best = if is_best { value } else { choice.best };
        }
        choice
    }

    fn listed(list: &Shortlist, prices: &[f64]) -> Self {
        let columns = list
            .edges
            .iter()
            .map(|edge| (edge.column as usize, edge.cost));
        Self::among(columns.map(|(column, cost)| (column, cost + prices[column])))
    }
}

impl Auction<'_> {
    fn width(&self, row: usize) -> f64 {
        let list = &self.lists.rows[row];
        list.floor - Choice::listed(list, &self.prices).best
    }

    fn typical_width(&self) -> Option<f64> {
        let rows = self.costs.rows();
        let sample = (0..rows).step_by(rows.div_ceil(SAMPLED_ROWS));
        median(sample.map(|row| self.width(row)).collect())
    }

    fn renew_narrower_than(&mut self, width: f64, meter: &mut Meter) {
        let worn: Vec<_> = (0..self.costs.rows())
            .filter(|row| self.width(*row) < width)
            .collect();
        self.lists
            .read_some(self.costs, &worn, &mut self.bias, &mut self.readers, meter);
    }

    /// The row's choice by its list.
    fn choice_of(&mut self, row: usize, bidding: Bidding) -> Choice {
        let list = &mut self.lists.rows[row];
        loop {
            let choice = Choice::listed(list, &self.prices);
            if bidding == Bidding::OnBounds {
                return choice;
            }
            let mut edges = list.edges.iter_mut();
            match edges.find(|edge| edge.column as usize == choice.column && !edge.is_exact) {
                Some(edge) => edge.make_exact(self.costs, row, self.lists.ceiling),
                None => return choice,
            };
        }
    }

    /// Sells nearly every column. Returns the widths of some renewed lists, or `None` on giving up.
    fn round(&mut self, increment: f64, bidding: Bidding, meter: &mut Meter) -> Option<Vec<f64>> {
        let rows = self.costs.rows();
        let columns = self.costs.columns();
        let mut owner = vec![NONE; columns];
        // Bidders past the last row stand for the columns left over, and take the cheapest optional
        // one.
        let mut waiting: VecDeque<_> = (0..columns).collect();
        // Rows with worn lists wait until nobody else can bid, and are then read on all threads.
        let mut worn = Vec::new();
        let mut is_fresh = vec![false; rows];
        let mut widths = Vec::new();
        let mut bids = 0;
        let unsold = (columns / COLUMNS_PER_UNSOLD).min(MOST_UNSOLD);
        while waiting.len() + worn.len() > unsold {
            let Some(bidder) = waiting.pop_front() else {
                worn.sort_unstable();
                self.lists.read_some(
                    self.costs,
                    &worn,
                    &mut self.bias,
                    &mut self.readers,
                    meter,
                )?;
                widths.extend(
                    worn.iter()
                        .step_by(RENEWED_PER_SAMPLE)
                        .map(|row| self.width(*row)),
                );
                for &row in &worn {
                    is_fresh[row] = true;
                }
                waiting.extend(worn.drain(..));
                continue;
            };
            bids += 1;
            let is_endless = bids > MOST_BIDS_PER_COLUMN * columns;
            if is_endless || (bids % BIDS_PER_CHECK == 0 && !meter.tick()) {
                return None;
            }
            let choice = if bidder < rows {
                let mut choice = self.choice_of(bidder, bidding);
                let likely_floor = self.lists.rows[bidder].floor + WORN_INCREMENTS * increment;
                let was_just_read = std::mem::take(&mut is_fresh[bidder]);
                if choice.best > likely_floor && !was_just_read {
                    worn.push(bidder);
                    continue;
                }
                choice.second = choice.second.min(likely_floor);
                choice
            } else {
                let prices = self.prices.iter().copied().enumerate();
                Choice::among(prices.filter(|(column, _)| !self.demand.columns[*column]))
            };
            if choice.column == NONE {
                return None;
            }
            self.prices[choice.column] +=
                (choice.second - choice.best).clamp(0.0, self.spread) + increment;
            self.bias.raise(choice.column, self.prices[choice.column]);
            let outbid = std::mem::replace(&mut owner[choice.column], bidder);
            if outbid != NONE {
                waiting.push_back(outbid);
            }
        }
        Some(widths)
    }
}
