//! Reads the values of a table with a row per lens and characteristic, such as ZEISS Calypso's.

use std::collections::HashMap;

use super::limits::FileLimits;
use super::quantity::{self, QuantityReader};
use crate::import::cells::grid::Row;
use crate::import::cells::number;
use crate::import::cells::words::{self, Bookkeeping};
use crate::import::findings::{FileFindings, Severity};
use crate::import::mapping::{Mapping, Role};
use crate::import::reader::ledger::{Ledger, Mark};
use crate::import::reader::{MOST_VALUES, ParsedFile, Reader};
use crate::import::table::columns::serials::Serials;
use crate::import::table::sorted::{AttributeColumns, Sorted};
use crate::model::text::{excerpt, key, listing, same_name};
use crate::model::{Datum, Lens, Measured, ValueKind, limits, same_nominal, units};
use crate::remedy::{Cause, Remedy};

/// The columns that a long table is read from.
struct LongColumns {
    /// Their texts are joined to name the characteristic.
    names: Vec<usize>,
    value: usize,
    unit: Option<usize>,
    limits: Vec<(Role, usize)>,
}

/// Which rows belong to which lens and characteristic.
#[derive(Default)]
struct Gathered<'a> {
    characteristics: Vec<Characteristic>,
    lenses: Vec<LensRows<'a>>,
}

/// A name that the rows give values for.
struct Characteristic {
    name: String,
    /// Whether any lens has more than an empty cell or NA for it.
    is_measured: bool,
    has_bare_numbers: bool,
    /// Whether it is bookkeeping, such as the cavity, and so an attribute.
    is_note: bool,
}

/// The rows of one lens.
struct LensRows<'a> {
    serial: String,
    /// Each with the place of its characteristic.
    rows: Vec<(usize, Row<'a>)>,
}

/// A characteristic whose values are being read.
struct LongComponent {
    quantity: QuantityReader,
    /// Whether its first row has been read, whose limits are kept.
    is_started: bool,
    nominal_varies: bool,
}

impl Characteristic {
    /// For one that is no component.
    fn warning(&self) -> Cause {
        let name = excerpt(&self.name);
        if !self.is_note {
            return format!("{name} is left out, because {UNMEASURED}").into();
        }
        let text = format!("{name} is kept as an attribute, because it is named as bookkeeping");
        Cause::new(text, Remedy::ScoreRows(name))
    }
}

/// Whether a characteristic is mere bookkeeping. A length or an angle never is, whatever its name,
/// and nor is one whose rows the user has given a role.
fn is_note(name: &str, unit: Option<&str>, mapping: &Mapping) -> bool {
    let is_measured = match words::bookkeeping(name) {
        None | Some(Bookkeeping::TwoFaced | Bookkeeping::Wavelength) => true,
        Some(_) => unit.is_some_and(units::is_length_or_angle),
    };
    !is_measured
        && !mapping
            .rows
            .keys()
            .any(|label| same_name(words::split_unit(label).0, name))
}

fn unclear(text: String) -> Cause {
    Cause::new(text, Remedy::NameLongColumns)
}

impl LongColumns {
    fn find(table: &Sorted) -> Option<Self> {
        let [value] = table.with_role(Role::Value)[..] else {
            return None;
        };
        let names = table.with_role(Role::Characteristic);
        let limit = |role| Some((role, table.with_role(role).pop()?));
        (!names.is_empty()).then(|| Self {
            names,
            value,
            unit: table.with_role(Role::Unit).pop(),
            limits: Role::LIMITS.into_iter().filter_map(limit).collect(),
        })
    }

    /// The characteristic's name, with any unit that is written after it.
    fn heading(&self, row: &Row) -> String {
        let texts = self.names.iter().map(|column| row.text(*column));
        let joined = texts
            .filter(|text| !text.is_empty())
            .collect::<Vec<_>>()
            .join(" ");
        joined.trim_end_matches([':', '=', ' ']).to_owned()
    }

    /// The unit that the row or the value's column states.
    fn unit<'a>(&self, row: &Row<'a>, heading: &'a str, table: &Sorted<'a>) -> Option<&'a str> {
        let in_its_column = self.unit.map(|column| row.text(column));
        let in_its_column = in_its_column.filter(|unit| !number::is_absent(unit));
        let after_the_name = words::split_unit(heading).1;
        in_its_column
            .or(after_the_name)
            .or(table.columns[self.value].unit.as_deref())
    }
}

pub fn read(table: &Sorted, ledger: &mut Ledger, reader: &mut Reader) -> Option<ParsedFile> {
    let Some(columns) = LongColumns::find(table) else {
        let text = "this is a long table, but its columns are not clear";
        return reader.report.fail(None, unclear(text.into()));
    };
    let given_units = reader.mapping.given_units();
    let report = &mut reader.report;
    let gathered = gather(table, &columns, reader.mapping, ledger, report)?;

    // A single NA is a failed reading.
    let is_read =
        |own: &Characteristic| !own.is_note && (own.is_measured || gathered.lenses.len() == 1);
    let component = |own: &Characteristic| {
        let unit = table.unit.or(given_units(&own.name));
        LongComponent {
            quantity: QuantityReader::new(&own.name, unit.filter(|_| own.has_bare_numbers)),
            is_started: false,
            nominal_varies: false,
        }
    };
    let each = gathered.characteristics.iter();
    let mut values = ValueReader {
        table,
        columns: &columns,
        components: each
            .clone()
            .map(|own| is_read(own).then(|| component(own)))
            .collect(),
    };
    for unread in each.filter(|own| !is_read(own)) {
        report.warn(None, unread.warning());
    }

    let marks = table.marks(ledger);
    let attributes = AttributeColumns::new(table);
    let mut parsed = ParsedFile::default();
    for (place, LensRows { serial, rows }) in gathered.lenses.iter().enumerate() {
        report.progress(gathered.lenses.len() + place, 2 * gathered.lenses.len())?;
        let (_, first_row) = rows[0];
        let Some(own) = values.of(serial, rows, report) else {
            for (_, row) in rows {
                ledger.enter_row(row, Mark::PROBLEM);
            }
            continue;
        };
        let mut own_attributes = attributes.of(&first_row);
        for (place, row) in rows {
            let characteristic = &gathered.characteristics[*place];
            if characteristic.is_note {
                own_attributes.insert(characteristic.name.clone(), row.text(columns.value).into());
                ledger.enter(row, columns.value, Mark::ATTRIBUTE);
            } else if values.components[*place].is_none() {
                ledger.leave_out_row(row, UNMEASURED);
            }
            let differs = |column: &usize| row.text(*column) != first_row.text(*column);
            for column in attributes.places().filter(differs) {
                let mark = ledger.left_out("a lens takes its attributes from its first row");
                ledger.enter(row, column, mark);
            }
            for (column, mark) in marks.iter().enumerate() {
                ledger.enter(row, column, *mark);
            }
        }
        parsed.lines.push(first_row.line);
        parsed.lenses.push(Lens {
            serial: serial.clone(),
            values: own,
            attributes: own_attributes,
            ..Lens::default()
        });
    }
    parsed.reading.measured = values.finish(report);
    if parsed.reading.measured.is_empty() {
        return report.fail(None, unclear("no row holds a value".into()));
    }
    Some(parsed)
}

const UNMEASURED: &str = "no lens has a value for it";

/// Sorts the rows by lens, without reading their values yet.
fn gather<'a>(
    table: &Sorted<'a>,
    columns: &LongColumns,
    mapping: &Mapping,
    ledger: &mut Ledger,
    report: &mut FileFindings,
) -> Option<Gathered<'a>> {
    let mut gathered = Gathered::default();
    let mut characteristic_places = HashMap::new();
    let mut lens_places = HashMap::new();
    for row in table.data() {
        let heading = columns.heading(&row);
        let (name, _) = words::split_unit(&heading);
        let serial = match table.misfit(&row) {
            Some(cause) => Err(cause),
            None if name.is_empty() => Err("the characteristic is missing".into()),
            None => table.serials.of(&row, 0),
        };
        let Ok(serial) = serial.map_err(|cause| report.bad_row(row.line, None, cause)) else {
            ledger.enter_row(&row, Mark::PROBLEM);
            continue;
        };

        let Gathered {
            characteristics,
            lenses,
        } = &mut gathered;
        let characteristic = *characteristic_places.entry(key(name)).or_insert_with(|| {
            characteristics.push(Characteristic {
                name: name.into(),
                is_measured: false,
                has_bare_numbers: false,
                is_note: is_note(name, columns.unit(&row, &heading, table), mapping),
            });
            characteristics.len() - 1
        });
        let cell = row.cell(columns.value);
        let own = &mut characteristics[characteristic];
        own.is_measured |= cell.fault.is_some() || !number::is_absent(cell.text);
        own.has_bare_numbers |=
            columns.unit(&row, &heading, table).is_none() && quantity::is_bare(cell.text);
        let lens = *lens_places.entry(serial.clone()).or_insert_with(|| {
            lenses.push(LensRows {
                serial,
                rows: Vec::new(),
            });
            lenses.len() - 1
        });
        lenses[lens].rows.push((characteristic, row));

        let most = limits::COMPONENTS;
        if characteristics.len() > most || characteristics.len() * lenses.len() > MOST_VALUES {
            let text =
                format!("there are more than {most} characteristics or {MOST_VALUES} values");
            return report.fail(Some(row.line), unclear(text));
        }
    }
    Some(gathered)
}

/// Reads lens after lens, and learns units and limits on the way.
struct ValueReader<'a> {
    table: &'a Sorted<'a>,
    columns: &'a LongColumns,
    /// For each characteristic; `None` for one that is left out.
    components: Vec<Option<LongComponent>>,
}

impl ValueReader<'_> {
    /// Reports every problem of the lens, and then gives `None`.
    fn of(
        &mut self,
        serial: &str,
        rows: &[(usize, Row)],
        report: &mut FileFindings,
    ) -> Option<Vec<f64>> {
        let mut values = vec![None; self.components.len()];
        let mut is_given = vec![false; self.components.len()];
        let mut is_whole = true;
        for (place, row) in rows {
            let Some(component) = &mut self.components[*place] else {
                continue;
            };
            let name = excerpt(&component.quantity.name);
            let is_repeated = std::mem::replace(&mut is_given[*place], true);
            if is_repeated && matches!(self.table.serials, Serials::Fixed(_) | Serials::Numbered(_))
            {
                let text =
                    format!("{name} appears twice, so the file seems to hold several lenses");
                return report.fail(Some(row.line), unclear(text));
            }
            let value = if is_repeated {
                Err(Cause::new(
                    format!("it is given twice for lens {}", excerpt(serial)),
                    Remedy::JoinCharacteristics,
                ))
            } else {
                component.read(row, self.columns, self.table, report)
            };
            match value {
                Ok(value) => values[*place] = Some(value),
                Err(cause) => {
                    let column = self.table.columns[self.columns.value].name.as_str();
                    let column = (!column.is_empty()).then_some(column);
                    report.bad_row(row.line, column, cause.about(name));
                    is_whole = false;
                }
            }
        }

        let each = self.components.iter().zip(is_given);
        let lacking = each.filter_map(|(own, is_given)| own.as_ref().filter(|_| !is_given));
        let lacking = listing(lacking.map(|own| excerpt(&own.quantity.name)));
        if !lacking.is_empty() {
            let cause = format!("lens {} has no value for {lacking}", excerpt(serial));
            report.bad_row(rows[0].1.line, None, cause);
            return None;
        }
        is_whole.then(|| values.into_iter().flatten().collect())
    }

    fn finish(self, report: &mut FileFindings) -> Vec<Measured> {
        let heading = &self.table.columns[self.columns.value].name;
        let kind = words::is_deviation(heading).then_some(ValueKind::Deviation);
        let mut varying = Vec::new();
        let mut measured = Vec::new();
        for mut component in self.components.into_iter().flatten() {
            if component.nominal_varies {
                component.quantity.limits = FileLimits::default();
                varying.push(excerpt(&component.quantity.name));
            }
            measured.push(Measured {
                datum: Datum::new(kind, component.quantity.limits.nominal),
                ..component.quantity.finish(report)
            });
        }
        if !varying.is_empty() && kind.is_none() {
            let text = format!(
                "the nominal of {} differs from lens to lens, so it is not used",
                listing(varying)
            );
            report.warn(None, Cause::new(text, Remedy::UseDeviations));
        }
        measured
    }
}

impl LongComponent {
    /// The row's value. Its limits are kept if they are the first.
    fn read(
        &mut self,
        row: &Row,
        columns: &LongColumns,
        table: &Sorted,
        report: &mut FileFindings,
    ) -> Result<f64, Cause> {
        let heading = columns.heading(row);
        let value_unit = columns.unit(row, &heading, table);
        let value_cell = row.cell(columns.value);
        let value = self.quantity.value(value_cell, value_unit, table.notation);

        let mut stated = FileLimits::default();
        for &(role, column) in &columns.limits {
            let own_unit = table.columns[column].unit.as_deref();
            let unit = own_unit
                .or(number::split_unit(value_cell.text).1)
                .or(value_unit);
            match self.quantity.limit(row.cell(column), unit, table.notation) {
                Ok(Some(limit)) => stated.set(role, limit),
                Ok(None) => {}
                Err(cause) => {
                    let name = &table.columns[column].name;
                    report.add(Severity::Fatal, Some(row.line), Some(name), cause);
                }
            }
        }
        if !std::mem::replace(&mut self.is_started, true) {
            self.quantity.limits = stated;
        }
        self.nominal_varies |= match (self.quantity.limits.nominal, stated.nominal) {
            (Some(first), Some(own)) => !same_nominal(first, own),
            (first, own) => first != own,
        };
        value
    }
}
