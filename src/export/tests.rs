//! Each format keeps its values, and a user's text stays text.

use std::path::Path;

use calamine::{Data, Reader};

use super::*;
use crate::control::Control;
use crate::model::testing::supply;
use crate::model::{Definition, Problem};
use crate::records::Plan;

const SERIALS: [&str; 5] = ["=1+1", "<b>", "007", "12E3", "試作,\"1\""];

fn exported(name: &str) -> Vec<u8> {
    let mut supplies = ["<i>", "@B"].map(|position| {
        supply(
            position,
            &["x"],
            &[1.0, 2.0, 3.0, 4.0, 5.0].map(|value| vec![value]),
        )
    });
    for (lens, serial) in supplies[0].lenses.iter_mut().zip(SERIALS) {
        lens.serial = serial.into();
    }
    let problem = Problem::new(Definition::default(), supplies.into()).unwrap();
    let plan = Plan::solve(problem.into(), Default::default(), &Control::default()).unwrap();
    list_bytes((&plan).into(), Sheet::Sets, Path::new(name)).unwrap()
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
fn the_printed_sheet_escapes_text() {
    let page = String::from_utf8(exported("list.html")).unwrap();
    assert!(page.contains("&lt;b&gt;"));
    assert!(!page.contains("<b>"));
    assert!(!page.contains("<i>"));
}

#[test]
fn the_printed_sheet_marks_a_draft_and_has_room_to_sign() {
    let page = String::from_utf8(exported("list.html")).unwrap();
    assert!(page.contains("DRAFT"));
    assert!(page.contains("Checked by"));
}

#[test]
fn the_printed_sheet_has_a_code_for_each_lens() {
    let page = String::from_utf8(exported("list.html")).unwrap();
    assert_eq!(page.matches("<svg").count(), 10);
}

#[test]
fn json_keeps_serials_as_they_are() {
    let list: serde_json::Value = serde_json::from_slice(&exported("list.json")).unwrap();
    let sets = list["sets"].as_array().unwrap().iter();
    let serials: Vec<_> = sets.map(|set| &set["lenses"][0]["serial"]).collect();
    assert_eq!(serials, SERIALS);
}

fn listed_with_trays() -> Plan {
    let mut definition = Definition::default();
    definition.component_mut("Date").tolerance = Some(0.5);
    let mut supplies = [
        supply("A", &["Date"], &[vec![0.25], vec![2.0], vec![-0.25]]),
        supply("B", &["Date"], &[vec![0.0], vec![0.0], vec![0.0]]),
    ];
    for (lens, tray) in supplies[0].lenses.iter_mut().zip(["T10", "T9", "T2"]) {
        lens.attributes.insert("Tray".into(), tray.into());
    }
    let problem = Problem::new(definition, supplies.into()).unwrap();
    Plan::solve(problem.into(), Default::default(), &Control::default()).unwrap()
}

fn written(plan: &Plan, sheet: Sheet, name: &str) -> Vec<u8> {
    let list = List {
        product: Some("P"),
        ..plan.into()
    };
    list_bytes(list, sheet, Path::new(name)).unwrap()
}

#[test]
fn csv_gains_values_limits_and_reasons_after_its_columns() {
    let text = String::from_utf8(written(&listed_with_trays(), Sheet::Sets, "list.csv")).unwrap();
    let lines: Vec<_> = text.lines().collect();
    assert_eq!(
        lines[0],
        "\u{FEFF}Set,Score,In spec,A,A tray,B,Date,Reason,Date lower limit,Date upper limit,Product,Date (set),Status"
    );
    assert!(lines[2].contains(",2,\"Date is 2.000, above the limit of 0.5\",-0.5,0.5,P,"));
    assert!(lines[2].ends_with(",DRAFT"));
}

#[test]
fn a_tray_is_listed_although_only_a_late_lens_has_one() {
    let lenses = vec![vec![0.0]; 150];
    let mut supplies = ["A", "B"].map(|position| supply(position, &["x"], &lenses));
    supplies[0].lenses[149]
        .attributes
        .insert("Tray".into(), "T7".into());
    let problem = Problem::new(Definition::default(), supplies.into()).unwrap();
    let plan = Plan::solve(problem.into(), Default::default(), &Control::default()).unwrap();
    let text = String::from_utf8(written(&plan, Sheet::Sets, "list.csv")).unwrap();
    assert!(text.contains(",A150,T7,"));
}

#[test]
fn a_column_is_numeric_although_its_first_number_is_far_down() {
    let values = (0..100).map(|row| cells![(row == 99).then_some(0.5)]);
    assert!(Rows::new(["Value"], values).is_numeric(0));
}

#[test]
fn the_pick_list_goes_by_tray() {
    let json = written(&listed_with_trays(), Sheet::PickList, "list.json");
    let list: serde_json::Value = serde_json::from_slice(&json).unwrap();
    let serials = list["picks"]
        .as_array()
        .unwrap()
        .iter()
        .map(|pick| pick["serial"].as_str().unwrap());
    assert_eq!(
        serials.collect::<Vec<_>>(),
        ["A3", "A2", "A1", "B1", "B2", "B3"]
    );
}

#[test]
fn the_workbook_sums_the_list_up() {
    let bytes = written(&listed_with_trays(), Sheet::Sets, "list.xlsx");
    let mut workbook = calamine::Xlsx::new(std::io::Cursor::new(bytes)).unwrap();
    assert_eq!(
        workbook.sheet_names(),
        ["Sets", "Leftovers", "Pick list", "Summary"]
    );
    let summary = workbook.worksheet_range("Summary").unwrap();
    let rows: Vec<Vec<_>> = summary
        .rows()
        .map(|row| row.iter().map(Data::to_string).collect())
        .collect();
    assert_eq!(rows[1][0], "DRAFT");
    assert_eq!(
        rows.last().unwrap(),
        &["Date", "0", "-0.5", "0.5", "-0.25", "2", "1"]
    );
}

#[test]
fn a_pdf_is_refused_rather_than_lose_a_character() {
    let mut plan = listed_with_trays();
    assert!(written(&plan, Sheet::Sets, "list.pdf").starts_with(b"%PDF-"));
    // Unicode will never give this one a meaning.
    std::sync::Arc::make_mut(&mut plan.problem).supplies[0].lenses[0].serial = "A\u{FDD7}".into();
    let refusal = list_bytes((&plan).into(), Sheet::Sets, Path::new("list.pdf")).unwrap_err();
    assert!(refusal.to_string().contains("U+FDD7"));
}

#[test]
fn one_wild_number_leaves_the_others_their_decimals() {
    let scores = Rows::new(["Score"], [0.5, 0.95, 2795.0].map(|score| cells![score]));
    assert_eq!(scores.decimals_of(0), Some(2));
}
