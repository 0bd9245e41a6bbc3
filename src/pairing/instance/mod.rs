//! A problem as the solvers see it: one vector per lens and turn, whose sum over a set gives the set's deviations.

mod arranging;
mod judging;
mod stand_ins;
mod vectors;

pub use judging::Rank;
pub use vectors::Side;

use std::collections::HashMap;
use std::sync::Arc;

use super::Options;
use super::adjusting::Adjusting;
use super::rules::{self, Place, Resolved, Use};
use crate::alarm::Alarm;
use crate::assignment::Demand;
use crate::control::{Clock, Meter};
use crate::error::Result;
use crate::model::gauge::Single;
use crate::model::{Gauge, LensRef, Limit, Objective, Pick, Problem, SPEC_LIMIT, Set, Tally};
use vectors::{scale, side};

/// Turned vectors that are not ready by this share of the time limit leave too little for solving.
const PREPARATION_END: f64 = 0.7;

/// With more lenses in all, the possible sets are not listed for a proof.
pub const MOST_LENSES_TO_LIST: usize = 128;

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
    /// Whether there was no time to make the vectors of turned lenses, so that it proves nothing.
    pub lacks_angles: bool,
    /// For whatever takes long about one pair.
    pub alarm: Arc<Alarm>,
}

impl<'a> Instance<'a> {
    /// With the lenses in their supply's order, and every turn.
    pub fn new(problem: &'a Problem, options: &Options) -> Result<Self> {
        let resolved = rules::resolve(problem, options)?;
        Self::with_turns(problem, options, resolved, 1, &mut Meter::unlimited())
    }

    /// Made as the solvers like it, and in time. Lists from elsewhere may have turns that it lacks.
    pub fn for_solving(problem: &'a Problem, options: &Options, clock: &mut Clock) -> Result<Self> {
        let resolved = rules::resolve(problem, options)?;
        let usable = |uses: &Vec<Use>| uses.iter().filter(|own| own.is_usable()).count();
        let lenses: Vec<_> = resolved.uses.iter().map(usable).collect();
        // The search gains more from turning any one lens than from having fewer sets to choose from.
        let is_exact = lenses.len() == 2 || lenses.iter().sum::<usize>() <= MOST_LENSES_TO_LIST;
        let symmetry = if is_exact {
            problem.system.symmetry(options.objective)
        } else {
            1
        };
        let mut instance = clock.run(PREPARATION_END, |meter| {
            Self::with_turns(problem, options, resolved, symmetry, meter)
        })?;
        instance.alarm = clock.alarm();
        Ok(instance.arranged_for(options))
    }

    /// Where a whole set can be turned in `symmetry` steps without a change, the first position
    /// need only turn within one of them.
    fn with_turns(
        problem: &'a Problem,
        options: &Options,
        resolved: Resolved,
        symmetry: usize,
        meter: &mut Meter,
    ) -> Result<Self> {
        let limits = &problem.system.limits;
        let adjusting = Adjusting::new(problem);
        let setting_rows = adjusting
            .as_ref()
            .map_or(&[][..], |adjusting| &adjusting.rows);
        let components = limits.len() + setting_rows.len();
        let steps = |position: usize| {
            problem.system.steps(position) / if position == 0 { symmetry } else { 1 }
        };
        let mut make_sides = |steps: &(dyn Fn(usize) -> usize + Sync)| {
            let make = |(position, uses): (usize, &Vec<Use>)| {
                side(problem, position, uses, steps(position), components, meter)
            };
            resolved
                .uses
                .iter()
                .enumerate()
                .map(make)
                .collect::<Option<Vec<_>>>()
        };
        let (turned, uncertainty) = rayon::join(|| make_sides(&steps), || problem.uncertainty());
        let lacks_angles = turned.is_none();
        let mut sides = turned.or_else(|| make_sides(&|_| 1)).unwrap_or_default();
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
            lacks_angles,
            alarm: Arc::default(),
            count: resolved.count,
            base: problem.tally(&resolved.pinned),
            forbidden: resolved
                .forbidden
                .iter()
                .filter_map(|[a, b]| Some([local(*a)?, local(*b)?]))
                .collect(),
            pinned: resolved.pinned,
            uncertainty,
            sides,
        })
    }

    #[inline]
    pub fn vector(&self, position: usize, pick: Pick) -> &[f64] {
        let side = &self.sides[position];
        &side.vectors[(pick.lens * side.steps + pick.turn) * self.components..][..self.components]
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

    /// The set in the problem's lens numbers.
    pub fn in_problem(&self, set: &[Pick]) -> Set {
        let renumbered = |(pick, side): (&Pick, &Side)| Pick {
            lens: side.lenses[pick.lens],
            ..*pick
        };
        set.iter().zip(&self.sides).map(renumbered).collect()
    }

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
