//! The weight search: the best of the assignments that some weights favour, and a bound.

use serde::{Deserialize, Serialize};

use super::climb::climb;
use super::criteria::Criteria;
use super::trial::{Trial, blend, highest, largest, meets, two_weights};
use crate::assignment::bottleneck;
use crate::assignment::problem::{Assignment, Demand, Shortage};
use crate::assignment::sum::{self, Solved};
use crate::control::Meter;

/// An earlier trial's prices are a good start if the weights differ by less than this in all.
const NEAR: f64 = 0.05;

/// The trade-off's first corners lie so far inside the ends, so that the other criterion breaks
/// ties.
const INSIDE: f64 = 1e-6;

/// What a weight search has found.
pub struct Weighed {
    /// The best assignment among the trials, with the best bound.
    pub best: Assignment,
    pub trials: Vec<Trial>,
}

/// Weights that were tried, and their F. A run stores it as a list of the two.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "(Vec<f64>, f64)", into = "(Vec<f64>, f64)")]
pub struct TriedWeights {
    pub weights: Vec<f64>,
    pub bound: f64,
}

impl From<(Vec<f64>, f64)> for TriedWeights {
    fn from((weights, bound): (Vec<f64>, f64)) -> Self {
        Self { weights, bound }
    }
}

impl From<TriedWeights> for (Vec<f64>, f64) {
    fn from(tried: TriedWeights) -> Self {
        (tried.weights, tried.bound)
    }
}

impl Weighed {
    /// What is reported of the trials.
    pub fn curve(&self) -> Vec<TriedWeights> {
        let point = |trial: &Trial| TriedWeights {
            weights: trial.weights.clone(),
            bound: trial.bound(),
        };
        self.trials.iter().map(point).collect()
    }
}

/// The error holds the pairs so far, if time runs out or there is no assignment.
fn try_weights(
    criteria: &dyn Criteria,
    demand: &Demand,
    weights: Vec<f64>,
    earlier: &[Trial],
    meter: &mut Meter,
) -> Result<Trial, Solved> {
    let distance = |trial: &Trial| -> f64 {
        let both = trial.weights.iter().zip(&weights);
        both.map(|(a, b)| (a - b).abs()).sum()
    };
    let nearest = earlier
        .iter()
        .min_by(|a, b| distance(a).total_cmp(&distance(b)));
    let near = nearest.filter(|trial| distance(trial) < NEAR);
    let prices = near.map(|trial| trial.solved.prices.clone());
    let costs = criteria.weighted(&weights);
    let solved = sum::solve_from(&*costs, demand, prices, meter).into_result()?;
    Ok(Trial {
        totals: criteria.totals(&solved.pairs),
        weights,
        solved,
    })
}

/// Starts from the `first` weights, or else as published.
pub fn search(
    criteria: &dyn Criteria,
    demand: &Demand,
    first: Option<&[f64]>,
    meter: &mut Meter,
) -> Result<Weighed, Shortage> {
    let mut unfinished = Vec::new();
    let mut solve =
        |weights, earlier: &[Trial]| match try_weights(criteria, demand, weights, earlier, meter) {
            Ok(trial) => {
                if earlier.iter().all(|other| trial.value() < other.value()) {
                    meter.improved(trial.value());
                }
                Some(trial)
            }
            Err(solved) => {
                unfinished = solved.pairs;
                None
            }
        };
    let trials = climb(criteria.count(), first, f64::INFINITY, &mut solve);
    let pairs = match trials.iter().min_by(|a, b| a.value().total_cmp(&b.value())) {
        Some(best) => best.solved.pairs.clone(),
        None => {
            let unweighted = criteria.weighted(&vec![1.0; criteria.count()]);
            bottleneck::complete(&*unweighted, demand, &unfinished)?
        }
    };
    let value = largest(&criteria.totals(&pairs));
    let bound = highest(&trials).map_or(f64::NEG_INFINITY, Trial::bound);
    let bound = if meets(bound, value) { value } else { bound };
    let best = Assignment {
        pairs,
        value,
        bound,
    };
    Ok(Weighed { best, trials })
}

/// Up to `most` corners of the trade-off between two criteria, the widest gaps filled first.
pub fn trade_off(
    criteria: &dyn Criteria,
    demand: &Demand,
    most: usize,
    meter: &mut Meter,
) -> Vec<Trial> {
    let at_end = |first| try_weights(criteria, demand, two_weights(first), &[], meter).ok();
    let mut corners: Vec<_> = [INSIDE, 1.0 - INSIDE]
        .into_iter()
        .filter_map(at_end)
        .collect();
    // Whether the gap after each corner may hold another.
    let mut is_open = vec![true; corners.len().saturating_sub(1)];
    while corners.len() < most {
        let area = |gap: &usize| {
            let [left, right] = [&corners[*gap].totals, &corners[gap + 1].totals];
            ((left[0] - right[0]) * (left[1] - right[1])).abs()
        };
        let open = (0..is_open.len()).filter(|gap| is_open[*gap] && area(gap) > 0.0);
        let Some(gap) = open.max_by(|a, b| area(a).total_cmp(&area(b))) else {
            break;
        };
        let weights = corners[gap].crossing(&corners[gap + 1]);
        let Ok(corner) = try_weights(criteria, demand, weights, &corners, meter) else {
            break;
        };
        if meets(corner.bound(), blend(&corner.weights, &corners[gap].totals)) {
            is_open[gap] = false;
        } else {
            corners.insert(gap + 1, corner);
            is_open.insert(gap, true);
        }
    }
    corners
}
