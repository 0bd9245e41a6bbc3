//! The settings of least score in one block.
//!
//! The score is convex in the settings. One free setting is a search along a line, and several are
//! a cone program. Discrete values are tried by branch and bound, with the undecided ones free.

use super::block::{Adjusted, Subproblem, TIE};
use super::travel::Travel;
use super::{barrier, line};

/// The best allowed settings so far.
struct Best {
    point: Adjusted,
    score: f64,
}

impl Subproblem {
    /// The allowed point of least score, or the first found whose score is low `enough`.
    pub fn least(&self, mut start: Adjusted, enough: f64) -> Adjusted {
        let mut free = Vec::new();
        for (compensator, travel) in self.travels.iter().enumerate() {
            let within = start.settings[compensator].max(travel.min).min(travel.max);
            self.set(&mut start, compensator, within);
            if travel.min < travel.max {
                free.push(compensator);
            }
        }
        if !self.travels.iter().any(Travel::is_discrete) {
            self.relax(&mut start, &free, enough);
            return start;
        }
        let mut best = Best {
            point: start.clone(),
            score: f64::INFINITY,
        };
        self.explore(start, &free, enough, &mut best);
        best.point
    }

    /// Where a shim or the end of a travel decides the score, the other settings could be anywhere
    /// that does not raise it. This gives them the best for the limits that they reach.
    pub fn refine(&self, point: &mut Adjusted) {
        let can_move = |own: &usize| {
            let travel = &self.travels[*own];
            !travel.is_discrete() && travel.excess(point.settings[*own]) < 0.0
        };
        let free: Vec<_> = (0..self.travels.len()).filter(can_move).collect();
        if free.is_empty() || free.len() == self.travels.len() {
            return;
        }
        let is_moved = |row: usize| free.iter().any(|own| self.effects[*own][row] != 0.0);
        let reached = Self {
            gauge: self.gauge.part(is_moved),
            ..self.clone()
        };
        reached.relax(point, &free, 0.0);
    }

    /// Lowers the score by the `free` settings, as if none were discrete.
    fn relax(&self, point: &mut Adjusted, free: &[usize], enough: f64) {
        match *free {
            [] => {}
            [only] => line::descend(self, point, only, enough),
            _ => barrier::descend(self, point, free, enough),
        }
    }

    /// False if no choice of the `free` settings can beat `best`.
    fn explore(&self, mut point: Adjusted, free: &[usize], enough: f64, best: &mut Best) -> bool {
        self.relax(&mut point, free, enough);
        let score = self.gauge.score(&point.offsets);
        if score >= best.score * (1.0 - TIE) {
            return false;
        }
        let Some(&shim) = free.iter().find(|own| self.travels[**own].is_discrete()) else {
            *best = Best { point, score };
            return true;
        };
        let others: Vec<_> = free.iter().copied().filter(|own| *own != shim).collect();
        let values = &self.travels[shim].values;
        for side in outwards(values, point.settings[shim]) {
            for value in side {
                if best.score <= enough {
                    return true;
                }
                let mut fitted = point.clone();
                self.set(&mut fitted, shim, value);
                // By convexity, the values farther out are worse still.
                if !self.explore(fitted, &others, enough, best) {
                    break;
                }
            }
        }
        true
    }
}

/// The values on each side of `ideal`, each nearest first. The side of the very nearest leads.
fn outwards(values: &[f64], ideal: f64) -> [Vec<f64>; 2] {
    /// Halfway between two values the lower one leads, however `ideal` was rounded.
    const FAVOUR: f64 = 1.001;
    let (lower, higher) = values.split_at(values.partition_point(|value| *value <= ideal));
    let below = lower.last().map_or(f64::INFINITY, |value| ideal - value);
    let above = higher.first().map_or(f64::INFINITY, |value| value - ideal);
    let downwards = lower.iter().rev().copied().collect();
    if below <= FAVOUR * above {
        [downwards, higher.to_vec()]
    } else {
        [higher.to_vec(), downwards]
    }
}
