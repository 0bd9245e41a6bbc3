//! Pairing from costs that were computed elsewhere.

use crate::assignment::TriedWeights;
use crate::assignment::balanced::{self, Rim};
use crate::assignment::minimax::{self, Marks, sum_first};
use crate::assignment::vector::{Criteria, Matrices, branching, weights};
use crate::assignment::{Assignment, Cached, Costs, Demand, Matrix, Pair, Shortage, sum};
use crate::control::{Clock, Control, Meter, check_time_limit};
use crate::error::{Error, Result, refuse};
use crate::model::text::{count, listing};
use crate::model::{CostTable, MatrixObjective, Method};

/// An assignment of a table's rows to its columns.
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
    pub weight_trials: Vec<TriedWeights>,
}

pub fn solve(
    table: &CostTable,
    objective: MatrixObjective,
    method: Method,
    time_limit: f64,
    control: &Control,
) -> Result<MatrixSolution> {
    check_time_limit(time_limit)?;
    check_method(method, objective)?;
    if objective != MatrixObjective::Parametric && table.criteria.len() != 1 {
        refuse!("the objective {objective} takes one file; only parametric takes several");
    }
    control.begin("Pairing");
    let mut clock = Clock::new(control, time_limit, None);
    let meter = &mut clock.meter(1.0);
    let oriented = Oriented::new(table);
    let mut weight_trials = Vec::new();
    let found = oriented
        .assign(objective, method, &mut weight_trials, meter)
        .map_err(|shortage| oriented.too_few(&shortage))?;

    // A bound that the time limit has left unknown becomes the plain one.
    let bound = if found.is_proved() {
        found.value
    } else {
        let plain = oriented
            .matrices
            .iter()
            .map(|costs| plain_bound(costs, objective));
        plain.fold(found.bound, f64::max).min(found.value)
    };
    let mut pairs: Vec<_> = found
        .pairs
        .iter()
        .map(|pair| oriented.in_table(*pair))
        .collect();
    pairs.sort_unstable();
    Ok(MatrixSolution {
        objective,
        method,
        pairs,
        // Adding zero gets rid of a minus zero.
        value: found.value + 0.0,
        bound: bound + 0.0,
        optimal: bound >= found.value,
        seconds: clock.seconds(),
        totals: Matrices(&oriented.matrices).totals(&found.pairs),
        weight_trials,
    })
}

fn check_method(method: Method, objective: MatrixObjective) -> Result<()> {
    match (method, objective) {
        (Method::Auto, _)
        | (Method::SumFirst, MatrixObjective::Minimax)
        | (Method::WeightSearch, MatrixObjective::Parametric) => Ok(()),
        (Method::SumFirst, _) => refuse!("the method {method} needs the objective minimax"),
        (Method::WeightSearch, _) => refuse!("the method {method} needs the objective parametric"),
        _ => refuse!(
            "the method {method} needs each lens's components, which a cost matrix does not have"
        ),
    }
}

/// From each row's cheapest cost.
fn plain_bound(costs: &Matrix, objective: MatrixObjective) -> f64 {
    let cheapest = (0..costs.rows()).map(|row| {
        let of_row = (0..costs.columns()).map(|column| costs.cost(row, column));
        of_row.fold(f64::MAX, f64::min)
    });
    match objective {
        MatrixObjective::Sum | MatrixObjective::Parametric => cheapest.sum(),
        MatrixObjective::Minimax => cheapest.fold(f64::MIN, f64::max),
        MatrixObjective::Balanced => 0.0,
    }
}

/// A table with its shorter side as rows, which is quickest to solve.
struct Oriented<'a> {
    is_transposed: bool,
    rows: &'a [String],
    columns: &'a [String],
    /// One for each criterion.
    matrices: Vec<Matrix>,
}

impl<'a> Oriented<'a> {
    fn new(table: &'a CostTable) -> Self {
        let mut oriented = Self {
            is_transposed: table.rows.len() > table.columns.len(),
            rows: &table.rows,
            columns: &table.columns,
            matrices: Vec::new(),
        };
        if oriented.is_transposed {
            std::mem::swap(&mut oriented.rows, &mut oriented.columns);
        }
        for criterion in 0..table.criteria.len() {
            let cost = |row, column| {
                let cell = oriented.in_table(Pair { row, column });
                table.cost(criterion, cell.row, cell.column)
            };
            let matrix = Matrix::from_fn(oriented.rows.len(), oriented.columns.len(), cost);
            oriented.matrices.push(matrix);
        }
        oriented
    }

    fn in_table(&self, pair: Pair) -> Pair {
        if self.is_transposed {
            Pair::new(pair.column, pair.row)
        } else {
            pair
        }
    }

    /// The published weight search also fills `weight_trials`.
    fn assign(
        &self,
        objective: MatrixObjective,
        method: Method,
        weight_trials: &mut Vec<TriedWeights>,
        meter: &mut Meter,
    ) -> Result<Assignment, Shortage> {
        let demand = Demand::complete(self.rows.len(), self.columns.len());
        let times = |sign: f64| {
            Cached::new(
                self.matrices[0].map(|cost| sign * cost),
                &mut Meter::unlimited(),
            )
        };
        match objective {
            MatrixObjective::Sum => sum::least_total(&times(1.0), &demand, meter),
            MatrixObjective::Minimax if method == Method::SumFirst => {
                sum_first::solve(&times(1.0), &demand, Marks::NONE, meter)
            }
            MatrixObjective::Minimax => {
                minimax::solve(&times(1.0), &demand, Marks::NONE, &[], meter)
            }
            MatrixObjective::Balanced => {
                balanced::solve(Rim::of(&times(1.0)), Rim::of(&times(-1.0)), &demand, meter)
            }
            MatrixObjective::Parametric => {
                let criteria = Matrices(&self.matrices);
                let weighed = weights::search(&criteria, &demand, None, meter)?;
                if method == Method::Auto {
                    return Ok(branching::close_gap(&criteria, &demand, weighed, meter));
                }
                *weight_trials = weighed.curve();
                Ok(weighed.best)
            }
        }
    }

    fn too_few(&self, shortage: &Shortage) -> Error {
        let [own, other] = if self.is_transposed {
            ["column", "row"]
        } else {
            ["row", "column"]
        };
        let competing = listing(shortage.rows.iter().map(|row| &self.rows[*row]));
        let shared = listing(shortage.columns.iter().map(|column| &self.columns[*column]));
        let cause = match shortage.columns.len() {
            0 => format!("{own} {competing} has no allowed {other}"),
            few => format!(
                "the {own}s {competing} compete for only {} ({shared})",
                count(few, other)
            ),
        };
        Error::Refused(format!("there is no complete assignment: {cause}"))
    }
}
