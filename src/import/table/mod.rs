//! From a grid of cells to lenses, whatever format the cells came from.
//!
//! 1. [`outline`] finds the [`header`] and the [`layout`], unless the format states them.
//! 2. [`serials`] finds the column that names the lenses.
//! 3. [`rows`] tells lenses from limits, summaries and remarks.
//! 4. [`wide_columns`] or [`long_columns`] gives the other columns their roles.
//! 5. [`wide`] or [`long`] reads the values.
//!
//! Each guess is a table of [`rule`]s, and the user's word goes before all of them.

pub mod columns;
mod contents;
pub mod header;

pub mod layout;
mod limits;
mod long;
pub mod long_columns;
pub mod outline;
mod quantity;
pub mod rows;
pub mod rule;
pub mod serials;
pub mod shape;
mod sorted;
mod sorting;
mod stated_limits;
pub mod titles;
mod wide;
pub mod wide_columns;

use super::reader::{Part, Reader};
use outline::Document;
pub use sorting::ANNULAR;
use sorting::Sorting;

/// Also draws the file's cells into the reader's view, and settles their account.
pub fn read(document: Document, reader: &mut Reader) -> Option<Part> {
    let Document {
        grid: file,
        mut ledger,
        outline,
    } = document;
    let Some(mut outline) = outline else {
        reader.view.draw(&file, &ledger);
        return None;
    };
    let rearranged = outline.rearranged.take();
    let grid = rearranged.as_ref().unwrap_or(&file);
    let mut sorting = Sorting::new(grid, outline);

    let part = sorting.sort(&mut ledger, reader).and_then(|table| {
        if table.is_long {
            long::read(&table, &mut ledger, reader)
        } else {
            wide::read(&table, &mut ledger, reader)
        }
    });
    reader.view.draw(&file, &ledger);
    sorting.show(&mut reader.view);

    let mut part = part?;
    sorting.add_titles(&mut part.reading, &mut reader.report)?;
    let values = part.lenses.len() * part.reading.measured.len();
    ledger.settle(&file, values, reader.account, &mut reader.report);
    Some(part)
}
