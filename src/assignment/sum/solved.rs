//! What the sum solver returns.

use crate::assignment::bottleneck;
use crate::assignment::costs::Costs;
use crate::assignment::problem::{Assignment, Demand, Pair, Shortage};

/// Pairs with the dual values that bound them: `cost + prices[column] >= levels[row]` for every
/// pair.
#[derive(Clone, Debug)]
pub struct Solved {
    pub pairs: Vec<Pair>,
    /// False if time ran out, or if no assignment exists.
    pub is_complete: bool,
    pub prices: Vec<f64>,
    pub levels: Vec<f64>,
    /// No assignment costs less than this plus its pairs' reduced costs.
    pub bound: f64,
}

impl Solved {
    /// An error if it is not complete.
    pub fn into_result(self) -> Result<Self, Self> {
        if self.is_complete {
            Ok(self)
        } else {
            Err(self)
        }
    }

    /// The optimum, or else the pairs so far extended to a whole assignment.
    pub fn completed(self, costs: &dyn Costs, demand: &Demand) -> Result<Assignment, Shortage> {
        if self.is_complete {
            let value = costs.total(&self.pairs);
            return Ok(Assignment::proved(self.pairs, value));
        }
        let pairs = bottleneck::complete(costs, demand, &self.pairs)?;
        let value = costs.total(&pairs);
        Ok(Assignment {
            pairs,
            value,
            bound: self.bound.min(value),
        })
    }

    /// Whether the prices are so far above the chosen costs that adding them has rounded those
    /// costs away. Prices that start at zero never grow so large.
    pub(super) fn has_lost_precision(&self) -> bool {
        const HIGHEST_PRICE_PER_TOTAL: f64 = 1e3;
        let prices = self.pairs.iter().map(|pair| self.prices[pair.column].abs());
        let size = |pair: &Pair| (self.levels[pair.row] - self.prices[pair.column]).abs();
        let total: f64 = self.pairs.iter().map(size).sum();
        self.is_complete && prices.fold(0.0, f64::max) > HIGHEST_PRICE_PER_TOTAL * total
    }
}
