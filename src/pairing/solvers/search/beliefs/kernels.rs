//! The two passes over a position's values that take most of a round's time.

use pulp::{Simd, WithSimd};

use super::chances::Chances;
use crate::simd::stride;

/// Smaller chances are left out of the sums.
const NEGLIGIBLE: f32 = 1e-4;

/// What one thread's positions add to every sum, by set and then component.
#[derive(Clone)]
pub struct SumMoments {
    pub mean: Vec<f32>,
    pub variance: Vec<f32>,
}

/// By set, then component: the slope and curvature of the log chance of ending inside the window.
pub struct Pulls {
    pub slope: Vec<f32>,
    pub curvature: Vec<f32>,
}

/// Adds what one position contributes to the mean and variance of every sum.
pub struct AddMoments<'a> {
    pub position: &'a mut Chances,
    pub totals: &'a mut SumMoments,
}

impl WithSimd for AddMoments<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { position, totals } = self;
        let width = stride(position.components) / S::F32_LANES;
        let by_lens = S::as_simd_f32s(&position.by_lens).0;
        let expected = S::as_mut_simd_f32s(&mut position.expected).0;
        let mean = S::as_mut_simd_f32s(&mut totals.mean).0;
        let variance = S::as_mut_simd_f32s(&mut totals.variance).0;
        let sets = mean.len() / width;
        let mut likely = Vec::new();
        for (set, chances) in (0..sets).zip(position.chances.chunks(position.lenses)) {
            let lenses = chances.iter().copied().enumerate();
            likely.clear();
            likely.extend(lenses.filter(|(_, chance)| *chance > NEGLIGIBLE));
            let own = set * width..(set + 1) * width;
            let mut sums = Sums::<S> {
                expected: &mut expected[own.clone()],
                mean: &mut mean[own.clone()],
                variance: &mut variance[own],
            };
            let in_fours = width - width % 4;
            for first in (0..in_fours).step_by(4) {
                sums.add::<4>(simd, by_lens, &likely, first);
            }
            if in_fours < width {
                sums.add::<2>(simd, by_lens, &likely, in_fours);
            }
        }
    }
}

/// One set's part of [`AddMoments`].
struct Sums<'a, S: Simd> {
    expected: &'a mut [S::f32s],
    mean: &'a mut [S::f32s],
    variance: &'a mut [S::f32s],
}

impl<S: Simd> Sums<'_, S> {
    /// For `COUNT` vectors of components from `first` on. `likely` are lenses with their chances.
    #[inline(always)]
    fn add<const COUNT: usize>(
        &mut self,
        simd: S,
        by_lens: &[S::f32s],
        likely: &[(usize, f32)],
        first: usize,
    ) {
        let mut sums = [simd.splat_f32s(0.0); COUNT];
        let mut squares = sums;
        for (lens, chance) in likely {
            let values = &by_lens[lens * self.mean.len() + first..][..COUNT];
            for at in 0..COUNT {
                let share = simd.mul_f32s(simd.splat_f32s(*chance), values[at]);
                sums[at] = simd.add_f32s(sums[at], share);
                squares[at] = simd.mul_add_e_f32s(share, values[at], squares[at]);
            }
        }
        for (at, (sum, square)) in (first..).zip(sums.into_iter().zip(squares)) {
            self.expected[at] = sum;
            self.mean[at] = simd.add_f32s(self.mean[at], sum);
            let own = simd.sub_f32s(square, simd.mul_f32s(sum, sum));
            self.variance[at] = simd.add_f32s(self.variance[at], own);
        }
    }
}

/// Adds to each set's field on each lens of one position.
pub struct AddFields<'a> {
    pub position: &'a mut Chances,
    pub pulls: &'a Pulls,
}

/// What one component adds to a field: factors for a lens's value and for its square.
#[derive(Clone, Copy, Default)]
struct FieldFactors {
    /// Where the component's values start, in vectors.
    start: usize,
    linear: f32,
    square: f32,
}

impl WithSimd for AddFields<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { position, pulls } = self;
        let width = stride(position.components);
        let vectors = stride(position.lenses) / S::F32_LANES;
        let by_component = S::as_simd_f32s(&position.by_component).0;
        let mut terms = vec![FieldFactors::default(); position.components];
        let mut gains = vec![0.0; stride(position.lenses)];
        let sets = position.expected.chunks(width).enumerate();
        for ((set, expected), fields) in sets.zip(position.fields.chunks_mut(position.lenses)) {
            let slopes = &pulls.slope[set * width..][..position.components];
            let curvatures = &pulls.curvature[set * width..];
            let pulls = slopes.iter().zip(curvatures).zip(expected);
            // Components without a pull are dropped, and without a branch.
            let mut used = 0;
            for (component, ((slope, curvature), expected)) in pulls.enumerate() {
                terms[used] = FieldFactors {
                    start: component * vectors,
                    linear: slope + curvature * expected,
                    square: -0.5 * curvature,
                };
                used += usize::from(*curvature > 0.0);
            }
            let mut first = 0;
            while first < vectors {
                let terms = &terms[..used];
                let values = &by_component[first..];
                let out = &mut S::as_mut_simd_f32s(&mut gains).0[first..];
                first += match out.len() {
                    8.. => add_terms::<S, 8>(simd, terms, values, out),
                    4.. => add_terms::<S, 4>(simd, terms, values, out),
                    _ => add_terms::<S, 2>(simd, terms, values, out),
                };
            }
            for (field, gain) in fields.iter_mut().zip(&gains) {
                *field += gain;
            }
        }
    }
}

/// Totals the terms for `COUNT` vectors of lenses, and returns that number.
#[inline(always)]
fn add_terms<S: Simd, const COUNT: usize>(
    simd: S,
    terms: &[FieldFactors],
    by_component: &[S::f32s],
    out: &mut [S::f32s],
) -> usize {
    let mut totals = [simd.splat_f32s(0.0); COUNT];
    for term in terms {
        let linear = simd.splat_f32s(term.linear);
        let square = simd.splat_f32s(term.square);
        for (total, value) in totals.iter_mut().zip(&by_component[term.start..][..COUNT]) {
            let factor = simd.mul_add_e_f32s(square, *value, linear);
            *total = simd.mul_add_e_f32s(factor, *value, *total);
        }
    }
    out[..COUNT].copy_from_slice(&totals);
    COUNT
}
