//! What every step of reading one file is given, and what it ends in.

use super::account::Account;
use super::findings::Report;
use super::mapping::Mapping;
use super::source::Source;
use super::view::View;
use crate::model::{Lens, Reading};

/// The most lenses x components in one import.
pub const MOST_VALUES: usize = 50_000_000;

pub struct Reader<'a> {
    pub source: &'a Source,
    pub mapping: &'a Mapping,
    pub report: Report<'a>,
    pub account: &'a mut Account,
    pub view: View,
}

/// What one file holds.
#[derive(Default)]
pub struct Part {
    pub reading: Reading,
    pub lenses: Vec<Lens>,
    /// For each lens.
    pub lines: Vec<usize>,
}
