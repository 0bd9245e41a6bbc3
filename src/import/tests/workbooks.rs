//! Workbooks of each kind.

use rust_xlsxwriter::{Format, Formula, Workbook, Worksheet};

use super::*;

/// A cover sheet, and the same two lenses on each of these sheets.
pub fn workbook(sheets: &[&str]) -> Vec<u8> {
    let mut workbook = Workbook::new();
    workbook
        .add_worksheet()
        .set_name("Cover")
        .unwrap()
        .write(0, 0, "Measurements")
        .unwrap();
    for name in sheets {
        let sheet = workbook.add_worksheet().set_name(*name).unwrap();
        sheet.write_row(2, 1, ["Serial", "x", "y"]).unwrap();
        sheet
            .write_with_format(3, 1, 7, &Format::new().set_num_format("000"))
            .unwrap()
            .write(3, 2, 1.125)
            .unwrap()
            .write(3, 3, "0,5")
            .unwrap();
        sheet
            .write(4, 1, "12E3")
            .unwrap()
            .write(4, 2, -2)
            .unwrap()
            .write(4, 3, 1e-7)
            .unwrap();
    }
    workbook.save_to_buffer().unwrap()
}

/// What each sheet of `workbook` holds.
const SHEET: &str = "x y | 007 1.125 0.5 | 12E3 -2 0.0000001";

fn summary_of_workbook(sheets: &[&str], mapping: &Mapping) -> String {
    summary(&read_files(&[("a.xlsx", &workbook(sheets))], mapping))
}

#[test]
fn workbooks_are_read_as_they_are_shown() {
    assert_eq!(summary_of_workbook(&["Data"], &Mapping::default()), SHEET);
}

#[test]
fn two_sheets_with_lenses_are_a_question() {
    assert!(summary_of_workbook(&["L1", "L2"], &Mapping::default()).contains("NameSheet"));
}

#[test]
fn a_sheet_is_chosen_by_its_name_in_any_case() {
    let mapping = Mapping {
        sheet: Some("l2".into()),
        ..Mapping::default()
    };
    assert_eq!(summary_of_workbook(&["L1", "L2"], &mapping), SHEET);
}

/// The same lot as LibreOffice saves it in the two other formats. It is synthetic.
pub const XLS: &[u8] = include_bytes!("../../../tests/fixtures/lot.xls");
pub const ODS: &[u8] = include_bytes!("../../../tests/fixtures/lot.ods");

/// Fills a sheet from `csv`, with numbers as numbers, and lets `dress` change it.
pub fn sheet_of(csv: &str, dress: impl FnOnce(&mut Worksheet)) -> Vec<u8> {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    for (row, line) in (0..).zip(csv.lines()) {
        for (column, text) in (0..)
            .zip(line.split(','))
            .filter(|(_, text)| !text.is_empty())
        {
            match text.parse::<f64>() {
                Ok(number) => sheet.write(row, column, number).unwrap(),
                Err(_) => sheet.write(row, column, text).unwrap(),
            };
        }
    }
    dress(sheet);
    workbook.save_to_buffer().unwrap()
}

fn read_sheet(csv: &str, dress: impl FnOnce(&mut Worksheet)) -> ParsedBatch {
    read_files(&[("a.xlsx", &sheet_of(csv, dress))], &Mapping::default())
}

/// Reads a rule's example: as a workbook if it starts with `sheet:`, and else as text.
pub fn read_example(example: &str) -> ParsedBatch {
    match example.strip_prefix("sheet:") {
        Some(csv) => read_sheet(csv, |_| {}),
        None => read_text(example),
    }
}

fn formatted(sheet: &mut Worksheet, (row, column): (u32, u16), value: f64, code: &str) {
    sheet
        .write_with_format(row, column, value, &Format::new().set_num_format(code))
        .unwrap();
}

#[test]
fn a_number_format_changes_the_meaning_but_never_rounds() {
    let cases = [
        (0.007, "0.0%", "x[%] | A1 0.7"),
        (0.00123, "0%", "x[%] | A1 0.123"),
        (0.5, "0.00\"%\"", "x[%] | A1 0.5"),
        (4.0123, "0.0 \"mm\"", "x[mm] | A1 4.0123"),
        (-12.0, "0\"µm\"", "x[µm] | A1 -12"),
        (4012.0, "0.0,\" um\"", "x[um] | A1 4.012"),
        (48071.0, "0.000,\"mm\"", "x[mm] | A1 48.071"),
        (12.75, "\"Ø\"0.0", "x | A1 12.75"),
        (-1234.5, "#,##0.00;[Red](#,##0.00)", "x | A1 -1234.5"),
        (1234.0, "#,##0", "x | A1 1234"),
        (0.00012345, "0.00E+00", "x | A1 0.00012345"),
        (3.0, "+0;-0", "x | A1 3"),
        (0.75, "# ?/?", "x | A1 0.75"),
    ];
    for (value, code, expected) in cases {
        let table = read_sheet("Serial,x\nA1", |sheet| {
            formatted(sheet, (1, 1), value, code)
        });
        assert_eq!(summary(&table), expected, "{code}");
    }
}

#[test]
fn a_serial_is_what_its_cell_shows() {
    let cases = [
        (7.0, "\"LX-\"000", "LX-007"),
        (260105.0, "00-0000", "26-0105"),
        (7.0, "0\\A", "7A"),
        (1.1, "0.00", "1.10"),
    ];
    for (value, code, expected) in cases {
        let table = read_sheet("Serial,x\n,0.5", |sheet| {
            formatted(sheet, (1, 0), value, code)
        });
        assert_eq!(serials(&table), [expected], "{code}");
    }
}

fn merge(sheet: &mut Worksheet, (top, left): (u32, u16), (bottom, right): (u32, u16), text: &str) {
    sheet
        .merge_range(top, left, bottom, right, text, &Format::new())
        .unwrap();
}

#[test]
fn a_merged_cell_holds_for_its_range() {
    let header = read_sheet("\n\n,x,y,x,y\n\nA1,1,2,3,4", |sheet| {
        merge(sheet, (0, 0), (0, 4), "Final inspection");
        merge(sheet, (1, 0), (3, 0), "Serial");
        merge(sheet, (1, 1), (1, 2), "Tilt");
        merge(sheet, (1, 3), (1, 4), "Shift");
        merge(sheet, (3, 1), (3, 4), "um");
    });
    assert_eq!(
        summary(&header),
        "Tilt x[um] Tilt y[um] Shift x[um] Shift y[um] | A1 1 2 3 4"
    );

    let long = read_sheet("Serial,Feature,Value\n,x,1\n,y,2", |sheet| {
        merge(sheet, (1, 0), (2, 0), "A1")
    });
    assert_eq!(summary(&long), "x y | A1 1 2");
}

#[test]
fn a_range_that_only_makes_room_is_one_cell() {
    let table = read_sheet(",,x\n,,0.5", |sheet| {
        merge(sheet, (0, 0), (0, 1), "Serial");
        merge(sheet, (1, 0), (2, 1), "A1");
    });
    assert_eq!(summary(&table), "x | A1 0.5");
}

#[test]
fn a_formula_counts_only_if_it_was_calculated() {
    let with_results = |results: [&str; 2]| {
        read_sheet("Serial,x,y\nA1,0\nA2,2", |sheet| {
            for (row, result) in (1..).zip(results) {
                sheet
                    .write_formula(row, 2, Formula::new("=2*B2").set_result(result))
                    .unwrap();
            }
        })
    };
    assert_eq!(summary(&with_results(["0", "4"])), "x y | A1 0 0 | A2 2 4");
    assert!(
        summary(&with_results(["0", "0"]))
            .contains("line 3, column y: its formula was never calculated")
    );
    assert!(
        summary(&with_results(["#DIV/0!", "4"]))
            .contains("line 2, column y: \"#DIV/0!\" is not a number")
    );
}

#[test]
fn hidden_rows_and_columns_are_read_and_named() {
    let table = read_sheet("Serial,x,y\nA1,1,2\nA2,3,4\nA3,5,6", |sheet| {
        sheet
            .set_row_hidden(2)
            .unwrap()
            .set_row_hidden(3)
            .unwrap()
            .set_row_hidden(9)
            .unwrap();
        sheet.set_column_hidden(2).unwrap();
    });
    assert_eq!(table.lenses.len(), 3);
    assert!(warnings(&table).contains("hides lines 3 to 4;"));
    assert!(warnings(&table).contains("hides column C;"));
}

#[test]
fn a_sheet_may_be_a_report() {
    let table = read_sheet("Serial:,K9\nSag:,1.25,mm\nWedge:,0.5", |_| {});
    assert_eq!(summary(&table), "Sag[mm] Wedge | K9 1.25 0.5");
}

#[test]
fn old_and_open_workbooks_are_read_like_new_ones() {
    for bytes in [XLS, ODS] {
        let table = read_files(&[("lot", bytes)], &Mapping::default());
        let expected = "dx[um] dy[um] t[mm] efl[%] twice | L-0007 1.5 1.5 4.0123 0.5 3 | L-0008 -2 3 3.99 0.7 -4";
        assert_eq!(summary(&table), expected);
        assert!(
            warnings(&table).contains("hides line 5"),
            "{}",
            warnings(&table)
        );
        assert_eq!(table.view.sheets, ["Lot"]);
        assert_eq!(
            table.account.listed[0].part,
            Portion::Sheet("Scratch".into())
        );
    }
}
