//! The guesses made about one file, and its cells with what became of them.

use super::ledger::{Fate, Ledger};
use crate::import::cells::grid::{CellId, Grid, Row};
use crate::import::mapping::{Decimal, Layout, Role, RowRole, Separator};
use crate::import::source::Source;
use crate::model::text::excerpt;

/// So many rows are shown from the top and from the bottom. Those between only if they hold no
/// value.
const TOP_ROWS: usize = 200;
const BOTTOM_ROWS: usize = 20;
const MOST_ROWS: usize = 1000;
const MOST_COLUMNS: usize = 400;

/// What the preview shows of a file.
#[derive(Clone, Debug, Default)]
pub struct View {
    pub file: String,
    pub format: &'static str,
    /// Whether the format says itself where its names and values stand, so that there is no header
    /// or layout to choose.
    pub is_self_describing: bool,
    /// A map has no cells, so nothing below applies to it.
    pub is_of_a_map: bool,
    /// What the file is instead, if it is none of the formats that are read.
    pub foreign: Option<&'static str>,
    pub encoding: Option<&'static str>,
    pub separator: Option<Separator>,
    pub decimal: Option<Decimal>,
    pub sheets: Vec<String>,
    pub sheet: Option<String>,
    /// The header's line; 0 if there is none.
    pub header_row: Option<usize>,
    pub layout: Option<Layout>,
    pub layout_reason: &'static str,
    /// Those of the table that was read. Where lenses stand side by side, they are the file's rows.
    pub columns: Vec<ColumnView>,
    /// Those of the table's rows that have a cell in `lines`.
    pub rows: Vec<RowView>,
    pub lines: Vec<ShownLine>,
    /// Whether the file has more rows or columns than are shown.
    pub is_cut: bool,
}

/// A column's role, and the reason for it.
#[derive(Clone, Debug)]
pub struct ColumnView {
    pub name: String,
    /// How a mapping refers to the column.
    pub reference: String,
    /// `None` if a problem ended the reading before it was decided.
    pub role: Option<Role>,
    pub reason: &'static str,
    pub unit: Option<String>,
}

/// A row's role, and the reason for it.
#[derive(Clone, Debug)]
pub struct RowView {
    pub label: String,
    pub line: usize,
    /// Whether a mapping should refer to it by its label, which holds for other files too.
    pub goes_by_label: bool,
    /// `None` for a row that is in doubt.
    pub role: Option<RowRole>,
    pub reason: &'static str,
}

/// A line of the file, split into cells.
#[derive(Clone, Debug)]
pub struct ShownLine {
    pub line: usize,
    pub cells: Vec<ShownCell>,
}

/// The start of a cell's text, and what has become of it.
#[derive(Clone, Debug)]
pub struct ShownCell {
    pub text: String,
    /// `None` if a problem ended the reading before it.
    pub fate: Option<Fate>,
    /// Its place in [`View::columns`] and [`View::rows`].
    pub column: Option<usize>,
    pub row: Option<usize>,
    id: Option<CellId>,
}

impl View {
    pub fn of(source: &Source) -> Self {
        Self {
            file: source.name.clone(),
            ..Self::default()
        }
    }

    /// Keeps the cells that are to be shown.
    pub fn draw(&mut self, file: &Grid, ledger: &Ledger) {
        let fate = |row: &Row, column| ledger.fate(row.origin(column).cell?);
        let has_value = |row: &Row| (0..row.width).any(|at| fate(row, at) == Some(Fate::Value));
        let bottom = file.count_rows().saturating_sub(BOTTOM_ROWS);
        for (index, row) in file.rows().enumerate() {
            let is_at_an_end = index < TOP_ROWS || index >= bottom;
            if !is_at_an_end && (self.lines.len() >= MOST_ROWS || has_value(&row)) {
                self.is_cut = true;
                continue;
            }
            let span = row.span();
            self.is_cut |= span > MOST_COLUMNS;
            let shown = |column| ShownCell {
                text: excerpt(row.text(column)),
                fate: fate(&row, column),
                column: None,
                row: None,
                id: row.origin(column).cell,
            };
            self.lines.push(ShownLine {
                line: row.line,
                cells: (0..span.min(MOST_COLUMNS)).map(shown).collect(),
            });
        }
    }

    /// Tells the drawn cells which of the table's columns and `rows` they are in. `describe` is
    /// given a row's place among `rows`, and gives `None` for one that cannot be changed.
    pub fn link<'a>(
        &mut self,
        rows: impl Iterator<Item = Row<'a>>,
        describe: impl Fn(usize) -> Option<RowView>,
    ) {
        // The cells are drawn in the order of their ids.
        let mut shown: Vec<_> = self
            .lines
            .iter_mut()
            .flat_map(|line| &mut line.cells)
            .collect();
        let ids: Vec<_> = shown
            .iter()
            .map(|cell| cell.id.map(CellId::index))
            .collect();
        let mut is_shown = vec![false; ids.last().copied().flatten().map_or(0, |last| last + 1)];
        for id in ids.iter().flatten() {
            is_shown[*id] = true;
        }

        for (place, row) in rows.enumerate() {
            let mut row_view = None;
            for column in 0..row.width {
                let id = row.origin(column).cell.map(CellId::index);
                let is_wanted = id.is_some_and(|id| is_shown.get(id) == Some(&true));
                let Some(Ok(found)) = is_wanted.then(|| ids.binary_search(&id)) else {
                    continue;
                };
                shown[found].column = (column < self.columns.len()).then_some(column);
                shown[found].row = *row_view.get_or_insert_with(|| {
                    self.rows.push(describe(place)?);
                    Some(self.rows.len() - 1)
                });
            }
        }
    }
}
