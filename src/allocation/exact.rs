//! Branch and bound on the price relaxation, after Posta, Ferland and Michelon.
//!
//! The search asks whether any allocation reaches a target just under the bound, and lowers the target when none does.
//! A high target prunes hard: at each node, every placement that would cost more than the room above it is struck out.
//! Whenever a search is given up, annealing gets as much time again to find a better allocation.

use rayon::prelude::*;

use super::annealing::{Annealer, MOVES_PER_BATCH, Terms};
use super::knapsack::{self, Item, Knapsack};
use super::rates::Rates;
use super::repair::Placing;
use super::{Allocation, Grain, Holder, repair};
use crate::control::{Clock, Meter};

/// Each level of the search keeps a copy of the open offers; this caps their total.
const MOST_HELD: usize = 20_000_000;
const DEEPEST: usize = 500;

const OFFERS_WORTH_THREADS: usize = 2000;

/// The shares of the time limit by which the rates and the first prices are found.
const RATES_END: f64 = 0.1;
const PRICES_END: f64 = 0.15;

/// The first annealing tries so many moves for each offer.
const FIRST_MOVES_PER_OFFER: usize = 50;

/// The first search may take so many nodes, and this share of the time limit. Whichever it runs
/// out of, the next has several times as much of.
const FIRST_NODES: usize = 50;
const FIRST_SHARE: f64 = 0.03;
const GROWTH: usize = 3;

/// What is still to be decided.
#[derive(Clone)]
struct Node {
    /// The room that each agent has left, and the offers still open to it.
    holders: Vec<Holder>,
    /// The goods already given to each agent, and their total value.
    given: Vec<Vec<usize>>,
    value: f64,
    /// Goods that no good enough allocation leaves over. Their prices may be negative.
    needed: Vec<bool>,
    prices: Vec<f64>,
}

impl Node {
    fn items(&self, agent: usize) -> impl Iterator<Item = Item> {
        self.holders[agent]
            .offers
            .iter()
            .map(|&(good, offer)| Item {
                good,
                profit: offer.value - self.prices[good],
                load: offer.load,
            })
    }

    /// Gives the good to an agent, or leaves it over. False if it does not fit.
    fn decide(&mut self, good: usize, agent: Option<usize>) -> bool {
        if let Some(agent) = agent {
            let holder = &mut self.holders[agent];
            let Some(&(_, offer)) = holder.offers.iter().find(|(own, _)| *own == good) else {
                return false;
            };
            holder.capacity -= offer.load;
            holder
                .offers
                .retain(|(_, offer)| offer.load <= holder.capacity);
            self.given[agent].push(good);
            self.value += offer.value;
        }
        self.holders
            .iter_mut()
            .for_each(|holder| holder.offers.retain(|(own, _)| *own != good));
        (self.needed[good], self.prices[good]) = (false, 0.0);
        true
    }
}

struct Search<'a> {
    holders: &'a [Holder],
    grain: Grain,
    best: &'a mut Allocation,
    knapsacks: Vec<Knapsack>,
    random: fastrand::Rng,
    target: f64,
    offers: usize,
}

pub fn solve(holders: &[Holder], grain: Grain, best: &mut Allocation, clock: &mut Clock) {
    let goods = best.placed.len();
    let rates = Rates::find(holders, goods, &mut clock.meter(RATES_END));
    let terms = rates.as_ref().map(|rates| Terms::new(holders, rates));
    let mut root = Node {
        holders: holders.to_vec(),
        given: vec![Vec::new(); holders.len()],
        value: 0.0,
        needed: vec![false; goods],
        prices: rates.map_or_else(|| vec![0.0; goods], |rates| rates.margins),
    };
    let (knapsacks, offers) = (
        vec![Knapsack::default(); holders.len()],
        holders.iter().map(|holder| holder.offers.len()).sum(),
    );
    let mut search = Search {
        holders,
        grain,
        best,
        knapsacks,
        random: fastrand::Rng::with_seed(1),
        target: 0.0,
        offers,
    };
    if let Some(terms) = &terms {
        let batches = (FIRST_MOVES_PER_OFFER * offers).div_ceil(MOVES_PER_BATCH) as f64;
        search.anneal(terms, RATES_END, clock, |batch| batch as f64 / batches);
    }
    search.tighten(&mut root, true, &mut clock.meter(PRICES_END));
    let (mut nodes, mut share) = (FIRST_NODES, FIRST_SHARE);
    while !grain.proves(search.best.value, search.best.bound) && clock.meter(1.0).tick() {
        let (value, bound) = (search.best.value, grain.tighten(search.best.bound));
        search.target = grain
            .tighten(bound - (bound - value) / 8.0)
            .max(grain.above(value));
        let start = clock.used();
        let mut budget = nodes;
        let meter = &mut clock.meter((start + share).min(1.0));
        if search.explore(root.clone(), 0, &mut budget, meter) {
            search.best.bound = search.best.value.max(if grain.whole {
                search.target - 1.0
            } else {
                search.target.next_down()
            });
            search.best.note_round();
            continue;
        }
        if meter.expired() {
            share *= GROWTH as f64;
        } else {
            nodes = nodes.saturating_mul(GROWTH);
        }

        let now = clock.used();
        let end = (2.0 * now - start).min(1.0);
        match &terms {
            Some(terms) => {
                let clock = &*clock;
                search.anneal(terms, end, clock, |_| (clock.used() - now) / (end - now));
            }
            None => search.claim_in_turn(&root.prices, &mut clock.meter(end)),
        }
    }
}

impl Search<'_> {
    fn offer(&mut self, claims: &[Vec<usize>], prices: &[f64], meter: &mut Meter) {
        if self.keep_if_better(&repair::repair(self.holders, claims, prices, meter)) {
            meter.improved(self.best.value);
        }
    }

    fn keep_if_better(&mut self, placing: &Placing) -> bool {
        let is_better = repair::worth(placing) > self.best.value;
        if is_better {
            self.best.value = repair::worth(placing);
            self.best.placed = placing
                .iter()
                .map(|place| place.map(|(agent, _)| agent))
                .collect();
            self.best.note_round();
        }
        is_better
    }

    /// Anneals on all threads until `end` of the time limit. `progress` is told the number of batches so far.
    fn anneal(
        &mut self,
        terms: &Terms,
        end: f64,
        clock: &Clock,
        progress: impl Fn(usize) -> f64 + Sync,
    ) {
        let threads = if self.offers > OFFERS_WORTH_THREADS {
            rayon::current_num_threads()
        } else {
            1
        };
        let seeds: Vec<_> = (0..threads).map(|_| self.random.u64(..)).collect();
        let anneal = |seed: u64| {
            let mut annealer = Annealer::new(terms, seed);
            let is_in_time =
                |progress: &f64| *progress < 1.0 && clock.used() < end && !clock.control.stopped();
            (0..)
                .map(&progress)
                .take_while(is_in_time)
                .for_each(|progress| annealer.anneal(progress));
            annealer.claims()
        };
        let all: Vec<_> = seeds.into_par_iter().map(anneal).collect();
        for claims in all {
            if self.keep_if_better(&repair::placing(
                self.holders,
                &claims,
                self.best.placed.len(),
            )) {
                clock.control.improved(clock.seconds(), self.best.value);
            }
        }
    }

    fn claim_in_turn(&mut self, prices: &[f64], meter: &mut Meter) {
        while meter.tick() {
            let claims = repair::claims_in_turn(self.holders, prices, &mut self.random);
            self.offer(&claims, prices, meter);
        }
    }

    fn goal(&self) -> f64 {
        self.target.max(self.grain.above(self.best.value))
    }

    fn falls_short(&self, bound: f64) -> bool {
        self.grain.tighten(bound) < self.goal()
    }

    /// The bound at the node's prices; the knapsacks are left holding the claims.
    fn relax(&mut self, node: &Node) -> f64 {
        let solve = |(agent, knapsack): (usize, &mut Knapsack)| {
            knapsack.fill(node.items(agent));
            knapsack.solve(node.holders[agent].capacity)
        };
        let profits: Vec<_> = if self.offers > OFFERS_WORTH_THREADS {
            self.knapsacks
                .par_iter_mut()
                .enumerate()
                .map(solve)
                .collect()
        } else {
            self.knapsacks.iter_mut().enumerate().map(solve).collect()
        };
        node.value + node.prices.iter().chain(&profits).sum::<f64>()
    }

    /// Lowers the node's bound by deflected subgradient steps, and leaves it with the best prices.
    fn tighten(&mut self, node: &mut Node, is_root: bool, meter: &mut Meter) -> f64 {
        let (rounds, patience) = if is_root { (1500, 20) } else { (25, 5) };
        let (mut least, mut best_prices, mut step, mut idle) = (
            f64::INFINITY,
            node.prices.clone(),
            if is_root { 1.0 } else { 1.5 },
            0,
        );
        let mut direction = vec![0.0; node.prices.len()];
        for round in 0..rounds {
            let bound = self.relax(node);
            self.best.rounds += 1;
            idle = if bound < least { 0 } else { idle + 1 };
            if bound < least {
                least = bound;
                best_prices.clone_from(&node.prices);
            } else if idle % patience == 0 {
                step /= 2.0;
            }
            let mut unmet = vec![1.0_f64; node.prices.len()];
            self.knapsacks
                .iter()
                .flat_map(|knapsack| &knapsack.chosen)
                .for_each(|good| unmet[*good] -= 1.0);
            let no_rivals = unmet.iter().all(|unmet| *unmet >= 0.0);
            if no_rivals && !self.falls_short(least)
                || round == rounds - 1
                || is_root && round % 10 == 0
            {
                let claims: Vec<_> = self
                    .knapsacks
                    .iter()
                    .zip(&node.given)
                    .map(|(knapsack, given)| [given.as_slice(), &knapsack.chosen].concat())
                    .collect();
                self.offer(&claims, &node.prices, meter);
            }
            if is_root {
                self.best.bound = least;
                self.best.note_round();
            }
            for (good, direction) in direction.iter_mut().enumerate() {
                *direction = unmet[good] + 0.6 * *direction;
                if *direction > 0.0 && node.prices[good] <= 0.0 && !node.needed[good] {
                    *direction = 0.0;
                }
            }
            let length: f64 = direction.iter().map(|part| part * part).sum();
            if self.falls_short(least) || length < 1e-9 || step < 1e-3 || !meter.tick() {
                break;
            }
            let aim = if self.grain.whole {
                self.goal() - 1.0
            } else {
                self.best.value
            };
            let stride = step * (bound - aim) / length.max(1.0);
            for (good, price) in node.prices.iter_mut().enumerate() {
                *price = (*price - stride * direction[good]).max(if node.needed[good] {
                    f64::MIN
                } else {
                    0.0
                });
            }
        }
        node.prices = best_prices;
        least
    }

    /// For each undecided good, the ways to decide it that can still reach the goal, with their bounds.
    fn options(&self, node: &Node, bound: f64) -> Vec<Vec<(f64, Option<usize>)>> {
        let mut options = vec![Vec::new(); node.prices.len()];
        let mut if_left = vec![bound; node.prices.len()];
        for agent in 0..node.holders.len() {
            let items: Vec<_> = node.items(agent).collect();
            let losses = knapsack::losses(&items, node.holders[agent].capacity)
                .unwrap_or_else(|| vec![(0.0, 0.0); items.len()]);
            for (item, (taken, left)) in items.iter().zip(losses) {
                if_left[item.good] -= left;
                options[item.good].push((left - taken, Some(agent)));
            }
        }
        for (good, options) in options.iter_mut().enumerate() {
            options
                .iter_mut()
                .for_each(|option| option.0 += if_left[good]);
            if !options.is_empty() && !node.needed[good] {
                options.push((if_left[good] - node.prices[good], None));
            }
        }
        options
    }

    /// False if it gave up before every allocation under the node was found or ruled out.
    fn explore(
        &mut self,
        mut node: Node,
        depth: usize,
        budget: &mut usize,
        meter: &mut Meter,
    ) -> bool {
        if *budget == 0 || depth > DEEPEST || depth * self.offers > MOST_HELD || !meter.tick() {
            return false;
        }
        *budget -= 1;
        let bound = self.tighten(&mut node, false, meter);
        if self.falls_short(bound) {
            return true;
        }
        let mut all = self.options(&node, bound);
        let mut forced = Vec::new();
        for (good, options) in all.iter_mut().enumerate() {
            let was_open = !options.is_empty() || node.needed[good];
            options.retain(|option| !self.falls_short(option.0));
            match options[..] {
                [] if was_open => return true,
                [] => node.prices[good] = 0.0,
                [(_, only)] => forced.push((good, only)),
                _ => node.needed[good] = options.iter().all(|option| option.1.is_some()),
            }
        }
        for (agent, holder) in node.holders.iter_mut().enumerate() {
            holder
                .offers
                .retain(|(good, _)| all[*good].iter().any(|option| option.1 == Some(agent)));
        }
        if !forced
            .into_iter()
            .all(|(good, agent)| node.decide(good, agent))
        {
            return true;
        }
        // The good whose two best options are closest is the one that the relaxation splits.
        all.iter_mut()
            .for_each(|options| options.sort_by(|a, b| b.0.total_cmp(&a.0)));
        let doubt = |good: &usize| {
            all[*good]
                .iter()
                .map(|option| option.0 - self.goal() + 0.1 * (bound - self.goal()))
                .sum::<f64>()
                / (1e-9 + node.prices[*good].abs())
        };
        let open = (0..all.len()).filter(|good| all[*good].len() > 1);
        let Some(good) = open.min_by(|a, b| doubt(a).total_cmp(&doubt(b))) else {
            self.offer(&node.given, &node.prices, meter);
            return true;
        };
        all.swap_remove(good).into_iter().all(|(hope, agent)| {
            let mut child = node.clone();
            self.falls_short(hope)
                || !child.decide(good, agent)
                || self.explore(child, depth + 1, budget, meter)
        })
    }
}
