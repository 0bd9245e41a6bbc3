//! A starting list from message passing, for products with many positions and many components.
//!
//! There, every move disturbs hundreds of sums, and annealing freezes far from the best lists. So each lens first
//! belongs to every set with some probability. A set's sums are then nearly normal, which gives each lens a field:
//! how much it would raise the chance that all sums end inside a window (approximate message passing). Belief
//! propagation keeps each position a permutation, and feeding the fields back hardens the probabilities bit by bit.
//!
//! A *round* renews all of these once, on all threads. The *softness* is the share of their first variance that the
//! sums still have; the feedback is adjusted to keep it on a falling schedule.

use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;

use super::Task;
use crate::assignment::vectorised;
use crate::assignment::{self, Demand, Matrix, stride};
use crate::control::Meter;
use crate::model::{Objective, Pick, Set};
use crate::pairing::instance::Instance;

/// Smaller probabilities are left out of the sums.
const NEGLIGIBLE: f32 = 1e-4;

/// The field of a lens that cannot be in a set, and the most by which the others differ at first.
const RULED_OUT: f32 = -30.0;
const FIRST_NOISE: f32 = 0.3;

/// A sum that is so many standard deviations inside its window feels no pull.
const FAR_INSIDE: f32 = 4.0;

/// Message passing suits products with at least so many positions and components, and with a
/// number of lenses in this range, of which at most one in so many is left over.
const FEWEST_POSITIONS: usize = 8;
const FEWEST_COMPONENTS: usize = 32;
const LENSES: std::ops::RangeInclusive<usize> = 16..=256;
const SETS_PER_LEFTOVER: usize = 8;

/// What one thread's positions add to every sum, by set and then component.
#[derive(Clone)]
struct Totals {
    mean: Vec<f32>,
    variance: Vec<f32>,
}

struct Position {
    lenses: usize,
    /// Sets have no names of their own until the first position's lenses lend them theirs.
    is_fixed: bool,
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

pub struct Beliefs<'a> {
    task: &'a Task<'a>,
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
    /// The share of their fields that positions keep from round to round: on average, and next time.
    feedback: f32,
    kept: Option<f32>,
    totals: Vec<Totals>,
}

impl<'a> Beliefs<'a> {
    /// The normal approximation needs many terms, nearly all lenses must be used, and a round takes lenses² time.
    pub fn suit(instance: &Instance) -> bool {
        let most = instance.count + instance.count / SETS_PER_LEFTOVER;
        let mut sides = instance.sides.iter();
        let small = sides.all(|side| LENSES.contains(&side.len()) && side.len() <= most);
        // Its windows know nothing of RMS limits and travels.
        let has_windows =
            instance.gauge.norms.is_empty() && instance.scored() == instance.components;
        small
            && has_windows
            && !instance.is_clocked()
            && instance.sides.len() >= FEWEST_POSITIONS
            && instance.components >= FEWEST_COMPONENTS
    }

    pub fn new(task: &'a Task<'a>, random: &mut fastrand::Rng) -> Self {
        let (instance, scaled) = (task.instance, &task.scaled);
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
            let is_fixed = position == 0 && lenses == sets;
            let field = |at: usize| match is_fixed {
                true if at / lenses == at % lenses => 0.0,
                true => RULED_OUT,
                false => FIRST_NOISE * random.f32(),
            };
            let (square, fields) = (lenses * lenses, (0..lenses * lenses).map(field).collect());
            Position {
                lenses,
                is_fixed,
                by_lens,
                by_component,
                fields,
                messages: vec![1.0; square],
                chances: vec![0.0; square],
                expected: vec![0.0; sets * width],
            }
        };
        let positions = instance.sides.iter().enumerate().map(position).collect();
        let per_thread = instance.sides.len().div_ceil(rayon::current_num_threads());
        let threads = instance.sides.len().div_ceil(per_thread);
        let (low, high) = window_to_aim_for(task, &mean_sum, &variance);
        let window = |component: usize| {
            let edge = |deviation: f32| scaled.sum_for(component, deviation) - mean_sum[component];
            (
                edge(low),
                edge(high),
                task.tuning.blur * variance[component] + 1e-12,
            )
        };
        let (windows, zeros) = (
            (0..components).map(window).collect(),
            vec![0.0; sets * width],
        );
        Self {
            task,
            arch: Arch::new(),
            sets,
            components,
            positions,
            windows,
            kept: None,
            totals: vec![
                Totals {
                    mean: zeros.clone(),
                    variance: zeros.clone()
                };
                threads
            ],
            slope: zeros.clone(),
            curvature: zeros,
            first_variance: 0.0,
            feedback: task.tuning.feedback,
        }
    }

    /// Passes messages at the first softness for as long as the meter runs, and counts the rounds.
    pub fn settle(&mut self, meter: &mut Meter) -> usize {
        let mut rounds = 0;
        while meter.tick() {
            self.step(self.task.tuning.first_softness);
            rounds += 1;
        }
        rounds
    }

    /// Passes so many rounds of messages, in which the softness falls to zero.
    pub fn harden(&mut self, rounds: usize, meter: &mut Meter) {
        for round in (0..rounds).take_while(|_| meter.tick()) {
            let tuning = &self.task.tuning;
            self.step(
                tuning.first_softness * (1.0 - round as f32 / rounds as f32).powf(tuning.hardening),
            );
        }
    }

    /// One round of messages. `softness` is the share of the first variance that the sums should have by now.
    fn step(&mut self, softness: f32) {
        let (arch, width) = (self.arch, stride(self.components));
        let per_thread = self.positions.len().div_ceil(self.totals.len());
        let shares = self
            .positions
            .par_chunks_mut(per_thread)
            .zip(&mut self.totals);
        shares.for_each(|(positions, totals)| {
            totals.mean.fill(0.0);
            totals.variance.fill(0.0);
            for position in positions {
                if let Some(kept) = self.kept.filter(|_| !position.is_fixed) {
                    position.fields.iter_mut().for_each(|field| *field *= kept);
                    arch.dispatch(Fields {
                        position,
                        components: self.components,
                        slope: &self.slope,
                        curvature: &self.curvature,
                    });
                }
                vectorised(
                    arch,
                    #[inline(always)]
                    || position.propagate(),
                );
                arch.dispatch(Moments {
                    position,
                    width,
                    mean: &mut totals.mean,
                    variance: &mut totals.variance,
                });
            }
        });

        let variance = self.renew_pulls();
        self.first_variance = self.first_variance.max(variance);
        let lag = variance / self.first_variance.max(1e-20) - softness;
        self.feedback = (self.feedback + self.task.tuning.feedback_rate * lag).clamp(0.0, 1.0);
        self.kept = Some((self.feedback + lag).clamp(0.0, 1.0));
    }

    /// Sets each sum's slope and curvature, and returns the total of their variances.
    fn renew_pulls(&mut self) -> f32 {
        let width = stride(self.components);
        let of_set = |(set, (slopes, curvatures)): (usize, (&mut [f32], &mut [f32]))| {
            let mut total = 0.0;
            for (component, (low, high, blur)) in self.windows.iter().enumerate() {
                let at = set * width + component;
                let mean: f32 = self.totals.iter().map(|own| own.mean[at]).sum();
                let variance = self
                    .totals
                    .iter()
                    .map(|own| own.variance[at])
                    .sum::<f32>()
                    .max(0.0);
                // The Onsager term takes back what the sum's own pull did to the probabilities in the last round.
                let centre = mean - variance * slopes[component];
                (slopes[component], curvatures[component]) =
                    window_pull(low - centre, high - centre, (variance + blur).sqrt());
                total += variance;
            }
            total
        };
        let sets = self
            .slope
            .par_chunks_mut(width)
            .zip(self.curvature.par_chunks_mut(width));
        // Added up in order, so that a run can be repeated.
        let totals: Vec<f32> = sets.enumerate().map(of_set).collect();
        totals.iter().sum()
    }

    /// The likeliest list.
    pub fn sets(&self) -> Option<Vec<Set>> {
        let mut sets = vec![Set::new(); self.sets];
        for (position, side) in self.positions.iter().zip(&self.task.instance.sides) {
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

/// The least and greatest deviation to aim for, given each component's mean sum and variance.
///
/// A narrower window keeps a smaller share of all lists. Where less than one list is left, there is
/// no solution, and the messages diverge well before that.
fn window_to_aim_for(task: &Task, means: &[f32], variances: &[f32]) -> (f32, f32) {
    const HALVINGS: usize = 24;
    /// No window is wider than so many standard deviations beyond the means.
    const WIDEST: f32 = 6.0;
    let (instance, scaled) = (task.instance, &task.scaled);
    let deviations = || {
        means
            .iter()
            .enumerate()
            .map(|(row, mean)| scaled.deviation(row, *mean))
    };
    let (lowest, highest) = (
        deviations().fold(f32::MAX, f32::min),
        deviations().fold(f32::MIN, f32::max),
    );
    let bound = (task.bound / scaled.unit) as f32;
    let (middle, mut narrow) = match task.objective {
        Objective::Balanced => (lowest.midpoint(highest), bound / 2.0),
        _ => (0.0, bound),
    };

    // Both are logarithms: of the number of lists, and of the share that a window rules out.
    let orders = |lenses: usize| {
        (1..=lenses)
            .rev()
            .take(instance.count)
            .map(|left| (left as f32).ln())
            .sum::<f32>()
    };
    let choices = instance
        .sides
        .iter()
        .map(|side| orders(side.len()))
        .sum::<f32>()
        - orders(instance.count);
    let ruled_out = |half_width: f32| {
        let of_row = |(row, (mean, variance)): (usize, (&f32, &f32))| {
            let under = |edge: f32| {
                normal_below((scaled.sum_for(row, edge) - mean) / (variance.sqrt() + 1e-9))
            };
            -(under(middle + half_width) - under(middle - half_width))
                .max(1e-30)
                .ln()
        };
        instance.count as f32
            * means
                .iter()
                .zip(variances)
                .enumerate()
                .map(of_row)
                .sum::<f32>()
    };
    let scatter = variances.iter().copied().fold(0.0, f32::max).sqrt();
    let mut wide = narrow.max((highest - middle).max(middle - lowest) + WIDEST * scatter);
    for _ in 0..HALVINGS {
        let tried = narrow.midpoint(wide);
        if ruled_out(tried) > task.tuning.ambition * choices {
            narrow = tried;
        } else {
            wide = tried;
        }
    }
    (middle - wide, middle + wide)
}

/// The chance that a standard normal value is below `at`.
fn normal_below(at: f32) -> f32 {
    0.5 * libm::erfcf(-at * std::f32::consts::FRAC_1_SQRT_2)
}

/// The slope and curvature, by the mean, of the log chance that a normal sum lies between two distances from its mean.
fn window_pull(low: f32, high: f32, spread: f32) -> (f32, f32) {
    let (near, far, sign) = if high < -low {
        (high / spread, low / spread, 1.0)
    } else {
        (-low / spread, -high / spread, -1.0)
    };
    if near > FAR_INSIDE {
        return (0.0, 0.0);
    }
    let edge = |at: f32| (0.398_942_3 * (-0.5 * at * at).exp(), normal_below(at));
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
            let own = set * width..(set + 1) * width;
            let mut out = Sums::<S> {
                expected: &mut expected[own.clone()],
                mean: &mut mean[own.clone()],
                variance: &mut variance[own],
            };
            let in_fours = width - width % 4;
            for first in (0..in_fours).step_by(4) {
                out.add::<4>(simd, vectors, &likely, first);
            }
            if in_fours < width {
                out.add::<2>(simd, vectors, &likely, in_fours);
            }
        }
    }
}

/// One set's part of [`Moments`].
struct Sums<'a, S: Simd> {
    expected: &'a mut [S::f32s],
    mean: &'a mut [S::f32s],
    variance: &'a mut [S::f32s],
}

impl<S: Simd> Sums<'_, S> {
    /// For `COUNT` vectors of components from `first` on. `likely` are lenses with their chances.
    #[inline(always)]
    fn add<const COUNT: usize>(
        &mut self,
        simd: S,
        by_lens: &[S::f32s],
        likely: &[(usize, f32)],
        first: usize,
    ) {
        let mut sums = [simd.splat_f32s(0.0); COUNT];
        let mut squares = sums;
        for (lens, chance) in likely {
            let values = &by_lens[lens * self.mean.len() + first..][..COUNT];
            for at in 0..COUNT {
                let share = simd.mul_f32s(simd.splat_f32s(*chance), values[at]);
                sums[at] = simd.add_f32s(sums[at], share);
                squares[at] = simd.mul_add_e_f32s(share, values[at], squares[at]);
            }
        }
        for (at, (sum, square)) in (first..).zip(sums.into_iter().zip(squares)) {
            self.expected[at] = sum;
            self.mean[at] = simd.add_f32s(self.mean[at], sum);
            let own = simd.sub_f32s(square, simd.mul_f32s(sum, sum));
            self.variance[at] = simd.add_f32s(self.variance[at], own);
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
            let totals = S::as_mut_simd_f32s(&mut out).0;
            let mut first = 0;
            while first < columns {
                first += match columns - first {
                    8.. => add_terms::<S, 8>(
                        simd,
                        &terms[..used],
                        &vectors[first..],
                        &mut totals[first..],
                    ),
                    4.. => add_terms::<S, 4>(
                        simd,
                        &terms[..used],
                        &vectors[first..],
                        &mut totals[first..],
                    ),
                    _ => add_terms::<S, 2>(
                        simd,
                        &terms[..used],
                        &vectors[first..],
                        &mut totals[first..],
                    ),
                };
            }
            fields
                .iter_mut()
                .zip(&out)
                .for_each(|(field, out)| *field += out);
        }
    }
}

/// Totals the terms for `COUNT` vectors of lenses, and returns that number. A term is where its
/// component starts in `by_component`, and the factors of a lens's value and of its square.
#[inline(always)]
fn add_terms<S: Simd, const COUNT: usize>(
    simd: S,
    terms: &[(usize, f32, f32)],
    by_component: &[S::f32s],
    out: &mut [S::f32s],
) -> usize {
    let mut totals = [simd.splat_f32s(0.0); COUNT];
    for &(start, linear, square) in terms {
        let (linear, square) = (simd.splat_f32s(linear), simd.splat_f32s(square));
        for (total, value) in totals.iter_mut().zip(&by_component[start..][..COUNT]) {
            *total =
                simd.mul_add_e_f32s(simd.mul_add_e_f32s(square, *value, linear), *value, *total);
        }
    }
    out[..COUNT].copy_from_slice(&totals);
    COUNT
}
