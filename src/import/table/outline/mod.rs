//! Where a table's header, rows and columns are. A format states that, or it is guessed here.

pub mod header;
pub mod layout;

use std::collections::HashSet;

use super::arrangement::Arrangement;
use super::columns::{self, Column};
use super::rows::RowKind;
use super::rule::{self, Verdict};
use super::shape;
use super::titles::Titles;
use crate::import::cells::grid::{Grid, GridCell, Row};
use crate::import::cells::number;
use crate::import::cells::words::{self, Naming};
use crate::import::mapping::{Layout, Role, RowRole};
use crate::import::reader::Reader;
use crate::import::reader::ledger::{Ledger, Mark};
use crate::model::limits;
use crate::model::text::with_unit;
use crate::remedy::{Cause, Remedy};
use header::Header;

/// Attributes and limits may stand beside the components.
pub const MOST_COLUMNS: usize = 2 * limits::COMPONENTS;
/// So many of a table's last rows may be footnotes.
const FOOTNOTES: usize = 10;

/// What names the lenses if the user does not say, and no column is marked as the serials.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Unnamed {
    /// A column is searched for. Failing that, a single lens is named by a title or by its file.
    #[default]
    Search,
    /// The file, with a running number if it holds several.
    AfterFile,
}

/// What is known of a table before its rows and columns get their roles. The rows above `body` are
/// in the ledger already, or else headings.
#[derive(Default)]
pub struct Outline {
    /// The table's own grid, if it is not the file's.
    pub rearranged: Option<Grid>,
    pub columns: Vec<Column>,
    /// The row that names the columns, and the first row below the header.
    pub header: Option<usize>,
    pub body: usize,
    pub arrangement: Arrangement,
    /// For the body's rows in turn, as far as the format states what they are.
    pub rows: Vec<Option<Verdict<RowKind>>>,
    pub titles: Titles,
    pub unnamed: Unnamed,
}

impl Outline {
    /// Reads the titles, names the columns, and settles the layout.
    pub fn guess(
        grid: &Grid,
        header: Header,
        ledger: &mut Ledger,
        reader: &mut Reader,
    ) -> Option<Self> {
        let header_line = header.row.map(|row| grid.row(row).line);
        reader.view.header_row = Some(header_line.unwrap_or(0));
        let mut titles = Titles::read(grid.rows().take(header.top), ledger);
        let last_rows = grid.rows_from(header.body).rev().take(FOOTNOTES);
        titles.read_footnotes(last_rows.filter(|row| !shape::is_unit_row(row)));

        let columns = columns_under(grid, &header);

        let rows: Vec<_> = grid
            .rows_from(header.body)
            .filter(|row| !row.is_comment() && row.has_numbers())
            .collect();
        let mut hinted = columns.clone();
        // Where lenses stand side by side, the user's roles name rows, and need not fit here.
        columns::give_chosen_roles(&mut hinted, reader.mapping);
        if hinted.is_empty() {
            return reader.report.fail(header_line, "the header has no names");
        }
        let facts = layout::LayoutFacts::new(&hinted, &rows, &header);
        let verdict = reader
            .mapping
            .layout
            .map_or_else(|| facts.verdict(), |layout| Verdict::chosen(Some(layout)));
        reader.view.layout = verdict.kind;
        reader.view.layout_reason = verdict.reason;

        let outline = Self {
            columns,
            header: header.row,
            body: header.body,
            titles,
            ..Self::default()
        };
        match verdict.kind {
            Some(Layout::Rows) => Some(outline),
            Some(Layout::Long) => Some(Self {
                arrangement: Arrangement::Long,
                ..outline
            }),
            Some(Layout::Columns) => outline.turned(grid, facts.label_column, ledger, reader),
            None => {
                let text = format!(
                    "the lenses could be the rows or the columns, because {}",
                    verdict.reason
                );
                reader
                    .report
                    .fail(header_line, Cause::new(text, Remedy::NameLayout))
            }
        }
    }

    /// The header as one row, even if it takes several in the file.
    fn headings(&self, header: &Row) -> Grid {
        let mut grid = Grid::default();
        grid.start_row(header.line);
        let takes_several_rows = self.header.map(|row| row + 1) != Some(self.body);
        for place in 0..header.width.max(self.columns.len()) {
            let cell = header.cell(place);
            let joined = self.columns.get(place).filter(|_| takes_several_rows);
            let joined = joined.map(|column| with_unit(&column.name, column.unit.as_deref()));
            grid.push_from(
                joined.as_deref().map_or(cell, GridCell::text),
                header.origin(place),
            );
        }
        grid
    }

    /// The rows below the header that become columns. The others are entered in the ledger.
    fn rows_of_quantities<'g>(
        &self,
        grid: &'g Grid,
        ledger: &mut Ledger,
        reader: &mut Reader,
    ) -> Vec<Row<'g>> {
        let chosen = reader.mapping.lines_of(&reader.source.name);
        let ignored_lines: HashSet<_> = chosen
            .filter_map(|(line, role)| (role == RowRole::Ignore).then_some(line))
            .collect();
        let header = self.header.map(|row| grid.row(row));
        let below_header = self.header.map_or(0, |row| row + 1);
        for row in grid.rows().take(self.body).skip(below_header) {
            ledger.enter_row(&row, Mark::HEADING);
        }
        let mut rows = Vec::new();
        for row in grid.rows_from(self.body) {
            if ignored_lines.contains(&row.line) {
                ledger.leave_out_row(&row, rule::CHOSEN);
            } else if row.is_blank() || row.is_comment() || words::is_end(row.lead()) {
                ledger.leave_out_row(&row, "it is a comment");
            } else if is_prose(&row) {
                let cause = "this row is left out, because it holds no measurements";
                reader.report.warn(Some(row.line), cause);
            } else if header.is_some_and(|header| header.has_the_texts_of(&row)) {
                ledger.enter_row(&row, Mark::HEADING);
            } else {
                rows.push(row);
            }
        }
        rows
    }

    /// The same table with its columns as rows. `label_column` names the quantities.
    pub fn turned(
        self,
        grid: &Grid,
        label_column: usize,
        ledger: &mut Ledger,
        reader: &mut Reader,
    ) -> Option<Self> {
        let header = self.header.map(|row| grid.row(row));
        let headings = header.map(|row| self.headings(&row));
        let mut rows: Vec<Row> = headings.iter().map(|own| own.row(0)).collect();
        rows.extend(self.rows_of_quantities(grid, ledger, reader));
        if rows.len() > MOST_COLUMNS {
            return reader.report.fail(None, too_wide(rows.len()));
        }
        // A counter in front of the names only numbers the quantities.
        let is_counter = |column: usize| {
            self.columns
                .get(column)
                .is_some_and(|own| words::naming(&own.name) == Some(Naming::Counter))
        };
        let width = rows.iter().map(Row::span).max().unwrap_or(0);
        let mut order = vec![label_column];
        for column in (0..width).filter(|column| *column != label_column) {
            if column < label_column && is_counter(column) {
                rows.iter()
                    .for_each(|row| ledger.enter(row, column, Mark::HEADING));
            } else {
                order.push(column);
            }
        }
        let Some(turned) = Grid::turned(&rows, &order) else {
            return reader.report.fail(None, "the table is empty or too large");
        };

        let mut columns: Vec<_> = turned.row(0).texts().map(Column::new).collect();
        // The first column has the serials, and a summary needs a quantity before it.
        for total in columns
            .iter_mut()
            .skip(2)
            .filter(|own| words::is_nothing_but_a_statistic(&own.name))
        {
            total.verdict = Some(Verdict::with_warning(
                Role::Ignore,
                "it is labelled as a summary",
            ));
        }
        if header.is_some() {
            let reason = "it holds the headings of the file's columns";
            columns[0].verdict = Some(Verdict::new(Role::Serial, reason));
        }
        Some(Self {
            rearranged: Some(turned),
            columns,
            header: Some(0),
            body: 1,
            arrangement: Arrangement::Turned,
            ..self
        })
    }
}

/// A sentence, in one cell or split at its spaces.
fn is_prose(row: &Row) -> bool {
    let count_words = row.filled().flat_map(str::split_whitespace).count();
    let is_one_cell = row.filled().nth(1).is_none();
    let is_split =
        row.is_spaced() && !words::is_known(row.lead()) && !words::is_quantity(row.lead());
    count_words > 2 && (is_one_cell || is_split) && !row.filled().any(words::has_digit)
}

/// The refusal of a table with so many columns.
pub fn too_wide(columns: usize) -> String {
    format!(
        "{columns} columns are too many; the limit is {} components",
        limits::COMPONENTS
    )
}

/// A column for each name, and for the cells further right that cannot have been shifted there.
fn columns_under(grid: &Grid, header: &Header) -> Vec<Column> {
    let named = match header.row {
        Some(_) => header
            .names
            .iter()
            .rposition(|name| !name.is_empty())
            .map_or(0, |last| last + 1),
        None => header.names.len(),
    };
    let mut width = named;
    for row in grid
        .rows_from(header.body)
        .filter(|row| row.width > named && !row.is_comment())
    {
        // In a text, a number too many may be the second half of a decimal comma.
        let is_announced = header.row.is_none() || row.span() <= header.names.len();
        let is_remark = !row.texts().skip(named).any(number::looks_numeric) && is_announced;
        if !row.is_text()
            || is_remark && row.has_numbers() && !(row.is_spaced() && header.row.is_some())
        {
            width = width.max(row.span());
        }
    }
    let name = |place: usize| header.names.get(place).map_or("", String::as_str);
    (0..width).map(|place| Column::new(name(place))).collect()
}
