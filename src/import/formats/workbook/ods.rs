//! OpenDocument spreadsheets.
//!
//! calamine reads their values, but not what a cell shows, nor what is merged or hidden. All of
//! that stands beside the values in one XML file, so it is read here.

use std::io::Read;

use super::shown::Displayed;
use super::worksheet::{Content, Failure, MOST_COLUMNS, Merged, Worksheet};
use super::xml::{self, Archive, Tag, XmlEvent, open_archive};
use crate::import::findings::FileFindings;

const MEDIA_TYPE: &str = "application/vnd.oasis.opendocument.spreadsheet";
/// No spreadsheet holds a longer text in a cell.
const LONGEST_TEXT: usize = 1 << 16;

/// Rows of lenses differ at least in their serials, so few can be written as one.
const MOST_REPEATED_CELLS: u64 = 1_000_000;

pub fn recognises(archive: &mut Archive) -> bool {
    let mut start = [0; MEDIA_TYPE.len()];
    let file = archive.by_name("mimetype");
    file.is_ok_and(|mut file| file.read_exact(&mut start).is_ok()) && start == MEDIA_TYPE.as_bytes()
}

pub fn read(bytes: &[u8], report: &FileFindings) -> Result<Vec<Worksheet>, Failure> {
    let mut walker = Walker::default();
    xml::walk(
        &mut open_archive(bytes)?,
        "content.xml",
        |step| match step {
            XmlEvent::Open(element) => {
                walker.open(&element);
                Ok(())
            }
            XmlEvent::Text(text) => {
                walker.write(text);
                Ok(())
            }
            XmlEvent::Close(name) => walker.close(name, report),
        },
    )?;
    Ok(walker.sheets)
}

/// A cell that stands for `repeats` equal ones side by side.
struct CellRun {
    column: u32,
    repeats: u32,
    content: Content,
    is_formula: bool,
}

/// Collects the sheets while the XML goes by.
#[derive(Default)]
struct Walker {
    sheets: Vec<Worksheet>,
    /// The style whose properties are being read, and those that hide a sheet.
    style: String,
    hiding_styles: Vec<String>,
    /// The next row, the next column in it, and the next column to be described. All from 0.
    row: u32,
    column: u32,
    described_column: u32,
    row_repeats: u32,
    cells: Vec<CellRun>,
    /// The open cell, and the text that it shows.
    cell: Option<CellRun>,
    shown: String,
    /// How deep the walk is in a comment or drawing, whose text is not the cell's.
    aside: usize,
    is_in_paragraph: bool,
}

fn is_hidden(element: &Tag) -> bool {
    element
        .attribute("visibility")
        .is_some_and(|visibility| visibility != "visible")
}

fn count(element: &Tag, name: &str) -> u32 {
    element.number(name).unwrap_or(1).max(1)
}

fn span(first: u32, count: u32) -> std::ops::RangeInclusive<u32> {
    first..=first.saturating_add(count - 1)
}

impl Walker {
    fn open(&mut self, element: &Tag) {
        if self.aside > 0 {
            self.aside += 1;
            return;
        }
        match element.name() {
            "style" => self.style = element.attribute("name").unwrap_or_default().into(),
            "table-properties" if element.attribute("display").as_deref() == Some("false") => {
                self.hiding_styles.push(self.style.clone());
            }
            "table" => {
                let style = element.attribute("style-name").unwrap_or_default();
                let is_visible = !self.hiding_styles.iter().any(|own| *own == style);
                let name = element.attribute("name").unwrap_or_default();
                self.sheets
                    .push(Worksheet::new(&name, is_visible, &self.sheets));
                self.row = 0;
                self.described_column = 0;
            }
            "table-column" => self.open_column(element),
            "table-row" => self.open_row(element),
            "table-cell" | "covered-table-cell" => self.open_cell(element),
            "p" => {
                self.is_in_paragraph = true;
                if !self.shown.is_empty() {
                    self.write(" ");
                }
            }
            "s" | "tab" | "line-break" => self.write(" "),
            "annotation" | "frame" | "custom-shape" | "shapes" | "dde-links" => self.aside = 1,
            _ => {}
        }
    }

    fn open_column(&mut self, element: &Tag) {
        let columns = span(
            self.described_column,
            count(element, "number-columns-repeated"),
        );
        self.described_column = columns.end().saturating_add(1);
        if let Some(sheet) = self.sheets.last_mut().filter(|_| is_hidden(element)) {
            sheet.hidden_columns.push(columns);
        }
    }

    fn open_row(&mut self, element: &Tag) {
        self.row_repeats = count(element, "number-rows-repeated");
        self.column = 0;
        if let Some(sheet) = self.sheets.last_mut().filter(|_| is_hidden(element)) {
            sheet.hidden_rows.push(span(self.row, self.row_repeats));
        }
    }

    fn open_cell(&mut self, element: &Tag) {
        let rows = count(element, "number-rows-spanned");
        let columns = count(element, "number-columns-spanned");
        if let Some(sheet) = self.sheets.last_mut().filter(|_| rows > 1 || columns > 1) {
            sheet.merged.push(Merged {
                rows: span(self.row, rows),
                columns: span(self.column, columns),
            });
        }
        let text = |name| element.attribute(name).map(String::from);
        let number = text("value")
            .and_then(|value| value.parse().ok())
            .filter(|value: &f64| value.is_finite());
        let content = match (element.attribute("value-type").as_deref(), number) {
            (Some("error"), _) => Content::Error(String::new()),
            (Some("date"), _) => {
                Content::Text(text("date-value").unwrap_or_default().replace('T', " "))
            }
            (Some("float" | "percentage" | "currency"), None) | (None, _) => Content::Empty,
            (Some("percentage"), Some(value)) => Content::Number(
                value,
                Some(Displayed::as_saved(format!("{}%", value * 100.0))),
            ),
            (Some("float" | "currency"), Some(value)) => Content::Number(value, None),
            (Some(_), _) => Content::Text(String::new()),
        };
        self.shown.clear();
        self.cell = Some(CellRun {
            column: self.column,
            repeats: count(element, "number-columns-repeated"),
            content,
            is_formula: element.attribute("formula").is_some(),
        });
    }

    fn write(&mut self, text: &str) {
        if self.is_in_paragraph && self.aside == 0 && self.shown.len() < LONGEST_TEXT {
            self.shown.push_str(text);
        }
    }

    fn close(&mut self, name: &str, report: &FileFindings) -> Result<(), Failure> {
        if self.aside > 0 {
            self.aside -= 1;
            return Ok(());
        }
        match name {
            "p" => self.is_in_paragraph = false,
            "table-cell" | "covered-table-cell" => self.close_cell()?,
            "table-row" => self.close_row(report)?,
            _ => {}
        }
        Ok(())
    }

    fn close_cell(&mut self) -> Result<(), Failure> {
        let Some(mut cell) = self.cell.take() else {
            return Ok(());
        };
        self.column = self.column.saturating_add(cell.repeats);
        let shown = std::mem::take(&mut self.shown);
        cell.content = match cell.content {
            Content::Number(value, None) => {
                Content::Number(value, Some(Displayed::as_saved(shown)))
            }
            Content::Error(_) => Content::Error(shown),
            Content::Text(text) if text.is_empty() => Content::Text(shown),
            Content::Empty if !shown.is_empty() => Content::Text(shown),
            content => content,
        };
        if cell.content != Content::Empty || cell.is_formula {
            if self.column > MOST_COLUMNS {
                return Err(Failure::TooLarge);
            }
            self.cells.push(cell);
        }
        Ok(())
    }

    /// A sheet ends in a million empty rows, written as one.
    fn close_row(&mut self, report: &FileFindings) -> Result<(), Failure> {
        let cells = std::mem::take(&mut self.cells);
        let rows = span(self.row, self.row_repeats.max(1));
        self.row = rows.end().saturating_add(1);
        let Some(sheet) = self.sheets.last_mut().filter(|_| !cells.is_empty()) else {
            return Ok(());
        };
        let width = cells.last().map_or(0, |last| last.column + last.repeats);
        if u64::from(self.row_repeats) * u64::from(width) > MOST_REPEATED_CELLS {
            return Err(Failure::TooLarge);
        }
        for row in rows {
            for cell in &cells {
                for column in span(cell.column, cell.repeats) {
                    sheet.add((row, column), &cell.content, cell.is_formula, report)?;
                }
            }
        }
        Ok(())
    }
}
