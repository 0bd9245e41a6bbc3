//! Between an instance's two positions, and an assignment's rows and columns.

use crate::assignment::{Demand, Pair};
use crate::model::{Pick, Set};
use crate::pairing::instance::Instance;

/// Which of an instance's two positions gives the rows.
#[derive(Clone, Copy)]
pub struct Axes<'a> {
    pub instance: &'a Instance<'a>,
    /// These two are positions, and not counts.
    pub rows: usize,
    pub columns: usize,
}

impl<'a> Axes<'a> {
    /// The solvers are quickest with the shorter side as rows.
    pub fn new(instance: &'a Instance<'a>) -> Self {
        let rows = usize::from(instance.sides[1].len() < instance.sides[0].len());
        Self {
            instance,
            rows,
            columns: 1 - rows,
        }
    }

    /// The first position gives the rows.
    pub fn in_order(instance: &'a Instance<'a>) -> Self {
        Self {
            instance,
            rows: 0,
            columns: 1,
        }
    }

    pub fn swapped(self) -> Self {
        Self {
            rows: self.columns,
            columns: self.rows,
            ..self
        }
    }

    pub fn demand(&self) -> Demand {
        self.instance
            .demand(self.rows, self.columns, self.instance.set_count)
    }

    pub fn pairs(&self, sets: &[Set]) -> Vec<Pair> {
        let pair = |set: &Set| Pair::new(set[self.rows].lens, set[self.columns].lens);
        sets.iter().map(pair).collect()
    }

    /// The pairs as sets, with nothing turned.
    pub fn sets(&self, pairs: &[Pair]) -> Vec<Set> {
        let set = |pair: &Pair| self.set(Pick::unturned(pair.row), Pick::unturned(pair.column));
        pairs.iter().map(|pair| set(pair).into()).collect()
    }

    /// The two picks in the order of their positions.
    pub(super) fn set(&self, row: Pick, column: Pick) -> [Pick; 2] {
        if self.rows == 0 {
            [row, column]
        } else {
            [column, row]
        }
    }

    /// The forbidden pairs, in order.
    pub(super) fn forbidden(&self) -> Vec<Pair> {
        let forbidden = self.instance.forbidden_for(self.rows);
        let mut pairs: Vec<_> = forbidden
            .map(|(row, other)| Pair::new(row, other.lens))
            .collect();
        pairs.sort_unstable();
        pairs
    }

    /// How many values are added up to try a pair at all its angles.
    pub(super) fn work_per_pair(&self) -> usize {
        self.instance.sides[0].steps * self.instance.sides[1].steps * self.instance.width
    }
}
