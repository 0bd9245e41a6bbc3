//! Bytes to measurements, and the other files that users bring.
//!
//! A reader returns what it understood together with every problem it found. It never guesses in silence.

mod columns;
pub mod costs;
mod decode;
mod grid;
mod header;
mod long;
mod mapping;
mod merge;
mod number;
pub mod orders;
mod outliers;
mod problems;
pub mod product_file;
mod qdas;
mod roles;
mod separate;
mod sheet;
mod source;
mod tabular;
mod wide;
mod words;
mod workbook;
mod zemax;

pub use mapping::{Decimal, Layout, Mapping, Role, Separator, SerialFrom};
pub use outliers::scale_warning;
pub use problems::{Finding, Findings, Severity};
pub use source::{Source, name_of};

use std::collections::BTreeMap;

use crate::control::Control;
use crate::error::Result;
use crate::model::{Lens, Reading};
use crate::remedy::{Cause, Remedy};
use problems::Report;

const SUPPORTED: &str = "Supported are CSV and text tables, xlsx workbooks, ZEISS Calypso tables, Q-DAS .dfq files and Zemax Zernike listings";

/// The most lenses x components in one import.
const MOST_VALUES: usize = 50_000_000;

/// What some files hold, as one batch.
#[derive(Clone, Debug, Default)]
pub struct Table {
    /// The first file's, with the nominals that any file states.
    pub reading: Reading,
    /// With their values as measured, in the order of `reading`.
    pub lenses: Vec<Lens>,
    /// The files' different ways of giving the same quantities. Usually there is one.
    pub variants: Vec<Variant>,
    /// For each file that could be read, the place of its variant.
    pub variant_of: BTreeMap<usize, usize>,
    /// For each lens: which of the files it is from, and the line there.
    pub origins: Vec<(usize, usize)>,
    pub findings: Findings,
    /// How the first file, or the first with a problem, was read.
    pub view: View,
}

/// What the values of some of a batch's files mean.
#[derive(Clone, Debug)]
pub struct Variant {
    pub reading: Reading,
    /// What takes each value into the first file's unit.
    factors: Vec<f64>,
}

/// The guesses made about one file, and its first rows as they stand.
#[derive(Clone, Debug, Default)]
pub struct View {
    pub file: String,
    pub format: &'static str,
    pub encoding: Option<&'static str>,
    pub separator: Option<Separator>,
    pub decimal: Option<Decimal>,
    pub sheets: Vec<String>,
    pub sheet: Option<String>,
    /// The header's line; 0 if there is none.
    pub header_row: Option<usize>,
    pub layout: Option<Layout>,
    pub columns: Vec<ColumnView>,
    pub raw: Vec<(usize, Vec<String>)>,
}

#[derive(Clone, Debug)]
pub struct ColumnView {
    pub name: String,
    /// How a [`Mapping`] refers to the column.
    pub reference: String,
    pub role: Role,
    pub unit: Option<String>,
}

/// What one file holds.
#[derive(Default)]
struct Part {
    reading: Reading,
    lenses: Vec<Lens>,
    lines: Vec<usize>,
}

/// Reads files as one batch. Fails only when stopped; faults in the files are in [`Table::findings`].
pub fn read(sources: &[Source], mapping: &Mapping, control: &Control) -> Result<Table> {
    control.begin("Reading");
    let mut merger = merge::Merger::default();
    let mut clean_so_far = true;
    for (index, source) in sources.iter().enumerate() {
        control.checkpoint(index, sources.len())?;
        let mut view = View {
            file: source.name.clone(),
            ..View::default()
        };
        let mut report = Report::new(
            &source.name,
            &mut merger.table.findings,
            (sources.len() == 1).then_some(control),
        );
        let part = read_one(source, mapping, &mut view, &mut report);
        control.checkpoint(index + 1, sources.len())?;
        if let Some(mut part) = part {
            mapping.declare(&mut part.reading, &mut report);
            merger.add(index, sources, part);
        }
        let clean = !merger.table.findings.blocks(false);
        if index == 0 || clean_so_far && !clean {
            merger.table.view = view;
        }
        clean_so_far = clean;
    }
    let mut table = merger.finish(sources);
    outliers::flag(&mut table, sources);
    Ok(table)
}

fn read_one(
    source: &Source,
    mapping: &Mapping,
    view: &mut View,
    report: &mut Report,
) -> Option<Part> {
    if workbook::is_archive(&source.bytes) {
        view.format = "Excel workbook";
        let grid = workbook::read(&source.bytes, mapping, view, report)?;
        return tabular::read(&grid, source, mapping, view, report);
    }
    let (text, encoding) = decode::text(&source.bytes, mapping.encoding.as_deref())
        .map_err(|cause| report.stop(None, cause))
        .ok()?;
    view.encoding = Some(encoding);
    let mut as_lines = |format| {
        let shown = |line: &str| {
            line.chars()
                .take(200)
                .map(|c| if c.is_control() { ' ' } else { c })
                .collect()
        };
        (view.format, view.raw) = (
            format,
            (1..)
                .zip(
                    text.lines()
                        .take(grid::SHOWN_ROWS)
                        .map(|line| vec![shown(line)]),
                )
                .collect(),
        );
    };
    let part = if qdas::recognises(&text) {
        as_lines("Q-DAS");
        qdas::read(&text, source, report)
    } else if zemax::recognises(&text) {
        as_lines("Zemax listing");
        zemax::read(&text, source, report)
    } else {
        view.format = "Text table";
        let grid = separate::grid(&text, mapping.separator, report)?;
        view.separator = grid.separator;
        tabular::read(&grid, source, mapping, view, report)
    }?;
    if let Some(at) = part
        .lenses
        .iter()
        .position(|lens| !lens.serial.is_ascii())
        .filter(|_| mapping.encoding.is_none() && !encoding.starts_with("UTF"))
    {
        let cause = format!(
            "the file does not state its encoding; as {encoding} this serial reads {}",
            part.lenses[at].serial
        );
        report.warn(
            Some(part.lines[at]),
            Cause::new(cause, Remedy::NameEncoding),
        );
    }
    Some(part)
}

#[cfg(test)]
mod tests;
