//! The textbook Hungarian method, as a reference for cases too large for brute force.

use crate::assignment::{Costs, Demand, Matrix};

/// The least total among pairs that cost at most `ceiling`, if there is an assignment.
pub fn hungarian_total(costs: &Matrix, demand: &Demand, ceiling: f64) -> Option<f64> {
    // The matrix is made square by a partner at no cost for each row or column that is left out.
    let size = costs.rows() + costs.columns() - demand.pairs;
    let cost = |row: usize, column: usize| match (row < costs.rows(), column < costs.columns()) {
        (true, true) if costs.cost(row, column) <= ceiling => costs.cost(row, column),
        (true, false) if !demand.rows[row] => 0.0,
        (false, true) if !demand.columns[column] => 0.0,
        _ => f64::INFINITY,
    };
    // Each search starts from one more column, which its root owns.
    let start = size;
    let mut levels = vec![0.0; size];
    let mut prices = vec![0.0; size + 1];
    let mut owners = vec![usize::MAX; size + 1];
    for root in 0..size {
        let mut slacks = vec![f64::INFINITY; size];
        let mut from = vec![start; size];
        let mut is_seen = vec![false; size + 1];
        let mut column = start;
        owners[start] = root;
        while owners[column] != usize::MAX {
            is_seen[column] = true;
            let row = owners[column];
            for other in (0..size).filter(|other| !is_seen[*other]) {
                let reduced = cost(row, other) - levels[row] - prices[other];
                if reduced < slacks[other] {
                    slacks[other] = reduced;
                    from[other] = column;
                }
            }
            column = (0..size)
                .filter(|other| !is_seen[*other] && slacks[*other].is_finite())
                .min_by(|a, b| slacks[*a].total_cmp(&slacks[*b]))?;
            let step = slacks[column];
            for other in 0..=size {
                if is_seen[other] {
                    levels[owners[other]] += step;
                    prices[other] -= step;
                } else {
                    slacks[other] -= step;
                }
            }
        }
        while column != start {
            owners[column] = owners[from[column]];
            column = from[column];
        }
    }
    Some((0..size).map(|column| cost(owners[column], column)).sum())
}
