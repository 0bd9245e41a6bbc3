//! Bounds on scores from the few large values of each lens, for products with hundreds of
//! components.
//!
//! A sum can reach a score only if one of its two values reaches half of it. So a lens's *peaks*,
//! its values beyond half of a good score, tell all scores from that one upwards. A better score
//! may come out too low, which a lower bound may.

use pulp::{Arch, Simd, WithSimd};

use super::steps::{Steps, splat, twice};
use crate::simd::{TILE, ones};

/// With a larger share of peaks, or fewer components, it is quicker to add up all values.
const MOST_PEAKS: f64 = 0.25;
const FEWEST_COMPONENTS: usize = 96;

type Lanes = [i16; TILE];

/// One large value of a lens.
#[derive(Clone, Copy, Default)]
struct Peak {
    component: u32,
    /// As [`splat`] wants it.
    value: u32,
}

/// The peaks of one side's lenses.
struct Lists {
    peaks: Vec<Peak>,
    /// Where each lens's peaks above zero start, then those below; and where the last end.
    starts: Vec<usize>,
}

impl Lists {
    fn new(side: &Steps, least: i16) -> Self {
        let mut lists = Self {
            peaks: Vec::new(),
            starts: vec![0],
        };
        for lens in side.lenses() {
            for sign in [1, -1] {
                for (chunk, values) in lens.chunks(64).enumerate() {
                    let mut flags = [0_u8; 64];
                    for (flag, value) in flags.iter_mut().zip(values) {
                        *flag = u8::from(sign * value >= least);
                    }
                    for place in ones(packed(&flags)) {
                        let component = (64 * chunk + place) as u32;
                        lists.peaks.push(Peak {
                            component,
                            value: twice(values[place]),
                        });
                    }
                }
                lists.starts.push(lists.peaks.len());
            }
        }
        lists
    }

    /// The largest size of a sum among the lens's peaks, with each lens of a tile of the other
    /// side.
    #[inline(always)]
    fn largest<S: Simd>(&self, simd: S, lens: usize, tile: &[Lanes]) -> Lanes {
        let mut high = [0; TILE];
        let mut low = [0; TILE];
        let Some(&[first, middle, end]) = self.starts.get(2 * lens..2 * lens + 3) else {
            return high;
        };
        let highs = S::as_mut_simd_i16s(&mut high).0;
        let lows = S::as_mut_simd_i16s(&mut low).0;
        for peak in &self.peaks[first..middle] {
            for (high, other) in highs
                .iter_mut()
                .zip(S::as_simd_i16s(&tile[peak.component as usize]).0)
            {
                *high = simd.max_i16s(*high, simd.add_i16s(*other, splat(simd, peak.value)));
            }
        }
        for peak in &self.peaks[middle..end] {
            for (low, other) in lows
                .iter_mut()
                .zip(S::as_simd_i16s(&tile[peak.component as usize]).0)
            {
                *low = simd.min_i16s(*low, simd.add_i16s(*other, splat(simd, peak.value)));
            }
        }
        for (high, low) in highs.iter_mut().zip(lows) {
            *high = simd.max_i16s(*high, simd.sub_i16s(simd.splat_i16s(0), *low));
        }
        high
    }
}

/// One bit for each of 64 zeros and ones.
fn packed(flags: &[u8; 64]) -> u64 {
    /// Multiplying by this gathers the low bits of eight bytes in the highest byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let bytes = flags.as_chunks::<8>().0.iter().rev();
    bytes.fold(0, |bits, eight| {
        bits << 8 | u64::from_le_bytes(*eight).wrapping_mul(GATHER) >> 56
    })
}

/// The peaks of both sides, with all their values to add them to.
pub struct Peaks<'a> {
    rows: &'a Steps,
    columns: &'a Steps,
    of_rows: Lists,
    of_columns: Lists,
}

impl<'a> Peaks<'a> {
    /// `None` if they would save nothing.
    pub fn new(rows: &'a Steps, columns: &'a Steps, good_score: i16) -> Option<Self> {
        if rows.lenses().next()?.len() < FEWEST_COMPONENTS {
            return None;
        }
        let lists = |side| Lists::new(side, (good_score / 2).max(1));
        let (of_rows, of_columns) = rayon::join(|| lists(rows), || lists(columns));
        let share = |lists: &Lists, side: &Steps| {
            lists.peaks.len() as f64 / side.lenses().map(<[_]>::len).sum::<usize>() as f64
        };
        let mean_share = share(&of_rows, rows).midpoint(share(&of_columns, columns));
        (mean_share <= MOST_PEAKS).then_some(Self {
            rows,
            columns,
            of_rows,
            of_columns,
        })
    }

    /// Writes the bounds of up to a tile of rows. `first_row` starts a tile.
    pub fn fill(&self, arch: Arch, first_row: usize, out: &mut [i16]) {
        arch.dispatch(PeakValues {
            peaks: self,
            first_row,
            out,
        });
    }
}

/// The arguments of [`Peaks::fill`], on their way to the vector instructions.
struct PeakValues<'a> {
    peaks: &'a Peaks<'a>,
    first_row: usize,
    out: &'a mut [i16],
}

impl WithSimd for PeakValues<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self {
            peaks,
            first_row,
            out,
        } = self;
        let width = peaks.columns.tiles().len() * TILE;
        let row_tile = peaks.rows.tiles().nth(first_row / TILE).unwrap_or_default();
        // One pass for each side, so that the tile in use stays in the nearest cache.
        for first_column in (0..width).step_by(TILE) {
            let mut by_column = [[0; TILE]; TILE];
            for (column, lanes) in (first_column..).zip(&mut by_column) {
                *lanes = peaks.of_columns.largest(simd, column, row_tile);
            }
            for (lanes, out) in transposed(&by_column).iter().zip(out.chunks_mut(width)) {
                out[first_column..][..TILE].copy_from_slice(lanes);
            }
        }
        for (place, column_tile) in peaks.columns.tiles().enumerate() {
            for (row, out) in (first_row..).zip(out.chunks_mut(width)) {
                let own = peaks.of_rows.largest(simd, row, column_tile);
                for (out, own) in out[place * TILE..][..TILE].iter_mut().zip(own) {
                    *out = own.max(*out);
                }
            }
        }
    }
}

/// Shuffling the halves into each other, once for each bit of a place, turns a square over. Unlike
/// moving value by value, that vectorises.
#[inline(always)]
fn transposed(square: &[Lanes; TILE]) -> [Lanes; TILE] {
    let mut square = *square;
    for _ in 0..TILE.ilog2() {
        let before = square;
        let (first, second) = before.as_flattened().split_at(TILE * TILE / 2);
        let pairs = square.as_flattened_mut().as_chunks_mut::<2>().0;
        for ((pair, first), second) in pairs.iter_mut().zip(first).zip(second) {
            *pair = [*first, *second];
        }
    }
    square
}
