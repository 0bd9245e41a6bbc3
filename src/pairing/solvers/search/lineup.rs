//! Who is in which set, in one worker's list.
//!
//! A position's lenses lie in *slots*: one for each set, and then the leftovers.

use super::scaled::Scaled;
use crate::model::{LensAt, Pick, Set, spare_lenses};
use crate::pairing::instance::{Instance, Side};
use crate::simd::larger;

/// The least and the greatest of some deviations.
#[derive(Clone, Copy, Default)]
pub struct Ends {
    pub low: f32,
    pub high: f32,
}

impl Ends {
    const NONE: Self = Self {
        low: f32::MAX,
        high: f32::MIN,
    };

    #[inline(always)]
    fn with(self, value: f32) -> Self {
        Self {
            low: if value < self.low { value } else { self.low },
            high: larger(value, self.high),
        }
    }

    /// In eight independent chains, which the compiler vectorises.
    fn of(values: &[f32]) -> Self {
        let (chunks, rest) = values.as_chunks::<8>();
        let mut lows = [Self::NONE.low; 8];
        let mut highs = [Self::NONE.high; 8];
        for chunk in chunks {
            for ((low, high), &value) in lows.iter_mut().zip(&mut highs).zip(chunk) {
                *low = if value < *low { value } else { *low };
                *high = larger(value, *high);
            }
        }
        let of_chunks = Self {
            low: lows
                .into_iter()
                .fold(f32::MAX, |low, own| if own < low { own } else { low }),
            high: highs
                .into_iter()
                .fold(f32::MIN, |high, own| larger(own, high)),
        };
        rest.iter().copied().fold(of_chunks, Self::with)
    }
}

/// A list with its leftovers, and each set's sums.
#[derive(Clone)]
pub struct Lineup {
    /// For each position: the lens of every set, then the lenses left over.
    pub picks: Vec<Vec<Pick>>,
    /// How many sets are being made better.
    pub count: usize,
    /// At least so many sets exist. Those past `count` have been given up, but keep their lenses.
    pub kept: usize,
    /// Each set's summed vector; and that with the compensators steered, if any are.
    sums: Vec<f32>,
    steered: Vec<f32>,
    /// Of each set.
    pub ends: Vec<Ends>,
}

impl Lineup {
    /// The sets of `start`, and after them the other lenses at random, the required ones first.
    pub fn new(
        instance: &Instance,
        scaled: &Scaled,
        start: Option<&[Set]>,
        random: &mut fastrand::Rng,
    ) -> Self {
        let order = |(position, side): (usize, &Side)| {
            let sets = start.unwrap_or_default();
            let mut picks: Vec<_> = sets.iter().map(|set| set[position]).collect();
            let mut rest: Vec<_> = spare_lenses(sets, position, side.len())
                .into_iter()
                .map(Pick::unturned)
                .collect();
            random.shuffle(&mut rest);
            rest.sort_by_key(|pick| !side.required[pick.lens]);
            picks.append(&mut rest);
            picks
        };
        let count = instance.set_count;
        let sums = vec![0.0; count * scaled.width];
        let mut lineup = Self {
            picks: instance.sides.iter().enumerate().map(order).collect(),
            count,
            kept: 0,
            steered: if scaled.steering.is_some() {
                sums.clone()
            } else {
                Vec::new()
            },
            sums,
            ends: vec![Ends::default(); count],
        };
        lineup.add_up(scaled);
        lineup
    }

    /// How many sets exist. The slots after them hold the leftovers.
    pub fn built(&self) -> usize {
        self.count.max(self.kept)
    }

    /// Recomputes every sum, which also clears the rounding that moves leave behind.
    pub fn add_up(&mut self, scaled: &Scaled) {
        self.sums.fill(0.0);
        for set in 0..self.built() {
            let sums = &mut self.sums[set * scaled.width..][..scaled.width];
            for (position, picks) in self.picks.iter().enumerate() {
                for (sum, value) in sums.iter_mut().zip(scaled.vector(position, picks[set])) {
                    *sum += value;
                }
            }
            self.measure(scaled, set);
        }
    }

    pub fn sum(&self, scaled: &Scaled, set: usize) -> &[f32] {
        &self.sums[set * scaled.width..][..scaled.width]
    }

    /// Each component's distance from its target, once the compensators are steered.
    pub fn offsets(&self, scaled: &Scaled, set: usize) -> &[f32] {
        let all = if scaled.steering.is_some() {
            &self.steered
        } else {
            &self.sums
        };
        &all[set * scaled.width..][..scaled.width]
    }

    /// Puts `pick` into a set, or among the leftovers. The set must be measured afterwards.
    pub fn put(&mut self, scaled: &Scaled, position: usize, slot: usize, pick: Pick) {
        let old = std::mem::replace(&mut self.picks[position][slot], pick);
        if slot < self.built() {
            let change = scaled
                .vector(position, pick)
                .iter()
                .zip(scaled.vector(position, old));
            for (sum, (new, old)) in self.sums[slot * scaled.width..].iter_mut().zip(change) {
                *sum += new - old;
            }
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

    /// Works out the set's offsets and ends from its sums.
    pub fn measure(&mut self, scaled: &Scaled, set: usize) {
        if scaled.steering.is_some() {
            let own = set * scaled.width..(set + 1) * scaled.width;
            self.steered[own.clone()].copy_from_slice(&self.sums[own.clone()]);
            scaled.steer(&mut self.steered[own]);
        }
        let offsets = self.offsets(scaled, set);
        let (sums, overruns) = offsets.split_at(scaled.components);
        let mut ends = if scaled.is_skewed {
            let deviations = sums
                .iter()
                .enumerate()
                .map(|(row, sum)| scaled.deviation(row, *sum));
            deviations.fold(Ends::NONE, Ends::with)
        } else {
            Ends::of(sums)
        };
        let overruns = overruns.iter().copied().filter(|overrun| *overrun > 0.0);
        ends.high = scaled
            .norm_sizes(offsets)
            .chain(overruns)
            .fold(ends.high, f32::max);
        self.ends[set] = ends;
    }

    pub fn score(&self, set: usize) -> f32 {
        self.ends[set].high.max(-self.ends[set].low)
    }

    /// The lens that a position has in a slot.
    pub fn lens(&self, position: usize, slot: usize) -> LensAt {
        LensAt::new(position, self.picks[position][slot].lens)
    }

    pub fn set(&self, set: usize) -> Set {
        self.picks.iter().map(|picks| picks[set]).collect()
    }

    pub fn sets(&self) -> Vec<Set> {
        (0..self.built()).map(|set| self.set(set)).collect()
    }

    /// The set that holds a lens.
    pub fn set_of(&self, LensAt { position, lens }: LensAt) -> Option<usize> {
        self.picks[position][..self.built()]
            .iter()
            .position(|pick| pick.lens == lens)
    }

    /// The sets that hold a forbidden pair.
    pub fn clashes<'a>(&'a self, instance: &'a Instance) -> impl Iterator<Item = usize> {
        instance.forbidden.iter().filter_map(|[a, b]| {
            self.set_of(*a)
                .filter(|set| self.picks[b.position][*set].lens == b.lens)
        })
    }

    /// Makes the sets in `order` the first ones, and goes on making the first `count` better.
    pub fn reorder(&mut self, scaled: &Scaled, order: &[usize], count: usize) {
        for picks in &mut self.picks {
            let moved: Vec<_> = order.iter().map(|set| picks[*set]).collect();
            picks[..order.len()].copy_from_slice(&moved);
        }
        self.count = count;
        self.add_up(scaled);
    }
}
