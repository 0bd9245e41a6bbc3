//! What every command is given: the inventory to use, and the way to answer.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::{Value, json};

use super::output::{OutputFormat, print};
use super::progress;
use crate::control::Control;
use crate::error::Result;
use crate::export::{self, Rows, cells};
use crate::workflow::{Station, spare_inputs};

/// The general flags, and the control that Ctrl-C stops.
pub struct Context {
    pub db: Option<PathBuf>,
    pub operator: Option<String>,
    pub station: Option<String>,
    pub format: OutputFormat,
    pub control: Arc<Control>,
    /// All commands and flags, for those commands that describe them.
    pub grammar: fn() -> clap::Command,
}

impl Context {
    /// The station for a command that needs an inventory to exist.
    pub fn station(&self) -> Result<Station> {
        let station = self.unchecked_station()?;
        station.require_inventory()?;
        Ok(station)
    }

    /// The station for a command that may create the inventory, or does not read it.
    pub fn unchecked_station(&self) -> Result<Station> {
        let station = Station::new(self.db.clone(), self.operator.clone())?;
        Ok(station.named(self.station.as_deref()))
    }

    /// Refuses a name for a result before any work is done for it.
    pub fn check_output(&self, output: Option<&Path>, inputs: &[PathBuf]) -> Result<()> {
        let Some(output) = output else { return Ok(()) };
        spare_inputs(output, inputs)?;
        self.spare_inventories(output)?;
        export::check_name(output)
    }

    /// Refuses to write over an inventory.
    pub fn spare_inventories(&self, output: &Path) -> Result<()> {
        match self.unchecked_station() {
            Ok(station) => station.spare_inventories(output),
            // Without a home folder there is no default inventory to spare.
            Err(_) => Ok(()),
        }
    }

    /// Runs long work. A terminal gets a progress bar, and Ctrl-C acts as Stop.
    pub fn watch<T>(&self, work: impl FnOnce(&Control) -> Result<T>) -> Result<T> {
        progress::stop_on_ctrl_c(Arc::clone(&self.control));
        progress::with_bar(&self.control, || work(&self.control))
    }

    /// Prints the table or the JSON. `remarks` follow the table for people.
    pub fn show(
        &self,
        rows: impl FnOnce() -> Rows,
        remarks: impl FnOnce() -> String,
        json: impl FnOnce() -> Value,
    ) -> Result<()> {
        print(&match self.format {
            OutputFormat::Json => format!("{}\n", json()),
            OutputFormat::Csv => rows().csv(),
            OutputFormat::Table => for_people(&rows(), &remarks()),
        })
    }

    /// Like `show`, and writes the table to `output` if that is given.
    pub fn show_and_write(
        &self,
        title: &str,
        rows: Rows,
        remarks: String,
        json: Value,
        output: Option<&Path>,
    ) -> Result<()> {
        self.show(|| rows.clone(), || remarks, || json.clone())?;
        let Some(path) = output else { return Ok(()) };
        crate::files::replace(path, &export::table_bytes(title, &rows, &json, path)?)
    }

    /// Reports an action that has been carried out.
    pub fn done(&self, message: &str) -> Result<()> {
        self.done_with(message, json!({}))
    }

    /// Like `done`, with further JSON fields.
    pub fn done_with(&self, message: &str, mut fields: Value) -> Result<()> {
        if self.format == OutputFormat::Table {
            return print(&format!("{message}\n"));
        }
        fields["message"] = message.into();
        let rows = || Rows::new(["Message"], [cells![message]]);
        self.show(rows, String::new, || fields)
    }

    /// Reports a file that has been written.
    pub fn wrote(&self, path: &Path) -> Result<()> {
        let message = format!("Wrote {}.", path.display());
        self.done_with(&message, json!({"file": path.to_string_lossy()}))
    }
}

fn for_people(rows: &Rows, remarks: &str) -> String {
    let mut parts = Vec::new();
    if !rows.rows.is_empty() {
        parts.push(rows.aligned());
    }
    if !remarks.is_empty() {
        parts.push(format!("{}\n", remarks.trim_end()));
    }
    if parts.is_empty() {
        return "None.\n".into();
    }
    parts.join("\n")
}
