//! The figures of several sets, under every objective.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::score::in_spec;
use super::whole::Problem;
use crate::model::choices::Objective;
use crate::model::lenses::set::Set;

/// Scoring fewer sets by sensitivities is done sooner than another thread wakes up.
const SETS_WORTH_A_THREAD: usize = 64;

/// The results of `score` in the order of `sets`, without holding all of them at once. A thread
/// takes at least `fewest_to_share` sets.
pub fn score_on_all_threads<T: Send>(
    sets: &[Set],
    fewest_to_share: usize,
    score: impl Fn(&Set) -> T + Sync,
) -> impl Iterator<Item = T> {
    const BATCH: usize = 256;
    sets.chunks(BATCH).flat_map(move |batch| {
        let shared = batch.par_iter().with_min_len(fewest_to_share);
        shared.map(&score).collect::<Vec<_>>()
    })
}

/// What every objective needs to know of some sets.
#[derive(Clone, Debug)]
pub struct Tally {
    pub sets: usize,
    pub in_spec: usize,
    /// The ends of all deviations, with their signs.
    pub lowest: f64,
    pub highest: f64,
    /// The largest score.
    pub worst: f64,
    pub total_score: f64,
    /// By parametric group, the total of its squared deviations.
    pub group_totals: Vec<f64>,
}

impl Tally {
    pub fn new(groups: usize) -> Self {
        Self {
            sets: 0,
            in_spec: 0,
            lowest: f64::INFINITY,
            highest: f64::NEG_INFINITY,
            worst: 0.0,
            total_score: 0.0,
            group_totals: vec![0.0; groups],
        }
    }

    /// Adds one set. Its deviations come each with its group, as balanced, parametric and rms see
    /// them.
    pub fn add(&mut self, score: f64, deviations: impl Iterator<Item = (usize, f64)>) {
        let mut lowest = f64::INFINITY;
        let mut highest = f64::NEG_INFINITY;
        for (group, deviation) in deviations {
            lowest = if deviation < lowest {
                deviation
            } else {
                lowest
            };
            highest = if deviation > highest {
                deviation
            } else {
                highest
            };
            self.group_totals[group] += deviation * deviation;
        }
        self.worst = self.worst.max(score);
        self.lowest = self.lowest.min(lowest);
        self.highest = self.highest.max(highest);
        self.sets += 1;
        self.in_spec += usize::from(in_spec(score));
        self.total_score += score;
    }

    /// The tally of the sets of both.
    pub fn with(&self, other: &Self) -> Self {
        Self {
            sets: self.sets + other.sets,
            in_spec: self.in_spec + other.in_spec,
            lowest: self.lowest.min(other.lowest),
            highest: self.highest.max(other.highest),
            worst: self.worst.max(other.worst),
            total_score: self.total_score + other.total_score,
            group_totals: self
                .group_totals
                .iter()
                .zip(&other.group_totals)
                .map(|(a, b)| a + b)
                .collect(),
        }
    }

    pub fn figures(&self, components: usize) -> Figures {
        Figures {
            sets: self.sets,
            in_spec: self.in_spec,
            worst: self.worst,
            spread: (self.highest - self.lowest).max(0.0),
            rms: (self.group_totals.iter().sum::<f64>() / (self.sets * components).max(1) as f64)
                .sqrt(),
            largest_group_total: self.group_totals.iter().copied().fold(0.0, f64::max),
        }
    }
}

/// The value of some sets under every objective. It is stored with each run, so a new field must be
/// an `Option`, and verifying must pass over runs that lack it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Figures {
    pub sets: usize,
    pub in_spec: usize,
    pub worst: f64,
    pub spread: f64,
    pub rms: f64,
    pub largest_group_total: f64,
}

impl Figures {
    pub fn value(&self, objective: Objective) -> f64 {
        match objective {
            Objective::Minimax => self.worst,
            Objective::Balanced => self.spread,
            Objective::Parametric => self.largest_group_total,
            Objective::Rms => self.rms,
            Objective::Yield => self.in_spec as f64,
        }
    }
}

impl Problem {
    /// The parametric group in which a compensator's overrun counts.
    pub fn group_of_overrun(&self, compensator: usize) -> usize {
        self.system.limits[self.system.compensation.main_component(compensator)].group
    }

    pub fn tally(&self, sets: &[Set]) -> Tally {
        let fewest_to_share = if self.is_traced() {
            1
        } else {
            SETS_WORTH_A_THREAD
        };
        let mut tally = Tally::new(self.system.groups.len());
        for scored in score_on_all_threads(sets, fewest_to_share, |set| self.score(set)) {
            let components = self.system.limits.iter().zip(scored.deviations);
            let shares = components.map(|(limit, deviation)| (limit.group, limit.share(deviation)));
            let overruns = scored.overruns.into_iter().enumerate();
            let counted =
                overruns.filter(|(_, overrun)| *overrun > 0.0 && !self.basis.ignores_travel);
            let overruns =
                counted.map(|(compensator, overrun)| (self.group_of_overrun(compensator), overrun));
            tally.add(scored.score, shares.chain(overruns));
        }
        tally
    }

    pub fn figures(&self, sets: &[Set]) -> Figures {
        self.tally(sets).figures(self.system.limits.len())
    }
}
