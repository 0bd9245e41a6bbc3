//! Tables with a row per lens.

use std::collections::HashSet;

use super::columns::{self, Column};
use super::grid::{Cell, Row};
use super::number::{self, Notation};
use super::problems::{Report, Severity};
use super::tabular::{Body, Serials};
use super::{Part, Role};
use crate::model::text::{count, key};
use crate::model::{Attributes, Lens, units};
use crate::remedy::{Cause, Remedy};

impl Serials {
    /// `index` counts the lenses from 0.
    pub fn of(&self, row: &Row, index: usize) -> Result<String, String> {
        match self {
            Self::Columns(columns) => columns::serial(row, columns).map(String::from),
            Self::Fixed(serial) => Ok(serial.clone()),
            Self::Numbered(stem) => Ok(format!("{stem}-{}", index + 1)),
        }
    }
}

/// Reads a value, converting it if the cell names another unit than its column has so far.
pub fn value(
    cell: Cell,
    cell_unit: Option<&str>,
    unit: &mut Option<String>,
    notation: Notation,
) -> Result<f64, Cause> {
    let (text, written) = if cell.text.ends_with(|c: char| c.is_ascii_digit()) {
        (cell.text, None)
    } else {
        number::split_unit(cell.text)
    };
    let value = notation.read(Cell { text, ..cell })?;
    match written.or(cell_unit) {
        Some(own) if unit.as_deref() != Some(own) => {
            Ok(value * units::factor((own, None), (unit.get_or_insert_with(|| own.into()), None))?)
        }
        _ => Ok(value),
    }
}

/// Why the row's cells cannot be matched to the columns, of which it must reach `needed`.
pub fn misfit(row: &Row, columns: &[Column], needed: usize) -> Option<String> {
    let (found, expected) = (count(row.span(), "cell"), columns.len());
    if row.span() > expected {
        Some(format!(
            "the row has {found}, but the table has only {expected} columns"
        ))
    } else {
        (row.width < needed).then(|| {
            format!("the row is short: it has {found} where the table has {expected} columns")
        })
    }
}

pub fn attributes(row: &Row, columns: &[Column], kept: &[usize]) -> Attributes {
    let filled = kept.iter().filter(|column| !row.text(**column).is_empty());
    filled
        .map(|column| {
            (
                columns[*column].label(*column),
                row.text(*column).to_owned(),
            )
        })
        .collect()
}

pub fn read(
    columns: &mut [Column],
    body: &Body,
    serials: &Serials,
    notation: Notation,
    transposed: bool,
    report: &mut Report,
) -> Option<Part> {
    let (components, kept) = (
        columns::with_role(columns, Role::Component),
        columns::with_role(columns, Role::Attribute),
    );
    let Some(last) = components.last() else {
        return report.fail(
            Some(body.data[0].line),
            Cause::new("no column holds measured numbers", Remedy::NameComponents),
        );
    };
    let (mut seen, mut unnamed) = (HashSet::new(), 0);
    for &index in &components {
        let column = &mut columns[index];
        if column.name.is_empty() {
            unnamed += 1;
            column.name = format!("c{unnamed}");
        }
        if !seen.insert(key(&column.name)) {
            return report.fail(
                None,
                Cause::new(
                    format!("two columns are named {}", column.name),
                    Remedy::IgnoreColumn(format!("#{}", index + 1)),
                ),
            );
        }
        for (role, row) in body.labelled.iter().filter(|(role, _)| *role != Role::Unit) {
            let earlier = column.limits.nominal();
            let read = column.limits.read(*role, row.cell(index), notation);
            let changed = earlier.is_some() && earlier != column.limits.nominal();
            if let Some(cause) = read.err().or(changed
                .then(|| "the nominal differs from the one given earlier in the file".into()))
            {
                report.add(
                    Severity::Fatal,
                    Some(row.line_of(index)),
                    Some(&column.name),
                    cause,
                );
            }
        }
    }
    // With spaces for a separator, a missing cell shifts the ones after it, so no cell may be missing.
    let needed = if body.data[0].is_spaced() {
        columns.len()
    } else {
        last + 1
    };
    // A column of units speaks for the components before it, or if it comes first, for all of them.
    let unit_columns = columns::with_role(columns, Role::Unit);
    let unit_column = |at: &usize| {
        let leading = unit_columns
            .iter()
            .rfind(|unit| *unit < at)
            .filter(|_| unit_columns[0] < components[0]);
        leading
            .or_else(|| unit_columns.iter().find(|unit| *unit > at))
            .copied()
            .filter(|_| columns[*at].unit.is_none())
    };
    let units_at: Vec<_> = components.iter().map(unit_column).collect();
    let mut part = Part::default();
    for (index, row) in body.data.iter().enumerate() {
        report.progress(body.data.len() + index, 2 * body.data.len())?;
        if let Some(cause) = misfit(row, columns, needed) {
            report.bad_row(row.line, None, cause);
            continue;
        }
        let serial = serials
            .of(row, index)
            .map_err(|cause| report.bad_row(row.line, None, cause));
        let mut values = Vec::with_capacity(components.len());
        for (&at, unit_at) in components.iter().zip(&units_at) {
            let row_unit = unit_at
                .map(|column| row.text(column))
                .filter(|unit| !unit.is_empty());
            let Column { name, unit, .. } = &mut columns[at];
            match value(row.cell(at), row_unit, unit, notation) {
                Ok(value) => values.push(value),
                Err(cause) if transposed => {
                    report.bad_row(row.line_of(at), serial.as_deref().ok(), cause.about(&name))
                }
                Err(cause) => report.bad_row(row.line, Some(name), cause),
            }
        }
        if let (Ok(serial), true) = (serial, values.len() == components.len()) {
            part.lenses.push(Lens {
                serial,
                values,
                attributes: attributes(row, columns, &kept),
                ..Lens::default()
            });
            part.lines.push(row.line);
        }
    }
    part.reading.measured = components
        .iter()
        .map(|at| &columns[*at])
        .map(|column| column.limits.measured(&column.name, column.unit.clone()))
        .collect();
    Some(part)
}
