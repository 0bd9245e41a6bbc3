//! Each rule decides for its own example, so that none is dead and no example is out of date.

use super::*;
use crate::import::formats::tables::DOUBTS;
use crate::import::table::columns::{long_rules, serials, wide_rules};
use crate::import::table::outline::layout;
use crate::import::table::rows;
use crate::import::table::rule::Rule;

fn check<Test, Kind>(rules: &[Rule<Test, Kind>], reasons: impl Fn(&ParsedBatch) -> Vec<String>) {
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

fn of_columns(table: &ParsedBatch) -> Vec<String> {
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
    let of_rows = |table: &ParsedBatch| {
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
fn wide_rules() {
    check(&wide_rules::RULES, of_columns);
}

#[test]
fn long_rules() {
    check(&long_rules::BY_HEADING, of_columns);
    check(&long_rules::BY_ELIMINATION, of_columns);
}
