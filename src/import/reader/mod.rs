//! What every step of reading one file is given, and what it ends in.

pub mod account;
pub mod ledger;
#[cfg_attr(not(feature = "window"), expect(dead_code))]
pub mod view;

use super::findings::FileFindings;
use super::mapping::Mapping;
use super::source::Source;
use crate::model::{Lens, Reading};
use account::Account;
use view::View;

/// The most lenses x components in one import.
pub const MOST_VALUES: usize = 50_000_000;

/// One file, the user's choices for it, and where its findings and guesses go.
pub struct Reader<'a> {
    pub source: &'a Source,
    pub mapping: &'a Mapping,
    pub report: FileFindings<'a>,
    pub account: &'a mut Account,
    pub view: View,
}

/// What one file holds.
#[derive(Default)]
pub struct ParsedFile {
    pub reading: Reading,
    pub lenses: Vec<Lens>,
    /// For each lens.
    pub lines: Vec<usize>,
}
