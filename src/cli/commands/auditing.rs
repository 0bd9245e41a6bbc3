//! The auditor's commands.

use std::path::PathBuf;

use clap::Args;
use serde_json::{Value, json};

use crate::cli::context::Context;
use crate::cli::output::{OutputFormat, print, warn};
use crate::error::{Result, refuse};
use crate::export::{self, Rows, cells, lists, story};
use crate::model::ids::RunId;
use crate::model::text::listing;
use crate::records::{HistoryFilter, Trace};

#[derive(Args)]
pub struct HistoryArgs {
    /// Only this product's runs
    #[arg(long)]
    product: Option<String>,
    /// Only runs that this operator has worked on
    #[arg(long, value_name = "NAME")]
    by: Option<String>,
    /// Only runs that put this lens into a set: SERIAL, POSITION:SERIAL, or an assembly's serial
    #[arg(long)]
    serial: Option<String>,
    /// Only runs saved on or after this day
    #[arg(long, value_name = "YYYY-MM-DD")]
    from: Option<jiff::civil::Date>,
    /// Only runs saved on or before this day
    #[arg(long, value_name = "YYYY-MM-DD")]
    to: Option<jiff::civil::Date>,
    /// Show at most this many
    #[arg(long, default_value_t = 100, value_name = "N")]
    limit: usize,
}

pub fn history(context: &Context, history: HistoryArgs) -> Result<()> {
    let filter = HistoryFilter {
        product: history.product,
        operator: history.by,
        serial: history.serial,
        from: history.from,
        to: history.to,
        limit: history.limit,
    };
    let runs = context.station()?.history(&filter)?;
    context.show(
        || lists::history(&runs),
        String::new,
        || json!({"runs": runs.iter().map(export::json::summary).collect::<Value>()}),
    )
}

#[derive(Args)]
pub struct TraceArgs {
    /// SERIAL, POSITION:SERIAL, or an assembly's serial
    serial: String,
    /// Look in this product only
    #[arg(long)]
    product: Option<String>,
}

pub fn trace(context: &Context, trace: &TraceArgs) -> Result<()> {
    let product = trace.product.as_deref();
    let traces = context.station()?.trace(&trace.serial, product)?;
    if context.format == OutputFormat::Table {
        let stories: Vec<_> = traces.iter().map(story_text).collect();
        return print(&stories.join("\n"));
    }
    context.show(
        || story_rows(&traces),
        String::new,
        || json!({"lenses": traces.iter().map(export::json::trace).collect::<Value>()}),
    )
}

fn story_text(trace: &Trace) -> String {
    let mut text = String::new();
    if let Some(assembly) = &trace.assembly {
        text += &format!("{assembly}\n");
    }
    text += &format!("{}\n", trace.lens.headline());
    for story::Chapter { heading, lines, .. } in story::of(trace) {
        if !lines.is_empty() {
            text += &format!("\n{heading}\n");
        }
        text.extend(lines.iter().map(|line| format!("  {line}\n")));
    }
    text
}

/// A row per sentence.
fn story_rows(traces: &[Trace]) -> Rows {
    let mut rows = Vec::new();
    for trace in traces {
        let lens = &trace.lens;
        let subject = cells![
            &lens.product,
            &lens.position,
            &lens.serial,
            lens.state.word()
        ];
        for story::Chapter { heading, lines, .. } in story::of(trace) {
            for line in lines {
                rows.push([subject.clone(), cells![heading, line]].concat());
            }
        }
    }
    Rows::new(
        ["Product", "Position", "Serial", "State", "Topic", "Entry"],
        rows,
    )
}

#[derive(Args)]
pub struct LogArgs {
    /// Only this run's events
    #[arg(long, value_name = "ID")]
    run: Option<RunId>,
    /// Show at most this many of the newest events
    #[arg(long, default_value_t = 100, value_name = "N")]
    limit: usize,
}

pub fn log(context: &Context, log: &LogArgs) -> Result<()> {
    let events = context.station()?.events(log.run, log.limit)?;
    context.show(
        || lists::events(&events),
        String::new,
        || json!({"events": events.iter().map(export::json::event).collect::<Value>()}),
    )
}

pub fn verify(context: &Context, head: Option<&str>) -> Result<()> {
    let found = context.watch(|control| context.station()?.verify(head, control))?;
    context.show(
        || Rows::new(["Fault"], found.faults.iter().map(|fault| cells![fault])),
        || format!("{}\nLog head: {}", found.describe(), found.head.hash),
        || {
            json!({
                "ok": found.faults.is_empty(),
                "events": found.events,
                "runs": found.runs,
                "log_head": found.head.hash,
                "faults": found.faults,
                "warnings": found.warnings,
            })
        },
    )?;
    warn(found.warnings.iter().map(String::as_str));
    if !found.faults.is_empty() {
        refuse!("the inventory does not verify: {}", listing(&found.faults));
    }
    Ok(())
}

pub fn repeat(context: &Context, run: RunId) -> Result<()> {
    let repeated = context.watch(|control| context.station()?.repeat(run, control))?;
    let fields = json!({
        "run": run,
        "identical": repeated.is_identical(),
        "same_sets": repeated.same_sets,
        "stored_value": repeated.stored.value,
        "value": repeated.again.value,
    });
    context.done_with(repeated.describe().trim_end(), fields)?;
    if !repeated.is_identical() {
        refuse!("run {run} did not come out the same");
    }
    Ok(())
}

#[derive(Args)]
pub struct ReportArgs {
    /// The run's number
    #[arg(value_name = "ID")]
    run: RunId,
    /// A name that ends in .html
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
}

pub fn report(context: &Context, ReportArgs { run, output }: &ReportArgs) -> Result<()> {
    let station = context.station()?;
    context.watch(|control| station.export_audit_report(*run, output, control))?;
    context.wrote(output)
}

#[derive(Args)]
pub struct SourceArgs {
    /// The start of its SHA-256, as trace shows it
    sha256: String,
    /// The file to write
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
}

pub fn source(context: &Context, SourceArgs { sha256, output }: &SourceArgs) -> Result<()> {
    context.station()?.export_source(sha256, output)?;
    context.wrote(output)
}
