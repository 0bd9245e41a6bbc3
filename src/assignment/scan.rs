//! Vectorised passes over one row of lower bounds.

use pulp::{Arch, Simd, WithSimd};

/// Rows are padded to a multiple of this many entries, which holds two of the widest vectors.
pub const TILE: usize = 32;

/// Finite bounds stay below this, so that a bound plus a price cannot overflow.
const LARGEST: f32 = 1e37;

pub fn stride(columns: usize) -> usize {
    columns.next_multiple_of(TILE)
}

/// An `f32` that is not above `value`, and infinite only if `value` is or is hugely negative.
#[inline]
pub fn round_down(value: f64) -> f32 {
    let near = (value as f32).min(LARGEST);
    if value == f64::INFINITY {
        f32::INFINITY
    } else {
        near - near.abs() * f32::EPSILON - f32::MIN_POSITIVE
    }
}

/// A finite `f32` that is not below any finite bound on a cost of at most `value`.
#[inline]
pub fn round_up(value: f64) -> f32 {
    (-round_down(-value)).clamp(f32::MIN, f32::MAX)
}

/// Sets `sums` to `guide + bias`, or infinity where `guide` exceeds `ceiling`. Returns a value that at least
/// `wanted` sums are within, and seldom many more: the `wanted`-th least among the minima of the places in a tile.
pub fn cut(
    arch: Arch,
    guide: &[f32],
    bias: &[f32],
    ceiling: f32,
    wanted: usize,
    sums: &mut [f32],
) -> f32 {
    struct Pass<'a>(&'a [f32], &'a [f32], f32, usize, &'a mut [f32]);
    impl WithSimd for Pass<'_> {
        type Output = f32;

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
            let Self(guide, bias, ceiling, wanted, sums) = self;
            let (ceiling, infinity) = (simd.splat_f32s(ceiling), simd.splat_f32s(f32::INFINITY));
            let mut minima = [f32::INFINITY; TILE];
            let least = S::as_mut_simd_f32s(&mut minima).0;
            let tiles = guide
                .as_chunks::<TILE>()
                .0
                .iter()
                .zip(bias.as_chunks::<TILE>().0)
                .zip(sums.as_chunks_mut::<TILE>().0);
            for ((guide, bias), sums) in tiles {
                let (guide, bias, sums) = (
                    S::as_simd_f32s(guide).0,
                    S::as_simd_f32s(bias).0,
                    S::as_mut_simd_f32s(sums).0,
                );
                for lane in 0..TILE / S::F32_LANES {
                    let allowed = simd.less_than_or_equal_f32s(guide[lane], ceiling);
                    sums[lane] =
                        simd.select_f32s(allowed, simd.add_f32s(guide[lane], bias[lane]), infinity);
                    least[lane] = simd.min_f32s(least[lane], sums[lane]);
                }
            }
            // Ranking by counting has no branches to mispredict.
            let (least, one, zero) = (
                S::as_simd_f32s(&minima).0,
                simd.splat_f32s(1.0),
                simd.splat_f32s(0.0),
            );
            let mut cut = infinity;
            for own in least {
                let mut rank = zero;
                for other in minima {
                    rank = simd.add_f32s(
                        rank,
                        simd.select_f32s(
                            simd.less_than_or_equal_f32s(simd.splat_f32s(other), *own),
                            one,
                            zero,
                        ),
                    );
                }
                let enough = simd.less_than_or_equal_f32s(simd.splat_f32s(wanted as f32), rank);
                cut = simd.min_f32s(cut, simd.select_f32s(enough, *own, infinity));
            }
            simd.reduce_min_f32s(cut)
        }
    }
    arch.dispatch(Pass(guide, bias, ceiling, wanted, sums))
}

/// One bit per true lane, the first lane lowest. (`Simd::first_true_m32s` counts AVX-512 masks from the wrong end.)
#[inline(always)]
pub fn lane_bits<S: Simd>(simd: S, mask: S::m32s) -> u32 {
    // AVX2 has one instruction for this, which the compiler does not find by itself.
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = (&simd as &dyn std::any::Any).downcast_ref::<pulp::x86::V3>() {
        let lanes = pulp::bytemuck::pod_read_unaligned(pulp::bytemuck::bytes_of(&mask));
        return avx2.avx._mm256_movemask_ps(lanes) as u32;
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = simd;
    match *pulp::bytemuck::bytes_of(&mask) {
        [only] => u32::from(only),
        [low, high] => u32::from(u16::from_le_bytes([low, high])),
        ref lanes => lanes
            .as_chunks::<4>()
            .0
            .iter()
            .rev()
            .fold(0, |bits, lane| bits << 1 | u32::from_ne_bytes(*lane) >> 31),
    }
}

/// The vectors of one tile.
#[inline(always)]
fn vectors<S: Simd>(tile: &[f32; TILE]) -> &[S::f32s] {
    S::as_simd_f32s(tile).0
}

/// Runs `test` on the vectors of some rows of one length, and lists the places that pass until there are `enough`.
#[inline(always)]
fn sift<S: Simd, const ROWS: usize>(
    simd: S,
    rows: [&[f32]; ROWS],
    enough: usize,
    hits: &mut Vec<u32>,
    test: impl Fn([S::f32s; ROWS]) -> S::m32s,
) {
    /// The tiles with hits are noted without a branch, so many at a time, and then gone through.
    const BATCH: usize = 16;
    let tiles = rows[0].len() / TILE;
    let rows = rows.map(|row| &row.as_chunks::<TILE>().0[..tiles]);
    for first in (0..tiles).step_by(BATCH) {
        let (mut noted, mut count) = ([(0, 0); BATCH], 0);
        for tile in first..tiles.min(first + BATCH) {
            let mut bits = 0;
            for lane in 0..TILE / S::F32_LANES {
                let mut values = [simd.splat_f32s(0.0); ROWS];
                for (value, row) in values.iter_mut().zip(rows) {
                    *value = vectors::<S>(&row[tile])[lane];
                }
                bits |= lane_bits(simd, test(values)) << (lane * S::F32_LANES);
            }
            noted[count % BATCH] = (tile, bits);
            count += usize::from(bits != 0);
        }
        for &(tile, bits) in &noted[..count] {
            hits.extend(ones(bits.into()).map(|lane| (tile * TILE + lane) as u32));
        }
        if hits.len() >= enough {
            return;
        }
    }
}

/// Lists the places where `values + bias <= limit`, and stops soon after finding `enough`.
pub fn collect(
    arch: Arch,
    values: &[f32],
    bias: &[f32],
    limit: f32,
    enough: usize,
    hits: &mut Vec<u32>,
) {
    struct Pass<'a>(&'a [f32], &'a [f32], f32, usize, &'a mut Vec<u32>);
    impl WithSimd for Pass<'_> {
        type Output = ();

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) {
            let Self(values, bias, limit, enough, hits) = self;
            let limit = simd.splat_f32s(limit);
            sift(
                simd,
                [values, bias],
                enough,
                hits,
                #[inline(always)]
                |[value, bias]| simd.less_than_or_equal_f32s(simd.add_f32s(value, bias), limit),
            );
        }
    }
    hits.clear();
    arch.dispatch(Pass(values, bias, limit, enough, hits));
}

/// Lists the places where `guide`, `guide + prices` and `guide + to_beat` are each within their limit.
pub fn collect_improving(
    arch: Arch,
    guide: &[f32],
    prices: &[f32],
    to_beat: &[f32],
    limits: [f32; 3],
    hits: &mut Vec<u32>,
) {
    struct Pass<'a>([&'a [f32]; 3], [f32; 3], &'a mut Vec<u32>);
    impl WithSimd for Pass<'_> {
        type Output = ();

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) {
            let Self([guide, prices, to_beat], limits, hits) = self;
            let limits = [
                simd.splat_f32s(limits[0]),
                simd.splat_f32s(limits[1]),
                simd.splat_f32s(limits[2]),
            ];
            sift(
                simd,
                [guide, prices, to_beat],
                usize::MAX,
                hits,
                #[inline(always)]
                |[bound, price, to_beat]| {
                    let allowed = simd.less_than_or_equal_f32s(bound, limits[0]);
                    let near = simd.less_than_or_equal_f32s(simd.add_f32s(bound, price), limits[1]);
                    let better =
                        simd.less_than_or_equal_f32s(simd.add_f32s(bound, to_beat), limits[2]);
                    simd.and_m32s(allowed, simd.and_m32s(near, better))
                },
            );
        }
    }
    hits.clear();
    arch.dispatch(Pass([guide, prices, to_beat], limits, hits));
}

/// Lowers each of `least` to the entry of `guide` in the same place.
pub fn lower(arch: Arch, least: &mut [f32], guide: &[f32]) {
    struct Pass<'a>(&'a mut [f32], &'a [f32]);
    impl WithSimd for Pass<'_> {
        type Output = ();

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) {
            let (least, guide) = (S::as_mut_simd_f32s(self.0).0, S::as_simd_f32s(self.1).0);
            for (least, bound) in least.iter_mut().zip(guide) {
                *least = simd.min_f32s(*least, *bound);
            }
        }
    }
    arch.dispatch(Pass(least, guide));
}

/// Adds `surcharge` to each of `bounds` that is above `free`.
pub fn charge(arch: Arch, bounds: &mut [f32], free: f32, surcharge: f32) {
    struct Pass<'a>(&'a mut [f32], f32, f32);
    impl WithSimd for Pass<'_> {
        type Output = ();

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) {
            let (free, surcharge) = (simd.splat_f32s(self.1), simd.splat_f32s(self.2));
            for bound in S::as_mut_simd_f32s(self.0).0 {
                let is_free = simd.less_than_or_equal_f32s(*bound, free);
                *bound = simd.add_f32s(
                    *bound,
                    simd.select_f32s(is_free, simd.splat_f32s(0.0), surcharge),
                );
            }
        }
    }
    arch.dispatch(Pass(bounds, free, surcharge));
}

/// Writes `bounds` to `out`, but infinity where `gates` is above `limit`.
pub fn gate(arch: Arch, bounds: &[f32], gates: &[f32], limit: f32, out: &mut [f32]) {
    struct Pass<'a>(&'a [f32], &'a [f32], f32, &'a mut [f32]);
    impl WithSimd for Pass<'_> {
        type Output = ();

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) {
            let Self(bounds, gates, limit, out) = self;
            let (limit, infinity) = (simd.splat_f32s(limit), simd.splat_f32s(f32::INFINITY));
            let both = S::as_simd_f32s(bounds)
                .0
                .iter()
                .zip(S::as_simd_f32s(gates).0);
            for (out, (bound, gate)) in S::as_mut_simd_f32s(out).0.iter_mut().zip(both) {
                *out =
                    simd.select_f32s(simd.less_than_or_equal_f32s(*gate, limit), *bound, infinity);
            }
        }
    }
    arch.dispatch(Pass(bounds, gates, limit, out));
}

/// `value` for the real columns and infinity for the padding.
pub fn padded(columns: usize, value: f32) -> Vec<f32> {
    let mut row = vec![value; columns];
    row.resize(stride(columns), f32::INFINITY);
    row
}

/// The places of the set bits.
#[inline(always)]
pub fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(place)
    })
}

/// Compiles `work` for each instruction set. The closure must be `#[inline(always)]`.
///
/// A closure given straight to `dispatch` may be called through a shim, which is compiled for none.
#[inline(always)]
pub fn vectorised<T>(arch: Arch, work: impl FnOnce() -> T) -> T {
    arch.dispatch(work)
}
