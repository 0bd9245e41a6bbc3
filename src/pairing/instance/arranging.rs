//! Puts lenses that are alike next to each other, so that a row's partners lie in few of a
//! sieve's blocks, and neighbouring rows want the same ones.
//!
//! The order is that of the leaves of a k-d tree: the lenses are halved again and again, each time
//! by the component in which they scatter most.

use super::{Instance, Side};
use crate::assignment::BLOCK;
use crate::model::Method;
use crate::pairing::Options;

/// With fewer lenses in a position, scanning all pairs is quicker than a sieve.
const FEWEST_FOR_A_SIEVE: usize = 4096;

/// With more components, a sieve takes more time and memory than it saves.
const MOST_COMPONENTS_FOR_A_SIEVE: usize = 64;

/// So few lenses are not ordered among themselves.
const LEAF: usize = 8;

/// The scatter of a part is judged from about so many of its lenses.
const SAMPLE: usize = 128;

impl Instance<'_> {
    /// Whether two positions' scores are best found through a [`Sieve`](crate::assignment::Sieve).
    pub fn suits_sieve(&self) -> bool {
        self.sides.len() == 2
            && self.components <= MOST_COMPONENTS_FOR_A_SIEVE
            && self.is_plain()
            && !self.is_clocked()
            && self
                .sides
                .iter()
                .all(|side| side.len() >= FEWEST_FOR_A_SIEVE)
            && self.fits_f32()
    }

    /// Numbers the lenses anew, if a sieve will gain by it.
    pub fn arranged_for(mut self, options: &Options) -> Self {
        let is_by_score = options.method == Method::Auto && options.objective.goes_by_score();
        if !is_by_score || !self.suits_sieve() {
            return self;
        }
        let order = |position: usize| {
            let side = &self.sides[position];
            let mut lenses: Vec<_> = (0..side.len()).collect();
            halve(&mut lenses, &side.vectors, self.components);
            lenses
        };
        let orders: [Vec<usize>; 2] = rayon::join(|| order(0), || order(1)).into();
        for (position, order) in orders.iter().enumerate() {
            self.renumber(position, order);
        }
        self
    }

    /// `order` lists the position's lenses by their present numbers.
    fn renumber(&mut self, position: usize, order: &[usize]) {
        let (side, width) = (&self.sides[position], self.components);
        let mut vectors = Vec::with_capacity(side.vectors.len());
        let mut new_numbers = vec![0; order.len()];
        for (new, &old) in order.iter().enumerate() {
            vectors.extend_from_slice(&side.vectors[old * width..][..width]);
            new_numbers[old] = new;
        }
        self.sides[position] = Side {
            lenses: order.iter().map(|old| side.lenses[*old]).collect(),
            required: order.iter().map(|old| side.required[*old]).collect(),
            steps: side.steps,
            vectors,
        };
        for (own, lens) in self.forbidden.iter_mut().flatten() {
            if *own == position {
                *lens = new_numbers[*lens];
            }
        }
    }
}

fn halve(lenses: &mut [usize], vectors: &[f64], components: usize) {
    if lenses.len() <= LEAF {
        return;
    }
    let value = |lens: usize, component: usize| vectors[lens * components + component];
    let scatter = |component: usize| {
        let sample = lenses.iter().step_by(lenses.len().div_ceil(SAMPLE));
        let values = sample.map(|lens| value(*lens, component));
        let mean = values.clone().sum::<f64>() / values.len() as f64;
        values.map(|value| (value - mean).powi(2)).sum::<f64>()
    };
    let scatters = (0..components).map(|component| (scatter(component), component));
    let (_, widest) = scatters
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .unwrap_or_default();

    // No block of a sieve straddles a cut.
    let unit = if lenses.len() > BLOCK { BLOCK } else { 1 };
    let middle = lenses.len().div_ceil(unit) / 2 * unit;
    lenses.select_nth_unstable_by(middle, |a, b| {
        value(*a, widest).total_cmp(&value(*b, widest))
    });
    let (first, second) = lenses.split_at_mut(middle);
    halve(first, vectors, components);
    halve(second, vectors, components);
}
