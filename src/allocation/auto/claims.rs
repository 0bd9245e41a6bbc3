//! Turns the agents' claims into an allocation, and improves it one knapsack at a time.

use crate::allocation::holder::Holder;
use crate::allocation::knapsack::Knapsack;
use crate::control::Meter;
use crate::model::orders::Offer;

/// While improving, each agent gets so many turns at most.
const MOST_TURNS: usize = 8;

/// Who has a good, and its value there.
#[derive(Clone, Copy)]
struct Owner {
    agent: usize,
    value: f64,
}

/// Each good's owner, if it has one. No agent is overloaded.
pub struct Placing(Vec<Option<Owner>>);

impl Placing {
    /// Gives each good to the claimant who values it most. `claims` lists each agent's goods, which
    /// fit its capacity.
    pub fn of_claims(holders: &[Holder], claims: &[Vec<usize>], goods: usize) -> Self {
        let mut owners: Vec<Option<Owner>> = vec![None; goods];
        for (agent, claimed) in claims.iter().enumerate() {
            for &good in claimed {
                if let Some(Offer { value, .. }) = holders[agent].offer_for(good)
                    && owners[good].is_none_or(|owner| value > owner.value)
                {
                    owners[good] = Some(Owner { agent, value });
                }
            }
        }
        Self(owners)
    }

    pub fn value(&self) -> f64 {
        self.0.iter().flatten().map(|owner| owner.value).sum()
    }

    /// Each good's agent.
    pub fn agents(&self) -> Vec<Option<usize>> {
        self.0.iter().map(|owner| Some((*owner)?.agent)).collect()
    }

    /// Lets each agent in turn choose afresh, until none gains by it.
    pub fn improve(&mut self, holders: &[Holder], meter: &mut Meter) {
        let agents = holders.len();
        let mut knapsack = Knapsack::default();
        // How many agents in a row have nothing left to gain, as one that has just chosen has not.
        let mut settled = 0;
        for agent in (0..agents).cycle().take(MOST_TURNS * agents) {
            let has_gained = self.choose_afresh(agent, &holders[agent], &mut knapsack);
            settled = if has_gained { 1 } else { settled + 1 };
            // Even with no time left, every agent gets one turn.
            if settled >= agents || (agent + 1 == agents && !meter.tick()) {
                break;
            }
        }
    }

    /// A good that another agent has is worth only what the move would gain. False if nothing
    /// changes.
    fn choose_afresh(&mut self, agent: usize, holder: &Holder, knapsack: &mut Knapsack) -> bool {
        const ROUNDING: f64 = 1e-12;
        let loss_to_others = |good: usize| match self.0[good] {
            Some(owner) if owner.agent != agent => owner.value,
            _ => 0.0,
        };
        knapsack.fill(holder.items(loss_to_others));
        knapsack.solve(holder.capacity);
        knapsack.chosen.sort_unstable();
        let with_value = |&good: &usize| Some((good, holder.offer_for(good)?.value));
        let chosen: Vec<_> = knapsack.chosen.iter().filter_map(with_value).collect();
        let gain: f64 = chosen
            .iter()
            .map(|(good, value)| value - loss_to_others(*good))
            .sum();
        let own = self.0.iter().flatten().filter(|owner| owner.agent == agent);
        let held: f64 = own.map(|owner| owner.value).sum();
        if gain <= held * (1.0 + ROUNDING) {
            return false;
        }
        for owner in &mut self.0 {
            owner.take_if(|owner| owner.agent == agent);
        }
        for (good, value) in chosen {
            self.0[good] = Some(Owner { agent, value });
        }
        true
    }
}

/// Agents choose one after another at the prices, each among the goods still free, so no claim is
/// lost to a rival.
pub fn claims_in_turn(
    holders: &[Holder],
    prices: &[f64],
    random: &mut fastrand::Rng,
) -> Vec<Vec<usize>> {
    /// Slightly low prices let an agent take the goods that it is indifferent to.
    const MOST_DISCOUNT: f64 = 0.1;
    let mut order: Vec<_> = (0..holders.len()).collect();
    random.shuffle(&mut order);
    let share = 1.0 - MOST_DISCOUNT * random.f64().powi(3);
    let mut knapsack = Knapsack::default();
    let mut is_free = vec![true; prices.len()];
    let mut claims = vec![Vec::new(); holders.len()];
    for agent in order {
        let items = holders[agent].items(|good| share * prices[good]);
        knapsack.fill(items.filter(|item| is_free[item.good]));
        knapsack.solve(holders[agent].capacity);
        for &good in &knapsack.chosen {
            is_free[good] = false;
        }
        claims[agent].clone_from(&knapsack.chosen);
    }
    claims
}
