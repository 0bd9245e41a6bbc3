//! Yield: the number of sets in spec, counted negative.
//!
//! It *aims for* more sets than its record, and makes the worst of those as good as minimax would.
//! The other lenses are left over. Under a *ceiling* they stay in sets instead, which may be out of
//! spec but not above the ceiling; that serves minimax's tie-breaks.
//!
//! A *bold* cycle aims for all sets at first. Once that gains little, cycles aim for only a few
//! more.

use super::extremes::Extremes;
use super::goal::{Goal, Schedule, Stage, Walk};
use crate::model::{SPEC_LIMIT, Set, in_spec};
use crate::pairing::solvers::search::moves::{Aim, Windows};
use crate::pairing::solvers::search::task::SearchTask;
use crate::pairing::solvers::search::tuning::{Conditions, Tuning};

/// Every so many moves, the best settings get their chance on the sets that steering puts just out
/// of spec.
const MOVES_PER_CLOSER_LOOK: usize = 64;

/// A score in `f32` may be too high by this factor.
const ROUNDING: f32 = 1.00001;

/// The goal of yield, and of minimax's tie-breaks.
#[derive(Clone)]
pub struct Counting {
    /// Makes the sets that are aimed for better.
    minimax: Extremes,
    ceiling: Option<Ceiling>,
    is_bold: bool,
    /// The record and the walk's moves when the last cycle began.
    earlier_record: usize,
    earlier_moves: usize,
}

/// The score that no set may pass.
#[derive(Clone)]
struct Ceiling {
    score: f32,
    walls: Windows,
    /// So many sets at most are aimed for.
    most: usize,
}

impl Counting {
    pub fn new(task: &SearchTask) -> Self {
        Self {
            minimax: Extremes::worst(task),
            ceiling: None,
            is_bold: true,
            earlier_record: 0,
            earlier_moves: 0,
        }
    }

    /// For a list with these scores, whose `worst` must not rise.
    pub fn under(task: &SearchTask, worst: f64, scores: &[f64]) -> Self {
        /// Of the ceiling: `f32` must not put the worst set above it.
        const ALLOWANCE: f64 = 1e-6;
        /// Sets within this share of the ceiling are as stuck as the worst.
        const STUCK: f64 = 0.9;
        // While sets are out of spec, any of them may be the next to come in.
        let stuck = scores
            .iter()
            .filter(|score| in_spec(worst) && **score > STUCK * worst);
        let score = (worst / task.scaled.unit * (1.0 + ALLOWANCE)) as f32;
        let ceiling = Ceiling {
            score,
            walls: Windows::up_to(&task.scaled, score),
            most: scores.len() - stuck.count().min(scores.len() / 2),
        };
        Self {
            ceiling: Some(ceiling),
            is_bold: false,
            ..Self::new(task)
        }
    }

    /// By the search's own arithmetic, with the benefit of any doubt.
    fn may_be_in_spec(task: &SearchTask, walk: &Walk, set: usize) -> bool {
        let instance = task.instance;
        let limit = ((SPEC_LIMIT + instance.uncertainty) / task.scaled.unit).min(1e9) as f32;
        let score = walk.lineup.score(set);
        let looks_closer =
            instance.seeks_least_score() && walk.moves.is_multiple_of(MOVES_PER_CLOSER_LOOK);
        let is_near_miss = looks_closer && score <= task.tuning.near_miss * limit;
        score <= limit * ROUNDING || is_near_miss && in_spec(instance.score(&walk.lineup.set(set)))
    }

    /// How many more sets than the record a new cycle aims for.
    fn hope(&mut self, task: &SearchTask, walk: &Walk) -> usize {
        let few = 2 + (task.tuning.hope * record(walk) as f32) as usize;
        let gain = record(walk) - self.earlier_record;
        let was_fair_trial = walk.moves - self.earlier_moves > task.moves_of_descent();
        self.is_bold &= gain > few || !was_fair_trial;
        self.earlier_record = record(walk);
        self.earlier_moves = walk.moves;
        if self.is_bold {
            task.instance.set_count
        } else {
            few
        }
    }

    /// Aims for so many `more` sets than the record, and at least one. The best sets are those
    /// kept.
    fn aim_for(&mut self, task: &SearchTask, walk: &mut Walk, more: usize) {
        let most = self
            .ceiling
            .as_ref()
            .map_or(task.instance.set_count, |ceiling| ceiling.most);
        let wanted = (record(walk) + more.max(1)).min(most);
        let lineup = &mut walk.lineup;
        let must_stay = |set: usize| {
            let mut sides = task.instance.sides.iter().zip(&lineup.picks);
            self.ceiling.is_none() && sides.any(|(side, picks)| side.required[picks[set].lens])
        };
        let count = wanted.max((0..lineup.count).filter(|set| must_stay(*set)).count());
        if count == lineup.count {
            return;
        }
        let mut order: Vec<_> = (0..lineup.built()).collect();
        order.sort_by(|a, b| {
            must_stay(*b)
                .cmp(&must_stay(*a))
                .then(lineup.score(*a).total_cmp(&lineup.score(*b)))
        });
        if self.ceiling.is_some() {
            lineup.kept = lineup.built();
        }
        lineup.reorder(&task.scaled, &order, count);
        self.minimax.forget();
    }
}

/// The most sets in spec so far.
fn record(walk: &Walk) -> usize {
    (-walk.record).ceil().max(0.0) as usize
}

impl Goal for Counting {
    fn copy(&self) -> Box<dyn Goal> {
        Box::new(self.clone())
    }

    /// It has to find out how many sets to aim for, so it has more and shorter cycles.
    fn schedule(&self, tuning: &Tuning) -> Schedule {
        Schedule {
            stages: tuning.counting_stages,
            last_cycles: tuning.counting_cycles,
            ..Schedule::plain(tuning)
        }
    }

    fn value_at_bound(&self, task: &SearchTask, bound: f64) -> f64 {
        // A tie-break adds less than one.
        let tie_break = if self.ceiling.is_some() { 1.0 } else { 0.0 };
        task.instance.base.in_spec as f64 - bound + tie_break
    }

    fn begin_stage(&mut self, task: &SearchTask, walk: &mut Walk, stage: Stage) {
        let present = walk.lineup.count.saturating_sub(record(walk));
        let giving_up = if self.is_bold {
            task.tuning.giving_up_stages_if_bold
        } else {
            task.tuning.giving_up_stages
        };
        let more = if stage.number == 0 {
            self.hope(task, walk)
        } else if stage.number + giving_up >= stage.of {
            present / 2
        } else {
            present
        };
        self.aim_for(task, walk, more);
    }

    fn refresh(&mut self, task: &SearchTask, walk: &Walk) {
        self.minimax.refresh(task, walk);
    }

    fn swap(
        &mut self,
        task: &SearchTask,
        walk: &mut Walk,
        conditions: &Conditions,
        random: &mut fastrand::Rng,
    ) -> bool {
        // Swaps know nothing of walls.
        self.ceiling.is_none() && self.minimax.swap(task, walk, conditions, random)
    }

    fn aim(&mut self, task: &SearchTask, conditions: &Conditions) -> Aim<'_> {
        let walls = self.ceiling.as_ref().map(|ceiling| &ceiling.walls);
        Aim {
            walls,
            ..self.minimax.aim(task, conditions)
        }
    }

    fn value(&mut self, task: &SearchTask, walk: &Walk) -> f32 {
        self.minimax.value(task, walk);
        let sets = 0..walk.lineup.built();
        // Under a ceiling, the total of scores decides between lists with as many sets in spec.
        let tie_break = self.ceiling.as_ref().map_or(0.0, |ceiling| {
            let total: f32 = sets
                .clone()
                .map(|set| walk.lineup.score(set).min(ceiling.score))
                .sum();
            total / (ceiling.score * (sets.len() + 1) as f32)
        });
        let hopeful = sets.filter(|set| Self::may_be_in_spec(task, walk, *set));
        tie_break - hopeful.count() as f32
    }

    fn listed(&self, task: &SearchTask, walk: &Walk, value: f32) -> (Vec<Set>, f32) {
        if self.ceiling.is_some() {
            return (walk.lineup.sets(), value);
        }
        let hopeful = (0..walk.lineup.built()).filter(|set| Self::may_be_in_spec(task, walk, *set));
        let mut sets: Vec<_> = hopeful.map(|set| walk.lineup.set(set)).collect();
        sets.retain(|set| !task.instance.has_clash(set) && in_spec(task.instance.score(set)));
        let value = -(sets.len() as f32);
        (sets, value)
    }

    fn reweigh(
        &mut self,
        task: &SearchTask,
        walk: &mut Walk,
        conditions: &Conditions,
        slots: &[usize],
    ) {
        self.minimax.reweigh(task, walk, conditions, slots);
        if record(walk) >= walk.lineup.count {
            let more = task.tuning.further_hope * record(walk) as f32;
            self.aim_for(task, walk, more as usize);
        }
    }
}
