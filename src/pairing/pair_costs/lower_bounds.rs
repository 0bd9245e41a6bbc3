//! Chooses the quickest way to lower bounds on an instance's pair costs.

use super::axes::Axes;
use super::floats::FloatBounds;
use super::integers::IntegerBounds;
use super::measure::Measure;
use crate::assignment::RoundedTerms;

/// Scores of so many components are bounded in 16-bit integers. The gain was measured from 33 on.
pub const FEWEST_COMPONENTS_FOR_INTEGERS: usize = 32;

/// Where lower bounds come from.
pub enum LowerBounds {
    /// The terms of the rows and the columns, for a sieve. For huge batches.
    Terms([RoundedTerms; 2]),
    /// For many components.
    Integers(IntegerBounds),
    Floats(FloatBounds),
    /// There is no quicker way than the costs themselves.
    Exact,
}

impl LowerBounds {
    pub fn new(axes: Axes, measure: &Measure) -> Self {
        let instance = axes.instance;
        instance.alarm.check();
        let is_score = matches!(measure, Measure::Score);
        if instance.adjusting.is_some() {
            // The settings for the least score may move single deviations either way.
            if !is_score && instance.seeks_least_score() {
                return Self::Exact;
            }
            let instance = &instance.relaxed();
            return Self::new(Axes { instance, ..axes }, measure);
        }
        if is_score && instance.suits_sieve() {
            return Self::Terms(instance.sieve_terms([axes.rows, axes.columns]));
        }
        if is_score && let Some(integers) = in_integers(axes) {
            return Self::Integers(integers);
        }
        FloatBounds::new(axes, measure).map_or(Self::Exact, Self::Floats)
    }
}

/// `None` unless they suit the instance.
fn in_integers(axes: Axes) -> Option<IntegerBounds> {
    let instance = axes.instance;
    let is_plain_sum = instance.is_plain() && !instance.is_skewed && !instance.is_clocked();
    if !is_plain_sum || instance.width < FEWEST_COMPONENTS_FOR_INTEGERS {
        return None;
    }
    let rows = &instance.sides[axes.rows].vectors;
    let columns = &instance.sides[axes.columns].vectors;
    IntegerBounds::new(rows, columns, instance.width, instance.uncertainty)
}
