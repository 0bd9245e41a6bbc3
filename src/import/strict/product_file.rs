//! Product definitions: the TOML product file, the CSV of limits, and a CSV of sensitivities.

use std::collections::BTreeMap;

use toml::de::{DeTable, DeValue};

use super::table::StrictTable;
use crate::error::{Error, Result, invalid};
use crate::import::cells::{decode, words};
use crate::import::formats::workbook;
use crate::import::source::Source;
use crate::model::Definition;
use crate::model::definition::{Component, DefinitionFault, Format, Numbers};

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
        let (text, _) =
            decode::text(&source.bytes, None).map_err(|why| why.in_file(&source.name))?;
        if source.name.to_lowercase().ends_with(".toml") || starts_like_toml(&text) {
            parse(&source.name, &text).map(Self::Product)
        } else {
            limits(source).map(Self::Limits)
        }
    }

    /// A product file replaces `definition`; a table of limits replaces only the limits that it
    /// lists.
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
    let at = |offset: Option<usize>, cause: &str| {
        let Some(offset) = offset else {
            return Error::Invalid(format!("{name}: {cause}"));
        };
        let before = text.bytes().take(offset);
        let line = 1 + before.filter(|byte| *byte == b'\n').count();
        Error::Invalid(format!("{name}, line {line}: {cause}"))
    };
    let from_toml = |error: toml::de::Error| {
        let offset = error.span().map(|span| span.start);
        at(offset, &in_plain_words(error.message()))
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

/// The TOML library names Rust's types.
fn in_plain_words(message: &str) -> String {
    const LIST: &str = "a list, as in [1, 2] or under a heading in double brackets";
    message
        .replace("f64", "a number")
        .replace("u32", "a whole number")
        .replace("a sequence", LIST)
}

fn starts_like_toml(text: &str) -> bool {
    let mut lines = text.lines().map(str::trim);
    let first = lines.find(|line| !line.is_empty() && !line.starts_with('#'));
    first.is_some_and(|line| {
        line.starts_with('[') || (line.contains('=') && !line.starts_with("sep="))
    })
}

/// A definition from an inventory.
pub fn parse_stored(text: &str) -> Result<Definition> {
    parse("the stored product definition", text)
}

/// Where in the text a fault of the definition stands.
fn offset_of(document: &DeTable, fault: &DefinitionFault) -> Option<usize> {
    let section = document.get(fault.section)?;
    let DeValue::Array(entries) = section.get_ref() else {
        return Some(section.span().start);
    };
    let entry = entries.get(fault.index)?;
    let field = entry.get_ref().get(fault.field).unwrap_or(entry);
    Some(field.span().start)
}

/// The definition as a product file.
pub fn write(definition: &Definition) -> Result<String> {
    toml::to_string(definition)
        .map_err(|error| Error::Invalid(format!("the product cannot be written: {error}")))
}

/// A row per component.
fn limits(source: &Source) -> Result<Vec<Component>> {
    let sheet = StrictTable::open(source)?;
    let (header, rows) = sheet.header_and_rows()?;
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
        let any_limit = component.tolerance.or(component.lower).or(component.upper);
        if tolerance.is_some() && any_limit.is_none() {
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

/// A row per component and a column per measured quantity; with `measured` in the corner, the other
/// way round.
pub fn sensitivities(source: &Source) -> Result<BTreeMap<String, Numbers>> {
    let sheet = StrictTable::open(source)?;
    let (header, rows) = sheet.header_and_rows()?;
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
        let effect = sheet.number(&header, row, column)?;
        let effects = matrix.entry(measured.into()).or_default();
        if effects.insert(component.into(), effect).is_some() {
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
