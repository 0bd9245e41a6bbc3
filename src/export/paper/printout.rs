//! What goes onto paper, whether through HTML or PDF.

use crate::export::rows::Rows;
use crate::model::ids::SetNumber;

/// A document, not yet laid out.
pub struct Printout {
    pub title: String,
    /// Stands on every page of a list that must not be built from.
    pub mark: Option<&'static str>,
    pub blocks: Vec<Block>,
}

/// A part of a printout that takes the page's whole width.
pub enum Block {
    Warning(&'static str),
    /// Labels and their texts.
    Facts(Vec<(&'static str, String)>),
    /// Barcodes side by side: their texts and captions.
    Codes(Vec<(String, &'static str)>),
    Set(PrintedSet),
    Table(Rows),
    /// Lines to sign on, with these labels.
    SignOff(&'static [&'static str]),
}

/// A set on the build sheet.
pub struct PrintedSet {
    pub number: SetNumber,
    pub remarks: String,
    pub values: String,
    /// Empty if it is in spec.
    pub reason: String,
    pub lenses: Vec<PrintedLens>,
}

/// A line of a printed set.
pub struct PrintedLens {
    pub position: String,
    pub serial: String,
    pub batch: String,
    /// The text of its barcode.
    pub code: String,
    pub tray: String,
    pub angle: Option<String>,
}

impl PrintedSet {
    pub fn verdict(&self) -> Option<String> {
        (!self.reason.is_empty()).then(|| format!("OUT OF SPEC: {}.", self.reason))
    }
}

impl Printout {
    pub fn of_table(title: &str, rows: Rows) -> Self {
        Self {
            title: title.into(),
            mark: None,
            blocks: vec![Block::Table(rows)],
        }
    }
}
