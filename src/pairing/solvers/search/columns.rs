//! The vectors of what a move deals out: one column for each lens, or each slot's block of lenses.

use std::sync::OnceLock;

use super::scaled::Scaled;
use crate::model::Pick;
use crate::simd::stride;

/// Laid out so that one set's penalties with all of them are worked out at once.
#[derive(Default)]
pub struct Columns {
    /// By turn, then component, then column.
    pub values: Vec<f32>,
    /// Each component's least and greatest value, padded like a row.
    pub least: Vec<f32>,
    pub greatest: Vec<f32>,
}

impl Columns {
    /// `picks` gives the positions and lenses that make up a column at one of so many turns.
    pub fn gather<Picks: Iterator<Item = (usize, Pick)>>(
        &mut self,
        scaled: &Scaled,
        count: usize,
        turns: usize,
        picks: impl Fn(usize, usize) -> Picks,
    ) {
        let components = scaled.width;
        let width = stride(count);
        self.values.clear();
        self.values.resize(turns * components * width, 0.0);
        self.least = vec![f32::MAX; stride(components)];
        self.greatest = vec![f32::MIN; stride(components)];
        let mut sum = vec![0.0; components];
        for (turn, values) in self.values.chunks_mut(components * width).enumerate() {
            for column in 0..count {
                sum.fill(0.0);
                for (position, pick) in picks(column, turn) {
                    for (sum, value) in sum.iter_mut().zip(scaled.vector(position, pick)) {
                        *sum += value;
                    }
                }
                for (out, sum) in values[column..].iter_mut().step_by(width).zip(&sum) {
                    *out = *sum;
                }
                for ((least, greatest), sum) in
                    self.least.iter_mut().zip(&mut self.greatest).zip(&sum)
                {
                    *least = if *sum < *least { *sum } else { *least };
                    *greatest = if *sum > *greatest { *sum } else { *greatest };
                }
            }
        }
        // Steering takes a row anywhere, and a row without a limit is inside every window.
        for &row in scaled.steering.iter().flat_map(|steering| &steering.rows) {
            self.least[row] = f32::MIN;
            self.greatest[row] = f32::MAX;
        }
        for row in (0..components).filter(|row| !scaled.is_limited[*row]) {
            self.least[row] = f32::MAX;
            self.greatest[row] = f32::MIN;
        }
    }
}

/// The columns of moves that take all lenses of a position at all their turns. They never change,
/// so they are made once for all threads.
pub struct WholePositions(Vec<OnceLock<Columns>>);

impl WholePositions {
    pub fn new(positions: usize) -> Self {
        Self((0..positions).map(|_| OnceLock::new()).collect())
    }

    pub fn columns(&self, scaled: &Scaled, position: usize, lenses: usize) -> &Columns {
        self.0[position].get_or_init(|| {
            let mut columns = Columns::default();
            let picks = |lens, turn| std::iter::once((position, Pick { lens, turn }));
            columns.gather(scaled, lenses, scaled.steps[position], picks);
            columns
        })
    }
}
