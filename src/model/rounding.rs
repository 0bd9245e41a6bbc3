//! How far binary rounding can move a deviation.
//!
//! 250.0007 + 249.9996 - 500 is 0.0003 on paper, and a little more or less in `f64`. How much
//! depends on the size of the numbers that were added, not on their sum. A set that is beyond a
//! limit by no more than that is on the limit.

use super::{Pick, Problem};

/// Roundings besides one for each position: reading, converting, turning and dividing.
const ROUNDINGS: usize = 4;

/// In tolerances. Numbers that are too coarse for their tolerance earn no more than this.
const MOST_ALLOWED: f64 = 1e-3;

impl Problem {
    /// Moves onto the limit each of the set's deviations that only rounding has put beyond it. If
    /// rounding is all that there is to them, they become zero.
    pub(super) fn forgive_rounding(&self, set: &[Pick], deviations: &mut [f64]) {
        let is_just_beyond = |deviation: f64, allowance: f64| {
            deviation.abs() > 1.0 && deviation.abs() <= 1.0 + allowance
        };
        let may_be_on_limit = deviations
            .iter()
            .any(|own| is_just_beyond(*own, MOST_ALLOWED));
        let may_be_zero = deviations.iter().all(|own| own.abs() <= MOST_ALLOWED);
        if !may_be_on_limit && !may_be_zero {
            return;
        }
        let allowances = self.allowances(set);
        if deviations
            .iter()
            .zip(&allowances)
            .all(|(own, allowance)| own.abs() <= *allowance)
        {
            deviations.fill(0.0);
        }
        for (deviation, allowance) in deviations.iter_mut().zip(allowances) {
            if is_just_beyond(*deviation, allowance) {
                *deviation = deviation.signum();
            }
        }
    }

    /// How far rounding may have moved the set's score.
    pub fn allowance(&self, set: &[Pick]) -> f64 {
        self.allowances(set).into_iter().fold(0.0, f64::max)
    }

    /// Whether the set's score is `limit` or less, but for rounding.
    pub fn is_within(&self, set: &[Pick], limit: f64) -> bool {
        let score = self.score(set).score;
        // At 1 the score has had its allowance already.
        score <= limit || (limit != 1.0 && score <= limit + self.allowance(set))
    }

    /// Two ways of computing any set's score in `f64` differ by less than this, allowance included.
    pub fn uncertainty(&self) -> f64 {
        let largest = self.supplies.iter().enumerate().map(|(position, supply)| {
            let mut sizes = vec![0.0; supply.measured.len()];
            for lens in &supply.lenses {
                for (size, value) in sizes.iter_mut().zip(&lens.values) {
                    *size = if value.abs() > *size {
                        value.abs()
                    } else {
                        *size
                    };
                }
            }
            let basis = self.basis.positions.get(position);
            for conversion in basis.iter().flat_map(|basis| basis.conversions()) {
                conversion.add_offset_sizes(&mut sizes);
            }
            sizes
        });
        let rounding = self.rounding(largest).into_iter().fold(0.0, f64::max);
        // One share for each of the two ways, and one for the allowance.
        3.0 * rounding
    }

    /// For each component. It rests on the set's own lenses alone, so no other lens can change it.
    fn allowances(&self, set: &[Pick]) -> Vec<f64> {
        let sizes = set.iter().enumerate().map(|(position, pick)| {
            let lens = self.lens(position, pick.lens);
            let mut sizes: Vec<_> = lens.values.iter().map(|value| value.abs()).collect();
            let basis = self.basis.positions.get(position);
            if let Some(conversion) = basis.and_then(|basis| basis.conversion(lens.import)) {
                conversion.add_offset_sizes(&mut sizes);
            }
            sizes
        });
        let rounding = self.rounding(sizes).into_iter();
        rounding.map(|own| own.min(MOST_ALLOWED)).collect()
    }

    /// Each component's rounding in tolerances, given the size of each position's values.
    fn rounding(&self, positions: impl Iterator<Item = Vec<f64>>) -> Vec<f64> {
        let limits = &self.system.limits;
        let mut sizes: Vec<_> = limits.iter().map(|limit| limit.target.abs()).collect();
        for (position, values) in positions.enumerate() {
            self.system.add_size(position, values, &mut sizes);
        }
        for (size, limit) in sizes.iter_mut().zip(limits) {
            *size /= limit.scale();
        }
        if !self.definition.compensators.is_empty() {
            // An adjustment spreads each component's rounding over the others.
            let length = sizes
                .iter()
                .fold(0.0, |length: f64, size| length.hypot(*size));
            sizes.fill(length);
        }
        let share = (ROUNDINGS + self.supplies.len()) as f64 * f64::EPSILON;
        sizes.into_iter().map(|size| share * size).collect()
    }
}
