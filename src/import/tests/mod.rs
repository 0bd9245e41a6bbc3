//! The importer's tests by subject, and the helpers that they share.

mod account;
mod damage;
mod dress;
mod folders;
mod guesses;
mod product_files;
mod qdas;
mod recognition;
mod reports;
mod rules;
mod tables;
mod workbooks;
mod zernike;

use super::*;
use crate::control::Control;

fn read_files(files: &[(&str, &[u8])], mapping: &Mapping) -> ParsedBatch {
    let sources: Vec<_> = files
        .iter()
        .map(|(name, bytes)| Source::new(name, *bytes))
        .collect();
    read(&sources, mapping, &Control::default()).unwrap()
}

fn read_text(text: &str) -> ParsedBatch {
    read_files(&[("lot.csv", text.as_bytes())], &Mapping::default())
}

/// Like `x[nm] y | A 1 2 | B 3 4`, or the problems.
fn summary(table: &ParsedBatch) -> String {
    if table.findings.has_problems() {
        return crate::Error::from(table.findings.causes()).worded(|remedy| format!("{remedy:?}"));
    }
    let names = table.reading.measured.iter().map(|m| {
        m.unit
            .as_ref()
            .map_or(m.name.clone(), |unit| format!("{}[{unit}]", m.name))
    });
    let alike = table.lenses_alike();
    let lenses = alike.iter().map(|lens| {
        lens.values
            .iter()
            .fold(lens.serial.clone(), |text, value| format!("{text} {value}"))
    });
    std::iter::once(names.collect::<Vec<_>>().join(" "))
        .chain(lenses)
        .collect::<Vec<_>>()
        .join(" | ")
}

/// Every case is tried, so that one run shows all that fail.
fn check_all(cases: &[(&str, &str)], holds: impl Fn(&ParsedBatch, &str) -> bool) {
    let failed = cases
        .iter()
        .map(|(text, expected)| (text, expected, read_text(text)))
        .filter(|(_, expected, table)| !holds(table, expected));
    let failed: Vec<_> = failed
        .map(|(text, expected, table)| {
            format!(
                "{text:?}\n  expected {expected}\n  found    {}",
                summary(&table)
            )
        })
        .collect();
    assert!(failed.is_empty(), "\n{}", failed.join("\n"));
}

fn check_reads(cases: &[(&str, &str)]) {
    check_all(cases, |table, expected| summary(table) == expected);
}

fn check_refusals(cases: &[(&str, &str)]) {
    check_all(cases, |table, expected| {
        table.findings.has_problems() && summary(table).contains(expected)
    });
}

fn read_with(text: &str, mapping: &Mapping) -> ParsedBatch {
    read_files(&[("lot.csv", text.as_bytes())], mapping)
}

fn with_roles<const N: usize>(roles: [(&str, Role); N]) -> Mapping {
    Mapping {
        roles: roles.map(|(column, role)| (column.to_owned(), role)).into(),
        ..Mapping::default()
    }
}

fn warnings(table: &ParsedBatch) -> String {
    let lines: Vec<_> = table
        .findings
        .warnings()
        .map(|warning| warning.placed().text)
        .collect();
    lines.join("\n")
}

fn nominals(table: &ParsedBatch) -> Vec<Option<f64>> {
    table
        .reading
        .measured
        .iter()
        .map(|own| own.datum.to_subtract())
        .collect()
}

fn serials(table: &ParsedBatch) -> Vec<&str> {
    table
        .lenses
        .iter()
        .map(|lens| lens.serial.as_str())
        .collect()
}
