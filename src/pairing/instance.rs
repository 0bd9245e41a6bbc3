//! A problem as the solvers see it: one vector per lens and turn, whose sum over a set gives the set's deviations.

use rayon::prelude::*;

use super::Options;
use super::adjusting::{Adjusting, SettingRow};
use super::rules::{self, Place, Use};
use crate::assignment::Demand;
use crate::error::{Result, invalid};
use crate::model::compensation::Wanted;
use crate::model::gauge::Single;
use crate::model::{
    Gauge, LensRef, Limit, Objective, Pick, Problem, SPEC_LIMIT, Set, Tally, limits,
};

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
    /// The length of a vector: the components, then any rows of [`Adjusting`].
    pub components: usize,
    /// What a sum above and below zero is multiplied by to give the deviation: 1, or less on a looser side.
    pub up: Vec<f64>,
    pub down: Vec<f64>,
    pub skewed: bool,
    pub group_of: Vec<usize>,
    pub gauge: Gauge,
    pub adjusting: Option<Adjusting<'a>>,
    /// No list has a use for a set of higher score, so a bound on its score will do.
    pub ceiling: f64,
    /// The sets to build, and the tally of those that are pinned.
    pub count: usize,
    pub base: Tally,
    pub forbidden: Vec<[Place; 2]>,
    pinned: Vec<Set>,
    /// How far a score from the vectors may be from the problem's own.
    pub uncertainty: f64,
    /// Whether its sets are not the problem's, so that it goes by its vectors alone.
    pub is_stand_in: bool,
}

/// How good a list is: by its value, then its sets in spec, then its total of scores.
#[derive(Clone, Copy)]
pub struct Rank {
    objective: Objective,
    pub value: f64,
    pub in_spec: usize,
    pub total_score: f64,
    pub worst: f64,
}

impl Rank {
    pub fn new(objective: Objective, value: f64, tally: &Tally) -> Self {
        Self {
            objective,
            value,
            in_spec: tally.in_spec,
            total_score: tally.total_score,
            worst: tally.worst,
        }
    }

    pub fn beats(&self, other: &Self) -> bool {
        let key = |rank: &Self| {
            let sign = if rank.objective == Objective::Yield {
                -1.0
            } else {
                1.0
            };
            (
                sign * rank.value,
                std::cmp::Reverse(rank.in_spec),
                rank.total_score,
            )
        };
        key(self) < key(other)
    }
}

impl<'a> Instance<'a> {
    pub fn new(problem: &'a Problem, options: &Options) -> Result<Self> {
        let resolved = rules::resolve(problem, options)?;
        let limits = &problem.system.limits;
        let adjusting = Adjusting::new(problem);
        let setting_rows = adjusting
            .as_ref()
            .map_or(&[][..], |adjusting| &adjusting.rows);
        let components = limits.len() + setting_rows.len();
        let side = |(position, uses): (usize, &Vec<Use>)| side(problem, position, uses, components);
        let mut sides: Vec<_> = resolved.uses.iter().enumerate().map(side).collect();
        scale(problem, setting_rows, &mut sides)?;
        let room = if options.objective.goes_by_score() {
            Limit::room
        } else {
            Limit::share_room
        };
        let factors = |limit: &Limit| {
            let (below, above) = room(limit);
            (limit.scale() / above, limit.scale() / below)
        };
        let (mut up, mut down): (Vec<_>, Vec<_>) = limits.iter().map(factors).unzip();
        let mut group_of: Vec<_> = limits.iter().map(|limit| limit.group).collect();
        let mut gauge = problem.system.gauge.clone();
        for (row, setting) in (limits.len()..).zip(setting_rows) {
            up.push(1.0);
            down.push(1.0);
            group_of.push(problem.group_of_overrun(setting.compensator));
            gauge.singles.push(Single {
                row,
                up: 1.0,
                down: 1.0,
            });
        }
        let local = |(position, lens): Place| {
            Some((position, sides[position].lenses.binary_search(&lens).ok()?))
        };
        Ok(Self {
            problem,
            components,
            skewed: up.iter().chain(&down).any(|factor| *factor != 1.0),
            up,
            down,
            group_of,
            gauge,
            adjusting,
            ceiling: if options.objective == Objective::Yield {
                SPEC_LIMIT
            } else {
                f64::INFINITY
            },
            // The vectors of a traced problem are only its sensitivities.
            is_stand_in: problem.is_traced(),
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

    /// A stand-in with the same limits and pinned sets, and other lenses.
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
            gauge: self.gauge.clone(),
            adjusting: self.adjusting.clone(),
            uncertainty: 0.0,
            is_stand_in: true,
            ..*self
        }
    }

    /// The same problem without some lenses, and with no more sets than the others can make.
    pub fn without(&self, removed: &[Place]) -> Self {
        let kept = |position: usize| {
            (0..self.sides[position].len())
                .filter(move |lens| !removed.contains(&(position, *lens)))
        };
        let side = |(position, side): (usize, &Side)| {
            let width = side.steps * self.components;
            let vectors: Vec<_> = kept(position)
                .map(|lens| &side.vectors[lens * width..][..width])
                .collect();
            Side {
                lenses: kept(position).map(|lens| side.lenses[lens]).collect(),
                required: kept(position).map(|lens| side.required[lens]).collect(),
                steps: side.steps,
                vectors: vectors.concat(),
            }
        };
        let sides: Vec<_> = self.sides.iter().enumerate().map(side).collect();
        let moved = |(position, lens): Place| {
            Some((position, kept(position).position(|other| other == lens)?))
        };
        let forbidden = self
            .forbidden
            .iter()
            .filter_map(|[a, b]| Some([moved(*a)?, moved(*b)?]));
        let count = sides.iter().map(Side::len).fold(self.count, usize::min);
        Self {
            uncertainty: self.uncertainty,
            is_stand_in: self.is_stand_in,
            ..self.with_sides(sides, count, forbidden.collect())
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

    /// How many rows of a vector are components.
    pub fn scored(&self) -> usize {
        self.components
            - self
                .adjusting
                .as_ref()
                .map_or(0, |adjusting| adjusting.rows.len())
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

    /// Sets the compensators of a set with this summed vector, and returns its score.
    #[inline]
    pub fn adjust(&self, sums: &mut [f64], wanted: Wanted) -> f64 {
        if let Some(adjusting) = &self.adjusting {
            let doubt = if self.is_stand_in {
                0.0
            } else {
                self.uncertainty
            };
            adjusting.apply(sums, wanted, doubt);
        }
        self.gauge.score(sums)
    }

    /// Turns the summed vector of `set` into its deviations, and returns its score. Unless the
    /// settings are `wanted`, only the score can be relied on.
    #[inline]
    pub fn judge(&self, set: &[Pick], sums: &mut [f64], wanted: Wanted) -> f64 {
        let mut score = self.adjust(sums, wanted);
        let overruns = &mut sums[self.scored()..];
        if self.is_borderline(score) || overruns.iter().any(|overrun| self.is_borderline(*overrun))
        {
            score = self.settle(set, overruns);
        }
        if self.skewed {
            for (component, sum) in sums.iter_mut().enumerate() {
                *sum = self.deviation(component, *sum);
            }
        }
        score
    }

    /// The rows and values of the deviations that count: an overrun of 0 is none.
    #[inline]
    pub fn counted<'d>(
        &self,
        deviations: &'d [f64],
    ) -> impl Iterator<Item = (usize, f64)> + Clone + 'd {
        let scored = self.scored();
        let rows = deviations.iter().copied().enumerate();
        rows.filter(move |(row, deviation)| *row < scored || *deviation != 0.0)
    }

    pub fn deviations(&self, set: &[Pick]) -> Vec<f64> {
        let mut deviations = self.sum(set.iter().copied().enumerate());
        self.judge(set, &mut deviations, Wanted::Settings);
        deviations
    }

    /// Whether the vectors cannot tell on which side of the limit a set with this score lies.
    #[inline(always)]
    pub fn is_borderline(&self, score: f64) -> bool {
        (score - SPEC_LIMIT).abs() < self.uncertainty && !self.is_stand_in
    }

    /// Leaves a borderline set to the problem's own scoring, so that solver and report agree on it.
    #[cold]
    fn settle(&self, set: &[Pick], overruns: &mut [f64]) -> f64 {
        let scored = self.problem.score(&self.in_problem(set));
        let rows = self.adjusting.iter().flat_map(|adjusting| &adjusting.rows);
        for (overrun, row) in overruns.iter_mut().zip(rows) {
            *overrun = scored.overruns[row.compensator];
        }
        scored.score
    }

    /// The set in the problem's lens numbers.
    pub fn in_problem(&self, set: &[Pick]) -> Set {
        let renumbered = |(pick, side): (&Pick, &Side)| Pick {
            lens: side.lenses[pick.lens],
            ..*pick
        };
        set.iter().zip(&self.sides).map(renumbered).collect()
    }

    /// What real rays add to the set's summed vector. Nothing, if there are none or they are lost.
    pub fn traced_difference(&self, set: &[Pick]) -> Vec<f64> {
        let problem = self.problem;
        let set = self.in_problem(set);
        let mut vector = vec![0.0; self.components];
        let Some(traced) = problem.traced(&set).filter(|own| own.merit().is_some()) else {
            return vector;
        };
        let errors = problem
            .unadjusted(&traced)
            .into_iter()
            .zip(problem.linear_error(&set));
        for ((value, (traced, linear)), limit) in
            vector.iter_mut().zip(errors).zip(&problem.system.limits)
        {
            *value = (traced - linear) / limit.scale();
        }
        let rows = self.adjusting.as_ref().map_or(&[][..], |own| &own.rows);
        set_by_least_squares(problem, rows, &mut vector);
        vector
    }

    /// The score that a list would state for the set.
    pub fn reported_score(&self, set: &[Pick]) -> f64 {
        if self.problem.is_traced() {
            self.problem.score(&self.in_problem(set)).score
        } else {
            self.score(set)
        }
    }

    pub fn score(&self, set: &[Pick]) -> f64 {
        let mut sums = self.sum(set.iter().copied().enumerate());
        self.judge(set, &mut sums, Wanted::Score)
    }

    /// Adds a set that has been judged.
    pub fn add_to(&self, tally: &mut Tally, score: f64, deviations: &[f64]) {
        let counted = self.counted(deviations);
        tally.add(
            score,
            counted.map(|(row, deviation)| (self.group_of[row], deviation)),
        );
    }

    /// The tally of `sets` together with the pinned ones.
    pub fn tally(&self, sets: &[Set]) -> Tally {
        let mut tally = self.base.clone();
        for set in sets {
            let mut deviations = self.sum(set.iter().copied().enumerate());
            let score = self.judge(set, &mut deviations, Wanted::Settings);
            self.add_to(&mut tally, score, &deviations);
        }
        tally
    }

    pub fn value(&self, objective: Objective, sets: &[Set]) -> f64 {
        self.rank(objective, sets).value
    }

    pub fn rank(&self, objective: Objective, sets: &[Set]) -> Rank {
        let tally = self.tally(sets);
        let value = tally
            .figures(self.problem.system.limits.len())
            .value(objective);
        Rank::new(objective, value, &tally)
    }

    /// The root mean square of all deviations, if those of the sets to build have this total of squares.
    pub fn rms(&self, squares: f64) -> f64 {
        let total = squares + self.base.group_totals.iter().sum::<f64>();
        let deviations = (self.count + self.base.sets) * self.problem.system.limits.len();
        (total.max(0.0) / deviations as f64).sqrt()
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
            || self.adjusting.is_some()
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
            let centred = centred.get_or_insert_with(|| Self {
                is_stand_in: true,
                ..self.clone()
            });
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
fn side(problem: &Problem, position: usize, uses: &[Use], components: usize) -> Side {
    let lenses: Vec<_> = (0..uses.len())
        .filter(|lens| matches!(uses[*lens], Use::Free | Use::Required))
        .collect();
    let steps = problem.system.steps(position);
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

/// Subtracts the targets, divides by the limits, and sets the compensators by least squares.
fn scale(problem: &Problem, setting_rows: &[SettingRow], sides: &mut [Side]) -> Result<()> {
    let limits = &problem.system.limits;
    let components = limits.len() + setting_rows.len();
    // A large value that all lenses of a position share would drown their differences in `f32`. It moves to the first
    // position, where it usually cancels against the target.
    let mut shifts: Vec<_> = sides
        .iter()
        .map(|side| shared_offset(&side.vectors, components))
        .collect();
    shifts[0] = (0..limits.len())
        .map(|c| limits[c].target - shifts[1..].iter().map(|shift| shift[c]).sum::<f64>())
        .collect();
    let scales: Vec<_> = limits.iter().map(|limit| limit.scale()).collect();
    for (position, (side, shift)) in sides.iter_mut().zip(shifts).enumerate() {
        let too_large = side
            .vectors
            .par_chunks_mut(components)
            .with_min_len(256)
            .position_first(|vector| {
                for ((value, shift), scale) in vector.iter_mut().zip(&shift).zip(&scales) {
                    *value = (*value - shift) / scale;
                }
                set_by_least_squares(problem, setting_rows, vector);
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

/// Leaves the residual in a vector's offsets, and writes the settings into its last rows.
fn set_by_least_squares(problem: &Problem, setting_rows: &[SettingRow], vector: &mut [f64]) {
    let (offsets, rows) = vector.split_at_mut(problem.system.limits.len());
    let settings = problem.system.compensation.least_squares(offsets);
    for (value, row) in rows.iter_mut().zip(setting_rows) {
        *value = settings[row.compensator] * row.gain;
    }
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
