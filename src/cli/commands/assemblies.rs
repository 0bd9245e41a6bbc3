//! The commands for built sets: their serials, their final tests, and taking them back.

use std::path::PathBuf;

use clap::Args;
use serde_json::{Value, json};

use crate::cli::context::Context;
use crate::cli::findings::{findings_json, open_batch, tell_of};
use crate::cli::flags::{ReadingFlags, ReasonFlag, choice};
use crate::cli::output::{OutputFormat, say};
use crate::error::Result;
use crate::export::{self, assemblies};
use crate::model;
use crate::model::ids::{RunId, SetNumber};
use crate::model::zernike::Convention;
use crate::workflow::TestRequest;

/// Built sets of a product.
#[derive(Args)]
pub struct BuiltArgs {
    /// The product
    #[arg(long)]
    product: String,
    /// Only this run's sets
    #[arg(long, value_name = "ID")]
    run: Option<RunId>,
}

pub fn list(context: &Context, built: &BuiltArgs) -> Result<()> {
    let found = context.station()?.assemblies(&built.product, built.run)?;
    context.show(
        || assemblies::built(&found),
        String::new,
        || json!({"assemblies": found.iter().map(assemblies::assembly_json).collect::<Value>()}),
    )
}

#[derive(Args)]
pub struct LabelArgs {
    /// The run's number
    #[arg(value_name = "ID")]
    run: RunId,
    /// The set's number
    set: SetNumber,
    /// The assembly's own serial; changing one needs a reason
    serial: String,
    #[command(flatten)]
    reason: ReasonFlag,
}

pub fn label(context: &Context, label: &LabelArgs) -> Result<()> {
    let station = context.station()?;
    context.done(&station.label(label.run, label.set, &label.serial, &label.reason.text())?)
}

#[derive(Args)]
pub struct LabellingArgs {
    /// The product
    #[arg(long)]
    product: String,
    /// Text with {n} (a running number), {run}, {set} and {year} in it; {n:5} has five digits
    #[arg(long, group = "rule")]
    pattern: Option<String>,
    /// Scan each assembly's serial after its last lens
    #[arg(long, group = "rule")]
    scan: bool,
    /// Give no serials
    #[arg(long, group = "rule")]
    none: bool,
    #[command(flatten)]
    reason: ReasonFlag,
}

pub fn labelling(context: &Context, labelling: &LabellingArgs) -> Result<()> {
    let station = context.station()?;
    let product = &labelling.product;
    let rule = match &labelling.pattern {
        Some(pattern) => model::Labelling::pattern(pattern)?,
        None if labelling.scan => model::Labelling::Scan,
        None if labelling.none => model::Labelling::None,
        None => {
            return context.done(&format!(
                "Assemblies of {product} {}.",
                station.labelling(product)?
            ));
        }
    };
    context.done(&station.set_labelling(product, &rule, &labelling.reason.text())?)
}

#[derive(Args)]
pub struct ImportTestsArgs {
    /// Metrology files or folders. Each row names an assembly by its serial, by RUN/SET, or with
    /// --run by its set
    #[arg(required = true, value_name = "FILE")]
    pub(super) files: Vec<PathBuf>,
    #[command(flatten)]
    built: BuiltArgs,
    /// The convention of the files' Zernike terms, if it may differ from the product's
    #[arg(long, value_parser = choice!(Convention))]
    zernike: Option<Convention>,
    /// Import the good rows although others have problems; the skipped ones are recorded
    #[arg(long)]
    skip_bad_rows: bool,
    #[command(flatten)]
    reason: ReasonFlag,
    #[command(flatten)]
    reading: ReadingFlags,
}

pub fn import_tests(context: &Context, import: &ImportTestsArgs) -> Result<()> {
    let station = context.station()?;
    let request = TestRequest {
        product: import.built.product.clone(),
        run: import.built.run,
        mapping: import.reading.mapping(context, import.zernike)?,
        skip_bad_rows: import.skip_bad_rows,
        reason: import.reason.text(),
    };
    let sources = open_batch(&import.files, &request.mapping)?;
    let (stored, logged) =
        context.watch(|control| station.import_final_tests(&sources, &request, control))?;
    let findings = &stored.parsed.findings;
    tell_of(&stored.parsed);
    stored.notes.iter().for_each(say);
    let fields = json!({
        "imported": stored.assemblies.len(), "skipped": findings_json(findings.problems()),
        "warnings": findings_json(findings.warnings()), "notes": stored.notes,
    });
    context.done_with(&logged, fields)
}

#[derive(Args)]
pub struct TestsArgs {
    #[command(flatten)]
    built: BuiltArgs,
    /// Also write each set's predicted and measured values to a .csv, .xlsx, .html or .json file
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn compare(context: &Context, tests: &TestsArgs) -> Result<()> {
    context.check_output(tests.output.as_deref(), &[])?;
    let station = context.station()?;
    let comparison = station.compare_final_tests(&tests.built.product, tests.built.run)?;
    let components = &comparison.components;
    let json = assemblies::comparison_json(components, &comparison.tests, &comparison.notes);
    let remarks = || match comparison.tests.as_slice() {
        [] => "No final test results have been imported; see import-tests.".into(),
        files => format!(
            "{}\n\n{}",
            assemblies::EXPLANATION,
            assemblies::tests(files).aligned()
        ),
    };
    context.show(
        || assemblies::agreement(components),
        remarks,
        || json.clone(),
    )?;
    if context.format != OutputFormat::Json {
        for note in &comparison.notes {
            say(format!("note: {note}"));
        }
    }
    let Some(path) = &tests.output else {
        return Ok(());
    };
    let points = assemblies::points(components);
    station.save_file(
        path,
        &export::table_bytes("Final test", &points, &json, path)?,
    )
}

/// An assembled set, and why it is no longer to count as that.
#[derive(Args)]
pub struct ReversalArgs {
    /// The run's number
    #[arg(value_name = "ID")]
    run: RunId,
    /// The set's number
    set: SetNumber,
    /// Why, for the log
    #[arg(long)]
    reason: String,
}

pub fn undo(context: &Context, ReversalArgs { run, set, reason }: &ReversalArgs) -> Result<()> {
    context.done(&context.station()?.undo_assembly(*run, *set, reason)?)
}

pub fn take_apart(
    context: &Context,
    ReversalArgs { run, set, reason }: &ReversalArgs,
) -> Result<()> {
    context.done(&context.station()?.take_apart(*run, *set, reason)?)
}
