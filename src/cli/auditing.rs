//! The auditor's commands.

use std::path::Path;

use serde_json::{Value, json};

use super::Context;
use super::arguments::History;
use super::importing::warn;
use super::output::{Format, print};
use crate::error::{Result, refuse};
use crate::export::{self, Rows, cells, lists};
use crate::records::{HistoryFilter, Replaced, RunId, Trace};
use crate::workflow::Restoration;

pub fn show(context: &Context, ids: &[RunId]) -> Result<()> {
    let station = context.station()?;
    if let [id] = ids {
        return super::solving::show_list(context, (&station.run(*id)?).into());
    }
    let runs = ids
        .iter()
        .map(|id| station.run_summary(*id))
        .collect::<Result<Vec<_>>>()?;
    context.show(
        || lists::side_by_side(&runs),
        String::new,
        || json!({"runs": runs.iter().map(export::json::summary).collect::<Value>()}),
    )
}

pub fn history(context: &Context, history: History) -> Result<()> {
    let History {
        product,
        by,
        serial,
        from,
        to,
        limit,
    } = history;
    let runs = context.station()?.history(&HistoryFilter {
        product,
        operator: by,
        serial,
        from,
        to,
        limit,
    })?;
    context.show(
        || lists::history(&runs),
        String::new,
        || json!({"runs": runs.iter().map(export::json::summary).collect::<Value>()}),
    )
}

pub fn trace(context: &Context, serial: &str, product: Option<&str>) -> Result<()> {
    let traces = context.station()?.trace(serial, product)?;
    if context.format == Format::Table {
        let section = |(heading, lines): (&str, Vec<String>)| {
            lines.iter().fold(
                if lines.is_empty() {
                    String::new()
                } else {
                    format!("\n{heading}\n")
                },
                |text, line| format!("{text}  {line}\n"),
            )
        };
        let told = |trace: &Trace| {
            format!(
                "{}{}\n{}",
                trace
                    .assembly
                    .as_ref()
                    .map(|assembly| format!("{assembly}\n"))
                    .unwrap_or_default(),
                trace.lens.headline(),
                lists::story(trace)
                    .into_iter()
                    .map(section)
                    .collect::<String>()
            )
        };
        return print(&traces.iter().map(told).collect::<Vec<_>>().join("\n"));
    }
    let lines = |trace: &Trace| {
        let Trace { lens, .. } = trace;
        let story = lists::story(trace)
            .into_iter()
            .flat_map(|(heading, lines)| lines.into_iter().map(move |line| (heading, line)));
        story
            .map(|(heading, line)| {
                cells![
                    &lens.product,
                    &lens.position,
                    &lens.serial,
                    lens.state.word(),
                    heading,
                    line
                ]
            })
            .collect::<Vec<_>>()
    };
    context.show(
        || {
            Rows::new(
                ["Product", "Position", "Serial", "State", "Topic", "Entry"],
                traces.iter().flat_map(lines),
            )
        },
        String::new,
        || json!({"lenses": traces.iter().map(export::json::trace).collect::<Value>()}),
    )
}

pub fn log(context: &Context, run: Option<RunId>, limit: usize) -> Result<()> {
    let events = context.station()?.events(run, limit)?;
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
        || json!({"ok": found.faults.is_empty(), "events": found.events, "runs": found.runs, "log_head": found.head.hash, "faults": found.faults, "warnings": found.warnings}),
    )?;
    warn(found.warnings.iter().map(String::as_str));
    if !found.faults.is_empty() {
        refuse!(
            "the inventory does not verify: {}",
            crate::model::text::listing(&found.faults)
        );
    }
    Ok(())
}

pub fn repeat(context: &Context, run: RunId) -> Result<()> {
    let repeated = context.watch(|control| context.station()?.repeat(run, control))?;
    let fields = json!({"run": run, "identical": repeated.is_identical(), "same_sets": repeated.same_sets, "stored_value": repeated.stored.value, "value": repeated.again.value});
    context.done_with(repeated.describe().trim_end(), fields)?;
    if !repeated.is_identical() {
        refuse!("run {run} did not come out the same");
    }
    Ok(())
}

pub fn consider_restoring(context: &Context, backup: &Path) -> Result<()> {
    let station = context.new_station()?;
    let restoration = context.watch(|control| station.consider_restoring(backup, control))?;
    let message = format!("Nothing was changed. {}", restoration.describe());
    report_restoration(context, &restoration, &message)
}

pub fn restore(context: &Context, backup: &Path, reason: &str) -> Result<()> {
    let station = context.new_station()?;
    let restoration = context.watch(|control| station.restore(backup, None, reason, control))?;
    report_restoration(context, &restoration, &restoration.report())
}

fn report_restoration(context: &Context, restoration: &Restoration, message: &str) -> Result<()> {
    let warnings = restoration.warnings();
    warn(warnings.iter().map(String::as_str));
    let (events, built_sets) = match &restoration.replaced {
        Replaced::Nothing => (Some(0), Some(0)),
        Replaced::Unreadable => (None, None),
        Replaced::Inventory(loss) => (Some(loss.events), Some(loss.built_sets)),
    };
    let fields = json!({
        "lost_events": events,
        "lost_built_sets": built_sets,
        "kept": restoration.kept.as_ref().map(|path| path.to_string_lossy()),
        "warnings": warnings,
    });
    context.done_with(message, fields)
}
