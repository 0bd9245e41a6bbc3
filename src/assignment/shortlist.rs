//! The few most promising columns of each row, with a floor under all the others.
//!
//! A floor bounds cost plus price. Prices only rise during a solve, so a floor stays true until the row is read again.

use pulp::Arch;
use rayon::prelude::*;

use super::bias::Bias;
use super::reader::Readers;
use super::{Costs, Pair, Sieve, scan};
use crate::control::Meter;

#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub column: u32,
    /// Until it is `exact`, the cost is a lower bound. Most listed pairs never need more.
    pub exact: bool,
    pub cost: f64,
}

impl Edge {
    /// The exact cost; infinite above `ceiling`.
    #[inline]
    pub fn settle(&mut self, costs: &dyn Costs, row: usize, ceiling: f64) -> f64 {
        if !self.exact {
            let cost = costs.cost(row, self.column as usize);
            (self.cost, self.exact) = (if cost <= ceiling { cost } else { f64::INFINITY }, true);
        }
        self.cost
    }
}

#[derive(Clone, Debug)]
pub struct Shortlist {
    pub edges: Vec<Edge>,
    pub floor: f64,
}

impl Shortlist {
    /// A lower bound on the row's costs, while all prices are zero.
    pub fn least(&self) -> f64 {
        self.edges
            .iter()
            .fold(self.floor, |least, edge| least.min(edge.cost))
    }
}

#[derive(Clone, Debug)]
pub struct Shortlists {
    pub(super) rows: Vec<Shortlist>,
    /// A lower bound on each column's costs.
    pub(super) column_least: Vec<f32>,
    /// The row that gives each column its least bound, where a sieve has found it.
    nearest_rows: Vec<Option<u32>>,
    /// Pairs that cost more count as forbidden.
    pub(super) ceiling: f64,
}

impl Shortlists {
    /// Lists that know nothing yet.
    pub(super) fn empty(rows: usize, columns: usize) -> Self {
        let rows = vec![
            Shortlist {
                edges: Vec::new(),
                floor: f64::NEG_INFINITY
            };
            rows
        ];
        Self {
            rows,
            column_least: vec![f32::NEG_INFINITY; columns],
            nearest_rows: Vec::new(),
            ceiling: f64::MAX,
        }
    }

    pub fn build(costs: &dyn Costs, meter: &mut Meter) -> Self {
        let mut lists = Self::empty(costs.rows(), costs.columns());
        let zeros = Bias::zeros(costs.columns());
        let column_least = match costs.sieve() {
            None => lists.read_rows(costs, &zeros, true, meter),
            Some(sieve) => {
                lists.read_all(costs, &zeros, meter);
                lists.sift_columns(costs, sieve, meter)
            }
        };
        if let Some(mut least) = column_least {
            least.truncate(costs.columns());
            lists.column_least = least;
        }
        lists
    }

    /// A lower bound on each column's costs; `None` if time runs out.
    fn sift_columns(
        &mut self,
        costs: &dyn Costs,
        sieve: Sieve,
        meter: &mut Meter,
    ) -> Option<Vec<f32>> {
        let mut nearest = vec![(f32::INFINITY, None); costs.columns()];
        for edge in self.rows.iter().flat_map(|list| &list.edges) {
            let (least, _) = &mut nearest[edge.column as usize];
            *least = least.min(edge.cost as f32);
        }
        let (sieve, zeros) = (sieve.transposed(), Bias::zeros(costs.rows()));
        let mut readers = Readers::new(costs.rows());
        share_out(
            costs,
            &mut nearest,
            &mut readers.0,
            meter,
            |reader, column, nearest| {
                *nearest = reader.nearest(&sieve, column, &zeros, nearest.0);
            },
        )?;
        let least;
        (least, self.nearest_rows) = nearest.into_iter().unzip();
        Some(least)
    }

    /// Columns with their nearest rows, the hardest first. Left to the end, a hard column is found
    /// only by a search through most of the rows.
    pub(super) fn pairs_for_hard_columns(&self) -> Vec<Pair> {
        let nearest = self.nearest_rows.iter().enumerate();
        let mut pairs: Vec<_> = nearest
            .filter_map(|(column, row)| Some(((*row)? as usize, column)))
            .collect();
        pairs.sort_by(|a, b| self.column_least[b.1].total_cmp(&self.column_least[a.1]));
        let mut is_taken = vec![false; self.rows.len()];
        pairs.retain(|(row, _)| !std::mem::replace(&mut is_taken[*row], true));
        pairs
    }

    /// Reads every row under `prices`, on all threads. Rows not reached in time keep their lists.
    pub(super) fn read_all(&mut self, costs: &dyn Costs, prices: &Bias, meter: &mut Meter) {
        self.read_rows(costs, prices, false, meter);
    }

    /// Reads some `rows`, which ascend. `None` if time runs out.
    pub(super) fn read_some(
        &mut self,
        costs: &dyn Costs,
        rows: &[usize],
        prices: &mut Bias,
        readers: &mut Readers,
        meter: &mut Meter,
    ) -> Option<()> {
        let ceiling = self.ceiling;
        let (mut all, mut next) = (self.rows.iter_mut(), 0);
        let list_of = |&row: &usize| {
            let skipped = row - std::mem::replace(&mut next, row + 1);
            Some((row, all.nth(skipped)?))
        };
        let mut lists: Vec<_> = rows.iter().filter_map(list_of).collect();
        for lists in lists.chunks_mut(costs.rows_per_check() * readers.0.len()) {
            share_out(
                costs,
                lists,
                &mut readers.0,
                meter,
                |reader, _, (row, list)| {
                    reader.read(costs, *row, prices, ceiling, list, None);
                },
            )?;
            for reader in &mut readers.0 {
                reader.tend(costs, prices);
            }
        }
        Some(())
    }

    /// Returns each column's least bound, if that is wanted and all rows were read in time.
    fn read_rows(
        &mut self,
        costs: &dyn Costs,
        prices: &Bias,
        wants_least: bool,
        meter: &mut Meter,
    ) -> Option<Vec<f32>> {
        let (columns, ceiling) = (costs.columns(), self.ceiling);
        let with_least = |reader| {
            (
                reader,
                wants_least.then(|| scan::padded(columns, f32::INFINITY)),
            )
        };
        let mut threads: Vec<_> = Readers::new(columns)
            .0
            .into_iter()
            .map(with_least)
            .collect();
        share_out(
            costs,
            &mut self.rows,
            &mut threads,
            meter,
            |(reader, least), row, list| {
                reader.read(costs, row, prices, ceiling, list, least.as_deref_mut());
            },
        )?;
        let least = threads.into_iter().filter_map(|(_, least)| least);
        least.reduce(|mut least, other| {
            scan::lower(Arch::new(), &mut least, &other);
            least
        })
    }

    /// The lists for costs that a rising function has changed. Only while all prices are zero and no cost is exact.
    pub(super) fn raised(&self, raise: impl Fn(f64) -> f64) -> Self {
        let mut raised = self.clone();
        for list in &mut raised.rows {
            list.floor = raise(list.floor);
            for edge in &mut list.edges {
                edge.cost = raise(edge.cost);
            }
        }
        raised
    }

    /// Forbids every pair that costs more than `ceiling`. Only while all prices are zero and no cost is exact.
    pub fn cap(&mut self, ceiling: f64) {
        self.ceiling = ceiling;
        for list in &mut self.rows {
            list.edges.retain(|edge| edge.cost <= ceiling);
            if list.floor > ceiling {
                list.floor = f64::INFINITY;
            }
        }
    }
}

/// Reads a row for each of `items`, given its place among them. Each of `threads` is one thread's
/// scratch space. `None` if time runs out.
fn share_out<T: Send, S: Send>(
    costs: &dyn Costs,
    items: &mut [T],
    threads: &mut [S],
    meter: &mut Meter,
    work: impl Fn(&mut S, usize, &mut T) + Sync,
) -> Option<()> {
    /// Less work than this is done sooner than another thread wakes up.
    const WORTH_SHARING: usize = 1 << 18;
    let batch = costs.rows_per_check() * threads.len();
    for (index, items) in items.chunks_mut(batch).enumerate() {
        if !meter.tick() {
            return None;
        }
        let is_worth_sharing = items.len() * costs.work_per_row() >= WORTH_SHARING;
        let share = items
            .len()
            .div_ceil(if is_worth_sharing { threads.len() } else { 1 });
        // A sieve starts from its last row, so fixed shares keep a run repeatable.
        let work_on = |(thread, (items, scratch)): (usize, (&mut [T], &mut S))| {
            for (place, item) in (index * batch + thread * share..).zip(items) {
                work(scratch, place, item);
            }
        };
        let shares = items.par_chunks_mut(share).zip(&mut *threads);
        shares.enumerate().for_each(work_on);
    }
    Some(())
}
