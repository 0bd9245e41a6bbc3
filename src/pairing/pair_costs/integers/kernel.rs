//! Scores in steps, from all values of both lenses.

use pulp::{Simd, WithSimd};

use super::steps::{Steps, splat, twice};
use crate::simd::TILE;

/// Writes the scores of consecutive rows against all columns.
pub struct AllValues<'a> {
    pub rows: &'a Steps,
    pub columns: &'a Steps,
    pub first_row: usize,
    pub out: &'a mut [i16],
}

impl WithSimd for AllValues<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        /// So many rows share each load of the columns.
        const ROWS: usize = 4;
        let Self { rows, columns, .. } = self;
        let width = columns.tiles().len() * TILE;
        let components = rows.components;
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
        let mut high = [zero; ROWS];
        let mut low = [zero; ROWS];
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
