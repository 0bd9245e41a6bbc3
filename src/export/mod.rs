//! Results to files and text. Whatever a user typed stays text in every format.

pub mod allocations;
pub mod assemblies;
mod barcodes;
pub mod designs;
pub mod facts;
mod html;
pub mod json;
pub mod lists;
pub mod matrices;
pub mod meanings;
mod pdf;
mod picking;
mod printout;
mod report;
pub mod rms;
mod rows;
pub mod sets;
mod sheet;
mod workbook;

use std::collections::HashSet;
use std::path::Path;

pub use report::{Audit, audit_report};
pub(crate) use rows::cells;
pub use rows::{Cell, Rows};
pub use sets::Medium;
pub use sheet::scanner_test_sheet;

use crate::error::{Result, invalid};
use crate::model::{LensAt, RunState};
use crate::records::{Plan, Run};
use printout::Printout;

/// A pairing list: a plan, and the run that it is stored as, if any.
#[derive(Clone, Copy)]
pub struct List<'a> {
    pub plan: &'a Plan,
    pub run: Option<&'a Run>,
    /// Files that are paired without an inventory have none.
    pub product: Option<&'a str>,
}

impl<'a> From<&'a Plan> for List<'a> {
    fn from(plan: &'a Plan) -> Self {
        Self {
            plan,
            run: None,
            product: None,
        }
    }
}

impl<'a> From<&'a Run> for List<'a> {
    fn from(run: &'a Run) -> Self {
        Self {
            plan: &run.plan,
            run: Some(run),
            product: Some(&run.summary.product),
        }
    }
}

impl List<'_> {
    /// Each lens that is in no set, unless it is scrapped or withdrawn.
    pub fn leftovers(&self) -> Vec<LensAt> {
        let problem = &self.plan.problem;
        let sets = &self.plan.solution.sets;
        let mut left = problem.leftovers(sets);
        let Some(run) = self.run else { return left };
        // A repair may have brought in a newer measurement of a lens that the run had already.
        let repaired = sets
            .iter()
            .zip(&run.sets)
            .filter(|(_, listed)| listed.revision > 1);
        let lenses = repaired.flat_map(|(set, _)| LensAt::all_of(set));
        let listed: HashSet<_> = lenses.map(|lens| problem.name_at(lens)).collect();
        left.retain(|&lens| {
            let is_unusable = run.unusable.contains(&problem.lens_at(lens).measurement);
            !is_unusable && !listed.contains(&problem.name_at(lens))
        });
        left
    }

    /// The number under which the set at `index` is listed.
    pub fn number(&self, index: usize) -> usize {
        self.run.map_or(index + 1, |run| run.sets[index].number)
    }

    /// A list that is not stored is a draft too.
    fn state(&self) -> RunState {
        self.run.map_or(RunState::Draft, |run| run.summary.state)
    }

    fn may_be_built_from(&self) -> bool {
        matches!(self.state(), RunState::Released | RunState::Completed)
    }

    fn status(&self) -> &'static str {
        match self.state() {
            RunState::Draft => "DRAFT",
            RunState::Released => "RELEASED",
            RunState::Completed => "COMPLETED",
            RunState::Cancelled => "CANCELLED",
        }
    }

    /// When it was saved, or else now.
    fn date(&self) -> String {
        self.run
            .map_or_else(facts::now, |run| run.summary.created.local_time())
    }

    fn title(&self) -> String {
        match (self.run.map(|run| &run.summary), self.product) {
            (Some(run), _) => format!("{}: run {}, revision {}", run.product, run.id, run.revision),
            (None, Some(product)) => format!("{product}: pairing list"),
            (None, None) => "Pairing list".into(),
        }
    }
}

/// What of a list is written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sheet {
    Sets,
    /// Its lenses in the order in which they lie.
    PickList,
}

/// What the ending of a file's name asks for.
#[derive(Clone, Copy)]
enum Format {
    Csv,
    Workbook,
    Html,
    Pdf,
    Json,
}

impl Format {
    fn of(path: &Path) -> Result<Self> {
        let ending = path.extension().unwrap_or_default().to_string_lossy();
        Ok(match ending.to_lowercase().as_str() {
            "csv" => Self::Csv,
            "xlsx" => Self::Workbook,
            "html" | "htm" => Self::Html,
            "pdf" => Self::Pdf,
            "json" => Self::Json,
            _ => invalid!(
                "{}: the name must end in .csv, .xlsx, .html, .pdf or .json",
                path.display()
            ),
        })
    }
}

fn json_bytes(json: &serde_json::Value) -> Vec<u8> {
    format!("{json:#}\n").into_bytes()
}

/// The list in the format that the file's name asks for.
pub fn list_bytes(list: List, sheet: Sheet, path: &Path) -> Result<Vec<u8>> {
    let printout = || match sheet {
        Sheet::Sets => sheet::build_sheet(list),
        Sheet::PickList => sheet::pick_sheet(list),
    };
    Ok(match (Format::of(path)?, sheet) {
        (Format::Html, _) => html::printout(&printout()).into_bytes(),
        (Format::Pdf, _) => pdf::bytes(&printout())?,
        (Format::Workbook, Sheet::Sets) => workbook::of_list(list)?,
        (Format::Json, Sheet::Sets) => json_bytes(&json::list(list)),
        (Format::Csv, Sheet::Sets) => sets::table(list, Medium::CsvFile)
            .spreadsheet_csv()
            .into_bytes(),
        (_, Sheet::PickList) => table_bytes(
            "Pick list",
            &picking::to_file(list),
            &picking::json(list),
            path,
        )?,
    })
}

/// A table in the format that the file's name asks for.
pub fn table_bytes(
    title: &str,
    rows: &Rows,
    json: &serde_json::Value,
    path: &Path,
) -> Result<Vec<u8>> {
    let printout = || Printout::of_table(title, rows.clone());
    Ok(match Format::of(path)? {
        Format::Csv => rows.spreadsheet_csv().into_bytes(),
        Format::Json => json_bytes(json),
        Format::Workbook => workbook::of_table(title, rows)?,
        Format::Html => html::printout(&printout()).into_bytes(),
        Format::Pdf => pdf::bytes(&printout())?,
    })
}

/// Lets a caller refuse a file's name before doing long work for it.
pub fn check_name(path: &Path) -> Result<()> {
    Format::of(path).map(drop)
}

#[cfg(test)]
mod tests;
