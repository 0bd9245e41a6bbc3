//! Among the assignments under a ceiling: the most pairs within a limit, then the least total.
//!
//! If each pair beyond the limit pays a *surcharge*, the cheapest assignment has the least total of
//! all with as many pairs within it. A surcharge above any total would settle their number too, but
//! slows the solver. So it starts small, and grows only while there may be more.

use super::fewest;
use super::surcharged::Surcharged;
use crate::assignment::costs::Costs;
use crate::assignment::problem::{Demand, Pair};
use crate::assignment::shortlists::Shortlists;
use crate::assignment::sum;
use crate::control::Meter;

/// The first surcharge is the ceiling, and each further one so many times more.
const GROWTH: f64 = 4.0;

/// The best found if time runs out, or `None`. With a finite `limit`, no cost may be negative. The
/// `lists` must be as they were built, before any price or exact cost.
pub fn solve(
    costs: &dyn Costs,
    demand: &Demand,
    lists: Shortlists,
    limit: f64,
    ceiling: f64,
    meter: &mut Meter,
) -> Option<Vec<Pair>> {
    let is_hopeless = lists.rows.iter().all(|list| list.least() > limit);
    if ceiling <= limit || is_hopeless {
        return sum::under(costs, demand, lists, ceiling, meter);
    }
    let mut charged = Surcharged {
        costs,
        limit,
        ceiling,
        surcharge: ceiling,
    };
    let mut pairs = cheapest(&charged, demand, &lists, meter)?;

    // No saving in the total outweighs a surcharge beyond this.
    let decisive = ceiling * demand.pairs as f64;
    while charged.surcharge <= decisive
        && !fewest::is_proved(&charged, demand, &lists, &pairs, meter)
    {
        charged.surcharge *= GROWTH;
        match cheapest(&charged, demand, &lists, meter) {
            Some(found) => pairs = found,
            None => break,
        }
    }
    Some(pairs)
}

/// The least total of the surcharged costs. `lists` are the fresh ones of the plain costs.
fn cheapest(
    costs: &Surcharged,
    demand: &Demand,
    lists: &Shortlists,
    meter: &mut Meter,
) -> Option<Vec<Pair>> {
    let charged = lists.raised(|cost| costs.charge(cost));
    sum::under(costs, demand, charged, costs.charge(costs.ceiling), meter)
}
