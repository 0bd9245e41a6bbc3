//! The smooth cost that guides the search: a weighted square of how far each sum lies outside a window.

use pulp::{Simd, WithSimd};

use crate::assignment::TILE;

/// One component of one row: the values of a column that cost nothing, and the weight of the excess.
#[derive(Clone, Copy, Default)]
pub struct Window {
    pub component: u32,
    pub low: f32,
    pub high: f32,
    pub weight: f32,
}

/// One row's penalties against all columns.
pub struct Penalties<'a> {
    pub windows: &'a [Window],
    /// By component, then column; each component as long as `out`.
    pub columns: &'a [f32],
    /// Factors for an excess above and below the window, if any differs from one.
    pub skew: Option<(&'a [f32], &'a [f32])>,
    pub out: &'a mut [f32],
}

impl Penalties<'_> {
    #[inline(always)]
    fn all<S: Simd, const SKEW: bool>(mut self, simd: S) {
        let vectors = self.out.len() / S::F32_LANES;
        let mut first = 0;
        while first + 4 <= vectors {
            self.some::<S, SKEW, 4>(simd, first);
            first += 4;
        }
        if first < vectors {
            const { assert!(TILE.is_multiple_of(2 * S::F32_LANES)) };
            self.some::<S, SKEW, 2>(simd, first);
        }
    }

    #[inline(always)]
    fn some<S: Simd, const SKEW: bool, const VECTORS: usize>(&mut self, simd: S, first: usize) {
        let (columns, width) = (
            S::as_simd_f32s(self.columns).0,
            self.out.len() / S::F32_LANES,
        );
        let (up, down) = self.skew.unwrap_or_default();
        let mut totals = [simd.splat_f32s(0.0); VECTORS];
        for window in self.windows {
            let component = window.component as usize;
            let (low, high, weight) = (
                simd.splat_f32s(window.low),
                simd.splat_f32s(window.high),
                simd.splat_f32s(window.weight),
            );
            for (total, value) in totals
                .iter_mut()
                .zip(&columns[component * width + first..][..VECTORS])
            {
                let mut excess =
                    simd.sub_f32s(*value, simd.min_f32s(simd.max_f32s(*value, low), high));
                if SKEW {
                    let (above, below) = (
                        simd.splat_f32s(up[component]),
                        simd.splat_f32s(-down[component]),
                    );
                    excess =
                        simd.max_f32s(simd.mul_f32s(excess, above), simd.mul_f32s(excess, below));
                }
                *total = simd.mul_add_e_f32s(simd.mul_f32s(excess, weight), excess, *total);
            }
        }
        S::as_mut_simd_f32s(self.out).0[first..][..VECTORS].copy_from_slice(&totals);
    }
}

impl WithSimd for Penalties<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        if self.skew.is_some() {
            self.all::<S, true>(simd)
        } else {
            self.all::<S, false>(simd)
        }
    }
}

/// One RMS limit of one row: adds the weighted square of how far it lies above a knee.
pub struct NormPenalties<'a> {
    /// Each member's component and weight.
    pub members: &'a [(usize, f32)],
    /// The row's own vector.
    pub rest: &'a [f32],
    /// By component, then column; each component as long as `out`.
    pub columns: &'a [f32],
    pub knee: f32,
    pub weight: f32,
    pub out: &'a mut [f32],
}

impl NormPenalties<'_> {
    #[inline(always)]
    fn some<S: Simd, const VECTORS: usize>(&mut self, simd: S, first: usize) {
        let columns = S::as_simd_f32s(self.columns).0;
        let width = self.out.len() / S::F32_LANES;
        let mut squares = [simd.splat_f32s(0.0); VECTORS];
        for &(component, weight) in self.members {
            let rest = simd.splat_f32s(self.rest[component] * weight);
            let weight = simd.splat_f32s(weight);
            for (total, value) in squares
                .iter_mut()
                .zip(&columns[component * width + first..][..VECTORS])
            {
                let sum = simd.mul_add_e_f32s(*value, weight, rest);
                *total = simd.mul_add_e_f32s(sum, sum, *total);
            }
        }
        let out = &mut S::as_mut_simd_f32s(self.out).0[first..][..VECTORS];
        for (out, square) in out.iter_mut().zip(squares) {
            let above = simd.sub_f32s(simd.sqrt_f32s(square), simd.splat_f32s(self.knee));
            let excess = simd.max_f32s(above, simd.splat_f32s(0.0));
            *out = simd.mul_add_e_f32s(
                simd.mul_f32s(excess, simd.splat_f32s(self.weight)),
                excess,
                *out,
            );
        }
    }
}

impl WithSimd for NormPenalties<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let vectors = self.out.len() / S::F32_LANES;
        let mut first = 0;
        while first + 4 <= vectors {
            self.some::<S, 4>(simd, first);
            first += 4;
        }
        if first < vectors {
            self.some::<S, 2>(simd, first);
        }
    }
}
