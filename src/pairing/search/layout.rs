//! The search's working copy of the lenses, and of who is in which set.
//!
//! A position's lenses lie in *slots*: one for each set, and then the leftovers.

use rayon::prelude::*;

use super::steering::Steering;
use crate::model::gauge::Norm;
use crate::model::{Objective, Pick, Set, spare_lenses};
use crate::pairing::instance::Instance;

/// The instance in `f32`, in units of the typical lens error so that nothing overflows.
pub struct Scaled {
    pub unit: f64,
    pub components: usize,
    pub steps: Vec<usize>,
    pub up: Vec<f32>,
    pub down: Vec<f32>,
    pub skewed: bool,
    /// How many rows are components. The others are 0, or overruns.
    pub scored: usize,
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
        let scored = instance.scored();
        let size = |vector: &[f64]| {
            vector[..scored]
                .iter()
                .fold(0.0_f64, |size, value| size.max(value.abs()))
        };
        let unturned = instance
            .sides
            .iter()
            .flat_map(|side| side.vectors.chunks(side.steps * instance.components));
        let mut sizes: Vec<_> = unturned.map(size).collect();
        sizes.retain(|size| *size > 0.0);
        let middle = sizes.len() / 2;
        let unit = if sizes.is_empty() {
            1.0
        } else {
            *sizes.select_nth_unstable_by(middle, f64::total_cmp).1
        };
        let narrow = |values: &[f64], unit: f64| {
            values
                .par_iter()
                .with_min_len(1 << 16)
                .map(|value| (value / unit).clamp(-1e6, 1e6) as f32)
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
        let mut is_limited = vec![!objective.goes_by_score(); instance.components];
        instance
            .gauge
            .singles
            .iter()
            .for_each(|single| is_limited[single.row] = true);
        Self {
            unit,
            scored,
            is_limited,
            norms: norms.map(narrow_norm).collect(),
            steering: Steering::new(instance, unit),
            zeros: vec![0.0; instance.components],
            components: instance.components,
            steps: instance.sides.iter().map(|side| side.steps).collect(),
            up: narrow(&instance.up, 1.0),
            down: narrow(&instance.down, 1.0),
            skewed: instance.skewed,
            vectors: instance
                .sides
                .iter()
                .map(|side| narrow(&side.vectors, unit))
                .collect(),
        }
    }

    #[inline]
    pub fn vector(&self, position: usize, pick: Pick) -> &[f32] {
        &self.vectors[position][(pick.lens * self.steps[position] + pick.turn) * self.components..]
            [..self.components]
    }

    #[inline]
    pub fn deviation(&self, component: usize, sum: f32) -> f32 {
        sum * if sum < 0.0 {
            self.down[component]
        } else {
            self.up[component]
        }
    }

    /// How many deviations a set has that the search weighs: a row's each, then an RMS limit's each.
    pub fn weighed(&self) -> usize {
        self.components + self.norms.len()
    }

    /// How many of those have a limit.
    pub fn limited(&self) -> usize {
        self.is_limited[..self.scored]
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

    pub fn score(&self, sums: &mut [f32]) -> f32 {
        self.steer(sums);
        let sizes = sums
            .iter()
            .enumerate()
            .map(|(row, sum)| self.deviation(row, *sum).abs());
        sizes.chain(self.norm_sizes(sums)).fold(0.0, f32::max)
    }

    /// The sum that gives this deviation; far away on a side without a limit.
    pub fn sum_for(&self, component: usize, deviation: f32) -> f32 {
        (deviation
            / if deviation < 0.0 {
                self.down[component]
            } else {
                self.up[component]
            }
            .max(1e-9))
        .clamp(-1e9, 1e9)
    }
}

#[derive(Clone)]
pub struct Layout {
    /// For each position: the lens of every set, then the lenses left over.
    pub picks: Vec<Vec<Pick>>,
    /// How many sets are being made better.
    pub count: usize,
    /// At least so many sets exist. Those past `count` have been given up, but keep their lenses.
    pub kept: usize,
    /// Each set's summed vector; and that with the compensators steered, if any are.
    sums: Vec<f32>,
    steered: Vec<f32>,
    /// Each set's least and greatest deviation.
    pub ends: Vec<(f32, f32)>,
}

impl Layout {
    pub fn new(
        instance: &Instance,
        scaled: &Scaled,
        start: Option<&[Set]>,
        random: &mut fastrand::Rng,
    ) -> Self {
        let order = |(position, side): (usize, &crate::pairing::instance::Side)| {
            let sets = start.unwrap_or_default();
            let mut picks: Vec<_> = sets.iter().map(|set| set[position]).collect();
            let mut rest: Vec<_> = spare_lenses(sets, position, side.len())
                .into_iter()
                .map(|lens| Pick { lens, turn: 0 })
                .collect();
            random.shuffle(&mut rest);
            rest.sort_by_key(|pick| !side.required[pick.lens]);
            picks.append(&mut rest);
            picks
        };
        let (picks, count) = (
            instance.sides.iter().enumerate().map(order).collect(),
            instance.count,
        );
        let mut layout = Self {
            picks,
            count,
            kept: 0,
            sums: vec![0.0; count * scaled.components],
            steered: vec![
                0.0;
                scaled
                    .steering
                    .as_ref()
                    .map_or(0, |_| count * scaled.components)
            ],
            ends: vec![(0.0, 0.0); count],
        };
        layout.add_up(scaled);
        layout
    }

    /// How many sets exist. The slots after them hold the leftovers.
    pub fn built(&self) -> usize {
        self.count.max(self.kept)
    }

    /// Recomputes every sum, which also clears the rounding that moves leave behind.
    pub fn add_up(&mut self, scaled: &Scaled) {
        self.sums.fill(0.0);
        for set in 0..self.built() {
            let sum = &mut self.sums[set * scaled.components..][..scaled.components];
            for (position, picks) in self.picks.iter().enumerate() {
                sum.iter_mut()
                    .zip(scaled.vector(position, picks[set]))
                    .for_each(|(sum, value)| *sum += value);
            }
            self.measure(scaled, set);
        }
    }

    pub fn sum(&self, scaled: &Scaled, set: usize) -> &[f32] {
        &self.sums[set * scaled.components..][..scaled.components]
    }

    /// What the set's deviations come from.
    pub fn offsets(&self, scaled: &Scaled, set: usize) -> &[f32] {
        let all = if scaled.steering.is_some() {
            &self.steered
        } else {
            &self.sums
        };
        &all[set * scaled.components..][..scaled.components]
    }

    /// Puts `pick` into a set, or among the leftovers. The set must be measured afterwards.
    pub fn put(&mut self, scaled: &Scaled, position: usize, slot: usize, pick: Pick) {
        let old = std::mem::replace(&mut self.picks[position][slot], pick);
        if slot < self.built() {
            let change = scaled
                .vector(position, pick)
                .iter()
                .zip(scaled.vector(position, old));
            self.sums[slot * scaled.components..]
                .iter_mut()
                .zip(change)
                .for_each(|(sum, (new, old))| *sum += new - old);
        }
    }

    /// Swaps the lenses in two slots of a position.
    pub fn exchange(&mut self, scaled: &Scaled, position: usize, a: usize, b: usize) {
        for (slot, pick) in [(a, self.picks[position][b]), (b, self.picks[position][a])] {
            self.put(scaled, position, slot, pick);
            if slot < self.built() {
                self.measure(scaled, slot);
            }
        }
    }

    pub fn measure(&mut self, scaled: &Scaled, set: usize) {
        if scaled.steering.is_some() {
            let own = set * scaled.components..(set + 1) * scaled.components;
            self.steered[own.clone()].copy_from_slice(&self.sums[own.clone()]);
            scaled.steer(&mut self.steered[own]);
        }
        let widen = |(low, high): (f32, f32), (l, h): (f32, f32)| {
            (
                if l < low { l } else { low },
                if h > high { h } else { high },
            )
        };
        let offsets = self.offsets(scaled, set);
        let (sum, overruns) = offsets.split_at(scaled.scored);
        let (low, high) = if scaled.skewed {
            sum.iter()
                .enumerate()
                .map(|(c, sum)| scaled.deviation(c, *sum))
                .map(|d| (d, d))
                .fold((f32::MAX, f32::MIN), widen)
        } else {
            let (chunks, rest) = sum.as_chunks::<8>();
            let (mut low, mut high) = ([f32::MAX; 8], [f32::MIN; 8]);
            for chunk in chunks {
                for lane in 0..8 {
                    (low[lane], high[lane]) =
                        widen((low[lane], high[lane]), (chunk[lane], chunk[lane]));
                }
            }
            low.into_iter()
                .zip(high)
                .chain(rest.iter().map(|value| (*value, *value)))
                .fold((f32::MAX, f32::MIN), widen)
        };
        let overruns = overruns.iter().copied().filter(|overrun| *overrun > 0.0);
        let high = scaled
            .norm_sizes(offsets)
            .chain(overruns)
            .fold(high, f32::max);
        self.ends[set] = (low, high);
    }

    pub fn score(&self, set: usize) -> f32 {
        self.ends[set].1.max(-self.ends[set].0)
    }

    pub fn set(&self, set: usize) -> Set {
        self.picks.iter().map(|picks| picks[set]).collect()
    }

    pub fn sets(&self) -> Vec<Set> {
        (0..self.built()).map(|set| self.set(set)).collect()
    }

    /// The set that holds a lens.
    pub fn set_of(&self, (position, lens): (usize, usize)) -> Option<usize> {
        self.picks[position][..self.built()]
            .iter()
            .position(|pick| pick.lens == lens)
    }

    /// The sets that hold a forbidden pair.
    pub fn clashes<'a>(&'a self, instance: &'a Instance) -> impl Iterator<Item = usize> {
        instance.forbidden.iter().filter_map(|[a, b]| {
            self.set_of(*a)
                .filter(|set| self.picks[b.0][*set].lens == b.1)
        })
    }

    /// Makes the sets in `order` the first ones, and keeps `count` sets.
    pub fn reorder(&mut self, scaled: &Scaled, order: &[usize], count: usize) {
        for picks in &mut self.picks {
            let moved: Vec<_> = order.iter().map(|set| picks[*set]).collect();
            picks[..order.len()].copy_from_slice(&moved);
        }
        self.count = count;
        self.add_up(scaled);
    }
}
