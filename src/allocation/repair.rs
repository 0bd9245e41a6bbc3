//! Turns the agents' claims into an allocation, and improves it one knapsack at a time.

use super::Holder;
use super::knapsack::{Item, Knapsack};
use crate::control::Meter;

/// Each good's agent, and its value there.
pub type Placing = Vec<Option<(usize, f64)>>;

pub fn worth(placing: &Placing) -> f64 {
    placing.iter().flatten().map(|(_, value)| value).sum()
}

/// Gives each good to the claimant who values it most. `claims` lists each agent's goods, which fit its capacity.
pub fn placing(holders: &[Holder], claims: &[Vec<usize>], goods: usize) -> Placing {
    let mut placing: Placing = vec![None; goods];
    for (agent, goods) in claims.iter().enumerate() {
        let offers = &holders[agent].offers;
        for &(good, offer) in goods
            .iter()
            .filter_map(|good| offers.get(offers.binary_search_by_key(good, |own| own.0).ok()?))
        {
            if placing[good].is_none_or(|(_, value)| offer.value > value) {
                placing[good] = Some((agent, offer.value));
            }
        }
    }
    placing
}

pub fn repair(
    holders: &[Holder],
    claims: &[Vec<usize>],
    prices: &[f64],
    meter: &mut Meter,
) -> Placing {
    let mut placing = placing(holders, claims, prices.len());
    let mut knapsack = Knapsack::default();
    // Each agent in turn chooses afresh; a good held by another is worth only what the move would gain.
    let mut idle = 0;
    for agent in (0..holders.len()).cycle().take(8 * holders.len()) {
        let Holder { capacity, offers } = &holders[agent];
        let gain = |good: usize, value: f64| {
            value
                - placing[good]
                    .filter(|(holder, _)| *holder != agent)
                    .map_or(0.0, |(_, theirs)| theirs)
        };
        knapsack.fill(offers.iter().map(|&(good, offer)| Item {
            good,
            profit: gain(good, offer.value),
            load: offer.load,
        }));
        knapsack.solve(*capacity);
        knapsack.chosen.sort_unstable();
        let chosen: Vec<_> = offers
            .iter()
            .filter(|(good, _)| knapsack.chosen.binary_search(good).is_ok())
            .collect();
        let held: f64 = placing
            .iter()
            .flatten()
            .filter(|(holder, _)| *holder == agent)
            .map(|(_, value)| value)
            .sum();
        idle += 1;
        if chosen
            .iter()
            .map(|(good, offer)| gain(*good, offer.value))
            .sum::<f64>()
            > held * (1.0 + 1e-12)
        {
            placing
                .iter_mut()
                .filter(|place| place.is_some_and(|(holder, _)| holder == agent))
                .for_each(|place| *place = None);
            chosen
                .into_iter()
                .for_each(|(good, offer)| placing[*good] = Some((agent, offer.value)));
            idle = 1;
        }
        // Even with no time left, every agent gets one turn.
        if idle >= holders.len() || agent + 1 == holders.len() && !meter.tick() {
            break;
        }
    }
    placing
}

/// Agents choose one after another at the prices, each among the goods still free, so no claim is lost to a rival.
pub fn claims_in_turn(
    holders: &[Holder],
    prices: &[f64],
    random: &mut fastrand::Rng,
) -> Vec<Vec<usize>> {
    let (mut knapsack, mut free, mut claims) = (
        Knapsack::default(),
        vec![true; prices.len()],
        vec![Vec::new(); holders.len()],
    );
    let mut order: Vec<_> = (0..holders.len()).collect();
    random.shuffle(&mut order);
    // Slightly low prices let an agent take the goods that it is indifferent to.
    let discount = 1.0 - 0.1 * random.f64().powi(3);
    for agent in order {
        let offers = holders[agent].offers.iter().filter(|(good, _)| free[*good]);
        knapsack.fill(offers.map(|&(good, offer)| Item {
            good,
            profit: offer.value - discount * prices[good],
            load: offer.load,
        }));
        knapsack.solve(holders[agent].capacity);
        knapsack.chosen.iter().for_each(|good| free[*good] = false);
        claims[agent].clone_from(&knapsack.chosen);
    }
    claims
}
