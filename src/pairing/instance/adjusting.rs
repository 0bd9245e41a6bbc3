//! The step from a set's summed vector to its offsets, where compensators make that non-linear.
//!
//! The vector holds what least squares leaves of each component, and after those the least-squares
//! setting of each compensator that has a travel. Both add up over lenses.

use crate::model::definition::Format;
use crate::model::least_squares::dot;
use crate::model::system::compensation::{Compensation, Wanted};
use crate::model::{Problem, SPEC_LIMIT};

/// A row of the vectors that holds a setting.
#[derive(Clone, Copy)]
pub struct SettingRow {
    pub compensator: usize,
    /// The setting is multiplied by this, to be of a size with the offsets that it moves.
    pub gain: f64,
}

/// How the compensators of a set are set from its summed vector.
#[derive(Clone)]
pub struct Adjusting<'a> {
    pub compensation: &'a Compensation,
    /// In the order in which least squares fits them.
    pub rows: Vec<SettingRow>,
}

impl<'a> Adjusting<'a> {
    /// `None` if least squares is all there is to the problem's compensators.
    pub fn new(problem: &'a Problem) -> Option<Self> {
        let compensation = &problem.system.compensation;
        let limited = compensation
            .fitted
            .iter()
            .filter(|fitted| fitted.reach.ends() > 0);
        let row = |compensator: usize| {
            let effect = &compensation.effects[compensator];
            SettingRow {
                compensator,
                gain: dot(effect, effect).sqrt(),
            }
        };
        let rows: Vec<_> = limited.map(|fitted| row(fitted.compensator)).collect();
        let is_needed = match compensation.format {
            Format::One => !rows.is_empty() && !problem.basis.ignores_travel,
            Format::Two => !compensation.travels.is_empty(),
        };
        is_needed.then_some(Self { compensation, rows })
    }

    /// Whether the settings' rows end up as overruns, which are deviations like any other.
    pub fn has_overruns(&self) -> bool {
        self.compensation.format == Format::One
    }

    /// Sets the compensators, and leaves each one's overrun or 0 in its row. A setting within
    /// `uncertainty` of an end gets an overrun too, which marks the set as borderline.
    pub fn apply(&self, sums: &mut [f64], wanted: Wanted, uncertainty: f64) {
        let (offsets, rows) = sums.split_at_mut(sums.len() - self.rows.len());
        if self.has_overruns() {
            for (value, row) in rows.iter_mut().zip(&self.rows) {
                let used = self
                    .compensation
                    .travel_used(row.compensator, *value / row.gain);
                *value = if used > SPEC_LIMIT - uncertainty {
                    used
                } else {
                    0.0
                };
            }
            return;
        }
        // The setting of a compensator without a travel makes no difference.
        let mut settings = vec![0.0; self.compensation.travels.len()];
        for (value, row) in rows.iter_mut().zip(&self.rows) {
            settings[row.compensator] = std::mem::take(value) / row.gain;
        }
        self.compensation.improve(offsets, &mut settings, wanted);
    }
}
