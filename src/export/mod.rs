//! Results to files and text. Whatever a user typed stays text in every format.

pub mod allocations;
pub mod assemblies;
mod barcodes;
mod html;
pub mod json;
pub mod lists;
pub mod matrices;
pub mod meanings;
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
use crate::records::{Plan, Run};

/// A pairing list: a plan, and the run that it is stored as, if any.
#[derive(Clone, Copy)]
pub struct List<'a> {
    pub plan: &'a Plan,
    pub run: Option<&'a Run>,
}

impl<'a> From<&'a Plan> for List<'a> {
    fn from(plan: &'a Plan) -> Self {
        Self { plan, run: None }
    }
}

impl<'a> From<&'a Run> for List<'a> {
    fn from(run: &'a Run) -> Self {
        Self {
            plan: &run.plan,
            run: Some(run),
        }
    }
}

impl List<'_> {
    /// The position and index of each lens that is in no set, unless it is scrapped or withdrawn.
    pub fn leftovers(&self) -> Vec<(usize, usize)> {
        let problem = &self.plan.problem;
        let sets = &self.plan.solution.sets;
        let mut left = problem.leftovers(sets);
        let Some(run) = self.run else { return left };
        // A repair may have brought in a newer measurement of a lens that the run had already.
        let repaired = sets
            .iter()
            .zip(&run.sets)
            .filter(|(_, listed)| listed.revision > 1);
        let picks = repaired.flat_map(|(set, _)| set.iter().enumerate());
        let listed: HashSet<_> = picks
            .map(|(position, pick)| problem.name(position, pick.lens))
            .collect();
        left.retain(|&(position, lens)| {
            !run.unusable
                .contains(&problem.lens(position, lens).measurement)
                && !listed.contains(&problem.name(position, lens))
        });
        left
    }

    /// The number under which the set at `index` is listed.
    pub fn number(&self, index: usize) -> usize {
        self.run.map_or(index + 1, |run| run.sets[index].number)
    }
}

fn extension(path: &Path) -> String {
    path.extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}

/// The list in the format that the file's name asks for.
pub fn list_bytes(list: List, path: &Path) -> Result<Vec<u8>> {
    match extension(path).as_str() {
        "html" | "htm" => Ok(sheet::printable(list).into_bytes()),
        "xlsx" => workbook::bytes(&[
            ("Sets", &sets::table(list, Medium::File)),
            ("Leftovers", &lists::leftovers(list)),
            ("Run", &lists::facts_table(list)),
        ]),
        _ => table_bytes(
            "Sets",
            &sets::table(list, Medium::File),
            &json::list(list),
            path,
        ),
    }
}

/// A table in the format that the file's name asks for.
pub fn table_bytes(
    title: &str,
    rows: &Rows,
    json: &serde_json::Value,
    path: &Path,
) -> Result<Vec<u8>> {
    match extension(path).as_str() {
        "csv" => Ok(rows.spreadsheet_csv().into_bytes()),
        "json" => Ok(format!("{json:#}\n").into_bytes()),
        "xlsx" => workbook::bytes(&[(title, rows)]),
        "html" | "htm" => Ok(html::page(
            title,
            &format!("<h1>{}</h1>{}", html::escape(title), html::table(rows)),
        )
        .into_bytes()),
        _ => check_name(path).map(|()| Vec::new()),
    }
}

/// Lets a caller refuse a file's name before doing long work for it.
pub fn check_name(path: &Path) -> Result<()> {
    if !["csv", "xlsx", "html", "htm", "json"].contains(&extension(path).as_str()) {
        invalid!(
            "{}: the name must end in .csv, .xlsx, .html or .json",
            path.display()
        );
    }
    Ok(())
}

#[cfg(test)]
mod tests;
