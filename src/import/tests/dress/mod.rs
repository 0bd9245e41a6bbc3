//! Random tables in random dress give back exactly the table, or a question.

mod layouts;
mod lot;

use fastrand::Rng;

use super::*;
use crate::model::testing::seeds;
use layouts::{Cell, Dresser, Rows};
use lot::{Lot, pick};

/// The test would pass if everything were a question, so they must stay few.
const MOST_QUESTIONS: f64 = 0.15;
/// How many of the shortest failures are printed.
const SHOWN: usize = 10;

fn as_text(rows: &Rows, decimals: usize, random: &mut Rng) -> String {
    let separator = pick(random, &[",", ";", "\t", "|", ", ", "   "]);
    let has_comma = random.u8(..3) == 0;
    let has_exponent = random.u8(..6) == 0;
    let is_all_quoted = random.u8(..6) == 0;
    let is_spaced = separator.starts_with(' ');
    let written = |cell: &Cell| {
        let text = match cell {
            Cell::Text(text) => text.clone(),
            Cell::Number(value, unit) => {
                let mut text = format!("{value:.decimals$}");
                if has_exponent {
                    text = format!("{:E}", text.parse::<f64>().unwrap());
                }
                if has_comma && separator != ", " {
                    text = text.replace('.', ",");
                }
                unit.map_or(text.clone(), |unit| format!("{text} {unit}"))
            }
        };
        let needs_quotes = if is_spaced {
            text.is_empty()
        } else {
            text.contains(separator)
        };
        if needs_quotes || is_all_quoted {
            format!("\"{text}\"")
        } else {
            text
        }
    };
    // A spreadsheet fills every row to the same width.
    let width = rows
        .iter()
        .map(Vec::len)
        .max()
        .filter(|_| !is_spaced && random.bool());
    let line = |row: &Vec<Cell>| {
        let mut cells: Vec<_> = row.iter().map(written).collect();
        cells.resize(width.unwrap_or(cells.len()), String::new());
        cells.join(separator)
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

fn encoded(text: &str, random: &mut Rng) -> Vec<u8> {
    let text = text.replace('\n', pick(random, &["\n", "\r\n", "\r"]));
    match random.u8(..4) {
        0 => format!("\u{FEFF}{text}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect(),
        1 => format!("\u{FEFF}{text}").into(),
        _ => text.into(),
    }
}

fn as_workbook(rows: &Rows) -> Vec<u8> {
    workbooks::sheet_of("", |sheet| {
        for (row, cells) in (0..).zip(rows) {
            for (column, cell) in (0..).zip(cells) {
                let written = match cell {
                    Cell::Text(text) => sheet.write(row, column, text),
                    Cell::Number(value, unit) => {
                        let code = unit.map_or("0.0".into(), |unit| format!("0.0 \"{unit}\""));
                        let format = rust_xlsxwriter::Format::new().set_num_format(code);
                        sheet.write_with_format(row, column, *value, &format)
                    }
                };
                written.unwrap();
            }
        }
    })
}

fn is_exactly(table: &ParsedBatch, lot: &Lot) -> bool {
    let found = table.reading.measured.iter().map(|own| {
        (
            own.name.as_str(),
            own.unit.as_deref(),
            own.datum.to_subtract(),
        )
    });
    let true_ones = lot
        .quantities
        .iter()
        .map(|own| (own.name, own.unit, own.nominal));
    let lenses = table.lenses.iter().map(|lens| (&lens.serial, &lens.values));
    found.eq(true_ones) && lenses.eq(lot.serials.iter().zip(&lot.values))
}

/// Whether every problem names a choice that would settle it.
fn is_a_question(table: &ParsedBatch) -> bool {
    table
        .findings
        .problems()
        .all(|problem| problem.cause.remedy.is_some())
}

#[test]
fn any_table_in_any_dress_gives_exactly_itself_or_a_question() {
    let mut failures = Vec::new();
    let mut tables = 0.0;
    let mut questions = 0.0;
    for seed in seeds(3000) {
        let mut random = Rng::with_seed(seed);
        let lot = Lot::new(&mut random);
        let rows = Dresser::new(&lot, &mut random).rows();
        let text = as_text(&rows, lot.decimals, &mut random);
        let is_workbook = random.u8(..10) == 0;
        let bytes = if is_workbook {
            as_workbook(&rows)
        } else {
            encoded(&text, &mut random)
        };

        let table = read_files(&[("lot", &bytes)], &Mapping::default());
        let is_blocked = table.findings.has_problems();
        tables += 1.0;
        questions += f64::from(is_blocked);
        let is_right = if is_blocked {
            is_a_question(&table)
        } else {
            is_exactly(&table, &lot)
        };
        if !is_right {
            let found: String = summary(&table).chars().take(300).collect();
            failures.push(format!(
                "seed {seed}, workbook {is_workbook}, blocked {is_blocked}:\n{text}\n=> {found}\n"
            ));
        }
    }
    let count = failures.len();
    failures.sort_by_key(String::len);
    assert!(
        failures.is_empty(),
        "{count} failures, such as\n{}",
        failures[..count.min(SHOWN)].join("\n")
    );
    assert!(
        questions <= MOST_QUESTIONS * tables,
        "{questions} questions in {tables} tables"
    );
}
