//! Reads the values of a table with a row per lens.

use std::collections::{HashMap, HashSet};

use super::quantity::{self, QuantityReader};
use crate::import::cells::grid::Row;
use crate::import::cells::{number, words};
use crate::import::findings::{FileFindings, Severity};
use crate::import::mapping::Role;
use crate::import::reader::ledger::{Ledger, Mark};
use crate::import::reader::{ParsedFile, Reader};
use crate::import::table::rows::{self, RowKind};
use crate::import::table::sorted::{AttributeColumns, Sorted};
use crate::model::Lens;
use crate::model::text::{excerpt, key};
use crate::remedy::{Cause, Remedy};

/// A column of values.
struct WideComponent {
    column: usize,
    /// The column that gives its unit row by row.
    unit_column: Option<usize>,
    quantity: QuantityReader,
}

fn unit_in<'a>(row: &Row<'a>, unit_column: Option<usize>) -> Option<&'a str> {
    let unit = row.text(unit_column?);
    (!number::is_absent(unit)).then_some(unit)
}

pub fn read(table: &Sorted, ledger: &mut Ledger, reader: &mut Reader) -> Option<ParsedFile> {
    let data = table.data();
    let mut components = components(table, &data, reader)?;
    let report = &mut reader.report;
    let marks = table.marks(ledger);
    let attributes = AttributeColumns::new(table);

    let mut parsed = ParsedFile::default();
    let mut first_good_row = None;
    for (place, row) in data.iter().enumerate() {
        report.progress(data.len() + place, 2 * data.len())?;
        let Some(mut lens) = lens(table, row, place, &mut components, report) else {
            ledger.enter_row(row, Mark::PROBLEM);
            continue;
        };
        for (column, mark) in marks.iter().enumerate().take(row.width) {
            ledger.enter(row, column, *mark);
        }
        lens.attributes = attributes.of(row);
        parsed.lenses.push(lens);
        parsed.lines.push(row.line);
        first_good_row.get_or_insert(row);
    }

    // After the values, so that bare limits are in the unit that those turn out to have.
    read_limit_rows(table, &mut components, ledger, report);
    if let Some(row) = first_good_row {
        read_limit_columns(table, &data, row, &mut components, report);
    }
    let measured = components.iter().map(|own| own.quantity.finish(report));
    parsed.reading.measured = measured.collect();
    Some(parsed)
}

fn components(table: &Sorted, data: &[Row], reader: &mut Reader) -> Option<Vec<WideComponent>> {
    let columns = table.with_role(Role::Component);
    let Some(first) = columns.first() else {
        let cause = Cause::new("no column holds measured numbers", Remedy::NameComponents);
        return reader.report.fail(Some(data[0].line), cause);
    };
    // A column of units speaks for the components before it, or if it comes first, for those after.
    let unit_columns = table.with_role(Role::Unit);
    let units_lead = unit_columns.first().is_some_and(|unit| unit < first);
    let unit_column = |column: usize| {
        let after = unit_columns.partition_point(|unit| *unit < column);
        unit_columns.get(after - usize::from(units_lead)).copied()
    };

    let given_units = reader.mapping.given_units();
    let mut components = Vec::new();
    let mut seen = HashSet::new();
    let mut unnamed = 0;
    for &column in &columns {
        let heading = &table.columns[column];
        let name = if heading.name.is_empty() {
            unnamed += 1;
            format!("c{unnamed}")
        } else {
            heading.name.clone()
        };
        if !seen.insert(key(&name)) {
            if table.with_role(Role::Serial).len() > 1 && table.serials.of(&data[0], 0).is_err() {
                return reader.report.fail(
                    None,
                    "several tables stand side by side; put them one below the other",
                );
            }
            let text = format!("two columns are named {}", excerpt(&name));
            let remedy = Remedy::IgnoreColumn(format!("#{}", column + 1));
            return reader.report.fail(None, Cause::new(text, remedy));
        }
        let unit_column = unit_column(column).filter(|_| heading.unit.is_none());
        let is_bare =
            |row: &Row| unit_in(row, unit_column).is_none() && quantity::is_bare(row.text(column));
        let for_bare_numbers = table
            .unit
            .or(given_units(&name))
            .filter(|_| data.iter().any(is_bare));
        components.push(WideComponent {
            column,
            unit_column,
            quantity: QuantityReader::new(&name, heading.unit.as_deref().or(for_bare_numbers)),
        });
    }
    Some(components)
}

/// Reports every problem of the row, and then gives `None`.
fn lens(
    table: &Sorted,
    row: &Row,
    place: usize,
    components: &mut [WideComponent],
    report: &mut FileFindings,
) -> Option<Lens> {
    if let Some(cause) = table.misfit(row) {
        report.bad_row(row.line, None, cause);
        return None;
    }
    let serial = table.serials.of(row, place);
    let serial = serial
        .map_err(|cause| report.bad_row(row.line, None, cause))
        .ok();
    let mut values = Vec::with_capacity(components.len());
    for component in components.iter_mut() {
        let row_unit = unit_in(row, component.unit_column);
        let cell = row.cell(component.column);
        match component.quantity.value(cell, row_unit, table.notation) {
            Ok(value) => values.push(value),
            Err(cause) => {
                let name = &component.quantity.name;
                let line = row.origin(component.column).line;
                if table.arrangement.is_turned() {
                    report.bad_row(line, serial.as_deref(), cause.about(excerpt(name)));
                } else {
                    report.bad_row(line, Some(name), cause);
                }
            }
        }
    }
    (values.len() == components.len()).then_some(Lens {
        serial: serial?,
        values,
        ..Lens::default()
    })
}

fn read_limit_rows(
    table: &Sorted,
    components: &mut [WideComponent],
    ledger: &mut Ledger,
    report: &mut FileFindings,
) {
    let unused = ledger.left_out("only components have limits");
    for ((row, label), verdict) in table.rows.iter().zip(table.labels).zip(table.verdicts) {
        let RowKind::Limit(role) = verdict.kind else {
            continue;
        };

        // A cell too many would shift the limits to the wrong components.
        if let Some(cause) = table
            .misfit(row)
            .filter(|_| row.is_spaced() || row.span() > table.columns.len())
        {
            report.fatal(
                Some(row.line),
                Cause::new(cause.text, rows::remedy(label, row)),
            );
        }
        let (_, row_unit) = words::split_unit(label);
        for WideComponent {
            column,
            unit_column,
            quantity,
        } in components.iter_mut()
        {
            let unit = row_unit.or(unit_in(row, *unit_column));
            if let Err(mut cause) =
                quantity.state_limit(role, row.cell(*column), unit, table.notation)
            {
                cause.remedy.get_or_insert_with(|| rows::remedy(label, row));
                report.add(
                    Severity::Fatal,
                    Some(row.origin(*column).line),
                    Some(&quantity.name),
                    cause,
                );
            }
            ledger.enter(row, *column, Mark::LIMIT);
        }
        for (column, text) in row.texts().enumerate() {
            let mark = if number::looks_numeric(text) {
                unused
            } else {
                Mark::HEADING
            };
            ledger.enter(row, column, mark);
        }
    }
}

/// Such a column speaks for the component that it names, or else for the one before it. It must say
/// the same for every lens.
fn read_limit_columns(
    table: &Sorted,
    data: &[Row],
    row: &Row,
    components: &mut [WideComponent],
    report: &mut FileFindings,
) {
    let keys = components
        .iter()
        .map(|own| words::quantity_key(&own.quantity.name));
    let by_key: HashMap<_, usize> = keys.zip(0..).collect();
    for (column, heading) in table.columns.iter().enumerate() {
        let Some(role) = heading.role().filter(|role| role.is_limit()) else {
            continue;
        };
        let named =
            words::qualified(&heading.name).and_then(|(name, _)| by_key.get(&name).copied());
        let before = || {
            components
                .partition_point(|own| own.column < column)
                .saturating_sub(1)
        };
        let component = &mut components[named.unwrap_or_else(before)];

        let is_other = |other: &&Row| ![row.text(column), ""].contains(&other.text(column));
        let differing = data.iter().find(is_other);
        let outcome = if differing.is_some() {
            Err("a nominal or limit must be the same for every lens".into())
        } else {
            let unit = heading
                .unit
                .as_deref()
                .or(unit_in(row, component.unit_column));
            let quantity = &mut component.quantity;
            quantity.state_limit(role, row.cell(column), unit, table.notation)
        };
        let faulty_row = differing.unwrap_or(row);
        if let Err(mut cause) = outcome {
            cause
                .remedy
                .get_or_insert(Remedy::IgnoreColumn(format!("#{}", column + 1)));
            report.add(
                Severity::Fatal,
                Some(faulty_row.origin(column).line),
                Some(&heading.name),
                cause,
            );
        }
    }
}
