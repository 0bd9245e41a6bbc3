//! When a stored figure counts as the same as one that is worked out again.

use crate::model::Figures;

/// Beyond the set's own rounding, scores may differ by this share between processors, and between
/// versions of lenspair.
const AGREEMENT: f64 = 1e-9;

/// Smaller scores are compared as if they had this size.
const SMALL_SCORE: f64 = 1e-3;

pub fn scores_agree(listed: f64, found: f64, allowance: f64) -> bool {
    (listed - found).abs() <= allowance + AGREEMENT * found.max(SMALL_SCORE)
}

/// Whether stored figures are those `found` again, for sets whose rounding reaches `allowance`.
pub fn figures_agree(stored: &Figures, found: &Figures, allowance: f64) -> bool {
    stored.sets == found.sets
        && scores_agree(stored.worst, found.worst, allowance)
        && scores_agree(stored.rms, found.rms, allowance)
}
