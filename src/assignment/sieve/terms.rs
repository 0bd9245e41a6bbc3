//! One side's terms: a few numbers for each row, or for each column.

use super::slabs::Slabs;
use crate::assignment::rounding::round_down;

/// Terms are padded to a multiple of this many, so that their loops vectorise.
pub const LANES: usize = 8;

/// The terms of all rows, or of all columns, each rounded down by more than a sum can round up.
pub struct RoundedTerms {
    /// How many terms each member has.
    pub(super) count: usize,
    members: usize,
    /// By member, then term.
    values: Vec<[f32; LANES]>,
    /// By term, then member.
    by_term: Vec<f32>,
    /// For each term, without prices.
    pub(super) slabs: Vec<Slabs>,
}

impl RoundedTerms {
    /// `term` gives a member's term, which must be less than 1e30 in size.
    pub fn new(members: usize, count: usize, term: impl Fn(usize, usize) -> f64) -> Self {
        let chunks = count.div_ceil(LANES);
        let mut values = vec![[f32::NEG_INFINITY; LANES]; members * chunks];
        let mut by_term = vec![0.0; members * count];
        for (member, values) in values.chunks_mut(chunks).enumerate() {
            for (at, value) in values.as_flattened_mut()[..count].iter_mut().enumerate() {
                let exact = term(member, at);
                *value = round_down(exact - exact.abs() * f64::from(f32::EPSILON));
                by_term[at * members + member] = *value;
            }
        }
        let mut slabs = vec![Slabs::default(); count];
        Slabs::renew_all(&mut slabs, members, |at, out| {
            out.copy_from_slice(&by_term[at * members..][..members]);
        });
        Self {
            count,
            members,
            values,
            by_term,
            slabs,
        }
    }

    #[inline(always)]
    pub(super) fn of(&self, member: usize) -> &[[f32; LANES]] {
        let chunks = self.count.div_ceil(LANES);
        &self.values[member * chunks..][..chunks]
    }

    /// Makes `slabs` those of the terms plus `prices`.
    pub(super) fn price(&self, prices: &[f32], slabs: &mut Vec<Slabs>) {
        slabs.resize_with(self.count, Slabs::default);
        Slabs::renew_all(slabs, self.members, |at, out| {
            let terms = &self.by_term[at * self.members..];
            for ((out, term), price) in out.iter_mut().zip(terms).zip(prices) {
                *out = term + price;
            }
        });
    }
}
