//! The few most promising columns of each row, with a floor under all the others.
//!
//! A floor bounds cost plus price. Prices only rise during a solve, so a floor stays true until the row is read again.

use pulp::Arch;
use rayon::prelude::*;

use super::{Costs, scan};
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
            ceiling: f64::MAX,
        }
    }

    pub fn build(costs: &dyn Costs, meter: &mut Meter) -> Self {
        let mut lists = Self::empty(costs.rows(), costs.columns());
        lists.read_all(costs, &scan::padded(costs.columns(), 0.0), meter);
        lists
    }

    /// Reads every row under `prices`, on all threads. Rows not reached in time keep their lists.
    pub(super) fn read_all(&mut self, costs: &dyn Costs, prices: &[f32], meter: &mut Meter) {
        const BLOCK: usize = 64;
        let (columns, ceiling, arch) = (costs.columns(), self.ceiling, Arch::new());
        let mut column_least = scan::padded(columns, f32::INFINITY);
        let mut done = 0;
        // Batches start small so that a deadline is noticed even when one row is slow.
        let mut batch = 2 * BLOCK;
        while done < self.rows.len() {
            if !meter.tick() {
                return;
            }
            let end = self.rows.len().min(done + batch);
            let read = |(block, lists): (usize, &mut [Shortlist])| {
                let (mut reader, mut least) =
                    (Reader::new(columns), scan::padded(columns, f32::INFINITY));
                for (row, list) in (done + block * BLOCK..).zip(lists) {
                    reader.read(costs, row, prices, ceiling, list, Some(&mut least));
                }
                least
            };
            let merge = |mut a: Vec<f32>, b: Vec<f32>| {
                scan::lower(arch, &mut a, &b);
                a
            };
            let least = self.rows[done..end]
                .par_chunks_mut(BLOCK)
                .enumerate()
                .map(read)
                .reduce_with(merge);
            column_least = least.into_iter().fold(column_least, merge);
            (done, batch) = (end, (batch * 4).min(((1 << 23) / columns).max(2 * BLOCK)));
        }
        column_least.truncate(columns);
        self.column_least = column_least;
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

/// Scratch space for reading rows.
pub struct Reader {
    pub arch: Arch,
    pub buffer: Vec<f32>,
    pub hits: Vec<u32>,
    sums: Vec<f32>,
    zeros: Vec<f32>,
    /// About how many columns a row keeps: more when rows are long, and so dear to read again.
    kept: usize,
}

impl Reader {
    pub fn new(columns: usize) -> Self {
        let row = || scan::padded(columns, 0.0);
        Self {
            arch: Arch::new(),
            buffer: row(),
            hits: Vec::new(),
            sums: row(),
            zeros: row(),
            kept: if columns > 4096 { 24 } else { 12 },
        }
    }

    /// Renews `list` with the columns of least cost plus price. An infinite price hides a column.
    pub fn read(
        &mut self,
        costs: &dyn Costs,
        row: usize,
        prices: &[f32],
        ceiling: f64,
        list: &mut Shortlist,
        column_least: Option<&mut [f32]>,
    ) {
        let guide = costs.guide(row, &mut self.buffer);
        if let Some(least) = column_least {
            scan::lower(self.arch, least, guide);
        }
        let mut cut = scan::cut(
            self.arch,
            guide,
            prices,
            scan::round_up(ceiling),
            self.kept,
            &mut self.sums,
        );
        scan::collect(
            self.arch,
            &self.sums,
            &self.zeros,
            cut.min(f32::MAX),
            usize::MAX,
            &mut self.hits,
        );
        if self.hits.len() > 3 * self.kept {
            // Among ties each row starts at its own column, or all rows would compete for the same few.
            let rank =
                |column: &u32| (self.sums[*column as usize], column.wrapping_sub(row as u32));
            let order = |a: &u32, b: &u32| {
                rank(a)
                    .0
                    .total_cmp(&rank(b).0)
                    .then(rank(a).1.cmp(&rank(b).1))
            };
            cut = self.sums[*self.hits.select_nth_unstable_by(2 * self.kept, order).1 as usize];
            self.hits.truncate(2 * self.kept);
        }
        list.floor = if cut.is_nan() {
            f64::NEG_INFINITY
        } else {
            f64::from(scan::round_down(f64::from(cut)))
        };
        list.edges.clear();
        list.edges.extend(self.hits.iter().map(|&column| Edge {
            column,
            exact: false,
            cost: f64::from(guide[column as usize]),
        }));
    }
}
