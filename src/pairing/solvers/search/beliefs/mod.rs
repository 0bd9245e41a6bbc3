//! A starting list from message passing, for products with many positions and many components.
//!
//! There, every move disturbs hundreds of sums, and annealing freezes far from the best lists. So
//! each lens first belongs to every set with some *chance*. A set's sums are then nearly normal,
//! which gives each lens a *field*: how much it would raise the chance that all sums end inside a
//! window (approximate message passing). Belief propagation keeps each position a permutation, and
//! feeding the fields back hardens the chances bit by bit.
//!
//! A *round* renews all of these once, on all threads. The *softness* is the share of their first
//! variance that the sums still have; the feedback is adjusted to keep it on a falling schedule.

mod chances;
mod kernels;
mod window;

use std::ops::RangeInclusive;

use pulp::Arch;
use rayon::prelude::*;

use super::task::SearchTask;
use crate::assignment::{Demand, sum};
use crate::control::{Clock, Meter};
use crate::model::{Pick, Set};
use crate::pairing::instance::Instance;
use crate::simd::stride;
use chances::Chances;
use kernels::{AddFields, AddMoments, Pulls, SumMoments};
use window::{Normal, SoftWindow};

/// Message passing suits products with at least so many positions and components, and with a
/// number of lenses in this range, of which at most one in so many is left over.
const FEWEST_POSITIONS: usize = 8;
const FEWEST_COMPONENTS: usize = 32;
const LENSES: RangeInclusive<usize> = 16..=256;
const SETS_PER_LEFTOVER: usize = 8;

/// The state of message passing between two rounds.
pub struct Beliefs<'a> {
    task: &'a SearchTask<'a>,
    arch: Arch,
    positions: Vec<Chances>,
    /// For each component.
    windows: Vec<SoftWindow>,
    pulls: Pulls,
    /// For each thread.
    totals: Vec<SumMoments>,
    first_variance: f32,
    /// The share of their fields that positions keep from round to round: on average, and next
    /// time.
    feedback: f32,
    kept: Option<f32>,
}

impl<'a> Beliefs<'a> {
    /// The normal approximation needs many terms, nearly all lenses must be used, and a round
    /// takes time by the square of the lenses.
    pub fn suit(instance: &Instance) -> bool {
        let most = instance.set_count + instance.set_count / SETS_PER_LEFTOVER;
        let mut sides = instance.sides.iter();
        let is_small = sides.all(|side| LENSES.contains(&side.len()) && side.len() <= most);
        // Its windows know nothing of RMS limits and travels.
        let has_windows =
            instance.gauge.norms.is_empty() && instance.components() == instance.width;
        is_small
            && has_windows
            && !instance.is_clocked()
            && instance.sides.len() >= FEWEST_POSITIONS
            && instance.width >= FEWEST_COMPONENTS
    }

    pub fn new(task: &'a SearchTask<'a>, random: &mut fastrand::Rng) -> Self {
        let count = task.instance.sides.len();
        let mut sums = vec![Normal::default(); task.scaled.width];
        let positions = (0..count)
            .map(|position| Chances::new(task, position, &mut sums, random))
            .collect();
        let per_thread = count.div_ceil(rayon::current_num_threads());
        let zeros = || vec![0.0; task.instance.set_count * stride(task.scaled.width)];
        let totals = SumMoments {
            mean: zeros(),
            variance: zeros(),
        };
        Self {
            task,
            arch: Arch::new(),
            positions,
            windows: SoftWindow::all(task, &sums),
            pulls: Pulls {
                slope: zeros(),
                curvature: zeros(),
            },
            totals: vec![totals; count.div_ceil(per_thread)],
            first_variance: 0.0,
            feedback: task.tuning.feedback,
            kept: None,
        }
    }

    /// Passes messages until `end` of the time limit, and gives the likeliest list. `None` if the
    /// time holds too few rounds to be of use.
    pub fn harden(mut self, end: f64, clock: &mut Clock) -> Option<Vec<Set>> {
        let start = clock.used();
        let mut rounds = 0;
        let tuning = &self.task.tuning;
        let stages = tuning.message_stages;
        for stage in 0..stages {
            if stage == tuning.trial_stages && rounds * stages < tuning.fewest_rounds * stage {
                return None;
            }
            let until = start + (end - start) * (stage + 1) as f64 / stages as f64;
            let usual_rounds = (rounds / stage.max(1)).max(1);
            rounds += clock.run(until, |meter| self.stage(stage, usual_rounds, meter));
        }
        self.sets()
    }

    /// Counts the rounds. The softness falls to the next stage's in the `usual_rounds`.
    fn stage(&mut self, stage: usize, usual_rounds: usize, meter: &mut Meter) -> usize {
        let tuning = &self.task.tuning;
        let mut rounds = 0;
        while meter.tick() {
            let within = (rounds as f32 / usual_rounds as f32).min(1.0);
            let progress = (stage as f32 + within) / tuning.message_stages as f32;
            self.round(tuning.first_softness * (1.0 - progress).powf(tuning.hardening));
            rounds += 1;
        }
        rounds
    }

    /// `softness` is the one that the sums should have by now.
    fn round(&mut self, softness: f32) {
        self.renew_chances();
        let variance = self.renew_pulls();
        self.first_variance = self.first_variance.max(variance);
        let lag = variance / self.first_variance.max(f32::MIN_POSITIVE) - softness;
        self.feedback = (self.feedback + self.task.tuning.feedback_rate * lag).clamp(0.0, 1.0);
        self.kept = Some((self.feedback + lag).clamp(0.0, 1.0));
    }

    /// Lets the pulls act on every position, and adds up what the positions then give the sums.
    fn renew_chances(&mut self) {
        let arch = self.arch;
        let pulls = &self.pulls;
        let per_thread = self.positions.len().div_ceil(self.totals.len());
        let shares = self.positions.par_chunks_mut(per_thread);
        shares
            .zip(&mut self.totals)
            .for_each(|(positions, totals)| {
                totals.mean.fill(0.0);
                totals.variance.fill(0.0);
                for position in positions {
                    if let Some(kept) = self.kept.filter(|_| !position.is_fixed) {
                        position.fields.iter_mut().for_each(|field| *field *= kept);
                        arch.dispatch(AddFields { position, pulls });
                    }
                    position.propagate(arch);
                    arch.dispatch(AddMoments { position, totals });
                }
            });
    }

    /// Sets each sum's slope and curvature, and returns the total of their variances.
    fn renew_pulls(&mut self) -> f32 {
        let width = stride(self.windows.len());
        let of_set = |(set, (slopes, curvatures)): (usize, (&mut [f32], &mut [f32]))| {
            let mut total = 0.0;
            for (component, window) in self.windows.iter().enumerate() {
                let at = set * width + component;
                let mean: f32 = self.totals.iter().map(|own| own.mean[at]).sum();
                let variance: f32 = self.totals.iter().map(|own| own.variance[at]).sum();
                let variance = variance.max(0.0);
                // The Onsager term takes back what the sum's own pull did to the chances in the
                // last round.
                let mean = mean - variance * slopes[component];
                let pull = window.pull(Normal { mean, variance });
                slopes[component] = pull.slope;
                curvatures[component] = pull.curvature;
                total += variance;
            }
            total
        };
        let slopes = self.pulls.slope.par_chunks_mut(width);
        let sets = slopes.zip(self.pulls.curvature.par_chunks_mut(width));
        // Added up in order, so that a run can be repeated.
        let totals: Vec<f32> = sets.enumerate().map(of_set).collect();
        totals.iter().sum()
    }

    fn sets(&self) -> Option<Vec<Set>> {
        let count = self.task.instance.set_count;
        let mut sets = vec![Set::new(); count];
        for (position, side) in self.positions.iter().zip(&self.task.instance.sides) {
            let costs = position.costs(count);
            let demand = Demand::new(count, vec![true; count], side.required.clone());
            let likeliest = sum::least_total(&costs, &demand, &mut Meter::unlimited()).ok()?;
            for pair in likeliest.pairs {
                sets[pair.row].push(Pick::unturned(pair.column));
            }
        }
        Some(sets)
    }
}
