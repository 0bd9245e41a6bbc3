//! Starting prices for the sum solver, from Bertsekas's auction with a shrinking increment.
//!
//! Only speed depends on these prices, so the auction gives up freely.

use super::matching::NONE;
use super::shortlist::Reader;
use super::{Costs, Demand, Shortlists, scan};
use crate::control::Meter;

/// Prices under which `lists` are true.
pub fn prices(
    costs: &dyn Costs,
    demand: &Demand,
    lists: &mut Shortlists,
    meter: &mut Meter,
) -> Vec<f64> {
    let (rows, columns) = (costs.rows(), costs.columns());
    let mut auction = Auction {
        costs,
        demand,
        prices: vec![0.0; columns],
        rough: scan::padded(columns, 0.0),
        reader: Reader::new(columns),
    };
    // With many columns to spare, paths are short without any help.
    if rows < 48 || demand.pairs < rows || columns - rows > rows / 2 || meter.expired() {
        return auction.prices;
    }
    let Some(spread) = typical_spread(costs, lists) else {
        return auction.prices;
    };
    let mut increment = spread / 10.0;
    for _ in 0..12 {
        match auction.round(lists, increment, spread, meter) {
            // Lists that stay as narrow as the increment are full of ties, which no smaller increment will resolve.
            Some(gap) if gap < increment && increment * (rows as f64) < 5.0 * spread => break,
            Some(gap) if increment > gap / 250.0 => increment /= 5.0,
            _ => break,
        }
    }
    auction.prices
}

fn median(mut values: Vec<f64>) -> Option<f64> {
    values.retain(|value| value.is_finite() && *value > 0.0);
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// How much more than its best a row typically pays for an arbitrary column.
fn typical_spread(costs: &dyn Costs, lists: &Shortlists) -> Option<f64> {
    let mut random = fastrand::Rng::with_seed(0);
    let sample = |_| {
        let row = random.usize(..costs.rows());
        costs
            .cost(row, random.usize(..costs.columns()))
            .min(lists.ceiling)
            - lists.rows[row].least()
    };
    median(
        (0..128)
            .map(sample)
            .filter(|spread| *spread < 1e30)
            .collect(),
    )
}

struct Auction<'a> {
    costs: &'a dyn Costs,
    demand: &'a Demand,
    prices: Vec<f64>,
    rough: Vec<f32>,
    reader: Reader,
}

/// A bidder's best column, what that costs it, and what the next best does.
struct Offer {
    column: usize,
    best: f64,
    second: f64,
}

impl Offer {
    fn among(values: impl Iterator<Item = (usize, f64)>) -> Self {
        let mut offer = Self {
            column: NONE,
            best: f64::INFINITY,
            second: f64::INFINITY,
        };
        for (column, value) in values {
            let higher = if value < offer.best {
                offer.best
            } else {
                value
            };
            offer.second = if higher < offer.second {
                higher
            } else {
                offer.second
            };
            (offer.column, offer.best) = if value < offer.best {
                (column, value)
            } else {
                (offer.column, offer.best)
            };
        }
        offer
    }
}

impl Auction<'_> {
    /// Sells every column. Returns how wide a shortlist typically is, or `None` on giving up.
    fn round(
        &mut self,
        lists: &mut Shortlists,
        increment: f64,
        spread: f64,
        meter: &mut Meter,
    ) -> Option<f64> {
        let (rows, columns) = (self.costs.rows(), self.costs.columns());
        let mut owner = vec![NONE; columns];
        // Bidders past the last row stand for the columns left over, and take the cheapest optional one.
        let mut waiting: std::collections::VecDeque<_> = (0..columns).collect();
        let mut widths = Vec::new();
        let mut bids = 0;
        // The last few columns take most of the bids, and matter little to the prices.
        let left = columns / 1000;
        while waiting.len() > left
            && let Some(bidder) = waiting.pop_front()
        {
            bids += 1;
            if bids > 200 * columns || bids % 128 == 0 && !meter.tick() {
                return None;
            }
            let offer = if bidder < rows {
                let list = &mut lists.rows[bidder];
                let listed = |list: &super::shortlist::Shortlist| {
                    Offer::among(
                        list.edges
                            .iter()
                            .map(|e| (e.column as usize, e.cost + self.prices[e.column as usize])),
                    )
                };
                let mut offer = listed(list);
                if offer.best > list.floor {
                    self.reader
                        .read(self.costs, bidder, &self.rough, lists.ceiling, list, None);
                    offer = listed(list);
                    widths.push(list.floor - offer.best);
                }
                Offer {
                    second: offer.second.min(list.floor),
                    ..offer
                }
            } else {
                Offer::among(
                    self.prices
                        .iter()
                        .copied()
                        .enumerate()
                        .filter(|(column, _)| !self.demand.columns[*column]),
                )
            };
            if offer.column == NONE {
                return None;
            }
            self.prices[offer.column] += (offer.second - offer.best).clamp(0.0, spread) + increment;
            self.rough[offer.column] = scan::round_down(self.prices[offer.column]);
            let outbid = std::mem::replace(&mut owner[offer.column], bidder);
            if outbid != NONE {
                waiting.push_back(outbid);
            }
        }
        median(widths)
    }
}
