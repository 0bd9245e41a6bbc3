//! The tables that Q-DAS exports, with key numbers in their labels: `2002 Merkmalbezeichnung`.

use super::keys::{self, Key, Validity};
use crate::import::cells::grid::{Grid, Row};
use crate::import::mapping::{Layout, Role};
use crate::import::reader::Reader;
use crate::import::reader::ledger::{Ledger, Mark};
use crate::import::table::columns::Column;
use crate::import::table::outline::Outline;
use crate::import::table::rows::RowKind;
use crate::import::table::rule::Verdict;

const SEARCHED_ROWS: usize = 100;

/// Where such a table has its parts. Rows go by their place in the grid.
pub struct ExportLayout {
    /// The row of the characteristics' names.
    names: usize,
    /// The row that gives each column's key.
    header: usize,
    values: Vec<ValueColumns>,
}

/// The column of one characteristic's values, and that of their attributes.
struct ValueColumns {
    value: usize,
    attribute: Option<usize>,
}

fn key_in(label: &str) -> Option<Key> {
    let (key, name) = label.trim_start_matches('K').split_once(' ')?;
    key.parse()
        .ok()
        .filter(|_| name.starts_with(char::is_alphabetic))
}

impl ExportLayout {
    pub fn find(grid: &Grid) -> Option<Self> {
        let top = || grid.rows().take(SEARCHED_ROWS);
        let names = top().position(|row| key_in(row.text(0)) == Some(keys::NAME))?;
        let has_values = |row: Row| row.texts().any(|label| key_in(label) == Some(keys::VALUE));
        let header = top()
            .position(has_values)
            .filter(|header| *header > names)?;

        let mut values = Vec::<ValueColumns>::new();
        for (column, label) in grid.row(header).texts().enumerate() {
            match (key_in(label), values.last_mut()) {
                (Some(keys::VALUE), _) => values.push(ValueColumns {
                    value: column,
                    attribute: None,
                }),
                (Some(keys::ATTRIBUTE), Some(last)) => last.attribute = Some(column),
                _ => {}
            }
        }
        Some(Self {
            names,
            header,
            values,
        })
    }

    pub fn mark_invalid_values(&self, grid: &mut Grid) {
        let mut faults = Vec::new();
        for row in grid.rows_from(self.header + 1) {
            for ValueColumns { value, attribute } in
                self.values.iter().take_while(|own| own.value < row.width)
            {
                let fault = attribute.and_then(|column| Validity::fault(row.text(column)));
                faults.extend(row.origin(*value).cell.zip(fault));
            }
        }
        for (cell, fault) in faults {
            grid.set_fault(cell, &fault);
        }
    }

    /// A characteristic's name and limits stand over the first of its columns, and are moved over
    /// its values.
    pub fn outline(
        &self,
        grid: &Grid,
        ledger: &mut Ledger,
        reader: &mut Reader,
    ) -> Option<Outline> {
        reader.view.format = "Q-DAS table";
        reader.view.header_row = Some(grid.row(self.header).line);
        reader.view.layout = Some(Layout::Rows);
        reader.view.is_self_describing = true;
        let headings = grid.row(self.header);
        let names = grid.row(self.names);
        // A characteristic's name stands above the first of its columns only.
        let mut start = 0;
        let start_of = |column: usize| {
            if !names.text(column).is_empty() {
                start = column;
            }
            start
        };
        let starts: Vec<_> = (0..headings.span()).map(start_of).collect();
        if self.values.iter().any(|own| starts[own.value] == 0) {
            return reader.report.fail(
                Some(names.line),
                "a column of values has no characteristic's name above it",
            );
        }
        let mut described = grid.rows().take(self.header);
        let units = described.find(|row| key_in(row.text(0)) == Some(keys::UNIT));
        let column = |(place, label): (usize, &str)| {
            let mut column = column_by_key(label, names.text(starts[place]));
            let unit = units
                .map(|row| row.text(starts[place]))
                .filter(|unit| !unit.is_empty());
            if let Some(unit) = unit.filter(|_| column.is(Role::Component)) {
                column.unit = Some(unit.into());
            }
            column
        };
        let columns: Vec<_> = headings
            .texts()
            .take(headings.span())
            .enumerate()
            .map(column)
            .collect();

        Some(self.rearranged(grid, columns, &starts, ledger))
    }

    /// The table as rows of limits and then of parts. `starts` has, for each column, the first column
    /// of its characteristic.
    fn rearranged(
        &self,
        grid: &Grid,
        columns: Vec<Column>,
        starts: &[usize],
        ledger: &mut Ledger,
    ) -> Outline {
        let mut table = Grid::separated_by(grid.separator);
        let mut stated = Vec::new();
        ledger.enter_row(&grid.row(self.header), Mark::HEADING);
        for row in grid.rows().take(self.header) {
            if let Some(role) = key_in(row.text(0)).and_then(keys::limit) {
                table.start_row(row.line);
                for (column, start) in columns.iter().zip(starts) {
                    let from = if column.is(Role::Component) {
                        *start
                    } else {
                        row.width
                    };
                    table.push_from(row.cell(from), row.origin(from));
                }
                stated.push(Some(Verdict::new(RowKind::Limit(role), "its key says so")));
            }
            // Whatever stands here describes the characteristics.
            ledger.enter_row(&row, Mark::HEADING);
        }
        for row in grid.rows_from(self.header + 1) {
            table.start_row(row.line);
            for column in 0..row.width {
                table.push_from(row.cell(column), row.origin(column));
            }
            stated.push(self.is_filler(&row).then_some(Verdict::new(
                RowKind::LeftOut,
                "its attributes mark it as a filler",
            )));
        }
        Outline {
            rearranged: Some(table),
            columns,
            rows: stated,
            ..Outline::default()
        }
    }

    fn is_filler(&self, row: &Row) -> bool {
        let is_filler = |column: usize| Validity::of(row.text(column)) == Validity::Filler;
        self.values
            .iter()
            .all(|own| own.attribute.is_some_and(is_filler))
    }
}

fn column_by_key(label: &str, characteristic: &str) -> Column {
    const BY_KEY: &str = "its key says so";
    let Some(key) = key_in(label) else {
        return Column::stated(label, Role::Ignore, "it has no Q-DAS key");
    };
    let column = match (key, keys::attribute_name(key)) {
        (keys::VALUE, _) => return Column::stated(characteristic, Role::Component, BY_KEY),
        (keys::PART_ID | keys::SERIAL, _) => Column::stated(label, Role::Serial, BY_KEY),
        (_, Some(name)) => Column::stated(name, Role::Attribute, BY_KEY),
        (keys::ATTRIBUTE, _) => Column::stated(
            label,
            Role::Ignore,
            "it only says whether the values are valid",
        ),
        _ => Column::stated(label, Role::Ignore, "its key is not that of a value"),
    };
    Column {
        alias: Some(keys::written(key)),
        ..column
    }
}
