//! Vectorised passes over one row of lower bounds. All rows are padded to whole tiles.

use pulp::{Arch, Simd, WithSimd};

use crate::simd::{TILE, lane_bits, ones};

/// Sets `sums` to `bounds + bias`, or infinity where `bounds` exceeds `ceiling`. Returns a value
/// that at least `wanted` sums are within, and seldom many more: the `wanted`-th least among the
/// minima of the places in a tile.
pub fn cut(
    arch: Arch,
    bounds: &[f32],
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
            let Self(bounds, bias, ceiling, wanted, sums) = self;
            let ceiling = simd.splat_f32s(ceiling);
            let infinity = simd.splat_f32s(f32::INFINITY);
            let mut minima = [f32::INFINITY; TILE];
            let least = S::as_mut_simd_f32s(&mut minima).0;
            let given = tiles(bounds).iter().zip(tiles(bias));
            for ((bounds, bias), sums) in given.zip(sums.as_chunks_mut::<TILE>().0) {
                let bounds = vectors::<S>(bounds);
                let bias = vectors::<S>(bias);
                let sums = S::as_mut_simd_f32s(sums).0;
                for lane in 0..TILE / S::F32_LANES {
                    let is_allowed = simd.less_than_or_equal_f32s(bounds[lane], ceiling);
                    let sum = simd.add_f32s(bounds[lane], bias[lane]);
                    sums[lane] = simd.select_f32s(is_allowed, sum, infinity);
                    least[lane] = simd.min_f32s(least[lane], sums[lane]);
                }
            }
            nth_least(simd, &minima, wanted)
        }
    }
    arch.dispatch(Pass(bounds, bias, ceiling, wanted, sums))
}

/// The least of `values` that so many are within. Ranking by counting has no branches to
/// mispredict.
#[inline(always)]
fn nth_least<S: Simd>(simd: S, values: &[f32; TILE], count: usize) -> f32 {
    let zero = simd.splat_f32s(0.0);
    let one = simd.splat_f32s(1.0);
    let infinity = simd.splat_f32s(f32::INFINITY);
    let mut least = infinity;
    for own in vectors::<S>(values) {
        let mut rank = zero;
        for other in values {
            let is_within = simd.less_than_or_equal_f32s(simd.splat_f32s(*other), *own);
            rank = simd.add_f32s(rank, simd.select_f32s(is_within, one, zero));
        }
        let is_enough = simd.less_than_or_equal_f32s(simd.splat_f32s(count as f32), rank);
        least = simd.min_f32s(least, simd.select_f32s(is_enough, *own, infinity));
    }
    simd.reduce_min_f32s(least)
}

#[inline(always)]
fn tiles(row: &[f32]) -> &[[f32; TILE]] {
    row.as_chunks().0
}

/// The vectors of one tile.
#[inline(always)]
fn vectors<S: Simd>(tile: &[f32; TILE]) -> &[S::f32s] {
    S::as_simd_f32s(tile).0
}

/// Runs `test` on the vectors of some rows of one length, and lists the places that pass until
/// there are `enough`.
#[inline(always)]
fn list_passing<S: Simd, const ROWS: usize>(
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
        let mut noted = [(0, 0); BATCH];
        let mut count = 0;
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
            list_passing(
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

/// Lists the places where `bounds`, `bounds + prices` and `bounds + to_beat` are each within their
/// limit.
pub fn collect_improving(
    arch: Arch,
    bounds: &[f32],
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
            let Self([bounds, prices, to_beat], [ceiling, limit, most], hits) = self;
            let ceiling = simd.splat_f32s(ceiling);
            let limit = simd.splat_f32s(limit);
            let most = simd.splat_f32s(most);
            list_passing(
                simd,
                [bounds, prices, to_beat],
                usize::MAX,
                hits,
                #[inline(always)]
                |[bound, price, to_beat]| {
                    let allowed = simd.less_than_or_equal_f32s(bound, ceiling);
                    let near = simd.less_than_or_equal_f32s(simd.add_f32s(bound, price), limit);
                    let better = simd.less_than_or_equal_f32s(simd.add_f32s(bound, to_beat), most);
                    simd.and_m32s(allowed, simd.and_m32s(near, better))
                },
            );
        }
    }
    hits.clear();
    arch.dispatch(Pass([bounds, prices, to_beat], limits, hits));
}

/// Lowers each of `least` to the entry of `bounds` in the same place.
pub fn lower(arch: Arch, least: &mut [f32], bounds: &[f32]) {
    struct Pass<'a>(&'a mut [f32], &'a [f32]);
    impl WithSimd for Pass<'_> {
        type Output = ();

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) {
            let Self(least, bounds) = self;
            let least = S::as_mut_simd_f32s(least).0;
            let bounds = S::as_simd_f32s(bounds).0;
            for (least, bound) in least.iter_mut().zip(bounds) {
                *least = simd.min_f32s(*least, *bound);
            }
        }
    }
    arch.dispatch(Pass(least, bounds));
}

/// Adds `surcharge` to each of `bounds` that is above `free`.
pub fn charge(arch: Arch, bounds: &mut [f32], free: f32, surcharge: f32) {
    struct Pass<'a>(&'a mut [f32], f32, f32);
    impl WithSimd for Pass<'_> {
        type Output = ();

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) {
            let Self(bounds, free, surcharge) = self;
            let free = simd.splat_f32s(free);
            let surcharge = simd.splat_f32s(surcharge);
            for bound in S::as_mut_simd_f32s(bounds).0 {
                let is_free = simd.less_than_or_equal_f32s(*bound, free);
                let charge = simd.select_f32s(is_free, simd.splat_f32s(0.0), surcharge);
                *bound = simd.add_f32s(*bound, charge);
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
            let limit = simd.splat_f32s(limit);
            let infinity = simd.splat_f32s(f32::INFINITY);
            let bounds = S::as_simd_f32s(bounds).0;
            let both = bounds.iter().zip(S::as_simd_f32s(gates).0);
            for (out, (bound, gate)) in S::as_mut_simd_f32s(out).0.iter_mut().zip(both) {
                let is_open = simd.less_than_or_equal_f32s(*gate, limit);
                *out = simd.select_f32s(is_open, *bound, infinity);
            }
        }
    }
    arch.dispatch(Pass(bounds, gates, limit, out));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::testing::for_seeds;
    use crate::simd::instruction_sets;

    #[test]
    fn every_instruction_set_scans_like_the_portable_one() {
        for_seeds(50, |random| {
            let mut value = |_| {
                if random.u8(..8) == 0 {
                    f32::INFINITY
                } else {
                    random.f32()
                }
            };
            let [bounds, bias, to_beat] =
                [(); 3].map(|()| (0..3 * TILE).map(&mut value).collect::<Vec<_>>());
            let scan_with = |arch| {
                let mut sums = bounds.clone();
                let mut hits = Vec::new();
                let mut improving = Vec::new();
                let floor = cut(arch, &bounds, &bias, 0.7, 9, &mut sums);
                collect(arch, &bounds, &bias, 0.8, usize::MAX, &mut hits);
                collect_improving(
                    arch,
                    &bounds,
                    &bias,
                    &to_beat,
                    [0.9, 1.2, 1.1],
                    &mut improving,
                );
                (floor, sums, hits, improving)
            };
            for arch in instruction_sets() {
                assert_eq!(scan_with(arch), scan_with(Arch::Scalar));
            }
        });
    }
}
