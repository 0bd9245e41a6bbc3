//! Among the assignments under a ceiling: the most pairs within a limit, then the least total.
//!
//! If each pair beyond the limit pays a *surcharge*, the cheapest assignment has the least total of
//! all with as many pairs within it. A surcharge above any total would settle their number too, but
//! slows the solver. So it starts small, and grows only while there may be more.

use pulp::Arch;

use super::{Costs, Demand, Pair, Shortlists, bottleneck, round_down, round_up, sum};
use crate::control::Meter;

/// The first surcharge is the ceiling times this, and each further one so many times more.
const GROWTH: f64 = 8.0;

struct Surcharged<'a> {
    costs: &'a dyn Costs,
    limit: f64,
    ceiling: f64,
    surcharge: f64,
}

impl Surcharged<'_> {
    fn charge(&self, cost: f64) -> f64 {
        if cost > self.ceiling {
            f64::INFINITY
        } else if cost > self.limit {
            cost + self.surcharge
        } else {
            cost
        }
    }

    fn cheapest(
        &self,
        demand: &Demand,
        lists: &Shortlists,
        meter: &mut Meter,
    ) -> Option<Vec<Pair>> {
        let charged = lists.raised(|cost| self.charge(cost));
        sum::under(self, demand, charged, self.charge(self.ceiling), meter)
    }
}

impl Costs for Surcharged<'_> {
    fn rows(&self) -> usize {
        self.costs.rows()
    }

    fn columns(&self) -> usize {
        self.costs.columns()
    }

    fn cost(&self, row: usize, column: usize) -> f64 {
        self.charge(self.costs.cost(row, column))
    }

    fn at_least(&self, row: usize, column: usize) -> f64 {
        self.charge(self.costs.at_least(row, column))
    }

    fn is_slow(&self) -> bool {
        self.costs.is_slow()
    }

    fn fill(&self, first_row: usize, out: &mut [f32]) {
        let limit = round_up(self.limit);
        let ceiling = round_up(self.ceiling).min(f32::MAX);
        // Less by what adding it to a cost can round up.
        let rounding = self.charge(self.ceiling) * f64::from(f32::EPSILON);
        let surcharge = round_down(self.surcharge - rounding);
        self.costs.fill(first_row, out);
        Arch::new().dispatch(
            #[inline(always)]
            || {
                for bound in out {
                    let own = if *bound > limit { surcharge } else { 0.0 };
                    let charged = (*bound + own).min(f32::MAX);
                    *bound = if *bound > ceiling {
                        f32::INFINITY
                    } else {
                        charged
                    };
                }
            },
        );
    }
}

/// The best found if time runs out, or `None`. No cost may be negative, and `lists` must be fresh.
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
        surcharge: GROWTH * ceiling,
    };
    let mut pairs = charged.cheapest(demand, &lists, meter)?;
    let within = |pairs: &[Pair]| {
        let is_within = |(row, column): &Pair| costs.cost(*row, *column) <= limit;
        pairs.iter().copied().filter(is_within).collect::<Vec<_>>()
    };
    let (_, most) = bottleneck::most_pairs(costs, &lists, limit, &within(&pairs), meter);
    loop {
        let good = within(&pairs).len();
        // An assignment with more would have been cheaper, unless its total is a surcharge higher.
        let highest_total = limit * good as f64 + ceiling * (pairs.len() - good) as f64;
        if good == most.min(pairs.len()) || costs.total(&pairs) + charged.surcharge > highest_total
        {
            return Some(pairs);
        }
        charged.surcharge *= GROWTH;
        match charged.cheapest(demand, &lists, meter) {
            Some(found) => pairs = found,
            None => return Some(pairs),
        }
    }
}
