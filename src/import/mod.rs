//! Bytes to measurements, and the other files that users bring.
//!
//! [`formats`] recognises a file and lays its [`cells`] out as a table, [`table`] makes lenses of that,
//! and [`merge`] joins the files into a batch. Every problem goes to the [`findings`] and every number
//! to the [`account`], so nothing is guessed or dropped in silence. [`maps`] are no tables, and are fitted.

mod account;
mod batch;
mod cells;
mod codes;
pub mod costs;
pub mod design;
mod findings;
pub mod folder;
mod formats;
mod mapping;
pub mod maps;
mod merge;
pub mod orders;
mod outliers;
pub mod product_file;
mod reader;
mod sheet;
mod source;
mod table;
mod view;

use std::collections::HashSet;

pub use account::{Fate, LeftOut, Portion};
pub use batch::Table;
pub use findings::{Finding, Findings, NO_LINE, Severity};
pub use mapping::{Decimal, Layout, Mapping, Role, RowRole, Separator, SerialFrom};
pub use outliers::scale_warning;
pub use source::{Source, has_extension, name_of, sha256};
pub use view::{ColumnView, RowView, ShownCell, ShownLine, View};

use crate::control::Control;
use crate::error::Result;
use crate::remedy::{Cause, Remedy};
use findings::Report;
use reader::{Part, Reader};

/// Reads files as one batch. Fails only when stopped; faults in the files are in [`Table::findings`].
pub fn read(sources: &[Source], mapping: &Mapping, control: &Control) -> Result<Table> {
    let has_maps = sources.iter().any(Source::is_map);
    let mut table = if !has_maps {
        read_tables(sources, mapping, control)?
    } else if sources.iter().all(Source::is_map) {
        maps::read(sources, mapping, control)?
    } else {
        let rows = read_tables(sources, mapping, control)?;
        maps::join(rows, maps::read(sources, mapping, control)?, sources)
    };
    outliers::flag(&mut table, sources);
    Ok(table)
}

fn read_tables(sources: &[Source], mapping: &Mapping, control: &Control) -> Result<Table> {
    control.begin("Reading");
    let descriptions = formats::qdas::descriptions(sources);
    let describing: HashSet<_> = descriptions.iter().flatten().collect();
    let mut merger = merge::Merger::default();
    let mut is_view_settled = false;
    for (file, source) in sources
        .iter()
        .enumerate()
        .filter(|(file, source)| !describing.contains(file) && !source.is_map())
    {
        control.checkpoint(file, sources.len())?;
        let Table {
            findings, account, ..
        } = &mut merger.table;
        let mut reader = Reader {
            source,
            mapping,
            report: Report::new(
                &source.name,
                findings,
                (sources.len() == 1).then_some(control),
            ),
            account,
            view: View::of(source),
        };
        let part = read_file(descriptions[file].map(|place| &sources[place]), &mut reader);
        let view = reader.view;
        control.checkpoint(file + 1, sources.len())?;
        if let Some(part) = part {
            merger.add(file, sources, part);
        }

        let has_problem = merger.table.findings.blocks(false);
        if merger.table.view.file.is_empty() || has_problem && !is_view_settled {
            merger.table.view = view;
        }
        is_view_settled = has_problem;
    }
    let mut table = merger.finish(sources);
    if !mapping.keep_codes {
        codes::drop_lenses_with_codes(&mut table, sources);
    }
    Ok(table)
}

fn read_file(description: Option<&Source>, reader: &mut Reader) -> Option<Part> {
    let document = formats::open(description, reader)?;
    let mut part = table::read(document, reader)?;
    reader
        .mapping
        .declare(&mut part.reading, &mut reader.report);
    doubt_the_encoding(&part, reader);
    Some(part)
}

/// A code page is only ever a guess, and a garbled serial matches no label.
fn doubt_the_encoding(part: &Part, reader: &mut Reader) {
    let guessed = reader
        .view
        .encoding
        .filter(|_| reader.mapping.encoding.is_none());
    let Some(encoding) = guessed.filter(|name| !name.starts_with("UTF")) else {
        return;
    };
    let mut lenses = part.lenses.iter().zip(&part.lines);
    if let Some((lens, line)) = lenses.find(|(lens, _)| !lens.serial.is_ascii()) {
        let serial = findings::excerpt(&lens.serial);
        let text = format!(
            "the file does not state its encoding, and as {encoding} this serial reads {serial}, which may be wrong"
        );
        reader
            .report
            .warn(Some(*line), Cause::new(text, Remedy::NameEncoding));
    }
}

#[cfg(test)]
mod tests;
