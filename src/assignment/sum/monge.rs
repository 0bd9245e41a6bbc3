//! The least total under a ceiling, where a cost is the larger of two sums and every member is
//! used.
//!
//! Scores are such costs with one component, and with two that each lie to one side of the target.
//! Sorted by the difference of their two terms, the costs are *Monge*: uncrossing two pairs never
//! costs more, so without a ceiling the diagonal is best. Its prices start a search by shortest
//! augmenting paths.
//!
//! Under those prices hundreds of columns are *tied* for each row's best, which lower bounds cannot
//! tell apart. So whole rows get exact costs, and all columns at one distance are reached at
//! once.

use pulp::{Arch, Simd, WithSimd};

use crate::assignment::costs::TwoTerms;
use crate::assignment::matching::NONE;
use crate::assignment::problem::Pair;
use crate::control::Meter;
use crate::simd::{ones, stride};

/// Distances that differ by this share of the terms' size are tied.
const ROUNDING: f64 = 64.0 * f64::EPSILON;

/// Terms so many times the total would round the costs away.
const LARGEST_TERM_PER_TOTAL: f64 = 1e2;

/// The time is looked at after about so many pairs.
const PAIRS_PER_CHECK: usize = 1 << 20;

/// `None` if time runs out, there is no assignment, or the terms differ too much in size.
pub fn least_total(terms: &TwoTerms, meter: &mut Meter) -> Option<Vec<Pair>> {
    let rows = sorted_by(&terms.rows, |[first, second]| first - second);
    let columns = sorted_by(&terms.columns, |[first, second]| second - first);
    let in_order =
        |terms: &[[f64; 2]], order: &[usize]| order.iter().map(|at| terms[*at]).collect();
    let mut paths = MongePaths::new(
        in_order(&terms.rows, &rows),
        in_order(&terms.columns, &columns),
        terms.ceiling,
    )?;

    let places = 0..rows.len();
    let pair = |row: usize, column: usize| Pair::new(rows[row], columns[column]);
    if places
        .clone()
        .all(|place| paths.cost(place, place) <= terms.ceiling)
    {
        return Some(places.map(|place| pair(place, place)).collect());
    }
    // The dearest rows have the fewest columns under the ceiling, so they choose first.
    for root in sorted_by(&paths.rows, |[first, second]| -first.max(second)) {
        let end = paths.find_path(root, meter)?;
        paths.augment(end);
    }
    Some(places.map(|row| pair(row, paths.column_of[row])).collect())
}

/// The members' numbers, by rising key.
fn sorted_by(terms: &[[f64; 2]], key: impl Fn([f64; 2]) -> f64) -> Vec<usize> {
    let mut keyed: Vec<_> = terms.iter().map(|terms| key(*terms)).zip(0..).collect();
    keyed.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    keyed.into_iter().map(|(_, member)| member).collect()
}

/// A row that a search has looked at.
#[derive(Clone, Copy)]
struct Visit {
    row: usize,
    /// What makes a column's cost plus price its distance through this row.
    offset: f64,
}

/// A column whose distance is final.
#[derive(Clone, Copy)]
struct SettledColumn {
    column: usize,
    distance: f64,
    /// How many rows had been visited by then.
    visits: usize,
}

/// The matching and prices so far. Rows and columns are numbered in their Monge order.
struct MongePaths {
    rows: Vec<[f64; 2]>,
    /// All first terms, and all second terms. These and the prices are padded.
    columns: [Vec<f64>; 2],
    prices: Vec<f64>,
    ceiling: f64,
    /// Distances that differ by no more are tied.
    tie: f64,
    row_of: Vec<usize>,
    column_of: Vec<usize>,
    /// Of the search for one path. A column that has been reached has an infinite price and
    /// distance.
    open_prices: Vec<f64>,
    distances: Vec<f64>,
    /// The root, and then the row of each reached column in turn.
    visits: Vec<Visit>,
    reached: Vec<SettledColumn>,
    pairs_tried: usize,
    arch: Arch,
}

impl MongePaths {
    fn new(rows: Vec<[f64; 2]>, columns: Vec<[f64; 2]>, ceiling: f64) -> Option<Self> {
        let count = rows.len();
        let width = stride(count);
        let padded = |term: usize| {
            (0..width)
                .map(|at| columns.get(at).map_or(0.0, |own| own[term]))
                .collect()
        };
        let terms = rows.iter().chain(&columns).flatten();
        let size = terms.fold(0.0_f64, |size, term| size.max(term.abs()));
        let mut paths = Self {
            columns: [padded(0), padded(1)],
            rows,
            prices: vec![f64::INFINITY; width],
            ceiling,
            tie: ROUNDING * size,
            row_of: vec![NONE; count],
            column_of: vec![NONE; count],
            open_prices: vec![0.0; width],
            distances: vec![0.0; width],
            visits: Vec::new(),
            reached: Vec::new(),
            pairs_tried: 0,
            arch: Arch::new(),
        };
        paths.price_the_diagonal();
        let total: f64 = (0..count).map(|place| paths.cost(place, place).abs()).sum();
        (size <= LARGEST_TERM_PER_TOTAL * total).then_some(paths)
    }

    fn cost(&self, row: usize, column: usize) -> f64 {
        let [first, second] = self.rows[row];
        (first + self.columns[0][column]).max(second + self.columns[1][column])
    }

    /// Makes each row like its column on the diagonal best.
    fn price_the_diagonal(&mut self) {
        self.prices[0] = 0.0;
        for place in 1..self.rows.len() {
            // Any step between these two would do.
            let [least, most] =
                [place - 1, place].map(|row| self.cost(row, place - 1) - self.cost(row, place));
            self.prices[place] = self.prices[place - 1] + least.midpoint(most);
        }
    }

    /// The nearest free column from the row `root`. `None` if there is none, or if time runs out.
    fn find_path(&mut self, root: usize, meter: &mut Meter) -> Option<SettledColumn> {
        self.open_prices.copy_from_slice(&self.prices);
        self.distances.fill(f64::INFINITY);
        self.visits.clear();
        self.reached.clear();
        let mut visit = Visit {
            row: root,
            offset: 0.0,
        };
        let mut now = 0.0;
        loop {
            self.pairs_tried += self.prices.len();
            if self.pairs_tried >= PAIRS_PER_CHECK {
                self.pairs_tried = 0;
                meter.tick().then_some(())?;
            }
            self.visits.push(visit);
            let nearest = self.arch.dispatch(Relax(self, visit));
            let known = self.reached.len();
            if self.visits.len() > known {
                // Every row at the old distance has been visited.
                now = Some(nearest).filter(|nearest| nearest.is_finite())?;
            }
            if nearest <= now + self.tie {
                self.arch.dispatch(Reach(self, now));
            }

            // Staying near the diagonal leaves the other rows their ties.
            let free = self.reached[known..]
                .iter()
                .filter(|own| self.row_of[own.column] == NONE);
            if let Some(end) = free.min_by_key(|own| own.column.abs_diff(visit.row)) {
                return Some(*end);
            }
            let column = self.reached[self.visits.len() - 1].column;
            let row = self.row_of[column];
            let level = self.cost(row, column) + self.prices[column];
            visit = Visit {
                row,
                offset: now - level,
            };
        }
    }

    /// The visit that gave the column its distance. Finding it again is quicker than keeping track.
    fn way_to(&self, reached: SettledColumn) -> usize {
        let through = |visit: &Visit| {
            let cost = self.cost(visit.row, reached.column);
            if cost <= self.ceiling {
                cost + visit.offset
            } else {
                f64::INFINITY
            }
        };
        let ways = self.visits[..reached.visits]
            .iter()
            .map(through)
            .enumerate();
        ways.min_by(|a, b| a.1.total_cmp(&b.1))
            .map_or(0, |(visit, _)| visit)
    }

    /// Raises the prices, and shifts the pairs along the path to `end`.
    fn augment(&mut self, end: SettledColumn) {
        for reached in &self.reached {
            self.prices[reached.column] += end.distance - reached.distance;
        }
        let mut next = Some(end);
        while let Some(reached) = next {
            let visit = self.way_to(reached);
            let row = self.visits[visit].row;
            self.row_of[reached.column] = row;
            self.column_of[row] = reached.column;
            next = visit.checked_sub(1).map(|before| self.reached[before]);
        }
    }
}

/// Shortens the distances through a row, and returns the least of them.
struct Relax<'a>(&'a mut MongePaths, Visit);

impl WithSimd for Relax<'_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        /// So many minima are kept apart, or each vector would wait for the one before.
        const CHAINS: usize = 4;
        let Self(paths, visit) = self;
        let own = paths.rows[visit.row];
        let own = [simd.splat_f64s(own[0]), simd.splat_f64s(own[1])];
        let offset = simd.splat_f64s(visit.offset);
        let ceiling = simd.splat_f64s(paths.ceiling);
        let infinity = simd.splat_f64s(f64::INFINITY);
        let [first, second, prices] = [&paths.columns[0], &paths.columns[1], &paths.open_prices]
            .map(|values| S::as_simd_f64s(values).0.as_chunks::<CHAINS>().0);
        let distances = S::as_mut_simd_f64s(&mut paths.distances)
            .0
            .as_chunks_mut::<CHAINS>()
            .0;
        let mut nearest = [infinity; CHAINS];
        for (((first, second), prices), distances) in
            first.iter().zip(second).zip(prices).zip(distances)
        {
            for at in 0..CHAINS {
                let cost = simd.max_f64s(
                    simd.add_f64s(own[0], first[at]),
                    simd.add_f64s(own[1], second[at]),
                );
                let through = simd.add_f64s(simd.add_f64s(cost, offset), prices[at]);
                let is_allowed = simd.less_than_or_equal_f64s(cost, ceiling);
                let through = simd.select_f64s(is_allowed, through, infinity);
                distances[at] = simd.min_f64s(distances[at], through);
                nearest[at] = simd.min_f64s(nearest[at], distances[at]);
            }
        }
        let halves = [
            simd.min_f64s(nearest[0], nearest[1]),
            simd.min_f64s(nearest[2], nearest[3]),
        ];
        simd.reduce_min_f64s(simd.min_f64s(halves[0], halves[1]))
    }
}

/// Reaches all columns that are tied at a distance.
struct Reach<'a>(&'a mut MongePaths, f64);

impl WithSimd for Reach<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        const LANES: usize = 32;
        let Self(paths, distance) = self;
        let limit = distance + paths.tie;
        let visits = paths.visits.len();
        let (chunks, _) = paths.distances.as_chunks_mut::<LANES>();
        for (chunk, distances) in chunks.iter_mut().enumerate() {
            let mut near = 0;
            for (lane, own) in distances.iter().enumerate() {
                near |= u64::from(*own <= limit) << lane;
            }
            for lane in ones(near) {
                let column = chunk * LANES + lane;
                distances[lane] = f64::INFINITY;
                paths.open_prices[column] = f64::INFINITY;
                paths.reached.push(SettledColumn {
                    column,
                    distance,
                    visits,
                });
            }
        }
    }
}
