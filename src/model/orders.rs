//! Orders, and the general problem of placing goods with agents of limited capacity.

use serde::{Deserialize, Serialize};

use super::limits;
use super::text::{checked_name, key};
use crate::error::{Result, invalid};
use crate::model::ids::SetNumber;

/// Agents x goods.
pub const MOST_OFFERS: usize = 10_000_000;

/// A customer's order. A set loads it with `base_load`, and `load_per_score` times its score.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Order {
    pub name: String,
    /// In pieces, or in whatever unit the loads have, such as minutes.
    pub capacity: f64,
    pub value: f64,
    pub worst_score: Option<f64>,
    pub base_load: f64,
    pub load_per_score: f64,
}

impl Default for Order {
    fn default() -> Self {
        Self {
            name: String::new(),
            capacity: 0.0,
            value: 1.0,
            worst_score: None,
            base_load: 1.0,
            load_per_score: 0.0,
        }
    }
}

/// What a good is worth to an agent, and how much of its capacity the good takes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Offer {
    pub value: f64,
    pub load: f64,
}

/// An order's terms for one set, stated outright.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StatedOffer {
    pub order: String,
    pub set: SetNumber,
    pub offer: Offer,
}

/// A set that orders may take.
#[derive(Clone, Copy, Debug)]
pub struct OfferedSet {
    pub number: SetNumber,
    pub score: f64,
    /// How far rounding may have moved the score.
    pub allowance: f64,
}

impl Order {
    pub fn check(&self) -> Result<()> {
        checked_name("order", &self.name)?;
        let sizes = [
            ("capacity", self.capacity),
            ("base load", self.base_load),
            ("load per unit of score", self.load_per_score),
            ("worst score", self.worst_score.unwrap_or(0.0)),
        ];
        if let Some((what, _)) = sizes.iter().find(|(_, size)| !(0.0..=1e300).contains(size)) {
            invalid!(
                "order {}: the {what} must be a finite number and cannot be negative",
                self.name
            );
        }
        if !(0.0..=limits::MAGNITUDE).contains(&self.value.abs()) {
            invalid!("order {}: the value must be a finite number", self.name);
        }
        Ok(())
    }

    /// Rounding may have moved the score by `allowance`.
    pub fn accepts(&self, score: f64, allowance: f64) -> bool {
        self.worst_score
            .is_none_or(|worst| score <= worst + allowance)
    }

    /// What a set of that score is worth to it and loads it with, even if it refuses the set.
    pub fn terms(&self, score: f64) -> Offer {
        Offer {
            value: self.value,
            load: self.base_load + self.load_per_score * score,
        }
    }

    fn offer(&self, set: &OfferedSet) -> Option<Offer> {
        self.accepts(set.score, set.allowance)
            .then(|| self.terms(set.score))
    }
}

/// An order, as allocation sees it: room, and what each good is worth to it.
#[derive(Clone, Debug)]
pub struct Agent {
    pub capacity: f64,
    /// For each good; `None` if the agent does not take it.
    pub offers: Vec<Option<Offer>>,
}

/// The generalised assignment problem: each good goes to at most one agent.
#[derive(Clone, Debug, Default)]
pub struct Market {
    pub goods: usize,
    pub agents: Vec<Agent>,
}

impl Market {
    /// `sets` are in the order of their numbers. If any offers are stated, only those count.
    pub fn of_orders(
        orders: &[Order],
        stated: &[StatedOffer],
        sets: &[OfferedSet],
    ) -> Result<Self> {
        if orders.len().saturating_mul(sets.len()) > MOST_OFFERS {
            invalid!("orders x sets come to more than the limit of {MOST_OFFERS}");
        }
        let mut agents = Vec::new();
        let mut index = std::collections::HashMap::new();
        for order in orders {
            order.check()?;
            if index.insert(key(&order.name), agents.len()).is_some() {
                invalid!("two orders are named {}", order.name);
            }
            agents.push(Agent {
                capacity: order.capacity,
                offers: sets
                    .iter()
                    .map(|set| order.offer(set).filter(|_| stated.is_empty()))
                    .collect(),
            });
        }
        for StatedOffer { order, set, offer } in stated {
            let Some(&agent) = index.get(&key(order)) else {
                invalid!("set {set} is offered to order {order}, which has no capacity given")
            };
            if let Ok(good) = sets.binary_search_by_key(set, |own| own.number) {
                agents[agent].offers[good] = orders[agent].offer(&sets[good]).map(|_| *offer);
            }
        }
        Ok(Self {
            goods: sets.len(),
            agents,
        })
    }
}
