//! Rows of text cells, from a text table or a worksheet, or rearranged from another grid.

use std::collections::HashMap;

use super::number;
use crate::import::mapping::Separator;

pub const MOST_CELLS: usize = 60_000_000;
const MOST_ROWS: usize = MOST_CELLS / 3;
/// Cells end at 32-bit offsets.
const MOST_TEXT_BYTES: usize = 2_000_000_000;

/// A cell's text, without the spaces around it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct GridCell<'a> {
    pub text: &'a str,
    /// The format's own number: written with a decimal point, whatever the text cells use.
    pub native: bool,
    /// Why the cell has no value, whatever it shows, such as a formula that was never calculated.
    pub fault: Option<&'a str>,
}

impl<'a> GridCell<'a> {
    pub fn text(text: &'a str) -> Self {
        Self {
            text,
            ..Self::default()
        }
    }

    pub fn native(text: &'a str) -> Self {
        Self {
            native: true,
            ..Self::text(text)
        }
    }

    pub fn is_number_or_fault(&self) -> bool {
        self.fault.is_some() || number::looks_numeric(self.text)
    }

    /// Whether it holds a number, or stands where an instrument failed to give one.
    pub fn is_measurement(&self) -> bool {
        self.is_number_or_fault() || number::is_failed_reading(self.text)
    }
}

/// A cell's place among all the cells of a file's own grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CellId(u32);

impl CellId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Where a cell stands in its file.
#[derive(Clone, Copy)]
pub struct Origin {
    /// `None` for a cell that the file does not have, such as one beyond the end of its row.
    pub cell: Option<CellId>,
    pub line: usize,
}

/// A cell whose text lies in the grid's one string.
#[derive(Clone, Copy)]
struct StoredCell {
    /// Where its text ends.
    end: u32,
    native: bool,
    has_fault: bool,
}

/// A row ends where the next starts.
#[derive(Clone, Copy)]
struct StoredRow {
    line: usize,
    first_cell: usize,
}

/// Filled either by [`Self::push`] alone or by [`Self::push_from`] alone.
#[derive(Default)]
pub struct Grid {
    /// `None` unless it was split from text.
    pub separator: Option<Separator>,
    text: String,
    cells: Vec<StoredCell>,
    rows: Vec<StoredRow>,
    faults: HashMap<usize, String>,
    /// For each cell, unless all stand in the file as they stand here.
    origins: Vec<Origin>,
}

/// A view of one row of a grid.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    grid: &'a Grid,
    pub line: usize,
    first_cell: usize,
    /// The number of cells, counting empty ones.
    pub width: usize,
}

impl Grid {
    pub fn separated_by(separator: Option<Separator>) -> Self {
        Self {
            separator,
            ..Self::default()
        }
    }

    pub fn start_row(&mut self, line: usize) {
        let first_cell = self.cells.len();
        self.rows.push(StoredRow { line, first_cell });
    }

    pub fn push(&mut self, cell: GridCell) -> CellId {
        let is_padding =
            |c: char| c.is_whitespace() || matches!(c, '\u{200B}' | '\u{200E}' | '\u{200F}');
        let text = cell.text.trim_matches(is_padding);
        // Spreadsheets keep leading zeros by writing a cell as ="007".
        let quoted = text
            .strip_prefix("=\"")
            .and_then(|inner| inner.strip_suffix('"'));
        self.text.push_str(quoted.unwrap_or(text));

        let id = self.next_id();
        self.cells.push(StoredCell {
            end: self.text.len() as u32,
            native: cell.native,
            has_fault: false,
        });
        if let Some(fault) = cell.fault {
            self.set_fault(id, fault);
        }
        id
    }

    /// Adds a cell that stands elsewhere in the file.
    pub fn push_from(&mut self, cell: GridCell, origin: Origin) {
        self.push(cell);
        self.origins.push(origin);
    }

    /// The id that the next cell gets.
    pub fn next_id(&self) -> CellId {
        CellId(self.cells.len() as u32)
    }

    pub fn set_fault(&mut self, cell: CellId, fault: &str) {
        self.cells[cell.index()].has_fault = true;
        self.faults.insert(cell.index(), fault.into());
    }

    pub fn is_too_large(&self) -> bool {
        self.cells.len() > MOST_CELLS
            || self.rows.len() > MOST_ROWS
            || self.text.len() > MOST_TEXT_BYTES
    }

    pub fn count_rows(&self) -> usize {
        self.rows.len()
    }

    pub fn count_cells(&self) -> usize {
        self.cells.len()
    }

    pub fn row(&self, index: usize) -> Row<'_> {
        let StoredRow { line, first_cell } = self.rows[index];
        let next = self.rows.get(index + 1);
        let end = next.map_or(self.cells.len(), |next| next.first_cell);
        Row {
            grid: self,
            line,
            first_cell,
            width: end - first_cell,
        }
    }

    pub fn rows(&self) -> impl DoubleEndedIterator<Item = Row<'_>> + ExactSizeIterator + Clone {
        self.rows_from(0)
    }

    pub fn rows_from(
        &self,
        first: usize,
    ) -> impl DoubleEndedIterator<Item = Row<'_>> + ExactSizeIterator + Clone {
        let count = self.count_rows();
        (first.min(count)..count).map(|index| self.row(index))
    }

    /// These `columns` of `rows`, as rows. `None` if there are none, or that would be too large.
    pub fn turned(rows: &[Row], columns: &[usize]) -> Option<Self> {
        if rows.is_empty() || columns.len().saturating_mul(rows.len()) > MOST_CELLS {
            return None;
        }
        let mut grid = Self::separated_by(rows[rows.len() - 1].grid.separator);
        for &column in columns {
            grid.start_row(rows[0].line);
            for row in rows {
                grid.push_from(row.cell(column), row.origin(column));
            }
        }
        Some(grid)
    }
}

impl<'a> Row<'a> {
    /// Empty beyond the end of the row.
    pub fn cell(&self, column: usize) -> GridCell<'a> {
        if column >= self.width {
            return GridCell::default();
        }
        let place = self.first_cell + column;
        let stored = self.grid.cells[place];
        GridCell {
            text: self.text(column),
            native: stored.native,
            fault: stored.has_fault.then(|| self.grid.faults[&place].as_str()),
        }
    }

    pub fn text(&self, column: usize) -> &'a str {
        if column >= self.width {
            return "";
        }
        let place = self.first_cell + column;
        let cells = &self.grid.cells;
        let start = place.checked_sub(1).map_or(0, |before| cells[before].end);
        &self.grid.text[start as usize..cells[place].end as usize]
    }

    pub fn origin(&self, column: usize) -> Origin {
        let place = self.first_cell + column;
        let is_present = column < self.width;
        match self.grid.origins.get(place) {
            Some(origin) if is_present => *origin,
            _ => Origin {
                cell: is_present.then_some(CellId(place as u32)),
                line: self.line,
            },
        }
    }

    pub fn cells(self) -> impl Iterator<Item = GridCell<'a>> + Clone {
        (0..self.width).map(move |column| self.cell(column))
    }

    pub fn texts(self) -> impl DoubleEndedIterator<Item = &'a str> + ExactSizeIterator + Clone {
        (0..self.width).map(move |column| self.text(column))
    }

    /// The texts of the cells that hold anything.
    pub fn filled(self) -> impl DoubleEndedIterator<Item = &'a str> + Clone {
        self.texts().filter(|text| !text.is_empty())
    }

    /// The number of cells up to the last that holds anything.
    pub fn span(&self) -> usize {
        let last = self.texts().rposition(|text| !text.is_empty());
        last.map_or(0, |last| last + 1)
    }

    /// The text of the first cell that holds anything.
    pub fn lead(&self) -> &'a str {
        self.filled().next().unwrap_or("")
    }

    pub fn has_numbers(&self) -> bool {
        self.texts().any(number::looks_numeric)
    }

    /// Unlike [`Self::has_numbers`], a failed reading or a faulty cell counts too.
    pub fn has_measurements(&self) -> bool {
        self.cells().any(|cell| cell.is_measurement())
    }

    pub fn has_the_texts_of(&self, other: &Row) -> bool {
        (0..self.width.max(other.width)).all(|column| self.text(column) == other.text(column))
    }

    /// Whether it was split from text, which must show the empty cells at the end of a row. A
    /// worksheet does not store them.
    pub fn is_text(&self) -> bool {
        self.grid.separator.is_some()
    }

    /// Whether its cells were told apart by spaces alone, so that a sentence looks like a row.
    pub fn is_spaced(&self) -> bool {
        matches!(
            self.grid.separator,
            Some(Separator::Spaces | Separator::WideSpaces)
        )
    }

    /// Empty, or only a rule such as `-----`.
    pub fn is_blank(&self) -> bool {
        let is_rule = |text: &str| text.chars().all(|c| "-=_*+:|`~ ".contains(c));
        self.texts().all(is_rule)
    }

    /// `#12` is a serial and `#N/A` a spreadsheet's error; anything else after such a mark is a
    /// remark.
    pub fn is_comment(&self) -> bool {
        let lead = self.text(0);
        let is_after_hash = |rest: &str| {
            !rest.starts_with(|c: char| c.is_ascii_digit()) && !number::is_sheet_error(lead)
        };
        lead.starts_with("//")
            || lead.starts_with("% ")
            || lead.strip_prefix('#').is_some_and(is_after_hash)
    }
}
