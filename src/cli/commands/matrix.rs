//! The command that pairs from costs worked out elsewhere.

use std::path::PathBuf;

use clap::Args;

use crate::cli::context::Context;
use crate::cli::flags::{choice, seconds};
use crate::error::Result;
use crate::export::matrices;
use crate::import::{self, Source};
use crate::model::{MatrixObjective, Method};
use crate::pairing;

#[derive(Args)]
pub struct MatrixArgs {
    /// CSV with serials in the first row and column; an empty cell forbids the pair. One per
    /// criterion for parametric
    #[arg(required = true, value_name = "FILE")]
    pub(super) files: Vec<PathBuf>,
    /// What to make least
    #[arg(long, default_value = "sum", value_parser = choice!(MatrixObjective))]
    objective: MatrixObjective,
    /// sum-first applies to minimax, weight-search to parametric
    #[arg(long, default_value = "auto", value_parser = choice!(Method))]
    method: Method,
    /// Stop after this long, with the best result so far
    #[arg(long, default_value = "10", value_name = "SECONDS", value_parser = seconds)]
    time_limit: f64,
    /// Also write the result to a .csv, .xlsx, .html, .pdf or .json file
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn matrix(context: &Context, matrix: &MatrixArgs) -> Result<()> {
    context.check_output(matrix.output.as_deref(), &matrix.files)?;
    let sources = matrix.files.iter().map(|path| Source::open(path));
    let table = import::strict::costs::read(&sources.collect::<Result<Vec<_>>>()?)?;
    let solution = context.watch(|control| {
        pairing::matrix::solve(
            &table,
            matrix.objective,
            matrix.method,
            matrix.time_limit,
            control,
        )
    })?;
    let rows = matrices::pairs(&table, &solution);
    let json = matrices::solution_json(&table, &solution);
    context.show_and_write(
        "Pairs",
        rows,
        matrices::verdict(&solution),
        json,
        matrix.output.as_deref(),
    )
}
