//! Pairing from costs that were computed elsewhere.

use super::check_time_limit;
use crate::assignment::balanced::{self, End};
use crate::assignment::{
    self, Cached, Costs, Criteria, Demand, Matrices, Matrix, Pair, Shortage, branching, sum_first,
    weights,
};
use crate::control::{Clock, Control, Meter};
use crate::error::{Error, Result, refuse};
use crate::model::text::{count, listing};
use crate::model::{CostTable, MatrixObjective, Method};

#[derive(Clone, Debug)]
pub struct MatrixSolution {
    pub objective: MatrixObjective,
    pub method: Method,
    /// By row.
    pub pairs: Vec<Pair>,
    pub value: f64,
    pub bound: f64,
    pub optimal: bool,
    pub seconds: f64,
    /// The sum of the chosen pairs' costs, for each criterion.
    pub totals: Vec<f64>,
    /// The weights tried by the weight search, each with its F.
    pub weight_trials: Vec<(Vec<f64>, f64)>,
}

pub fn solve(
    table: &CostTable,
    objective: MatrixObjective,
    method: Method,
    time_limit: f64,
    control: &Control,
) -> Result<MatrixSolution> {
    check_time_limit(time_limit)?;
    match (method, objective) {
        (Method::Auto, _)
        | (Method::SumFirst, MatrixObjective::Minimax)
        | (Method::WeightSearch, MatrixObjective::Parametric) => {}
        (Method::SumFirst, _) => refuse!("the method {method} needs the objective minimax"),
        (Method::WeightSearch, _) => refuse!("the method {method} needs the objective parametric"),
        _ => refuse!(
            "the method {method} needs each lens's components, which a cost matrix does not have"
        ),
    }
    if objective != MatrixObjective::Parametric && table.criteria.len() != 1 {
        refuse!("the objective {objective} takes one file; only parametric takes several");
    }
    control.begin("Pairing");
    let mut clock = Clock::new(control, time_limit, None);
    let meter = &mut clock.meter(1.0);
    // The solvers are quickest with the shorter side as rows.
    let turned = table.rows.len() > table.columns.len();
    let [rows, columns] = if turned {
        [&table.columns, &table.rows]
    } else {
        [&table.rows, &table.columns]
    };
    let matrix = |criterion| {
        Matrix::from_fn(rows.len(), columns.len(), |r, c| {
            if turned {
                table.cost(criterion, c, r)
            } else {
                table.cost(criterion, r, c)
            }
        })
    };
    let matrices: Vec<_> = (0..table.criteria.len()).map(matrix).collect();
    let (criteria, demand, mut weight_trials) = (
        Matrices(&matrices),
        Demand::complete(rows.len(), columns.len()),
        Vec::new(),
    );
    let cached =
        |sign: f64| Cached::new(matrices[0].map(|cost| sign * cost), &mut Meter::unlimited());
    let found = match objective {
        MatrixObjective::Sum => assignment::least_sum(&cached(1.0), &demand, meter),
        MatrixObjective::Minimax if method == Method::SumFirst => {
            sum_first::solve(&cached(1.0), &demand, f64::MIN, f64::INFINITY, meter)
        }
        MatrixObjective::Minimax => {
            assignment::minimax(&cached(1.0), &demand, f64::MIN, f64::INFINITY, meter)
        }
        MatrixObjective::Balanced => balanced::solve(
            End {
                costs: &cached(1.0),
                at_least: f64::MIN,
            },
            End {
                costs: &cached(-1.0),
                at_least: f64::MIN,
            },
            &demand,
            meter,
        ),
        MatrixObjective::Parametric => {
            weights::search(&criteria, &demand, None, meter).map(|(mut best, trials)| {
                if method == Method::Auto {
                    branching::close_gap(&criteria, &demand, &trials, &mut best, meter);
                } else {
                    weight_trials = trials
                        .iter()
                        .map(|trial| (trial.weights.clone(), trial.bound()))
                        .collect();
                }
                best
            })
        }
    };
    let found = found.map_err(|shortage| too_few(&shortage, rows, columns, turned))?;
    // A bound that the time limit has left unknown becomes the plain one, from each row's cheapest cost.
    let plain = |matrix: &Matrix| {
        let cheapest = (0..rows.len()).map(|row| {
            (0..columns.len())
                .map(|column| matrix.cost(row, column))
                .fold(f64::MAX, f64::min)
        });
        match objective {
            MatrixObjective::Sum | MatrixObjective::Parametric => cheapest.sum(),
            MatrixObjective::Minimax => cheapest.fold(f64::MIN, f64::max),
            MatrixObjective::Balanced => 0.0,
        }
    };
    let bound = if found.is_proved() {
        found.value
    } else {
        matrices
            .iter()
            .map(plain)
            .fold(found.bound, f64::max)
            .min(found.value)
    };
    let mut pairs: Vec<_> = found
        .pairs
        .iter()
        .map(|&(row, column)| if turned { (column, row) } else { (row, column) })
        .collect();
    pairs.sort_unstable();
    let totals = criteria.totals(&found.pairs);
    Ok(MatrixSolution {
        objective,
        method,
        pairs,
        value: found.value + 0.0,
        bound: bound + 0.0,
        optimal: bound >= found.value,
        seconds: clock.seconds(),
        totals,
        weight_trials,
    })
}

fn too_few(shortage: &Shortage, rows: &[String], columns: &[String], turned: bool) -> Error {
    let (own, other) = if turned {
        ("column", "row")
    } else {
        ("row", "column")
    };
    let (competing, shared) = (
        listing(shortage.rows.iter().map(|row| &rows[*row])),
        listing(shortage.columns.iter().map(|column| &columns[*column])),
    );
    Error::Refused(match shortage.columns.len() {
        0 => format!("there is no complete assignment: {own} {competing} has no allowed {other}"),
        few => format!(
            "there is no complete assignment: the {own}s {competing} compete for only {} ({shared})",
            count(few, other)
        ),
    })
}
