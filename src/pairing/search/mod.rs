//! The anytime search: annealing whose move is an exact re-matching of one position, or of a block of positions.
//!
//! Every thread anneals its own list. Time is cut into stages; all settings depend on the stage and the data alone,
//! so the steps counted per stage and thread repeat a run exactly.

mod beliefs;
mod dense;
mod layout;
mod penalty;
mod pricing;
mod rematch;
mod settings;
mod steering;
mod swaps;
mod worker;

use rayon::prelude::*;

use super::instance::{Instance, Rank};
use super::{Options, reaches};
use crate::control::{Clock, Meter};
use crate::model::{Objective, Set};
use beliefs::Beliefs;
use layout::Scaled;
use worker::Worker;

/// The share of the time limit at which the search ends. The rest is for the polish.
pub const SEARCH_END: f64 = 0.97;

pub const STAGES: usize = 40;

/// The worst score is stuck if it has not fallen by this share in so many stages.
const STUCK_SHARE: f64 = 1e-3;
const STUCK_STAGES: usize = 14;

pub struct Search<'a> {
    instance: &'a Instance<'a>,
    objective: Objective,
    bound: f64,
    scaled: Scaled,
    workers: Vec<Worker>,
    /// The best list that keeps the rules.
    best: Option<(Vec<Set>, Rank)>,
    /// Whether the workers go for yield under the worst score of a minimax list.
    is_under_ceiling: bool,
}

impl<'a> Search<'a> {
    pub fn new(
        instance: &'a Instance<'a>,
        options: &Options,
        bound: f64,
        start: Option<Vec<Set>>,
    ) -> Self {
        let scaled = Scaled::new(instance, options.objective);
        let mut seeds = fastrand::Rng::with_seed(options.seed);
        let worker = |_| {
            Worker::new(
                instance,
                &scaled,
                options.objective,
                start.as_deref(),
                seeds.u64(..),
            )
        };
        let workers = (0..rayon::current_num_threads()).map(worker).collect();
        let mut search = Self {
            instance,
            objective: options.objective,
            bound,
            scaled,
            workers,
            best: None,
            is_under_ceiling: false,
        };
        search.offer(start.as_deref());
        search
    }

    /// A search that keeps the worst score of `sets`, and goes for the most sets in spec and then the
    /// least total. It is done when `enough` are in spec.
    pub fn for_the_others(
        instance: &'a Instance<'a>,
        options: &Options,
        sets: Vec<Set>,
        enough: f64,
    ) -> Self {
        let rank = instance.rank(Objective::Minimax, &sets);
        let options = Options {
            objective: Objective::Yield,
            ..options.clone()
        };
        let mut search = Self::new(instance, &options, enough, Some(sets.clone()));
        for worker in &mut search.workers {
            worker.keep_under(instance, &search.scaled, rank.value);
        }
        search.best = Some((sets, rank));
        search.is_under_ceiling = true;
        search
    }

    pub fn best(&self) -> Option<Vec<Set>> {
        self.best.as_ref().map(|(sets, _)| sets.clone())
    }

    /// Keeps `sets` if they are the best so far; says whether they were.
    pub fn offer(&mut self, sets: Option<&[Set]>) -> bool {
        let Some(sets) = sets else { return false };
        let objective = if self.is_under_ceiling {
            Objective::Minimax
        } else {
            self.objective
        };
        let rank = self.instance.rank(objective, sets);
        let better = self.best.as_ref().is_none_or(|(_, best)| rank.beats(best));
        if better {
            self.best = Some((sets.to_vec(), rank));
        }
        better
    }

    fn is_done(&self) -> bool {
        self.best.as_ref().is_some_and(|(_, rank)| {
            let value = if self.is_under_ceiling {
                rank.in_spec as f64
            } else {
                rank.value
            };
            reaches(self.objective, value, self.bound)
        })
    }

    /// Whether minimax should leave time for the sets that are not the worst. `history` is the best
    /// value after each stage so far.
    fn worst_is_stuck(&self, history: &[f64]) -> bool {
        let earlier = history.iter().nth_back(STUCK_STAGES);
        let has_stayed = |(now, earlier): (&f64, &f64)| *now > earlier * (1.0 - STUCK_SHARE);
        self.objective == Objective::Minimax && history.last().zip(earlier).is_some_and(has_stayed)
    }

    /// A short descent, so that an early Stop already has a good list.
    pub fn warm_up(&mut self, clock: &mut Clock) {
        let steps = 25 * self.instance.sides.len() as u64;
        self.stage(None, steps, clock.used() + 0.04, clock);
    }

    /// Anneals until that share of the time limit. Minimax may hurry through its second half, and
    /// then returns true: the time that is left is for the other sets.
    pub fn run(&mut self, mut end: f64, clock: &mut Clock) -> bool {
        let first = if self.pass_messages(end, clock) {
            0.7
        } else {
            0.0
        };
        // Yield has to find out how many sets to aim for, so it anneals several times.
        let cycle = if self.objective == Objective::Yield {
            STAGES / 4
        } else {
            STAGES
        };
        let mut share = clock.used();
        let mut history = Vec::new();
        let mut hurries = false;
        for stage in 0..STAGES {
            if self.is_done() || clock.control.stopped() {
                break;
            }
            if !hurries && stage >= STAGES / 2 && self.worst_is_stuck(&history) {
                hurries = true;
                end = share.midpoint(end);
            }
            clock.control.advance((1000.0 * share) as usize, 1000);
            share += (end - share) / (STAGES - stage) as f64;
            let within = stage % cycle;
            if self.objective == Objective::Yield {
                // A cycle starts hopeful, and as it cools gives up the sets that will not come into spec.
                let more = |record: usize, now: usize| match within {
                    0 if stage > 0 => 2 + record / 12,
                    _ if within + 3 >= cycle => now / 2,
                    _ => now,
                };
                self.workers
                    .iter_mut()
                    .for_each(|worker| worker.aim_for(self.instance, &self.scaled, more));
            }
            self.stage(
                Some(first + (1.0 - first) * within as f32 / (cycle - 1) as f32),
                u64::MAX,
                share,
                clock,
            );
            if within >= cycle / 2 && within % 4 == 0 || within + 1 == cycle {
                self.follow_the_best();
            }
            history.extend(self.best.as_ref().map(|(_, rank)| rank.value));
        }
        hurries
    }

    /// Gives every thread a start from message passing, if the problem suits it and there is time for enough rounds.
    fn pass_messages(&mut self, end: f64, clock: &mut Clock) -> bool {
        const PROBE: f64 = 0.03;
        let (instance, scaled) = (self.instance, &self.scaled);
        if !matches!(self.objective, Objective::Minimax | Objective::Balanced)
            || !Beliefs::suit(instance)
            || self.is_done()
        {
            return false;
        }
        let mut beliefs: Vec<_> = self
            .workers
            .par_iter_mut()
            .map(|worker| worker.beliefs(instance, scaled))
            .collect();
        // The rounds that fit a short probe say how many fit the phase.
        let probed = on_all(
            &mut beliefs,
            clock.used() + PROBE,
            clock,
            |beliefs, meter| std::iter::from_fn(|| meter.tick().then(|| beliefs.step(1.0))).count(),
        );
        let rounds = (probed.into_iter().min().unwrap_or(0) as f64 * 0.7 / PROBE) as usize;
        if rounds < 150 {
            return false;
        }
        let mut beliefs: Vec<_> = self
            .workers
            .par_iter_mut()
            .map(|worker| worker.beliefs(instance, scaled))
            .collect();
        let lists = on_all(&mut beliefs, end - 0.1, clock, |beliefs, meter| {
            for round in (0..rounds).take_while(|_| meter.tick()) {
                beliefs.step(0.8 * (1.0 - round as f32 / rounds as f32));
            }
            beliefs.sets(instance)
        });
        for (worker, sets) in self.workers.iter_mut().zip(&lists) {
            sets.iter()
                .for_each(|sets| worker.adopt(instance, scaled, sets));
        }
        true
    }

    fn stage(&mut self, progress: Option<f32>, most_steps: u64, until: f64, clock: &mut Clock) {
        let (instance, scaled, bound) = (self.instance, &self.scaled, self.bound);
        let found = on_all(&mut self.workers, until, clock, |worker, meter| {
            worker.anneal(instance, scaled, progress, bound, most_steps, meter)
        });
        if found.iter().fold(false, |improved, sets| {
            self.offer(sets.as_deref()) | improved
        }) && let Some((_, rank)) = self.best
            && !self.is_under_ceiling
        {
            clock.control.improved(clock.seconds(), rank.value);
        }
    }

    /// Late in the run, the worse half of the threads start again from where the better half are.
    fn follow_the_best(&mut self) {
        self.workers
            .sort_by(|a, b| a.standing().total_cmp(&b.standing()));
        let half = self.workers.len().div_ceil(2);
        let (better, worse) = self.workers.split_at_mut(half);
        worse
            .iter_mut()
            .zip(&*better)
            .for_each(|(worse, better)| worse.follow(better));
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

#[cfg(test)]
mod tests;
