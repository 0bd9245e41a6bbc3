//! Tables as an Excel workbook.

use rust_xlsxwriter::{Format, Workbook, XlsxError};

use super::{Cell, Rows};
use crate::error::{Error, Result};

pub fn bytes(sheets: &[(&str, &Rows)]) -> Result<Vec<u8>> {
    write(sheets).map_err(|error| {
        Error::Refused(format!(
            "the table does not fit a workbook ({error}); export it as CSV"
        ))
    })
}

fn write(sheets: &[(&str, &Rows)]) -> Result<Vec<u8>, XlsxError> {
    let mut workbook = Workbook::new();
    // The text format keeps a serial as text even after someone edits the cell.
    let (heading, text) = (
        Format::new().set_bold().set_num_format("@"),
        Format::new().set_num_format("@"),
    );
    for (name, table) in sheets {
        let sheet = workbook.add_worksheet().set_name(*name)?;
        for (column, name) in (0..).zip(&table.header) {
            sheet.write_string_with_format(0, column, name, &heading)?;
        }
        for (row, cells) in (1..).zip(&table.rows) {
            for (column, cell) in (0..).zip(cells) {
                match cell {
                    Cell::Text(value) => {
                        sheet.write_string_with_format(row, column, value, &text)?
                    }
                    Cell::Whole(value) => sheet.write_number(row, column, *value as f64)?,
                    Cell::Figure(value) | Cell::Exact(value) => {
                        sheet.write_number(row, column, *value)?
                    }
                };
            }
        }
        sheet.set_freeze_panes(1, 0)?.autofit();
    }
    workbook.save_to_buffer()
}
