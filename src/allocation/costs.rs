//! The least total cost of placing every good, as the OR-Library's cost instances ask.
//!
//! A cost becomes a value by taking it from a *bonus* so large that one more good placed outweighs
//! all differences in cost.

use super::grain::LARGEST_WHOLE_VALUE;
use super::result::Allocation;
use super::solve::solve;
use crate::control::Control;
use crate::error::{Result, invalid, refuse};
use crate::model::AllocationMethod;
use crate::model::orders::Market;

/// Up to here, rounding cannot move a bound by a whole unit.
const LARGEST_TOTAL: f64 = 1e11;

/// The offers' values are read as costs, which must be whole numbers. The result's value, bound
/// and history are costs too, so its bound is a lower one.
pub fn least_cost(
    market: &Market,
    method: AllocationMethod,
    time_limit: f64,
    control: &Control,
) -> Result<Allocation> {
    let costs = |good: usize| {
        market
            .agents
            .iter()
            .filter_map(move |agent| Some(agent.offers[good]?.value))
    };
    let least = |good: usize| costs(good).reduce(f64::min).unwrap_or(0.0);
    let most = |good: usize| costs(good).reduce(f64::max).unwrap_or(0.0);
    let cheapest: Vec<_> = (0..market.goods).map(least).collect();
    let bonus = 1.0
        + (0..market.goods)
            .map(|good| most(good) - cheapest[good])
            .sum::<f64>();
    let all_bonuses = bonus * market.goods as f64;
    let mut all_costs = (0..market.goods).flat_map(costs);
    debug_assert!(all_costs.all(|cost| cost.fract() == 0.0));
    if bonus >= LARGEST_WHOLE_VALUE || all_bonuses >= LARGEST_TOTAL {
        invalid!("the costs differ too much to be minimised exactly; give them in a larger unit");
    }

    let mut values = market.clone();
    for agent in &mut values.agents {
        for (offer, cheapest) in agent.offers.iter_mut().zip(&cheapest) {
            if let Some(offer) = offer {
                offer.value = bonus - (offer.value - cheapest);
            }
        }
    }
    let mut found = solve(&values, method, time_limit, control)?;
    let places_all = |value: f64| value > all_bonuses - bonus;
    if !places_all(found.bound) {
        refuse!("the capacities cannot hold every good");
    }
    if !places_all(found.value) {
        let remedy = match method {
            AllocationMethod::Auto => "allow more time",
            _ => "try the method auto",
        };
        refuse!("no allocation was found that places every good, and there may be none; {remedy}");
    }

    let as_cost = |value: f64| cheapest.iter().sum::<f64>() + (all_bonuses - value);
    found.value = as_cost(found.value);
    found.bound = as_cost(found.bound);
    found.history.retain(|own| places_all(own.value));
    for milestone in &mut found.history {
        milestone.value = as_cost(milestone.value);
        milestone.bound = as_cost(milestone.bound);
    }
    Ok(found)
}
