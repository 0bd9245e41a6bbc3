//! What the files of one batch hold together.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};

use super::fitted::Maps;
use crate::import::findings::{FileLine, Findings};
use crate::import::reader::account::Account;
use crate::import::reader::view::View;
use crate::import::source::Source;
use crate::model::{Lens, Reading};

/// So many entries of what was left out are stored with an import.
const RECORDED_LEFT_OUT: usize = 100;

/// What some files hold, as one batch.
#[derive(Clone, Debug, Default)]
pub struct ParsedBatch {
    /// The first file's, with the nominals that any file states.
    pub reading: Reading,
    /// With their values as measured, in the order of `reading`.
    pub lenses: Vec<Lens>,
    /// The files' different ways of giving the same quantities. Usually there is one.
    pub variants: Vec<Variant>,
    /// For each file that could be read, the place of its variant.
    pub variant_of: BTreeMap<usize, usize>,
    /// For each lens.
    pub origins: Vec<FileLine>,
    pub findings: Findings,
    pub account: Account,
    /// How the first file, or the first with a problem, was read.
    pub view: View,
    pub maps: Maps,
}

/// What the values of some of a batch's files mean.
#[derive(Clone, Debug)]
pub struct Variant {
    pub reading: Reading,
    /// What takes each value into the first file's unit.
    pub factors: Vec<f64>,
}

impl ParsedBatch {
    /// Whether its problems forbid an import, or leave nothing to import.
    pub fn is_stopped(&self, skip_bad_rows: bool) -> bool {
        self.findings.blocks(skip_bad_rows) || self.lenses.is_empty()
    }

    /// The place of a file's variant; the first for a file that gave no lens.
    pub fn variant(&self, file: usize) -> usize {
        self.variant_of.get(&file).copied().unwrap_or(0)
    }

    /// The place of the variant that the lens at `index` is in.
    pub fn variant_of_lens(&self, index: usize) -> usize {
        self.variant(self.origins[index].file)
    }

    /// The lenses in the units of [`Self::reading`], to be shown or compared side by side.
    pub fn lenses_alike(&self) -> Cow<'_, [Lens]> {
        if self.variants.len() <= 1 {
            return Cow::Borrowed(&self.lenses);
        }
        let mut lenses = self.lenses.clone();
        for (index, lens) in lenses.iter_mut().enumerate() {
            let factors = &self.variants[self.variant_of_lens(index)].factors;
            for (value, factor) in lens.values.iter_mut().zip(factors) {
                *value *= factor;
            }
        }
        Cow::Owned(lenses)
    }

    /// The lenses of one variant, as measured.
    pub fn lenses_of(&self, variant: usize) -> impl Iterator<Item = &Lens> {
        let own =
            (0..self.lenses.len()).filter(move |index| self.variant_of_lens(*index) == variant);
        own.map(|index| &self.lenses[index])
    }

    /// Keeps the lenses whose index passes `keep`. The others count as having a problem.
    pub fn retain(&mut self, sources: &[Source], keep: impl Fn(usize) -> bool) {
        let values = self.reading.measured.len();
        for (index, origin) in self.origins.iter().enumerate() {
            if !keep(index) {
                self.account
                    .take_back(&sources[origin.file].name, origin.line, values);
            }
        }
        retain_by_index(&mut self.lenses, &keep);
        retain_by_index(&mut self.origins, &keep);
    }

    /// Gives each map the origin of the lens that has its serial, if that lens is still there.
    pub fn link_maps_to_lenses(&mut self) {
        let serials = self.lenses.iter().map(|lens| &lens.serial);
        let origins: HashMap<_, _> = serials.zip(&self.origins).collect();
        for view in &mut self.maps.views {
            view.origin = origins.get(&view.serial).map(|origin| **origin);
        }
    }

    /// What is stored with an import: the rows that were skipped, the first warnings, and what was
    /// left out.
    pub fn for_the_record(&self) -> Vec<String> {
        let mut notes = self.findings.for_the_record();
        let left_out = self.account.passed_over().take(RECORDED_LEFT_OUT);
        notes.extend(left_out.map(|entry| format!("Note: {entry}")));
        notes
    }
}

/// In place, as a copy of a large batch would add to the peak of memory.
fn retain_by_index<T>(items: &mut Vec<T>, keep: impl Fn(usize) -> bool) {
    let mut indices = 0..;
    items.retain(|_| indices.next().is_some_and(&keep));
}
