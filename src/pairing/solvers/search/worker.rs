//! One thread of the search: it moves its own list, and hands in each record.

use super::goals::{Goal, Stage, Walk};
use super::heat::Heat;
use super::lineup::Lineup;
use super::moves::Rematcher;
use super::task::SearchTask;
use super::tuning::Conditions;
use crate::control::Meter;
use crate::model::Set;

/// After so many moves the sums are added up anew, which clears their rounding.
const MOVES_PER_REFRESH: usize = 64;

/// One thread's list, with all that it has learnt.
pub struct Worker {
    walk: Walk,
    goal: Box<dyn Goal>,
    heat: Heat,
    rematcher: Rematcher,
    pub random: fastrand::Rng,
    /// A record that has not been handed in.
    found: Option<Vec<Set>>,
}

impl Worker {
    pub fn new(task: &SearchTask, goal: Box<dyn Goal>, start: Option<&[Set]>, seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut worker = Self {
            walk: Walk {
                lineup: Lineup::new(task.instance, &task.scaled, start, &mut random),
                record: f32::INFINITY,
                standing: 0.0,
                moves: 0,
            },
            goal,
            heat: Heat::default(),
            rematcher: Rematcher::new(task, &mut random),
            random,
            found: None,
        };
        worker.refresh(task);
        worker.assess(task);
        worker
    }

    /// About how many values one worker keeps at most.
    pub fn values(task: &SearchTask) -> usize {
        /// A lens's place, price and weight take the room of so many values, with a list that is
        /// handed in.
        const PER_LENS: usize = 10;
        let lenses = task.instance.lens_count();
        // Sums, steered sums and weights; and a move's columns, plain and steered.
        let of_sets = 3 * task.instance.set_count * task.scaled.weighed();
        let width = task.tuning.most_sets + task.tuning.most_leftovers;
        let of_move = 2 * task.tuning.most_values.max(2 * width * task.scaled.width);
        PER_LENS * lenses + of_sets + of_move
    }

    /// How good the list has been lately; lower is better.
    pub fn standing(&self) -> f32 {
        self.walk.standing
    }

    /// Goes on from where `other` is.
    pub fn follow(&mut self, other: &Self) {
        self.walk.clone_from(&other.walk);
        self.goal = other.goal.copy();
        self.heat = other.heat.clone();
    }

    /// Goes on from `sets`, without the heat that would undo them.
    pub fn adopt(&mut self, task: &SearchTask, sets: &[Set]) {
        self.walk.lineup = Lineup::new(task.instance, &task.scaled, Some(sets), &mut self.random);
        self.walk.moves = 0;
        self.goal.forget();
        self.heat = Heat::default();
        self.refresh(task);
        self.assess(task);
    }

    pub fn begin_stage(&mut self, task: &SearchTask, stage: Stage) {
        self.goal.begin_stage(task, &mut self.walk, stage);
    }

    /// Moves until the meter or `most_moves` run out, or the task is done. Returns a list if it
    /// beats the thread's earlier ones.
    pub fn anneal(
        &mut self,
        task: &SearchTask,
        conditions: &Conditions,
        most_moves: usize,
        meter: &mut Meter,
    ) -> Option<Vec<Set>> {
        let near_bound = self.goal.value_at_bound(task, task.bound);
        for _ in (0..most_moves).take_while(|_| meter.tick()) {
            self.make_a_move(task, conditions);
            let is_record = self.assess(task);
            self.goal
                .reweigh(task, &mut self.walk, conditions, &self.rematcher.slots);
            let is_done = |sets: &Vec<Set>| task.is_done(&task.rank(sets));
            if is_record
                && f64::from(self.walk.record) <= near_bound
                && self.found.as_ref().is_some_and(is_done)
            {
                break;
            }
        }
        self.found.take()
    }

    fn make_a_move(&mut self, task: &SearchTask, conditions: &Conditions) {
        self.walk.moves += 1;
        if self.walk.moves.is_multiple_of(MOVES_PER_REFRESH) {
            self.refresh(task);
        }
        if self
            .goal
            .swap(task, &mut self.walk, conditions, &mut self.random)
        {
            return;
        }
        let block = self.choose_block(task);
        let aim = self.goal.aim(task, conditions);
        let temperature = self.heat.temperature(conditions);
        let moved = self.rematcher.rematch(
            task,
            &mut self.walk.lineup,
            &block,
            &aim,
            temperature,
            &mut self.random,
        );
        if block.len() == 1 {
            self.heat.observe(&moved, conditions, &task.tuning);
        }
    }

    /// The positions of the next move: mostly one, and mostly in turn.
    fn choose_block(&mut self, task: &SearchTask) -> Vec<usize> {
        let positions = task.instance.sides.len();
        // Moving more than half is the same as moving the others.
        let largest = task.tuning.largest_block.min(positions / 2);
        if largest < 2 || self.random.f32() >= task.tuning.block_share {
            return vec![(self.walk.moves + self.random.usize(..2)) % positions];
        }
        let size = self.random.usize(2..=largest);
        self.random.choose_multiple(0..positions, size)
    }

    fn refresh(&mut self, task: &SearchTask) {
        let lineup = &mut self.walk.lineup;
        lineup.add_up(&task.scaled);
        // Moves sample neighbouring leftovers, and blocks pair them as they lie.
        let built = lineup.built();
        for picks in &mut lineup.picks {
            self.random.shuffle(&mut picks[built..]);
        }
        self.goal.refresh(task, &self.walk);
    }

    /// Values the list. Keeps it, and says so, if it is a record.
    fn assess(&mut self, task: &SearchTask) -> bool {
        let estimate = self.goal.value(task, &self.walk);
        self.walk.standing = self.walk.averaged(self.walk.standing, estimate);
        if estimate >= self.walk.record {
            return false;
        }
        let (sets, value) = self.goal.listed(task, &self.walk, estimate);
        let is_record = value < self.walk.record && task.instance.keeps_rules(&sets);
        if is_record {
            self.walk.record = value;
            self.found = Some(sets);
        }
        is_record
    }
}
