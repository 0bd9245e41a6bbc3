//! Placing goods with agents of limited capacity for the greatest total value, when not all goods fit.
//!
//! This is the over-constrained generalised assignment problem (Hanada and Hirayama), which is NP-hard. Every method
//! here relaxes "a good goes to one agent" with a price per good, which leaves one knapsack per agent.

mod annealing;
mod costs;
mod exact;
mod knapsack;
mod protocol;
mod rates;
mod repair;

use serde::{Deserialize, Serialize};

pub use costs::least_cost;

use crate::control::{Clock, Control};
use crate::error::Result;
use crate::model::AllocationMethod;
use crate::model::orders::{Market, Offer};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Allocation {
    pub method: AllocationMethod,
    /// Each good's agent.
    pub placed: Vec<Option<usize>>,
    pub value: f64,
    /// No allocation is worth more. Rounded down when all values are whole.
    pub bound: f64,
    pub optimal: bool,
    pub seconds: f64,
    pub rounds: usize,
    pub messages: usize,
    /// The round, the best value and the best bound, whenever one of the two has moved.
    pub history: Vec<[f64; 3]>,
}

impl Allocation {
    fn note_round(&mut self) {
        if self.history.last().is_none_or(|last| {
            last[1] != self.value || last[2] > self.bound + 1e-6 * self.bound.abs()
        }) {
            self.history
                .push([self.rounds as f64, self.value, self.bound]);
        }
    }
}

/// What one agent knows: the goods that are worth having and fit at all.
#[derive(Clone)]
struct Holder {
    capacity: f64,
    offers: Vec<(usize, Offer)>,
}

fn holders(market: &Market) -> Vec<Holder> {
    let holder = |agent: &crate::model::orders::Agent| {
        let offers = agent
            .offers
            .iter()
            .enumerate()
            .filter_map(|(good, offer)| Some((good, (*offer)?)))
            .filter(|(_, offer)| offer.value > 0.0);
        let whole = offers.clone().all(|(_, offer)| offer.load.fract() == 0.0);
        // Three loads of 0.1 must fit a capacity of 0.3.
        let capacity = if whole {
            agent.capacity.floor()
        } else {
            agent.capacity * (1.0 + 1e-12)
        };
        let offers: Vec<_> = offers.filter(|(_, offer)| offer.load <= capacity).collect();
        Holder {
            capacity: capacity.min(2.0 * offers.iter().map(|(_, offer)| offer.load).sum::<f64>()),
            offers,
        }
    };
    market.agents.iter().map(holder).collect()
}

/// Knows whether totals are whole numbers, which lets a bound be rounded down.
#[derive(Clone, Copy)]
struct Grain {
    whole: bool,
}

impl Grain {
    fn of(holders: &[Holder]) -> Self {
        Self {
            whole: holders
                .iter()
                .flat_map(|holder| &holder.offers)
                .all(|(_, offer)| offer.value.fract() == 0.0 && offer.value < 1e9),
        }
    }

    fn tighten(self, bound: f64) -> f64 {
        if self.whole {
            (bound + 1e-7 + 1e-12 * bound.abs()).floor()
        } else {
            bound
        }
    }

    /// The least total that counts as better than `value`.
    fn above(self, value: f64) -> f64 {
        if self.whole {
            value + 1.0
        } else {
            value + 1e-10 * value.abs() + f64::MIN_POSITIVE
        }
    }

    fn proves(self, value: f64, bound: f64) -> bool {
        self.tighten(bound) < self.above(value)
    }
}

pub fn solve(
    market: &Market,
    method: AllocationMethod,
    time_limit: f64,
    control: &Control,
) -> Result<Allocation> {
    crate::control::check_time_limit(time_limit)?;
    control.begin("Allocating");
    let mut clock = Clock::new(control, time_limit, None);
    let holders = holders(market);
    let grain = Grain::of(&holders);
    let mut dearest = vec![0.0_f64; market.goods];
    holders
        .iter()
        .flat_map(|holder| &holder.offers)
        .for_each(|(good, offer)| dearest[*good] = dearest[*good].max(offer.value));
    let plain_bound = dearest.iter().sum::<f64>() + 0.0;
    let mut best = Allocation {
        method,
        placed: vec![None; market.goods],
        bound: f64::INFINITY,
        ..Allocation::default()
    };
    match method {
        _ if plain_bound == 0.0 => {}
        AllocationMethod::Auto => exact::solve(&holders, grain, &mut best, &mut clock),
        AllocationMethod::Disposal | AllocationMethod::Inequality => {
            protocol::run(holders, grain, &mut best, &mut clock.meter(1.0))
        }
    }
    let worth =
        |(good, agent): (usize, &Option<usize>)| Some(market.agents[(*agent)?].offers[good]?.value);
    best.value = best
        .placed
        .iter()
        .enumerate()
        .filter_map(worth)
        .sum::<f64>()
        + 0.0;
    best.bound = grain.tighten(best.bound.min(plain_bound));
    best.optimal = grain.proves(best.value, best.bound);
    if best.optimal {
        best.bound = best.value;
    }
    best.history.retain(|point| point[2].is_finite());
    best.history
        .push([best.rounds as f64, best.value, best.bound]);
    best.seconds = clock.seconds();
    Ok(best)
}

#[cfg(test)]
mod tests;
