//! Excel workbooks (xlsx) to cells.

use std::io::Cursor;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx, XlsxError};

use super::grid::{Grid, MOST_CELLS};
use super::problems::Report;
use super::{Mapping, SUPPORTED, View, number};
use crate::model::text::{listing, same_name};
use crate::remedy::{Cause, Remedy};

const MOST_UNPACKED: u64 = 2_000_000_000;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

pub fn is_archive(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

pub fn read(bytes: &[u8], mapping: &Mapping, view: &mut View, report: &mut Report) -> Option<Grid> {
    let unreadable = |cause: &dyn std::fmt::Display| {
        format!("this is not a readable xlsx workbook ({cause}). {SUPPORTED}")
    };
    // A damaged workbook can trip the library's own assertions, which must end as a message like any other fault.
    let opened = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| -> Result<_, String> {
        let archive =
            zip::ZipArchive::new(Cursor::new(bytes)).map_err(|error| unreadable(&error))?;
        if archive
            .decompressed_size()
            .is_some_and(|size| size > MOST_UNPACKED.into())
        {
            return Err(format!(
                "the workbook unpacks to more than {} MB; split it",
                MOST_UNPACKED / 1_000_000
            ));
        }
        let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(|error| unreadable(&error))?;
        choose_sheet(&mut workbook, mapping, view, report).map_err(|error| unreadable(&error))
    }));
    opened
        .unwrap_or_else(|_| Err(unreadable(&"it is damaged")))
        .map_err(|cause| report.stop(None, cause))
        .ok()?
}

fn choose_sheet(
    workbook: &mut Workbook,
    mapping: &Mapping,
    view: &mut View,
    report: &mut Report,
) -> Result<Option<Grid>, XlsxError> {
    let shown = workbook.sheets_metadata().iter().filter(|sheet| {
        sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible
    });
    view.sheets = shown.map(|sheet| sheet.name.clone()).collect();
    let mut tables = Vec::new();
    for name in view.sheets.iter().filter(|name| {
        mapping
            .sheet
            .as_ref()
            .is_none_or(|wanted| same_name(wanted, name))
    }) {
        let Some(grid) = cells(workbook, name, report)? else {
            return Ok(None);
        };
        let rows_with_numbers = grid
            .rows(0)
            .filter(|row| row.span() > 1 && row.texts().any(number::looks_numeric))
            .take(2)
            .count();
        if rows_with_numbers > 0 || view.sheets.len() == 1 || mapping.sheet.is_some() {
            tables.push((name, grid, rows_with_numbers));
        }
        // A cover sheet may well hold one date or lot number.
        if tables.iter().any(|table| table.2 > 1) {
            tables.retain(|table| table.2 > 1);
        }
        if tables.len() > 1 && tables[0].2 > 1 {
            break;
        }
    }
    let sheets = listing(&view.sheets);
    Ok(match (tables.pop(), &mapping.sheet) {
        (Some((name, grid, _)), _) if tables.is_empty() => {
            view.sheet = Some(name.clone());
            Some(grid)
        }
        (Some(_), _) => report.fail(
            None,
            Cause::new(
                format!("several of the sheets {sheets} hold numbers"),
                Remedy::NameSheet,
            ),
        ),
        (None, Some(wanted)) => report.fail(
            None,
            format!("there is no sheet {wanted}; the sheets are {sheets}"),
        ),
        (None, None) => report.fail(None, "no sheet holds a table of numbers"),
    })
}

fn cells(
    workbook: &mut Workbook,
    sheet: &str,
    report: &mut Report,
) -> Result<Option<Grid>, XlsxError> {
    let mut reader = workbook.worksheet_cells_reader(sheet)?;
    let (mut grid, mut at) = (Grid::default(), None::<(u32, u32)>);
    while let Some((cell, style)) = reader.next_cell_with_style_id()? {
        let (row, column) = cell.get_position();
        let format = reader
            .styles()
            .get(style)
            .and_then(|style| style.number_format.as_ref())
            .map_or("", |format| &format.format_code);
        let (text, native) = match cell.get_value() {
            DataRef::Empty => continue,
            DataRef::Int(value) => (shown_number(*value as f64, format), true),
            DataRef::Float(value) => (shown_number(*value, format), true),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
                (text.clone(), false)
            }
            DataRef::SharedString(text) => ((*text).to_owned(), false),
            DataRef::Bool(value) => (value.to_string().to_uppercase(), false),
            DataRef::Error(error) => (error.to_string(), false),
            DataRef::DateTime(time) if !(0.0..3e6).contains(&time.as_f64()) => {
                ("#NUM!".into(), false)
            }
            DataRef::DateTime(time) => {
                let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
                (
                    format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}"),
                    false,
                )
            }
        };
        if at >= Some((row, column)) || column > 16_384 || grid.is_too_large() {
            return Ok(report.fail(
                Some(row as usize + 1),
                format!("the sheet is damaged, or has more than {MOST_CELLS} cells"),
            ));
        }
        let next = at.filter(|at| at.0 == row).map_or(0, |at| at.1 + 1);
        if next == 0 {
            grid.start_row(row as usize + 1);
            if report
                .progress(row as usize, 2 * reader.dimensions().end.0 as usize)
                .is_none()
            {
                return Ok(None);
            }
        }
        (next..column).for_each(|_| grid.push("", false));
        grid.push(&text, native);
        at = Some((row, column));
    }
    Ok(Some(grid))
}

/// A serial such as 007 is often the number 7 in a cell formatted as 000.
fn shown_number(value: f64, format: &str) -> String {
    let padded = value.fract() == 0.0
        && value >= 0.0
        && format.len() < 40
        && format.bytes().all(|byte| byte == b'0');
    format!(
        "{value:0width$}",
        width = if padded { format.len() } else { 0 }
    )
}
