//! A small dense sum assignment in `f32`, for the search's inner loop. Vectorised shortest paths from warm prices.
//!
//! It runs thousands of times a second on matrices that fit the cache, where the exact solver's shortlists only cost time.

use pulp::{Simd, WithSimd};

use crate::assignment::lane_bits;

const NONE: usize = usize::MAX;

#[derive(Default)]
pub struct Scratch {
    row_of: Vec<usize>,
    waiting: Vec<usize>,
    distance: Vec<f32>,
    open_prices: Vec<f32>,
    from: Vec<u32>,
    numbers: Vec<u32>,
    settled: Vec<(usize, f32)>,
}

/// Assigns `column_of.len()` rows to as many columns. Each row of `costs` is as long as `prices`; all costs are finite,
/// and the padding has infinite prices.
pub struct Dense<'a> {
    pub costs: &'a [f32],
    pub prices: &'a mut [f32],
    pub column_of: &'a mut [usize],
    pub scratch: &'a mut Scratch,
}

/// The least of `values` and the number in the same lane.
#[inline(always)]
fn least<S: Simd>(simd: S, values: S::f32s, numbers: S::u32s) -> (f32, usize) {
    let value = simd.reduce_min_f32s(values);
    let lane =
        lane_bits(simd, simd.equal_f32s(values, simd.splat_f32s(value))).trailing_zeros() as usize;
    let mut lanes = [0; 16];
    S::as_mut_simd_u32s(&mut lanes).0[0] = numbers;
    (value, lanes[lane % 16] as usize)
}

impl WithSimd for Dense<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self {
            costs,
            prices,
            column_of,
            scratch,
        } = self;
        let Scratch {
            row_of,
            waiting,
            distance,
            open_prices,
            from,
            numbers,
            settled,
        } = scratch;
        let (size, width, infinity) = (
            column_of.len(),
            prices.len(),
            simd.splat_f32s(f32::INFINITY),
        );
        let row = |row: usize| S::as_simd_f32s(&costs[row * width..][..width]).0;
        numbers.extend(numbers.len() as u32..width as u32);
        let numbers = S::as_simd_u32s(&numbers[..width]).0;
        row_of.clear();
        row_of.resize(size, NONE);
        waiting.clear();
        waiting.extend(0..size);
        distance.resize(width, 0.0);
        from.resize(width, 0);

        // Each row takes its best column and raises its price to that of the second best (Jonker and Volgenant's
        // augmenting row reduction). The few rows still outbid after some rounds get exact paths.
        let mut next = 0;
        while next < waiting.len().min(3 * size) {
            let bidder = waiting[next];
            next += 1;
            let (mut best, mut second, mut at) = (infinity, infinity, numbers[0]);
            for ((cost, price), number) in row(bidder)
                .iter()
                .zip(S::as_simd_f32s(prices).0)
                .zip(numbers)
            {
                let value = simd.add_f32s(*cost, *price);
                at = simd.select_u32s(simd.less_than_f32s(value, best), *number, at);
                second = simd.min_f32s(second, simd.max_f32s(best, value));
                best = simd.min_f32s(best, value);
            }
            let (value, column) = least(simd, best, at);
            let runner_up = simd.reduce_min_f32s(simd.select_f32s(
                simd.equal_u32s(at, simd.splat_u32s(column as u32)),
                second,
                best,
            ));
            if runner_up.is_finite() {
                prices[column] += runner_up - value;
            }
            column_of[bidder] = column;
            let outbid = std::mem::replace(&mut row_of[column], bidder);
            if outbid != NONE {
                waiting.push(outbid);
            }
        }

        for &root in &waiting[next..] {
            distance.fill(f32::INFINITY);
            open_prices.clear();
            open_prices.extend_from_slice(prices);
            settled.clear();
            let (mut current, mut offset) = (root, 0.0);
            let (mut column, reach) = loop {
                let (shift, origin) = (simd.splat_f32s(offset), simd.splat_u32s(current as u32));
                let (mut best, mut at) = (infinity, numbers[0]);
                let state = S::as_mut_simd_f32s(distance)
                    .0
                    .iter_mut()
                    .zip(S::as_mut_simd_u32s(from).0);
                for (((cost, price), number), (distance, from)) in row(current)
                    .iter()
                    .zip(S::as_simd_f32s(open_prices).0)
                    .zip(numbers)
                    .zip(state)
                {
                    let value = simd.add_f32s(simd.add_f32s(*cost, *price), shift);
                    *from = simd.select_u32s(simd.less_than_f32s(value, *distance), origin, *from);
                    *distance = simd.min_f32s(*distance, value);
                    at = simd.select_u32s(simd.less_than_f32s(*distance, best), *number, at);
                    best = simd.min_f32s(best, *distance);
                }
                let (reach, column) = least(simd, best, at);
                if row_of[column] == NONE {
                    break (column, reach);
                }
                settled.push((column, reach));
                (distance[column], open_prices[column]) = (f32::INFINITY, f32::INFINITY);
                current = row_of[column];
                offset = reach - (costs[current * width + column] + prices[column]);
            };
            settled
                .iter()
                .for_each(|(column, distance)| prices[*column] += reach - distance);
            loop {
                let row = from[column] as usize;
                row_of[column] = row;
                column = std::mem::replace(&mut column_of[row], column);
                if row == root {
                    break;
                }
            }
        }
    }
}
