//! A worker's temperature, which it finds by trial at the start of each cycle.

use super::moves::Moved;
use super::tuning::{Conditions, Tuning};

/// How fast the average penalty follows the moves.
const PACE: f32 = 0.05;

/// How fast the temperature is corrected: until it has first been high enough, and from then on.
const FIRST_RATE: f32 = 0.2;
const LATER_RATE: f32 = 0.03;

/// The temperature stays within this factor of a set's penalty.
const RANGE: f32 = 1e3;

/// The temperature, and the averages that it follows.
#[derive(Clone, Default)]
pub struct Heat {
    /// That at the start of a cycle.
    temperature: f32,
    /// Running averages of a set's penalty: now, and when the temperature was found.
    penalty: f32,
    hot_penalty: f32,
    has_reached_turnover: bool,
}

impl Heat {
    pub fn temperature(&self, conditions: &Conditions) -> f32 {
        let Some(cooling) = conditions.cooling else {
            return self.temperature;
        };
        // As the knee rises the penalties shrink, and the temperature has to shrink with them.
        let shrinking = (self.penalty / self.hot_penalty.max(1e-20)).min(1.0).sqrt();
        self.temperature * cooling * shrinking
    }

    /// Learns from a move. While heating, it corrects the temperature towards the wanted turnover.
    pub fn observe(&mut self, moved: &Moved, conditions: &Conditions, tuning: &Tuning) {
        let pace = if self.penalty == 0.0 { 1.0 } else { PACE };
        self.penalty += pace * (moved.penalty - self.penalty);
        if conditions.cooling.is_some() {
            return;
        }
        self.has_reached_turnover |= moved.changed > tuning.turnover && self.hot_penalty > 0.0;
        let rate = if self.has_reached_turnover {
            LATER_RATE
        } else {
            FIRST_RATE
        };
        let corrected = self.temperature * (rate * (1.0 - moved.changed / tuning.turnover)).exp();
        self.temperature = corrected
            .max(self.penalty / RANGE)
            .min(self.penalty * RANGE);
        self.hot_penalty = self.penalty;
    }
}
