//! The least score along one setting.
//!
//! The score is the largest of some straight lines and hyperbolas. Two tangents that slope towards
//! each other hold the least between them, and where they cross is the next point to try. That ends
//! exactly at a corner, or at the bottom of a hyperbola.

use super::block::{Adjusted, Subproblem, TIE};
use crate::model::system::gauge::Norm;

/// More doublings or halvings than this change nothing in `f64` that a score could show.
const MOST_STEPS: usize = 100;

/// A share of the first score that is only rounding.
const NOISE: f64 = 1e-14;

/// An RMS limit's deviation: the root of `floor² + (slope (change - bottom))²`.
struct Hyperbola {
    floor: f64,
    slope: f64,
    bottom: f64,
}

/// The score at some change of the setting.
#[derive(Clone, Copy)]
struct Tangent {
    change: f64,
    score: f64,
    slope: f64,
    /// That of the hyperbola which it touches, if it does.
    bottom: Option<f64>,
}

/// The score as a function of the change of one setting.
struct Profile<'a> {
    block: &'a Subproblem,
    offsets: &'a [f64],
    effect: &'a [f64],
    hyperbolas: Vec<Hyperbola>,
}

impl Hyperbola {
    fn new(norm: &Norm, offsets: &[f64], effect: &[f64]) -> Self {
        let members = || {
            let weighted =
                |(row, weight): &(usize, f64)| (offsets[*row] * weight, effect[*row] * weight);
            norm.members.iter().map(weighted)
        };
        let squared_slope: f64 = members().map(|(_, effect)| effect * effect).sum();
        let along: f64 = members().map(|(offset, effect)| offset * effect).sum();
        let bottom = if squared_slope > 0.0 {
            -along / squared_slope
        } else {
            0.0
        };
        let left = members().map(|(offset, effect)| (offset + bottom * effect).powi(2));
        Self {
            floor: left.sum::<f64>().sqrt(),
            slope: squared_slope.sqrt(),
            bottom,
        }
    }
}

impl Profile<'_> {
    fn at(&self, change: f64) -> Tangent {
        let mut highest = Tangent {
            change,
            score: 0.0,
            slope: 0.0,
            bottom: None,
        };
        for single in &self.block.gauge.singles {
            let effect = self.effect[single.row];
            let offset = self.offsets[single.row] + change * effect;
            let factor = if offset < 0.0 {
                -single.down
            } else {
                single.up
            };
            if offset * factor > highest.score {
                highest.score = offset * factor;
                highest.slope = effect * factor;
            }
        }
        for hyperbola in &self.hyperbolas {
            let away = hyperbola.slope * (change - hyperbola.bottom);
            let score = (hyperbola.floor.powi(2) + away.powi(2)).sqrt();
            if score > highest.score {
                highest.score = score;
                highest.slope = hyperbola.slope * away / score;
                highest.bottom = Some(hyperbola.bottom);
            }
        }
        highest
    }

    /// The best change from 0 to `end`, which lies downhill of `start`.
    fn least(&self, start: Tangent, end: f64) -> Tangent {
        let is_past = |tangent: &Tangent| tangent.slope * start.slope.signum() <= 0.0;
        let steepest = self
            .effect
            .iter()
            .fold(0.0_f64, |most, own| most.max(own.abs()));
        let mut reach = start.score / steepest;
        let mut near = start;
        let mut far = start;
        for _ in 0..MOST_STEPS {
            near = far;
            far = self.at(reach.min(end.abs()).copysign(end));
            if is_past(&far) || far.change == end {
                break;
            }
            reach *= 2.0;
        }
        if !is_past(&far) {
            return far;
        }
        for _ in 0..MOST_STEPS {
            let shared_bottom = near.bottom.filter(|_| near.bottom == far.bottom);
            let next = shared_bottom.unwrap_or_else(|| crossing(&near, &far));
            let is_between =
                next > near.change.min(far.change) && next < near.change.max(far.change);
            if !is_between {
                break;
            }
            let tangent = self.at(next);
            if is_past(&tangent) {
                far = tangent;
            } else {
                near = tangent;
            }
        }
        // Where the score is flat, the nearest of the best settings is taken.
        if far.score < near.score - NOISE * start.score {
            far
        } else {
            near
        }
    }
}

fn crossing(a: &Tangent, b: &Tangent) -> f64 {
    let b_at_a = b.score + b.slope * (a.change - b.change);
    a.change + (a.score - b_at_a) / (b.slope - a.slope)
}

/// Moves one setting of `point`, within its travel, to where the score is least. A score that is
/// low `enough` already is left as it is.
pub fn descend(block: &Subproblem, point: &mut Adjusted, compensator: usize, enough: f64) {
    if block.gauge.score(&point.offsets) <= enough {
        return;
    }
    let effect = &block.effects[compensator];
    let hyperbola = |norm| Hyperbola::new(norm, &point.offsets, effect);
    let profile = Profile {
        block,
        offsets: &point.offsets,
        effect,
        hyperbolas: block.gauge.norms.iter().map(hyperbola).collect(),
    };
    let start = profile.at(0.0);
    let travel = &block.travels[compensator];
    let setting = point.settings[compensator];
    let last = if start.slope < 0.0 {
        travel.max
    } else {
        travel.min
    };
    let best = profile.least(start, last - setting);
    // An effect that is only rounding must not be worth using up the other components' room.
    if best.score < start.score * (1.0 - TIE) {
        let within = (setting + best.change).max(travel.min).min(travel.max);
        let is_at_end = best.change == last - setting;
        block.set(point, compensator, if is_at_end { last } else { within });
    }
}
