//! Largest deviations in 16-bit integers, which fit twice as many to a vector as `f32`. For many components.

use pulp::{Arch, Simd, WithSimd};

use crate::assignment::{TILE, fill_rows, stride};
use crate::control::Meter;

/// The largest size of a value, such that a sum of two still fits.
const FULL_SCALE: f64 = 16_000.0;
/// What a lower bound leaves unused of its margin.
const SPARE_STEPS: f64 = 0.005;
/// 100 MB.
const MOST_KEPT: usize = 50_000_000;

pub struct Coarse {
    components: usize,
    /// The size of one step.
    step: f32,
    /// Each value twice, because spreading 32 bits over a vector is a plain load and spreading 16 is not.
    rows: Vec<u32>,
    /// By tile, then component, then column.
    tiles: Vec<[i16; TILE]>,
    /// Every pair's score in steps, by row; or nothing.
    kept: Vec<i16>,
}

impl Coarse {
    /// `None` if a few outliers would leave too few steps for the other values, or if the scores'
    /// `uncertainty` is more than the bounds have to spare.
    pub fn new(rows: &[f64], columns: &[f64], components: usize, uncertainty: f64) -> Option<Self> {
        let extent = |values: &[f64]| {
            values.iter().fold(0.0, |most, value| {
                if value.abs() > most {
                    value.abs()
                } else {
                    most
                }
            })
        };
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
        // Shifted above zero, truncation rounds to nearest without a slow call.
        let steps = |value: &f64| ((value * scale + 16_384.5) as i32 - 16_384) as i16;
        let tiles = || {
            let mut tiles = vec![[0; TILE]; stride(columns.len() / components) / TILE * components];
            for (column, vector) in columns.chunks(components).enumerate() {
                tiles[column / TILE * components..]
                    .iter_mut()
                    .zip(vector)
                    .for_each(|(lanes, value)| lanes[column % TILE] = steps(value));
            }
            tiles
        };
        let (rows, tiles) = rayon::join(
            || {
                rows.iter()
                    .map(|value| u32::from(steps(value) as u16) * 0x1_0001)
                    .collect()
            },
            tiles,
        );
        Some(Self {
            components,
            step: (1.0 / scale) as f32,
            rows,
            tiles,
            kept: Vec::new(),
        })
    }

    fn width(&self) -> usize {
        self.tiles.len() / self.components * TILE
    }

    /// Each of the two values is off by at most half a step; the rest covers the rounding of `f32`.
    #[inline(always)]
    fn lower_bound(&self, steps: i16) -> f32 {
        (f32::from(steps) - 1.02) * self.step
    }

    /// Computes all scores once, if there is room and time. In steps they take half the memory of `f32`.
    pub fn keep_all(&mut self, arch: Arch, meter: &mut Meter) {
        let (rows, width) = (self.rows.len() / self.components, self.width());
        if rows * width <= MOST_KEPT {
            self.kept = fill_rows(rows, width, 256, meter, |first_row, out| {
                arch.dispatch(Fill {
                    coarse: self,
                    first_row,
                    out,
                })
            });
        }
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
        arch.dispatch(
            #[inline(always)]
            || {
                out.iter_mut()
                    .zip(steps)
                    .for_each(|(out, steps)| *out = self.lower_bound(*steps))
            },
        );
    }
}

struct Fill<'a> {
    coarse: &'a Coarse,
    first_row: usize,
    out: &'a mut [i16],
}

impl WithSimd for Fill<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let tiles = self.coarse.tiles.len() / self.coarse.components;
        let count = self.out.len() / (tiles * TILE);
        for tile in 0..tiles {
            for row in (0..count - count % 4).step_by(4) {
                self.block::<S, 4>(simd, row, tile, tiles * TILE);
            }
            for row in count - count % 4..count {
                self.block::<S, 1>(simd, row, tile, tiles * TILE);
            }
        }
    }
}

impl Fill<'_> {
    #[inline(always)]
    fn block<S: Simd, const ROWS: usize>(
        &mut self,
        simd: S,
        first: usize,
        tile: usize,
        width: usize,
    ) {
        let Coarse {
            components,
            rows,
            tiles,
            ..
        } = self.coarse;
        let rows: [&[u32]; ROWS] = std::array::from_fn(|row| {
            &rows[(self.first_row + first + row) * components..][..*components]
        });
        let mut largest = [[0_i16; TILE]; ROWS];
        for lane in 0..TILE / S::I16_LANES {
            let zero = simd.splat_i16s(0);
            let (mut high, mut low) = ([zero; ROWS], [zero; ROWS]);
            for (component, columns) in tiles[tile * components..][..*components].iter().enumerate()
            {
                let values = S::as_simd_i16s(columns).0[lane];
                for row in 0..ROWS {
                    let twice = rows[row][component];
                    let own = pulp::bytemuck::try_cast(simd.splat_u32s(twice))
                        .unwrap_or(simd.splat_i16s(twice as i16));
                    let sum = simd.add_i16s(values, own);
                    (high[row], low[row]) =
                        (simd.max_i16s(high[row], sum), simd.min_i16s(low[row], sum));
                }
            }
            for row in 0..ROWS {
                S::as_mut_simd_i16s(&mut largest[row]).0[lane] =
                    simd.max_i16s(high[row], simd.sub_i16s(zero, low[row]));
            }
        }
        for (row, largest) in largest.iter().enumerate() {
            self.out[(first + row) * width + tile * TILE..][..TILE].copy_from_slice(largest);
        }
    }
}
