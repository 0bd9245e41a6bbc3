//! Decides a table's layout, and what each column is for.

use std::collections::HashSet;

use super::columns::{self, Column, Limits};
use super::grid::Row;
use super::problems::Report;
use super::words::{self, Naming};
use super::{Layout, Mapping, Role, SerialFrom, number};
use crate::model::text::{listing, same_name};
use crate::model::units;
use crate::model::zernike;
use crate::remedy::{Cause, Remedy};

/// Gives the columns the roles that the user has named.
pub fn apply(mapping: &Mapping, columns: &mut [Column], report: &mut Report) -> Option<()> {
    for (reference, role) in &mapping.roles {
        let found = columns::referred_to(columns, reference);
        if found.is_empty() {
            let names = listing(
                columns
                    .iter()
                    .enumerate()
                    .map(|(index, column)| column.label(index)),
            );
            return report.fail(
                None,
                format!("there is no column {reference}; the columns are {names}"),
            );
        }
        found
            .into_iter()
            .for_each(|column| columns[column].role = Some(*role));
    }
    Some(())
}

fn cells<'a>(rows: &'a [Row], column: usize) -> impl Iterator<Item = &'a str> + Clone {
    rows.iter()
        .map(move |row| row.text(column))
        .filter(|text| !text.is_empty())
}

fn is_mostly(rows: &[Row], column: usize, test: impl Fn(&str) -> bool) -> bool {
    2 * cells(rows, column).filter(|text| test(text)).count() > rows.len()
}

fn distinct(rows: &[Row], column: usize) -> usize {
    cells(rows, column).collect::<HashSet<_>>().len()
}

fn is_whole(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_zernike(text: &str) -> bool {
    zernike::index_in(words::split_unit(text).0).is_some()
}

/// `rows` are the first rows that hold lenses.
pub fn layout(
    columns: &[Column],
    rows: &[Row],
    header_line: Option<usize>,
    report: &mut Report,
) -> Option<Layout> {
    let has = |role| {
        columns
            .iter()
            .any(|column| column.role.or_else(|| words::role(&column.name)) == Some(role))
    };
    let has_value = has(Role::Value)
        || columns
            .iter()
            .any(|column| words::is_deviation(&column.name));
    let first = columns
        .iter()
        .position(|column| !column.name.is_empty() || column.role.is_some())
        .filter(|first| cells(rows, 0).next().is_none() && *first > 0)
        .unwrap_or(0);
    let terms_below = is_mostly(rows, first, is_zernike)
        && !columns.iter().any(|column| is_zernike(&column.name));
    let has_unit = |text: &str| {
        words::split_unit(text)
            .1
            .is_some_and(|unit| unit.len() > 1 && units::is_unit(unit))
    };
    let units_below =
        is_mostly(rows, first, has_unit) && columns.iter().all(|column| column.unit.is_none());
    let quantities_below = is_mostly(rows, first, words::is_quantity);
    let has_serial = columns.iter().any(|column| {
        column.is(Role::Serial) || words::naming(&column.name) > Some(Naming::Counter)
    });
    let numeric = (0..columns.len())
        .filter(|column| is_mostly(rows, *column, number::looks_numeric))
        .count();
    let corner = columns.get(first)?;
    let words_below = is_mostly(rows, first, |text| {
        text.len() > 2 && !text.contains(|c: char| c.is_ascii_digit())
    });
    let headings_have_digits = |least: usize| {
        columns[first + 1..]
            .iter()
            .all(|column| column.name.bytes().filter(u8::is_ascii_digit).count() >= least)
    };
    let corner_is_term = words::role(&corner.name) == Some(Role::Characteristic);
    let repeats = |column: usize| distinct(rows, column) < rows.len();
    let characteristic_repeats = (0..columns.len()).any(|c| {
        words::role(&columns[c].name) == Some(Role::Characteristic)
            && !is_mostly(rows, c, number::looks_numeric)
            && repeats(c)
    });
    Some(
        if columns
            .iter()
            .any(|column| column.is(Role::Characteristic) || column.is(Role::Value))
        {
            Layout::Long
        } else if columns.iter().any(|column| column.is(Role::Component))
            && !corner_is_term
            && !terms_below
        {
            Layout::Rows
        } else if has_value
            && (has(Role::Characteristic)
                || has(Role::Nominal)
                || terms_below && numeric == 1 && !has_serial)
            || has_serial && characteristic_repeats
        {
            Layout::Long
        } else if header_line.is_none() {
            if terms_below && numeric == 1 {
                Layout::Long
            } else {
                Layout::Rows
            }
        } else if corner.is(Role::Serial) {
            Layout::Rows
        } else if units_below
            || quantities_below
            || corner_is_term && !has_serial
            || terms_below && words::naming(&corner.name).is_none()
            || terms_below && headings_have_digits(3)
        {
            Layout::Columns
        } else if terms_below && headings_have_digits(1) || words_below && headings_have_digits(3) {
            return report.fail(
                header_line,
                Cause::new(
                    "the lenses could be the rows or the columns",
                    Remedy::NameLayout,
                ),
            );
        } else {
            Layout::Rows
        },
    )
}

/// Marks the column, or the repeated columns, that name the lens.
fn find_serial(columns: &mut [Column], rows: &[Row], one_row_per_lens: bool) {
    let open =
        |column: &usize| columns[*column].role.is_none() && cells(rows, *column).next().is_some();
    let varies = |column: usize| !one_row_per_lens || 2 * distinct(rows, column) > rows.len();
    let rank = |column: usize| {
        let name = &columns[column].name;
        let textual = !is_mostly(rows, column, number::looks_numeric);
        let fractional = is_mostly(rows, column, |text| {
            number::looks_numeric(text) && text.contains(['.', ','])
        });
        match words::naming(name) {
            Some(Naming::Serial) => 6,
            // "ID" is also an inner diameter.
            Some(Naming::Identifier) if varies(column) && !fractional => 5,
            _ if !one_row_per_lens
                || words::is_bookkeeping(name)
                || is_zernike(name)
                || columns[column].unit.is_some() =>
            {
                0
            }
            _ if textual
                && varies(column)
                && !is_mostly(rows, column, |text| {
                    is_date(text) || number::is_failed_reading(text)
                }) =>
            {
                3 + u8::from(column == 0)
            }
            Some(Naming::Counter) if varies(column) => 2,
            // Whole numbers in front of fractions are no measurement; among other whole numbers they may well be.
            None if column == 0
                && varies(column)
                && cells(rows, 0).all(is_whole)
                && (name.is_empty()
                    || rows.len() > 1
                        && rows.iter().any(|row| {
                            row.text(1).contains(['.', ',']) || row.text(0).starts_with('0')
                        })) =>
            {
                1
            }
            _ => 0,
        }
    };
    let best = (0..columns.len())
        .filter(open)
        .map(|column| (rank(column), column))
        .rev()
        .max_by_key(|(rank, _)| *rank)
        .filter(|(rank, _)| *rank > 0);
    if let Some((_, best)) = best {
        let name = columns[best].name.clone();
        columns[best].role = Some(Role::Serial);
        columns
            .iter_mut()
            .filter(|other| {
                other.role.is_none() && !name.is_empty() && same_name(&other.name, &name)
            })
            .for_each(|other| other.role = Some(Role::Serial));
    }
}

fn is_date(text: &str) -> bool {
    let parts: Vec<_> = text
        .split(|c: char| !c.is_ascii_digit())
        .filter(|part| !part.is_empty())
        .collect();
    let only_marks = text
        .chars()
        .all(|c| c.is_ascii_digit() || "-./: TZ+APM年月日".contains(c));
    only_marks
        && (parts.len() >= 3 && parts[1].len() <= 2 || parts.len() == 2 && text.contains(':'))
}

fn wants_serial(columns: &[Column], mapping: &Mapping) -> bool {
    mapping
        .serial_from
        .is_none_or(|from| from == SerialFrom::Column)
        && !columns.iter().any(|column| column.is(Role::Serial))
}

/// For a table with a row per lens.
pub fn wide(columns: &mut [Column], rows: &[Row], mapping: &Mapping, report: &mut Report) {
    if wants_serial(columns, mapping) {
        find_serial(columns, rows, true);
    }
    let serial = columns
        .iter()
        .position(|column| column.is(Role::Serial))
        .unwrap_or(0);
    // If x is a component, so is y, even when none of its cells can be read.
    let family = |name: &str| {
        Some(
            name.trim_end_matches(|c: char| c.is_ascii_digit())
                .to_lowercase(),
        )
        .filter(|stem| stem.len() < name.len() || name.len() == 1)
        .map(|stem| if name.len() == 1 { String::new() } else { stem })
    };
    let measured = (0..columns.len()).filter(|at| {
        columns[*at].role.is_none()
            && !words::is_known(&columns[*at].name)
            && is_mostly(rows, *at, number::looks_numeric)
    });
    let measured_families: HashSet<_> = measured
        .map(|at| family(&columns[at].name))
        .filter(Option::is_some)
        .collect();
    for (index, column) in columns
        .iter_mut()
        .enumerate()
        .filter(|(_, column)| column.role.is_none())
    {
        let (label, own) = (column.label(index), cells(rows, index));
        let is_short = own.clone().next().is_none()
            && !column.name.is_empty()
            && rows.iter().all(|row| row.width <= index && row.is_text());
        let expected = is_zernike(&column.name)
            || column.unit.is_some()
            || measured_families.contains(&family(&column.name))
            || is_short && !words::is_known(&column.name);
        let fractional = own
            .clone()
            .any(|text| number::looks_numeric(text) && text.contains(['.', ',']));
        let counts_up = rows.len() > 2
            && own
                .clone()
                .map(|text| text.parse::<u64>().ok())
                .is_sorted_by(|a, b| a.is_some() && a.and_then(|a| a.checked_add(1)) == *b);
        let clerical = words::is_bookkeeping(&column.name)
            || words::naming(&column.name).is_some() && !fractional;
        let measures = |text: &str| {
            number::looks_numeric(text)
                || number::is_failed_reading(text) && text != "-"
                || text.starts_with(|c: char| c.is_ascii_digit())
                    && text.contains(['.', ','])
                    && !is_date(text)
        };
        // A feature's position is a measurement, but its position in the tray is not.
        let measured_position = fractional && column.name.to_lowercase().starts_with("pos");
        column.role = Some(if own.clone().next().is_none() && !expected {
            if !column.name.is_empty() && !clerical {
                report.warn(None, format!("column {label} is empty and was left out"));
            }
            Role::Ignore
        } else if words::role(&column.name) == Some(Role::Unit)
            && is_mostly(rows, index, units::is_unit)
        {
            Role::Unit
        } else if clerical && !measured_position
            || index < serial && (counts_up || column.name.is_empty() && !fractional)
        {
            if fractional && !own.clone().all(is_date) {
                report.warn(
                    None,
                    Cause::new(
                        format!("column {label} is kept as an attribute"),
                        Remedy::ScoreColumn(label),
                    ),
                );
            }
            Role::Attribute
        } else if expected || own.clone().any(measures) {
            if counts_up && rows.len() >= 10 {
                report.warn(
                    None,
                    Cause::new(
                        format!(
                            "column {label} counts up like a counter, but is read as a component"
                        ),
                        Remedy::IgnoreColumn(label),
                    ),
                );
            }
            Role::Component
        } else {
            if !own.clone().all(is_date) {
                report.warn(
                    None,
                    format!("column {label} holds text, so it is kept as an attribute"),
                );
            }
            Role::Attribute
        });
    }
}

/// For a table with a row per lens and characteristic.
pub fn long(columns: &mut [Column], rows: &[Row], mapping: &Mapping) {
    let calypso = ["partnb", "id", "actual"]
        .iter()
        .all(|name| columns.iter().any(|column| same_name(&column.name, name)));
    let mut assign = |role: Role, test: &dyn Fn(usize, &Column) -> bool| {
        if !columns.iter().any(|column| column.is(role))
            && let Some(at) = (0..columns.len())
                .find(|at| columns[*at].role.is_none() && test(*at, &columns[*at]))
        {
            columns[at].role = Some(role);
        }
    };
    assign(Role::Characteristic, &|_, column| {
        calypso && same_name(&column.name, "id")
    });
    for role in [Role::Characteristic, Role::Value, Role::Unit]
        .into_iter()
        .chain(Limits::ROLES)
    {
        assign(role, &|_, column| words::role(&column.name) == Some(role));
    }
    assign(Role::Value, &|at, column| {
        ["measured", "result", "measurement"]
            .iter()
            .any(|name| same_name(&column.name, name))
            && is_mostly(rows, at, number::looks_numeric)
    });
    assign(Role::Value, &|_, column| words::is_deviation(&column.name));
    assign(Role::Characteristic, &|at, _| {
        is_mostly(rows, at, is_zernike)
    });
    if wants_serial(columns, mapping) {
        find_serial(columns, rows, false);
    }
    // What is left can be taken for the characteristic or the value only if nothing else could be.
    for (role, numeric) in [(Role::Characteristic, false), (Role::Value, true)] {
        let fits = |at: &usize| {
            columns[*at].role.is_none()
                && !words::is_known(&columns[*at].name)
                && is_mostly(rows, *at, |text| number::looks_numeric(text) == numeric)
        };
        if let (false, [only]) = (
            columns.iter().any(|column| column.is(role)),
            &(0..columns.len()).filter(fits).collect::<Vec<_>>()[..],
        ) {
            columns[*only].role = Some(role);
        }
    }
    // Limits that are stated outright are for actual values.
    let is_deviation = columns
        .iter()
        .any(|column| column.is(Role::Value) && words::is_deviation(&column.name));
    for column in columns {
        if is_deviation
            && [Role::LowerLimit, Role::UpperLimit]
                .iter()
                .any(|role| column.is(*role))
        {
            column.role = Some(Role::Ignore);
        }
        column
            .role
            .get_or_insert(if words::is_bookkeeping(&column.name) {
                Role::Attribute
            } else {
                Role::Ignore
            });
    }
}
