//! A table, and its text forms.

use std::collections::HashSet;

use unicode_width::UnicodeWidthStr;

use super::cell::{Cell, CsvReader};
use crate::model::Range;

/// Widths and decimals are taken from about this many rows.
const SAMPLE: usize = 200;

/// Where a cell is in a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CellAt {
    pub row: usize,
    pub column: usize,
}

/// A table for the window, a terminal or a file. Every row has a cell for each heading.
#[derive(Clone, Debug, Default)]
pub struct Rows {
    pub header: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
    /// What stands under each heading, such as its limits. May be empty.
    pub subheadings: Vec<String>,
    /// The cells that are beyond a limit, or say so.
    pub faults: HashSet<CellAt>,
    /// Set where the rows differ in unit, so that each number keeps its own significant digits.
    pub has_mixed_units: bool,
}

impl Rows {
    pub fn new<T: ToString>(
        header: impl IntoIterator<Item = T>,
        rows: impl IntoIterator<Item = Vec<Cell>>,
    ) -> Self {
        Self {
            header: header.into_iter().map(|name| name.to_string()).collect(),
            rows: rows.into_iter().collect(),
            ..Self::default()
        }
    }

    /// With one more column, which says the same in every row.
    pub fn with_column(mut self, heading: &str, cell: impl Into<Cell>) -> Self {
        let cell = cell.into();
        self.header.push(heading.into());
        self.rows.iter_mut().for_each(|row| row.push(cell.clone()));
        self
    }

    pub fn subheading(&self, column: usize) -> Option<&str> {
        let text = self.subheadings.get(column)?;
        (!text.is_empty()).then_some(text)
    }

    pub fn is_at_fault(&self, row: usize, column: usize) -> bool {
        self.faults.contains(&CellAt { row, column })
    }

    /// Some of a column's cells, from all over the table.
    pub fn sample(&self, column: usize) -> impl Iterator<Item = &Cell> + Clone {
        let rows = self.rows.iter().step_by(self.rows.len() / SAMPLE + 1);
        rows.filter_map(move |row| row.get(column))
    }

    /// Of all the numbers in a column.
    #[cfg_attr(not(feature = "window"), expect(dead_code))]
    pub fn range_of(&self, column: usize) -> Range {
        Range::of(self.rows.iter().filter_map(|row| row.get(column)?.number()))
    }

    /// The decimals with which a column's points line up; `None` if its numbers are too large or
    /// too small for that.
    pub fn decimals_of(&self, column: usize) -> Option<usize> {
        let numbers = self.sample(column).filter_map(Cell::number);
        let mut sizes: Vec<_> = numbers.map(f64::abs).filter(|size| *size > 0.0).collect();
        sizes.sort_by(f64::total_cmp);
        let largest = sizes.last().copied().unwrap_or(0.0);
        // The decimals that give a number of that size so many significant digits.
        let giving =
            |digits: f64, size: f64| (digits - 1.0 - size.log10().floor()).clamp(0.0, 9.0) as usize;
        // One wild number must not round all the others away.
        let typical = sizes
            .get(sizes.len().saturating_sub(1) / 2)
            .map_or(0, |size| giving(2.0, *size));
        let for_figures = giving(4.0, largest).max(typical);
        let needed = |cell: &Cell| match cell {
            // As it is written, but at most four decimals beyond a computed figure's.
            Cell::Exact(_) => {
                let written = cell
                    .shown()
                    .split_once('.')
                    .map_or(0, |(_, decimals)| decimals.len());
                written.min(for_figures + 4)
            }
            Cell::Fixed(_, decimals) => typical.max((*decimals).into()),
            Cell::Figure(_) if largest > 0.0 => for_figures,
            _ => 0,
        };
        let lines_up = !self.has_mixed_units && (largest == 0.0 || (1e-5..1e7).contains(&largest));
        lines_up.then(|| self.sample(column).map(needed).max().unwrap_or(0))
    }

    /// About how many characters a column needs.
    pub fn width_of(&self, column: usize) -> usize {
        let headings = [
            self.header[column].as_str(),
            self.subheading(column).unwrap_or_default(),
        ];
        // Every text counts. Numbers are slow to write out, so a sample stands for them.
        let texts = self.rows.iter().map(|row| match &row[column] {
            Cell::Text(text) => text.width(),
            _ => 0,
        });
        let numbers = self.sample(column).map(|cell| cell.shown().width());
        let widths = headings.map(str::width).into_iter().chain(texts);
        widths.chain(numbers).max().unwrap_or(0)
    }

    /// Whether any row has a number there.
    pub fn is_numeric(&self, column: usize) -> bool {
        self.rows.iter().any(|row| row[column].is_number())
    }

    fn delimited(&self, delimiter: u8, terminator: csv::Terminator, reader: CsvReader) -> String {
        let mut writer = csv::WriterBuilder::new()
            .delimiter(delimiter)
            .terminator(terminator)
            .flexible(true)
            .from_writer(Vec::new());
        let header: Vec<_> = self.header.iter().map(Cell::from).collect();
        for row in std::iter::once(&header).chain(&self.rows) {
            // Writing to memory cannot fail.
            _ = writer.write_record(row.iter().map(|cell| cell.guarded(reader)));
        }
        String::from_utf8(writer.into_inner().unwrap_or_default()).unwrap_or_default()
    }

    /// For scripts.
    pub fn csv(&self) -> String {
        self.delimited(b',', csv::Terminator::Any(b'\n'), CsvReader::Script)
    }

    /// Excel reads UTF-8 only after a byte-order mark.
    pub fn spreadsheet_csv(&self) -> String {
        format!(
            "\u{FEFF}{}",
            self.delimited(b',', csv::Terminator::CRLF, CsvReader::Spreadsheet)
        )
    }

    /// For the clipboard.
    #[cfg_attr(not(feature = "window"), expect(dead_code))]
    pub fn tab_separated(&self) -> String {
        self.delimited(b'\t', csv::Terminator::Any(b'\n'), CsvReader::Spreadsheet)
    }

    /// For a terminal.
    pub fn aligned(&self) -> String {
        let shown = |row: &Vec<Cell>| row.iter().map(Cell::shown).collect();
        let mut lines = vec![self.header.clone()];
        lines.extend(self.rows.iter().map(shown));
        for column in 0..self.header.len() {
            let widths = lines.iter().map(|texts| texts[column].width());
            let width = widths.max().unwrap_or(0);
            let is_numeric = self.is_numeric(column);
            for texts in &mut lines {
                let text = &mut texts[column];
                let padding = " ".repeat(width - text.width());
                text.insert_str(if is_numeric { 0 } else { text.len() }, &padding);
            }
        }
        let line = |texts: &Vec<String>| format!("{}\n", texts.join("  ").trim_end());
        lines.iter().map(line).collect()
    }
}
