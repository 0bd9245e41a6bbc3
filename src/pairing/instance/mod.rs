//! A problem as the solvers see it: one *vector* for each lens and turn, whose sum over a set gives
//! the set's deviations. Targets, limits and least-squares compensators are worked into the
//! vectors. A *row* here is one entry of a vector, and has nothing to do with an assignment's rows.
//!
//! An instance holds only the lenses that the rules leave to the solver, and numbers them anew. Its
//! sets go back into the problem's numbers through [`Instance::in_problem`].
//!
//! A *stand-in* is an instance made for a part of the solving, such as one with fewer angles. Its
//! sets are not the problem's, so it cannot ask the problem about a set that is on its limit.

mod adjusting;
mod arranging;
mod building;
mod judging;
mod linear;
pub mod listing;
mod stand_ins;
mod terms;
mod vectors;

use std::collections::HashMap;
use std::sync::Arc;

pub use judging::Rank;
pub use vectors::Side;

use super::rules::holds_both;
use crate::assignment::Demand;
use crate::control::{Alarm, Clock};
use crate::model::{Gauge, LensAt, LensRef, Pick, Problem, Set, Tally};
use adjusting::{Adjusting, SettingRow};

/// The lenses of a run as vectors, with its rules.
#[derive(Clone)]
pub struct Instance<'a> {
    pub problem: &'a Problem,
    /// One for each position.
    pub sides: Vec<Side>,
    /// The length of a vector: the components, then any rows of [`Adjusting`].
    pub width: usize,
    /// What a sum above and below zero is multiplied by to give the deviation: 1, or less on a
    /// looser side.
    pub up: Vec<f64>,
    pub down: Vec<f64>,
    /// Whether any of those factors is not 1.
    pub is_skewed: bool,
    /// Each row's group under parametric.
    pub group_of: Vec<usize>,
    /// From a summed vector to the score, once the compensators are set.
    pub gauge: Gauge,
    pub adjusting: Option<Adjusting<'a>>,
    /// No list has a use for a set of higher score, so a bound on its score will do.
    pub ceiling: f64,
    /// How many sets the solver is to build.
    pub set_count: usize,
    /// What every list starts from: the tally of the pinned sets.
    pub base: Tally,
    pub forbidden: Vec<[LensAt; 2]>,
    pinned: Vec<Set>,
    /// How far a score from the vectors may be from the problem's own.
    pub uncertainty: f64,
    /// Whether its sets are not the problem's, so that it goes by its vectors alone.
    pub is_stand_in: bool,
    /// Whether there was no time to make the vectors of turned lenses, so that it proves nothing.
    pub lacks_angles: bool,
    /// For whatever takes long about one pair.
    pub alarm: Arc<Alarm>,
}

/// An instance's `up` and `down`, as the vector kernels take them where it `is_skewed`.
#[derive(Clone, Copy, Default)]
pub struct Skew<'a> {
    pub up: &'a [f32],
    pub down: &'a [f32],
}

impl<'a> Instance<'a> {
    #[inline]
    pub fn vector(&self, position: usize, pick: Pick) -> &[f64] {
        let side = &self.sides[position];
        &side.vectors[(pick.lens * side.steps + pick.turn) * self.width..][..self.width]
    }

    /// The summed vector of a set.
    pub fn sum(&self, set: &[Pick]) -> Vec<f64> {
        self.sum_of(set.iter().copied().enumerate())
    }

    /// The summed vector of a set without its lens in one position.
    pub fn sum_without(&self, set: &[Pick], open: usize) -> Vec<f64> {
        let picks = set.iter().copied().enumerate();
        self.sum_of(picks.filter(|(position, _)| *position != open))
    }

    fn sum_of(&self, picks: impl Iterator<Item = (usize, Pick)>) -> Vec<f64> {
        let mut sums = vec![0.0; self.width];
        for (position, pick) in picks {
            for (sum, value) in sums.iter_mut().zip(self.vector(position, pick)) {
                *sum += value;
            }
        }
        sums
    }

    /// How many rows of a vector are components.
    pub fn components(&self) -> usize {
        self.width - self.setting_rows().len()
    }

    /// The rows after the components.
    pub fn setting_rows(&self) -> &[SettingRow] {
        self.adjusting.as_ref().map_or(&[], |own| &own.rows)
    }

    /// Whether a set's score is simply the largest of its summed vector's deviations.
    pub fn is_plain(&self) -> bool {
        self.adjusting.is_none() && self.gauge.norms.is_empty()
    }

    /// Whether setting the compensators takes a search of its own.
    pub fn seeks_least_score(&self) -> bool {
        self.adjusting
            .as_ref()
            .is_some_and(|adjusting| !adjusting.has_overruns())
    }

    /// The set in the problem's lens numbers.
    pub fn in_problem(&self, set: &[Pick]) -> Set {
        let renumbered = |(pick, side): (&Pick, &Side)| Pick {
            lens: side.lenses[pick.lens],
            ..*pick
        };
        set.iter().zip(&self.sides).map(renumbered).collect()
    }

    /// Whether sums of the vectors, and their squares, can be bounded in `f32`.
    pub fn fits_f32(&self) -> bool {
        const LARGEST: f64 = 1e15;
        // Without an early end, the loop vectorises.
        let fits = |side: &Side| {
            let values = side.vectors.iter();
            values.fold(true, |fits, value| fits & (value.abs() < LARGEST))
        };
        self.uncertainty <= 1.0 && self.sides.iter().all(fits)
    }

    /// Whether any lens may be turned.
    pub fn is_clocked(&self) -> bool {
        self.sides.iter().any(|side| side.steps > 1)
    }

    /// Runs `work` on the instance. Where single pairs are slow, even winding up takes long, so
    /// there it is abandoned after that share of the time limit.
    pub fn attempt<T>(
        &self,
        share: f64,
        clock: &mut Clock,
        work: impl FnOnce(&mut Clock) -> T,
    ) -> Option<T> {
        if self.is_clocked() || self.adjusting.is_some() {
            clock.attempt(share, work)
        } else {
            Some(work(clock))
        }
    }

    /// Whether the position has no lens to spare.
    pub fn uses_all(&self, position: usize) -> bool {
        self.sides[position].len() == self.set_count
    }

    /// Whether no position has a lens to spare.
    pub fn uses_every_lens(&self) -> bool {
        (0..self.sides.len()).all(|position| self.uses_all(position))
    }

    pub fn required(&self) -> impl Iterator<Item = LensAt> {
        let sides = self.sides.iter().enumerate();
        let lenses = sides.flat_map(|(position, side)| {
            (0..side.len()).map(move |lens| LensAt { position, lens })
        });
        lenses.filter(|lens| self.is_required(*lens))
    }

    pub fn is_required(&self, at: LensAt) -> bool {
        self.sides[at.position].required[at.lens]
    }

    /// The lenses of all positions together.
    pub fn lens_count(&self) -> usize {
        self.sides.iter().map(Side::len).sum()
    }

    pub fn has_required(&self) -> bool {
        self.sides.iter().any(|side| side.required.contains(&true))
    }

    /// Whether `set` holds a forbidden pair.
    pub fn has_clash(&self, set: &[Pick]) -> bool {
        self.forbidden.iter().any(|pair| holds_both(set, pair))
    }

    /// Each forbidden pair that has a lens in this position: that lens's number, and the other
    /// lens.
    pub fn forbidden_for(&self, position: usize) -> impl Iterator<Item = (usize, LensAt)> {
        let both_ways = self.forbidden.iter().flat_map(|&[a, b]| [(a, b), (b, a)]);
        both_ways
            .filter(move |(own, _)| own.position == position)
            .map(|(own, other)| (own.lens, other))
    }

    /// Whether `sets` hold every required lens and no forbidden pair.
    pub fn keeps_rules(&self, sets: &[Set]) -> bool {
        let holds_all_required = |(position, side): (usize, &Side)| {
            let used = sets.iter().filter(|set| side.required[set[position].lens]);
            used.count() == side.required_count()
        };
        self.sides.iter().enumerate().all(holds_all_required)
            && !sets.iter().any(|set| self.has_clash(set))
    }

    /// So many pairs of the lenses of two positions, with those that are required.
    pub fn demand(&self, rows: usize, columns: usize, count: usize) -> Demand {
        Demand::new(
            count,
            self.sides[rows].required.clone(),
            self.sides[columns].required.clone(),
        )
    }

    pub fn name(&self, LensAt { position, lens }: LensAt) -> LensRef {
        self.problem
            .name(position, self.sides[position].lenses[lens])
    }

    /// The pinned sets and `sets`, in the problem's lens numbers and the order of the first
    /// position.
    pub fn whole_list(&self, sets: &[Set]) -> Vec<Set> {
        let mut list: Vec<_> = sets.iter().map(|set| self.in_problem(set)).collect();
        list.extend_from_slice(&self.pinned);
        list.sort();
        list
    }

    /// The reverse of [`Self::whole_list`].
    pub fn own_sets(&self, list: &[Set]) -> Vec<Set> {
        let numbers = |side: &Side| side.lenses.iter().copied().zip(0..).collect();
        let numbers: Vec<HashMap<usize, usize>> = self.sides.iter().map(numbers).collect();
        let local = |(pick, numbers): (&Pick, &HashMap<usize, usize>)| {
            let lens = *numbers.get(&pick.lens)?;
            Some(Pick { lens, ..*pick })
        };
        list.iter()
            .filter_map(|set| set.iter().zip(&numbers).map(local).collect())
            .collect()
    }
}
