//! The search's working copy of the lenses.

use rayon::prelude::*;

use super::steering::Steering;
use crate::model::system::gauge::Norm;
use crate::model::{Objective, Pick};
use crate::pairing::instance::{Instance, Skew};

/// A lens that is worse by more counts as this, so that squares of sums stay within `f32`.
const LARGEST_VALUE: f64 = 1e6;

/// Stands for infinity on a side without a limit.
const FAR_AWAY: f32 = 1e9;

const VALUES_WORTH_A_THREAD: usize = 1 << 16;

/// The instance in `f32`, in units of the typical lens error so that nothing overflows.
pub struct Scaled {
    /// The typical lens error, by which the instance's values have been divided.
    pub unit: f64,
    /// The length of a vector.
    pub width: usize,
    /// For each position, how many turns a lens has.
    pub steps: Vec<usize>,
    pub up: Vec<f32>,
    pub down: Vec<f32>,
    pub is_skewed: bool,
    /// How many rows are components. The others are compensators' settings, each of which steering
    /// turns into 0 or its overrun.
    pub components: usize,
    /// The members and weights of each RMS limit, if the objective goes by score.
    pub norms: Vec<Vec<(usize, f32)>>,
    /// Whether each row needs a window: a member of an RMS limit may have no limit of its own.
    pub is_limited: Vec<bool>,
    pub steering: Option<Steering>,
    zeros: Vec<f32>,
    vectors: Vec<Vec<f32>>,
}

impl Scaled {
    pub fn new(instance: &Instance, objective: Objective) -> Self {
        let unit = typical_error(instance);

        let narrow = |values: &[f64], unit: f64| {
            values
                .par_iter()
                .with_min_len(VALUES_WORTH_A_THREAD)
                .map(|value| (value / unit).clamp(-LARGEST_VALUE, LARGEST_VALUE) as f32)
                .collect()
        };
        let narrow_norm = |norm: &Norm| {
            norm.members
                .iter()
                .map(|(row, weight)| (*row, *weight as f32))
                .collect()
        };
        let norms = instance
            .gauge
            .norms
            .iter()
            .filter(|_| objective.goes_by_score());
        let mut is_limited = vec![!objective.goes_by_score(); instance.width];
        for single in &instance.gauge.singles {
            is_limited[single.row] = true;
        }
        Self {
            unit,
            components: instance.components(),
            is_limited,
            norms: norms.map(narrow_norm).collect(),
            steering: Steering::new(instance, unit),
            zeros: vec![0.0; instance.width],
            width: instance.width,
            steps: instance.sides.iter().map(|side| side.steps).collect(),
            up: narrow(&instance.up, 1.0),
            down: narrow(&instance.down, 1.0),
            is_skewed: instance.is_skewed,
            vectors: instance
                .sides
                .iter()
                .map(|side| narrow(&side.vectors, unit))
                .collect(),
        }
    }

    #[inline]
    pub fn vector(&self, position: usize, pick: Pick) -> &[f32] {
        &self.vectors[position][(pick.lens * self.steps[position] + pick.turn) * self.width..]
            [..self.width]
    }

    pub fn skew(&self) -> Option<Skew<'_>> {
        self.is_skewed.then_some(Skew {
            up: &self.up,
            down: &self.down,
        })
    }

    /// What a row's sums count for, on the side of the target that `value` is on.
    #[inline]
    fn factor(&self, row: usize, value: f32) -> f32 {
        if value < 0.0 {
            self.down[row]
        } else {
            self.up[row]
        }
    }

    #[inline]
    pub fn deviation(&self, row: usize, sum: f32) -> f32 {
        sum * self.factor(row, sum)
    }

    /// How many of a set's deviations the search weighs: one for each row, then one for each RMS
    /// limit.
    pub fn weighed(&self) -> usize {
        self.width + self.norms.len()
    }

    /// How many of those have a limit.
    pub fn limited(&self) -> usize {
        self.is_limited[..self.components]
            .iter()
            .filter(|is_limited| **is_limited)
            .count()
            + self.norms.len()
    }

    /// Each RMS limit's deviation.
    pub fn norm_sizes<'a>(&'a self, offsets: &'a [f32]) -> impl Iterator<Item = f32> {
        self.norms.iter().map(|members| {
            let squares = members
                .iter()
                .map(|(row, weight)| (offsets[*row] * weight).powi(2));
            squares.sum::<f32>().sqrt()
        })
    }

    /// Turns a set's summed vector into its offsets and overruns.
    pub fn steer(&self, sums: &mut [f32]) {
        if let Some(steering) = &self.steering {
            steering.apply(&self.zeros, sums, &mut [0.0]);
        }
    }

    /// Steers a summed vector, and returns its score.
    pub fn score(&self, sums: &mut [f32]) -> f32 {
        self.steer(sums);
        let sizes = sums
            .iter()
            .enumerate()
            .map(|(row, sum)| self.deviation(row, *sum).abs());
        sizes.chain(self.norm_sizes(sums)).fold(0.0, f32::max)
    }

    /// The sum that gives this deviation; far away on a side without a limit.
    pub fn sum_for(&self, row: usize, deviation: f32) -> f32 {
        let factor = self.factor(row, deviation).max(1.0 / FAR_AWAY);
        (deviation / factor).clamp(-FAR_AWAY, FAR_AWAY)
    }
}

/// The median of the lenses' largest values, among those that have any.
fn typical_error(instance: &Instance) -> f64 {
    let components = instance.components();
    let size = |vector: &[f64]| {
        vector[..components]
            .iter()
            .map(|value| value.abs())
            .fold(0.0, f64::max)
    };
    let sides = instance.sides.iter();
    let unturned = sides.flat_map(|side| side.vectors.chunks(side.steps * instance.width));
    let mut sizes: Vec<_> = unturned.map(size).filter(|size| *size > 0.0).collect();
    if sizes.is_empty() {
        return 1.0;
    }
    let middle = sizes.len() / 2;
    let (_, median, _) = sizes.select_nth_unstable_by(middle, f64::total_cmp);
    *median
}
