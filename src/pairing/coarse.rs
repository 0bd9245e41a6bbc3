//! Largest deviations in 16-bit integers, which fit twice as many to a vector as `f32`. For many components.

use pulp::{Arch, Simd, WithSimd};

use super::pair_costs::larger;
use super::peaks::Peaks;
use crate::assignment::vectorised;
use crate::assignment::{TILE, fill_rows, stride};
use crate::control::Meter;

/// The largest size of a value, such that a sum of two still fits.
const FULL_SCALE: f64 = 16_000.0;
/// What a lower bound leaves unused of its margin.
const SPARE_STEPS: f64 = 0.005;
/// So many sums take a few milliseconds.
const STEPS_PER_CHECK: usize = 1 << 28;
/// 100 MB.
const MOST_KEPT: usize = 50_000_000;

/// The lenses of one side, in steps.
pub struct Steps {
    components: usize,
    /// By lens, then component.
    values: Vec<i16>,
    /// By tile, then component, then lens.
    tiles: Vec<[i16; TILE]>,
}

impl Steps {
    fn new(vectors: &[f64], components: usize, scale: f64) -> Self {
        // Adding this leaves the nearest whole number in the low bits, which vectorises.
        const ROUNDER: f64 = (3_u64 << 51) as f64;
        let values: Vec<_> = vectors
            .iter()
            .map(|value| (value * scale + ROUNDER).to_bits() as i16)
            .collect();
        let mut tiles = vec![[0; TILE]; stride(values.len() / components) / TILE * components];
        for (tile, lenses) in tiles
            .chunks_mut(components)
            .zip(values.chunks(TILE * components))
        {
            for (lane, lens) in (0..TILE).zip(lenses.chunks(components)) {
                for (lanes, value) in tile.iter_mut().zip(lens) {
                    lanes[lane] = *value;
                }
            }
        }
        Self {
            components,
            values,
            tiles,
        }
    }

    pub fn lenses(&self) -> std::slice::Chunks<'_, i16> {
        self.values.chunks(self.components)
    }

    #[inline(always)]
    pub fn tiles(&self) -> std::slice::Chunks<'_, [i16; TILE]> {
        self.tiles.chunks(self.components)
    }
}

pub struct Coarse {
    /// The size of one step.
    step: f32,
    rows: Steps,
    columns: Steps,
    /// Every pair's score in steps, by row; or nothing.
    kept: Vec<i16>,
}

impl Coarse {
    /// `None` if a few outliers would leave too few steps for the other values, or if the scores'
    /// `uncertainty` is more than the bounds have to spare.
    pub fn new(rows: &[f64], columns: &[f64], components: usize, uncertainty: f64) -> Option<Self> {
        let (a, b) = rayon::join(|| extent(rows), || extent(columns));
        let largest = a.max(b);
        let mut sample: Vec<_> = rows.chunks(components).take(15).map(extent).collect();
        sample.sort_by(f64::total_cmp);
        if !(1e-15..1e15).contains(&largest) || largest > 8.0 * sample[sample.len() / 2] {
            return None;
        }
        let scale = FULL_SCALE / largest;
        if uncertainty * scale > SPARE_STEPS {
            return None;
        }
        let steps = |vectors| Steps::new(vectors, components, scale);
        let (rows, columns) = rayon::join(|| steps(rows), || steps(columns));
        Some(Self {
            step: (1.0 / scale) as f32,
            rows,
            columns,
            kept: Vec::new(),
        })
    }

    fn width(&self) -> usize {
        self.columns.tiles().len() * TILE
    }

    /// Each of the two values is off by at most half a step; the rest covers the rounding of `f32`.
    #[inline(always)]
    fn lower_bound(&self, steps: i16) -> f32 {
        (f32::from(steps) - 1.02) * self.step
    }

    /// Computes all bounds once, if there is room and time. In steps they take half the memory of `f32`.
    pub fn keep_all(&mut self, arch: Arch, meter: &mut Meter) {
        let (rows, width) = (self.rows.lenses().len(), self.width());
        if rows * width > MOST_KEPT {
            return;
        }
        let peaks = Peaks::new(&self.rows, &self.columns, self.typical_best(arch));
        let rows_per_check = (STEPS_PER_CHECK / self.columns.values.len())
            .max(1)
            .next_multiple_of(TILE);
        self.kept = fill_rows(
            rows,
            width,
            rows_per_check,
            meter,
            |first_row, out| match &peaks {
                Some(peaks) => peaks.fill(arch, first_row, out),
                None => arch.dispatch(Fill {
                    coarse: self,
                    first_row,
                    out,
                }),
            },
        );
    }

    /// What the first few rows score with their best columns.
    fn typical_best(&self, arch: Arch) -> i16 {
        const SAMPLE: usize = 8;
        let (width, columns) = (self.width(), self.columns.lenses().len());
        let mut scores = vec![0; SAMPLE.min(self.rows.lenses().len()) * width];
        arch.dispatch(Fill {
            coarse: self,
            first_row: 0,
            out: &mut scores,
        });
        let best = |row: &[i16]| row[..columns].iter().copied().min();
        let mut best: Vec<_> = scores.chunks(width).filter_map(best).collect();
        best.sort_unstable();
        best[best.len() / 2]
    }

    /// A lower bound on the pair's score, if it was kept.
    pub fn kept_bound(&self, row: usize, column: usize) -> Option<f32> {
        self.kept
            .get(row * self.width() + column)
            .map(|steps| self.lower_bound(*steps))
    }

    /// Writes lower bounds on the scores of consecutive rows.
    pub fn fill(&self, arch: Arch, first_row: usize, out: &mut [f32]) {
        let mut computed = Vec::new();
        let steps = if self.kept.is_empty() {
            computed.resize(out.len(), 0);
            arch.dispatch(Fill {
                coarse: self,
                first_row,
                out: &mut computed,
            });
            &computed
        } else {
            &self.kept[first_row * self.width()..]
        };
        vectorised(
            arch,
            #[inline(always)]
            || {
                out.iter_mut()
                    .zip(steps)
                    .for_each(|(out, steps)| *out = self.lower_bound(*steps))
            },
        );
    }
}

/// The largest size among the values.
fn extent(values: &[f64]) -> f64 {
    const CHAINS: usize = 8;
    let widen = |most: f64, value: &f64| larger(value.abs(), most);
    let (chunks, rest) = values.as_chunks::<CHAINS>();
    let mut chains = [0.0; CHAINS];
    for chunk in chunks {
        chains = std::array::from_fn(|lane| widen(chains[lane], &chunk[lane]));
    }
    chains.iter().chain(rest).fold(0.0, widen)
}

/// Spreads a value over a vector, given it twice: that is a plain load, and spreading 16 bits is not.
#[inline(always)]
pub fn splat<S: Simd>(simd: S, twice: u32) -> S::i16s {
    pulp::bytemuck::try_cast(simd.splat_u32s(twice)).unwrap_or(simd.splat_i16s(twice as i16))
}

pub fn twice(value: i16) -> u32 {
    u32::from(value as u16) * 0x1_0001
}

struct Fill<'a> {
    coarse: &'a Coarse,
    first_row: usize,
    out: &'a mut [i16],
}

impl WithSimd for Fill<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        /// So many rows share each load of the columns.
        const ROWS: usize = 4;
        let Coarse { rows, columns, .. } = self.coarse;
        let (width, components) = (self.coarse.width(), rows.components);
        let count = self.out.len() / width;
        let own = &rows.values[self.first_row * components..][..count * components];
        let own: Vec<_> = own.iter().copied().map(twice).collect();
        let in_blocks = count - count % ROWS;
        for (place, tile) in columns.tiles().enumerate() {
            let out = &mut self.out[place * TILE..];
            for row in (0..in_blocks).step_by(ROWS) {
                block::<S, ROWS>(
                    simd,
                    &own[row * components..],
                    tile,
                    &mut out[row * width..],
                    width,
                );
            }
            for row in in_blocks..count {
                block::<S, 1>(
                    simd,
                    &own[row * components..],
                    tile,
                    &mut out[row * width..],
                    width,
                );
            }
        }
    }
}

/// Scores the first `ROWS` of `rows` against one tile. The rows of `out` are `width` apart.
#[inline(always)]
fn block<S: Simd, const ROWS: usize>(
    simd: S,
    rows: &[u32],
    tile: &[[i16; TILE]],
    out: &mut [i16],
    width: usize,
) {
    let rows: [&[u32]; ROWS] = std::array::from_fn(|row| &rows[row * tile.len()..][..tile.len()]);
    let zero = simd.splat_i16s(0);
    for lane in 0..TILE / S::I16_LANES {
        let (mut high, mut low) = ([zero; ROWS], [zero; ROWS]);
        for (component, columns) in tile.iter().enumerate() {
            let values = S::as_simd_i16s(columns).0[lane];
            for row in 0..ROWS {
                let sum = simd.add_i16s(values, splat(simd, rows[row][component]));
                high[row] = simd.max_i16s(high[row], sum);
                low[row] = simd.min_i16s(low[row], sum);
            }
        }
        for row in 0..ROWS {
            let out = S::as_mut_simd_i16s(&mut out[row * width..][..TILE]).0;
            out[lane] = simd.max_i16s(high[row], simd.sub_i16s(zero, low[row]));
        }
    }
}
