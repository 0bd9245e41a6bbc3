//! Pair costs in `f32`, many columns at a time. The instruction set (AVX-512, AVX2, NEON or none)
//! is chosen at run time.

use pulp::{Arch, Simd, WithSimd};

use crate::pairing::instance::Skew;
use crate::simd::{TILE, stride};

/// How a pair's deviations become one number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fold {
    LargestSize,
    Largest,
    SumOfSquares,
}

/// The folds as numbers, because an enum cannot be a constant parameter.
const LARGEST_SIZE: u8 = Fold::LargestSize as u8;
const LARGEST: u8 = Fold::Largest as u8;
const SQUARES: u8 = Fold::SumOfSquares as u8;

/// The columns' vectors, laid out by tile, then component, then column.
pub struct Tiles {
    components: usize,
    values: Vec<f32>,
}

impl Tiles {
    /// `scales` multiplies each component.
    pub fn new(vectors: impl ExactSizeIterator<Item = impl AsRef<[f64]>>, scales: &[f64]) -> Self {
        let components = scales.len();
        let mut values = vec![0.0; stride(vectors.len()) * components];
        for (column, vector) in vectors.enumerate() {
            let tile = values[column / TILE * TILE * components..]
                .as_chunks_mut::<TILE>()
                .0;
            for ((lanes, value), scale) in tile.iter_mut().zip(vector.as_ref()).zip(scales) {
                lanes[column % TILE] = (value * scale) as f32;
            }
        }
        Self { components, values }
    }
}

/// The costs of some rows against all columns.
pub struct Kernel<'a> {
    pub fold: Fold,
    pub tiles: &'a Tiles,
    /// The rows' vectors, one after another.
    pub rows: &'a [f32],
    pub skew: Option<Skew<'a>>,
    /// Each cost is lowered by this share of its size, and by its row's margin, to cover rounding.
    pub shrink: f32,
    pub margins: &'a [f32],
    /// Whether to keep entries of `out` that are already lower.
    pub keep_lower: bool,
    pub out: &'a mut [f32],
}

impl Kernel<'_> {
    pub fn run(self, arch: Arch) {
        arch.dispatch(self);
    }

    /// The fold and the skew are constants, so that the inner loop has no branch.
    #[inline(always)]
    fn all_rows<S: Simd, const FOLD: u8, const SKEW: bool>(mut self, simd: S) {
        /// So many rows share each load of the columns.
        const ROWS: usize = 4;
        let count = self.margins.len();
        let tiles = self.out.len() / count / TILE;
        if count == 1 {
            for tile in 0..tiles {
                self.block::<S, FOLD, SKEW, 1>(simd, 0, tile, tiles * TILE);
            }
            return;
        }
        // One tile serves all rows while it is in the cache.
        let in_blocks = count - count % ROWS;
        for tile in 0..tiles {
            for row in (0..in_blocks).step_by(ROWS) {
                self.block::<S, FOLD, SKEW, ROWS>(simd, row, tile, tiles * TILE);
            }
            for row in in_blocks..count {
                self.block::<S, FOLD, SKEW, 1>(simd, row, tile, tiles * TILE);
            }
        }
    }

    /// `ROWS` rows from `first` on, against one tile. The rows of `out` are `width` apart.
    #[inline(always)]
    #[expect(
        clippy::needless_range_loop,
        reason = "constant ranges keep the accumulators in registers"
    )]
    fn block<S: Simd, const FOLD: u8, const SKEW: bool, const ROWS: usize>(
        &mut self,
        simd: S,
        first: usize,
        tile: usize,
        width: usize,
    ) {
        let components = self.tiles.components;
        let columns = &self.tiles.values.as_chunks::<TILE>().0[tile * components..][..components];
        let rows: [&[f32]; ROWS] =
            std::array::from_fn(|row| &self.rows[(first + row) * components..][..components]);
        let Skew { up, down } = self.skew.unwrap_or_default();
        for lane in (0..TILE / S::F32_LANES).step_by(2) {
            let start = simd.splat_f32s(if FOLD == LARGEST {
                f32::NEG_INFINITY
            } else {
                0.0
            });
            let mut folded = [[start; 2]; ROWS];
            for component in 0..components {
                let values = S::as_simd_f32s(&columns[component]).0;
                for row in 0..ROWS {
                    let own = simd.splat_f32s(rows[row][component]);
                    for half in 0..2 {
                        let mut sum = simd.add_f32s(own, values[lane + half]);
                        if SKEW {
                            let below = simd.less_than_f32s(sum, simd.splat_f32s(0.0));
                            let factor = simd.select_f32s(
                                below,
                                simd.splat_f32s(down[component]),
                                simd.splat_f32s(up[component]),
                            );
                            sum = simd.mul_f32s(sum, factor);
                        }
                        let so_far = folded[row][half];
                        folded[row][half] = match FOLD {
                            LARGEST_SIZE => simd.max_f32s(so_far, simd.abs_f32s(sum)),
                            LARGEST => simd.max_f32s(so_far, sum),
                            _ => simd.mul_add_e_f32s(sum, sum, so_far),
                        };
                    }
                }
            }
            for row in 0..ROWS {
                let margin = simd.splat_f32s(self.margins[first + row]);
                let out = S::as_mut_simd_f32s(
                    &mut self.out[(first + row) * width + tile * TILE..][..TILE],
                )
                .0;
                for half in 0..2 {
                    let cost = folded[row][half];
                    let shrink = simd.splat_f32s(self.shrink);
                    let rounding = simd.mul_add_e_f32s(simd.abs_f32s(cost), shrink, margin);
                    let bound = simd.sub_f32s(cost, rounding);
                    out[lane + half] = if self.keep_lower {
                        simd.min_f32s(out[lane + half], bound)
                    } else {
                        bound
                    };
                }
            }
        }
    }
}

impl WithSimd for Kernel<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        match (self.fold, self.skew.is_some()) {
            (Fold::LargestSize, false) => self.all_rows::<S, LARGEST_SIZE, false>(simd),
            (Fold::LargestSize, true) => self.all_rows::<S, LARGEST_SIZE, true>(simd),
            (Fold::Largest, false) => self.all_rows::<S, LARGEST, false>(simd),
            (Fold::Largest, true) => self.all_rows::<S, LARGEST, true>(simd),
            (Fold::SumOfSquares, false) => self.all_rows::<S, SQUARES, false>(simd),
            (Fold::SumOfSquares, true) => self.all_rows::<S, SQUARES, true>(simd),
        }
    }
}
