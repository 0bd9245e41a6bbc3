//! Bytes to measurements, and the other files that users bring. Start at [`read()`].
//!
//! | Folder | Job |
//! |---|---|
//! | [`mapping`] | what the user says about files, in place of a guess |
//! | [`cells`] | bytes to a grid of texts, and what one cell says |
//! | [`reader`] | one file's state: the fate of each cell, and the preview |
//! | [`formats`] | recognises a file, and lays it out as a table |
//! | [`table`] | a table to lenses, by lists of rules |
//! | [`heights`], [`maps`] | interferometers' files to heights, and those to Zernike terms |
//! | [`batch`] | joins the files, and checks them together |
//! | [`strict`] | product files, limits, orders and cost matrices |
//! | [`design`] | lens designs and glass catalogues |
//!
//! Every problem goes to the [`findings`] and every number to the reader's account, so nothing is
//! guessed or dropped in silence. A step that returns `None` has reported why, or was stopped.

mod batch;
mod cells;
pub mod design;
mod findings;
pub mod folder;
mod formats;
mod heights;
mod mapping;
pub mod maps;
mod patterns;
mod read;
mod reader;
mod source;
pub mod strict;
mod table;

pub use batch::ParsedBatch;
pub use batch::fitted::{MapView, Maps};
pub use batch::outliers::scale_warning;
pub use findings::{FileLine, Finding, Findings, NO_LINE, Severity};
pub use mapping::maps::{ByFace, MapOptions};
pub use mapping::{Decimal, Layout, Mapping, Role, RowRole, Separator, SerialFrom};
pub use patterns::pattern_matches;
pub use read::read;
pub use reader::account::{LeftOut, Portion};
pub use reader::view::{ColumnView, View};
pub use source::{Source, has_extension, name_of, sha256};

#[cfg_attr(not(feature = "window"), expect(unused_imports))]
pub use {
    mapping::maps::USUAL_TERMS,
    reader::ledger::Fate,
    reader::view::{RowView, ShownCell, ShownLine},
};

#[cfg(test)]
mod tests;
