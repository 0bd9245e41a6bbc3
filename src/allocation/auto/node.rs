//! One branch of the branch and bound: what is decided, and what is still open.

use crate::allocation::holder::Holder;
use crate::allocation::knapsack::{self, Item, ProfitLoss};

/// The market that is left after a branch's decisions.
#[derive(Clone)]
pub struct Node {
    /// The room that each agent has left, and the offers still open to it.
    pub holders: Vec<Holder>,
    /// The goods already given to each agent, and their total value.
    pub given: Vec<Vec<usize>>,
    pub value: f64,
    /// Goods that no good enough allocation leaves over. Their prices may be negative.
    pub is_needed: Vec<bool>,
    pub prices: Vec<f64>,
}

/// One way to decide a good.
#[derive(Clone, Copy)]
pub struct Branch {
    /// `None` leaves the good over.
    pub agent: Option<usize>,
    /// No allocation with it is worth more.
    pub bound: f64,
}

impl Node {
    /// With nothing decided.
    pub fn root(holders: &[Holder], prices: Vec<f64>) -> Self {
        Self {
            holders: holders.to_vec(),
            given: vec![Vec::new(); holders.len()],
            value: 0.0,
            is_needed: vec![false; prices.len()],
            prices,
        }
    }

    pub fn items(&self, agent: usize) -> impl Iterator<Item = Item> {
        self.holders[agent].items(|good| self.prices[good])
    }

    /// Gives the good to an agent, or leaves it over. False if it does not fit.
    pub fn decide(&mut self, good: usize, agent: Option<usize>) -> bool {
        if let Some(agent) = agent {
            let holder = &mut self.holders[agent];
            let Some(offer) = holder.offer_for(good) else {
                return false;
            };
            holder.capacity -= offer.load;
            holder
                .offers
                .retain(|(_, offer)| offer.load <= holder.capacity);
            self.given[agent].push(good);
            self.value += offer.value;
        }
        for holder in &mut self.holders {
            holder.offers.retain(|(own, _)| *own != good);
        }
        self.is_needed[good] = false;
        self.prices[good] = 0.0;
        true
    }

    /// For each good, the ways to decide it, given the node's `bound` at its prices.
    pub fn branches(&self, bound: f64) -> Vec<Vec<Branch>> {
        let mut all = vec![Vec::new(); self.prices.len()];
        // The bound if no agent may take the good.
        let mut if_untaken = vec![bound; self.prices.len()];
        for (agent, holder) in self.holders.iter().enumerate() {
            let items: Vec<_> = self.items(agent).collect();
            let unknown = || vec![ProfitLoss::default(); items.len()];
            let losses = knapsack::losses(&items, holder.capacity).unwrap_or_else(unknown);
            // Each branch first gets only what it adds to `if_untaken`, which is not complete yet.
            for (item, loss) in items.iter().zip(losses) {
                if_untaken[item.good] -= loss.if_left;
                all[item.good].push(Branch {
                    agent: Some(agent),
                    bound: loss.if_left - loss.if_taken,
                });
            }
        }
        for (good, branches) in all.iter_mut().enumerate() {
            for branch in branches.iter_mut() {
                branch.bound += if_untaken[good];
            }
            if !branches.is_empty() && !self.is_needed[good] {
                branches.push(Branch {
                    agent: None,
                    bound: if_untaken[good] - self.prices[good],
                });
            }
        }
        all
    }

    /// Drops the branches that are not hopeful, and decides each good that has only one left.
    /// False if some good has none, or does not fit.
    pub fn narrow(
        &mut self,
        all: &mut [Vec<Branch>],
        is_hopeful: impl Fn(&Branch) -> bool,
    ) -> bool {
        let mut forced = Vec::new();
        for (good, branches) in all.iter_mut().enumerate() {
            let was_open = !branches.is_empty() || self.is_needed[good];
            branches.retain(&is_hopeful);
            match branches[..] {
                [] if was_open => return false,
                [] => self.prices[good] = 0.0,
                [only] => forced.push((good, only.agent)),
                _ => self.is_needed[good] = branches.iter().all(|branch| branch.agent.is_some()),
            }
        }
        for (agent, holder) in self.holders.iter_mut().enumerate() {
            let may_get = |good: usize| all[good].iter().any(|branch| branch.agent == Some(agent));
            holder.offers.retain(|(good, _)| may_get(*good));
        }
        forced
            .into_iter()
            .all(|(good, agent)| self.decide(good, agent))
    }
}
