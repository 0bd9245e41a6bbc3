//! One allocation, by any method.

use super::grain::Grain;
use super::holder::Holder;
use super::result::Allocation;
use super::{auto, protocol};
use crate::control::{Clock, Control, check_time_limit};
use crate::error::Result;
use crate::model::AllocationMethod;
use crate::model::orders::Market;

/// Gives the best found so far if `control` is stopped or the time is up.
pub fn solve(
    market: &Market,
    method: AllocationMethod,
    time_limit: f64,
    control: &Control,
) -> Result<Allocation> {
    check_time_limit(time_limit)?;
    control.begin("Allocating");
    let mut clock = Clock::new(control, time_limit, None);
    let holders: Vec<_> = market.agents.iter().map(Holder::new).collect();
    let grain = Grain::of(&holders);
    let plain_bound = without_capacities(&holders, market.goods);
    let mut best = Allocation {
        method,
        placed: vec![None; market.goods],
        bound: f64::INFINITY,
        ..Allocation::default()
    };
    match method {
        _ if plain_bound == 0.0 => {}
        AllocationMethod::Auto => auto::solve(&holders, grain, &mut best, &mut clock),
        AllocationMethod::Disposal | AllocationMethod::Inequality => {
            protocol::run(holders, grain, &mut best, &mut clock.meter(1.0))
        }
    }
    best.value = value_of(market, &best.placed);
    best.bound = grain.tighten(best.bound.min(plain_bound));
    best.optimal = grain.proves(best.value, best.bound);
    if best.optimal {
        best.bound = best.value;
    }
    best.history.retain(|own| own.bound.is_finite());
    best.add_milestone();
    best.seconds = clock.seconds();
    Ok(best)
}

/// The total if each good went to the agent who values it most.
fn without_capacities(holders: &[Holder], goods: usize) -> f64 {
    let mut highest = vec![0.0_f64; goods];
    for &(good, offer) in holders.iter().flat_map(|holder| &holder.offers) {
        highest[good] = highest[good].max(offer.value);
    }
    total(highest)
}

/// Worked out anew from the market, whatever a method says.
fn value_of(market: &Market, placed: &[Option<usize>]) -> f64 {
    let offer = |(good, agent): (usize, &Option<usize>)| market.agents[(*agent)?].offers[good];
    let taken = placed.iter().enumerate().filter_map(offer);
    total(taken.map(|offer| offer.value))
}

/// The `sum` of nothing would be minus zero, and be shown so.
fn total(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |total, value| total + value)
}
