//! Minimax and balanced, which only the extreme deviations decide.
//!
//! The penalty starts at a *knee* inside the recent extremes. Weights grow on whichever set and
//! component stays near an extreme, and on the lenses of the worst sets, which take them along.

use super::goal::{Goal, NEARLY, Schedule, Walk};
use crate::pairing::solvers::search::moves::{Aim, Windows, swaps};
use crate::pairing::solvers::search::task::SearchTask;
use crate::pairing::solvers::search::tuning::{Conditions, Tuning};

/// Weights fade only every so many moves, and then by as much more.
const MOVES_PER_FADE: usize = 8;

const HEAVIEST: f32 = 1e3;

/// A worst score that changes by less than this share is that of the same set.
const SAME_SCORE: f32 = 1e-5;

/// The goal of minimax and balanced.
#[derive(Clone)]
pub struct Extremes {
    /// Whether the value is the distance between the extremes, and not the larger of their sizes.
    is_spread: bool,
    /// Running averages of the least and the greatest deviation.
    low: f32,
    high: f32,
    /// Each component's mean over the sets.
    means: Vec<f32>,
    windows: Windows,
    /// For each set and window; and for each position and lens.
    weights: Vec<f32>,
    lens_weights: Vec<Vec<f32>>,
    /// The worst score, and for how many moves it has been that.
    stuck_at: f32,
    stuck_for: usize,
}

impl Extremes {
    pub fn worst(task: &SearchTask) -> Self {
        let sides = task.instance.sides.iter();
        Self {
            is_spread: false,
            low: f32::NAN,
            high: f32::NAN,
            means: Vec::new(),
            windows: Windows::default(),
            weights: vec![1.0; task.instance.set_count * task.scaled.weighed()],
            lens_weights: sides.map(|side| vec![1.0; side.len()]).collect(),
            stuck_at: 0.0,
            stuck_for: 0,
        }
    }

    pub fn spread(task: &SearchTask) -> Self {
        Self {
            is_spread: true,
            ..Self::worst(task)
        }
    }

    /// How far the extremes are from the nearest mean, which no pairing can get under.
    fn room(&self, task: &SearchTask) -> f32 {
        let scaled = &task.scaled;
        let sums = self.means[..scaled.components].iter().enumerate();
        let means = sums
            .map(|(row, sum)| scaled.deviation(row, *sum))
            .chain(scaled.norm_sizes(&self.means));
        let rooms = means.map(|mean| (self.high - mean).min(mean - self.low));
        rooms.fold(f32::MAX, f32::min).max(0.0)
    }

    /// Brings the weights of the set and its lenses back towards 1.
    fn fade(&mut self, task: &SearchTask, walk: &Walk, set: usize) {
        let fade = |weight: &mut f32, rate: f32| {
            *weight += (MOVES_PER_FADE as f32 * rate).min(1.0) * (1.0 - *weight);
        };
        let width = task.scaled.weighed();
        for weight in &mut self.weights[set * width..][..width] {
            fade(weight, task.tuning.fade);
        }
        for (weights, picks) in self.lens_weights.iter_mut().zip(&walk.lineup.picks) {
            fade(&mut weights[picks[set].lens], task.tuning.lens_fade);
        }
    }

    /// Raises the set's weights on the deviations that lie within `margin` of an extreme.
    fn raise_weights(
        &mut self,
        task: &SearchTask,
        walk: &Walk,
        set: usize,
        margin: f32,
        rise: f32,
    ) {
        let scaled = &task.scaled;
        let inside = self.low + margin..=self.high - margin;
        let offsets = walk.lineup.offsets(scaled, set);
        let of_rows = offsets
            .iter()
            .enumerate()
            .map(|(row, sum)| scaled.deviation(row, *sum));
        let deviations = of_rows.chain(scaled.norm_sizes(offsets));
        for (weight, deviation) in self.weights[set * scaled.weighed()..]
            .iter_mut()
            .zip(deviations)
        {
            if !inside.contains(&deviation) {
                *weight = (*weight * (1.0 + rise)).min(HEAVIEST);
            }
        }
    }
}

impl Goal for Extremes {
    fn copy(&self) -> Box<dyn Goal> {
        Box::new(self.clone())
    }

    fn schedule(&self, tuning: &Tuning) -> Schedule {
        Schedule {
            passes_messages: true,
            hurries_if_stuck: !self.is_spread,
            ..Schedule::plain(tuning)
        }
    }

    fn value_at_bound(&self, task: &SearchTask, bound: f64) -> f64 {
        bound / task.scaled.unit * NEARLY
    }

    fn refresh(&mut self, task: &SearchTask, walk: &Walk) {
        let lineup = &walk.lineup;
        self.means = vec![0.0; task.scaled.width];
        for set in 0..lineup.count {
            for (mean, sum) in self.means.iter_mut().zip(lineup.offsets(&task.scaled, set)) {
                *mean += sum / lineup.count as f32;
            }
        }
    }

    fn forget(&mut self) {
        self.weights.fill(1.0);
    }

    /// A set that can improve only by changing two lenses at once would stay the worst for ever.
    fn swap(
        &mut self,
        task: &SearchTask,
        walk: &mut Walk,
        _: &Conditions,
        random: &mut fastrand::Rng,
    ) -> bool {
        let lineup = &mut walk.lineup;
        let scores = (0..lineup.count).map(|set| (lineup.score(set), set));
        let (score, worst) = scores
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .unwrap_or_default();
        let has_stayed = (score - self.stuck_at).abs() <= SAME_SCORE * self.stuck_at;
        self.stuck_at = score;
        self.stuck_for = if has_stayed { self.stuck_for + 1 } else { 0 };
        if self.stuck_for > task.tuning.patience * lineup.picks.len() {
            self.stuck_for = 0;
            swaps::change_two(task, lineup, worst, random);
        }
        false
    }

    fn aim(&mut self, task: &SearchTask, conditions: &Conditions) -> Aim<'_> {
        let Self { low, high, .. } = *self;
        let scaled = &task.scaled;
        let windows = &mut self.windows;
        windows.low.clear();
        windows.high.clear();
        for (row, mean) in self.means.iter().enumerate() {
            let mean = scaled.deviation(row, *mean).max(low).min(high);
            let margin = (1.0 - conditions.knee) * (high - mean).min(mean - low);
            windows.low.push(scaled.sum_for(row, low + margin));
            windows.high.push(scaled.sum_for(row, high - margin));
        }
        // No pairing brings all sets under the RMS of their mean.
        for least in scaled.norm_sizes(&self.means) {
            windows.low.push(0.0);
            windows
                .high
                .push(high - (1.0 - conditions.knee) * (high - least).max(0.0));
        }
        Aim {
            windows,
            weights: &self.weights,
            walls: None,
            lens_weights: &self.lens_weights,
        }
    }

    fn value(&mut self, task: &SearchTask, walk: &Walk) -> f32 {
        let base = &task.instance.base;
        let unit = task.scaled.unit;
        let mut low = (base.lowest / unit) as f32;
        let mut high = (base.highest / unit) as f32;
        for ends in &walk.lineup.ends[..walk.lineup.count] {
            low = low.min(ends.low);
            high = high.max(ends.high);
        }
        if !self.is_spread {
            high = high.max(-low);
            low = -high;
        }
        self.low = walk.averaged(self.low, low);
        self.high = walk.averaged(self.high, high);
        if self.is_spread { high - low } else { high }
    }

    fn reweigh(
        &mut self,
        task: &SearchTask,
        walk: &mut Walk,
        conditions: &Conditions,
        slots: &[usize],
    ) {
        let lineup = &walk.lineup;
        let tuning = &task.tuning;
        let margin = (1.0 - tuning.near) * self.room(task);
        for &set in slots.iter().filter(|slot| **slot < lineup.count) {
            if walk.moves.is_multiple_of(MOVES_PER_FADE) {
                self.fade(task, walk, set);
            }
            let ends = lineup.ends[set];
            let from_extreme = (ends.low - self.low).min(self.high - ends.high);
            if from_extreme < tuning.worst_share * margin {
                for (weights, picks) in self.lens_weights.iter_mut().zip(&lineup.picks) {
                    let weight = &mut weights[picks[set].lens];
                    *weight = (*weight + tuning.lens_rise).min(HEAVIEST);
                }
            }
            if from_extreme < margin {
                self.raise_weights(task, walk, set, margin, conditions.rise);
            }
        }
    }
}
