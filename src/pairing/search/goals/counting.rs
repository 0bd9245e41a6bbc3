//! Yield: the number of sets in spec, counted negative.
//!
//! It *aims for* more sets than its record, and makes the worst of those as good as minimax would.
//! The other lenses are left over. Under a *ceiling* they stay in sets instead, which may be out of
//! spec but not above the ceiling; that serves minimax's tie-breaks.
//!
//! A *bold* cycle aims for all sets at first. Once that gains little, cycles aim for only a few more.

use super::extremes::Extremes;
use super::{Chain, Goal, Schedule, Stage};
use crate::model::{SPEC_LIMIT, Set, in_spec};
use crate::pairing::search::Task;
use crate::pairing::search::pricing::Windows;
use crate::pairing::search::rematch::Aim;
use crate::pairing::search::tuning::Settings;

/// Every so many moves, the best settings get their chance on the sets that steering puts just out of spec.
const MOVES_PER_CLOSER_LOOK: usize = 64;

/// A score in `f32` may be too high by this factor.
const ROUNDING: f32 = 1.00001;

/// In a cycle's last stages, the sets that will not come into spec are given up, half at a time.
const GIVING_UP_STAGES: usize = 3;
const GIVING_UP_STAGES_IF_BOLD: usize = 6;

#[derive(Clone)]
pub struct Counting {
    steering: Extremes,
    ceiling: Option<Ceiling>,
    is_bold: bool,
    /// The record and the chain's moves when the last cycle began.
    earlier_record: usize,
    earlier_moves: usize,
}

#[derive(Clone)]
struct Ceiling {
    score: f32,
    walls: Windows,
    /// So many sets at most are aimed for.
    most: usize,
}

impl Counting {
    pub fn new(task: &Task) -> Self {
        Self {
            steering: Extremes::worst(task),
            ceiling: None,
            is_bold: true,
            earlier_record: 0,
            earlier_moves: 0,
        }
    }

    /// For a list with these scores, whose `worst` must not rise.
    pub fn under(task: &Task, worst: f64, scores: &[f64]) -> Self {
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

    fn may_be_in_spec(task: &Task, chain: &Chain, set: usize) -> bool {
        let instance = task.instance;
        let limit = ((SPEC_LIMIT + instance.uncertainty) / task.scaled.unit).min(1e9) as f32;
        let score = chain.layout.score(set);
        let looks_closer =
            instance.seeks_least_score() && chain.moves.is_multiple_of(MOVES_PER_CLOSER_LOOK);
        let is_near_miss = looks_closer && score <= task.tuning.near_miss * limit;
        score <= limit * ROUNDING || is_near_miss && in_spec(instance.score(&chain.layout.set(set)))
    }

    /// How many more sets than the record a new cycle aims for.
    fn hope(&mut self, task: &Task, chain: &Chain) -> usize {
        let few = 2 + (task.tuning.hope * record(chain) as f32) as usize;
        let gain = record(chain) - self.earlier_record;
        let was_fair_trial = chain.moves - self.earlier_moves > task.moves_of_descent();
        self.is_bold &= gain > few || !was_fair_trial;
        self.earlier_record = record(chain);
        self.earlier_moves = chain.moves;
        if self.is_bold {
            task.instance.count
        } else {
            few
        }
    }

    /// Aims for so many `more` sets than the record, and at least one. The best sets are those kept.
    fn aim_for(&mut self, task: &Task, chain: &mut Chain, more: usize) {
        let most = self
            .ceiling
            .as_ref()
            .map_or(task.instance.count, |ceiling| ceiling.most);
        let wanted = (record(chain) + more.max(1)).min(most);
        let layout = &mut chain.layout;
        let must_stay = |set: usize| {
            let mut sides = task.instance.sides.iter().zip(&layout.picks);
            self.ceiling.is_none() && sides.any(|(side, picks)| side.required[picks[set].lens])
        };
        let count = wanted.max((0..layout.count).filter(|set| must_stay(*set)).count());
        if count == layout.count {
            return;
        }
        let mut order: Vec<_> = (0..layout.built()).collect();
        order.sort_by(|a, b| {
            must_stay(*b)
                .cmp(&must_stay(*a))
                .then(layout.score(*a).total_cmp(&layout.score(*b)))
        });
        if self.ceiling.is_some() {
            layout.kept = layout.built();
        }
        layout.reorder(&task.scaled, &order, count);
        self.steering.forget();
    }
}

/// The most sets in spec so far.
fn record(chain: &Chain) -> usize {
    (-chain.record).ceil().max(0.0) as usize
}

impl Goal for Counting {
    fn copy(&self) -> Box<dyn Goal> {
        Box::new(self.clone())
    }

    /// It has to find out how many sets to aim for, so it has more and shorter cycles.
    fn schedule(&self) -> Schedule {
        Schedule {
            stages: 10,
            last_cycles: 4,
            ..Schedule::PLAIN
        }
    }

    fn near(&self, task: &Task, bound: f64) -> f64 {
        // A tie-break adds less than one.
        let tie_break = if self.ceiling.is_some() { 1.0 } else { 0.0 };
        task.instance.base.in_spec as f64 - bound + tie_break
    }

    fn begin_stage(&mut self, task: &Task, chain: &mut Chain, stage: Stage) {
        let present = chain.layout.count.saturating_sub(record(chain));
        let giving_up = if self.is_bold {
            GIVING_UP_STAGES_IF_BOLD
        } else {
            GIVING_UP_STAGES
        };
        let more = if stage.number == 0 {
            self.hope(task, chain)
        } else if stage.number + giving_up >= stage.of {
            present / 2
        } else {
            present
        };
        self.aim_for(task, chain, more);
    }

    fn refresh(&mut self, task: &Task, chain: &Chain) {
        self.steering.refresh(task, chain);
    }

    fn swap(
        &mut self,
        task: &Task,
        chain: &mut Chain,
        settings: &Settings,
        random: &mut fastrand::Rng,
    ) -> bool {
        // Swaps know nothing of walls.
        self.ceiling.is_none() && self.steering.swap(task, chain, settings, random)
    }

    fn aim(&mut self, task: &Task, settings: &Settings) -> Aim<'_> {
        let walls = self.ceiling.as_ref().map(|ceiling| &ceiling.walls);
        Aim {
            walls,
            ..self.steering.aim(task, settings)
        }
    }

    fn value(&mut self, task: &Task, chain: &Chain) -> f32 {
        self.steering.value(task, chain);
        let sets = 0..chain.layout.built();
        // Under a ceiling, the total of scores decides between lists with as many sets in spec.
        let tie_break = self.ceiling.as_ref().map_or(0.0, |ceiling| {
            let total: f32 = sets
                .clone()
                .map(|set| chain.layout.score(set).min(ceiling.score))
                .sum();
            total / (ceiling.score * (sets.len() + 1) as f32)
        });
        tie_break
            - sets
                .filter(|set| Self::may_be_in_spec(task, chain, *set))
                .count() as f32
    }

    fn listed(&self, task: &Task, chain: &Chain, value: f32) -> (Vec<Set>, f32) {
        if self.ceiling.is_some() {
            return (chain.layout.sets(), value);
        }
        let hopeful =
            (0..chain.layout.built()).filter(|set| Self::may_be_in_spec(task, chain, *set));
        let mut sets: Vec<_> = hopeful.map(|set| chain.layout.set(set)).collect();
        sets.retain(|set| task.instance.clash(set).is_none() && in_spec(task.instance.score(set)));
        let value = -(sets.len() as f32);
        (sets, value)
    }

    fn reweigh(&mut self, task: &Task, chain: &mut Chain, settings: &Settings, slots: &[usize]) {
        self.steering.reweigh(task, chain, settings, slots);
        if record(chain) >= chain.layout.count {
            let more = task.tuning.further_hope * record(chain) as f32;
            self.aim_for(task, chain, more as usize);
        }
    }
}
