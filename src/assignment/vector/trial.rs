//! One sum assignment under some weights, and what it tells about all assignments.

use crate::assignment::sum::Solved;

/// The assignment of least weighted sum for one choice of weights.
#[derive(Clone, Debug)]
pub struct Trial {
    pub weights: Vec<f64>,
    /// Of each criterion.
    pub totals: Vec<f64>,
    pub solved: Solved,
}

impl Trial {
    /// F at these weights.
    pub fn bound(&self) -> f64 {
        blend(&self.weights, &self.totals)
    }

    /// The assignment's largest total.
    pub fn value(&self) -> f64 {
        largest(&self.totals)
    }

    /// Of two criteria: how its weighted sum changes with the first weight.
    pub(super) fn slope(&self) -> f64 {
        self.totals[0] - self.totals[1]
    }

    /// Of two criteria: the weights at which this assignment and `other` have the same weighted
    /// sum.
    pub(super) fn crossing(&self, other: &Self) -> Vec<f64> {
        let first = (other.totals[1] - self.totals[1]) / (self.slope() - other.slope());
        two_weights(first.clamp(0.0, 1.0))
    }
}

/// The trial with the greatest F.
pub fn highest(trials: &[Trial]) -> Option<&Trial> {
    trials.iter().max_by(|a, b| a.bound().total_cmp(&b.bound()))
}

pub fn two_weights(first: f64) -> Vec<f64> {
    vec![first, 1.0 - first]
}

/// The weighted sum.
pub fn blend(weights: &[f64], totals: &[f64]) -> f64 {
    let terms = weights.iter().zip(totals);
    terms.map(|(weight, total)| weight * total).sum()
}

pub fn largest(totals: &[f64]) -> f64 {
    totals.iter().copied().fold(f64::NEG_INFINITY, f64::max)
}

/// Whether `bound` reaches `value` but for rounding.
pub fn meets(bound: f64, value: f64) -> bool {
    const ROUNDING: f64 = 1e-12;
    bound >= value - ROUNDING * value.abs()
}
