//! The commands that give sets to orders.

use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::{Value, json};

use crate::allocation;
use crate::cli::context::Context;
use crate::cli::flags::{ReasonFlag, choice, seconds};
use crate::cli::output::say;
use crate::error::Result;
use crate::export::{Rows, allocations, cells};
use crate::import::Source;
use crate::import::strict::or_library::{self, Amounts};
use crate::import::strict::orders::{self, Orders};
use crate::model::AllocationMethod;
use crate::model::ids::RunId;
use crate::model::text::count;
use crate::records::AllocationReport;

#[derive(Args)]
pub struct AllocateArgs {
    /// The released run's number
    #[arg(
        value_name = "ID",
        required_unless_present = "gap",
        conflicts_with = "gap",
        requires = "orders"
    )]
    run: Option<RunId>,
    /// CSV: order,capacity,value[,worst_score,base_load,load_per_score]; or
    /// order,set,value,load[,capacity]. May be repeated
    #[arg(long, value_name = "FILE", conflicts_with = "gap")]
    pub(super) orders: Vec<PathBuf>,
    /// Show the allocation without storing it
    #[arg(long, conflicts_with = "gap")]
    dry_run: bool,
    /// An OR-Library instance of the generalised assignment problem. Its total value is maximised,
    /// and goods may stay unplaced
    #[arg(long, value_name = "FILE")]
    gap: Option<PathBuf>,
    /// Read the instance's values as costs, and place every good at the least total
    #[arg(long, alias = "minimize", requires = "gap", conflicts_with = "run")]
    minimise: bool,
    /// Multiply the instance's capacities by this, and round them down
    #[arg(long, value_name = "X", requires = "gap")]
    capacity_scale: Option<f64>,
    /// auto proves the optimum if time allows; the others are the published protocols
    #[arg(long, default_value = "auto", value_parser = choice!(AllocationMethod))]
    method: AllocationMethod,
    /// Stop after this long, with the best result so far
    #[arg(long, default_value = "10", value_name = "SECONDS", value_parser = seconds)]
    time_limit: f64,
    /// Also write the allocation to a .csv, .xlsx, .html, .pdf or .json file
    #[arg(long, short, value_name = "FILE", conflicts_with = "gap")]
    output: Option<PathBuf>,
    #[command(flatten)]
    reason: ReasonFlag,
}

pub fn allocate(context: &Context, allocate: &AllocateArgs) -> Result<()> {
    match &allocate.gap {
        Some(path) => solve_instance(context, allocate, path),
        None => fill_orders(context, allocate),
    }
}

fn fill_orders(context: &Context, allocate: &AllocateArgs) -> Result<()> {
    let output = allocate.output.as_deref();
    context.check_output(output, &allocate.orders)?;
    let station = context.station()?;
    let mut orders = Orders::default();
    for path in &allocate.orders {
        orders.join(orders::read(&Source::open(path)?)?);
    }
    // clap has seen to it that there is one.
    let run = allocate.run.unwrap_or_default();
    let mut report = context.watch(|control| {
        station.allocate(run, &orders, allocate.method, allocate.time_limit, control)
    })?;
    if let Some(warning) = &report.warning {
        say(format!("warning: {warning}"));
    }
    if !allocate.dry_run {
        let id = station.store_allocation(&report, &allocate.reason.text())?;
        report.id = Some(id);
        say(format!("Stored as allocation {id}."));
    }
    let fills = allocations::fills(&report).aligned();
    let remarks = format!("{fills}\n{}", allocations::verdict(&report.allocation));
    context.show_and_write(
        "Allocation",
        allocations::placements(&report),
        remarks,
        allocations::report_json(&report),
        output,
    )
}

/// Solves an OR-Library instance, which needs no inventory.
fn solve_instance(context: &Context, allocate: &AllocateArgs, path: &Path) -> Result<()> {
    let amounts = if allocate.minimise {
        Amounts::Costs
    } else {
        Amounts::Values
    };
    let market = or_library::read(&Source::open(path)?, amounts, allocate.capacity_scale)?;
    let solve = if allocate.minimise {
        allocation::least_cost
    } else {
        allocation::solve
    };
    let found =
        context.watch(|control| solve(&market, allocate.method, allocate.time_limit, control))?;
    let (sense, verdict) = if allocate.minimise {
        ("minimise", allocations::least_cost_verdict(&found))
    } else {
        ("maximise", allocations::most_value_verdict(&found))
    };
    let mut json = allocations::result_json(&found);
    json["sense"] = json!(sense);
    json["placed"] = json!(found.placed);
    let placed = found.placed.iter().enumerate();
    let rows = placed.map(|(good, agent)| cells![good, *agent]);
    context.show(|| Rows::new(["Good", "Agent"], rows), || verdict, || json)
}

pub fn allocations(context: &Context, run: RunId) -> Result<()> {
    let reports = context.station()?.allocations(run)?;
    let header = ["Allocation", "Set", "Score", "Order", "Value", "Load"];
    let placed = reports.iter().flat_map(|report| {
        let rows = allocations::placements(report).rows;
        rows.into_iter()
            .map(|row| [cells![report.id], row].concat())
    });
    let remark = |report: &AllocationReport| {
        format!(
            "Allocation {}, of {}: {}\n",
            report.id.unwrap_or_default(),
            count(report.sets.len(), "set"),
            allocations::standing(report)
        )
    };
    context.show(
        || Rows::new(header, placed),
        || reports.iter().map(remark).collect(),
        || json!({"allocations": reports.iter().map(allocations::report_json).collect::<Value>()}),
    )
}
