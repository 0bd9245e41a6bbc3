//! Pair costs computed elsewhere, such as by ray tracing.

/// The serials of two positions, and the cost of each pair.
#[derive(Clone, Debug, Default)]
pub struct CostTable {
    pub rows: Vec<String>,
    pub columns: Vec<String>,
    /// Each criterion's name and its costs, row by row. A forbidden pair costs infinity.
    pub criteria: Vec<(String, Vec<f64>)>,
}

impl CostTable {
    /// A pair that one criterion forbids is forbidden in all.
    pub fn cost(&self, criterion: usize, row: usize, column: usize) -> f64 {
        let at = row * self.columns.len() + column;
        if self.criteria.iter().all(|(_, costs)| costs[at].is_finite()) {
            self.criteria[criterion].1[at]
        } else {
            f64::INFINITY
        }
    }
}
