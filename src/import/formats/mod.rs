//! Recognises a file's format, and has that format's module make a table of it.
//!
//! Only what is shown to be a table is read as one. A format that is known but not read is refused
//! by its name in [`foreign`].

pub mod foreign;
mod named_values;
pub mod qdas;
pub mod tables;
mod terms;
pub mod workbook;
mod zemax;

use super::cells::decode::{self, Undecoded};
use super::cells::grid::Grid;
use super::cells::separate;
use super::reader::Reader;
use super::source::Source;
use super::table::document::Document;

/// `description` is the .dfd file that belongs to a Q-DAS file of values.
pub fn open(description: Option<&Source>, reader: &mut Reader) -> Option<Document> {
    let bytes = &reader.source.bytes;
    if let Some(kind) = workbook::Kind::of(bytes) {
        reader.view.format = kind.name();
        let grid = workbook::read(kind, reader)?;
        return named_values::in_sheet(&grid, reader).or_else(|| Some(tables::open(grid, reader)));
    }
    let text = text(reader)?;
    if description.is_some() || qdas::recognises(&text, reader.source) {
        return qdas::open(&text, description, reader);
    }
    if zemax::recognises(&text) {
        return Some(zemax::open(&text, reader));
    }
    if let Some(what) = foreign::by_text(&text).or(foreign::by_name(reader.source)) {
        return refuse(what, reader);
    }
    if let Some(document) = named_values::in_text(&text, reader) {
        return Some(document);
    }
    reader.view.format = "Text table";
    let grid = separate::grid(&text, reader.mapping.separator, &mut reader.report)?;
    reader.view.separator = grid.separator;
    Some(tables::open(grid, reader))
}

/// The cells of a workbook or a text table, whatever they hold.
pub fn plain_grid(reader: &mut Reader) -> Option<Grid> {
    if let Some(kind) = workbook::Kind::of(&reader.source.bytes) {
        return workbook::read(kind, reader);
    }
    let text = text(reader)?;
    match foreign::by_text(&text).filter(|what| *what != foreign::PRODUCT_FILE) {
        Some(what) => reader
            .report
            .fail(None, format!("this is {what}, not a table")),
        None => separate::grid(&text, None, &mut reader.report),
    }
}

fn text(reader: &mut Reader) -> Option<String> {
    let bytes = &reader.source.bytes;
    if let Some(what) = foreign::by_bytes(bytes).or(reader.source.is_map().then_some(foreign::MAP))
    {
        return refuse(what, reader);
    }
    match decode::text(bytes, reader.mapping.encoding.as_deref()) {
        Ok((text, encoding)) => {
            reader.view.encoding = Some(encoding);
            Some(text)
        }
        Err(Undecoded::NotText) => refuse("not a text file", reader),
        Err(cause) => reader.report.fail(None, cause),
    }
}

fn refuse<T>(what: &'static str, reader: &mut Reader) -> Option<T> {
    reader.view.foreign = Some(what);
    let cause = format!("this is {what}. {}", foreign::SUPPORTED);
    reader.report.fail(None, cause)
}
