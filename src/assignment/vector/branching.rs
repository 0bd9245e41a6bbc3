//! Closes the gap that the weight search leaves, by branch and bound.
//!
//! An assignment's largest total is at least F plus its pairs' reduced costs. So to stay under a
//! *cutoff*, it can use only pairs whose reduced cost is less than the cutoff less F. These
//! *candidates* are few. The cutoff starts just above F, and rises until an assignment is found
//! under it.

use super::climb::climb;
use super::criteria::Criteria;
use super::trial::{Trial, blend, highest, largest, meets};
use super::weights::Weighed;
use crate::assignment::costs::Costs;
use crate::assignment::problem::{Assignment, Demand, Pair};
use crate::assignment::rounding::round_up;
use crate::assignment::shortlists::{Edge, RowReader, Shortlists};
use crate::assignment::sum;
use crate::control::Meter;

/// More candidate costs than this mean so many ties that no proof is in reach.
const MOST_COSTS: usize = 4_000_000;
const DEEPEST: usize = 400;

/// The first cutoff lies this share of the way from F to the best value, and each further one twice
/// as far.
const FIRST_SHARE: f64 = 1.0 / 64.0;

const ROWS_PER_CHECK: usize = 64;

/// Improves a weight search's best assignment and its bound, until they meet or time runs out.
pub fn close_gap(
    criteria: &dyn Criteria,
    demand: &Demand,
    weighed: Weighed,
    meter: &mut Meter,
) -> Assignment {
    let Weighed { mut best, trials } = weighed;
    let Some(root) = highest(&trials) else {
        return best;
    };
    let weighted = criteria.weighted(&root.weights);
    let is_integral = criteria.is_integral();
    let most_candidates = MOST_COSTS / criteria.count();
    let mut gap = FIRST_SHARE * (best.value - root.bound());
    while !best.is_proved() && !meter.expired() {
        let cutoff = best.value.min(root.bound() + gap);
        let Some(pairs) = candidates(&*weighted, root, cutoff, most_candidates, meter) else {
            break;
        };
        let mut costs = vec![0.0; pairs.len() * criteria.count()];
        for (pair, costs) in pairs.iter().zip(costs.chunks_mut(criteria.count())) {
            criteria.add(*pair, costs);
        }
        let all = (0..pairs.len()).collect();
        let mut tree = Branching {
            base: criteria.base(),
            is_integral,
            pairs,
            costs,
            lists: Shortlists::empty(demand.rows.len(), demand.columns.len()),
            demand: demand.clone(),
            cutoff,
            best: &mut best,
            meter,
        };
        if !tree.explore(all, root, 0) {
            break;
        }
        let proved = tree.tightened(cutoff);
        best.bound = if meets(proved, best.value) {
            best.value
        } else {
            proved.max(best.bound)
        };
        gap *= 2.0;
    }
    best
}

/// How much reduced cost an assignment under `cutoff` can hold.
fn slack(trial: &Trial, cutoff: f64) -> f64 {
    const ROUNDING: f64 = 1e-13;
    let prices = trial.solved.prices.iter().map(|price| price.abs());
    cutoff - trial.bound() + ROUNDING * (cutoff.abs() + prices.fold(0.0, f64::max))
}

/// In order. `None` if there are more than `most`, or if time runs out.
fn candidates(
    costs: &dyn Costs,
    root: &Trial,
    cutoff: f64,
    most: usize,
    meter: &mut Meter,
) -> Option<Vec<Pair>> {
    let mut reader = RowReader::new(costs.columns());
    let prices = &root.solved.prices;
    let bias = costs.bias_of(prices);
    let slack = slack(root, cutoff);
    let mut pairs = Vec::new();
    for (row, level) in root.solved.levels.iter().enumerate() {
        reader.collect(costs, row, &bias, round_up(level + slack), usize::MAX);
        for column in reader.columns.iter().map(|column| *column as usize) {
            if costs.cost(row, column) + prices[column] - level <= slack {
                pairs.push(Pair { row, column });
            }
        }
        if pairs.len() > most || (row % ROWS_PER_CHECK == 0 && !meter.tick()) {
            return None;
        }
    }
    Some(pairs)
}

/// The branch and bound under one cutoff. A candidate is *live* while a branch may still use it.
struct Branching<'a, 'm> {
    /// The totals before any pair is added.
    base: Vec<f64>,
    is_integral: bool,
    /// The candidates in order, and their costs by candidate and then criterion.
    pairs: Vec<Pair>,
    costs: Vec<f64>,
    lists: Shortlists,
    /// A row whose pair is forced becomes required.
    demand: Demand,
    cutoff: f64,
    best: &'a mut Assignment,
    meter: &'a mut Meter<'m>,
}

impl Branching<'_, '_> {
    fn costs_of(&self, candidate: usize) -> &[f64] {
        &self.costs[candidate * self.base.len()..][..self.base.len()]
    }

    fn candidate(&self, pair: &Pair) -> usize {
        self.pairs.partition_point(|other| other < pair)
    }

    /// Where totals are whole numbers, so is a bound on them.
    fn tightened(&self, bound: f64) -> f64 {
        const ROUNDING: f64 = 1e-11;
        if self.is_integral {
            (bound - ROUNDING * bound.abs().max(1.0)).ceil()
        } else {
            bound
        }
    }

    /// Solves among the `live` candidates, and keeps the assignment if it is the best so far.
    fn try_weights(&mut self, live: &[usize], weights: Vec<f64>, prices: &[f64]) -> Option<Trial> {
        for list in &mut self.lists.rows {
            list.edges.clear();
            list.floor = f64::INFINITY;
        }
        for &candidate in live {
            let Pair { row, column } = self.pairs[candidate];
            let cost = blend(&weights, self.costs_of(candidate));
            self.lists.rows[row].edges.push(Edge {
                column: column as u32,
                is_exact: true,
                cost,
            });
        }
        let solved = sum::solve_listed(&self.demand, &mut self.lists, prices.to_vec());
        let solved = solved.into_result().ok()?;
        let mut totals = self.base.clone();
        for pair in &solved.pairs {
            for (total, cost) in totals.iter_mut().zip(self.costs_of(self.candidate(pair))) {
                *total += cost;
            }
        }
        let trial = Trial {
            weights,
            totals,
            solved,
        };
        if trial.value() < self.best.value {
            self.best.value = trial.value();
            self.best.pairs.clone_from(&trial.solved.pairs);
            self.cutoff = self.cutoff.min(trial.value());
            self.meter.improved(trial.value());
        }
        Some(trial)
    }

    /// Finds the best assignment under the cutoff among the `live` candidates. False if it had to
    /// give up.
    fn explore(&mut self, mut live: Vec<usize>, parent: &Trial, depth: usize) -> bool {
        let mut parent = parent.clone();
        // Forbidding a pair continues this loop; only forcing one recurses.
        loop {
            if depth > DEEPEST || !self.meter.tick() {
                return false;
            }
            let trials = self.climb_from(&parent, &live);
            let Some(top) = highest(&trials) else {
                return true;
            };
            if meets(self.tightened(top.bound()), self.cutoff) {
                return true;
            }
            for trial in &trials {
                self.strike_out(&mut live, trial);
            }
            let Some(chosen) = self.disputed(top, &trials, &live) else {
                return true;
            };
            if !self.explore_with(chosen, &live, top, depth) {
                return false;
            }
            live.retain(|other| *other != chosen);
            parent = top.clone();
        }
    }

    /// The weight search among the `live` candidates.
    fn climb_from(&mut self, parent: &Trial, live: &[usize]) -> Vec<Trial> {
        let criteria = self.base.len();
        let cutoff = self.cutoff;
        climb(
            criteria,
            Some(&parent.weights),
            cutoff,
            &mut |weights, earlier| {
                let last = earlier.last().unwrap_or(parent);
                self.try_weights(live, weights, &last.solved.prices)
            },
        )
    }

    /// Drops the candidates whose reduced cost in this trial is too high for the cutoff.
    fn strike_out(&self, live: &mut Vec<usize>, trial: &Trial) {
        let slack = slack(trial, self.cutoff);
        live.retain(|&candidate| {
            let Pair { row, column } = self.pairs[candidate];
            let cost = blend(&trial.weights, self.costs_of(candidate));
            cost + trial.solved.prices[column] - trial.solved.levels[row] <= slack
        });
    }

    /// Explores the branch that must use the `forced` candidate.
    fn explore_with(
        &mut self,
        forced: usize,
        live: &[usize],
        parent: &Trial,
        depth: usize,
    ) -> bool {
        let Pair { row, column } = self.pairs[forced];
        let is_rival = |other: Pair| other.row == row || other.column == column;
        let mut left = live.to_vec();
        left.retain(|&other| other == forced || !is_rival(self.pairs[other]));

        let was_required = std::mem::replace(&mut self.demand.rows[row], true);
        let required = self.demand.rows.iter().filter(|is_required| **is_required);
        let is_impossible = required.count() > self.demand.pairs;
        let has_finished = is_impossible || self.explore(left, parent, depth + 1);
        self.demand.rows[row] = was_required;
        has_finished
    }

    /// The undecided pair of `top` to branch on: preferably one that its nearest rival lacks, with
    /// the most lopsided costs.
    fn disputed(&self, top: &Trial, trials: &[Trial], live: &[usize]) -> Option<usize> {
        let at_top = |trial: &Trial| blend(&top.weights, &trial.totals);
        let rival = trials
            .iter()
            .filter(|trial| trial.solved.pairs != top.solved.pairs)
            .min_by(|a, b| at_top(a).total_cmp(&at_top(b)));
        let mut choices = vec![0; self.demand.rows.len()];
        for &candidate in live {
            choices[self.pairs[candidate].row] += 1;
        }
        let is_undecided = |pair: &&Pair| choices[pair.row] > 1 || !self.demand.rows[pair.row];
        let is_lacking = |pair: &Pair| {
            rival.is_some_and(|rival| rival.solved.pairs.binary_search(pair).is_err())
        };
        let lopsidedness = |pair: &Pair| {
            let costs = self.costs_of(self.candidate(pair));
            largest(costs) - blend(&top.weights, costs)
        };
        let undecided = top.solved.pairs.iter().filter(is_undecided);
        let best = undecided.max_by(|a, b| {
            let by_rival = is_lacking(a).cmp(&is_lacking(b));
            by_rival.then_with(|| lopsidedness(a).total_cmp(&lopsidedness(b)))
        });
        best.map(|pair| self.candidate(pair))
    }
}
