//! The commands that pair lenses: from files, from the inventory, or by hand.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Args;

use super::runs::show_list;
use crate::cli::context::Context;
use crate::cli::flags::{ReadingFlags, SolvingFlags};
use crate::cli::output::{say, warn};
use crate::error::Result;
use crate::export::{self, Sheet, matrices};
use crate::model::definition::Format;
use crate::model::ids::RunId;
use crate::model::{LensRef, Objective, Problem};
use crate::pairing::{self, OutOfReach};
use crate::records::Plan;
use crate::workflow::problem_from_files;

#[derive(Args)]
pub struct PairArgs {
    /// One file or folder per position, which is named by its stem; at least two
    #[arg(required = true, value_name = "FILE")]
    pub(super) files: Vec<PathBuf>,
    /// Also write the result to a .csv, .xlsx, .html, .pdf or .json file
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Pair the good rows although others have problems; the skipped ones are named
    #[arg(long)]
    skip_bad_rows: bool,
    #[command(flatten)]
    solving: SolvingFlags,
    #[command(flatten)]
    reading: ReadingFlags,
}

pub fn pair(context: &Context, pair: &PairArgs) -> Result<()> {
    let problem = Arc::new(problem_of(context, pair)?);
    let plan = context.watch(|control| Plan::solve(problem, pair.solving.options(), control))?;
    show_list(context, (&plan).into())?;
    let Some(path) = &pair.output else {
        return Ok(());
    };
    let bytes = export::list_bytes((&plan).into(), Sheet::Sets, path)?;
    crate::files::replace(path, &bytes)
}

fn compare_on(
    context: &Context,
    problem: &Problem,
    solving: &SolvingFlags,
    output: Option<&Path>,
) -> Result<()> {
    let objectives = match &solving.objective {
        Some(one) => std::slice::from_ref(one),
        None => Objective::ALL,
    };
    let results = context.watch(|control| {
        pairing::compare_methods(problem, &solving.options(), objectives, control)
    })?;
    context.show_and_write(
        "Methods",
        matrices::methods(&results),
        String::new(),
        matrices::methods_json(&results),
        output,
    )
}

pub fn compare(context: &Context, pair: &PairArgs) -> Result<()> {
    compare_on(
        context,
        &problem_of(context, pair)?,
        &pair.solving,
        pair.output.as_deref(),
    )
}

#[derive(Args)]
pub struct RunArgs {
    /// The product
    #[arg(long)]
    product: String,
    /// Use this batch, as BATCH or POSITION:BATCH. A position with none named uses all of its
    /// batches
    #[arg(long = "batch", value_name = "BATCH")]
    batches: Vec<String>,
    /// Compare the published methods instead of saving a draft
    #[arg(long)]
    compare: bool,
    #[command(flatten)]
    solving: SolvingFlags,
}

pub fn run(context: &Context, run: &RunArgs) -> Result<()> {
    let station = context.station()?;
    let product = station.product(&run.product)?;
    warn(product.missing_positions().iter().map(String::as_str));
    let batches = product.batches_named(&run.batches)?;
    let overrides = run.solving.overrides()?;
    let problem = Arc::new(
        context.watch(|control| station.problem(&run.product, &batches, overrides, control))?,
    );
    offer_upgrade(
        &problem,
        run.solving.spec.is_none().then_some(&product.name),
    );
    warn_of_limits(&problem, &run.solving);
    if run.compare {
        return compare_on(context, &problem, &run.solving, None);
    }
    let plan = context.watch(|control| Plan::solve(problem, run.solving.options(), control))?;
    save_and_show(context, &run.product, &plan)
}

fn save_and_show(context: &Context, product: &str, plan: &Plan) -> Result<()> {
    let station = context.station()?;
    let id = station.save_draft(product, plan)?;
    say(format!("Saved as draft run {id}."));
    show_list(context, (&station.run(id)?).into())
}

#[derive(Args)]
pub struct SwapArgs {
    /// The draft's number
    #[arg(value_name = "ID")]
    run: RunId,
    /// Two lenses of one position, as SERIAL or POSITION:SERIAL
    #[arg(required = true, num_args = 2, action = clap::ArgAction::Set, value_name = "LENS")]
    lenses: Vec<String>,
}

pub fn swap(context: &Context, swap: &SwapArgs) -> Result<()> {
    let run = context.station()?.run(swap.run)?;
    run.summary.require_changeable()?;
    let [one, other] = [0, 1].map(|at| LensRef::typed(&swap.lenses[at]));
    let swapped = run.plan.swapped(&one, &other)?;
    run.plan.score_changes(&swapped).iter().for_each(say);
    save_and_show(context, &run.summary.product, &swapped)
}

/// Reads the files, and tells of what seems amiss.
fn problem_of(context: &Context, pair: &PairArgs) -> Result<Problem> {
    context.check_output(
        pair.output.as_deref(),
        &[pair.files.as_slice(), pair.solving.spec.as_slice()].concat(),
    )?;
    let mapping = pair.reading.mapping(context, None)?;
    let overrides = pair.solving.overrides()?;
    let (problem, warnings) = context.watch(|control| {
        problem_from_files(
            &pair.files,
            &mapping,
            pair.skip_bad_rows,
            overrides,
            control,
        )
    })?;
    warn(warnings);
    offer_upgrade(&problem, None);
    warn_of_limits(&problem, &pair.solving);
    Ok(problem)
}

/// `product` is the one that the definition is stored for, unless it came from a file.
fn offer_upgrade(problem: &Problem, product: Option<&str>) {
    if !problem.definition.sets_by_least_squares() {
        return;
    }
    let how = product.map_or("write format = 2 in the product file".into(), |product| {
        format!("run: lenspair product \"{product}\" --upgrade")
    });
    say(format!("note: {} To upgrade, {how}", Format::WHY_UPGRADE));
}

/// Tells of the usual slips before any time is spent on them.
fn warn_of_limits(problem: &Problem, solving: &SolvingFlags) {
    for position in &problem.basis.positions {
        for decision in position.conversions().flat_map(|own| &own.decided) {
            say(format!("note: {}: {decision}", position.position));
        }
    }
    let worded = |found: &OutOfReach| {
        let (text, _) = OutOfReach::sum_up(std::slice::from_ref(found));
        text
    };
    let found = pairing::out_of_reach(problem, &solving.options());
    warn(found.iter().map(worded));
    if found.is_empty() {
        warn(pairing::misfits(problem, &solving.options()));
    }
    if let Some(note) = problem.note_on_default_tolerances() {
        say(format!("note: {note} Give limits with --spec."));
    }
}
