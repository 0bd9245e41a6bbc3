//! Finds the columns of a row whose lower bounds matter, without working out any exact cost.
//!
//! A row is scanned from end to end, unless the costs have a [`Sieve`].

use pulp::Arch;

use super::list::{Edge, Shortlist};
use super::scan;
use crate::assignment::costs::Costs;
use crate::assignment::rounding::{round_down, round_up};
use crate::assignment::sieve::{Bias, Cutoffs, Hit, Sieve, Sifted};
use crate::simd::stride;

/// About how many columns a row keeps: more when rows are long, and so dear to read again.
const KEPT: usize = 12;
const KEPT_OF_LONG_ROWS: usize = 24;
const LONG_ROW: usize = 4096;

/// The row or column with the least bound, among those of one member of the other side.
#[derive(Clone, Copy)]
pub struct Nearest {
    pub bound: f32,
    pub member: Option<u32>,
}

/// Scratch space for reading rows.
pub struct RowReader {
    arch: Arch,
    /// The columns that the last call has collected.
    pub columns: Vec<u32>,
    found: Sifted,
    /// For a scan, each as long as a row: its bounds, those plus the bias, and no bias.
    bounds: Vec<f32>,
    sums: Vec<f32>,
    zeros: Vec<f32>,
    /// About how many columns a list gets.
    kept: usize,
    /// For [`Self::limit_from`].
    known_sums: Vec<f32>,
    /// The floor of the last row that was sifted for the first time.
    last_cut: f32,
}

impl RowReader {
    pub fn new(columns: usize) -> Self {
        let row = || vec![0.0; stride(columns)];
        Self {
            arch: Arch::new(),
            columns: Vec::new(),
            found: Sifted::default(),
            bounds: row(),
            sums: row(),
            zeros: row(),
            known_sums: Vec::new(),
            last_cut: f32::INFINITY,
            kept: if columns > LONG_ROW {
                KEPT_OF_LONG_ROWS
            } else {
                KEPT
            },
        }
    }

    /// Has the sieve's index of `prices` made anew, once they have risen so far that it lets many
    /// columns through in vain.
    pub fn renew_index(&mut self, costs: &dyn Costs, prices: &mut Bias) {
        if self.found.in_vain > 0
            && let Some(sieve) = costs.sieve()
        {
            prices.note_waste(sieve.columns, std::mem::take(&mut self.found.in_vain));
        }
    }

    /// Collects the columns where bound plus bias is at most `limit`. It may stop once it has
    /// `enough`.
    pub fn collect(
        &mut self,
        costs: &dyn Costs,
        row: usize,
        bias: &Bias,
        limit: f32,
        enough: usize,
    ) {
        let Some(sieve) = costs.sieve() else {
            let bounds = costs.row_bounds(row, &mut self.bounds);
            return scan::collect(
                self.arch,
                bounds,
                bias.values(),
                limit,
                enough,
                &mut self.columns,
            );
        };
        let cutoffs = Cutoffs {
            ceiling: f32::MAX,
            limit,
        };
        sieve.sift(row, bias, cutoffs, &mut self.found, |hits, limit| {
            (hits.len() < enough).then_some(limit)
        });
        self.columns.clear();
        self.columns
            .extend(self.found.hits.iter().map(|hit| hit.column));
    }

    /// Collects the columns that meet `cutoffs`, and whose bound plus `to_beat` is at most `most`.
    pub fn collect_improving(
        &mut self,
        costs: &dyn Costs,
        row: usize,
        prices: &Bias,
        cutoffs: Cutoffs,
        to_beat: &[f32],
        most: f32,
    ) {
        let Some(sieve) = costs.sieve() else {
            let bounds = costs.row_bounds(row, &mut self.bounds);
            let limits = [cutoffs.ceiling, cutoffs.limit, most];
            let columns = &mut self.columns;
            return scan::collect_improving(
                self.arch,
                bounds,
                prices.values(),
                to_beat,
                limits,
                columns,
            );
        };
        sieve.sift(row, prices, cutoffs, &mut self.found, |_, limit| {
            Some(limit)
        });
        let improves = |hit: &&Hit| hit.bound + to_beat[hit.column as usize] <= most;
        self.columns.clear();
        let improving = self.found.hits.iter().filter(improves);
        self.columns.extend(improving.map(|hit| hit.column));
    }

    /// Renews `list` with the columns of least cost plus price. An infinite price hides a column.
    /// A scan also lowers `column_least` to the row's bounds.
    pub fn read(
        &mut self,
        costs: &dyn Costs,
        row: usize,
        prices: &Bias,
        ceiling: f64,
        list: &mut Shortlist,
        column_least: Option<&mut [f32]>,
    ) {
        let ceiling = round_up(ceiling);
        let cut = match costs.sieve() {
            Some(sieve) => self.sift_again(&sieve, row, prices, ceiling, &list.edges),
            None => self.scan_cheapest(costs, row, prices, ceiling, column_least),
        };
        list.floor = if cut.is_nan() {
            f64::NEG_INFINITY
        } else {
            f64::from(round_down(f64::from(cut)))
        };
        list.edges.clear();
        list.edges.extend(self.found.hits.iter().map(|hit| Edge {
            column: hit.column,
            is_exact: false,
            cost: f64::from(hit.bound),
        }));
    }

    /// The least of the row's bounds, and its column. That bound is known to be `at_most`.
    pub fn nearest(&mut self, sieve: &Sieve, row: usize, zeros: &Bias, at_most: f32) -> Nearest {
        let cutoffs = Cutoffs {
            ceiling: f32::MAX,
            limit: at_most,
        };
        let cut = self.sift_cheapest(sieve, row, zeros, cutoffs, 1);
        let hits = self.found.hits.iter();
        let nearest = hits.min_by(|a, b| a.bound.total_cmp(&b.bound));
        Nearest {
            bound: nearest.map_or(cut, |hit| hit.bound),
            member: nearest.map(|hit| hit.column),
        }
    }

    /// Makes the hits the cheapest columns, and returns a floor under the sums of all others.
    fn scan_cheapest(
        &mut self,
        costs: &dyn Costs,
        row: usize,
        prices: &Bias,
        ceiling: f32,
        column_least: Option<&mut [f32]>,
    ) -> f32 {
        let bounds = costs.row_bounds(row, &mut self.bounds);
        if let Some(least) = column_least {
            scan::lower(self.arch, least, bounds);
        }
        let cut = scan::cut(
            self.arch,
            bounds,
            prices.values(),
            ceiling,
            self.kept,
            &mut self.sums,
        );
        let limit = cut.min(f32::MAX);
        scan::collect(
            self.arch,
            &self.sums,
            &self.zeros,
            limit,
            usize::MAX,
            &mut self.columns,
        );
        self.found.hits.clear();
        self.found
            .hits
            .extend(self.columns.iter().map(|&column| Hit {
                column,
                bound: bounds[column as usize],
                sum: self.sums[column as usize],
            }));
        // Only many ties let so many through.
        if self.found.hits.len() > 3 * self.kept {
            return thin_out(&mut self.found.hits, 2 * self.kept, row);
        }
        cut
    }

    /// The same by a sieve, which needs a limit to start from. The row's `known` columns give one.
    fn sift_again(
        &mut self,
        sieve: &Sieve,
        row: usize,
        prices: &Bias,
        ceiling: f32,
        known: &[Edge],
    ) -> f32 {
        let within = |limit| Cutoffs { ceiling, limit };
        let known = known.iter().map(|edge| edge.column);
        let limit = self.limit_from(sieve, row, prices, ceiling, known);
        if limit < f32::INFINITY {
            return self.sift_cheapest(sieve, row, prices, within(limit), self.kept);
        }
        // The last row is usually a neighbour. Its columns give a loose limit, and its cut a close
        // guess.
        let neighbours: Vec<_> = self.found.hits.iter().map(|hit| hit.column).collect();
        let loose = self.limit_from(sieve, row, prices, ceiling, neighbours.into_iter());
        let guess = self.last_cut.min(loose);
        for limit in [guess, guess.midpoint(loose), loose, f32::INFINITY] {
            self.last_cut = self.sift_cheapest(sieve, row, prices, within(limit), self.kept);
            if self.found.hits.len() > self.kept / 2 || limit == f32::INFINITY {
                break;
            }
        }
        self.last_cut
    }

    /// A limit that enough of `columns` meet; infinite if there are too few.
    fn limit_from(
        &mut self,
        sieve: &Sieve,
        row: usize,
        prices: &Bias,
        ceiling: f32,
        columns: impl Iterator<Item = u32>,
    ) -> f32 {
        let sum = |column: u32| {
            let bound = sieve.bound(row, column as usize);
            (bound <= ceiling).then(|| bound + prices.get(column as usize))
        };
        self.known_sums.clear();
        self.known_sums.extend(columns.filter_map(sum));
        if self.known_sums.len() <= self.kept / 2 {
            return f32::INFINITY;
        }
        let (_, limit, _) = self
            .known_sums
            .select_nth_unstable_by(self.kept / 2, f32::total_cmp);
        *limit
    }

    /// Makes the hits about the `wanted` cheapest that meet `cutoffs`, and returns a floor under
    /// the others.
    fn sift_cheapest(
        &mut self,
        sieve: &Sieve,
        row: usize,
        prices: &Bias,
        cutoffs: Cutoffs,
        wanted: usize,
    ) -> f32 {
        let mut cut = cutoffs.limit;
        let cutoffs = Cutoffs {
            limit: cut.min(f32::MAX),
            ..cutoffs
        };
        sieve.sift(row, prices, cutoffs, &mut self.found, |hits, limit| {
            if hits.len() < 2 * wanted {
                return Some(limit);
            }
            cut = thin_out(hits, wanted, row);
            Some(cut)
        });
        cut
    }
}

/// A reader for each thread.
pub struct Readers(pub Vec<RowReader>);

impl Readers {
    pub fn new(columns: usize) -> Self {
        let threads = 0..rayon::current_num_threads();
        Self(threads.map(|_| RowReader::new(columns)).collect())
    }
}

/// Keeps the `count` hits of least sum, and returns the least sum of the others. There must be
/// others.
fn thin_out(hits: &mut Vec<Hit>, count: usize, row: usize) -> f32 {
    // Among ties each row starts at its own column, or all rows would compete for the same few.
    let from_own = |hit: &Hit| hit.column.wrapping_sub(row as u32);
    let order = |a: &Hit, b: &Hit| a.sum.total_cmp(&b.sum).then(from_own(a).cmp(&from_own(b)));
    let (_, first_dropped, _) = hits.select_nth_unstable_by(count, order);
    let cut = first_dropped.sum;
    hits.truncate(count);
    cut
}
