//! Among the assignments under a ceiling: the most pairs within a limit, then the least total.
//!
//! If each pair beyond the limit pays a *surcharge*, the cheapest assignment has the least total of
//! all with as many pairs within it. A surcharge above any total would settle their number too, but
//! slows the solver. So it starts small, and grows only while there may be more.

use pulp::Arch;

use super::{Costs, Demand, Pair, Shortlists, Sieve, fewest, round_down, round_up, scan, sum};
use crate::control::Meter;

/// The first surcharge is the ceiling, and each further one so many times more.
const GROWTH: f64 = 4.0;

#[derive(Clone, Copy)]
pub struct Surcharged<'a> {
    costs: &'a dyn Costs,
    pub limit: f64,
    pub ceiling: f64,
    pub surcharge: f64,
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

    /// Less by what adding it to a bound can round up, and nothing where that could overflow.
    fn rough_surcharge(&self) -> f32 {
        let highest = self.charge(self.ceiling);
        if highest < f64::from(f32::MAX) {
            round_down(self.surcharge - highest * f64::from(f32::EPSILON))
        } else {
            0.0
        }
    }

    /// How many surcharges the pair pays; `None` if it is not allowed.
    pub fn count(&self, row: usize, column: usize) -> Option<usize> {
        let cost = self.costs.cost(row, column);
        (cost <= self.ceiling).then_some(usize::from(cost > self.limit))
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

    fn work_per_row(&self) -> usize {
        self.costs.work_per_row()
    }

    /// Pairs above the ceiling stay above the charged ceiling, which the solvers look out for.
    fn fill(&self, first_row: usize, out: &mut [f32]) {
        self.costs.fill(first_row, out);
        scan::charge(
            Arch::new(),
            out,
            round_up(self.limit),
            self.rough_surcharge(),
        );
    }

    fn sieve(&self) -> Option<Sieve<'_>> {
        Some(Sieve {
            free: round_up(self.limit),
            surcharge: self.rough_surcharge(),
            ..self.costs.sieve()?
        })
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
        surcharge: ceiling,
    };
    let mut pairs = charged.cheapest(demand, &lists, meter)?;

    // No saving in the total outweighs a surcharge beyond this.
    let decisive = ceiling * demand.pairs as f64;
    while charged.surcharge <= decisive
        && !fewest::is_proved(&charged, demand, &lists, &pairs, meter)
    {
        charged.surcharge *= GROWTH;
        match charged.cheapest(demand, &lists, meter) {
            Some(found) => pairs = found,
            None => break,
        }
    }
    Some(pairs)
}
