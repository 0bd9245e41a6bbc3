//! The commands that show a run, release or cancel it, and write its list.

use std::path::PathBuf;

use clap::Args;
use serde_json::{Value, json};

use crate::cli::context::Context;
use crate::cli::flags::ReasonFlag;
use crate::cli::output::OutputFormat;
use crate::error::Result;
use crate::export::{self, List, Medium, Sheet, facts, lists, sets};
use crate::model::ids::RunId;
use crate::model::text::{figure, listing};

pub fn show(context: &Context, ids: &[RunId]) -> Result<()> {
    let station = context.station()?;
    if let [id] = ids {
        return show_list(context, (&station.run(*id)?).into());
    }
    let runs = ids.iter().map(|id| station.run_summary(*id));
    let runs = runs.collect::<Result<Vec<_>>>()?;
    context.show(
        || lists::side_by_side(&runs),
        String::new,
        || json!({"runs": runs.iter().map(export::json::summary).collect::<Value>()}),
    )
}

pub fn show_list(context: &Context, list: List) -> Result<()> {
    let medium = match context.format {
        OutputFormat::Csv => Medium::Script,
        OutputFormat::Table | OutputFormat::Json => Medium::Terminal,
    };
    context.show(
        || sets::table(list, medium),
        || remarks_on(list),
        || export::json::list(list),
    )
}

/// What stands below a list's sets.
fn remarks_on(list: List) -> String {
    let outcome = &list.plan.solution.outcome;
    let mut lines = vec![lists::against_file_order(list).aligned()];
    for (label, fact) in facts::of(list) {
        lines.push(format!("{label}: {fact}"));
    }
    if let Some(limiting) = &outcome.limiting {
        lines.push(format!("Limited by: {}", limiting.describe()));
    }
    if let Some(advice) = outcome.yield_advice() {
        lines.push(format!("Advice: {advice} Use --objective yield."));
    }
    let left = list.leftovers();
    if !left.is_empty() {
        let names = left.iter().map(|lens| list.plan.problem.name_at(*lens));
        lines.push(format!("Left over: {}", listing(names)));
    }
    lines.push(format!("Solved in {} s.", figure(outcome.seconds)));
    lines.join("\n")
}

/// A run, and why its state changes.
#[derive(Args)]
pub struct DecisionArgs {
    /// The run's number
    #[arg(value_name = "ID")]
    run: RunId,
    #[command(flatten)]
    reason: ReasonFlag,
}

pub fn release(context: &Context, DecisionArgs { run, reason }: &DecisionArgs) -> Result<()> {
    context.done(&context.station()?.release(*run, &reason.text())?)
}

pub fn cancel(context: &Context, DecisionArgs { run, reason }: &DecisionArgs) -> Result<()> {
    context.done(&context.station()?.cancel(*run, &reason.text())?)
}

#[derive(Args)]
pub struct ExportArgs {
    /// The run's number
    #[arg(value_name = "ID")]
    run: RunId,
    /// A name that ends in .csv, .xlsx, .html, .pdf or .json
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
    /// Write the lenses still to be fetched, in tray order, in place of the sets
    #[arg(long)]
    pick_list: bool,
}

pub fn export(context: &Context, export: &ExportArgs) -> Result<()> {
    let sheet = if export.pick_list {
        Sheet::PickList
    } else {
        Sheet::Sets
    };
    context
        .station()?
        .export(export.run, sheet, &export.output)?;
    context.wrote(&export.output)
}
