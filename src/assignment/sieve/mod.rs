//! Finds a row's cheap columns without looking at the others, for costs that are a largest sum.
//!
//! Such a cost is the largest, over some *terms*, of the row's term plus the column's. It is under
//! a limit only if every term of the column is under a threshold, which [`Slabs`] answer. A price
//! adds to all terms of its column, so slabs of priced terms answer for cost plus price.

mod bias;
mod slabs;
mod terms;

use std::ops::Range;

use pulp::{Arch, Simd, WithSimd};

pub use bias::Bias;
pub use slabs::BLOCK;
pub use terms::RoundedTerms;

use crate::simd::larger;
use slabs::{GROUP, Intersection, Slab, Slabs};
use terms::LANES;

/// Lower bounds on costs: the largest sum of terms, and a surcharge if that is above `free`.
#[derive(Clone, Copy)]
pub struct Sieve<'a> {
    pub rows: &'a RoundedTerms,
    pub columns: &'a RoundedTerms,
    pub free: f32,
    pub surcharge: f32,
}

/// A column that has passed.
#[derive(Clone, Copy, Default)]
pub struct Hit {
    pub column: u32,
    pub bound: f32,
    /// The bound plus the bias.
    pub sum: f32,
}

/// The result of sifting one row, and the space for doing so.
#[derive(Default)]
pub struct Sifted {
    intersection: Intersection,
    pub hits: Vec<Hit>,
    /// How many columns have passed the slabs and not the cutoffs.
    pub in_vain: usize,
}

/// What a column must meet. Both are finite.
#[derive(Clone, Copy)]
pub struct Cutoffs {
    /// On its bound.
    pub ceiling: f32,
    /// On its bound plus bias.
    pub limit: f32,
}

/// Which pairs one pass over the slabs looks for. Each kind has thresholds of its own.
#[derive(Clone, Copy, PartialEq)]
enum PairKind {
    Free,
    Surcharged,
}

impl<'a> Sieve<'a> {
    pub fn new(rows: &'a RoundedTerms, columns: &'a RoundedTerms) -> Self {
        Self {
            rows,
            columns,
            free: f32::MAX,
            surcharge: 0.0,
        }
    }

    /// The sieve that finds a column's cheap rows.
    pub fn transposed(self) -> Self {
        Self {
            rows: self.columns,
            columns: self.rows,
            ..self
        }
    }

    #[inline(always)]
    fn largest_sum(&self, row: usize, column: usize) -> f32 {
        let mut largest = [f32::NEG_INFINITY; LANES];
        for (own, other) in self.rows.of(row).iter().zip(self.columns.of(column)) {
            largest = std::array::from_fn(|lane| larger(largest[lane], own[lane] + other[lane]));
        }
        let half: [f32; 4] = std::array::from_fn(|lane| larger(largest[lane], largest[lane + 4]));
        larger(larger(half[0], half[2]), larger(half[1], half[3]))
    }

    /// A lower bound on the pair's cost.
    #[inline(always)]
    pub fn bound(&self, row: usize, column: usize) -> f32 {
        let sum = self.largest_sum(row, column);
        sum + if sum > self.free { self.surcharge } else { 0.0 }
    }

    /// Makes the hits every column whose cost meets `cutoffs`, and a few whose bound alone does.
    /// Now and then `review` may thin them out and lower the limit, or end the search with `None`.
    pub fn sift(
        &self,
        row: usize,
        bias: &Bias,
        cutoffs: Cutoffs,
        scratch: &mut Sifted,
        review: impl FnMut(&mut Vec<Hit>, f32) -> Option<f32>,
    ) {
        scratch.hits.clear();
        Arch::new().dispatch(Sifting {
            sieve: self,
            row,
            bias,
            cutoffs,
            scratch,
            review,
        });
    }

    /// The slabs that hold all columns of one kind which meet `cutoffs`.
    #[inline(always)]
    fn choose_slabs<'s>(
        &self,
        row: usize,
        bias: &'s Bias,
        cutoffs: Cutoffs,
        kind: PairKind,
        slabs: &mut Vec<Slab<'s>>,
    ) where
        'a: 's,
    {
        let (limit, ceiling) = if kind == PairKind::Surcharged {
            let less = |most: f32| (most - self.surcharge).next_up();
            (less(cutoffs.limit), less(cutoffs.ceiling))
        } else {
            // A sum that is rounded down to `free` counts as free.
            (cutoffs.limit, cutoffs.ceiling.min(self.free.next_up()))
        };
        let own = self.rows.of(row).as_flattened();
        let up_to = |all: &'s [Slabs], most: f32| {
            let terms = all.iter().zip(own);
            terms.filter_map(move |(slabs, own)| slabs.up_to(most - own))
        };
        slabs.clear();
        slabs.extend(up_to(bias.slabs(), limit));
        let unpriced = (limit - bias.least()).next_up();
        if bias.slabs().is_empty() || ceiling < unpriced {
            slabs.extend(up_to(&self.columns.slabs, ceiling.min(unpriced)));
        }
    }
}

/// The arguments of [`Sieve::sift`], on their way to the vector instructions.
struct Sifting<'a, Review> {
    sieve: &'a Sieve<'a>,
    row: usize,
    bias: &'a Bias,
    cutoffs: Cutoffs,
    scratch: &'a mut Sifted,
    review: Review,
}

impl<Review: FnMut(&mut Vec<Hit>, f32) -> Option<f32>> WithSimd for Sifting<'_, Review> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        /// The hits are reviewed after so many columns.
        const COLUMNS_PER_REVIEW: usize = 64;
        let Self {
            sieve, row, bias, ..
        } = self;
        let mut slabs = Vec::with_capacity(2 * sieve.rows.count);
        let has_surcharged = sieve.free < self.cutoffs.ceiling;
        let kinds: &[PairKind] = if has_surcharged {
            &[PairKind::Free, PairKind::Surcharged]
        } else {
            &[PairKind::Free]
        };
        for &kind in kinds {
            let mut chosen_for = f32::NAN;
            for group in 0..bias.open_bits().len().div_ceil(GROUP) {
                if chosen_for != self.cutoffs.limit {
                    chosen_for = self.cutoffs.limit;
                    sieve.choose_slabs(row, bias, self.cutoffs, kind, &mut slabs);
                }
                self.scratch
                    .intersection
                    .of(simd, bias.open_bits(), &slabs, group);
                let passed = self.scratch.intersection.columns.len();
                for first in (0..passed).step_by(COLUMNS_PER_REVIEW) {
                    self.look_at(first..passed.min(first + COLUMNS_PER_REVIEW), kind);
                    match (self.review)(&mut self.scratch.hits, self.cutoffs.limit) {
                        Some(limit) => self.cutoffs.limit = limit,
                        None => return,
                    }
                }
            }
        }
    }
}

impl<Review> Sifting<'_, Review> {
    /// Goes through some of the columns that have passed the slabs. Those of this kind that meet
    /// the cutoffs become hits.
    #[inline(always)]
    fn look_at(&mut self, places: Range<usize>, kind: PairKind) {
        let Sifted {
            intersection,
            hits,
            in_vain,
        } = self.scratch;
        let is_surcharged = kind == PairKind::Surcharged;
        let surcharge = if is_surcharged {
            self.sieve.surcharge
        } else {
            0.0
        };
        let mut count = hits.len();
        hits.resize(count + places.len(), Hit::default());
        // Without branches, the processor fetches many columns' terms at once.
        for &column in &intersection.columns[places] {
            let largest = self.sieve.largest_sum(self.row, column as usize);
            let bound = largest + surcharge;
            let sum = bound + self.bias.get(column as usize);
            let is_of_this_kind = (largest > self.sieve.free) == is_surcharged;
            let passes = (bound <= self.cutoffs.ceiling) & (sum <= self.cutoffs.limit);
            hits[count] = Hit { column, bound, sum };
            count += usize::from(is_of_this_kind & passes);
        }
        *in_vain += hits.len() - count;
        hits.truncate(count);
    }
}
