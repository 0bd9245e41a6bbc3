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
pub fn lane_bits<S: Simd>(mask: S::m32s) -> u32 {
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

/// Appends the places of the set bits, counted from `first`.
#[inline(always)]
fn push_places(mut bits: u64, first: usize, hits: &mut Vec<u32>) {
    while bits != 0 {
        hits.push(first as u32 + bits.trailing_zeros());
        bits &= bits - 1;
    }
}

/// Runs `test` on the vectors of a row, and lists the places that pass until there are `enough`.
#[inline(always)]
fn sift<S: Simd>(
    length: usize,
    enough: usize,
    hits: &mut Vec<u32>,
    test: impl Fn(usize) -> S::m32s,
) {
    #[inline(always)]
    fn tile<S: Simd>(tile: usize, test: &impl Fn(usize) -> S::m32s) -> u64 {
        let mut bits = 0;
        for lane in 0..TILE / S::F32_LANES {
            bits |= u64::from(lane_bits::<S>(test(tile * TILE / S::F32_LANES + lane)))
                << (lane * S::F32_LANES);
        }
        bits
    }
    let tiles = length / TILE;
    for pair in 0..tiles / 2 {
        push_places(
            tile::<S>(2 * pair, &test) | tile::<S>(2 * pair + 1, &test) << TILE,
            2 * pair * TILE,
            hits,
        );
        if hits.len() >= enough {
            return;
        }
    }
    if tiles % 2 == 1 {
        push_places(tile::<S>(tiles - 1, &test), (tiles - 1) * TILE, hits);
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
            let (length, values, bias) = (
                values.len(),
                S::as_simd_f32s(values).0,
                S::as_simd_f32s(&bias[..values.len()]).0,
            );
            sift::<S>(
                length,
                enough,
                hits,
                #[inline(always)]
                |at| simd.less_than_or_equal_f32s(simd.add_f32s(values[at], bias[at]), limit),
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
            let length = guide.len();
            let (guide, prices, to_beat) = (
                S::as_simd_f32s(guide).0,
                S::as_simd_f32s(&prices[..length]).0,
                S::as_simd_f32s(&to_beat[..length]).0,
            );
            sift::<S>(
                length,
                usize::MAX,
                hits,
                #[inline(always)]
                |at| {
                    let allowed = simd.less_than_or_equal_f32s(guide[at], limits[0]);
                    let near = simd
                        .less_than_or_equal_f32s(simd.add_f32s(guide[at], prices[at]), limits[1]);
                    let better = simd
                        .less_than_or_equal_f32s(simd.add_f32s(guide[at], to_beat[at]), limits[2]);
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
    arch.dispatch(
        #[inline(always)]
        || {
            least
                .iter_mut()
                .zip(guide)
                .for_each(|(least, g)| *least = if *g < *least { *g } else { *least })
        },
    );
}

/// `value` for the real columns and infinity for the padding.
pub fn padded(columns: usize, value: f32) -> Vec<f32> {
    let mut row = vec![value; columns];
    row.resize(stride(columns), f32::INFINITY);
    row
}
