//! Scores as a largest sum of *terms*, which some solvers can use more cleverly than bare costs.
//!
//! Each component has two terms: its deviation upwards, and downwards. This holds for lenses that
//! do not turn, in an instance that [is plain](Instance::is_plain).

use super::Instance;
use crate::assignment::{RoundedTerms, TwoTerms};
use crate::model::{Pick, SPEC_LIMIT};

/// With more components, more than two terms nearly always matter.
const MOST_COMPONENTS_FOR_TWO: usize = 8;

impl Instance<'_> {
    fn term(&self, position: usize, lens: usize, term: usize) -> f64 {
        let component = term / 2;
        let is_down = term % 2 == 1;
        let factor = if is_down {
            -self.down[component]
        } else {
            self.up[component]
        };
        factor * self.vector(position, Pick::unturned(lens))[component]
    }

    /// The terms of the rows' position and of the columns', which give lower bounds on scores.
    pub fn sieve_terms(&self, [rows, columns]: [usize; 2]) -> [RoundedTerms; 2] {
        let lowered = |position: usize, margin: f64| {
            let term = |lens, term| self.term(position, lens, term) - margin;
            RoundedTerms::new(self.sides[position].len(), 2 * self.width, term)
        };
        rayon::join(|| lowered(rows, self.uncertainty), || lowered(columns, 0.0)).into()
    }

    /// The two terms that decide every score, if there are no more. They allow every pair whose
    /// score is at most `ceiling`, and where rounding leaves a doubt a few more.
    pub fn two_terms(&self, [rows, columns]: [usize; 2], ceiling: f64) -> Option<TwoTerms> {
        if !self.is_plain() || self.is_clocked() || self.width > MOST_COMPONENTS_FOR_TWO {
            return None;
        }
        let lenses = |position: usize| 0..self.sides[position].len();
        let extreme = |term: usize, pick: fn(f64, f64) -> f64| {
            let of_side = |position| {
                let terms = lenses(position).map(|lens| self.term(position, lens, term));
                terms.reduce(pick).unwrap_or(0.0)
            };
            of_side(rows) + of_side(columns)
        };
        let all = 0..2 * self.width;
        let least_score = all
            .clone()
            .map(|term| extreme(term, f64::min))
            .fold(0.0, f64::max);
        let deciding: Vec<_> = all
            .filter(|term| extreme(*term, f64::max) >= least_score)
            .collect();
        let two = match deciding[..] {
            [only] => [only; 2],
            [first, second] => [first, second],
            _ => return None,
        };
        let of_side = |position| {
            let of_lens = |lens| two.map(|term| self.term(position, lens, term));
            lenses(position).map(of_lens).collect()
        };
        let is_in_doubt = self.is_skewed || (ceiling - SPEC_LIMIT).abs() <= 2.0 * self.uncertainty;
        Some(TwoTerms {
            rows: of_side(rows),
            columns: of_side(columns),
            ceiling: ceiling + if is_in_doubt { self.uncertainty } else { 0.0 },
        })
    }
}
