//! The least score over several settings, by a barrier method (Boyd and Vandenberghe, *Convex
//! Optimization*, chapter 11).
//!
//! The unknowns are the settings' changes and a *ceiling* above all deviations. Each limit and each
//! end of a travel leaves a *slack*. Newton's method finds the least of `ceiling / gap - Σ ln
//! slack`, whose ceiling is within a few gaps of the least score, and then the gap shrinks.
//!
//! It uses no function but the square root, so every processor lists the same settings.

use super::block::{Adjusted, Subproblem, TIE};
use crate::model::least_squares::{add_times, dot, length};

/// The gap shrinks by this factor at a time, down to this share of the score.
const SHRINK: f64 = 0.02;
const LAST_GAP: f64 = 1e-12;

/// A score that falls below this share of the first is as good as zero, and needs no finer gap.
const VANISHED: f64 = 1e-3;

/// A point is central enough once a Newton step promises less than this.
const CENTRAL: f64 = 0.05;
const MOST_STEPS: usize = 60;

/// Keeps the Newton equations solvable where many settings are equally good.
const DAMPING: f64 = 1e-14;

/// The state of one descent.
struct Barrier<'a> {
    block: &'a Subproblem,
    effects: Vec<&'a [f64]>,
    first_offsets: &'a [f64],
    /// The weight of the squared distance from the first offsets. It keeps settings from running
    /// away on the open side of a one-sided limit.
    tether: f64,
    offsets: Vec<f64>,
    /// The settings' changes, then the ceiling.
    unknowns: Vec<f64>,
    /// The slacks of the travels, and of the ceiling above zero.
    ends: Vec<End>,
}

/// Its slack is `sign (unknown - at)`.
struct End {
    unknown: usize,
    sign: f64,
    at: f64,
}

/// After a share `t` of a step, the slack is `now + rate t + bend t²`.
struct Slack {
    now: f64,
    rate: f64,
    bend: f64,
}

/// The gradient and Hessian of the function to be made least.
struct Derivatives {
    slopes: Vec<f64>,
    /// The lower triangle counts.
    curvatures: Vec<Vec<f64>>,
}

/// Moves the `free` settings of `point`, within their travels, to where the score is least or
/// low `enough`.
pub fn descend(block: &Subproblem, point: &mut Adjusted, free: &[usize], enough: f64) {
    let first_score = block.gauge.score(&point.offsets);
    if first_score <= enough {
        return;
    }
    let mut barrier = Barrier::new(block, point, free, first_score);
    let mut gap = barrier.ceiling();
    while gap > LAST_GAP * barrier.ceiling().max(VANISHED * first_score)
        && barrier.ceiling() > enough
    {
        gap *= SHRINK;
        barrier.centre(gap);
    }
    let mut found = point.clone();
    for (place, &compensator) in free.iter().enumerate() {
        let travel = &block.travels[compensator];
        let setting = point.settings[compensator] + barrier.unknowns[place];
        // A barrier stops a hair short of the end that holds a setting back.
        let hair = TIE * barrier.ceiling() / length(barrier.effects[place]);
        let end = [travel.min, travel.max]
            .into_iter()
            .find(|end| (setting - end).abs() <= hair);
        block.set(
            &mut found,
            compensator,
            end.unwrap_or(setting).max(travel.min).min(travel.max),
        );
    }
    let is_finite = barrier.unknowns.iter().all(|unknown| unknown.is_finite());
    if is_finite && block.gauge.score(&found.offsets) < first_score * (1.0 - TIE) {
        *point = found;
    }
}

impl<'a> Barrier<'a> {
    /// Starts near `point`, with room in every slack.
    fn new(block: &'a Subproblem, point: &'a Adjusted, free: &[usize], score: f64) -> Self {
        let effects: Vec<_> = free
            .iter()
            .map(|own| block.effects[*own].as_slice())
            .collect();
        let mut offsets = point.offsets.clone();
        let mut unknowns = Vec::new();
        let mut ends = vec![End {
            unknown: free.len(),
            sign: 1.0,
            at: 0.0,
        }];
        for (unknown, &compensator) in free.iter().enumerate() {
            let lowest = block.travels[compensator].min - point.settings[compensator];
            let highest = block.travels[compensator].max - point.settings[compensator];
            let margin = (score / length(effects[unknown])).min(highest - lowest) / 4.0;
            let change = 0.0_f64.max(lowest + margin).min(highest - margin);
            add_times(&mut offsets, change, effects[unknown]);
            unknowns.push(change);
            for (sign, at) in [(1.0, lowest), (-1.0, highest)] {
                ends.extend(at.is_finite().then_some(End { unknown, sign, at }));
            }
        }
        unknowns.push(block.gauge.score(&offsets) + score / 2.0);
        Self {
            block,
            effects,
            first_offsets: &point.offsets,
            tether: score.powi(-2),
            offsets,
            unknowns,
            ends,
        }
    }

    fn ceiling(&self) -> f64 {
        self.unknowns[self.effects.len()]
    }

    /// Each limited side of a component: its row, and the factor from offset to deviation.
    fn sides(&self) -> impl Iterator<Item = (usize, f64)> {
        let singles = self.block.gauge.singles.iter();
        let sides = singles.flat_map(|own| [(own.row, own.up), (own.row, -own.down)]);
        sides.filter(|(_, factor)| *factor != 0.0)
    }

    /// Takes Newton steps until the point is central for that gap.
    fn centre(&mut self, gap: f64) {
        for _ in 0..MOST_STEPS {
            let Some((step, promise)) = self.derivatives(gap).newton_step() else {
                return;
            };
            let mut shift = vec![0.0; self.offsets.len()];
            for (change, effect) in step.iter().zip(&self.effects) {
                add_times(&mut shift, *change, effect);
            }
            let share = self.best_share(gap, &step, &shift);
            add_times(&mut self.unknowns, share, &step);
            add_times(&mut self.offsets, share, &shift);
            if promise < CENTRAL {
                return;
            }
        }
    }

    fn derivatives(&self, gap: f64) -> Derivatives {
        // The ceiling's place among the unknowns.
        let top = self.effects.len();
        let ceiling = self.ceiling();
        let mut whole = Derivatives {
            slopes: vec![0.0; top + 1],
            curvatures: vec![vec![0.0; top + 1]; top + 1],
        };
        whole.slopes[top] = 1.0 / gap;
        for end in &self.ends {
            let inverse = 1.0 / (self.unknowns[end.unknown] - end.at);
            whole.slopes[end.unknown] -= inverse;
            whole.curvatures[end.unknown][end.unknown] += inverse * inverse;
        }
        // Derivatives by each offset are collected first, and reach the settings through the
        // effects.
        let away = self.offsets.iter().zip(self.first_offsets);
        let mut slopes: Vec<_> = away
            .map(|(now, first)| self.tether * (now - first))
            .collect();
        let mut curvatures = vec![self.tether; slopes.len()];
        let mut with_ceiling = vec![0.0; slopes.len()];
        for (row, factor) in self.sides() {
            let inverse = 1.0 / (ceiling - factor * self.offsets[row]);
            slopes[row] += factor * inverse;
            curvatures[row] += (factor * inverse).powi(2);
            with_ceiling[row] -= factor * inverse * inverse;
            whole.slopes[top] -= inverse;
            whole.curvatures[top][top] += inverse * inverse;
        }
        for norm in &self.block.gauge.norms {
            let size = norm.size(&self.offsets);
            let twice_inverse = 2.0 / ((ceiling - size) * (ceiling + size));
            let mut own_slopes = vec![0.0; top + 1];
            own_slopes[top] = -ceiling * twice_inverse;
            for &(row, weight) in &norm.members {
                let curvature = weight * weight * twice_inverse;
                curvatures[row] += curvature;
                for (slope, effect) in own_slopes.iter_mut().zip(&self.effects) {
                    *slope += curvature * self.offsets[row] * effect[row];
                }
            }
            whole.curvatures[top][top] -= twice_inverse;
            add_times(&mut whole.slopes, 1.0, &own_slopes);
            for (curvatures, slope) in whole.curvatures.iter_mut().zip(&own_slopes) {
                add_times(curvatures, *slope, &own_slopes);
            }
        }
        for (unknown, effect) in self.effects.iter().enumerate() {
            whole.slopes[unknown] += dot(&slopes, effect);
            whole.curvatures[top][unknown] += dot(&with_ceiling, effect);
            for (other, others_effect) in self.effects[..=unknown].iter().enumerate() {
                let rows = curvatures.iter().zip(*effect).zip(*others_effect);
                whole.curvatures[unknown][other] +=
                    rows.map(|((own, a), b)| own * a * b).sum::<f64>();
            }
        }
        whole
    }

    /// Every slack along `step`, which shifts the offsets by `shift`.
    fn slacks(&self, step: &[f64], shift: &[f64]) -> Vec<Slack> {
        let ceiling = self.ceiling();
        let rise = step[self.effects.len()];
        let mut slacks = Vec::with_capacity(self.ends.len() + 2 * shift.len());
        for end in &self.ends {
            let now = self.unknowns[end.unknown] - end.at;
            slacks.push(Slack {
                now: end.sign * now,
                rate: end.sign * step[end.unknown],
                bend: 0.0,
            });
        }
        for (row, factor) in self.sides() {
            let now = ceiling - factor * self.offsets[row];
            slacks.push(Slack {
                now,
                rate: rise - factor * shift[row],
                bend: 0.0,
            });
        }
        for norm in &self.block.gauge.norms {
            let size = norm.size(&self.offsets);
            let product =
                |(row, weight): &(usize, f64)| weight * weight * self.offsets[*row] * shift[*row];
            let along: f64 = norm.members.iter().map(product).sum();
            slacks.push(Slack {
                now: (ceiling - size) * (ceiling + size),
                rate: 2.0 * (ceiling * rise - along),
                bend: rise * rise - norm.size(shift).powi(2),
            });
        }
        slacks
    }

    /// The share of `step` that does most, by Newton's method between bounds that keep every slack.
    fn best_share(&self, gap: f64, step: &[f64], shift: &[f64]) -> f64 {
        /// The first try goes at most this far towards the nearest empty slack.
        const CAUTION: f64 = 0.9;
        let slacks = self.slacks(step, shift);
        let pull = dot(&self.offsets, shift) - dot(self.first_offsets, shift);
        let first_slope = step[self.effects.len()] / gap + self.tether * pull;
        let least_curvature = self.tether * dot(shift, shift);
        let mut short = 0.0;
        let mut long = slacks
            .iter()
            .map(Slack::reach)
            .fold(f64::INFINITY, f64::min);
        let mut share = (CAUTION * long).min(1.0);
        for _ in 0..MOST_STEPS {
            let mut slope = first_slope + share * least_curvature;
            let mut curvature = least_curvature;
            for Slack { now, rate, bend } in &slacks {
                let inverse = 1.0 / (now + share * (rate + share * bend));
                let own_slope = -(rate + 2.0 * share * bend) * inverse;
                slope += own_slope;
                curvature += own_slope * own_slope - 2.0 * bend * inverse;
            }
            if slope * slope < CENTRAL * curvature {
                return share;
            }
            if slope < 0.0 {
                short = share;
            } else {
                long = share;
            }
            let next = share - slope / curvature;
            share = if short < next && next < long {
                next
            } else {
                short.midpoint(long)
            };
        }
        short
    }
}

impl Slack {
    /// The length of step that uses it up; infinite if none does.
    fn reach(&self) -> f64 {
        let Self { now, rate, bend } = *self;
        // A line through a cone always meets its surface, so a negative discriminant is rounding.
        let root = if bend == 0.0 {
            rate.abs()
        } else {
            (rate * rate - 4.0 * now * bend).max(0.0).sqrt()
        };
        if root > rate {
            2.0 * now.max(0.0) / (root - rate)
        } else {
            f64::INFINITY
        }
    }
}

impl Derivatives {
    /// The step, and how much it promises; `None` if rounding has left nothing to go by.
    fn newton_step(self) -> Option<(Vec<f64>, f64)> {
        // Cholesky's factor takes the place of the lower triangle.
        let mut factor = self.curvatures;
        let mut step: Vec<_> = self.slopes.iter().map(|slope| -slope).collect();
        for row in 0..step.len() {
            let (earlier, rest) = factor.split_at_mut(row);
            let own = &mut rest[0];
            for (column, other) in earlier.iter().enumerate() {
                own[column] = (own[column] - dot(&own[..column], other)) / other[column];
            }
            let pivot = own[row] - dot(&own[..row], own);
            own[row] = (pivot.max(0.0) + DAMPING * own[row]).sqrt();
            step[row] = (step[row] - dot(&own[..row], &step)) / own[row];
        }
        let promise = dot(&step, &step);
        for (row, own) in factor.iter().enumerate().rev() {
            step[row] /= own[row];
            let solved = step[row];
            add_times(&mut step[..row], -solved, own);
        }
        promise.is_finite().then_some((step, promise))
    }
}
