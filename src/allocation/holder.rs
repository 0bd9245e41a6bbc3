//! An agent as the methods see it.

use super::knapsack::Item;
use crate::model::orders::{Agent, Offer};

/// What one agent knows: its room, and the goods that are worth having and fit at all.
#[derive(Clone)]
pub struct Holder {
    pub capacity: f64,
    /// Each with its good, in the order of the goods.
    pub offers: Vec<(usize, Offer)>,
}

impl Holder {
    pub fn new(agent: &Agent) -> Self {
        /// Three loads of 0.1 must fit a capacity of 0.3.
        const ROUNDING: f64 = 1e-12;
        let goods = agent.offers.iter().enumerate();
        let mut offers: Vec<_> = goods
            .filter_map(|(good, offer)| Some((good, (*offer)?)))
            .collect();
        offers.retain(|(_, offer)| offer.value > 0.0);
        let has_whole_loads = offers.iter().all(|(_, offer)| offer.load.fract() == 0.0);
        let capacity = if has_whole_loads {
            agent.capacity.floor()
        } else {
            agent.capacity * (1.0 + ROUNDING)
        };
        offers.retain(|(_, offer)| offer.load <= capacity);
        // Far more room than all offers need would only spoil the rates.
        let all_loads: f64 = offers.iter().map(|(_, offer)| offer.load).sum();
        Self {
            capacity: capacity.min(2.0 * all_loads),
            offers,
        }
    }

    pub fn offer_for(&self, good: usize) -> Option<Offer> {
        let place = self
            .offers
            .binary_search_by_key(&good, |(own, _)| *own)
            .ok()?;
        Some(self.offers[place].1)
    }

    /// Its offers for a knapsack, each with the profit that is left after the good's price.
    pub fn items(&self, price: impl Fn(usize) -> f64) -> impl Iterator<Item = Item> {
        self.offers.iter().map(move |&(good, offer)| Item {
            good,
            profit: offer.value - price(good),
            load: offer.load,
        })
    }
}
