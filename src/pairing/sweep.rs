//! Kamura and Nakamori's plane sweep. O(n² log n).
//!
//! For one component, pairing the smallest with the largest is optimal. For two, each lens becomes the line
//! t a1 + (1 - t) a2; both batches are kept sorted as t runs from 0 to 1, and every order between two crossings is tried.
//! The paper prints t a1 + a2, which covers half the directions and does not give its table.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::instance::Instance;
use crate::control::Meter;
use crate::model::{Objective, Pick, Set};

/// Crossings closer than this are one crossing of several lines, with no order in between.
const SAME_TIME: f64 = 1e-12;

/// The time's bits, the position, the place, and the two lenses that meet there.
type Crossing = (u64, usize, usize, [usize; 2]);

struct Sweep<'a> {
    instance: &'a Instance<'a>,
    /// Each position's lenses: the first ascending, the second descending.
    order: [Vec<usize>; 2],
    crossings: BinaryHeap<Reverse<Crossing>>,
    /// A tree whose leaves hold each set's least and greatest deviation, and whose root holds those of all.
    ends: Vec<(f64, f64)>,
}

impl Sweep<'_> {
    /// The lens's height at t = 0 and at t = 1.
    fn line(&self, position: usize, lens: usize) -> (f64, f64) {
        let (vector, sign) = (
            self.instance.vector(position, Pick { lens, turn: 0 }),
            if position == 0 { 1.0 } else { -1.0 },
        );
        (
            sign * vector[vector.len() - 1] + 0.0,
            sign * vector[0] + 0.0,
        )
    }

    fn set(&self, place: usize) -> Set {
        self.order
            .iter()
            .map(|order| Pick {
                lens: order[place],
                turn: 0,
            })
            .collect()
    }

    fn sets(&self) -> Vec<Set> {
        (0..self.instance.count)
            .map(|place| self.set(place))
            .collect()
    }

    /// Queues the crossing of the lenses at `place` and the next, if they have yet to cross.
    fn schedule(&mut self, position: usize, place: usize) {
        let Some(&[lower, upper]) = self.order[position].get(place..place.saturating_add(2)) else {
            return;
        };
        let (a, b) = (self.line(position, lower), self.line(position, upper));
        if a.1 > b.1 {
            let time = (b.0 - a.0).max(0.0) / ((b.0 - a.0).max(0.0) + (a.1 - b.1));
            self.crossings.push(Reverse((
                time.abs().to_bits(),
                position,
                place,
                [lower, upper],
            )));
        }
    }

    fn measure(&mut self, place: usize) {
        let join = |a: (f64, f64), b: (f64, f64)| (a.0.min(b.0), a.1.max(b.1));
        let mut node = self.instance.count + place;
        self.ends[node] = self
            .instance
            .deviations(&self.set(place))
            .into_iter()
            .map(|d| (d, d))
            .fold((f64::MAX, f64::MIN), join);
        while node > 1 {
            node /= 2;
            self.ends[node] = join(self.ends[2 * node], self.ends[2 * node + 1]);
        }
    }
}

/// For two equal batches of one or two components, under minimax or balanced.
pub fn solve(instance: &Instance, objective: Objective, meter: &mut Meter) -> Vec<Set> {
    let count = instance.count;
    let mut sweep = Sweep {
        instance,
        order: Default::default(),
        crossings: BinaryHeap::new(),
        ends: vec![(f64::MAX, f64::MIN); 2 * count],
    };
    for position in 0..2 {
        let mut order: Vec<_> = (0..count).collect();
        order.sort_by(|a, b| {
            sweep
                .line(position, *a)
                .partial_cmp(&sweep.line(position, *b))
                .unwrap_or(std::cmp::Ordering::Equal)
        });
        sweep.order[position] = order;
        (0..count).for_each(|place| sweep.schedule(position, place));
    }
    (0..count).for_each(|place| sweep.measure(place));
    let (mut best, mut least, mut now) = (Vec::new(), f64::INFINITY, f64::MIN);
    for step in 0_u64.. {
        let next = sweep
            .crossings
            .pop()
            .filter(|_| step % 256 != 255 || meter.tick());
        let time = next.map_or(f64::INFINITY, |Reverse((time, ..))| f64::from_bits(time));
        let (low, high) = (
            sweep.ends[1].0.min(instance.base.lowest),
            sweep.ends[1].1.max(instance.base.highest),
        );
        let value = if objective == Objective::Balanced {
            high - low
        } else {
            high.max(-low)
        };
        if time > now + SAME_TIME && value < least {
            (best, least) = (sweep.sets(), value);
            meter.improved(value);
            meter.advance((1000.0 * now) as usize, 1000);
        }
        let Some(Reverse((_, position, place, lenses))) = next else {
            break;
        };
        if sweep.order[position][place..place + 2] == lenses {
            now = now.max(time);
            sweep.order[position].swap(place, place + 1);
            [place, place + 1]
                .into_iter()
                .for_each(|place| sweep.measure(place));
            [place.wrapping_sub(1), place + 1]
                .into_iter()
                .for_each(|place| sweep.schedule(position, place));
        }
    }
    best
}
