//! One position's chances, and the belief propagation that keeps them those of a permutation.
//!
//! A slot *offers* itself to each lens, by how much it prefers that lens to the others. A lens
//! answers with a *message*, which is low if other slots have made it good offers.

use pulp::Arch;

use super::window::Normal;
use crate::assignment::Matrix;
use crate::model::Pick;
use crate::pairing::solvers::search::task::SearchTask;
use crate::simd::{stride, vectorised};

/// The field of a lens that cannot be in a set, and the most by which the others differ at first.
const RULED_OUT: f32 = -30.0;
const FIRST_NOISE: f32 = 0.3;

/// A field stays within the first distance of its slot's best, and weighs as if within the second.
const LOWEST_FIELD: f32 = -60.0;
const LOWEST_WEIGHED: f32 = -25.0;

/// Offers and messages are exchanged so often in a round.
const EXCHANGES: usize = 3;

/// A message stays within this factor of one.
const MESSAGE_RANGE: f32 = 1e12;

/// How likely each lens of one position is to lie in each slot.
pub struct Chances {
    pub lenses: usize,
    pub components: usize,
    /// Whether each lens stays in the slot of its own number. The first position's do if none is
    /// left over, as nothing else tells the sets apart.
    pub is_fixed: bool,
    /// The lenses' vectors less their mean: by lens then component, and by component then lens.
    pub by_lens: Vec<f32>,
    pub by_component: Vec<f32>,
    /// By slot, then lens. Slots past the last set hold the leftovers.
    pub fields: Vec<f32>,
    pub chances: Vec<f32>,
    messages: Vec<f32>,
    /// What it gives each sum on average; by set, then component.
    pub expected: Vec<f32>,
}

impl Chances {
    /// Also adds its lenses' mean and variance to each component's `sums`.
    pub fn new(
        task: &SearchTask,
        position: usize,
        sums: &mut [Normal],
        random: &mut fastrand::Rng,
    ) -> Self {
        let sets = task.instance.set_count;
        let components = sums.len();
        let lenses = task.instance.sides[position].len();
        let mut by_lens = vec![0.0; lenses * stride(components)];
        let mut by_component = vec![0.0; components * stride(lenses)];
        for (component, sum) in sums.iter_mut().enumerate() {
            let value = |lens| task.scaled.vector(position, Pick::unturned(lens))[component];
            let mean = (0..lenses).map(value).sum::<f32>() / lenses as f32;
            sum.mean += mean;
            for lens in 0..lenses {
                let centred = value(lens) - mean;
                by_lens[lens * stride(components) + component] = centred;
                by_component[component * stride(lenses) + lens] = centred;
                sum.variance += centred * centred / lenses as f32;
            }
        }
        let is_fixed = position == 0 && lenses == sets;
        let field = |cell: usize| match is_fixed {
            true if cell / lenses == cell % lenses => 0.0,
            true => RULED_OUT,
            false => FIRST_NOISE * random.f32(),
        };
        let cells = lenses * lenses;
        Self {
            lenses,
            components,
            is_fixed,
            by_lens,
            by_component,
            fields: (0..cells).map(field).collect(),
            chances: vec![0.0; cells],
            messages: vec![1.0; cells],
            expected: vec![0.0; sets * stride(components)],
        }
    }

    /// By set, then lens: costs whose least total gives the likeliest lenses.
    pub fn costs(&self, sets: usize) -> Matrix {
        Matrix::from_fn(sets, self.lenses, |set, lens| {
            let chance = self.chances[set * self.lenses + lens];
            if chance.is_finite() {
                -f64::from(chance)
            } else {
                0.0
            }
        })
    }

    /// Turns the fields into chances whose rows and columns sum to about one.
    pub fn propagate(&mut self, arch: Arch) {
        vectorised(
            arch,
            #[inline(always)]
            || {
                self.weigh_fields();
                let mut offers = vec![0.0; self.chances.len()];
                for _ in 0..EXCHANGES {
                    self.exchange(&mut offers);
                }
                self.heed_messages();
            },
        );
    }

    /// Sets the chances to what the fields alone would make them, but for a factor for each slot.
    #[inline(always)]
    fn weigh_fields(&mut self) {
        let slots = self.fields.chunks_mut(self.lenses);
        for (fields, weights) in slots.zip(self.chances.chunks_mut(self.lenses)) {
            let higher = |top: f32, field: &f32| if *field > top { *field } else { top };
            let top = fields.iter().fold(f32::MIN, higher);
            for (field, weight) in fields.iter_mut().zip(weights) {
                *field = (*field - top).max(LOWEST_FIELD);
                *weight = nearly_exp(field.max(LOWEST_WEIGHED));
            }
        }
    }

    #[inline(always)]
    fn exchange(&mut self, offers: &mut [f32]) {
        let lenses = self.lenses;
        let mut offered = vec![0.0; lenses];
        let slots = self
            .chances
            .chunks(lenses)
            .zip(self.messages.chunks(lenses));
        for ((weights, messages), offers) in slots.zip(offers.chunks_mut(lenses)) {
            let cells = weights.iter().zip(messages);
            let total: f32 = cells
                .clone()
                .map(|(weight, message)| weight * message)
                .sum();
            for (((weight, message), offer), offered) in cells.zip(offers).zip(&mut offered) {
                *offer = weight / without(total, weight * message);
                *offered += *offer;
            }
        }
        for (messages, offers) in self.messages.chunks_mut(lenses).zip(offers.chunks(lenses)) {
            for ((message, offer), offered) in messages.iter_mut().zip(offers).zip(&offered) {
                // The geometric mean of the old and the new message keeps them from swinging.
                let damped = (*message / without(*offered, *offer)).sqrt();
                *message = damped.clamp(1.0 / MESSAGE_RANGE, MESSAGE_RANGE);
            }
        }
    }

    #[inline(always)]
    fn heed_messages(&mut self) {
        let lenses = self.lenses;
        // Only the messages' ratios matter, so their scale is reset before it can drift out of
        // range.
        let diagonal = self.messages.iter().step_by(lenses + 1);
        let typical = (diagonal.map(|message| message.ln()).sum::<f32>() / lenses as f32).exp();
        let slots = self.chances.chunks_mut(lenses);
        for (chances, messages) in slots.zip(self.messages.chunks_mut(lenses)) {
            for (chance, message) in chances.iter_mut().zip(messages) {
                *message /= typical;
                *chance *= *message;
            }
            let total: f32 = chances.iter().sum();
            chances.iter_mut().for_each(|chance| *chance /= total);
        }
    }
}

/// (1 + x / 1024)^1024, which vectorises.
#[inline(always)]
fn nearly_exp(x: f32) -> f32 {
    const SQUARINGS: u32 = 10;
    let root = 1.0 + x / (1 << SQUARINGS) as f32;
    (0..SQUARINGS).fold(root, |power, _| power * power)
}

/// A total less one of its terms, kept above what rounding leaves of it and above zero.
#[inline(always)]
fn without(total: f32, term: f32) -> f32 {
    const ROUNDING: f32 = 1e-6;
    const TINY: f32 = 1e-30;
    (total - term).max(ROUNDING * total) + TINY
}
