//! Bottleneck assignment: the least possible largest cost. O(n³) at worst, close to one pass over the costs in practice.
//!
//! The augmenting path method (Derigs and Zimmermann). The threshold starts at a lower bound. Each waiting row searches
//! for a path among the pairs under it; a search that gets stuck has found rows with too few columns, which proves that
//! the threshold must rise to the cheapest pair that leaves them.

mod paths;

use super::matching::Matching;
use super::shortlist::Shortlist;
use super::{Assignment, Costs, Demand, Pair, Shortage, Shortlists};
use crate::control::Meter;
use paths::{End, Search};

/// When time has run out, a row still tries so many columns: if any will do, and if few may.
const GLANCES: usize = 4;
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
    let mut search = Search::new(costs, demand, lists, threshold, start);
    let mut waiting = search.matching.waiting_rows();
    // The hardest rows come first: they raise the threshold while searches are still short.
    waiting.sort_by(|a, b| search.row_least[*b].total_cmp(&search.row_least[*a]));
    for row in waiting {
        match search.place(row, true, meter) {
            End::Placed => {}
            End::Stuck => return Err(search.shortage()),
            End::Expired => {
                let pairs = complete(costs, demand, &search.matching.pairs())?;
                return Ok(Assignment {
                    value: costs.largest(&pairs).max(at_least),
                    bound: search.threshold,
                    pairs,
                });
            }
        }
        search.forget();
    }
    debug_assert!(search.matching.meets(demand));
    let pairs = search.matching.pairs();
    let value = if pairs.is_empty() {
        at_least
    } else {
        search.threshold
    };
    debug_assert!(pairs.is_empty() || value == costs.largest(&pairs).max(at_least));
    Ok(Assignment {
        pairs,
        value,
        bound: value,
    })
}

/// Extends `start` to any assignment that meets the demand, quickly.
pub fn complete(costs: &dyn Costs, demand: &Demand, start: &[Pair]) -> Result<Vec<Pair>, Shortage> {
    let lists = Shortlists::empty(costs.rows(), costs.columns());
    let mut search = Search::new(costs, demand, &lists, f64::MAX, start);
    search.place_at_a_glance(GLANCES);
    search.place_all()
}

/// Any assignment with costs of at most `ceiling`, or the rows that prevent one.
pub fn within(
    costs: &dyn Costs,
    demand: &Demand,
    ceiling: f64,
    start: &[Pair],
) -> Result<Vec<Pair>, Shortage> {
    let lists = Shortlists::empty(costs.rows(), costs.columns());
    Search::new(costs, demand, &lists, ceiling, start).place_all()
}

/// The rows that prevent an assignment with costs of at most `ceiling`, if there are any and time allows.
pub fn shortage(
    costs: &dyn Costs,
    demand: &Demand,
    ceiling: f64,
    start: &[Pair],
    meter: &mut Meter,
) -> Option<Shortage> {
    let lists = Shortlists::empty(costs.rows(), costs.columns());
    let mut search = Search::new(costs, demand, &lists, ceiling, start);
    for row in search.matching.waiting_rows() {
        match search.place(row, false, meter) {
            End::Placed => search.forget(),
            End::Stuck => return Some(search.shortage()),
            End::Expired => break,
        }
    }
    None
}

/// As many pairs as possible that cost at most `ceiling`, and an upper bound on their number. It
/// goes on from `start`, which holds only such pairs. Until it has `needed` pairs, it ignores the time.
/// If time runs out, the other rows get what can be found at a glance.
pub fn most_pairs(
    costs: &dyn Costs,
    lists: &Shortlists,
    ceiling: f64,
    start: &[Pair],
    needed: usize,
    meter: &mut Meter,
) -> (Vec<Pair>, usize) {
    let (rows, columns) = (costs.rows(), costs.columns());
    let everything = Demand {
        pairs: rows.min(columns),
        rows: vec![true; rows],
        columns: vec![true; columns],
    };
    let mut matching = Matching::new(vec![true; rows], vec![true; columns]);
    for &(row, column) in start {
        matching.link(row, column);
    }
    let mut search = Search::with(costs, &everything, lists, ceiling, matching);
    let stuck = search.place_most(needed.saturating_sub(start.len()), meter);
    if meter.expired() {
        search.place_at_a_glance(GLANCES_FOR_MOST);
    }
    (search.matching.pairs(), (rows - stuck).min(columns))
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
    let stays = |&(row, column): &Pair| {
        f64::from(lists.column_least[column]) > limit || costs.cost(row, column) <= limit
    };
    let kept: Vec<_> = proved.pairs.iter().copied().filter(stays).collect();
    let mut search = Search::new(costs, demand, lists, proved.value, &kept);
    search.threshold = limit;
    search.place_nearby(meter);
    let within = search.matching.pairs();
    let found = solve(costs, demand, lists, proved.value, &within, meter).ok()?;
    found.is_proved().then_some(found.pairs)
}

/// No assignment does better than its required members, or than the easiest members it could take.
fn first_threshold(costs: &dyn Costs, demand: &Demand, lists: &Shortlists) -> f64 {
    let side = |mut least: Vec<f64>, required: &[bool], exact_least: &dyn Fn(usize) -> f64| {
        let hardest = (0..least.len())
            .filter(|member| required[*member])
            .max_by(|a, b| least[*a].total_cmp(&least[*b]));
        // Starting just under the truth would hide the hardest member until a search had tried everything else.
        let forced = hardest
            .filter(|member| least[*member].is_finite())
            .map_or(f64::MIN, exact_least);
        demand.pairs.checked_sub(1).map_or(forced, |last| {
            forced.max(*least.select_nth_unstable_by(last, f64::total_cmp).1)
        })
    };
    let least_of = |pairs: &mut dyn Iterator<Item = Pair>| {
        let lower = |least: f64, (row, column)| {
            if costs.at_least(row, column) < least {
                least.min(costs.cost(row, column))
            } else {
                least
            }
        };
        pairs.fold(f64::INFINITY, lower)
    };
    let of_row = |row| least_of(&mut (0..costs.columns()).map(|column| (row, column)));
    let of_column = |column| least_of(&mut (0..costs.rows()).map(|row| (row, column)));
    let rows = side(
        lists.rows.iter().map(Shortlist::least).collect(),
        &demand.rows,
        &of_row,
    );
    rows.max(side(
        lists
            .column_least
            .iter()
            .map(|least| f64::from(*least))
            .collect(),
        &demand.columns,
        &of_column,
    ))
}
