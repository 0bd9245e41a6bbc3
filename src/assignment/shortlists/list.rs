//! One row's shortlist.

use crate::assignment::costs::Costs;

/// A listed column, and what it costs the row.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub column: u32,
    /// Until it `is_exact`, the cost is a lower bound. Most listed pairs never need more.
    pub is_exact: bool,
    pub cost: f64,
}

impl Edge {
    /// Makes the cost exact, and returns it. Above `ceiling` it is infinite.
    #[inline]
    pub fn make_exact(&mut self, costs: &dyn Costs, row: usize, ceiling: f64) -> f64 {
        if !self.is_exact {
            let cost = costs.cost(row, self.column as usize);
            self.cost = if cost <= ceiling { cost } else { f64::INFINITY };
            self.is_exact = true;
        }
        self.cost
    }
}

/// The few most promising columns of a row.
#[derive(Clone, Debug)]
pub struct Shortlist {
    pub edges: Vec<Edge>,
    /// No other column has a lower cost plus price.
    pub floor: f64,
}

impl Shortlist {
    /// A list that knows nothing yet.
    pub const UNREAD: Self = Self {
        edges: Vec::new(),
        floor: f64::NEG_INFINITY,
    };

    /// A lower bound on the row's costs, while all prices are zero.
    pub fn least(&self) -> f64 {
        self.edges
            .iter()
            .fold(self.floor, |least, edge| least.min(edge.cost))
    }
}
