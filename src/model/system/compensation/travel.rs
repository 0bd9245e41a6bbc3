//! The settings that a compensator can take.

use crate::model::definition::Compensator;

/// A range of settings, or a list of shims.
#[derive(Clone, Debug, PartialEq)]
pub struct Travel {
    /// Infinite where there is no end.
    pub min: f64,
    pub max: f64,
    /// The only settings there are, ascending; empty if it is set freely.
    pub values: Vec<f64>,
}

impl Travel {
    pub fn of(compensator: &Compensator) -> Self {
        let mut values = compensator.values.clone().unwrap_or_default();
        values.sort_by(f64::total_cmp);
        values.dedup();
        let min = values.first().copied().or(compensator.min);
        let max = values.last().copied().or(compensator.max);
        Self {
            min: min.unwrap_or(f64::NEG_INFINITY),
            max: max.unwrap_or(f64::INFINITY),
            values,
        }
    }

    pub fn is_discrete(&self) -> bool {
        !self.values.is_empty()
    }

    /// How many of its two ends there are.
    pub fn ends(&self) -> usize {
        usize::from(self.min.is_finite()) + usize::from(self.max.is_finite())
    }

    pub fn allows(&self, setting: f64) -> bool {
        self.excess(setting) <= 0.0 && (!self.is_discrete() || self.values.contains(&setting))
    }

    /// How far the setting is beyond an end; negative within the travel.
    pub fn excess(&self, setting: f64) -> f64 {
        (setting - self.max).max(self.min - setting)
    }
}
