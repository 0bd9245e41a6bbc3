//! Orders lenses as the leaves of a k-d tree: they are halved again and again, each time by the
//! component in which they scatter most.
//!
//! That puts lenses that are alike next to each other, so that a row's partners lie in few of a
//! sieve's blocks, and neighbouring rows want the same ones.

use super::Instance;
use super::vectors::Side;
use crate::assignment::BLOCK;
use crate::model::Method;
use crate::pairing::options::Options;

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
            && self.width <= MOST_COMPONENTS_FOR_A_SIEVE
            && self.is_plain()
            && !self.is_clocked()
            && self
                .sides
                .iter()
                .all(|side| side.len() >= FEWEST_FOR_A_SIEVE)
            && self.fits_f32()
    }

    /// The component in which some lenses of a position, which do not turn, scatter most.
    pub fn widest_component(&self, position: usize, lenses: &[usize]) -> usize {
        widest(lenses, &self.sides[position].vectors, self.width)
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
            halve(&mut lenses, &side.vectors, self.width);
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
        let side = &self.sides[position];
        let width = self.width;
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
        for at in self.forbidden.iter_mut().flatten() {
            if at.position == position {
                at.lens = new_numbers[at.lens];
            }
        }
    }
}

/// Orders the lenses as the leaves of the tree.
fn halve(lenses: &mut [usize], vectors: &[f64], components: usize) {
    if lenses.len() <= LEAF {
        return;
    }
    let widest = widest(lenses, vectors, components);
    let value = |lens: &usize| vectors[lens * components + widest];
    // No block of a sieve straddles a cut.
    let unit = if lenses.len() > BLOCK { BLOCK } else { 1 };
    let middle = lenses.len().div_ceil(unit) / 2 * unit;
    lenses.select_nth_unstable_by(middle, |a, b| value(a).total_cmp(&value(b)));
    let (first, second) = lenses.split_at_mut(middle);
    halve(first, vectors, components);
    halve(second, vectors, components);
}

/// The component in which the lenses scatter most.
fn widest(lenses: &[usize], vectors: &[f64], components: usize) -> usize {
    let scatter = |component: usize| {
        let sample = lenses.iter().step_by(lenses.len().div_ceil(SAMPLE));
        let values = sample.map(|lens| vectors[lens * components + component]);
        let mean = values.clone().sum::<f64>() / values.len() as f64;
        values.map(|value| (value - mean).powi(2)).sum::<f64>()
    };
    let scatters = (0..components).map(|component| (scatter(component), component));
    let widest = scatters.max_by(|a, b| a.0.total_cmp(&b.0));
    widest.map_or(0, |(_, component)| component)
}
