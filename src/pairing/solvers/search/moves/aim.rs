//! What a goal asks of a move, and what the move answers.

use crate::pairing::solvers::search::scaled::Scaled;

/// What costs nothing: each row's sums between `low` and `high`, then each RMS limit up to `high`.
#[derive(Clone, Default)]
pub struct Windows {
    pub low: Vec<f32>,
    pub high: Vec<f32>,
}

impl Windows {
    /// All that gives no more than this score.
    pub fn up_to(scaled: &Scaled, score: f32) -> Self {
        let of_rows =
            |deviation: f32| (0..scaled.width).map(move |row| scaled.sum_for(row, deviation));
        let of_norms = |deviation: f32| scaled.norms.iter().map(move |_| deviation);
        Self {
            low: of_rows(-score).chain(of_norms(0.0)).collect(),
            high: of_rows(score).chain(of_norms(score)).collect(),
        }
    }
}

/// What a move aims for.
pub struct Aim<'a> {
    pub windows: &'a Windows,
    /// For each set and window.
    pub weights: &'a [f32],
    /// What no set may leave.
    pub walls: Option<&'a Windows>,
    /// For each position and lens, or empty. A set's penalty is multiplied by their mean.
    pub lens_weights: &'a [Vec<f32>],
}

/// What a move found.
pub struct Moved {
    /// The share of its sets that got other lenses.
    pub changed: f32,
    /// The mean penalty of its sets beforehand.
    pub penalty: f32,
}
