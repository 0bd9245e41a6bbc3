//! Vectors as whole numbers of one small *step*.

use pulp::Simd;

use crate::simd::{TILE, stride};

/// The lenses of one side, in steps.
pub struct Steps {
    pub components: usize,
    /// By lens, then component.
    pub values: Vec<i16>,
    /// By tile, then component, then lens.
    tiles: Vec<[i16; TILE]>,
}

impl Steps {
    /// `scale` is the number of steps to a unit.
    pub fn new(vectors: &[f64], components: usize, scale: f64) -> Self {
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

/// Spreads a value over a vector, given it twice: that is a plain load, and spreading 16 bits is
/// not.
#[inline(always)]
pub fn splat<S: Simd>(simd: S, twice: u32) -> S::i16s {
    pulp::bytemuck::try_cast(simd.splat_u32s(twice)).unwrap_or(simd.splat_i16s(twice as i16))
}

/// The value in both halves.
pub fn twice(value: i16) -> u32 {
    u32::from(value as u16) * 0x1_0001
}
