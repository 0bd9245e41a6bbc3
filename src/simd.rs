//! Small pieces for code that runs on vector instructions, which `pulp` chooses at run time.

use pulp::{Arch, Simd};

/// Rows are padded to a multiple of this many entries, which holds two of the widest vectors.
pub const TILE: usize = 32;

/// The padded length of a row with so many columns.
pub fn stride(columns: usize) -> usize {
    columns.next_multiple_of(TILE)
}

/// `value` for the real columns and infinity for the padding.
pub fn padded(columns: usize, value: f32) -> Vec<f32> {
    let mut row = vec![value; columns];
    row.resize(stride(columns), f32::INFINITY);
    row
}

/// One bit per true lane, the first lane lowest. (`Simd::first_true_m32s` counts AVX-512 masks from
/// the wrong end.)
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

/// Unlike `max`, it has no rule for NaN, and so compiles to one instruction.
#[inline(always)]
pub fn larger<T: PartialOrd>(a: T, b: T) -> T {
    if a > b { a } else { b }
}

/// Every instruction set that this machine can run.
#[cfg(test)]
pub fn instruction_sets() -> Vec<Arch> {
    let sets = [Arch::Scalar, Arch::new()].into_iter();
    #[cfg(target_arch = "x86_64")]
    let sets = sets.chain(pulp::x86::V3::try_new().map(Arch::V3));
    sets.collect()
}
