//! Product definitions: the TOML product file, the CSV of limits, and a CSV of sensitivities.

use std::collections::BTreeMap;

use toml::de::{DeTable, DeValue};

use super::Source;
use super::cells::{decode, words};
use super::formats::workbook;
use super::sheet::Sheet;
use crate::error::{Error, Result, invalid};
use crate::model::Definition;
use crate::model::definition::{Component, Fault, Format, Numbers};

/// What `--spec` names.
pub enum Spec {
    Product(Definition),
    Limits(Vec<Component>),
}

impl Spec {
    pub fn read(source: &Source) -> Result<Self> {
        if workbook::Kind::of(&source.bytes).is_some() {
            return limits(source).map(Self::Limits);
        }
        let (text, _) = decode::text(&source.bytes, None)
            .map_err(|cause| Error::Invalid(format!("{}: {cause}", source.name)))?;
        let first = text
            .lines()
            .map(str::trim)
            .find(|line| !line.is_empty() && !line.starts_with('#'))
            .unwrap_or("");
        if source.name.to_lowercase().ends_with(".toml")
            || first.starts_with('[')
            || first.contains('=') && !first.starts_with("sep=")
        {
            parse(&source.name, &text).map(Self::Product)
        } else {
            limits(source).map(Self::Limits)
        }
    }

    /// A product file replaces `definition`; a table of limits replaces only the limits that it lists.
    pub fn over(self, mut definition: Definition) -> Definition {
        match self {
            Self::Product(product) => return product,
            Self::Limits(components) => {
                for component in components {
                    let own = definition.component_mut(&component.name);
                    *own = Component {
                        unit: component.unit.or(own.unit.take()),
                        group: component.group.or(own.group.take()),
                        ..component
                    };
                }
            }
        }
        definition
    }
}

/// `name` says in messages where the text is from.
pub fn parse(name: &str, text: &str) -> Result<Definition> {
    let at = |offset: Option<usize>, cause: &str| match offset {
        Some(offset) => Error::Invalid(format!(
            "{name}, line {}: {cause}",
            1 + text
                .bytes()
                .take(offset)
                .filter(|byte| *byte == b'\n')
                .count()
        )),
        None => Error::Invalid(format!("{name}: {cause}")),
    };
    let from_toml = |error: toml::de::Error| {
        at(
            error.span().map(|span| span.start),
            &error
                .message()
                .replace("f64", "a number")
                .replace("u32", "a whole number")
                .replace(
                    "a sequence",
                    "a list, as in [1, 2] or under a heading in double brackets",
                ),
        )
    };
    let document = DeTable::parse(text).map_err(from_toml)?;
    // A newer file's unknown keys are not what is wrong with it.
    if let Some(format) = document.get_ref().get("format") {
        let number = format
            .get_ref()
            .as_integer()
            .and_then(|number| number.as_str().parse().ok());
        Format::try_from(number.unwrap_or(0_i64))
            .map_err(|cause| at(Some(format.span().start), &cause))?;
    }
    let definition: Definition =
        serde::Deserialize::deserialize(toml::de::Deserializer::from(document.clone()))
            .map_err(from_toml)?;
    definition
        .check()
        .map_err(|fault| at(offset_of(document.get_ref(), &fault), &fault.cause))?;
    Ok(definition)
}

/// A definition from an inventory.
pub fn parse_stored(text: &str) -> Result<Definition> {
    parse("the stored product definition", text)
}

fn offset_of(document: &DeTable, fault: &Fault) -> Option<usize> {
    let section = document.get(fault.section)?;
    let DeValue::Array(entries) = section.get_ref() else {
        return Some(section.span().start);
    };
    let entry = entries.get(fault.index)?;
    Some(
        entry
            .get_ref()
            .get(fault.field)
            .unwrap_or(entry)
            .span()
            .start,
    )
}

pub fn write(definition: &Definition) -> Result<String> {
    toml::to_string(definition)
        .map_err(|error| Error::Invalid(format!("the product cannot be written: {error}")))
}

fn limits(source: &Source) -> Result<Vec<Component>> {
    let sheet = Sheet::open(source)?;
    let (header, rows) = sheet.table()?;
    let spellings: [&[&str]; 7] = [
        &["component", "name"],
        &["target"],
        &["tolerance", "tol"],
        &["group"],
        &["unit"],
        &["lower"],
        &["upper"],
    ];
    let [Some(name), target, tolerance, group, unit, lower, upper] =
        sheet.columns(&header, spellings)?
    else {
        return Err(sheet.fault(&header, "the header must be component,target,tolerance"));
    };
    let mut definition = Definition::default();
    for row in &rows {
        let number = |column| sheet.optional_number(&header, row, column);
        let text = |column: Option<usize>| {
            column
                .map(|column| row.text(column).to_owned())
                .filter(|text| !text.is_empty())
        };
        let (name, named_unit) = words::split_unit(row.text(name));
        let component = Component {
            name: name.into(),
            unit: text(unit).or(named_unit.map(String::from)),
            target: number(target)?,
            tolerance: number(tolerance)?,
            lower: number(lower)?,
            upper: number(upper)?,
            group: text(group),
            ignore: false,
        };
        if tolerance.is_some()
            && component
                .tolerance
                .or(component.lower)
                .or(component.upper)
                .is_none()
        {
            return Err(sheet.fault(row, format!("component {name}: the tolerance is missing")));
        }
        definition.components.push(component);
    }
    if rows.is_empty() {
        invalid!("{}: the file lists no components", source.name);
    }
    definition
        .check()
        .map_err(|fault| sheet.fault(&rows[fault.index], fault.cause))?;
    Ok(definition.components)
}

/// A row per component and a column per measured quantity; with `measured` in the corner, the other way round.
pub fn sensitivities(source: &Source) -> Result<BTreeMap<String, Numbers>> {
    let sheet = Sheet::open(source)?;
    let (header, rows) = sheet.table()?;
    let rows_are_measured = crate::model::text::same_name(header.text(0), "measured");
    let mut matrix = BTreeMap::<String, Numbers>::new();
    for (row, column) in rows
        .iter()
        .flat_map(|row| (1..header.span()).map(move |column| (row, column)))
    {
        let (measured, component) = if rows_are_measured {
            (row.text(0), header.text(column))
        } else {
            (header.text(column), row.text(0))
        };
        if measured.is_empty() || component.is_empty() {
            return Err(sheet.fault(row, "a row or column has no name"));
        }
        if matrix
            .entry(measured.into())
            .or_default()
            .insert(component.into(), sheet.number(&header, row, column)?)
            .is_some()
        {
            return Err(sheet.fault(
                row,
                format!("the effect of {measured} on {component} is given twice"),
            ));
        }
    }
    if matrix.is_empty() {
        invalid!(
            "{}: the matrix needs a header of measured quantities and a row for each component",
            source.name
        );
    }
    Ok(matrix)
}
