use std::path::Path;

use calamine::{Data, Reader};

use super::*;
use crate::control::Control;
use crate::model::testing::supply;
use crate::model::{Definition, Problem};

const SERIALS: [&str; 5] = ["=1+1", "<b>", "007", "12E3", "試作,\"1\""];

fn exported(name: &str) -> Vec<u8> {
    let mut supplies = ["<i>", "@B"].map(|position| {
        supply(
            position,
            &["x"],
            &[1.0, 2.0, 3.0, 4.0, 5.0].map(|value| vec![value]),
        )
    });
    supplies[0]
        .lenses
        .iter_mut()
        .zip(SERIALS)
        .for_each(|(lens, serial)| lens.serial = serial.into());
    let problem = Problem::new(Definition::default(), supplies.into()).unwrap();
    let solution =
        crate::pairing::solve(&problem, &Default::default(), &Control::default()).unwrap();
    list_bytes(
        (&Plan {
            problem: problem.into(),
            options: Default::default(),
            solution,
        })
            .into(),
        Path::new(name),
    )
    .unwrap()
}

#[test]
fn csv_opens_in_a_spreadsheet_with_its_serials_as_text() {
    let bytes = exported("list.CSV");
    let mut reader = csv::Reader::from_reader(bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap());
    assert_eq!(&reader.headers().unwrap()[4], "'@B");
    let serials: Vec<_> = reader
        .records()
        .map(|record| record.unwrap()[3].to_owned())
        .collect();
    assert_eq!(serials, ["'=1+1", "<b>", "\t007", "\t12E3", "試作,\"1\""]);
}

#[test]
fn a_workbook_holds_serials_as_strings_and_scores_as_numbers() {
    let sheet = calamine::Xlsx::new(std::io::Cursor::new(exported("list.xlsx")))
        .unwrap()
        .worksheet_range("Sets")
        .unwrap();
    let cells: Vec<_> = sheet
        .rows()
        .skip(1)
        .map(|row| (row[1].clone(), row[3].clone()))
        .collect();
    assert_eq!(
        cells,
        SERIALS.map(|serial| (Data::Float(6.0), Data::String(serial.into())))
    );
}

#[test]
fn the_printed_sheet_escapes_text_and_marks_a_draft() {
    let page = String::from_utf8(exported("list.html")).unwrap();
    assert!(page.contains("&lt;b&gt;") && !page.contains("<b>") && !page.contains("<i>"));
    assert!(page.contains("DRAFT") && page.contains("Checked by"));
    assert_eq!(page.matches("<svg").count(), 10);
}

#[test]
fn json_keeps_serials_as_they_are() {
    let list: serde_json::Value = serde_json::from_slice(&exported("list.json")).unwrap();
    assert!(
        list["sets"]
            .as_array()
            .unwrap()
            .iter()
            .map(|set| &set["lenses"][0]["serial"])
            .eq(SERIALS.map(serde_json::Value::from).iter())
    );
}
