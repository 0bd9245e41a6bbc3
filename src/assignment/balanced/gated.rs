//! Costs of which a second set of costs forbids some.

use pulp::Arch;

use crate::assignment::costs::Costs;
use crate::assignment::rounding::round_up;
use crate::assignment::shortlists::scan;

/// `costs`, but forbidding the pairs for which `gate` exceeds `limit`.
pub struct Gated<'a> {
    pub costs: &'a dyn Costs,
    pub gate: &'a dyn Costs,
    pub limit: f64,
}

impl Costs for Gated<'_> {
    fn rows(&self) -> usize {
        self.costs.rows()
    }

    fn columns(&self) -> usize {
        self.costs.columns()
    }

    fn cost(&self, row: usize, column: usize) -> f64 {
        if self.gate.cost(row, column) <= self.limit {
            self.costs.cost(row, column)
        } else {
            f64::INFINITY
        }
    }

    fn work_per_row(&self) -> usize {
        self.costs.work_per_row() + self.gate.work_per_row()
    }

    fn row_bounds<'a>(&'a self, row: usize, buffer: &'a mut [f32]) -> &'a [f32] {
        thread_local!(static SCRATCH: std::cell::Cell<Vec<f32>> = const { std::cell::Cell::new(Vec::new()) });
        let mut scratch = SCRATCH.take();
        scratch.resize(2 * buffer.len(), 0.0);
        let (first, second) = scratch.split_at_mut(buffer.len());
        let bounds = self.costs.row_bounds(row, first);
        let gates = self.gate.row_bounds(row, second);
        scan::gate(Arch::new(), bounds, gates, round_up(self.limit), buffer);
        SCRATCH.set(scratch);
        buffer
    }
}
