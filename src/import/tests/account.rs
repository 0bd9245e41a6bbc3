//! Every number is accounted for, and the view shows what each cell became.

use super::*;
use crate::import::cells::separate;
use crate::import::findings::FileFindings;
use crate::import::reader::account::Account;
use crate::import::reader::ledger::{Ledger, Mark};

const LOT: &str = "Lot,17\nNo,Serial,x,Deviation of y\n,Nominal,4,0\n1,A1,4.5,0.25\n2,A2,oops,0.5\n3,A3,3.5,0.75\n,Mean,4,0.5\n";

fn listed(table: &ParsedBatch) -> Vec<String> {
    table
        .account
        .listed
        .iter()
        .map(ToString::to_string)
        .collect()
}

#[test]
fn each_number_is_counted_once() {
    let table = read_text(LOT);
    assert_eq!(
        table.account.to_string(),
        "13 numbers: 4 values, 2 in serials and attributes, 2 in headings and limits, 5 left out"
    );
    assert_eq!(
        listed(&table),
        [
            "lot.csv, line 5: 2 numbers left out, because the lens has a problem",
            "lot.csv, line 1: 1 number left out, because it stands above the table",
            "lot.csv, line 7: 2 numbers left out, because it is labelled as a summary",
        ]
    );
}

#[test]
fn a_column_that_is_left_out_is_named() {
    let table = read_text("serial,feature,actual,deviation\nA1,x,4.5,0.5\nA1,y,2.5,0.5\n");
    assert!(listed(&table)[0].starts_with("lot.csv, column deviation: 2 numbers left out"));
}

#[test]
fn a_lens_that_is_dropped_later_leaves_the_values() {
    let table = read_text("serial,x\nA1,1\nA2,2\nA1,3\n");
    assert_eq!((table.account.values, table.account.left_out), (1, 2));
}

/// The problems of a row with two numbers, after `enter` has told their fates and so many `values`
/// have reached a lens.
fn settled(enter: impl Fn(&mut Ledger, &cells::grid::Row), values: usize) -> String {
    let mut findings = Findings::default();
    let mut report = FileFindings::new("a.csv", &mut findings, None);
    let grid = separate::grid("A1,0.5,0.7", None, &mut report).unwrap();
    let mut ledger = Ledger::new(&grid);
    enter(&mut ledger, &grid.row(0));
    ledger.settle(&grid, values, &mut Account::default(), &mut report);
    crate::Error::from(findings.causes()).to_string()
}

#[test]
fn a_number_without_a_fate_stops_the_import() {
    let only_the_first =
        |ledger: &mut Ledger, row: &cells::grid::Row| ledger.enter(row, 1, Mark::VALUE);
    assert!(
        settled(only_the_first, 1).contains("line 1: lenspair has lost track of the number 0.7")
    );
}

#[test]
fn a_value_that_reaches_no_lens_stops_the_import() {
    let both = |ledger: &mut Ledger, row: &cells::grid::Row| {
        ledger.enter(row, 1, Mark::VALUE);
        ledger.enter(row, 2, Mark::VALUE);
    };
    assert_eq!(settled(both, 2), "");
    assert!(settled(both, 1).contains("1 values of 2 cells"));
}

#[test]
fn the_view_has_the_fate_of_each_cell() {
    let view = read_text(LOT).view;
    let fates = |place: usize| {
        view.lines[place]
            .cells
            .iter()
            .map(|cell| cell.fate.unwrap())
            .collect::<Vec<_>>()
    };
    assert_eq!(
        fates(3),
        [Fate::Attribute, Fate::Serial, Fate::Value, Fate::Value]
    );
    assert_eq!(fates(2)[2], Fate::Limit);
    assert_eq!(fates(4)[2], Fate::Problem);
    assert_eq!(fates(6)[2], Fate::LeftOut("it is labelled as a summary"));
}

#[test]
fn a_cell_of_a_turned_table_knows_its_lens_and_its_quantity() {
    let view = read_text("Term,L1,L2\nZ4,0.5,2\nZ5,1.5,3\n").view;
    let cell = &view.lines[1].cells[2];
    assert_eq!(view.rows[cell.row.unwrap()].label, "L2");
    assert_eq!(view.columns[cell.column.unwrap()].name, "Z4");
}

#[test]
fn a_summary_far_down_is_shown() {
    let rows = |from: usize| {
        (from..from + 300)
            .map(|lens| format!("L{lens},1\n"))
            .collect::<String>()
    };
    let view = read_text(&format!("sn,x\n{}Mean,1\n{}", rows(0), rows(300))).view;
    assert!(view.is_cut);
    assert!(view.rows.iter().any(|row| row.label == "Mean"));
}
