//! Which weights to try next, on the way to the top of F.
//!
//! F is concave, and each trial's assignment gives a line or plane that lies above it. With two
//! criteria, the next weights are where the two lines cross that bracket the top (Sakakibara and
//! Nakamori). With more, they lie towards the peak under all planes so far, which the paper leaves
//! open.

use super::game;
use super::trial::{Trial, blend, highest, meets, two_weights};

/// Until the top is bracketed, the first weight moves by this much from given weights, and each
/// time by so many times more.
const FIRST_STEP: f64 = 0.02;
const STEP_GROWTH: f64 = 6.0;

/// The least and the greatest share of the way to the planes' peak that one step goes.
const SHORTEST_STEP: f64 = 0.05;
const LONGEST_STEP: f64 = 0.5;

/// The climb ends once the planes' peak is within this share of the best F.
const PRECISION: f64 = 1e-5;

/// It also ends after so many trials, and so many more for each criterion, up to a cap.
const BASE_TRIALS: usize = 100;
const TRIALS_PER_CRITERION: usize = 4;
const MOST_CRITERIA_COUNTED: usize = 100;

/// Solves for some weights, given the trials so far. `None` ends the climb.
pub type Solver<'a> = dyn FnMut(Vec<f64>, &[Trial]) -> Option<Trial> + 'a;

/// Climbs to the top of F, or until F reaches `enough`. Without `first` weights, two criteria start
/// from the ends, as published, and more from the middle.
pub fn climb(
    criteria: usize,
    first: Option<&[f64]>,
    enough: f64,
    solve: &mut Solver,
) -> Vec<Trial> {
    let most_trials = BASE_TRIALS + TRIALS_PER_CRITERION * criteria.min(MOST_CRITERIA_COUNTED);
    let mut trials: Vec<Trial> = Vec::new();
    let mut weights = match first {
        Some(weights) => weights.to_vec(),
        None if criteria == 2 => two_weights(0.0),
        None => vec![1.0 / criteria as f64; criteria],
    };
    let mut step = if first.is_some() { FIRST_STEP } else { 1.0 };
    while let Some(trial) = solve(weights, &trials) {
        trials.push(trial);
        let bound = highest(&trials).map_or(f64::NEG_INFINITY, Trial::bound);
        let value = trials.iter().map(Trial::value).fold(enough, f64::min);
        if meets(bound, value) || trials.len() >= most_trials {
            break;
        }
        let next = if criteria == 2 {
            next_on_line(&trials, &mut step)
        } else {
            next_on_simplex(&trials)
        };
        let Some(next) = next else { break };
        weights = next;
    }
    trials
}

/// `None` at the top.
fn next_on_line(trials: &[Trial], step: &mut f64) -> Option<Vec<f64>> {
    let last = trials.last()?;
    let rising = trials.iter().rfind(|trial| trial.slope() > 0.0);
    let falling = trials.iter().rfind(|trial| trial.slope() < 0.0);
    let (Some(rising), Some(falling)) = (rising, falling) else {
        let uphill = (last.weights[0] + step.copysign(last.slope())).clamp(0.0, 1.0);
        *step *= STEP_GROWTH;
        return (uphill != last.weights[0]).then(|| two_weights(uphill));
    };
    let weights = rising.crossing(falling);
    let reached = rising.bound().max(falling.bound());
    let at_most = blend(&weights, &rising.totals);
    (!meets(reached, at_most)).then_some(weights)
}

/// `None` at the top.
fn next_on_simplex(trials: &[Trial]) -> Option<Vec<f64>> {
    let best = highest(trials)?;
    let planes: Vec<_> = trials.iter().map(|trial| trial.totals.as_slice()).collect();
    let peak = game::peak(&planes);
    // The planes' peak jumps about while there are few planes, so the step stays near the best
    // weights so far.
    let step = (2.0 / best.weights.len() as f64).clamp(SHORTEST_STEP, LONGEST_STEP);
    let both = best.weights.iter().zip(peak.weights);
    let weights = both
        .map(|(best, peak)| best + step * (peak - best))
        .collect();
    (peak.height - best.bound() > PRECISION * peak.height.abs()).then_some(weights)
}
