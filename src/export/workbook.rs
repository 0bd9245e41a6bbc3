//! Tables as an Excel workbook.

use rust_xlsxwriter::{Format, FormatAlign, Workbook, Worksheet, XlsxError};

use super::cell::Cell;
use super::list::List;
use super::rows::Rows;
use super::sets::{self, Medium};
use super::{facts, lists, picking};
use crate::error::{Error, Result};

const HEADING_FILL: &str = "#DDE4EC";
const FAULT_FILL: &str = "#FBD9C5";
const FAULT_TEXT: &str = "#8F3000";

/// In characters.
const PADDING: usize = 5;
const WIDEST: usize = 70;
/// The indent that keeps a heading clear of its filter's button.
const FILTER_BUTTON: u8 = 2;
/// Up to so many columns are printed on one page's width.
const COLUMNS_ON_A_PAGE: usize = 20;
const ROWS_IN_A_SHEET: usize = 1 << 20;
/// In points.
const LINE_HEIGHT: f64 = 15.0;

pub fn of_table(title: &str, rows: &Rows) -> Result<Vec<u8>> {
    build(|workbook| table_sheet(workbook.add_worksheet().set_name(title)?, rows, 0))
}

/// The sets come first, where a program that reads the first sheet expects them.
pub fn of_list(list: List) -> Result<Vec<u8>> {
    /// Set and Score stay in view.
    const FROZEN: u16 = 2;
    build(|workbook| {
        let sets = sets::table(list, Medium::Workbook);
        table_sheet(workbook.add_worksheet().set_name("Sets")?, &sets, FROZEN)?;
        table_sheet(
            workbook.add_worksheet().set_name("Leftovers")?,
            &lists::leftovers(list),
            0,
        )?;
        let picks = picking::table(list);
        // It has a row for each lens, so it may not fit where the sets do.
        if picks.rows.len() < ROWS_IN_A_SHEET {
            table_sheet(workbook.add_worksheet().set_name("Pick list")?, &picks, 0)?;
        }
        summary_sheet(workbook.add_worksheet().set_name("Summary")?, list)?;
        for sheet in workbook.worksheets_mut() {
            sheet.set_header(format!("&L{}&R&A", list.status()));
        }
        Ok(())
    })
}

fn build(fill: impl FnOnce(&mut Workbook) -> Result<(), XlsxError>) -> Result<Vec<u8>> {
    let mut workbook = Workbook::new();
    let bytes = fill(&mut workbook).and_then(|()| workbook.save_to_buffer());
    bytes.map_err(|error| {
        Error::Refused(format!(
            "the table does not fit a workbook ({error}); export it as CSV"
        ))
    })
}

/// The text format keeps a serial as text even after someone edits the cell.
fn text_format() -> Format {
    Format::new().set_num_format("@")
}

fn at_fault(format: Format) -> Format {
    format
        .set_background_color(FAULT_FILL)
        .set_font_color(FAULT_TEXT)
        .set_bold()
}

fn table_sheet(sheet: &mut Worksheet, table: &Rows, frozen_columns: u16) -> Result<(), XlsxError> {
    write_table(sheet, 0, table)?;
    for (place, column) in (0..table.header.len()).zip(0..) {
        sheet.set_column_width(column, (table.width_of(place) + PADDING).min(WIDEST) as f64)?;
    }
    let last_column = table.header.len().saturating_sub(1) as u16;
    sheet.autofilter(0, 0, table.rows.len() as u32, last_column)?;
    sheet
        .set_freeze_panes(1, frozen_columns)?
        .set_repeat_rows(0, 0)?;
    sheet.set_landscape().set_footer("&RPage &P of &N");
    if table.header.len() <= COLUMNS_ON_A_PAGE {
        sheet.set_print_fit_to_pages(1, 0);
    }
    Ok(())
}

fn write_table(sheet: &mut Worksheet, top: u32, table: &Rows) -> Result<(), XlsxError> {
    let heading = text_format().set_bold().set_background_color(HEADING_FILL);
    let heading = heading.set_text_wrap().set_align(FormatAlign::Top);
    for (place, column) in (0..table.header.len()).zip(0..) {
        let mut name = table.header[place].clone();
        if let Some(limits) = table.subheading(place) {
            name = format!("{name}\n{limits}");
            sheet.set_row_height(top, 2.0 * LINE_HEIGHT)?;
        }
        let is_numeric = table.is_numeric(place);
        let aligned = |format: Format| match is_numeric {
            true => format
                .set_align(FormatAlign::Right)
                .set_indent(FILTER_BUTTON),
            false => format,
        };
        sheet.write_string_with_format(top, column, name, &aligned(heading.clone()))?;

        let number = match table.decimals_of(place) {
            Some(0) => Format::new().set_num_format("0"),
            Some(decimals) => Format::new().set_num_format(format!("0.{}", "0".repeat(decimals))),
            None => Format::new(),
        };
        let usual = aligned(if is_numeric { number } else { text_format() });
        let faulty = at_fault(usual.clone());
        for ((index, cells), row) in table.rows.iter().enumerate().zip(top + 1..) {
            let format = if table.is_at_fault(index, place) {
                &faulty
            } else {
                &usual
            };
            match (&cells[place], cells[place].number()) {
                (_, Some(number)) => sheet.write_number_with_format(row, column, number, format)?,
                (Cell::Text(text), _) => {
                    sheet.write_string_with_format(row, column, text, format)?
                }
                _ => sheet,
            };
        }
    }
    Ok(())
}

fn summary_sheet(sheet: &mut Worksheet, list: List) -> Result<(), XlsxError> {
    const LABEL_WIDTH: f64 = 26.0;
    const COLUMN_WIDTH: f64 = 22.0;
    /// A fact's text spans the columns up to this one, and about so many characters fit a line.
    const LAST_COLUMN: u16 = 6;
    const CHARACTERS: usize = 120;
    const TITLE_SIZE: f64 = 15.0;

    sheet
        .set_column_width(0, LABEL_WIDTH)?
        .set_column_range_width(1, LAST_COLUMN, COLUMN_WIDTH)?;
    sheet.set_landscape().set_print_fit_to_pages(1, 0);
    let title = text_format().set_bold().set_font_size(TITLE_SIZE);
    sheet.write_string_with_format(0, 0, list.title(), &title)?;
    let mut status = text_format().set_bold();
    if !list.may_be_built_from() {
        status = at_fault(status);
    }
    sheet.write_string_with_format(1, 0, list.status(), &status)?;

    let label_format = text_format().set_bold().set_align(FormatAlign::Top);
    let fact_format = text_format().set_text_wrap().set_align(FormatAlign::Top);
    let mut row = 3;
    for (label, text) in facts::dated(list) {
        sheet.write_string_with_format(row, 0, label, &label_format)?;
        sheet.merge_range(row, 1, row, LAST_COLUMN, &text, &fact_format)?;
        // Excel does not fit a row's height to merged cells.
        let lines = text.chars().count() / CHARACTERS + 1;
        sheet.set_row_height(row, lines as f64 * LINE_HEIGHT)?;
        row += 1;
    }
    for table in [lists::against_file_order(list), lists::quantities(list)] {
        write_table(sheet, row + 1, &table)?;
        row += table.rows.len() as u32 + 2;
    }
    Ok(())
}
