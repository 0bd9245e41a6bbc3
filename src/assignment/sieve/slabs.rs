//! Sets of columns, one bit each, whose terms lie under thresholds.
//!
//! Each term's range is cut into *bins*. A *slab* is the set of columns in one bin or a lower one.
//! So a few slabs, one per term, intersect in all columns that are under a threshold in every term,
//! and in few others. That tests hundreds of columns with each instruction.
//!
//! A slab is stored as *blocks* of neighbouring columns. Its *summary* tells which blocks hold any.

use pulp::Simd;
use rayon::prelude::*;

use crate::simd::ones;

pub const BLOCK_WORDS: usize = 8;
pub const BLOCK: usize = 64 * BLOCK_WORDS;

/// The blocks of one word of a summary.
pub const GROUP: usize = 64;

/// One bit for each column of a block.
#[derive(Clone, Copy, Default, PartialEq)]
#[repr(align(64))]
pub struct ColumnBits(pub [u64; BLOCK_WORDS]);

/// All terms together have about so many bins, and each has a number in this range.
const ALL_BINS: usize = 1024;
const BINS: std::ops::RangeInclusive<usize> = 32..=256;

/// A term's bins span its values in a sample of this size, but for the least and the greatest.
const SAMPLE: usize = 400;

/// The columns whose term is in one bin or a lower one.
#[derive(Clone, Copy)]
pub struct Slab<'a> {
    pub blocks: &'a [ColumnBits],
    pub summary: &'a [u64],
}

/// The slabs of one term.
#[derive(Clone, Default)]
pub struct Slabs {
    low: f32,
    bins_per_unit: f32,
    last_bin: usize,
    blocks_per_slab: usize,
    /// By bin. The last bin needs no slab, as that would hold every column.
    blocks: Vec<ColumnBits>,
    summaries: Vec<u64>,
}

impl Slabs {
    /// Makes the slabs of all terms anew, on all threads. `values` writes one term of every column.
    pub fn renew_all(all: &mut [Self], columns: usize, values: impl Fn(usize, &mut [f32]) + Sync) {
        let bins = (ALL_BINS / all.len()).clamp(*BINS.start(), *BINS.end());
        let renew = |scratch: &mut Vec<f32>, (term, slabs): (usize, &mut Self)| {
            values(term, scratch);
            slabs.renew(scratch, bins);
        };
        let terms = all.par_iter_mut().enumerate();
        terms.for_each_init(|| vec![0.0; columns], renew);
    }

    fn renew(&mut self, values: &[f32], bins: usize) {
        let sample = values.iter().step_by(values.len().div_ceil(SAMPLE));
        let mut sample: Vec<_> = sample.copied().filter(|value| value.is_finite()).collect();
        sample.sort_unstable_by(f32::total_cmp);
        let (low, high) = match sample[..] {
            [_, low, .., high, _] if high > low => (low, high),
            _ => (0.0, 1.0),
        };
        self.low = low;
        self.bins_per_unit = (bins as f32 / (high - low)).clamp(f32::MIN_POSITIVE, f32::MAX);
        self.last_bin = bins - 1;
        self.blocks_per_slab = values.len().div_ceil(BLOCK);

        let summary_words = self.blocks_per_slab.div_ceil(GROUP);
        self.blocks
            .resize(self.last_bin * self.blocks_per_slab, ColumnBits::default());
        self.summaries.clear();
        self.summaries.resize(self.last_bin * summary_words, 0);
        let mut by_bin = vec![ColumnBits::default(); bins];
        for (block, values) in values.chunks(BLOCK).enumerate() {
            by_bin.fill(ColumnBits::default());
            for (column, value) in values.iter().enumerate() {
                by_bin[self.bin(*value)].0[column / 64] |= 1 << (column % 64);
            }
            let mut so_far = ColumnBits::default();
            for (bin, own) in by_bin[..self.last_bin].iter().enumerate() {
                so_far.0 = std::array::from_fn(|word| so_far.0[word] | own.0[word]);
                self.blocks[bin * self.blocks_per_slab + block] = so_far;
                let holds_any = u64::from(!so_far.is_empty());
                self.summaries[bin * summary_words + block / GROUP] |= holds_any << (block % GROUP);
            }
        }
    }

    /// Never falls as the value rises, which is all that the slabs' truth rests on.
    #[inline(always)]
    fn bin(&self, value: f32) -> usize {
        (((value - self.low) * self.bins_per_unit) as u32 as usize).min(self.last_bin)
    }

    /// A slab with every column whose term is at most `threshold`; `None` if that takes all
    /// columns.
    #[inline(always)]
    pub fn up_to(&self, threshold: f32) -> Option<Slab<'_>> {
        let bin = self.bin(threshold);
        let summary_words = self.blocks_per_slab.div_ceil(GROUP);
        (bin < self.last_bin).then(|| Slab {
            blocks: &self.blocks[bin * self.blocks_per_slab..][..self.blocks_per_slab],
            summary: &self.summaries[bin * summary_words..][..summary_words],
        })
    }
}

impl ColumnBits {
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }
}

/// The columns that some slabs share.
#[derive(Default)]
pub struct Intersection {
    pub columns: Vec<u32>,
    /// The blocks that still hold columns, and their numbers.
    blocks: Vec<ColumnBits>,
    numbers: Vec<usize>,
}

impl Intersection {
    /// Finds the `open` columns of one group of blocks that are in all `slabs`.
    #[inline(always)]
    pub fn of<S: Simd>(&mut self, simd: S, open: &[ColumnBits], slabs: &[Slab], group: usize) {
        /// Empty blocks are dropped after so many slabs.
        const SLABS_PER_PASS: usize = 4;
        // The last group may have fewer blocks than its word has bits.
        let real = u64::MAX >> (GROUP * (group + 1)).saturating_sub(open.len());
        let in_all = slabs
            .iter()
            .fold(real, |blocks, slab| blocks & slab.summary[group]);
        self.numbers.clear();
        self.numbers
            .extend(ones(in_all).map(|bit| GROUP * group + bit));
        self.blocks.clear();
        self.blocks
            .extend(self.numbers.iter().map(|number| open[*number]));

        // Waiting for memory takes most of the time. Without branches, many fetches overlap.
        for some in slabs.chunks(SLABS_PER_PASS) {
            let some: [_; SLABS_PER_PASS] =
                std::array::from_fn(|at| some[at.min(some.len() - 1)].blocks);
            let mut kept = 0;
            for at in 0..self.numbers.len() {
                let number = self.numbers[at];
                let mut block = self.blocks[at];
                for slab in some {
                    let others = S::as_simd_u64s(&slab[number].0).0;
                    for (own, other) in S::as_mut_simd_u64s(&mut block.0).0.iter_mut().zip(others) {
                        *own = simd.and_u64s(*own, *other);
                    }
                }
                self.numbers[kept] = number;
                self.blocks[kept] = block;
                kept += usize::from(!block.is_empty());
            }
            self.numbers.truncate(kept);
        }

        self.columns.clear();
        for (number, block) in self.numbers.iter().zip(&self.blocks) {
            let is_used = block.0.iter().rev().map(|word| u64::from(*word != 0));
            let used_words = is_used.fold(0, |words, is_used| words << 1 | is_used);
            for word in ones(used_words) {
                let first = number * BLOCK + 64 * word;
                self.columns
                    .extend(ones(block.0[word]).map(|bit| (first + bit) as u32));
            }
        }
    }
}
