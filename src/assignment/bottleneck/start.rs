//! Where the bottleneck solver starts: its first threshold, and its first matching.

use crate::assignment::costs::Costs;
use crate::assignment::matching::{Matching, take};
use crate::assignment::problem::{Demand, Pair};
use crate::assignment::shortlists::{Shortlist, Shortlists};

/// No assignment does better than its required members, or than the easiest members it could take.
pub fn first_threshold(costs: &dyn Costs, demand: &Demand, lists: &Shortlists) -> f64 {
    let of_row = |row| {
        least_cost(
            costs,
            (0..costs.columns()).map(|column| Pair::new(row, column)),
        )
    };
    let of_column = |column| least_cost(costs, (0..costs.rows()).map(|row| Pair::new(row, column)));
    let row_bounds = lists.rows.iter().map(Shortlist::least).collect();
    let column_bounds = lists.column_least.iter().copied().map(f64::from).collect();
    let by_rows = forced_by_side(row_bounds, &demand.rows, demand.pairs, of_row);
    let by_columns = forced_by_side(column_bounds, &demand.columns, demand.pairs, of_column);
    by_rows.max(by_columns)
}

/// A cost that so many `pairs` must reach, given a lower bound on the costs of each member of one
/// side.
fn forced_by_side(
    mut bounds: Vec<f64>,
    required: &[bool],
    pairs: usize,
    exact_least: impl Fn(usize) -> f64,
) -> f64 {
    let hardest = (0..bounds.len())
        .filter(|member| required[*member])
        .max_by(|a, b| bounds[*a].total_cmp(&bounds[*b]));
    // Starting just under the truth would hide the hardest member until a search had tried
    // everything else.
    let by_required = hardest
        .filter(|member| bounds[*member].is_finite())
        .map_or(f64::MIN, exact_least);
    let Some(last) = pairs.checked_sub(1) else {
        return by_required;
    };
    let (_, by_easiest, _) = bounds.select_nth_unstable_by(last, f64::total_cmp);
    by_required.max(*by_easiest)
}

fn least_cost(costs: &dyn Costs, pairs: impl Iterator<Item = Pair>) -> f64 {
    let mut least = f64::INFINITY;
    for pair in pairs {
        if costs.at_least(pair.row, pair.column) < least {
            least = least.min(costs.cost_of(pair));
        }
    }
    least
}

/// Keeps the pairs of `start` that cost at most `threshold`. Where there is a choice of rows or
/// columns, it takes theirs, and then those with the lowest bounds.
pub fn first_matching(
    costs: &dyn Costs,
    demand: &Demand,
    lists: &Shortlists,
    threshold: f64,
    start: &[Pair],
) -> Matching {
    let mut kept = start.to_vec();
    kept.retain(|pair| costs.cost_of(*pair) <= threshold);

    // Minus infinity is reserved for the members of kept pairs.
    let row_bounds = lists.rows.iter().map(Shortlist::least);
    let mut row_rank: Vec<_> = row_bounds.map(|least| least.max(f64::MIN)).collect();
    let column_bounds = lists.column_least.iter();
    let mut column_rank: Vec<_> = column_bounds.map(|least| least.max(f32::MIN)).collect();
    for pair in &kept {
        row_rank[pair.row] = f64::NEG_INFINITY;
        column_rank[pair.column] = f32::NEG_INFINITY;
    }
    let by_row_rank = |a: usize, b: usize| row_rank[a].total_cmp(&row_rank[b]);
    let by_column_rank = |a: usize, b: usize| column_rank[a].total_cmp(&column_rank[b]);
    let mut matching = Matching::new(
        take(&demand.rows, demand.pairs, by_row_rank),
        take(&demand.columns, demand.pairs, by_column_rank),
    );
    for Pair { row, column } in kept {
        if matching.row_taken[row] && matching.column_taken[column] {
            matching.link(row, column);
        }
    }
    matching
}
