//! From a grid of cells to lenses, whatever format the cells came from.
//!
//! 1. [`outline`] finds the header and the layout, unless the format states them. For a plain
//!    table, `formats/tables.rs` calls it. [`read`] does the other steps.
//! 2. [`columns::serials`] finds the column that names the lenses.
//! 3. [`rows`] tells lenses from limits, summaries and remarks.
//! 4. [`columns`] gives the other columns their roles.
//! 5. [`values`] reads the numbers.
//!
//! [`sorting`] does steps 2 to 4. A long table's columns get their roles in step 2 already.
//!
//! | Word | Meaning in this folder |
//! |---|---|
//! | wide, long | a table with a row per lens; one with a row per value |
//! | turned | a table with a column per lens, which step 1 transposes into a wide one |
//! | component | a column of measured values |
//! | characteristic | the name of what a long table's row has measured |
//! | label | the cell that names a row: a serial, or a word such as "Mean" |
//! | corner | the heading above the labels |
//! | clerical | of a heading that tells of no measurement, such as "Cavity" or "No." |
//!
//! Layouts, rows and columns are guessed by lists of [`rule`]s, in which the first that applies
//! decides. In a long table it is the other way round: each rule looks for its column. The header
//! is found by comparing rows. The user's choice goes before every guess.

pub mod arrangement;
pub mod columns;
pub mod document;
pub mod outline;
pub mod rows;
pub mod rule;
pub mod shape;
mod sorted;
mod sorting;
pub mod titles;
mod values;

pub use sorting::ANNULAR;

use super::reader::{ParsedFile, Reader};
use document::Document;
use sorting::Sorting;
use values::{long, wide};

/// Also draws the file's cells into the reader's view, and settles their account.
pub fn read(document: Document, reader: &mut Reader) -> Option<ParsedFile> {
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

    let parsed = sorting.sort(&mut ledger, reader).and_then(|table| {
        if table.arrangement.is_long() {
            long::read(&table, &mut ledger, reader)
        } else {
            wide::read(&table, &mut ledger, reader)
        }
    });
    reader.view.draw(&file, &ledger);
    sorting.show(&mut reader.view);

    let mut parsed = parsed?;
    sorting.add_titles(&mut parsed.reading, &mut reader.report)?;
    let values = parsed.lenses.len() * parsed.reading.measured.len();
    ledger.settle(&file, values, reader.account, &mut reader.report);
    Some(parsed)
}
