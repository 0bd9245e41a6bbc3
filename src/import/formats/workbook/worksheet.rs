//! One sheet's cells as they are collected, and what applies to them afterwards: merged ranges,
//! formulas that were never calculated, and hidden rows.

use std::collections::{BTreeMap, HashSet};
use std::ops::RangeInclusive;

use super::shown::{self, Displayed, Shown};
use crate::import::cells::grid::{CellId, Grid, GridCell, MOST_CELLS, Row};
use crate::import::cells::number;
use crate::import::findings::FileFindings;
use crate::import::reader::account::Portion;
use crate::model::text::{excerpt, listing};

/// No spreadsheet has more.
pub const MOST_COLUMNS: u32 = 16_384;
/// Of the cells that merged ranges fill.
const MOST_COPIES: usize = MOST_CELLS / 10;
const UNCALCULATED: &str = "its formula was never calculated; open the workbook in a spreadsheet, \
    recalculate it and save it";

/// Why a workbook gives no sheets.
pub enum Failure {
    Damaged(String),
    TooLarge,
    Stopped,
}

impl Failure {
    pub fn damaged(cause: impl std::fmt::Display) -> Self {
        Self::Damaged(excerpt(&cause.to_string()))
    }
}

/// A row and a column, from 0.
pub type Address = (u32, u32);

/// A cell's place in the grid, which unlike an [`Address`] does not count empty rows.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct GridPlace {
    row: usize,
    column: usize,
}

/// A cell's value as the workbook stores it.
#[derive(Clone, PartialEq)]
pub enum Content {
    Empty,
    Text(String),
    /// With what its format shows, unless that is the plain number.
    Number(f64, Option<Displayed>),
    Error(String),
}

impl Content {
    pub fn of(data: &calamine::DataRef, show: impl FnOnce(f64) -> Option<Displayed>) -> Self {
        use calamine::DataRef;
        /// The last day that a spreadsheet knows is in the year 9999.
        const DAYS: std::ops::Range<f64> = 0.0..3e6;
        match data {
            DataRef::Empty => Self::Empty,
            DataRef::Int(value) => Self::Number(*value as f64, show(*value as f64)),
            DataRef::Float(value) if value.is_finite() => Self::Number(*value, show(*value)),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
                Self::Text(text.clone())
            }
            DataRef::SharedString(text) => Self::Text((*text).into()),
            DataRef::Bool(value) => Self::Text(value.to_string().to_uppercase()),
            DataRef::Error(error) => Self::Error(error.to_string()),
            DataRef::DateTime(time) if DAYS.contains(&time.as_f64()) => {
                let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
                Self::Text(format!(
                    "{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}"
                ))
            }
            DataRef::DateTime(_) | DataRef::Float(_) => Self::Error("#NUM!".into()),
        }
    }
}

/// A range of cells that is shown as one.
pub struct Merged {
    pub rows: RangeInclusive<u32>,
    pub columns: RangeInclusive<u32>,
}

/// One sheet, whatever the workbook's format.
#[derive(Default)]
pub struct Worksheet {
    pub name: String,
    pub is_visible: bool,
    /// Whether the workbook asks to be calculated when it is opened, as one written by a script
    /// does.
    pub is_stale: bool,
    pub merged: Vec<Merged>,
    pub hidden_rows: Vec<RangeInclusive<u32>>,
    pub hidden_columns: Vec<RangeInclusive<u32>>,
    grid: Grid,
    last_added: Option<Address>,
    /// The formulas that give 0, each with its column.
    zeros: Vec<(CellId, u32)>,
    /// The columns in which a formula gives anything else.
    calculated_columns: HashSet<u32>,
    /// The cells that the workbook's earlier sheets have.
    earlier_cells: usize,
}

impl Worksheet {
    pub fn new(name: &str, is_visible: bool, earlier: &[Self]) -> Self {
        let last = earlier.last();
        Self {
            name: name.into(),
            is_visible,
            earlier_cells: last.map_or(0, |sheet| sheet.earlier_cells + sheet.grid.count_cells()),
            ..Self::default()
        }
    }

    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// Cells must come row by row, and from left to right.
    pub fn add(
        &mut self,
        (row, column): Address,
        content: &Content,
        is_formula: bool,
        report: &FileFindings,
    ) -> Result<(), Failure> {
        if *content == Content::Empty && !is_formula {
            return Ok(());
        }
        if self.last_added >= Some((row, column)) || column >= MOST_COLUMNS {
            return Err(Failure::damaged("its cells are out of order"));
        }
        if self.grid.is_too_large() || self.earlier_cells + self.grid.count_cells() > MOST_CELLS {
            return Err(Failure::TooLarge);
        }
        let next_column = match self.last_added.replace((row, column)) {
            Some((last_row, last_column)) if last_row == row => last_column + 1,
            _ => {
                // How many rows there are is not known yet.
                report
                    .progress(self.grid.count_rows(), usize::MAX)
                    .ok_or(Failure::Stopped)?;
                self.grid.start_row(row as usize + 1);
                0
            }
        };
        for _ in next_column..column {
            self.grid.push(GridCell::default());
        }
        let cell = self.push(content);
        match content {
            Content::Empty => self.grid.set_fault(cell, UNCALCULATED),
            Content::Number(0.0, _) if is_formula => self.zeros.push((cell, column)),
            _ if is_formula => _ = self.calculated_columns.insert(column),
            _ => {}
        }
        Ok(())
    }

    fn push(&mut self, content: &Content) -> CellId {
        match content {
            Content::Empty => self.grid.push(GridCell::text("(formula)")),
            Content::Text(text) => self.grid.push(GridCell::text(text)),
            Content::Error(text) if number::is_sheet_error(text) => {
                self.grid.push(GridCell::text(text))
            }
            Content::Error(_) => self.grid.push(GridCell::text("#VALUE!")),
            Content::Number(value, shown) => {
                match shown::interpret(*value, shown.as_ref().unwrap_or(&Displayed::default())) {
                    Shown::Number(text) => self.grid.push(GridCell::native(&text)),
                    Shown::Label(text) => self.grid.push(GridCell::text(&text)),
                }
            }
        }
    }

    pub fn finish(mut self, report: &mut FileFindings) -> Option<Grid> {
        self.doubt_zeros(report);
        self.tell_of_hidden_cells(report);
        if self.merged.is_empty() {
            return Some(self.grid);
        }
        let filled = self.with_merged_ranges_filled(report);
        filled.or_else(|| {
            report.fail(
                None,
                "the sheet's merged ranges are too large for one import",
            )
        })
    }

    /// Scripts write 0 for the result of a formula that they cannot calculate.
    fn doubt_zeros(&mut self, report: &mut FileFindings) {
        if self.is_stale {
            let is_in_doubt =
                |(_, column): &&(CellId, u32)| !self.calculated_columns.contains(column);
            for (cell, _) in self.zeros.iter().filter(is_in_doubt) {
                self.grid.set_fault(*cell, UNCALCULATED);
            }
        } else if self.zeros.len() > 1 && self.calculated_columns.is_empty() {
            let advice = "if they were never calculated, recalculate the workbook and save it";
            report.warn(None, format!("every formula gives 0; {advice}"));
        }
    }

    fn tell_of_hidden_cells(&self, report: &mut FileFindings) {
        let lines: Vec<_> = self.grid.rows().map(|row| row.line).collect();
        let mut hidden = Vec::<RangeInclusive<usize>>::new();
        for rows in &self.hidden_rows {
            let first = lines.partition_point(|line| *line <= *rows.start() as usize);
            let end = lines.partition_point(|line| *line <= *rows.end() as usize + 1);
            match (&lines[first.min(end)..end], hidden.last_mut()) {
                ([], _) => {}
                (within, Some(last)) if last.end() + 1 == within[0] => {
                    *last = *last.start()..=within[within.len() - 1]
                }
                (within, _) => hidden.push(within[0]..=within[within.len() - 1]),
            }
        }
        if !hidden.is_empty() {
            report.warn(
                None,
                format!(
                    "the sheet hides {}; hidden rows are read like the others",
                    Portion::Lines(hidden)
                ),
            );
        }

        let is_hidden = |column: &u32| {
            self.hidden_columns
                .iter()
                .any(|columns| columns.contains(column))
        };
        let mut columns: Vec<_> = self.used_columns().into_iter().filter(is_hidden).collect();
        columns.sort_unstable();
        if !columns.is_empty() {
            let letters = listing(columns.into_iter().map(letters));
            report.warn(
                None,
                format!(
                    "the sheet hides column {letters}; hidden columns are read like the others"
                ),
            );
        }
    }

    /// Those that hold anything. Only hidden columns and merged ranges need them, so a sheet without
    /// either is spared the search, and gives none.
    fn used_columns(&self) -> HashSet<u32> {
        if self.hidden_columns.is_empty() && self.merged.is_empty() {
            return HashSet::new();
        }
        let cells = self.grid.rows().flat_map(|row| row.texts().zip(0..));
        cells
            .filter(|(text, _)| !text.is_empty())
            .map(|(_, column)| column)
            .collect()
    }

    /// A merged cell holds for its whole range. Rows and columns that hold nothing else stay empty,
    /// as they only make room; and so does the rest of a title's row.
    fn merged_copies<'a>(
        &self,
        rows: &[Row<'a>],
        report: &mut FileFindings,
    ) -> Option<BTreeMap<GridPlace, GridCell<'a>>> {
        let mut used: Vec<_> = self.used_columns().into_iter().collect();
        used.sort_unstable();
        let first_at = |row: u32| rows.partition_point(|own| own.line <= row as usize);

        let mut copies = BTreeMap::new();
        let mut work = 0_usize;
        for Merged {
            rows: merged_rows,
            columns,
        } in &self.merged
        {
            let top = first_at(*merged_rows.start());
            let Some(first_row) = rows
                .get(top)
                .filter(|row| row.line == *merged_rows.start() as usize + 1)
            else {
                continue;
            };
            let cell = first_row.cell(*columns.start() as usize);
            let is_title =
                first_row.filled().nth(1).is_none() && used.first() == Some(columns.start());
            if cell.text.is_empty() || is_title {
                continue;
            }
            let from = used.partition_point(|column| column < columns.start());
            let within = used[from..]
                .iter()
                .take_while(|column| columns.contains(column));
            if cell.native && within.clone().nth(1).is_some() {
                let cause = format!(
                    "the merged cell {}{} gives its number to several columns",
                    letters(*columns.start()),
                    first_row.line
                );
                report.warn(Some(first_row.line), cause);
            }
            // A heading that spans the header's rows would make each of them look like the header.
            let end = if first_row.has_numbers() {
                first_at(merged_rows.end().saturating_add(1))
            } else {
                top + 1
            };
            for row in top..end {
                for column in within.clone() {
                    let column = *column as usize;
                    copies.insert(GridPlace { row, column }, cell);
                    work += 1;
                }
                if work > MOST_COPIES {
                    return None;
                }
            }
        }

        Some(copies)
    }

    /// `None` if that would be too large.
    fn with_merged_ranges_filled(&self, report: &mut FileFindings) -> Option<Grid> {
        let rows: Vec<_> = self.grid.rows().collect();
        let copies = self.merged_copies(&rows, report)?;
        let mut grid = Grid::default();
        for (place, row) in rows.iter().enumerate() {
            let start_of = |row| GridPlace { row, column: 0 };
            let last_copy = copies
                .range(start_of(place)..start_of(place + 1))
                .next_back();
            let width = last_copy
                .map_or(0, |(last, _)| last.column + 1)
                .max(row.width);
            grid.start_row(row.line);
            for column in 0..width {
                let own = row.cell(column);
                grid.push(match copies.get(&GridPlace { row: place, column }) {
                    None => own,
                    Some(copy) if own.text.is_empty() || own.text == copy.text => *copy,
                    Some(_) => GridCell {
                        fault: Some("it is covered by a merged cell that shows something else"),
                        ..own
                    },
                });
            }
            if grid.is_too_large() {
                return None;
            }
        }
        Some(grid)
    }
}

/// A column's name in a spreadsheet: A to Z, then AA.
fn letters(column: u32) -> String {
    let letter = char::from(b'A' + (column % 26) as u8);
    match column / 26 {
        0 => letter.into(),
        before => format!("{}{letter}", letters(before - 1)),
    }
}
