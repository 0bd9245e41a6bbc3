//! A small dense sum assignment in `f32`, for the search's inner loop. Vectorised shortest paths
//! from warm prices.
//!
//! It runs thousands of times a second on matrices that fit the cache, where the exact solver's
//! shortlists only cost time.

use pulp::{Simd, WithSimd};

use crate::simd::lane_bits;

const NONE: usize = usize::MAX;

/// A row may bid so often on average before the rest is left to the paths.
const BIDS_PER_ROW: usize = 3;

/// Space that lasts from one solve to the next.
#[derive(Default)]
pub struct DenseScratch {
    row_of: Vec<usize>,
    /// Every row that has been without a column, in turn.
    waiting: Vec<usize>,
    /// The columns' numbers, to be loaded as vectors.
    numbers: Vec<u32>,
    /// For one path, by column: its distance, the row before it, and its price. The first and the
    /// last become infinite once it is settled.
    distances: Vec<f32>,
    from: Vec<u32>,
    open_prices: Vec<f32>,
    settled: Vec<Nearest>,
}

/// Assigns `column_of.len()` rows to as many columns. Each row of `costs` is as long as `prices`;
/// all costs are finite, and the padding has infinite prices.
pub struct Dense<'a> {
    pub costs: &'a [f32],
    pub prices: &'a mut [f32],
    pub column_of: &'a mut [usize],
    pub scratch: &'a mut DenseScratch,
}

/// The column of least distance. In a bid, a distance is just the cost plus the price.
#[derive(Clone, Copy)]
struct Nearest {
    column: usize,
    distance: f32,
}

/// The least of `values`, with the column whose number is in the same lane.
#[inline(always)]
fn least<S: Simd>(simd: S, values: S::f32s, numbers: S::u32s) -> Nearest {
    /// Those of the widest vector.
    const MOST_LANES: usize = 16;
    let value = simd.reduce_min_f32s(values);
    let lane =
        lane_bits(simd, simd.equal_f32s(values, simd.splat_f32s(value))).trailing_zeros() as usize;
    let mut lanes = [0; MOST_LANES];
    S::as_mut_simd_u32s(&mut lanes).0[0] = numbers;
    Nearest {
        column: lanes[lane % MOST_LANES] as usize,
        distance: value,
    }
}

impl WithSimd for Dense<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let size = self.column_of.len();
        self.scratch.reset(size, self.prices.len());
        let mut next = 0;
        while next < self.scratch.waiting.len().min(BIDS_PER_ROW * size) {
            self.bid(simd, self.scratch.waiting[next]);
            next += 1;
        }
        for at in next..self.scratch.waiting.len() {
            self.augment(simd, self.scratch.waiting[at]);
        }
    }
}

impl DenseScratch {
    fn reset(&mut self, size: usize, width: usize) {
        self.numbers.extend(self.numbers.len() as u32..width as u32);
        self.row_of.clear();
        self.row_of.resize(size, NONE);
        self.waiting.clear();
        self.waiting.extend(0..size);
        self.distances.resize(width, 0.0);
        self.from.resize(width, 0);
    }
}

impl<'a> Dense<'a> {
    #[inline(always)]
    fn row<S: Simd>(&self, row: usize) -> &'a [S::f32s] {
        let width = self.prices.len();
        S::as_simd_f32s(&self.costs[row * width..][..width]).0
    }

    /// The row takes its best column, and raises its price to that of the second best. This is
    /// Jonker and Volgenant's augmenting row reduction.
    #[inline(always)]
    fn bid<S: Simd>(&mut self, simd: S, bidder: usize) {
        let numbers = S::as_simd_u32s(&self.scratch.numbers).0;
        let offers = self
            .row::<S>(bidder)
            .iter()
            .zip(S::as_simd_f32s(self.prices).0);
        // For each lane: its two least values, and the column of the first.
        let mut best = simd.splat_f32s(f32::INFINITY);
        let mut second = best;
        let mut at = numbers[0];
        for ((cost, price), number) in offers.zip(numbers) {
            let value = simd.add_f32s(*cost, *price);
            at = simd.select_u32s(simd.less_than_f32s(value, best), *number, at);
            second = simd.min_f32s(second, simd.max_f32s(best, value));
            best = simd.min_f32s(best, value);
        }
        let Nearest { column, distance } = least(simd, best, at);
        let is_winner = simd.equal_u32s(at, simd.splat_u32s(column as u32));
        let runner_up = simd.reduce_min_f32s(simd.select_f32s(is_winner, second, best));
        if runner_up.is_finite() {
            self.prices[column] += runner_up - distance;
        }
        self.column_of[bidder] = column;
        let outbid = std::mem::replace(&mut self.scratch.row_of[column], bidder);
        if outbid != NONE {
            self.scratch.waiting.push(outbid);
        }
    }

    /// Gives the row `root` a column by the shortest augmenting path.
    #[inline(always)]
    fn augment<S: Simd>(&mut self, simd: S, root: usize) {
        self.scratch.distances.fill(f32::INFINITY);
        self.scratch.open_prices.clear();
        self.scratch.open_prices.extend_from_slice(self.prices);
        self.scratch.settled.clear();
        let mut nearest = self.relax(simd, root, 0.0);
        while self.scratch.row_of[nearest.column] != NONE {
            let Nearest { column, distance } = nearest;
            self.scratch.settled.push(nearest);
            self.scratch.distances[column] = f32::INFINITY;
            self.scratch.open_prices[column] = f32::INFINITY;
            let row = self.scratch.row_of[column];
            let level = self.costs[row * self.prices.len() + column] + self.prices[column];
            nearest = self.relax(simd, row, distance - level);
        }
        for settled in &self.scratch.settled {
            self.prices[settled.column] += nearest.distance - settled.distance;
        }
        let mut column = nearest.column;
        loop {
            let row = self.scratch.from[column] as usize;
            self.scratch.row_of[column] = row;
            column = std::mem::replace(&mut self.column_of[row], column);
            if row == root {
                return;
            }
        }
    }

    /// Shortens the distances through a row, where a column's is its cost and price plus `offset`.
    /// Returns the nearest column that is not settled.
    #[inline(always)]
    fn relax<S: Simd>(&mut self, simd: S, row: usize, offset: f32) -> Nearest {
        let costs = self.row::<S>(row);
        let scratch = &mut *self.scratch;
        let numbers = S::as_simd_u32s(&scratch.numbers).0;
        let offers = costs.iter().zip(S::as_simd_f32s(&scratch.open_prices).0);
        let distances = S::as_mut_simd_f32s(&mut scratch.distances).0;
        let ways = distances
            .iter_mut()
            .zip(S::as_mut_simd_u32s(&mut scratch.from).0);
        let offset = simd.splat_f32s(offset);
        let origin = simd.splat_u32s(row as u32);
        let mut best = simd.splat_f32s(f32::INFINITY);
        let mut at = numbers[0];
        for (((cost, price), number), (distance, from)) in offers.zip(numbers).zip(ways) {
            let through = simd.add_f32s(simd.add_f32s(*cost, *price), offset);
            *from = simd.select_u32s(simd.less_than_f32s(through, *distance), origin, *from);
            *distance = simd.min_f32s(*distance, through);
            at = simd.select_u32s(simd.less_than_f32s(*distance, best), *number, at);
            best = simd.min_f32s(best, *distance);
        }
        least(simd, best, at)
    }
}
