//! Rows of text cells, from a text table or a worksheet.

use super::Separator;

pub const MOST_CELLS: usize = 60_000_000;
pub const SHOWN_ROWS: usize = 200;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cell<'a> {
    pub text: &'a str,
    /// A worksheet's own number: written with a decimal point, whatever the text cells use.
    pub native: bool,
}

#[derive(Default)]
pub struct Grid {
    pub separator: Option<Separator>,
    text: String,
    /// Where each cell ends in `text`, and whether it is native.
    cells: Vec<(u32, bool)>,
    /// Each row's line in the file, and its first cell.
    rows: Vec<(usize, usize)>,
    /// In a transposed grid, the line of each column.
    column_lines: Vec<usize>,
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    grid: &'a Grid,
    pub line: usize,
    first: usize,
    /// The number of cells, counting empty ones.
    pub width: usize,
}

impl Grid {
    pub fn start_row(&mut self, line: usize) {
        self.rows.push((line, self.cells.len()));
    }

    pub fn push(&mut self, text: &str, native: bool) {
        let text = text.trim_matches(|c: char| {
            c.is_whitespace() || matches!(c, '\u{200B}' | '\u{200E}' | '\u{200F}')
        });
        // Spreadsheets keep leading zeros by writing a cell as ="007".
        self.text.push_str(
            text.strip_prefix("=\"")
                .and_then(|inner| inner.strip_suffix('"'))
                .unwrap_or(text),
        );
        self.cells.push((self.text.len() as u32, native));
    }

    pub fn is_too_large(&self) -> bool {
        self.cells.len() > MOST_CELLS
            || self.rows.len() > MOST_CELLS / 3
            || self.text.len() > 2_000_000_000
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn row(&self, index: usize) -> Row<'_> {
        let (line, first) = self.rows[index];
        Row {
            grid: self,
            line,
            first,
            width: self
                .rows
                .get(index + 1)
                .map_or(self.cells.len(), |next| next.1)
                - first,
        }
    }

    pub fn rows(
        &self,
        from: usize,
    ) -> impl DoubleEndedIterator<Item = Row<'_>> + ExactSizeIterator + Clone {
        (from.min(self.len())..self.len()).map(|index| self.row(index))
    }

    pub fn is_transposed(&self) -> bool {
        !self.column_lines.is_empty()
    }

    /// `rows` as columns. `None` if that would be too large.
    pub fn transposed(&self, rows: &[Row]) -> Option<Self> {
        let width = rows.iter().map(Row::span).max()?;
        (width.saturating_mul(rows.len()) <= MOST_CELLS).then_some(())?;
        let mut grid = Self {
            separator: self.separator,
            column_lines: rows.iter().map(|row| row.line).collect(),
            ..Self::default()
        };
        for column in 0..width {
            grid.start_row(rows[0].line);
            rows.iter()
                .map(|row| row.cell(column))
                .for_each(|cell| grid.push(cell.text, cell.native));
        }
        Some(grid)
    }

    pub fn first_rows(&self) -> Vec<(usize, Vec<String>)> {
        self.rows(0)
            .take(SHOWN_ROWS)
            .map(|row| {
                (
                    row.line,
                    row.texts().take(60).map(super::problems::excerpt).collect(),
                )
            })
            .collect()
    }
}

impl<'a> Row<'a> {
    /// Empty beyond the end of the row.
    pub fn cell(&self, column: usize) -> Cell<'a> {
        if column >= self.width {
            return Cell::default();
        }
        let at = self.first + column;
        let (start, (end, native)) = (
            at.checked_sub(1)
                .map_or(0, |before| self.grid.cells[before].0),
            self.grid.cells[at],
        );
        Cell {
            text: &self.grid.text[start as usize..end as usize],
            native,
        }
    }

    pub fn text(&self, column: usize) -> &'a str {
        self.cell(column).text
    }

    pub fn texts(self) -> impl DoubleEndedIterator<Item = &'a str> + ExactSizeIterator + Clone {
        (0..self.width).map(move |column| self.text(column))
    }

    /// The number of cells up to the last that holds anything.
    pub fn span(&self) -> usize {
        self.texts()
            .rposition(|text| !text.is_empty())
            .map_or(0, |last| last + 1)
    }

    /// The first cell that holds anything.
    pub fn lead(&self) -> &'a str {
        self.texts().find(|text| !text.is_empty()).unwrap_or("")
    }

    /// The line on which a cell stands in the file.
    pub fn line_of(&self, column: usize) -> usize {
        self.grid
            .column_lines
            .get(column)
            .copied()
            .unwrap_or(self.line)
    }

    /// A worksheet does not store empty cells at the end of a row; a text file must show them.
    pub fn is_text(&self) -> bool {
        self.grid.separator.is_some()
    }

    pub fn is_spaced(&self) -> bool {
        matches!(
            self.grid.separator,
            Some(Separator::Spaces | Separator::WideSpaces)
        )
    }

    /// Empty, or only a rule such as `-----`.
    pub fn is_blank(&self) -> bool {
        self.texts()
            .all(|text| text.chars().all(|c| "-=_*+:| ".contains(c)))
    }

    /// `#12` is a serial and `#` alone may head a column of counters; anything else after such a mark is a remark.
    pub fn is_comment(&self) -> bool {
        let lead = self.text(0);
        lead.starts_with("//")
            || lead.starts_with("% ")
            || lead
                .strip_prefix('#')
                .is_some_and(|rest| !rest.starts_with(|c: char| c.is_ascii_digit()))
    }
}
