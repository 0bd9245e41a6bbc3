//! Rms and parametric, which are totals of squared deviations.
//!
//! The penalty is those squares. Parametric weighs the groups by how near they are to the largest,
//! and with more than two it ends by levelling them with swaps.

use super::goal::{Goal, NEARLY, Walk};
use crate::pairing::solvers::search::moves::{Aim, Windows, swaps};
use crate::pairing::solvers::search::task::SearchTask;
use crate::pairing::solvers::search::tuning::Conditions;

/// No group weighs less than this share of the heaviest.
const LIGHTEST: f32 = 1e-4;

/// Pinned sets count for no more than this, so that `f32` holds their squares.
const LARGEST_TOTAL: f64 = 1e18;

/// The goal of rms and parametric.
#[derive(Clone)]
pub struct Squares {
    /// Whether the value is the largest of the groups' totals, and not their sum.
    is_by_group: bool,
    totals: Vec<f32>,
    group_weights: Vec<f32>,
    /// All zero.
    windows: Windows,
    /// For each set and component.
    weights: Vec<f32>,
    swap_temperature: f32,
}

impl Squares {
    pub fn of_all(task: &SearchTask) -> Self {
        let groups = task.instance.base.group_totals.len();
        Self {
            is_by_group: false,
            totals: vec![0.0; groups],
            group_weights: vec![1.0; groups],
            windows: Windows::up_to(&task.scaled, 0.0),
            weights: vec![1.0; task.instance.set_count * task.scaled.weighed()],
            swap_temperature: 0.0,
        }
    }

    pub fn of_largest_group(task: &SearchTask) -> Self {
        Self {
            is_by_group: true,
            ..Self::of_all(task)
        }
    }
}

fn largest(values: &[f32]) -> f32 {
    values.iter().copied().fold(f32::MIN_POSITIVE, f32::max)
}

impl Goal for Squares {
    fn copy(&self) -> Box<dyn Goal> {
        Box::new(self.clone())
    }

    fn value_at_bound(&self, task: &SearchTask, bound: f64) -> f64 {
        let instance = task.instance;
        let deviations = (instance.set_count + instance.base.sets) * instance.components();
        let total = if self.is_by_group {
            bound
        } else {
            bound * bound * deviations as f64
        };
        total / task.scaled.unit.powi(2) * NEARLY
    }

    fn swap(
        &mut self,
        task: &SearchTask,
        walk: &mut Walk,
        conditions: &Conditions,
        random: &mut fastrand::Rng,
    ) -> bool {
        /// The knee lies half a set's share under the value, and at least half of one in so many.
        const MOST_SETS: f32 = 25.0;
        /// How fast the temperature is corrected, and its range in squares of the knee's distance.
        const RATE: f32 = 0.02;
        const COLDEST: f32 = 1e-4;
        const HOTTEST: f32 = 1e2;
        let needs_levelling =
            conditions.is_second_half && self.is_by_group && self.totals.len() > 2;
        let can_swap = || {
            task.scaled.steering.is_none() && walk.lineup.clashes(task.instance).next().is_none()
        };
        if !needs_levelling || !can_swap() {
            return false;
        }
        let sets = walk.lineup.count as f32;
        let knee = walk.record.min(walk.standing) * (1.0 - 0.5 / (sets + 4.0).min(MOST_SETS));
        let made = swaps::level(
            task,
            &mut walk.lineup,
            &self.totals,
            knee,
            self.swap_temperature,
            random,
        );

        let wanted = conditions.cooling.unwrap_or(1.0) / sets;
        let correction = (RATE * (1.0 - made / wanted)).max(-1.0).exp();
        let scale = (walk.standing - knee).powi(2);
        self.swap_temperature =
            (self.swap_temperature * correction).clamp(COLDEST * scale, HOTTEST * scale);
        true
    }

    fn aim(&mut self, _: &SearchTask, _: &Conditions) -> Aim<'_> {
        Aim {
            windows: &self.windows,
            weights: &self.weights,
            walls: None,
            lens_weights: &[],
        }
    }

    fn value(&mut self, task: &SearchTask, walk: &Walk) -> f32 {
        let scaled = &task.scaled;
        let mut squares = vec![0.0; scaled.width];
        for set in 0..walk.lineup.count {
            let factors = scaled.up.iter().zip(&scaled.down);
            let sums = walk.lineup.offsets(scaled, set).iter().zip(factors);
            for (total, (sum, (up, down))) in squares.iter_mut().zip(sums) {
                *total += (sum * if *sum < 0.0 { *down } else { *up }).powi(2);
            }
        }
        for (total, pinned) in self.totals.iter_mut().zip(&task.instance.base.group_totals) {
            *total = (pinned / scaled.unit / scaled.unit).min(LARGEST_TOTAL) as f32;
        }
        for (squares, group) in squares.iter().zip(&task.instance.group_of) {
            self.totals[*group] += squares;
        }
        if self.is_by_group {
            largest(&self.totals)
        } else {
            self.totals.iter().sum()
        }
    }

    fn reweigh(&mut self, task: &SearchTask, _: &mut Walk, _: &Conditions, _: &[usize]) {
        if !self.is_by_group {
            return;
        }
        let highest = largest(&self.totals);
        for (weight, total) in self.group_weights.iter_mut().zip(&self.totals) {
            *weight *= (task.tuning.group_rise * (total / highest - 1.0)).exp();
        }
        let heaviest = largest(&self.group_weights);
        for weight in &mut self.group_weights {
            *weight = (*weight / heaviest).max(LIGHTEST);
        }
        let (first, others) = self.weights.split_at_mut(task.scaled.weighed());
        for (weight, group) in first.iter_mut().zip(&task.instance.group_of) {
            *weight = self.group_weights[*group];
        }
        for weights in others.chunks_mut(first.len()) {
            weights.copy_from_slice(first);
        }
    }
}
