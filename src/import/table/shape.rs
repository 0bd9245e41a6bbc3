//! Where a table keeps its numbers, and whether a row holds numbers or names there.

use std::collections::BTreeMap;

use crate::import::cells::grid::{Grid, Row};
use crate::import::cells::{number, words};
use crate::import::mapping::Role;
use crate::model::units;

/// The shape is judged by the last of the rows of one width, among so many rows from the top.
const SEARCHED_ROWS: usize = 1000;
const JUDGED_ROWS: usize = 40;

/// So many of a header's first cells are searched for a telling word.
pub const HEADING_CELLS: usize = 50;

/// How many cells the rows of lenses have, and which of them are numbers.
pub struct Shape {
    pub width: usize,
    pub numeric: Vec<usize>,
}

impl Shape {
    /// `None` if the grid has no numbers.
    pub fn of(grid: &Grid) -> Option<Self> {
        let is_number = |row: &Row, column: usize| row.cell(column).is_number_or_fault();
        let mut by_span = BTreeMap::<usize, Vec<Row>>::new();
        for row in grid.rows().take(SEARCHED_ROWS) {
            if !row.is_comment() && (0..row.width).any(|column| is_number(&row, column)) {
                by_span.entry(row.span()).or_default().push(row);
            }
        }
        // Titles are narrow, however many there are.
        let weight = |(span, rows): &(usize, Vec<Row>)| span * span * rows.len();
        let (width, rows) = by_span.into_iter().max_by_key(weight)?;
        let rows = &rows[rows.len().saturating_sub(JUDGED_ROWS)..];
        let is_numeric = |column: &usize| {
            let numbers = rows.iter().filter(|row| is_number(row, *column)).count();
            2 * numbers >= rows.len()
        };
        let numeric = (0..width).filter(is_numeric).collect();
        Some(Self { width, numeric })
    }

    /// Whether the row reaches across the numeric columns, and at least half of them pass `test`.
    fn covers(&self, row: &Row, test: impl Fn(usize) -> bool) -> bool {
        if self.numeric.last().is_none_or(|last| row.width <= *last) {
            return false;
        }
        let passed = self.numeric.iter().filter(|column| test(**column)).count();
        2 * passed >= self.numeric.len()
    }

    pub fn holds_numbers(&self, row: &Row) -> bool {
        let is_number = |column| row.cell(column).is_number_or_fault();
        !row.is_comment() && !row.lead().ends_with([':', '=']) && self.covers(row, is_number)
    }

    pub fn holds_names(&self, row: &Row) -> bool {
        let is_name = |column| !row.text(column).is_empty() && !row.cell(column).is_measurement();
        // A title in one cell, or merged across many, is no header.
        let is_one_text = row.filled().all(|text| text == row.lead());
        !row.is_blank()
            && (!is_one_text || self.numeric.len() == 1)
            && !row.lead().ends_with(':')
            && self.covers(row, is_name)
            && !is_unit_row(row)
    }

    /// R writes no name above its row labels.
    pub fn names_all_but_first(&self, row: &Row) -> bool {
        // Split at its spaces, any title of the right length would fit.
        let is_sure_name = |text: &str| {
            text.len() < 3
                || words::is_quantity(text)
                || words::split_unit(text).1.is_some()
                || text.ends_with(|c: char| c.is_ascii_digit())
        };
        let is_name = |text: &str| {
            let could_be = !text.is_empty() && !text.ends_with(':') && !number::looks_numeric(text);
            could_be && (!row.is_spaced() || is_sure_name(text))
        };
        let is_one_short = row.width + 1 == self.width && self.numeric.last() == Some(&row.width);
        is_one_short
            && row.width > 1
            && !row.is_comment()
            && !has_heading_word(row)
            && row.texts().all(is_name)
    }
}

pub fn has_heading_word(row: &Row) -> bool {
    row.span() > 1 && row.texts().take(HEADING_CELLS).any(words::heads_table)
}

pub fn is_unit_row(row: &Row) -> bool {
    if words::role(row.lead()) == Some(Role::Unit) {
        // "Unit" may also head the first column of a header.
        let is_heading = |text: &str| words::is_known(text) && !units::is_unit(text);
        return !row.filled().skip(1).any(is_heading);
    }
    let is_unit = |text: &str| units::is_unit(text.trim_matches(['[', ']', '(', ')']));
    let may_be_unit = |text: &str| is_unit(text) || text == "-" || text.starts_with('[');
    // A serial such as m or g does not make its row one of units.
    let is_sure_unit =
        |text: &str| is_unit(text) && (text.chars().count() > 1 || row.text(0).is_empty());
    row.filled().all(may_be_unit) && row.filled().any(is_sure_unit)
}
