//! A problem as the solvers see it: one vector per lens and turn, whose sum over a set is the set's deviation.

use rayon::prelude::*;

use super::Options;
use super::rules::{self, Place, Use};
use crate::assignment::Demand;
use crate::error::{Result, invalid};
use crate::model::{LensRef, Objective, Pick, Problem, SPEC_LIMIT, Set, Tally, limits};

/// The lenses that one position may use.
#[derive(Clone)]
pub struct Side {
    /// Each lens's number in its supply.
    pub lenses: Vec<usize>,
    pub required: Vec<bool>,
    pub steps: usize,
    /// By lens, then turn, then component; in units of the tighter limit.
    pub vectors: Vec<f64>,
}

impl Side {
    pub fn len(&self) -> usize {
        self.lenses.len()
    }
}

#[derive(Clone)]
pub struct Instance<'a> {
    pub problem: &'a Problem,
    pub sides: Vec<Side>,
    pub components: usize,
    /// What a sum above and below zero is multiplied by to give the deviation: 1, or less on a looser side.
    pub up: Vec<f64>,
    pub down: Vec<f64>,
    pub skewed: bool,
    pub group_of: Vec<usize>,
    /// The sets to build, and the tally of those that are pinned.
    pub count: usize,
    pub base: Tally,
    pub forbidden: Vec<[Place; 2]>,
    pinned: Vec<Set>,
    /// How far a score from the vectors may be from the problem's own.
    pub uncertainty: f64,
}

impl<'a> Instance<'a> {
    pub fn new(problem: &'a Problem, options: &Options) -> Result<Self> {
        let resolved = rules::resolve(problem, options)?;
        let limits = &problem.system.limits;
        let mut sides: Vec<_> = resolved
            .uses
            .iter()
            .enumerate()
            .map(|(position, uses)| side(problem, position, uses))
            .collect();
        scale(problem, &mut sides)?;
        let local = |(position, lens): Place| {
            Some((position, sides[position].lenses.binary_search(&lens).ok()?))
        };
        Ok(Self {
            problem,
            components: limits.len(),
            up: limits
                .iter()
                .map(|limit| limit.scale() / limit.above)
                .collect(),
            down: limits
                .iter()
                .map(|limit| limit.scale() / limit.below)
                .collect(),
            skewed: limits.iter().any(|limit| limit.above != limit.below),
            group_of: limits.iter().map(|limit| limit.group).collect(),
            count: resolved.count,
            base: problem.tally(&resolved.pinned),
            forbidden: resolved
                .forbidden
                .iter()
                .filter_map(|[a, b]| Some([local(*a)?, local(*b)?]))
                .collect(),
            pinned: resolved.pinned,
            uncertainty: problem.uncertainty(),
            sides,
        })
    }

    /// The same limits and pinned sets, with other lenses. Its sets need not be sets of the problem,
    /// so it goes by its vectors alone.
    pub fn with_sides(&self, sides: Vec<Side>, count: usize, forbidden: Vec<[Place; 2]>) -> Self {
        Self {
            sides,
            count,
            forbidden,
            up: self.up.clone(),
            down: self.down.clone(),
            group_of: self.group_of.clone(),
            base: self.base.clone(),
            pinned: Vec::new(),
            uncertainty: 0.0,
            ..*self
        }
    }

    #[inline]
    pub fn vector(&self, position: usize, pick: Pick) -> &[f64] {
        let side = &self.sides[position];
        &side.vectors[(pick.lens * side.steps + pick.turn) * self.components..][..self.components]
    }

    #[inline]
    pub fn deviation(&self, component: usize, sum: f64) -> f64 {
        sum * if sum < 0.0 {
            self.down[component]
        } else {
            self.up[component]
        }
    }

    pub fn sum(&self, picks: impl Iterator<Item = (usize, Pick)>) -> Vec<f64> {
        let mut sum = vec![0.0; self.components];
        for (position, pick) in picks {
            sum.iter_mut()
                .zip(self.vector(position, pick))
                .for_each(|(sum, value)| *sum += value);
        }
        sum
    }

    pub fn deviations(&self, set: &[Pick]) -> Vec<f64> {
        let mut deviations = self.sum(set.iter().copied().enumerate());
        for (component, sum) in deviations.iter_mut().enumerate() {
            *sum = self.deviation(component, *sum);
        }
        self.settle(set, &mut deviations);
        deviations
    }

    /// Whether the vectors cannot tell on which side of the limit a set with this score lies.
    #[inline(always)]
    pub fn is_borderline(&self, score: f64) -> bool {
        (score - SPEC_LIMIT).abs() < self.uncertainty
    }

    /// Leaves a borderline set to the problem's own scoring, so that solver and report agree on it.
    #[inline]
    pub fn settle(&self, set: &[Pick], deviations: &mut [f64]) {
        if deviations
            .iter()
            .any(|deviation| self.is_borderline(deviation.abs()))
        {
            deviations.copy_from_slice(&self.problem.score(&self.in_problem(set)).deviations);
        }
    }

    /// The set in the problem's lens numbers.
    pub fn in_problem(&self, set: &[Pick]) -> Set {
        let renumbered = |(pick, side): (&Pick, &Side)| Pick {
            lens: side.lenses[pick.lens],
            ..*pick
        };
        set.iter().zip(&self.sides).map(renumbered).collect()
    }

    pub fn score(&self, set: &[Pick]) -> f64 {
        self.deviations(set)
            .into_iter()
            .fold(0.0, |worst, deviation| worst.max(deviation.abs()))
    }

    /// The tally of `sets` together with the pinned ones.
    pub fn tally(&self, sets: &[Set]) -> Tally {
        let mut tally = self.base.clone();
        sets.iter()
            .for_each(|set| tally.add(self.group_of.iter().copied().zip(self.deviations(set))));
        tally
    }

    pub fn value(&self, objective: Objective, sets: &[Set]) -> f64 {
        self.tally(sets).figures(self.components).value(objective)
    }

    /// The root mean square of all deviations, if those of the sets to build have this total of squares.
    pub fn rms(&self, squares: f64) -> f64 {
        let total = squares + self.base.group_totals.iter().sum::<f64>();
        (total.max(0.0) / ((self.count + self.base.sets) * self.components) as f64).sqrt()
    }

    pub fn is_clocked(&self) -> bool {
        self.sides.iter().any(|side| side.steps > 1)
    }

    pub fn uses_all(&self, position: usize) -> bool {
        self.sides[position].len() == self.count
    }

    pub fn required(&self) -> impl Iterator<Item = Place> {
        let sides = self.sides.iter().enumerate();
        sides.flat_map(|(position, side)| {
            (0..side.len())
                .filter(|lens| side.required[*lens])
                .map(move |lens| (position, lens))
        })
    }

    pub fn has_required(&self) -> bool {
        self.sides.iter().any(|side| side.required.contains(&true))
    }

    /// The forbidden pair that `set` holds, if any.
    pub fn clash(&self, set: &[Pick]) -> Option<&[Place; 2]> {
        self.forbidden.iter().find(|pair| {
            pair.iter()
                .all(|(position, lens)| set[*position].lens == *lens)
        })
    }

    /// Whether `sets` hold every required lens and no forbidden pair.
    pub fn keeps_rules(&self, sets: &[Set]) -> bool {
        let all_required = |(position, side): (usize, &Side)| {
            sets.iter()
                .filter(|set| side.required[set[position].lens])
                .count()
                == side.required.iter().filter(|r| **r).count()
        };
        self.sides.iter().enumerate().all(all_required)
            && sets.iter().all(|set| self.clash(set).is_none())
    }

    pub fn demand(&self, rows: usize, columns: usize, count: usize) -> Demand {
        Demand::new(
            count,
            self.sides[rows].required.clone(),
            self.sides[columns].required.clone(),
        )
    }

    pub fn name(&self, (position, lens): Place) -> LensRef {
        self.problem
            .name(position, self.sides[position].lenses[lens])
    }

    /// The pinned sets and `sets`, in the problem's lens numbers and the order of the first position.
    pub fn whole_list(&self, sets: &[Set]) -> Vec<Set> {
        let mut list: Vec<Set> = sets
            .iter()
            .map(|set| self.in_problem(set))
            .chain(self.pinned.iter().cloned())
            .collect();
        list.sort();
        list
    }

    /// The reverse of [`Self::whole_list`].
    pub fn own_sets(&self, list: &[Set]) -> Vec<Set> {
        let local = |(pick, side): (&Pick, &Side)| {
            Some(Pick {
                lens: side.lenses.binary_search(&pick.lens).ok()?,
                ..*pick
            })
        };
        list.iter()
            .filter_map(|set| set.iter().zip(&self.sides).map(local).collect())
            .collect()
    }

    /// When every lens is used, the mean deviation adds the same to every sum of squares. This moves it into the
    /// base, which leaves costs that tell the pairs apart.
    pub fn centred(&self) -> Option<Self> {
        if self.skewed
            || self.is_clocked()
            || !(0..self.sides.len()).all(|position| self.uses_all(position))
        {
            return None;
        }
        let (mut mean, mut size) = (vec![0.0; self.components], vec![0.0_f64; self.components]);
        for vector in self
            .sides
            .iter()
            .flat_map(|side| side.vectors.chunks(self.components))
        {
            for ((mean, size), value) in mean.iter_mut().zip(&mut size).zip(vector) {
                (*mean, *size) = (*mean + value / self.count as f64, size.max(value.abs()));
            }
        }
        let mut centred = None;
        for (component, mean) in mean
            .into_iter()
            .enumerate()
            .filter(|(component, mean)| mean.abs() > 0.05 * size[*component])
        {
            let centred = centred.get_or_insert_with(|| self.clone());
            centred.sides[0]
                .vectors
                .iter_mut()
                .skip(component)
                .step_by(self.components)
                .for_each(|value| *value -= mean);
            centred.base.group_totals[self.group_of[component]] += self.count as f64 * mean * mean;
        }
        centred
    }
}

/// The errors of a position's usable lenses, not yet scaled.
fn side(problem: &Problem, position: usize, uses: &[Use]) -> Side {
    let lenses: Vec<_> = (0..uses.len())
        .filter(|lens| matches!(uses[*lens], Use::Free | Use::Required))
        .collect();
    let (steps, components) = (problem.system.steps(position), problem.system.limits.len());
    let mut vectors = vec![0.0; lenses.len() * steps * components];
    vectors
        .par_chunks_mut(components)
        .enumerate()
        .with_min_len(256)
        .for_each(|(index, error)| {
            problem.system.add_error(
                position,
                &problem.lens(position, lenses[index / steps]).values,
                index % steps,
                error,
            );
        });
    Side {
        required: lenses
            .iter()
            .map(|lens| uses[*lens] == Use::Required)
            .collect(),
        lenses,
        steps,
        vectors,
    }
}

/// Subtracts the targets, applies the compensators and divides by the limits.
fn scale(problem: &Problem, sides: &mut [Side]) -> Result<()> {
    let limits = &problem.system.limits;
    // A large value that all lenses of a position share would drown their differences in `f32`. It moves to the first
    // position, where it usually cancels against the target.
    let mut shifts: Vec<_> = sides
        .iter()
        .map(|side| shared_offset(&side.vectors, limits.len()))
        .collect();
    shifts[0] = (0..limits.len())
        .map(|c| limits[c].target - shifts[1..].iter().map(|shift| shift[c]).sum::<f64>())
        .collect();
    let scales: Vec<_> = limits.iter().map(|limit| limit.scale()).collect();
    for (position, (side, shift)) in sides.iter_mut().zip(shifts).enumerate() {
        let too_large = side
            .vectors
            .par_chunks_mut(limits.len())
            .with_min_len(256)
            .position_first(|vector| {
                vector
                    .iter_mut()
                    .zip(&shift)
                    .for_each(|(value, shift)| *value -= shift);
                problem.system.compensate(vector);
                vector
                    .iter_mut()
                    .zip(&scales)
                    .for_each(|(value, scale)| *value /= scale);
                !vector.iter().fold(true, |fits, value| {
                    fits & (value.abs() <= limits::MAGNITUDE)
                })
            });
        if let Some(index) = too_large {
            let lens = problem.name(position, side.lenses[index / side.steps]);
            invalid!(
                "the error of {lens} is more than 1e100 times its tolerance; check the values and the limits"
            );
        }
    }
    Ok(())
}

fn shared_offset(vectors: &[f64], components: usize) -> Vec<f64> {
    let Some(first) = vectors.get(..components) else {
        return vec![0.0; components];
    };
    let shared = |c: usize| {
        vectors
            .iter()
            .skip(c)
            .step_by(components)
            .all(|value| (value - first[c]).abs() <= first[c].abs() / 16.0)
    };
    (0..components)
        .map(|component| {
            if shared(component) {
                first[component]
            } else {
                0.0
            }
        })
        .collect()
}
