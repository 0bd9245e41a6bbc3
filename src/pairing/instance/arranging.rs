//! Orders lenses as the leaves of a k-d tree: they are halved again and again, each time by the
//! component in which they scatter most.
//!
//! That puts lenses that are alike next to each other, so that a row's partners lie in few of a
//! sieve's blocks, and neighbouring rows want the same ones. Two positions that are halved
//! together, in opposite directions, give a quick list.

use super::{Instance, Side};
use crate::assignment::{BLOCK, Pair};
use crate::model::{Method, Pick};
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

    /// A column for each row, of which there must be no more. With one component and as many
    /// columns as rows, the highest row gets the lowest column, and so on.
    pub fn opposites(&self, positions: [usize; 2]) -> Vec<Pair> {
        let all = |position: usize| (0..self.sides[position].len()).collect::<Vec<_>>();
        let [mut rows, mut columns] = positions.map(all);
        let mut pairs = Vec::with_capacity(rows.len());
        let mut parts = vec![(&mut rows[..], &mut columns[..])];
        while let Some((rows, columns)) = parts.pop() {
            if let [row] = rows {
                pairs.push((*row, columns[0]));
                continue;
            }
            let component = widest(rows, &self.sides[positions[0]].vectors, self.components);
            let value = |side: usize, lens: &usize| {
                self.vector(
                    positions[side],
                    Pick {
                        lens: *lens,
                        turn: 0,
                    },
                )[component]
            };
            let low_rows = rows.len() / 2;
            let high_columns = columns.len() * low_rows / rows.len();
            rows.select_nth_unstable_by(low_rows, |a, b| value(0, a).total_cmp(&value(0, b)));
            columns
                .select_nth_unstable_by(high_columns, |a, b| value(1, b).total_cmp(&value(1, a)));
            let (rows, columns) = (
                rows.split_at_mut(low_rows),
                columns.split_at_mut(high_columns),
            );
            parts.extend([(rows.0, columns.0), (rows.1, columns.1)]);
        }
        pairs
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
