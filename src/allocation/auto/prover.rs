//! Branch and bound on the prices, after Posta, Ferland and Michelon.
//!
//! It asks whether any allocation reaches a *target* just under the bound. A high target prunes
//! hard: at each node, every placement that would cost more than the room above the target is
//! struck out.

use rayon::prelude::*;

use super::claims::Placing;
use super::node::{Branch, Node};
use crate::allocation::grain::Grain;
use crate::allocation::holder::Holder;
use crate::allocation::knapsack::Knapsack;
use crate::allocation::result::Allocation;
use crate::control::Meter;

/// Each level of the search keeps a copy of the open offers; this caps their total.
const MOST_HELD: usize = 20_000_000;
const DEEPEST: usize = 500;

const OFFERS_WORTH_THREADS: usize = 2000;

/// Each direction of the prices keeps this share of the last, which damps their zigzag.
const DEFLECTION: f64 = 0.6;

/// The prices have come to rest at a shorter step, or a smaller squared direction.
const SHORTEST_STEP: f64 = 1e-3;
const SHORTEST_DIRECTION: f64 = 1e-9;

/// At the root, the claims are made into an allocation after every so many rounds.
const ROUNDS_PER_ALLOCATION: usize = 10;

/// How hard good prices are sought at a node.
#[derive(Clone, Copy, PartialEq)]
pub struct Effort {
    rounds: usize,
    first_step: f64,
    /// The step halves after so many rounds without a lower bound.
    patience: usize,
}

impl Effort {
    /// For the root alone: [`Prover::tighten`] takes the bound it finds for the whole problem's.
    pub const ROOT: Self = Self {
        rounds: 1500,
        first_step: 1.0,
        patience: 20,
    };
    const BRANCH: Self = Self {
        rounds: 25,
        first_step: 1.5,
        patience: 5,
    };
}

/// The search for a proof, which also keeps the best allocation that anyone offers it.
pub struct Prover<'a> {
    pub holders: &'a [Holder],
    grain: Grain,
    pub best: &'a mut Allocation,
    /// The value that an allocation must reach for the present search to look for it.
    pub target: f64,
    /// Of all agents together.
    pub offer_count: usize,
    /// One for each agent, holding its last claims.
    knapsacks: Vec<Knapsack>,
}

impl<'a> Prover<'a> {
    pub fn new(holders: &'a [Holder], grain: Grain, best: &'a mut Allocation) -> Self {
        Self {
            holders,
            grain,
            best,
            target: 0.0,
            offer_count: holders.iter().map(|holder| holder.offers.len()).sum(),
            knapsacks: vec![Knapsack::default(); holders.len()],
        }
    }

    pub fn is_worth_threads(&self) -> bool {
        self.offer_count > OFFERS_WORTH_THREADS
    }

    /// Makes an allocation of the claims, improves it, and keeps it if it is the best.
    pub fn try_claims(&mut self, claims: &[Vec<usize>], meter: &mut Meter) {
        let mut placing = Placing::of_claims(self.holders, claims, self.best.placed.len());
        placing.improve(self.holders, meter);
        self.keep_if_better(&placing, meter);
    }

    pub fn keep_if_better(&mut self, placing: &Placing, meter: &Meter) {
        if placing.value() > self.best.value {
            self.best.value = placing.value();
            self.best.placed = placing.agents();
            self.best.note_round();
            meter.improved(self.best.value);
        }
    }

    /// The least value that is still of interest.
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
        let profits: Vec<_> = if self.is_worth_threads() {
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

    /// For each good: one, less the claims on it.
    fn unclaimed(&self) -> Vec<f64> {
        let mut unclaimed = vec![1.0; self.best.placed.len()];
        for &good in self.knapsacks.iter().flat_map(|knapsack| &knapsack.chosen) {
            unclaimed[good] -= 1.0;
        }
        unclaimed
    }

    /// Each agent's claims, with the goods that the node has given it.
    fn claims(&self, node: &Node) -> Vec<Vec<usize>> {
        let agents = node.given.iter().zip(&self.knapsacks);
        agents
            .map(|(given, knapsack)| [given.as_slice(), &knapsack.chosen].concat())
            .collect()
    }

    /// Lowers the node's bound by deflected subgradient steps, and leaves it with the best prices.
    /// Returns the bound at those.
    pub fn tighten(&mut self, node: &mut Node, effort: Effort, meter: &mut Meter) -> f64 {
        let is_root = effort == Effort::ROOT;
        let mut least = f64::INFINITY;
        let mut best_prices = node.prices.clone();
        let mut step = effort.first_step;
        let mut idle_rounds = 0;
        let mut direction = vec![0.0; node.prices.len()];
        for round in 0..effort.rounds {
            let bound = self.relax(node);
            self.best.rounds += 1;
            if bound < least {
                least = bound;
                best_prices.clone_from(&node.prices);
                idle_rounds = 0;
            } else {
                idle_rounds += 1;
                if idle_rounds % effort.patience == 0 {
                    step /= 2.0;
                }
            }

            let unclaimed = self.unclaimed();
            let is_promising = unclaimed.iter().all(|own| *own >= 0.0) && !self.falls_short(least);
            let is_due =
                round + 1 == effort.rounds || (is_root && round % ROUNDS_PER_ALLOCATION == 0);
            if is_promising || is_due {
                self.try_claims(&self.claims(node), meter);
            }
            if is_root {
                self.best.bound = least;
                self.best.note_round();
            }

            deflect(&mut direction, &unclaimed, node);
            let squared_length: f64 = direction.iter().map(|part| part * part).sum();
            let is_at_rest = squared_length < SHORTEST_DIRECTION || step < SHORTEST_STEP;
            if self.falls_short(least) || is_at_rest || !meter.tick() {
                break;
            }
            // Polyak's step, towards the bound that would close the node.
            let aim = match self.grain {
                Grain::Whole => self.grain.below(self.goal()),
                Grain::Fine => self.best.value,
            };
            let stride = step * (bound - aim) / squared_length.max(1.0);
            for (good, price) in node.prices.iter_mut().enumerate() {
                let lowest = if node.is_needed[good] { f64::MIN } else { 0.0 };
                *price = (*price - stride * direction[good]).max(lowest);
            }
        }
        node.prices = best_prices;
        least
    }

    /// False if it gave up before every allocation under the node was found or ruled out.
    pub fn explore(
        &mut self,
        mut node: Node,
        depth: usize,
        nodes_left: &mut usize,
        meter: &mut Meter,
    ) -> bool {
        let is_too_deep = depth > DEEPEST || depth * self.offer_count > MOST_HELD;
        if *nodes_left == 0 || is_too_deep || !meter.tick() {
            return false;
        }
        *nodes_left -= 1;
        let bound = self.tighten(&mut node, Effort::BRANCH, meter);
        if self.falls_short(bound) {
            return true;
        }
        let mut all = node.branches(bound);
        if !node.narrow(&mut all, |branch| !self.falls_short(branch.bound)) {
            return true;
        }
        for branches in &mut all {
            branches.sort_by(|a, b| b.bound.total_cmp(&a.bound));
        }
        let Some(good) = self.good_to_branch_on(&node, &all, bound) else {
            self.try_claims(&node.given, meter);
            return true;
        };
        all.swap_remove(good).into_iter().all(|branch| {
            let mut child = node.clone();
            self.falls_short(branch.bound)
                || !child.decide(good, branch.agent)
                || self.explore(child, depth + 1, nodes_left, meter)
        })
    }

    /// The open good whose branches have least room above the goal, for its price. `None` if all
    /// are decided.
    fn good_to_branch_on(&self, node: &Node, all: &[Vec<Branch>], bound: f64) -> Option<usize> {
        /// Even a branch without room counts for this share of the node's own.
        const PER_BRANCH: f64 = 0.1;
        const LEAST_PRICE: f64 = 1e-9;
        let goal = self.goal();
        let room = |good: &usize| {
            let of_branches = all[*good]
                .iter()
                .map(|branch| branch.bound - goal + PER_BRANCH * (bound - goal));
            of_branches.sum::<f64>() / (LEAST_PRICE + node.prices[*good].abs())
        };
        let open = (0..all.len()).filter(|good| all[*good].len() > 1);
        open.min_by(|a, b| room(a).total_cmp(&room(b)))
    }
}

/// Turns the `direction` in which the prices fall towards the goods that are `unclaimed` now.
fn deflect(direction: &mut [f64], unclaimed: &[f64], node: &Node) {
    for (good, part) in direction.iter_mut().enumerate() {
        *part = unclaimed[good] + DEFLECTION * *part;
        let is_at_floor = node.prices[good] <= 0.0 && !node.is_needed[good];
        if *part > 0.0 && is_at_floor {
            *part = 0.0;
        }
    }
}
