//! The few most promising columns of each row, which stand in for a cost matrix.
//!
//! To *read* a row is to go through the lower bounds on all its costs, and list the columns with
//! the least. The list's *floor* is a lower bound on cost plus price for all the other columns.
//! Prices only rise during a solve, so a floor stays true, and a solver reads a row again only when
//! it has got as far as the floor.
//!
//! Lists are *fresh* while all prices are zero and no cost has been made exact.

mod list;
mod reader;
pub mod scan;

use pulp::Arch;
use rayon::prelude::*;

pub use list::{Edge, Shortlist};
pub use reader::{Readers, RowReader};

use super::costs::Costs;
use super::problem::Pair;
use super::sieve::{Bias, Sieve};
use crate::control::Meter;
use crate::simd::padded;
use reader::Nearest;

/// A shortlist for every row.
#[derive(Clone, Debug)]
pub struct Shortlists {
    pub rows: Vec<Shortlist>,
    /// A lower bound on each column's costs.
    pub column_least: Vec<f32>,
    /// The row that gives each column its least bound, where a sieve has found it.
    nearest_rows: Vec<Option<u32>>,
    /// Pairs that cost more count as forbidden.
    pub ceiling: f64,
}

impl Shortlists {
    /// Lists that know nothing yet.
    pub fn empty(rows: usize, columns: usize) -> Self {
        Self {
            rows: vec![Shortlist::UNREAD; rows],
            column_least: vec![f32::NEG_INFINITY; columns],
            nearest_rows: Vec::new(),
            ceiling: f64::MAX,
        }
    }

    /// Fresh lists. If time runs out, some stay unread.
    pub fn build(costs: &dyn Costs, meter: &mut Meter) -> Self {
        let mut lists = Self::empty(costs.rows(), costs.columns());
        let zeros = Bias::zeros(costs.columns());
        let column_least = match costs.sieve() {
            None => lists.scan_with_columns(costs, &zeros, meter),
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
        let mut nearest = vec![
            Nearest {
                bound: f32::INFINITY,
                member: None
            };
            costs.columns()
        ];
        for edge in self.rows.iter().flat_map(|list| &list.edges) {
            let known = &mut nearest[edge.column as usize];
            known.bound = known.bound.min(edge.cost as f32);
        }
        let sieve = sieve.transposed();
        let zeros = Bias::zeros(costs.rows());
        let mut readers = Readers::new(costs.rows());
        share_out(
            costs,
            &mut nearest,
            &mut readers.0,
            meter,
            |reader, column, nearest| {
                *nearest = reader.nearest(&sieve, column, &zeros, nearest.bound);
            },
        )?;
        self.nearest_rows = nearest.iter().map(|row| row.member).collect();
        Some(nearest.iter().map(|row| row.bound).collect())
    }

    /// Columns with their nearest rows, the hardest first. Left to the end, a hard column is found
    /// only by a search through most of the rows.
    pub fn pairs_for_hard_columns(&self) -> Vec<Pair> {
        let nearest = self.nearest_rows.iter().enumerate();
        let mut pairs: Vec<_> = nearest
            .filter_map(|(column, row)| Some(Pair::new((*row)? as usize, column)))
            .collect();
        let hardness = |pair: &Pair| self.column_least[pair.column];
        pairs.sort_by(|a, b| hardness(b).total_cmp(&hardness(a)));
        let mut is_taken = vec![false; self.rows.len()];
        pairs.retain(|pair| !std::mem::replace(&mut is_taken[pair.row], true));
        pairs
    }

    /// Reads every row under `prices`, on all threads. Rows not reached in time keep their lists.
    pub fn read_all(&mut self, costs: &dyn Costs, prices: &Bias, meter: &mut Meter) {
        let ceiling = self.ceiling;
        let read = |reader: &mut RowReader, row, list: &mut Shortlist| {
            reader.read(costs, row, prices, ceiling, list, None);
        };
        let mut readers = Readers::new(costs.columns());
        share_out(costs, &mut self.rows, &mut readers.0, meter, read);
    }

    /// Reads some `rows`, which ascend. `None` if time runs out.
    pub fn read_some(
        &mut self,
        costs: &dyn Costs,
        rows: &[usize],
        prices: &mut Bias,
        readers: &mut Readers,
        meter: &mut Meter,
    ) -> Option<()> {
        let ceiling = self.ceiling;
        // Only an iterator can lend out several lists at once.
        let mut all = self.rows.iter_mut();
        let mut next = 0;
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
                reader.renew_index(costs, prices);
            }
        }
        Some(())
    }

    /// Reads every row, and returns each column's least bound, padded. `None` if time runs out.
    fn scan_with_columns(
        &mut self,
        costs: &dyn Costs,
        prices: &Bias,
        meter: &mut Meter,
    ) -> Option<Vec<f32>> {
        let ceiling = self.ceiling;
        let with_least = |reader| (reader, padded(costs.columns(), f32::INFINITY));
        let readers = Readers::new(costs.columns()).0.into_iter();
        let mut threads: Vec<_> = readers.map(with_least).collect();
        share_out(
            costs,
            &mut self.rows,
            &mut threads,
            meter,
            |(reader, least), row, list| {
                reader.read(costs, row, prices, ceiling, list, Some(least));
            },
        )?;
        let of_threads = threads.into_iter().map(|(_, least)| least);
        of_threads.reduce(|mut least, other| {
            scan::lower(Arch::new(), &mut least, &other);
            least
        })
    }

    /// The lists for costs that a rising function has changed. The lists must be fresh.
    pub fn raised(&self, raise: impl Fn(f64) -> f64) -> Self {
        let mut raised = self.clone();
        for list in &mut raised.rows {
            list.floor = raise(list.floor);
            for edge in &mut list.edges {
                edge.cost = raise(edge.cost);
            }
        }
        raised
    }

    /// Forbids every pair that costs more than `ceiling`. The lists must be fresh.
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
        let shares = if is_worth_sharing { threads.len() } else { 1 };
        let share = items.len().div_ceil(shares);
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
