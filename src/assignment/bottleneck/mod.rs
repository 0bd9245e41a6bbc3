//! Bottleneck assignment: the least possible largest cost. O(n³) at worst, and in practice close to
//! one pass over the costs.
//!
//! This is the augmenting path method of Derigs and Zimmermann. A *threshold* starts at a lower
//! bound (`start.rs`). Each waiting row then looks for a path among the pairs under it
//! (`paths.rs`). A search that gets stuck has found rows with too few columns between them. That
//! proves that the threshold must rise to the cheapest pair that leads out of them (`exits.rs`), so
//! the last threshold is the optimum.
//!
//! It departs from the paper in working out few costs exactly: a search goes by lower bounds, and
//! only the path that it finds is checked. The same search answers the questions about a fixed
//! ceiling.

mod exits;
mod paths;
mod start;

use super::costs::Costs;
use super::matching::Matching;
use super::problem::{Assignment, Demand, Pair, Shortage};
use super::shortlists::Shortlists;
use crate::control::Meter;
use paths::{IfStuck, Placement, Placer};
use start::first_threshold;

/// When time has run out, a waiting row still tries so many free columns. Without a ceiling, nearly
/// any will do.
const GLANCES: usize = 4;

/// The same under a ceiling, which few columns may meet.
const GLANCES_FOR_MOST: usize = 8;

/// The value returned is never below `at_least`. Pairs of `start` are kept where they fit.
///
/// If time runs out, the pairs found so far are completed and the bound is the threshold reached.
pub fn solve(
    costs: &dyn Costs,
    demand: &Demand,
    lists: &Shortlists,
    at_least: f64,
    start: &[Pair],
    meter: &mut Meter,
) -> Result<Assignment, Shortage> {
    let threshold = at_least
        .max(first_threshold(costs, demand, lists))
        .clamp(f64::MIN, f64::MAX);
    let start = if start.is_empty() {
        &lists.pairs_for_hard_columns()
    } else {
        start
    };
    let mut placer = Placer::new(costs, demand, lists, threshold, start);
    for row in placer.hardest_first() {
        match placer.place(row, IfStuck::RaiseThreshold, meter) {
            Placement::Placed => {}
            Placement::Stuck => return Err(placer.shortage()),
            Placement::Expired => {
                let pairs = complete(costs, demand, &placer.matching.pairs())?;
                return Ok(Assignment {
                    value: costs.largest(&pairs).max(at_least),
                    bound: placer.threshold,
                    pairs,
                });
            }
        }
        placer.clear_search();
    }
    debug_assert!(placer.matching.meets(demand));
    let pairs = placer.matching.pairs();
    let value = if pairs.is_empty() {
        at_least
    } else {
        placer.threshold
    };
    debug_assert!(pairs.is_empty() || value == costs.largest(&pairs).max(at_least));
    Ok(Assignment::proved(pairs, value))
}

/// Extends `start` to any assignment that meets the demand, quickly.
pub fn complete(costs: &dyn Costs, demand: &Demand, start: &[Pair]) -> Result<Vec<Pair>, Shortage> {
    let lists = Shortlists::empty(costs.rows(), costs.columns());
    let mut placer = Placer::new(costs, demand, &lists, f64::MAX, start);
    placer.place_at_a_glance(GLANCES);
    placer.place_all(&mut Meter::unlimited())
}

/// Any assignment with costs of at most `ceiling`, or the rows that prevent one.
pub fn within(
    costs: &dyn Costs,
    demand: &Demand,
    ceiling: f64,
    start: &[Pair],
) -> Result<Vec<Pair>, Shortage> {
    let lists = Shortlists::empty(costs.rows(), costs.columns());
    Placer::new(costs, demand, &lists, ceiling, start).place_all(&mut Meter::unlimited())
}

/// The rows that prevent an assignment with costs of at most `ceiling`, if there are any and time
/// allows.
pub fn shortage(
    costs: &dyn Costs,
    demand: &Demand,
    ceiling: f64,
    start: &[Pair],
    meter: &mut Meter,
) -> Option<Shortage> {
    let lists = Shortlists::empty(costs.rows(), costs.columns());
    let placer = Placer::new(costs, demand, &lists, ceiling, start);
    placer.place_all(meter).err()
}

/// As many pairs as there was time to find.
pub struct MostPairs {
    pub pairs: Vec<Pair>,
    /// There cannot be more.
    pub bound: usize,
}

/// As many pairs as possible that cost at most `ceiling`. It goes on from `start`, which holds only
/// such pairs. Until it has `needed` pairs, it ignores the time. If time runs out, the other rows
/// get what can be found at a glance.
pub fn most_pairs(
    costs: &dyn Costs,
    lists: &Shortlists,
    ceiling: f64,
    start: &[Pair],
    needed: usize,
    meter: &mut Meter,
) -> MostPairs {
    let rows = costs.rows();
    let columns = costs.columns();
    let everything = Demand {
        pairs: rows.min(columns),
        rows: vec![true; rows],
        columns: vec![true; columns],
    };
    let mut matching = Matching::new(vec![true; rows], vec![true; columns]);
    for pair in start {
        matching.link(pair.row, pair.column);
    }
    let mut placer = Placer::with_matching(costs, &everything, lists, ceiling, matching);
    let stuck = placer.place_most(needed.saturating_sub(start.len()), meter);
    if meter.expired() {
        placer.place_at_a_glance(GLANCES_FOR_MOST);
    }
    MostPairs {
        pairs: placer.matching.pairs(),
        bound: (rows - stuck).min(columns),
    }
}

/// An assignment that is no worse than the proved one, and has nearly the most pairs that cost at
/// most `limit`. `None` if time runs out.
pub fn with_many_within(
    costs: &dyn Costs,
    demand: &Demand,
    lists: &Shortlists,
    proved: &Assignment,
    limit: f64,
    meter: &mut Meter,
) -> Option<Vec<Pair>> {
    // A column that is never within the limit keeps its row, as finding it another takes long.
    let stays = |pair: &Pair| {
        f64::from(lists.column_least[pair.column]) > limit || costs.cost_of(*pair) <= limit
    };
    let kept: Vec<_> = proved.pairs.iter().copied().filter(stays).collect();
    let mut placer = Placer::new(costs, demand, lists, proved.value, &kept);
    placer.threshold = limit;
    placer.place_nearby(meter);
    let within = placer.matching.pairs();
    let found = solve(costs, demand, lists, proved.value, &within, meter).ok()?;
    found.is_proved().then_some(found.pairs)
}
