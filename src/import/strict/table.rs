//! Small, strict tables: limits, sensitivities, pair costs and orders. The first fault ends the
//! reading.

use crate::error::{Error, Result};
use crate::import::cells::grid::{Grid, Row};
use crate::import::cells::notation::Notation;
use crate::import::findings::{FileFindings, Findings};
use crate::import::formats;
use crate::import::mapping::Mapping;
use crate::import::reader::Reader;
use crate::import::reader::account::Account;
use crate::import::reader::view::View;
use crate::import::source::Source;
use crate::model::text::{excerpt, same_name};

/// A row of one cell is a title only if a wider one is among so many from the top.
const SEARCHED_ROWS: usize = 20;

/// The headings of columns that are passed over.
const REMARKS: [&str; 8] = [
    "",
    "comment",
    "comments",
    "note",
    "notes",
    "remark",
    "remarks",
    "description",
];

/// The cells of a text table or workbook, whose header is its first row but for titles.
pub struct StrictTable<'a> {
    source: &'a Source,
    grid: Grid,
    notation: Notation,
}

impl<'a> StrictTable<'a> {
    pub fn open(source: &'a Source) -> Result<Self> {
        let mut findings = Findings::default();
        let mut reader = Reader {
            source,
            mapping: &Mapping::default(),
            report: FileFindings::new(&source.name, &mut findings, None),
            account: &mut Account::default(),
            view: View::default(),
        };
        let Some(grid) = formats::plain_grid(&mut reader) else {
            // None of the remedies for a metrology file is on offer here.
            return Err(Error::Invalid(Error::from(findings.causes()).to_string()));
        };
        let cells = grid
            .rows_from(1)
            .flat_map(|row| (1..row.width).map(move |column| row.cell(column)));
        let mut notation = Notation::of(cells, grid.separator, None);
        notation.is_unbounded = true;
        Ok(Self {
            source,
            grid,
            notation,
        })
    }

    /// The header, and the rows below it, none of which is wider.
    pub fn header_and_rows(&self) -> Result<(Row<'_>, Vec<Row<'_>>)> {
        let is_remark = |row: &Row| row.text(0).starts_with("# ") || row.span() == 0;
        let is_title = |row: &Row| {
            row.span() == 1
                && self
                    .grid
                    .rows()
                    .take(SEARCHED_ROWS)
                    .any(|row| row.span() > 1)
        };
        let mut rows = self
            .grid
            .rows()
            .filter(|row| !is_remark(row))
            .skip_while(is_title);
        let header = rows
            .next()
            .ok_or_else(|| Error::Invalid(format!("{}: the file is empty", self.source.name)))?;
        let rows: Vec<_> = rows.collect();
        match rows.iter().find(|row| row.span() > header.span()) {
            Some(row) => Err(self.fault(
                row,
                format!(
                    "the row has {} cells, but the header has only {}",
                    row.span(),
                    header.span()
                ),
            )),
            None => Ok((header, rows)),
        }
    }

    /// An error that names the file and the row's line.
    pub fn fault(&self, row: &Row, cause: impl std::fmt::Display) -> Error {
        Error::Invalid(format!("{}, line {}: {cause}", self.source.name, row.line))
    }

    /// For each list of spellings, the column that has one of them. A column that has none is a
    /// fault.
    pub fn columns<const N: usize>(
        &self,
        header: &Row,
        spellings: [&[&str]; N],
    ) -> Result<[Option<usize>; N]> {
        let is_remark = |heading: &str| REMARKS.contains(&heading.to_lowercase().as_str());
        let mut found = [None; N];
        for (column, heading) in header
            .texts()
            .enumerate()
            .filter(|(_, heading)| !is_remark(heading))
        {
            let Some(which) = spellings
                .iter()
                .position(|names| names.iter().any(|name| same_name(name, heading)))
            else {
                let known = spellings.map(|names| names[0]).join(", ");
                return Err(self.fault(
                    header,
                    format!(
                        "the header has a column {}, but only these are known: {known}",
                        excerpt(heading)
                    ),
                ));
            };
            if found[which].replace(column).is_some() {
                return Err(self.fault(
                    header,
                    format!("the header has two columns for {}", spellings[which][0]),
                ));
            }
        }
        Ok(found)
    }

    pub fn number(&self, header: &Row, row: &Row, column: usize) -> Result<f64> {
        let place = |cause| {
            Error::Invalid(format!(
                "{}, line {}, column {}: {cause}",
                self.source.name,
                row.line,
                header.text(column)
            ))
        };
        self.notation.read(row.cell(column)).map_err(place)
    }

    /// `None` if the column is absent or the cell is empty.
    pub fn optional_number(
        &self,
        header: &Row,
        row: &Row,
        column: Option<usize>,
    ) -> Result<Option<f64>> {
        column
            .filter(|column| !row.text(*column).is_empty())
            .map(|column| self.number(header, row, column))
            .transpose()
    }
}
