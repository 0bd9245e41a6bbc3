//! Vector-cost assignment by searching for the best weights (Sakakibara and Nakamori).
//!
//! For weights w that sum to one, the least weighted sum F(w) is a lower bound on the least largest total, and F is
//! concave. With two criteria the search intersects the lines of the two assignments that bracket the top of F. With
//! more, it intersects the planes of all assignments found so far, which the paper leaves open.

use super::sum::{self, Solved};
use super::{Assignment, Criteria, Demand, Pair, Shortage, game};
use crate::control::Meter;

/// The assignment of least weighted sum for one choice of weights.
#[derive(Clone, Debug)]
pub struct Trial {
    pub weights: Vec<f64>,
    pub totals: Vec<f64>,
    pub solved: Solved,
}

pub fn blend(weights: &[f64], totals: &[f64]) -> f64 {
    weights
        .iter()
        .zip(totals)
        .map(|(weight, total)| weight * total)
        .sum()
}

pub(super) fn largest(totals: &[f64]) -> f64 {
    totals.iter().copied().fold(f64::NEG_INFINITY, f64::max)
}

/// Whether `bound` reaches `value` but for rounding.
pub(super) fn meets(bound: f64, value: f64) -> bool {
    bound >= value - 1e-12 * value.abs()
}

impl Trial {
    /// F at these weights.
    pub fn bound(&self) -> f64 {
        blend(&self.weights, &self.totals)
    }

    pub fn value(&self) -> f64 {
        largest(&self.totals)
    }

    fn slope(&self) -> f64 {
        self.totals[0] - self.totals[1]
    }
}

/// Solves for some weights, given the trials so far. `None` ends the search.
pub(super) type Solver<'a> = dyn FnMut(Vec<f64>, &[Trial]) -> Option<Trial> + 'a;

fn two(t: f64) -> Vec<f64> {
    vec![t, 1.0 - t]
}

/// The weight at which two assignments have the same weighted sum.
fn crossing(a: &Trial, b: &Trial) -> f64 {
    (b.totals[1] - a.totals[1]) / (a.slope() - b.slope())
}

/// Climbs to the top of F, or until F reaches `enough`. Without `first` weights it starts from the ends, as published.
pub(super) fn climb(
    count: usize,
    first: Option<&[f64]>,
    enough: f64,
    solve: &mut Solver,
) -> Vec<Trial> {
    let mut trials: Vec<Trial> = Vec::new();
    let mut weights = match first {
        Some(weights) => weights.to_vec(),
        None if count == 2 => two(0.0),
        None => vec![1.0 / count as f64; count],
    };
    let mut step = if first.is_some() { 0.02 } else { 1.0 };
    while let Some(trial) = solve(weights, &trials) {
        trials.push(trial);
        let bound = trials
            .iter()
            .map(Trial::bound)
            .fold(f64::NEG_INFINITY, f64::max);
        let value = trials.iter().map(Trial::value).fold(enough, f64::min);
        let next = if count == 2 {
            next_on_line(&trials, &mut step)
        } else {
            next_on_simplex(&trials)
        };
        match next {
            Some(next) if !meets(bound, value) && trials.len() < 100 + 4 * count.min(100) => {
                weights = next
            }
            _ => break,
        }
    }
    trials
}

fn next_on_line(trials: &[Trial], step: &mut f64) -> Option<Vec<f64>> {
    let last = trials.last()?;
    let rising = trials.iter().rfind(|trial| trial.slope() > 0.0);
    let falling = trials.iter().rfind(|trial| trial.slope() < 0.0);
    let (Some(rising), Some(falling)) = (rising, falling) else {
        let t = (last.weights[0] + step.copysign(last.slope())).clamp(0.0, 1.0);
        *step *= 6.0;
        return (t != last.weights[0]).then(|| two(t));
    };
    let weights = two(crossing(rising, falling).clamp(0.0, 1.0));
    (!meets(
        rising.bound().max(falling.bound()),
        blend(&weights, &rising.totals),
    ))
    .then_some(weights)
}

fn next_on_simplex(trials: &[Trial]) -> Option<Vec<f64>> {
    let best = trials
        .iter()
        .max_by(|a, b| a.bound().total_cmp(&b.bound()))?;
    let (peak, ceiling) = game::best_weights(
        &trials
            .iter()
            .map(|trial| trial.totals.as_slice())
            .collect::<Vec<_>>(),
    );
    // The planes' peak jumps about while there are few planes, so the step stays near the best weights so far.
    let reach = (2.0 / best.weights.len() as f64).clamp(0.05, 0.5);
    let weights = best
        .weights
        .iter()
        .zip(peak)
        .map(|(best, peak)| best + reach * (peak - best))
        .collect();
    (ceiling - best.bound() > 1e-5 * ceiling.abs()).then_some(weights)
}

fn trial(
    criteria: &dyn Criteria,
    demand: &Demand,
    weights: Vec<f64>,
    earlier: &[Trial],
    meter: &mut Meter,
) -> Result<Trial, Solved> {
    let distance = |trial: &Trial| {
        trial
            .weights
            .iter()
            .zip(&weights)
            .map(|(a, b)| (a - b).abs())
            .sum::<f64>()
    };
    let near = earlier
        .iter()
        .min_by(|a, b| distance(a).total_cmp(&distance(b)))
        .filter(|trial| distance(trial) < 0.05);
    let prices = near.map(|trial| trial.solved.prices.clone());
    let solved =
        sum::solve_from(&*criteria.weighted(&weights), demand, prices, meter).into_result()?;
    Ok(Trial {
        totals: criteria.totals(&solved.pairs),
        weights,
        solved,
    })
}

/// The best assignment among the trials, with the best bound, and the trials themselves.
pub fn search(
    criteria: &dyn Criteria,
    demand: &Demand,
    first: Option<&[f64]>,
    meter: &mut Meter,
) -> Result<(Assignment, Vec<Trial>), Shortage> {
    let mut unfinished: Vec<Pair> = Vec::new();
    let trials = climb(
        criteria.count(),
        first,
        f64::INFINITY,
        &mut |weights, earlier| {
            let trial = trial(criteria, demand, weights, earlier, meter)
                .map_err(|solved| unfinished = solved.pairs)
                .ok()?;
            if earlier.iter().all(|other| trial.value() < other.value()) {
                meter.improved(trial.value());
            }
            Some(trial)
        },
    );
    let pairs = match trials.iter().min_by(|a, b| a.value().total_cmp(&b.value())) {
        Some(best) => best.solved.pairs.clone(),
        None => super::bottleneck::complete(
            &*criteria.weighted(&vec![1.0; criteria.count()]),
            demand,
            &unfinished,
        )?,
    };
    let value = largest(&criteria.totals(&pairs));
    let bound = trials
        .iter()
        .map(Trial::bound)
        .fold(f64::NEG_INFINITY, f64::max);
    Ok((
        Assignment {
            pairs,
            value,
            bound: if meets(bound, value) { value } else { bound },
        },
        trials,
    ))
}

/// Up to `most` corners of the trade-off between two criteria, the widest gaps filled first.
pub fn trade_off(
    criteria: &dyn Criteria,
    demand: &Demand,
    most: usize,
    meter: &mut Meter,
) -> Vec<Trial> {
    // Just inside the ends, so that the other criterion breaks ties.
    let mut corners: Vec<_> = [1e-6, 1.0 - 1e-6]
        .into_iter()
        .filter_map(|t| trial(criteria, demand, two(t), &[], meter).ok())
        .collect();
    let mut open = vec![true; corners.len().saturating_sub(1)];
    while corners.len() < most {
        let area = |at: &usize| {
            (0..2)
                .map(|c| (corners[*at].totals[c] - corners[at + 1].totals[c]).abs())
                .product::<f64>()
        };
        let Some(at) = (0..open.len())
            .filter(|at| open[*at] && area(at) > 0.0)
            .max_by(|a, b| area(a).total_cmp(&area(b)))
        else {
            break;
        };
        let weights = two(crossing(&corners[at], &corners[at + 1]).clamp(0.0, 1.0));
        let Ok(corner) = trial(criteria, demand, weights, &corners, meter) else {
            break;
        };
        if meets(corner.bound(), blend(&corner.weights, &corners[at].totals)) {
            open[at] = false;
        } else {
            corners.insert(at + 1, corner);
            open.insert(at, true);
        }
    }
    corners
}
