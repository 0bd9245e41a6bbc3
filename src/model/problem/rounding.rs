//! How far binary rounding can move a deviation.
//!
//! 250.0007 + 249.9996 - 500 is 0.0003 on paper, and a little more or less in `f64`. How much
//! depends on the size of the numbers that were added, not on their sum. A set that is beyond a
//! limit by no more than that is on the limit.

use super::score::SetScore;
use super::whole::Problem;
use crate::model::definition::Format;
use crate::model::lenses::set::Pick;
use crate::model::range::is_negligible;
use crate::model::system::Limit;
use crate::model::system::compensation::SETTING_PRECISION;
use crate::model::system::gauge::Norm;
use crate::model::system::tracing::TRACE_PRECISION;

/// Roundings besides one for each position: reading, converting, turning and dividing.
const ROUNDINGS: usize = 4;

/// In tolerances. Numbers that are too coarse for their tolerance earn no more than this.
const MOST_ALLOWED: f64 = 1e-3;

impl Problem {
    /// Moves onto the limit each of the set's deviations that only rounding has put beyond it. If
    /// rounding is all that there is to them, they become zero.
    pub(in crate::model) fn forgive_rounding(&self, set: &[Pick], scored: &mut SetScore) {
        let is_just_beyond = |deviation: f64, allowance: f64| {
            deviation.abs() > 1.0 && deviation.abs() <= 1.0 + allowance
        };
        let all = || scored.all_deviations();
        let may_be_on_limit = all().any(|own| is_just_beyond(own, MOST_ALLOWED));
        let may_be_zero = all().all(|own| own.abs() <= MOST_ALLOWED);
        if !may_be_on_limit && !may_be_zero {
            return;
        }
        let allowances = self.allowances(set);
        let is_zero = all()
            .zip(&allowances)
            .all(|(own, allowance)| own.abs() <= *allowance);
        let deviations = scored
            .deviations
            .iter_mut()
            .chain(&mut scored.rms_deviations);
        for (deviation, allowance) in deviations.zip(allowances) {
            if is_zero {
                *deviation = 0.0;
            } else if is_just_beyond(*deviation, allowance + self.setting_allowance()) {
                *deviation = deviation.signum();
            }
        }
    }

    /// What the search for the best settings may leave on a score of 1.
    fn setting_allowance(&self) -> f64 {
        let is_searched =
            self.definition.format == Format::Two && !self.definition.compensators.is_empty();
        if is_searched { SETTING_PRECISION } else { 0.0 }
    }

    /// What rounding along real rays may leave on a score of 1.
    fn trace_allowance(&self) -> f64 {
        if self.is_traced() {
            TRACE_PRECISION
        } else {
            0.0
        }
    }

    /// How far rounding may have moved the share of a compensator's travel that the set uses.
    pub(in crate::model) fn travel_allowance(&self, set: &[Pick], compensator: usize) -> f64 {
        let gain = self.system.compensation.travel_gains()[compensator];
        (self.allowance(set) * gain).min(MOST_ALLOWED)
    }

    /// How far rounding may have moved the set's score.
    pub fn allowance(&self, set: &[Pick]) -> f64 {
        let rounding = self.allowances(set).into_iter().fold(0.0, f64::max);
        rounding + self.setting_allowance() + self.trace_allowance()
    }

    /// Whether the set's score is `limit` or less, but for rounding. An overrun counts here even in
    /// a run whose scores ignore it, so that no repair brings one in.
    pub fn is_within(&self, set: &[Pick], limit: f64) -> bool {
        let scored = self.score(set);
        let score = scored.overruns.into_iter().fold(scored.score, f64::max);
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
        let gains = self.system.compensation.travel_gains();
        let gain = gains.into_iter().fold(1.0, f64::max);
        // One share for each of the two ways, and one for the allowance.
        3.0 * (rounding * gain + self.setting_allowance() + self.trace_allowance())
    }

    /// For each component, then each RMS limit, in its own unit: a value no larger may be all
    /// rounding.
    pub(in crate::model) fn noise(&self, set: &[Pick]) -> impl Iterator<Item = f64> {
        let components = self.system.limits.iter().map(Limit::scale);
        let tolerances = components.chain(self.system.rms_limits.iter().map(|group| group.rms));
        let allowances = self.allowances(set).into_iter().zip(tolerances);
        allowances.map(|(allowance, tolerance)| (allowance + self.setting_allowance()) * tolerance)
    }

    /// The setting as it is shown: zero, if a freely set compensator does next to nothing with it.
    pub fn shown_setting(&self, compensator: usize, setting: f64) -> f64 {
        let compensation = &self.system.compensation;
        let travel = &compensation.travels[compensator];
        let may_be_zero = travel.values.is_empty() && (travel.min..=travel.max).contains(&0.0);
        let mut effects = compensation.effects[compensator].iter();
        let is_idle = effects.all(|effect| is_negligible(setting * effect, 1.0));
        if may_be_zero && is_idle { 0.0 } else { setting }
    }

    /// How far rounding may have moved each of the set's deviations. It rests on the set's own
    /// lenses alone, so no other lens can change it.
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

    /// The rounding of each component and then each RMS limit, in tolerances, given the size of
    /// each position's values.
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
        // Adding up the squares rounds once more for each member.
        let of_norm = |norm: &Norm| norm.size(&sizes) + norm.members.len() as f64;
        let of_groups: Vec<_> = self.system.gauge.norms.iter().map(of_norm).collect();
        sizes.extend(of_groups);
        let share = (ROUNDINGS + self.supplies.len()) as f64 * f64::EPSILON;
        sizes.into_iter().map(|size| share * size).collect()
    }
}
