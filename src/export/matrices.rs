//! Results from cost matrices, and comparisons of methods, as tables and JSON.

use serde_json::{Value, json};

use super::cell::{Cell, cells};
use super::rows::Rows;
use crate::assignment::Pair;
use crate::model::CostTable;
use crate::model::text::plain;
use crate::pairing::MethodResult;
use crate::pairing::matrix::MatrixSolution;

pub fn verdict(solution: &MatrixSolution) -> String {
    let proof = if solution.optimal {
        "Proved optimal".into()
    } else {
        format!(
            "Not proved optimal: no result is below {}",
            plain(solution.bound)
        )
    };
    format!(
        "Value {} under {}; total {}. {proof}.",
        plain(solution.value),
        solution.objective,
        plain(solution.totals.iter().sum())
    )
}

pub fn pairs(table: &CostTable, solution: &MatrixSolution) -> Rows {
    let costs = table.criteria.iter().map(|(name, _)| {
        if table.criteria.len() == 1 {
            "Cost"
        } else {
            name.as_str()
        }
    });
    let row = |&Pair { row, column }: &Pair| {
        let costs = (0..table.criteria.len())
            .map(|criterion| Cell::Exact(table.cost(criterion, row, column)));
        cells![&table.rows[row], &table.columns[column]]
            .into_iter()
            .chain(costs)
            .collect()
    };
    Rows::new(
        ["Row", "Column"].into_iter().chain(costs),
        solution.pairs.iter().map(row),
    )
}

pub fn solution_json(table: &CostTable, solution: &MatrixSolution) -> Value {
    let pairs: Value = solution
        .pairs
        .iter()
        .map(|pair| json!({"row": table.rows[pair.row], "column": table.columns[pair.column]}))
        .collect();
    let mut object = json!({
        "objective": solution.objective,
        "method": solution.method,
        "value": solution.value,
        "bound": solution.bound,
        "optimal": solution.optimal,
        "seconds": solution.seconds,
        "total": solution.totals.iter().sum::<f64>(),
        "totals": solution.totals,
        "pairs": pairs,
    });
    super::json::extend(
        &mut object,
        super::json::weight_trials(&solution.weight_trials),
    );
    object
}

pub fn methods(results: &[MethodResult]) -> Rows {
    let row = |result: &MethodResult| {
        cells![
            result.objective.word(),
            result.method.word(),
            result.outcome.value,
            100.0 * result.gap,
            result.outcome.optimal,
            1e3 * result.outcome.seconds
        ]
    };
    Rows::new(
        [
            "Objective",
            "Method",
            "Value",
            "Gap [%]",
            "Proved",
            "Time [ms]",
        ],
        results.iter().map(row),
    )
}

pub fn methods_json(results: &[MethodResult]) -> Value {
    let one = |MethodResult {
                   objective,
                   method,
                   outcome,
                   gap,
               }: &MethodResult| {
        json!({
            "objective": objective,
            "method": method,
            "value": outcome.value,
            "gap": gap,
            "optimal": outcome.optimal,
            "seconds": outcome.seconds,
        })
    };
    json!({"methods": results.iter().map(one).collect::<Value>()})
}
