//! The commands that copy the inventory, and put a copy back.

use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::json;

use crate::cli::context::Context;
use crate::cli::flags::ReasonFlag;
use crate::cli::output::warn;
use crate::error::Result;
use crate::records::Replaced;
use crate::workflow::Restoration;

pub fn backup(context: &Context, file: &Path) -> Result<()> {
    context.watch(|control| context.station()?.backup(file, control))?;
    context.wrote(file)
}

#[derive(Args)]
pub struct RestoreArgs {
    /// The backup
    file: PathBuf,
    /// Only say what would be lost
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    reason: ReasonFlag,
}

pub fn restore(context: &Context, restore: &RestoreArgs) -> Result<()> {
    let station = context.unchecked_station()?;
    let backup = &restore.file;
    if restore.dry_run {
        let restoration = context.watch(|control| station.consider_restoring(backup, control))?;
        let message = format!("Nothing was changed. {}", restoration.describe());
        return report_restoration(context, &restoration, &message);
    }
    let reason = restore.reason.text();
    let restoration = context.watch(|control| station.restore(backup, None, &reason, control))?;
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
