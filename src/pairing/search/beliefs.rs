//! A starting list from message passing, for products with many positions and many components.
//!
//! There, every move disturbs hundreds of sums, and annealing freezes far from the best lists. So each lens first
//! belongs to every set with some probability. A set's sums are then nearly normal, which gives each lens a field:
//! how much it would raise the chance that all sums end inside a window (approximate message passing). Belief
//! propagation keeps each position a permutation, and feeding the fields back hardens the probabilities bit by bit.

use pulp::{Arch, Simd, WithSimd};

use super::layout::Scaled;
use crate::assignment::vectorised;
use crate::assignment::{self, Demand, Matrix, stride};
use crate::control::Meter;
use crate::model::{Pick, Set};
use crate::pairing::instance::Instance;

/// Smaller probabilities are left out of the sums.
const NEGLIGIBLE: f32 = 1e-4;

/// The window aimed for, as a share of what a plain descent reaches. Much less cannot be met, and the messages diverge.
const WINDOW: f32 = 0.75;

struct Position {
    lenses: usize,
    /// The lenses' vectors less their mean: by lens then component, and by component then lens.
    by_lens: Vec<f32>,
    by_component: Vec<f32>,
    /// By slot, then lens. Slots past the last set hold the leftovers.
    fields: Vec<f32>,
    messages: Vec<f32>,
    chances: Vec<f32>,
    /// By set, then component.
    expected: Vec<f32>,
}

pub struct Beliefs {
    arch: Arch,
    sets: usize,
    components: usize,
    positions: Vec<Position>,
    /// For each component: the window less the mean sum, and a variance that keeps the window's edges soft.
    windows: Vec<(f32, f32, f32)>,
    /// By set, then component: the slope and curvature of the log chance of ending inside the window.
    slope: Vec<f32>,
    curvature: Vec<f32>,
    first_variance: f32,
    feedback: f32,
}

impl Beliefs {
    /// The normal approximation needs many terms, nearly all lenses must be used, and a round takes lenses² time.
    pub fn suit(instance: &Instance) -> bool {
        let small = instance
            .sides
            .iter()
            .all(|side| (16..=256.min(instance.count + instance.count / 8)).contains(&side.len()));
        // Its windows know nothing of RMS limits and travels.
        let has_windows =
            instance.gauge.norms.is_empty() && instance.scored() == instance.components;
        small
            && has_windows
            && !instance.is_clocked()
            && instance.sides.len() >= 8
            && instance.components >= 32
    }

    /// `reached` is the least and greatest deviation of a good list; the window aimed for is narrower.
    pub fn new(
        instance: &Instance,
        scaled: &Scaled,
        reached: (f32, f32),
        random: &mut fastrand::Rng,
    ) -> Self {
        let (sets, components, width) =
            (instance.count, scaled.components, stride(scaled.components));
        let (mut mean_sum, mut variance) = (vec![0.0; components], vec![0.0; components]);
        let position = |(position, side): (usize, &crate::pairing::instance::Side)| {
            let (lenses, columns) = (side.len(), stride(side.len()));
            let (mut by_lens, mut by_component) =
                (vec![0.0; lenses * width], vec![0.0; components * columns]);
            for component in 0..components {
                let values = (0..lenses)
                    .map(|lens| scaled.vector(position, Pick { lens, turn: 0 })[component]);
                let mean = values.clone().sum::<f32>() / lenses as f32;
                mean_sum[component] += mean;
                for (lens, value) in values.map(|value| value - mean).enumerate() {
                    (
                        by_lens[lens * width + component],
                        by_component[component * columns + lens],
                    ) = (value, value);
                    variance[component] += value * value / lenses as f32;
                }
            }
            // Sets have no names of their own until the first position's lenses lend them theirs.
            let field = |at: usize| {
                if position == 0 && lenses == sets {
                    if at / lenses == at % lenses {
                        0.0
                    } else {
                        -30.0
                    }
                } else {
                    0.3 * random.f32()
                }
            };
            let (square, fields) = (lenses * lenses, (0..lenses * lenses).map(field).collect());
            Position {
                lenses,
                by_lens,
                by_component,
                fields,
                messages: vec![1.0; square],
                chances: vec![0.0; square],
                expected: vec![0.0; sets * width],
            }
        };
        let positions = instance.sides.iter().enumerate().map(position).collect();
        let window = |component: usize| {
            let mean = scaled
                .deviation(component, mean_sum[component])
                .max(reached.0)
                .min(reached.1);
            let margin = (1.0 - WINDOW) * (reached.1 - mean).min(mean - reached.0);
            let edge = |deviation: f32| scaled.sum_for(component, deviation) - mean_sum[component];
            (
                edge(reached.0 + margin),
                edge(reached.1 - margin),
                0.004 * variance[component] + 1e-12,
            )
        };
        let (windows, zeros) = (
            (0..components).map(window).collect(),
            vec![0.0; sets * width],
        );
        Self {
            arch: Arch::new(),
            sets,
            components,
            positions,
            windows,
            slope: zeros.clone(),
            curvature: zeros,
            first_variance: 0.0,
            feedback: 0.45,
        }
    }

    /// One round of messages. `softness` is the share of the first variance that the sums should have by now.
    pub fn step(&mut self, softness: f32) {
        let width = stride(self.components);
        let (mut mean, mut variance) = (vec![0.0; self.sets * width], vec![0.0; self.sets * width]);
        for position in &mut self.positions {
            vectorised(
                self.arch,
                #[inline(always)]
                || position.propagate(),
            );
            self.arch.dispatch(Moments {
                position,
                width,
                mean: &mut mean,
                variance: &mut variance,
            });
        }
        for set in 0..self.sets {
            for (at, (low, high, softening)) in (set * width..).zip(&self.windows) {
                let variance = variance[at].max(0.0);
                // The Onsager term takes back what the sum's own pull did to the probabilities in the last round.
                let centre = mean[at] - variance * self.slope[at];
                (self.slope[at], self.curvature[at]) =
                    window_pull(low - centre, high - centre, (variance + softening).sqrt());
            }
        }
        let total: f32 = variance.iter().sum();
        self.first_variance = self.first_variance.max(total);
        let lag = total / self.first_variance.max(1e-20) - softness;
        self.feedback = (self.feedback + 0.01 * lag).clamp(0.0, 1.0);
        let kept = (self.feedback + lag).clamp(0.0, 1.0);
        for position in self
            .positions
            .iter_mut()
            .enumerate()
            .filter(|(index, own)| *index > 0 || own.lenses > self.sets)
            .map(|(_, own)| own)
        {
            position.fields.iter_mut().for_each(|field| *field *= kept);
            self.arch.dispatch(Fields {
                position,
                components: self.components,
                slope: &self.slope,
                curvature: &self.curvature,
            });
        }
    }

    /// The likeliest list.
    pub fn sets(&self, instance: &Instance) -> Option<Vec<Set>> {
        let mut sets = vec![Set::new(); self.sets];
        for (position, side) in self.positions.iter().zip(&instance.sides) {
            let costs = Matrix::from_fn(self.sets, position.lenses, |set, lens| {
                let chance = position.chances[set * position.lenses + lens];
                if chance.is_finite() {
                    -f64::from(chance)
                } else {
                    0.0
                }
            });
            let demand = Demand::new(self.sets, vec![true; self.sets], side.required.clone());
            let pairs = assignment::least_sum(&costs, &demand, &mut Meter::unlimited())
                .ok()?
                .pairs;
            pairs
                .into_iter()
                .for_each(|(set, lens)| sets[set].push(Pick { lens, turn: 0 }));
        }
        Some(sets)
    }
}

/// The slope and curvature, by the mean, of the log chance that a normal sum lies between two distances from its mean.
fn window_pull(low: f32, high: f32, spread: f32) -> (f32, f32) {
    let (near, far, sign) = if high < -low {
        (high / spread, low / spread, 1.0)
    } else {
        (-low / spread, -high / spread, -1.0)
    };
    if near > 5.5 {
        return (0.0, 0.0);
    }
    let edge = |at: f32| {
        (
            0.398_942_3 * (-0.5 * at * at).exp(),
            0.5 * libm::erfcf(-at * std::f32::consts::FRAC_1_SQRT_2),
        )
    };
    let near = near.max(-6.0);
    let ((near_density, near_chance), (far_density, far_chance)) =
        (edge(near), if far < -7.0 { (0.0, 0.0) } else { edge(far) });
    let chance = (near_chance - far_chance).max(1e-12);
    let slope = (far_density - near_density) / chance;
    (
        sign * slope / spread,
        (slope * slope + (near * near_density - far * far_density) / chance).clamp(0.0, 1.0)
            / (spread * spread),
    )
}

impl Position {
    /// Belief propagation for a matching: turns the fields into chances whose rows and columns sum to about one.
    #[inline(always)]
    fn propagate(&mut self) {
        let lenses = self.lenses;
        for (fields, weights) in self
            .fields
            .chunks_mut(lenses)
            .zip(self.chances.chunks_mut(lenses))
        {
            let top = fields.iter().fold(
                f32::MIN,
                |top, field| if *field > top { *field } else { top },
            );
            fields
                .iter_mut()
                .for_each(|field| *field = (*field - top).max(-60.0));
            // (1 + x / 1024)^1024 is near enough to exp, and vectorises.
            weights
                .iter_mut()
                .zip(&*fields)
                .for_each(|(weight, field)| {
                    *weight =
                        (0..10).fold(1.0 + field.max(-25.0) / 1024.0, |power, _| power * power)
                });
        }
        let (mut offers, mut totals) = (vec![0.0; lenses * lenses], vec![0.0; lenses]);
        let without = |total: f32, own: f32| (total - own).max(1e-6 * total) + 1e-30;
        for _ in 0..3 {
            totals.fill(0.0);
            for ((weights, messages), offers) in self
                .chances
                .chunks(lenses)
                .zip(self.messages.chunks(lenses))
                .zip(offers.chunks_mut(lenses))
            {
                let total: f32 = weights
                    .iter()
                    .zip(messages)
                    .map(|(weight, message)| weight * message)
                    .sum();
                for (((weight, message), offer), column) in
                    weights.iter().zip(messages).zip(offers).zip(&mut totals)
                {
                    *offer = weight / without(total, weight * message);
                    *column += *offer;
                }
            }
            for (messages, offers) in self.messages.chunks_mut(lenses).zip(offers.chunks(lenses)) {
                for ((message, offer), total) in messages.iter_mut().zip(offers).zip(&totals) {
                    *message = (*message / without(*total, *offer))
                        .sqrt()
                        .clamp(1e-12, 1e12);
                }
            }
        }
        // Only the messages' ratios matter, so their scale is reset before it can drift out of range.
        let middle = (self
            .messages
            .iter()
            .step_by(lenses + 1)
            .map(|message| message.ln())
            .sum::<f32>()
            / lenses as f32)
            .exp();
        for (chances, messages) in self
            .chances
            .chunks_mut(lenses)
            .zip(self.messages.chunks_mut(lenses))
        {
            messages.iter_mut().for_each(|message| *message /= middle);
            chances
                .iter_mut()
                .zip(&*messages)
                .for_each(|(chance, message)| *chance *= message);
            let total: f32 = chances.iter().sum();
            chances.iter_mut().for_each(|chance| *chance /= total);
        }
    }
}

/// Adds what one position contributes to the mean and variance of every sum.
struct Moments<'a> {
    position: &'a mut Position,
    width: usize,
    mean: &'a mut [f32],
    variance: &'a mut [f32],
}

impl WithSimd for Moments<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (
            Position {
                lenses,
                by_lens,
                chances,
                expected,
                ..
            },
            width,
        ) = (self.position, self.width / S::F32_LANES);
        let (vectors, expected) = (S::as_simd_f32s(by_lens).0, S::as_mut_simd_f32s(expected).0);
        let (mean, variance) = (
            S::as_mut_simd_f32s(self.mean).0,
            S::as_mut_simd_f32s(self.variance).0,
        );
        let mut likely = Vec::new();
        for (set, chances) in chances.chunks(*lenses).take(mean.len() / width).enumerate() {
            likely.clear();
            likely.extend(
                chances
                    .iter()
                    .copied()
                    .enumerate()
                    .filter(|(_, chance)| *chance > NEGLIGIBLE),
            );
            for first in (0..width).step_by(2) {
                let (mut sums, mut squares) =
                    ([simd.splat_f32s(0.0); 2], [simd.splat_f32s(0.0); 2]);
                for (lens, chance) in &likely {
                    for (half, value) in vectors[lens * width + first..][..2].iter().enumerate() {
                        let share = simd.mul_f32s(simd.splat_f32s(*chance), *value);
                        (sums[half], squares[half]) = (
                            simd.add_f32s(sums[half], share),
                            simd.mul_add_e_f32s(share, *value, squares[half]),
                        );
                    }
                }
                for (at, (sum, square)) in
                    (set * width + first..).zip(sums.into_iter().zip(squares))
                {
                    (expected[at], mean[at]) = (sum, simd.add_f32s(mean[at], sum));
                    variance[at] =
                        simd.add_f32s(variance[at], simd.sub_f32s(square, simd.mul_f32s(sum, sum)));
                }
            }
        }
    }
}

/// Adds to each set's field on each lens of one position.
struct Fields<'a> {
    position: &'a mut Position,
    components: usize,
    slope: &'a [f32],
    curvature: &'a [f32],
}

impl WithSimd for Fields<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Position {
            lenses,
            by_component,
            fields,
            expected,
            ..
        } = self.position;
        let (width, mut out) = (stride(self.components), vec![0.0; stride(*lenses)]);
        let (columns, vectors) = (out.len() / S::F32_LANES, S::as_simd_f32s(by_component).0);
        let mut terms = vec![(0, 0.0, 0.0); self.components];
        let sets = self
            .slope
            .chunks(width)
            .zip(self.curvature.chunks(width))
            .zip(expected.chunks(width));
        for (((slope, curvature), expected), fields) in sets.zip(fields.chunks_mut(*lenses)) {
            let mut used = 0;
            for (component, ((slope, curvature), expected)) in slope
                .iter()
                .zip(curvature)
                .zip(&expected[..self.components])
                .enumerate()
            {
                terms[used] = (
                    component * columns,
                    slope + curvature * expected,
                    -0.5 * curvature,
                );
                used += usize::from(*curvature > 0.0);
            }
            for (first, out) in S::as_mut_simd_f32s(&mut out).0.chunks_mut(2).enumerate() {
                // Two terms at a time give four independent chains.
                let mut totals = [[simd.splat_f32s(0.0); 2]; 2];
                for pair in terms[..used].chunks(2) {
                    for ((start, linear, square), totals) in pair.iter().zip(&mut totals) {
                        for (total, value) in
                            totals.iter_mut().zip(&vectors[start + 2 * first..][..2])
                        {
                            *total = simd.mul_add_e_f32s(
                                simd.mul_add_e_f32s(
                                    simd.splat_f32s(*square),
                                    *value,
                                    simd.splat_f32s(*linear),
                                ),
                                *value,
                                *total,
                            );
                        }
                    }
                }
                out.iter_mut()
                    .enumerate()
                    .for_each(|(half, out)| *out = simd.add_f32s(totals[0][half], totals[1][half]));
            }
            fields
                .iter_mut()
                .zip(&out)
                .for_each(|(field, out)| *field += out);
        }
    }
}
