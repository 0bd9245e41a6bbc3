//! What the rules can ask about a row and the table around it.

use std::collections::HashSet;

use super::kind::RowKind;
use super::labels::{LabelMeaning, RunningTotals, Series, Statistic};
use crate::import::cells::grid::Row;
use crate::import::cells::{number, stated_limits, words};
use crate::import::table::arrangement::Arrangement;
use crate::model::text::{key, same_name};

/// So many rows above the body may be repeated on a new page.
const REPEATED_ROWS: usize = 20;

/// What the rules need to know of the table.
pub struct Surroundings<'a> {
    /// The titles and the header, without blank rows.
    pub above: Vec<Row<'a>>,
    pub header: Option<Row<'a>>,
    pub arrangement: Arrangement,
    pub serial_column: Option<usize>,
    /// The column that labels the rows where the serials do not.
    pub other_label_column: Option<usize>,
    /// The columns that seem to hold measurements.
    pub numeric_columns: Vec<usize>,
    /// How many cells a lens's row has at least.
    pub needed_width: usize,
}

impl<'a> Surroundings<'a> {
    /// The row's serial, or the word that stands in its place.
    pub fn label(&self, row: &Row<'a>) -> &'a str {
        let serial = self.serial_column.map_or("", |column| row.text(column));
        if self.arrangement.is_long() {
            return serial;
        }
        let other = self
            .other_label_column
            .map_or("", |column| row.text(column));
        if LabelMeaning::is_label_anywhere(other) {
            return other;
        }
        let is_word =
            |lead: &&str| LabelMeaning::is_label_anywhere(lead) || words::is_specification(lead);
        match serial {
            "" => Some(row.lead()).filter(is_word).unwrap_or_default(),
            serial => serial,
        }
    }
}

/// One row below the header, as the rules see it.
pub struct RowFacts<'a> {
    pub row: Row<'a>,
    pub place: usize,
    pub label: &'a str,
    /// What the label would mean, if it were no serial.
    pub meaning: Option<LabelMeaning>,
    pub has_measurements: bool,
    /// The kind of the last row above it that has measurements.
    pub before: Option<RowKind>,
    /// Whether a title such as "Mean by cavity" stands above it, with no header between.
    pub is_under_statistics: bool,
    pub table: &'a Surroundings<'a>,
    pub heading_keys: &'a HashSet<String>,
    pub series: &'a Series,
    pub totals: &'a RunningTotals,
}

impl RowFacts<'_> {
    pub fn is_a_specification(&self) -> bool {
        !words::has_digit(self.label) && words::is_specification(self.label)
    }

    pub fn has_only_stated_limits(&self) -> bool {
        let mut texts = self
            .table
            .numeric_columns
            .iter()
            .map(|column| self.row.text(*column));
        texts.all(|text| number::is_absent(text) || stated_limits::split(text).is_some())
    }

    pub fn repeats_a_row_above(&self) -> bool {
        let mut above = self.table.above.iter().rev().take(REPEATED_ROWS);
        above.any(|earlier| earlier.has_the_texts_of(&self.row))
    }

    /// The same names over the numbers, whatever stands over the labels.
    pub fn restates_the_header(&self) -> bool {
        let Some(header) = self.table.header.filter(|_| !self.has_measurements) else {
            return false;
        };
        let is_same = |column: &usize| same_name(header.text(*column), self.row.text(*column));
        let numeric = &self.table.numeric_columns;
        numeric
            .iter()
            .any(|column| !header.text(*column).is_empty())
            && numeric.iter().all(is_same)
    }

    pub fn is_another_header(&self) -> bool {
        let cells = self.row.filled();
        let shared = cells
            .clone()
            .filter(|text| self.heading_keys.contains(&key(text)));
        let is_headed =
            words::heads_table(self.row.lead()) && self.row.span() >= self.table.needed_width;
        cells.count() > 1 && (2 * shared.count() > self.heading_keys.len().max(2) || is_headed)
    }

    /// A lens that has lost its values still has a serial like the others.
    pub fn is_prose(&self) -> bool {
        let lead = self.row.lead();
        let is_sentence = self.row.span() == 1 && lead.contains(' ');
        let is_unnumbered = self.series.is_numbered() && !words::has_digit(lead);
        let is_split_sentence =
            self.row.is_spaced() && !words::has_digit(lead) && self.row.span() > 2;
        let is_serial = self.series.has_the_like_of(self.table.label(&self.row));
        !is_serial && (is_sentence || is_unnumbered || is_split_sentence)
    }

    pub fn has_a_short_label(&self) -> bool {
        self.label.is_ascii() && self.label.len() <= 2
    }

    pub fn is_like_the_serials(&self) -> bool {
        self.series.has_the_like_of(self.label)
    }

    /// Whether most of its measurements are missing.
    pub fn is_sparse(&self) -> bool {
        let numeric = &self.table.numeric_columns;
        let filled = numeric
            .iter()
            .filter(|column| number::looks_numeric(self.row.text(**column)));
        2 * filled.count() <= numeric.len()
    }

    pub fn lacks_the_serials_digits(&self) -> bool {
        let is_word = !self.label.is_empty()
            && !words::has_digit(self.label)
            && !number::is_sheet_error(self.label);
        is_word && self.has_measurements && self.series.is_numbered()
    }

    /// Whether its label lacks the serials' digits, and either nearly all others have them or it
    /// stands above or below those that do.
    pub fn stands_out(&self) -> bool {
        let is_rare = self.series.is_outside(self.place) || self.series.is_nearly_all_numbered();
        is_rare && self.lacks_the_serials_digits()
    }

    pub fn sums_up(&self, statistics: &[Statistic]) -> bool {
        self.totals.are_given_by(&self.row, statistics)
    }
}
