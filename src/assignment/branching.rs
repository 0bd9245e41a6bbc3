//! Closes the gap that the weight search leaves, by branch and bound. NP-hard in general.
//!
//! An assignment's largest total is at least F plus its pairs' reduced costs, so only pairs with a reduced cost under
//! the gap can help. Those are few. The gap allowed starts small and grows until an assignment is found inside it.

use super::bias::Bias;
use super::reader::Reader;
use super::shortlist::Edge;
use super::weights::{self, Trial, blend, meets};
use super::{Assignment, Costs, Criteria, Demand, Pair, Shortlists, scan, sum};
use crate::control::Meter;

/// More candidate costs than this mean so many ties that no proof is in reach.
const MOST_COSTS: usize = 4_000_000;
const DEEPEST: usize = 400;

/// Improves `best` and its bound, given the trials of a weight search.
pub fn close_gap(
    criteria: &dyn Criteria,
    demand: &Demand,
    trials: &[Trial],
    best: &mut Assignment,
    meter: &mut Meter,
) {
    let Some(root) = trials.iter().max_by(|a, b| a.bound().total_cmp(&b.bound())) else {
        return;
    };
    let (weighted, integral) = (criteria.weighted(&root.weights), criteria.is_integral());
    let mut gap = (best.value - root.bound()) / 64.0;
    while !best.is_proved() && !meter.expired() {
        let cutoff = best.value.min(root.bound() + gap);
        let Some(pairs) = candidates(
            &*weighted,
            root,
            cutoff,
            MOST_COSTS / criteria.count(),
            meter,
        ) else {
            return;
        };
        let mut costs = vec![0.0; pairs.len() * criteria.count()];
        pairs
            .iter()
            .zip(costs.chunks_mut(criteria.count()))
            .for_each(|(pair, out)| criteria.add(pair.0, pair.1, out));
        let live = (0..pairs.len()).collect();
        let lists = Shortlists::empty(demand.rows.len(), demand.columns.len());
        let mut tree = Tree {
            base: criteria.base(),
            integral,
            pairs,
            costs,
            lists,
            demand: demand.clone(),
            cutoff,
            best,
            meter,
        };
        if !tree.explore(live, root, 0) {
            return;
        }
        let proved = if integral { round_up(cutoff) } else { cutoff };
        best.bound = if meets(proved, best.value) {
            best.value
        } else {
            proved.max(best.bound)
        };
        gap *= 2.0;
    }
}

fn round_up(bound: f64) -> f64 {
    (bound - 1e-11 * bound.abs().max(1.0)).ceil()
}

/// How much reduced cost an assignment under `cutoff` can hold, with room for rounding.
fn slack(trial: &Trial, cutoff: f64) -> f64 {
    let prices = trial
        .solved
        .prices
        .iter()
        .fold(0.0_f64, |most, price| most.max(price.abs()));
    cutoff - trial.bound() + 1e-13 * (cutoff.abs() + prices)
}

fn candidates(
    costs: &dyn Costs,
    root: &Trial,
    cutoff: f64,
    most: usize,
    meter: &mut Meter,
) -> Option<Vec<Pair>> {
    let mut reader = Reader::new(costs.columns());
    let (prices, slack) = (&root.solved.prices, slack(root, cutoff));
    let rough = Bias::of_prices(prices, costs);
    let mut pairs = Vec::new();
    for (row, level) in root.solved.levels.iter().enumerate() {
        reader.collect(
            costs,
            row,
            &rough,
            scan::round_up(level + slack),
            usize::MAX,
        );
        let near = reader
            .columns
            .iter()
            .map(|column| *column as usize)
            .filter(|c| costs.cost(row, *c) + prices[*c] - level <= slack);
        pairs.extend(near.map(|column| (row, column)));
        if pairs.len() > most || row % 64 == 0 && !meter.tick() {
            return None;
        }
    }
    Some(pairs)
}

struct Tree<'a, 'm> {
    base: Vec<f64>,
    integral: bool,
    /// The candidate pairs in order, and their costs, criterion by criterion.
    pairs: Vec<Pair>,
    costs: Vec<f64>,
    lists: Shortlists,
    demand: Demand,
    cutoff: f64,
    best: &'a mut Assignment,
    meter: &'a mut Meter<'m>,
}

impl Tree<'_, '_> {
    fn costs_of(&self, candidate: usize) -> &[f64] {
        &self.costs[candidate * self.base.len()..][..self.base.len()]
    }

    fn candidate(&self, pair: &Pair) -> usize {
        self.pairs.partition_point(|other| other < pair)
    }

    fn trial(&mut self, live: &[usize], weights: Vec<f64>, prices: &[f64]) -> Option<Trial> {
        for list in &mut self.lists.rows {
            list.edges.clear();
            list.floor = f64::INFINITY;
        }
        for &candidate in live {
            let ((row, column), cost) = (
                self.pairs[candidate],
                blend(&weights, self.costs_of(candidate)),
            );
            self.lists.rows[row].edges.push(Edge {
                column: column as u32,
                exact: true,
                cost,
            });
        }
        let solved = sum::solve_listed(&self.demand, &mut self.lists, prices.to_vec())
            .into_result()
            .ok()?;
        let mut totals = self.base.clone();
        for pair in &solved.pairs {
            totals
                .iter_mut()
                .zip(self.costs_of(self.candidate(pair)))
                .for_each(|(total, cost)| *total += cost);
        }
        let trial = Trial {
            weights,
            totals,
            solved,
        };
        if trial.value() < self.best.value {
            (self.best.value, self.best.pairs) = (trial.value(), trial.solved.pairs.clone());
            self.cutoff = self.cutoff.min(trial.value());
            self.meter.improved(trial.value());
        }
        Some(trial)
    }

    /// Finds the best assignment under the cutoff among the `live` candidates. False if it had to give up.
    fn explore(&mut self, mut live: Vec<usize>, parent: &Trial, depth: usize) -> bool {
        let mut parent = parent.clone();
        // Forbidding a pair continues this loop; only forcing one recurses.
        loop {
            if depth > DEEPEST || !self.meter.tick() {
                return false;
            }
            let trials = weights::climb(
                self.base.len(),
                Some(&parent.weights),
                self.cutoff,
                &mut |weights, earlier| {
                    self.trial(
                        &live,
                        weights,
                        &earlier.last().unwrap_or(&parent).solved.prices,
                    )
                },
            );
            let Some(top) = trials.iter().max_by(|a, b| a.bound().total_cmp(&b.bound())) else {
                return true;
            };
            if meets(
                if self.integral {
                    round_up(top.bound())
                } else {
                    top.bound()
                },
                self.cutoff,
            ) {
                return true;
            }
            for trial in &trials {
                let slack = slack(trial, self.cutoff);
                live.retain(|&candidate| {
                    let (row, column) = self.pairs[candidate];
                    blend(&trial.weights, self.costs_of(candidate)) + trial.solved.prices[column]
                        - trial.solved.levels[row]
                        <= slack
                });
            }
            let Some(chosen) = self.disputed(top, &trials, &live) else {
                return true;
            };
            let (row, column) = self.pairs[chosen];
            let rivals_gone = |&other: &usize| {
                other == chosen || self.pairs[other].0 != row && self.pairs[other].1 != column
            };
            let forced = live.iter().copied().filter(rivals_gone).collect();
            let was_required = std::mem::replace(&mut self.demand.rows[row], true);
            let possible = self
                .demand
                .rows
                .iter()
                .filter(|required| **required)
                .count()
                <= self.demand.pairs;
            let finished = !possible || self.explore(forced, top, depth + 1);
            self.demand.rows[row] = was_required;
            if !finished {
                return false;
            }
            live.retain(|other| *other != chosen);
            parent = top.clone();
        }
    }

    /// The undecided pair of `top` to branch on: preferably one that its nearest rival lacks, with the most lopsided costs.
    fn disputed(&self, top: &Trial, trials: &[Trial], live: &[usize]) -> Option<usize> {
        let near = |trial: &Trial| blend(&top.weights, &trial.totals);
        let rival = trials
            .iter()
            .filter(|t| t.solved.pairs != top.solved.pairs)
            .min_by(|a, b| near(a).total_cmp(&near(b)));
        let mut options = vec![0; self.demand.rows.len()];
        live.iter()
            .for_each(|candidate| options[self.pairs[*candidate].0] += 1);
        let open = top
            .solved
            .pairs
            .iter()
            .filter(|(row, _)| options[*row] > 1 || !self.demand.rows[*row]);
        let merit = |pair: &Pair| {
            let costs = self.costs_of(self.candidate(pair));
            let lacking =
                rival.is_some_and(|rival| rival.solved.pairs.binary_search(pair).is_err());
            (
                lacking,
                weights::largest(costs) - blend(&top.weights, costs),
            )
        };
        let best = open
            .map(|pair| (merit(pair), pair))
            .max_by(|(a, _), (b, _)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        best.map(|(_, pair)| self.candidate(pair))
    }
}
