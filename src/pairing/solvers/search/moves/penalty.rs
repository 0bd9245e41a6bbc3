//! The smooth cost that guides the search: a weighted square of how far each sum lies outside a
//! window.

use pulp::{Arch, Simd, WithSimd};

use super::aim::Windows;
use crate::pairing::instance::Skew;
use crate::pairing::solvers::search::columns::Columns;
use crate::simd::{TILE, lane_bits, ones, stride, vectorised};

/// One row's windows, as the kernel wants them. All are by component, and padded.
pub struct RowWindows {
    /// The components in which some column leaves the window. The others are skipped.
    left: Vec<u32>,
    /// With uneven limits: the least and greatest value of a column that costs nothing, and the
    /// weight of the excess squared. With even ones these become a shift, a half-width and a scale,
    /// and the penalty is the square of |value × scale + shift| − half-width, which is quicker.
    numbers: [Vec<f32>; 3],
}

impl RowWindows {
    pub fn new(components: usize) -> Self {
        Self {
            left: Vec::new(),
            numbers: [(); 3].map(|()| vec![0.0; stride(components)]),
        }
    }

    /// For a set whose other lenses add up to `rest`. [`Penalties`] must get the same `skew`.
    pub fn set(
        &mut self,
        arch: Arch,
        windows: &Windows,
        weights: &[f32],
        rest: &[f32],
        columns: &Columns,
        skew: Option<Skew>,
    ) {
        let [lows, highs, own_weights] = &mut self.numbers;
        vectorised(
            arch,
            #[inline(always)]
            || {
                for (own, all) in [(lows, &windows.low), (highs, &windows.high)] {
                    for ((own, edge), rest) in own.iter_mut().zip(all).zip(rest) {
                        *own = edge - rest;
                    }
                }
                own_weights[..rest.len()].copy_from_slice(&weights[..rest.len()]);
            },
        );
        arch.dispatch(Prepare {
            windows: self,
            columns,
            is_skewed: skew.is_some(),
        });
    }
}

/// Finds the windows that some column leaves, and brings even ones into their quicker form.
struct Prepare<'a> {
    windows: &'a mut RowWindows,
    columns: &'a Columns,
    is_skewed: bool,
}

impl WithSimd for Prepare<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let RowWindows {
            left,
            numbers: [first, second, third],
        } = self.windows;
        let edges = S::as_mut_simd_f32s(first)
            .0
            .iter_mut()
            .zip(S::as_mut_simd_f32s(second).0);
        let ends = S::as_simd_f32s(&self.columns.least)
            .0
            .iter()
            .zip(S::as_simd_f32s(&self.columns.greatest).0);
        let vectors = edges.zip(S::as_mut_simd_f32s(third).0).zip(ends);
        left.clear();
        for (at, (((first, second), third), (least, greatest))) in vectors.enumerate() {
            let [low, high, weight] = [*first, *second, *third];
            let is_left = simd.or_m32s(
                simd.less_than_f32s(*least, low),
                simd.less_than_f32s(high, *greatest),
            );
            let lanes = lane_bits(simd, is_left);
            if lanes == 0 {
                continue;
            }
            for lane in ones(lanes.into()) {
                left.push((at * S::F32_LANES + lane) as u32);
            }
            if !self.is_skewed {
                *third = simd.sqrt_f32s(weight);
                let half_scale = simd.mul_f32s(*third, simd.splat_f32s(0.5));
                *first = simd.neg_f32s(simd.mul_f32s(simd.add_f32s(low, high), half_scale));
                *second = simd.mul_f32s(simd.sub_f32s(high, low), half_scale);
            }
        }
    }
}

/// One row's penalties against all columns.
pub struct Penalties<'a> {
    pub windows: &'a RowWindows,
    /// By component, then column; each component as long as `out`.
    pub columns: &'a [f32],
    /// Weighs an excess above and below the window.
    pub skew: Option<Skew<'a>>,
    pub out: &'a mut [f32],
}

impl Penalties<'_> {
    #[inline(always)]
    fn all<S: Simd, const SKEW: bool>(mut self, simd: S) {
        let vectors = self.out.len() / S::F32_LANES;
        let mut first = 0;
        while first + 8 <= vectors {
            self.some::<S, SKEW, 8>(simd, first);
            first += 8;
        }
        if first + 4 <= vectors {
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
        let columns = S::as_simd_f32s(self.columns).0;
        let width = self.out.len() / S::F32_LANES;
        let Skew { up, down } = self.skew.unwrap_or_default();
        let mut totals = [simd.splat_f32s(0.0); VECTORS];
        let [firsts, seconds, thirds] = &self.windows.numbers;
        // Equal lengths spare two bounds checks.
        let seconds = &seconds[..firsts.len()];
        let thirds = &thirds[..firsts.len()];
        for &component in &self.windows.left {
            let component = component as usize;
            let numbers = [
                simd.splat_f32s(firsts[component]),
                simd.splat_f32s(seconds[component]),
                simd.splat_f32s(thirds[component]),
            ];
            for (total, value) in totals
                .iter_mut()
                .zip(&columns[component * width + first..][..VECTORS])
            {
                *total = if SKEW {
                    let [low, high, weight] = numbers;
                    let beyond =
                        simd.sub_f32s(*value, simd.min_f32s(simd.max_f32s(*value, low), high));
                    let above = simd.mul_f32s(beyond, simd.splat_f32s(up[component]));
                    let below = simd.mul_f32s(beyond, simd.splat_f32s(-down[component]));
                    let excess = simd.max_f32s(above, below);
                    simd.mul_add_e_f32s(simd.mul_f32s(excess, weight), excess, *total)
                } else {
                    let [shift, half_width, scale] = numbers;
                    let from_middle = simd.abs_f32s(simd.mul_add_e_f32s(*value, scale, shift));
                    let excess = above_zero(simd, simd.sub_f32s(from_middle, half_width));
                    simd.mul_add_e_f32s(excess, excess, *total)
                };
            }
        }
        S::as_mut_simd_f32s(self.out).0[first..][..VECTORS].copy_from_slice(&totals);
    }
}

/// The larger of each value and zero. Compared as integers, it leaves the multipliers free.
#[inline(always)]
fn above_zero<S: Simd>(simd: S, values: S::f32s) -> S::f32s {
    pulp::cast(simd.max_i32s(pulp::cast(values), simd.splat_i32s(0)))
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
