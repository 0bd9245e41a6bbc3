//! Sum assignment: the least total cost. O(n³) at worst.
//!
//! The method is successive shortest paths, as in the last phase of Jonker and Volgenant's
//! (`paths.rs`), with prices on the columns that prove the result (`duals.rs`). It departs from the
//! paper in two ways. It runs on shortlists, and reads a row again only if a path gets as far as
//! its floor; so it is exact although most costs are never known. And an auction supplies the
//! first prices (`auction.rs`), which spares the long paths that the costs of lenses cause.

mod auction;
mod duals;
pub mod monge;
mod paths;
mod solved;

pub use solved::Solved;

use super::costs::{Costs, Matrix};
use super::problem::{Assignment, Demand, Pair, Shortage};
use super::shortlists::Shortlists;
use super::sieve::Bias;
use crate::control::Meter;
use paths::ShortestPaths;

/// The least total. If time runs out, the pairs found so far are completed, and the bound says how
/// good they are.
pub fn least_total(
    costs: &dyn Costs,
    demand: &Demand,
    meter: &mut Meter,
) -> Result<Assignment, Shortage> {
    let mut lists = Shortlists::build(costs, meter);
    solve(costs, demand, &mut lists, None, meter).completed(costs, demand)
}

/// With `prices`, `lists` must be true under them. Without, they must be fresh.
fn solve(
    costs: &dyn Costs,
    demand: &Demand,
    lists: &mut Shortlists,
    prices: Option<Vec<f64>>,
    meter: &mut Meter,
) -> Solved {
    let prices = prices.unwrap_or_else(|| auction::prices(costs, demand, lists, meter));
    let started_at_zero = prices.iter().all(|price| *price == 0.0);
    let solved = ShortestPaths::new(costs, demand, lists, prices).run(meter);
    if started_at_zero || !solved.has_lost_precision() {
        return solved;
    }
    let mut fresh = Shortlists::build(costs, meter);
    fresh.cap(lists.ceiling);
    let zeros = vec![0.0; costs.columns()];
    ShortestPaths::new(costs, demand, &mut fresh, zeros).run(meter)
}

/// The least total among pairs that cost at most `ceiling`, unless time runs out. `lists` must be
/// fresh.
pub fn under(
    costs: &dyn Costs,
    demand: &Demand,
    mut lists: Shortlists,
    ceiling: f64,
    meter: &mut Meter,
) -> Option<Vec<Pair>> {
    let uses_all = demand.pairs == costs.rows() && demand.pairs == costs.columns();
    if uses_all
        && let Some(terms) = costs.two_terms(ceiling)
        && let Some(pairs) = monge::least_total(&terms, meter)
        && costs.largest(&pairs) <= ceiling
    {
        return Some(pairs);
    }
    lists.cap(ceiling);
    let solved = solve(costs, demand, &mut lists, None, meter);
    solved.is_complete.then_some(solved.pairs)
}

/// Solves costs that resemble earlier ones, starting from their prices.
pub fn solve_from(
    costs: &dyn Costs,
    demand: &Demand,
    prices: Option<Vec<f64>>,
    meter: &mut Meter,
) -> Solved {
    let mut lists = Shortlists::empty(costs.rows(), costs.columns());
    let bias = match &prices {
        Some(prices) => costs.bias_of(prices),
        None => Bias::zeros(costs.columns()),
    };
    lists.read_all(costs, &bias, meter);
    solve(costs, demand, &mut lists, prices, meter)
}

/// Solves among the listed pairs alone. Every floor must be infinite, and every cost exact.
pub(super) fn solve_listed(demand: &Demand, lists: &mut Shortlists, prices: Vec<f64>) -> Solved {
    // With such lists, no cost is ever asked for.
    let unlisted = Matrix::from_fn(1, 1, |_, _| f64::INFINITY);
    let mut run_from =
        |prices| ShortestPaths::new(&unlisted, demand, lists, prices).run(&mut Meter::unlimited());
    let solved = run_from(prices);
    if solved.has_lost_precision() {
        return run_from(vec![0.0; demand.columns.len()]);
    }
    solved
}
