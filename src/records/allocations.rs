//! An allocation as it was stored, and as it stands after repairs and withdrawals.

use std::collections::{BTreeSet, HashMap};

use serde::{Deserialize, Serialize};

use crate::allocation::Allocation;
use crate::model::ids::{AllocationId, RunId, SetNumber};
use crate::model::orders::{Offer, Order, StatedOffer};

/// A stored score and the same score worked out again differ by less than this share.
const SAME_SCORE: f64 = 1e-9;

/// An allocation of a run's sets, with what it was made from. Stored as JSON, so it only ever
/// grows.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct AllocationReport {
    /// Absent until it is stored.
    #[serde(skip)]
    pub id: Option<AllocationId>,
    pub run: RunId,
    pub orders: Vec<Order>,
    /// For each order, the load of the sets that it had already.
    #[serde(default)]
    pub earlier_loads: Vec<f64>,
    pub stated: Vec<StatedOffer>,
    /// The number and score of each set on offer. They are stored as pairs.
    pub sets: Vec<(SetNumber, f64)>,
    /// For each of `sets`, the terms on which it was placed.
    pub terms: Vec<Option<Offer>>,
    pub allocation: Allocation,
    #[serde(default)]
    pub warning: Option<String>,
    #[serde(skip)]
    pub since: SinceStored,
}

/// What has happened to an allocation.
#[derive(Clone, Debug, Default)]
pub struct SinceStored {
    pub is_withdrawn: bool,
    /// The numbers of the sets that have left their orders.
    pub freed: BTreeSet<SetNumber>,
    /// The numbers of the sets that are still in their orders, with another score.
    pub rescored: BTreeSet<SetNumber>,
}

/// A set of an allocation as it is today.
#[derive(Clone, Copy)]
pub struct SetToday {
    pub score: f64,
    /// The allocation that has it in an order.
    pub allocation: Option<AllocationId>,
}

/// A set that an allocation has in an order.
pub struct Placement<'a> {
    pub set: SetNumber,
    pub score: f64,
    pub order: &'a Order,
}

/// The sets of one order, by their numbers, and what they come to.
#[derive(Debug, Default, PartialEq)]
pub struct OrderFill {
    pub sets: Vec<SetNumber>,
    pub load: f64,
    pub value: f64,
}

impl AllocationReport {
    /// What the order at that place has been given.
    pub fn fill(&self, order: usize) -> OrderFill {
        let mut fill = OrderFill::default();
        for (at, (number, _)) in self.sets.iter().enumerate() {
            if self.allocation.placed[at] == Some(order)
                && let Some(terms) = self.terms[at]
            {
                fill.sets.push(*number);
                fill.load += terms.load;
                fill.value += terms.value;
            }
        }
        fill
    }

    pub fn earlier_load(&self, order: usize) -> f64 {
        self.earlier_loads.get(order).copied().unwrap_or(0.0)
    }

    pub fn placements(&self) -> impl Iterator<Item = Placement<'_>> {
        let sets = self.sets.iter().zip(&self.allocation.placed);
        sets.filter_map(|((number, score), order)| {
            Some(Placement {
                set: *number,
                score: *score,
                order: self.orders.get((*order)?)?,
            })
        })
    }

    /// Takes over the present scores, and drops the sets that have left. `today` is by set number.
    pub fn bring_up_to_date(&mut self, today: &HashMap<SetNumber, SetToday>) {
        for (at, (number, score)) in self.sets.iter_mut().enumerate() {
            let Some(now) = today.get(number) else {
                continue;
            };
            let is_rescored = (now.score - *score).abs() > SAME_SCORE * *score;
            if is_rescored {
                *score = now.score;
            }
            let Some(order) = self.allocation.placed[at] else {
                continue;
            };
            if now.allocation != self.id {
                self.since.freed.insert(*number);
                self.allocation.placed[at] = None;
                self.terms[at] = None;
            } else if is_rescored {
                self.since.rescored.insert(*number);
                // Loads that were stated set by set do not depend on the score.
                if self.stated.is_empty() {
                    self.terms[at] = Some(self.orders[order].terms(now.score));
                }
            }
        }
        if self.has_changed() {
            self.allocation.value = self
                .terms
                .iter()
                .flatten()
                .fold(0.0, |sum, terms| sum + terms.value);
            self.allocation.optimal = false;
        }
    }

    pub fn has_changed(&self) -> bool {
        !(self.since.freed.is_empty() && self.since.rescored.is_empty())
    }
}
