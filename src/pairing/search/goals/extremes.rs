//! Minimax and balanced, which only the extreme deviations decide.
//!
//! The penalty starts at a *knee* inside the recent extremes. Weights grow on whichever set and
//! component stays near an extreme, and on the lenses of the worst sets, which take them along.

use super::{Chain, Goal, NEARLY, Schedule};
use crate::pairing::search::pricing::Windows;
use crate::pairing::search::rematch::Aim;
use crate::pairing::search::tuning::Settings;
use crate::pairing::search::{Task, swaps};

/// Weights fade only every so many moves, and then by as much more.
const MOVES_PER_FADE: usize = 8;

const HEAVIEST: f32 = 1e3;

/// A worst score that changes by less than this share is that of the same set.
const SAME_SCORE: f32 = 1e-5;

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
    pub fn worst(task: &Task) -> Self {
        let sides = task.instance.sides.iter();
        Self {
            is_spread: false,
            low: f32::NAN,
            high: f32::NAN,
            means: Vec::new(),
            windows: Windows::default(),
            weights: vec![1.0; task.instance.count * task.scaled.weighed()],
            lens_weights: sides.map(|side| vec![1.0; side.len()]).collect(),
            stuck_at: 0.0,
            stuck_for: 0,
        }
    }

    pub fn spread(task: &Task) -> Self {
        Self {
            is_spread: true,
            ..Self::worst(task)
        }
    }

    /// How far the extremes are from the nearest mean, which no pairing can get under.
    fn room(&self, task: &Task) -> f32 {
        let scaled = &task.scaled;
        let sums = self.means[..scaled.scored].iter().enumerate();
        let means = sums
            .map(|(row, sum)| scaled.deviation(row, *sum))
            .chain(scaled.norm_sizes(&self.means));
        let rooms = means.map(|mean| (self.high - mean).min(mean - self.low));
        rooms.fold(f32::MAX, f32::min).max(0.0)
    }

    fn fade(&mut self, task: &Task, chain: &Chain, set: usize) {
        let fade = |weight: &mut f32, rate: f32| {
            *weight += (MOVES_PER_FADE as f32 * rate).min(1.0) * (1.0 - *weight);
        };
        let width = task.scaled.weighed();
        for weight in &mut self.weights[set * width..][..width] {
            fade(weight, task.tuning.fade);
        }
        for (weights, picks) in self.lens_weights.iter_mut().zip(&chain.layout.picks) {
            fade(&mut weights[picks[set].lens], task.tuning.lens_fade);
        }
    }

    /// Raises the set's weights on the deviations that lie within `margin` of an extreme.
    fn raise_weights(&mut self, task: &Task, chain: &Chain, set: usize, margin: f32, rise: f32) {
        let scaled = &task.scaled;
        let inside = self.low + margin..=self.high - margin;
        let offsets = chain.layout.offsets(scaled, set);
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

    fn schedule(&self) -> Schedule {
        Schedule {
            passes_messages: true,
            hurries_if_stuck: !self.is_spread,
            ..Schedule::PLAIN
        }
    }

    fn near(&self, task: &Task, bound: f64) -> f64 {
        bound / task.scaled.unit * NEARLY
    }

    fn refresh(&mut self, task: &Task, chain: &Chain) {
        let layout = &chain.layout;
        self.means = vec![0.0; task.scaled.components];
        for set in 0..layout.count {
            for (mean, sum) in self.means.iter_mut().zip(layout.offsets(&task.scaled, set)) {
                *mean += sum / layout.count as f32;
            }
        }
    }

    fn forget(&mut self) {
        self.weights.fill(1.0);
    }

    /// A set that can improve only by changing two lenses at once would stay the worst for ever.
    fn swap(
        &mut self,
        task: &Task,
        chain: &mut Chain,
        _: &Settings,
        random: &mut fastrand::Rng,
    ) -> bool {
        let layout = &mut chain.layout;
        let scores = (0..layout.count).map(|set| (layout.score(set), set));
        let (score, worst) = scores
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .unwrap_or_default();
        let has_stayed = (score - self.stuck_at).abs() <= SAME_SCORE * self.stuck_at;
        self.stuck_at = score;
        self.stuck_for = if has_stayed { self.stuck_for + 1 } else { 0 };
        if self.stuck_for > task.tuning.patience * layout.picks.len() {
            self.stuck_for = 0;
            swaps::change_two(&task.scaled, layout, worst, random);
        }
        false
    }

    fn aim(&mut self, task: &Task, settings: &Settings) -> Aim<'_> {
        let (scaled, low, high) = (&task.scaled, self.low, self.high);
        let windows = &mut self.windows;
        windows.low.clear();
        windows.high.clear();
        for (row, mean) in self.means.iter().enumerate() {
            let mean = scaled.deviation(row, *mean).max(low).min(high);
            let margin = (1.0 - settings.knee) * (high - mean).min(mean - low);
            windows.low.push(scaled.sum_for(row, low + margin));
            windows.high.push(scaled.sum_for(row, high - margin));
        }
        // No pairing brings all sets under the RMS of their mean.
        for least in scaled.norm_sizes(&self.means) {
            windows.low.push(0.0);
            windows
                .high
                .push(high - (1.0 - settings.knee) * (high - least).max(0.0));
        }
        Aim {
            windows,
            weights: &self.weights,
            walls: None,
            lens_weights: &self.lens_weights,
        }
    }

    fn value(&mut self, task: &Task, chain: &Chain) -> f32 {
        let (base, unit) = (&task.instance.base, task.scaled.unit);
        let mut low = (base.lowest / unit) as f32;
        let mut high = (base.highest / unit) as f32;
        for ends in &chain.layout.ends[..chain.layout.count] {
            low = low.min(ends.0);
            high = high.max(ends.1);
        }
        if !self.is_spread {
            high = high.max(-low);
            low = -high;
        }
        self.low = chain.follow(self.low, low);
        self.high = chain.follow(self.high, high);
        if self.is_spread { high - low } else { high }
    }

    fn reweigh(&mut self, task: &Task, chain: &mut Chain, settings: &Settings, slots: &[usize]) {
        let (layout, tuning) = (&chain.layout, &task.tuning);
        let margin = (1.0 - tuning.near) * self.room(task);
        for &set in slots.iter().filter(|slot| **slot < layout.count) {
            if chain.moves.is_multiple_of(MOVES_PER_FADE) {
                self.fade(task, chain, set);
            }
            let (lowest, highest) = layout.ends[set];
            let from_extreme = (lowest - self.low).min(self.high - highest);
            if from_extreme < tuning.worst_share * margin {
                for (weights, picks) in self.lens_weights.iter_mut().zip(&layout.picks) {
                    let weight = &mut weights[picks[set].lens];
                    *weight = (*weight + tuning.lens_rise).min(HEAVIEST);
                }
            }
            if from_extreme < margin {
                self.raise_weights(task, chain, set, margin, settings.rise);
            }
        }
    }
}
