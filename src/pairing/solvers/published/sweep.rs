//! Kamura and Nakamori's plane sweep. O(n² log n).
//!
//! For one component, pairing the smallest with the largest is optimal. For two, each lens becomes
//! the line t a1 + (1 - t) a2; both batches are kept sorted as t runs from 0 to 1, and every order
//! between two crossings is tried. The paper prints t a1 + a2, which covers half the directions and
//! does not give its table.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use crate::control::Meter;
use crate::model::{Objective, Pick, Range, Set};
use crate::pairing::instance::Instance;

/// Crossings closer than this are one crossing of several lines, with no order in between.
const SAME_TIME: f64 = 1e-12;

/// The meter is asked after so many crossings.
const CROSSINGS_PER_CHECK: u64 = 256;

/// Two neighbours in one position's order that change places. Crossings sort by time.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Crossing {
    /// The bits of t, which sort as t does because it is not negative.
    time: u64,
    position: usize,
    /// That of the first of the two lenses.
    place: usize,
    lenses: [usize; 2],
}

/// A lens's height at t = 0 and at t = 1.
#[derive(PartialEq, PartialOrd)]
struct SweptLens {
    start: f64,
    end: f64,
}

/// The two orders at the present t.
struct Sweep<'a> {
    instance: &'a Instance<'a>,
    /// Each position's lenses: the first ascending, the second descending.
    order: [Vec<usize>; 2],
    crossings: BinaryHeap<Reverse<Crossing>>,
    /// A tree whose leaves hold each set's least and greatest deviation, and whose root holds those
    /// of all.
    ranges: Vec<Range>,
}

impl<'a> Sweep<'a> {
    /// The orders at t = 0, with their first crossings queued.
    fn new(instance: &'a Instance<'a>) -> Self {
        let sets = instance.set_count;
        let mut sweep = Self {
            instance,
            order: Default::default(),
            crossings: BinaryHeap::new(),
            ranges: vec![Range::EMPTY; 2 * sets],
        };
        for position in 0..2 {
            let heights = |lens: &usize| sweep.heights(position, *lens);
            let mut order: Vec<_> = (0..sets).collect();
            order.sort_by(|a, b| {
                heights(a)
                    .partial_cmp(&heights(b))
                    .unwrap_or(Ordering::Equal)
            });
            sweep.order[position] = order;
            for place in 0..sets {
                sweep.schedule(position, place);
            }
        }
        for place in 0..sets {
            sweep.measure(place);
        }
        sweep
    }

    /// The second position's lines are turned over, so that both orders ascend.
    fn heights(&self, position: usize, lens: usize) -> SweptLens {
        let vector = self.instance.vector(position, Pick::unturned(lens));
        let sign = if position == 0 { 1.0 } else { -1.0 };
        // Adding zero gets rid of a minus zero.
        SweptLens {
            start: sign * vector[vector.len() - 1] + 0.0,
            end: sign * vector[0] + 0.0,
        }
    }

    fn set(&self, place: usize) -> Set {
        self.order
            .iter()
            .map(|order| Pick::unturned(order[place]))
            .collect()
    }

    fn sets(&self) -> Vec<Set> {
        (0..self.instance.set_count)
            .map(|place| self.set(place))
            .collect()
    }

    /// Queues the crossing of the lenses at `place` and the next, if they have yet to cross.
    fn schedule(&mut self, position: usize, place: usize) {
        let Some(&[lower, upper]) = self.order[position].get(place..place.saturating_add(2)) else {
            return;
        };
        let [a, b] = [lower, upper].map(|lens| self.heights(position, lens));
        if a.end > b.end {
            let apart_at_start = (b.start - a.start).max(0.0);
            let time = apart_at_start / (apart_at_start + (a.end - b.end));
            self.crossings.push(Reverse(Crossing {
                time: time.abs().to_bits(),
                position,
                place,
                lenses: [lower, upper],
            }));
        }
    }

    /// Renews the tree for the set at `place`.
    fn measure(&mut self, place: usize) {
        let mut node = self.instance.set_count + place;
        self.ranges[node] = Range::of(self.instance.deviations(&self.set(place)));
        while node > 1 {
            node /= 2;
            let [left, right] = [self.ranges[2 * node], self.ranges[2 * node + 1]];
            self.ranges[node] = Range {
                least: left.least.min(right.least),
                most: left.most.max(right.most),
            };
        }
    }

    /// Of the present list, with the pinned sets.
    fn value(&self, objective: Objective) -> f64 {
        let low = self.ranges[1].least.min(self.instance.base.lowest);
        let high = self.ranges[1].most.max(self.instance.base.highest);
        match objective {
            Objective::Balanced => high - low,
            _ => high.max(-low),
        }
    }

    /// Lets the two lenses change places. False if they are no longer neighbours there.
    fn cross(&mut self, crossing: Crossing) -> bool {
        let Crossing {
            position, place, ..
        } = crossing;
        if self.order[position][place..place + 2] != crossing.lenses {
            return false;
        }
        self.order[position].swap(place, place + 1);
        self.measure(place);
        self.measure(place + 1);
        self.schedule(position, place.wrapping_sub(1));
        self.schedule(position, place + 1);
        true
    }
}

/// For two equal batches of one or two components, under minimax or balanced.
pub fn solve(instance: &Instance, objective: Objective, meter: &mut Meter) -> Vec<Set> {
    let mut sweep = Sweep::new(instance);
    let mut best = Vec::new();
    let mut least = f64::INFINITY;
    let mut now = f64::MIN;
    for step in 1_u64.. {
        let next = sweep.crossings.pop().map(|Reverse(crossing)| crossing);
        let next = next.filter(|_| step % CROSSINGS_PER_CHECK != 0 || meter.tick());
        let time = next.map_or(f64::INFINITY, |crossing| f64::from_bits(crossing.time));
        let value = sweep.value(objective);
        if time > now + SAME_TIME && value < least {
            best = sweep.sets();
            least = value;
            meter.improved(value);
            meter.advance((1000.0 * now) as usize, 1000);
        }
        let Some(crossing) = next else {
            break;
        };
        if sweep.cross(crossing) {
            now = now.max(time);
        }
    }
    best
}
