//! The anytime search: annealing whose move is an exact re-matching of one position, or of a block of positions.
//!
//! Every thread anneals its own list. Time is cut into stages; all settings depend on the stage and the data alone,
//! so the steps counted per stage and thread repeat a run exactly.

mod dense;
mod layout;
mod penalty;
mod rematch;
mod swaps;
mod worker;

use rayon::prelude::*;

use super::instance::Instance;
use super::{Options, reaches};
use crate::control::{Clock, Meter};
use crate::model::{Objective, Set};
use layout::Scaled;
use worker::Worker;

const STAGES: usize = 40;

pub fn tune(name: &str, default: f32) -> f32 {
    std::env::var(name).ok().and_then(|v| v.parse().ok()).unwrap_or(default)
}

pub struct Search<'a> {
    instance: &'a Instance<'a>,
    objective: Objective,
    bound: f64,
    scaled: Scaled,
    workers: Vec<Worker>,
    /// The best list that keeps the rules, and its value.
    best: Option<(Vec<Set>, f64)>,
}

impl<'a> Search<'a> {
    pub fn new(instance: &'a Instance<'a>, options: &Options, bound: f64, start: Option<Vec<Set>>) -> Self {
        let scaled = Scaled::new(instance);
        let mut seeds = fastrand::Rng::with_seed(options.seed);
        let worker = |_| Worker::new(instance, &scaled, options.objective, start.as_deref(), seeds.u64(..));
        let workers = (0..rayon::current_num_threads()).map(worker).collect();
        let mut search = Self { instance, objective: options.objective, bound, scaled, workers, best: None };
        search.offer(start.as_deref());
        search
    }

    pub fn best(&self) -> Option<Vec<Set>> {
        self.best.as_ref().map(|(sets, _)| sets.clone())
    }

    /// Keeps `sets` if they are the best so far; says whether they were.
    pub fn offer(&mut self, sets: Option<&[Set]>) -> bool {
        let Some(sets) = sets else { return false };
        let value = self.instance.value(self.objective, sets);
        let better = self.best.as_ref().is_none_or(|(_, best)| if self.objective == Objective::Yield { value > *best } else { value < *best });
        if better {
            self.best = Some((sets.to_vec(), value));
        }
        better
    }

    fn is_done(&self) -> bool {
        self.best.as_ref().is_some_and(|(_, value)| reaches(self.objective, *value, self.bound))
    }

    /// A short descent, so that an early Stop already has a good list.
    pub fn warm_up(&mut self, clock: &mut Clock) {
        let steps = 25 * self.instance.sides.len() as u64;
        self.stage(None, steps, clock.used() + 0.04, clock);
    }

    pub fn run(&mut self, end: f64, clock: &mut Clock) {
        let start = clock.used();
        for stage in 0..STAGES {
            if self.is_done() || clock.control.stopped() {
                return;
            }
            clock.control.advance(stage, STAGES);
            let share = start + (end - start) * (stage + 1) as f64 / STAGES as f64;
            self.stage(Some(stage as f32 / (STAGES - 1) as f32), u64::MAX, share, clock);
            if tune("V", 0.0) > 0.0 { self.workers[0].report(&self.scaled); }
            if stage >= STAGES / 2 && stage % 4 == 0 && tune("SHARE", 1.0) > 0.0 {
                self.follow_the_best();
            }
        }
    }

    fn stage(&mut self, progress: Option<f32>, most_steps: u64, until: f64, clock: &mut Clock) {
        let mut meters: Vec<Meter> = self.workers.iter().map(|_| clock.meter(until)).collect();
        let (instance, scaled, bound) = (self.instance, &self.scaled, self.bound);
        let work = |(worker, meter): (&mut Worker, &mut Meter)| worker.anneal(instance, scaled, progress, bound, most_steps, meter);
        let found: Vec<_> = self.workers.par_iter_mut().zip(&mut meters).map(work).collect();
        meters.iter().for_each(|meter| clock.record(meter));
        if found.iter().fold(false, |improved, sets| self.offer(sets.as_deref()) | improved) && let Some((_, value)) = self.best {
            clock.control.improved(clock.seconds(), value);
        }
    }

    /// Late in the run, the worse half of the threads start again from where the better half are.
    fn follow_the_best(&mut self) {
        self.workers.sort_by(|a, b| a.standing().total_cmp(&b.standing()));
        let half = self.workers.len().div_ceil(2);
        let (better, worse) = self.workers.split_at_mut(half);
        worse.iter_mut().zip(&*better).for_each(|(worse, better)| worse.follow(better));
    }
}

#[cfg(test)]
mod tests;
