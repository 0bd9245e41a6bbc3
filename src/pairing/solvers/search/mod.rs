//! The anytime search: annealing whose move is an exact re-matching.
//!
//! - A *move* takes the lenses of one position, or of a *block* of positions, out of many sets, and
//!   deals them out again at the least *penalty* (`moves/`). Noise of a *temperature* lets it go
//!   uphill (`heat.rs`).
//! - The penalty is the weighted square of how far each sum lies outside a *window*. The *knee*
//!   says how far out the window's edge is. A *goal* sets the windows and weights for its family of
//!   objectives (`goals/`).
//! - A *cycle* heats a list and cools it. Each early one is several times longer than the last, so
//!   that Stop always finds a finished list, from a cycle of a good part of the time so far. The
//!   rest of the time is one cycle, or under yield several equal ones.
//! - Under minimax and balanced, a cycle starts from message passing (`beliefs/`) if there is time
//!   and the product suits it: many positions and components, plain limits, and a moderate number
//!   of unturned lenses.
//! - A cycle is cut into *stages*. A stage's conditions depend on its number and the data alone
//!   (`tuning.rs`), so the moves counted per stage and thread repeat a run exactly.
//!
//! Each *worker* has a thread and a list of its own (`worker.rs`, `lineup.rs`). This file runs the
//! cycles, and keeps the best list that any worker has handed in. The workers compute in `f32`
//! (`scaled.rs`), and only guess at compensators (`steering.rs`); lists are ranked exactly.

mod beliefs;
mod columns;
mod goals;
mod heat;
mod lineup;
mod moves;
mod scaled;
mod steering;
mod task;
mod tuning;
mod worker;

use rayon::prelude::*;

use crate::control::{Clock, Meter};
use crate::model::{Objective, Set};
use crate::pairing::instance::{Instance, Rank};
use crate::pairing::options::Options;
use beliefs::Beliefs;
use goals::{Counting, Goal, Schedule, Stage};
use task::SearchTask;
use tuning::Conditions;
use worker::Worker;

/// The share of the time limit at which the search ends. The rest is for `many/polish.rs`.
pub const SEARCH_END: f64 = 0.97;

/// Enough for the first cycle to take seconds even under a time limit of a day.
const MOST_EARLY_CYCLES: u64 = 8;

/// In the second half of a cycle, the worse workers follow the better after every so many stages.
const STAGES_PER_FOLLOWING: usize = 4;

/// All workers together keep no more values than this, which take 800 MB. It may leave threads
/// idle.
const MOST_VALUES_OF_WORKERS: usize = 200_000_000;

/// A list that keeps the rules, and how good it is.
struct Ranked {
    sets: Vec<Set>,
    rank: Rank,
}

/// The workers, and the best list so far.
pub struct Search<'a> {
    task: SearchTask<'a>,
    schedule: Schedule,
    workers: Vec<Worker>,
    /// How many cycles lead up to the last.
    early_cycles: i32,
    best: Option<Ranked>,
}

impl<'a> Search<'a> {
    /// The search is done when its value reaches `bound`.
    pub fn new(
        instance: &'a Instance<'a>,
        options: &Options,
        bound: f64,
        start: Option<Vec<Set>>,
        clock: &mut Clock,
    ) -> Self {
        let task = SearchTask::new(instance, options.objective, bound);
        let times_the_first = options.time_limit / task.tuning.first_cycle_seconds;
        let fitting = clock.recorded(times_the_first.log(task.tuning.cycle_growth) as u64);
        let early_cycles = fitting.min(MOST_EARLY_CYCLES) as i32;
        let goal = goals::of(options.objective, &task);
        Self {
            early_cycles,
            ..Self::with_goal(task, &*goal, options.seed, start)
        }
    }

    /// A search that keeps the worst score of `sets`, and goes for the most sets in spec and then
    /// the least total. It is done when `enough` are in spec.
    pub fn for_the_others(
        instance: &'a Instance<'a>,
        options: &Options,
        sets: Vec<Set>,
        enough: f64,
    ) -> Self {
        let task = SearchTask {
            counts_sets: true,
            ..SearchTask::new(instance, Objective::Minimax, enough)
        };
        let scores: Vec<_> = sets.iter().map(|set| instance.score(set)).collect();
        let goal = Counting::under(&task, task.rank(&sets).value, &scores);
        Self::with_goal(task, &goal, options.seed, Some(sets))
    }

    fn with_goal(
        task: SearchTask<'a>,
        goal: &dyn Goal,
        seed: u64,
        start: Option<Vec<Set>>,
    ) -> Self {
        let mut seeds = fastrand::Rng::with_seed(seed);
        let seeds: Vec<_> = (0..worker_count(&task)).map(|_| seeds.u64(..)).collect();
        let worker = |seed: u64| Worker::new(&task, goal.copy(), start.as_deref(), seed);
        let workers = seeds.into_par_iter().map(worker).collect();
        let mut search = Self {
            schedule: goal.schedule(&task.tuning),
            task,
            workers,
            early_cycles: 0,
            best: None,
        };
        search.offer(start);
        search
    }

    pub fn best(&self) -> Option<Vec<Set>> {
        self.best.as_ref().map(|best| best.sets.clone())
    }

    fn best_value(&self) -> Option<f64> {
        self.best.as_ref().map(|best| best.rank.value)
    }

    /// Keeps `sets` if they are the best so far.
    pub fn offer(&mut self, sets: Option<Vec<Set>>) {
        let Some(sets) = sets else { return };
        let rank = self.task.rank(&sets);
        if self.best.as_ref().is_none_or(|best| rank.beats(&best.rank)) {
            self.best = Some(Ranked { sets, rank });
        }
    }

    fn is_done(&self) -> bool {
        self.best
            .as_ref()
            .is_some_and(|best| self.task.is_done(&best.rank))
    }

    /// A short descent, so that an early Stop already has a good list.
    pub fn descend(&mut self, clock: &mut Clock) {
        let tuning = &self.task.tuning;
        let moves = self.task.moves_of_descent();
        // It counts as one more early cycle.
        let as_a_cycle = tuning.cycle_growth.powi(-self.early_cycles - 1);
        let end = clock.used() + tuning.descent_share.min(as_a_cycle);
        self.stage(&tuning.descent(), moves, end, clock);
    }

    /// Anneals until that share of the time limit. If minimax's worst score is stuck, it hurries
    /// through the end and returns true: the time that is left is for the other sets.
    pub fn run(&mut self, end: f64, clock: &mut Clock) -> bool {
        let start = clock.used();
        let growth = self.task.tuning.cycle_growth;
        let end_of = |cycles_left: i32| start + (end - start) / growth.powi(cycles_left);
        let mut earlier_value = self.best_value();
        for cycles_left in (1..=self.early_cycles).rev() {
            earlier_value = self.best_value();
            self.cycle(end_of(cycles_left), None, clock);
        }
        let watched = earlier_value.filter(|_| self.schedule.hurries_if_stuck);
        let mut has_hurried = false;
        for cycles_left in (1..=self.schedule.last_cycles).rev() {
            let now = clock.used();
            has_hurried = self.cycle(now + (end - now) / cycles_left as f64, watched, clock);
        }
        has_hurried
    }

    /// Heats and cools until `end`. If the value has not fallen below `watched` by half way, it
    /// takes only half of the rest, and returns true.
    fn cycle(&mut self, mut end: f64, watched: Option<f64>, clock: &mut Clock) -> bool {
        if self.is_done() || !clock.is_before(end) {
            return false;
        }
        let first = if self.pass_messages(end, clock) {
            self.task.tuning.after_messages
        } else {
            0.0
        };
        let stages = self.schedule.stages;
        let mut share = clock.used();
        let mut hurries = false;
        for number in 0..stages {
            if self.is_done() || !clock.is_before(end) {
                break;
            }
            if number == stages / 2 && self.has_stayed_at(watched) {
                hurries = true;
                end = share.midpoint(end);
            }
            clock.control.advance((1000.0 * share) as usize, 1000);
            share += (end - share) / (stages - number) as f64;
            for worker in &mut self.workers {
                worker.begin_stage(&self.task, Stage { number, of: stages });
            }
            let progress = first + (1.0 - first) * number as f32 / (stages - 1) as f32;
            self.stage(&self.task.tuning.at(progress), usize::MAX, share, clock);
            let is_due = number >= stages / 2 && number % STAGES_PER_FOLLOWING == 0;
            if is_due || number + 1 == stages {
                self.follow_the_best();
            }
        }
        hurries
    }

    fn has_stayed_at(&self, earlier: Option<f64>) -> bool {
        let both = self.best_value().zip(earlier);
        both.is_some_and(|(now, earlier)| now > earlier * (1.0 - self.task.tuning.stuck_share))
    }

    /// Gives every worker a start from message passing, if the task suits it and the cycle that
    /// lasts until `end` has time for enough rounds.
    fn pass_messages(&mut self, end: f64, clock: &mut Clock) -> bool {
        let task = &self.task;
        if !self.schedule.passes_messages || !Beliefs::suit(task.instance) {
            return false;
        }
        let beliefs = Beliefs::new(task, &mut self.workers[0].random);
        let now = clock.used();
        let until = now + task.tuning.message_share * (end - now);
        let Some(sets) = beliefs.harden(until, clock) else {
            return false;
        };
        self.workers
            .par_iter_mut()
            .for_each(|worker| worker.adopt(task, &sets));
        true
    }

    /// Lets every worker make `most_moves`, or as many as it can `until` that share of the time
    /// limit.
    fn stage(&mut self, conditions: &Conditions, most_moves: usize, until: f64, clock: &mut Clock) {
        let task = &self.task;
        let found = on_all(&mut self.workers, until, clock, |worker, meter| {
            worker.anneal(task, conditions, most_moves, meter)
        });
        let before = self.best_value();
        for sets in found {
            self.offer(sets);
        }
        if let Some(value) = self.best_value().filter(|value| Some(*value) != before) {
            clock.control.improved(clock.seconds(), value);
        }
    }

    /// The worse half of the workers start again from where the better half are.
    fn follow_the_best(&mut self) {
        self.workers
            .sort_by(|a, b| a.standing().total_cmp(&b.standing()));
        let half = self.workers.len().div_ceil(2);
        let (better, worse) = self.workers.split_at_mut(half);
        for (worse, better) in worse.iter_mut().zip(&*better) {
            worse.follow(better);
        }
    }
}

/// Works on all items at once, each with a meter that runs until that share of the time limit.
fn on_all<T: Send, R: Send>(
    items: &mut [T],
    until: f64,
    clock: &mut Clock,
    work: impl Fn(&mut T, &mut Meter) -> R + Sync,
) -> Vec<R> {
    let mut meters: Vec<_> = items.iter().map(|_| clock.meter(until)).collect();
    let results = items
        .par_iter_mut()
        .zip(&mut meters)
        .map(|(item, meter)| work(item, meter))
        .collect();
    meters.iter().for_each(|meter| clock.record(meter));
    results
}

/// As many as there are threads, if memory allows.
fn worker_count(task: &SearchTask) -> usize {
    (MOST_VALUES_OF_WORKERS / Worker::values(task)).clamp(1, rayon::current_num_threads())
}

#[cfg(test)]
mod tests;
