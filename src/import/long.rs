//! Tables with a row per lens and characteristic, such as ZEISS Calypso's.

use std::collections::HashMap;

use super::columns::{self, Column, Limits};
use super::number::Notation;
use super::problems::{Report, Severity, excerpt};
use super::tabular::{Body, Serials};
use super::{MOST_VALUES, Part, Role, wide, words};
use crate::model::text::{key, listing};
use crate::model::{Datum, Lens, Measured, ValueKind, limits};
use crate::remedy::{Cause, Remedy};

fn unclear(text: String) -> Cause {
    Cause::new(text, Remedy::NameLongColumns)
}

struct Characteristic {
    name: String,
    unit: Option<String>,
    limits: Limits,
    nominal_varies: bool,
}

/// A lens, and for each characteristic its value; NaN where that could not be read.
struct Gathered {
    lens: Lens,
    line: usize,
    values: Vec<Option<f64>>,
}

pub fn read(
    columns: &[Column],
    body: &Body,
    serials: &Serials,
    notation: Notation,
    report: &mut Report,
) -> Option<Part> {
    let with = |role| columns::with_role(columns, role);
    let (naming, kept, unit_column) = (
        with(Role::Characteristic),
        with(Role::Attribute),
        with(Role::Unit).pop(),
    );
    let ([value_column], false) = (&with(Role::Value)[..], naming.is_empty()) else {
        return report.fail(
            None,
            unclear("this is a long table, but its columns are not clear".into()),
        );
    };
    let limit_columns: Vec<_> = Limits::ROLES
        .into_iter()
        .filter_map(|role| Some((role, with(role).pop()?)))
        .collect();
    let (mut characteristics, mut lenses) = (Vec::<Characteristic>::new(), Vec::<Gathered>::new());
    let (mut characteristic_at, mut lens_at) = (HashMap::new(), HashMap::new());
    for (index, row) in body.data.iter().enumerate() {
        report.progress(body.data.len() + index, 2 * body.data.len())?;
        let heading = naming
            .iter()
            .map(|column| row.text(*column))
            .filter(|text| !text.is_empty())
            .collect::<Vec<_>>()
            .join(" ");
        let (name, heading_unit) = words::split_unit(heading.trim_end_matches([':', '=']));
        let misfit = wide::misfit(
            row,
            columns,
            if row.is_spaced() {
                columns.len()
            } else {
                value_column + 1
            },
        );
        let unfit = misfit.or_else(|| {
            name.is_empty()
                .then(|| "the characteristic is missing".into())
        });
        let Ok(serial) = unfit
            .map_or_else(|| serials.of(row, 0), Err)
            .map_err(|cause| report.bad_row(row.line, None, cause))
        else {
            continue;
        };
        let mut stated = Limits::default();
        for &(role, column) in &limit_columns {
            if let Err(cause) = stated.read(role, row.cell(column), notation) {
                report.add(
                    Severity::Fatal,
                    Some(row.line),
                    Some(&columns[column].name),
                    cause,
                );
            }
        }
        let at = *characteristic_at.entry(key(name)).or_insert_with(|| {
            characteristics.push(Characteristic {
                name: name.into(),
                unit: None,
                limits: stated,
                nominal_varies: false,
            });
            characteristics.len() - 1
        });
        let lens = *lens_at.entry(serial.clone()).or_insert_with(|| {
            let lens = Lens {
                serial,
                attributes: wide::attributes(row, columns, &kept),
                ..Lens::default()
            };
            lenses.push(Gathered {
                lens,
                line: row.line,
                values: Vec::new(),
            });
            lenses.len() - 1
        });
        if characteristics.len() > limits::COMPONENTS
            || characteristics.len() * lenses.len() > MOST_VALUES
        {
            return report.fail(
                Some(row.line),
                unclear(format!(
                    "there are more than {} characteristics or {MOST_VALUES} values",
                    limits::COMPONENTS
                )),
            );
        }
        let (characteristic, Gathered { lens, values, .. }) =
            (&mut characteristics[at], &mut lenses[lens]);
        characteristic.nominal_varies |= characteristic.limits.nominal() != stated.nominal();
        let row_unit = unit_column
            .map(|column| row.text(column))
            .filter(|unit| !unit.is_empty())
            .or(heading_unit)
            .or(columns[*value_column].unit.as_deref());
        let mut value = wide::value(
            row.cell(*value_column),
            row_unit,
            &mut characteristic.unit,
            notation,
        );
        values.resize(values.len().max(at + 1), None);
        if values[at].is_some() {
            if matches!(serials, Serials::Fixed(_)) {
                return report.fail(
                    Some(row.line),
                    unclear(format!(
                        "{} appears twice, so the file seems to hold several lenses",
                        excerpt(name)
                    )),
                );
            }
            value = Err(format!("it is given twice for lens {}", excerpt(&lens.serial)).into());
        }
        let column = Some(columns[*value_column].name.as_str()).filter(|name| !name.is_empty());
        values[at] = Some(
            value
                .map_err(|cause| report.bad_row(row.line, column, cause.about(excerpt(name))))
                .unwrap_or(f64::NAN),
        );
    }
    let kind = words::is_deviation(&columns[*value_column].name).then_some(ValueKind::Deviation);
    Some(assemble(&characteristics, kind, lenses, report))
}

fn assemble(
    characteristics: &[Characteristic],
    kind: Option<ValueKind>,
    lenses: Vec<Gathered>,
    report: &mut Report,
) -> Part {
    let mut part = Part::default();
    for Gathered {
        mut lens,
        line,
        mut values,
    } in lenses
    {
        values.resize(characteristics.len(), None);
        if values.contains(&None) {
            let missing = characteristics
                .iter()
                .zip(&values)
                .filter(|(_, value)| value.is_none())
                .map(|(own, _)| &own.name);
            report.bad_row(
                line,
                None,
                format!(
                    "lens {} has no value for {}",
                    excerpt(&lens.serial),
                    listing(missing)
                ),
            );
        } else if values.iter().flatten().all(|value| !value.is_nan()) {
            lens.values = values.into_iter().flatten().collect();
            part.lenses.push(lens);
            part.lines.push(line);
        }
    }
    let varying: Vec<_> = characteristics
        .iter()
        .filter(|own| own.nominal_varies)
        .map(|own| &own.name)
        .collect();
    if !varying.is_empty() && kind.is_none() {
        report.warn(
            None,
            Cause::new(
                format!(
                    "the nominal of {} differs from lens to lens, so it is not used",
                    listing(varying)
                ),
                Remedy::UseDeviations,
            ),
        );
    }
    let measured = |own: &Characteristic| {
        let limits = if own.nominal_varies {
            Limits::default()
        } else {
            own.limits
        };
        Measured {
            datum: Datum::new(kind, limits.nominal()),
            ..limits.measured(&own.name, own.unit.clone())
        }
    };
    part.reading.measured = characteristics.iter().map(measured).collect();
    part
}
