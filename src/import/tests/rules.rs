//! Each rule decides for its own example, so that none is dead and no example is out of date.

use super::*;
use crate::import::formats::tables::DOUBTS;
use crate::import::table::rule::Rule;
use crate::import::table::{layout, long_columns, rows, serials, wide_columns};

fn check<Test, Kind>(rules: &[Rule<Test, Kind>], reasons: impl Fn(&Table) -> Vec<String>) {
    let is_idle = |rule: &&Rule<Test, Kind>| {
        let table = super::workbooks::read_example(rule.example);
        !reasons(&table)
            .iter()
            .any(|reason| reason.contains(rule.verdict.reason))
    };
    let idle: Vec<_> = rules.iter().filter(is_idle).map(|rule| rule.name).collect();
    assert!(
        idle.is_empty(),
        "these rules do not decide for their examples: {idle:?}"
    );
}

fn of_columns(table: &Table) -> Vec<String> {
    table
        .view
        .columns
        .iter()
        .map(|column| column.reason.into())
        .collect()
}

#[test]
fn doubts_about_a_table() {
    check(&DOUBTS, |table| vec![summary(table)]);
}

#[test]
fn layouts() {
    check(&layout::RULES, |table| {
        vec![table.view.layout_reason.into()]
    });
}

#[test]
fn serial_columns() {
    check(&serials::RULES, of_columns);
}

#[test]
fn rows() {
    let of_rows = |table: &Table| {
        table
            .view
            .rows
            .iter()
            .map(|row| row.reason.into())
            .collect()
    };
    check(&rows::rules::BY_CONTENT, of_rows);
    check(&rows::rules::BY_LABEL, of_rows);
}

#[test]
fn wide_columns() {
    check(&wide_columns::RULES, of_columns);
}

#[test]
fn long_columns() {
    check(&long_columns::BY_HEADING, of_columns);
    check(&long_columns::BY_ELIMINATION, of_columns);
}
