//! How a pair's deviations become one cost.

use crate::simd::larger;

/// What a pair's cost measures.
#[derive(Clone, Debug)]
pub enum Measure {
    Score,
    /// The largest deviation.
    Top,
    /// Minus the smallest deviation.
    Bottom,
    /// The sum of squared deviations, with a weight for each component.
    Squares(Vec<f64>),
}

impl Measure {
    /// Of deviations, each with its row. For the score, they must include every limit's.
    #[inline(always)]
    pub(super) fn of(&self, deviations: impl Iterator<Item = (usize, f64)>) -> f64 {
        match self {
            Self::Score => deviations.map(|(_, own)| own.abs()).fold(0.0, larger),
            Self::Top => deviations.map(|(_, own)| own).fold(f64::MIN, larger),
            Self::Bottom => deviations.map(|(_, own)| -own).fold(f64::MIN, larger),
            Self::Squares(weights) => deviations.map(|(row, own)| weights[row] * own * own).sum(),
        }
    }

    /// Of the sum of two vectors, where that is the deviations as it stands.
    #[inline(always)]
    pub(super) fn of_sum(&self, a: &[f64], b: &[f64]) -> f64 {
        // Only squares have weights; for the others any vector of the right length will do.
        match self {
            Self::Score => fold([a, b, a], 0.0, |sum, _| sum.abs(), larger),
            Self::Top => fold([a, b, a], f64::MIN, |sum, _| sum, larger),
            Self::Bottom => fold([a, b, a], f64::MIN, |sum, _| -sum, larger),
            Self::Squares(weights) => {
                let square = |sum: f64, weight: f64| weight * sum * sum;
                fold([a, b, weights], 0.0, square, |total, term| total + term)
            }
        }
    }
}

/// Folds `term(a + b, weight)` over the components in eight independent chains, which the compiler
/// vectorises.
#[inline(always)]
fn fold(
    [a, b, weights]: [&[f64]; 3],
    start: f64,
    term: impl Fn(f64, f64) -> f64,
    join: impl Fn(f64, f64) -> f64,
) -> f64 {
    let (a, a_rest) = a.as_chunks::<8>();
    let (b, b_rest) = b.as_chunks::<8>();
    let (weights, weights_rest) = weights.as_chunks::<8>();
    let mut joined = start;
    if !a.is_empty() {
        let mut chains = [start; 8];
        for ((a, b), weights) in a.iter().zip(b).zip(weights) {
            for lane in 0..8 {
                chains[lane] = join(chains[lane], term(a[lane] + b[lane], weights[lane]));
            }
        }
        joined = (0..4)
            .map(|lane| join(chains[lane], chains[lane + 4]))
            .fold(start, &join);
    }
    for ((a, b), weight) in a_rest.iter().zip(b_rest).zip(weights_rest) {
        joined = join(joined, term(a + b, *weight));
    }
    joined
}
