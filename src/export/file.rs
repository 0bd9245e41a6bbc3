//! Choosing a file's format by its name.

use std::path::Path;

use super::list::List;
use super::paper::printout::Printout;
use super::paper::{html, pdf};
use super::rows::Rows;
use super::sets::{self, Medium};
use super::{json, picking, sheet, workbook};
use crate::error::{Result, invalid};

/// What of a list is written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sheet {
    Sets,
    /// Its lenses in the order in which they lie.
    PickList,
}

/// What the ending of a file's name asks for.
#[derive(Clone, Copy)]
enum FileKind {
    Csv,
    Workbook,
    Html,
    Pdf,
    Json,
}

impl FileKind {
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

/// The list in the format that the file's name asks for.
pub fn list_bytes(list: List, sheet: Sheet, path: &Path) -> Result<Vec<u8>> {
    let printout = || match sheet {
        Sheet::Sets => sheet::build_sheet(list),
        Sheet::PickList => sheet::pick_sheet(list),
    };
    Ok(match (FileKind::of(path)?, sheet) {
        (FileKind::Html, _) => html::printout(&printout()).into_bytes(),
        (FileKind::Pdf, _) => pdf::bytes(&printout())?,
        (FileKind::Workbook, Sheet::Sets) => workbook::of_list(list)?,
        (FileKind::Json, Sheet::Sets) => json_bytes(&json::list(list)),
        (FileKind::Csv, Sheet::Sets) => sets::table(list, Medium::CsvFile)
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
    Ok(match FileKind::of(path)? {
        FileKind::Csv => rows.spreadsheet_csv().into_bytes(),
        FileKind::Json => json_bytes(json),
        FileKind::Workbook => workbook::of_table(title, rows)?,
        FileKind::Html => html::printout(&printout()).into_bytes(),
        FileKind::Pdf => pdf::bytes(&printout())?,
    })
}

/// Lets a caller refuse a file's name before doing long work for it.
pub fn check_name(path: &Path) -> Result<()> {
    FileKind::of(path).map(drop)
}

fn json_bytes(json: &serde_json::Value) -> Vec<u8> {
    format!("{json:#}\n").into_bytes()
}
