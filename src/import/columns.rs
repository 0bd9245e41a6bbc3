//! A table's columns, and the limits that label rows or columns state for them.

use super::grid::{Cell, Row};
use super::number::{self, Notation};
use super::problems::excerpt;
use super::{ColumnView, Role, words};
use crate::model::text::same_name;
use crate::model::{Datum, Measured};

#[derive(Clone)]
pub struct Column {
    pub name: String,
    pub unit: Option<String>,
    /// `None` until decided.
    pub role: Option<Role>,
    pub limits: Limits,
}

impl Column {
    pub fn new(heading: &str) -> Self {
        let (name, unit) = words::split_unit(heading);
        Self {
            name: name.into(),
            unit: unit.map(String::from),
            role: None,
            limits: Limits::default(),
        }
    }

    pub fn is(&self, role: Role) -> bool {
        self.role == Some(role)
    }

    /// Its name, or failing that its number.
    pub fn label(&self, index: usize) -> String {
        if self.name.is_empty() {
            (index + 1).to_string()
        } else {
            self.name.clone()
        }
    }
}

pub fn with_role(columns: &[Column], role: Role) -> Vec<usize> {
    (0..columns.len())
        .filter(|column| columns[*column].is(role))
        .collect()
}

pub fn views(columns: &[Column]) -> Vec<ColumnView> {
    let view = |(index, column): (usize, &Column)| {
        let unique = columns
            .iter()
            .filter(|other| other.name == column.name)
            .nth(1)
            .is_none()
            && column.name.parse::<usize>().is_err();
        let reference = if unique {
            column.label(index)
        } else {
            format!("#{}", index + 1)
        };
        ColumnView {
            name: column.label(index),
            reference,
            role: column.role.unwrap_or(Role::Ignore),
            unit: column.unit.clone(),
        }
    };
    columns
        .iter()
        .enumerate()
        .take(crate::model::limits::COMPONENTS + 100)
        .map(view)
        .collect()
}

/// The columns that the user means: by name, else by number from 1 (`3` or `#3`).
pub fn referred_to(columns: &[Column], reference: &str) -> Vec<usize> {
    let name = words::split_unit(reference).0;
    let named: Vec<_> = (0..columns.len())
        .filter(|at| !name.is_empty() && same_name(&columns[*at].name, name))
        .collect();
    let number = reference
        .trim_start_matches('#')
        .parse::<usize>()
        .ok()
        .filter(|number| (1..=columns.len()).contains(number));
    match number {
        Some(number) if named.is_empty() || reference.starts_with('#') => vec![number - 1],
        _ => named,
    }
}

/// A nominal and limits as a file states them: the limits outright, or as distances from the nominal.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Limits {
    nominal: Option<f64>,
    outright: [Option<f64>; 2],
    distance: [Option<f64>; 2],
}

impl Limits {
    pub const ROLES: [Role; 6] = [
        Role::Nominal,
        Role::LowerLimit,
        Role::UpperLimit,
        Role::LowerTolerance,
        Role::UpperTolerance,
        Role::Tolerance,
    ];

    pub fn set(&mut self, role: Role, value: f64) {
        match role {
            Role::Nominal => self.nominal = Some(value),
            Role::LowerLimit => self.outright[0] = Some(value),
            Role::UpperLimit => self.outright[1] = Some(value),
            Role::LowerTolerance => self.distance[0] = Some(value),
            Role::UpperTolerance => self.distance[1] = Some(value),
            _ => self.distance = [Some(-value.abs()), Some(value.abs())],
        }
    }

    /// Reads a limit from a cell; an empty one states nothing.
    pub fn read(
        &mut self,
        role: Role,
        cell: Cell,
        notation: Notation,
    ) -> Result<(), crate::remedy::Cause> {
        let text = number::split_unit(
            cell.text
                .trim_start_matches("+/-")
                .trim_start_matches('±')
                .trim_start(),
        )
        .0;
        if !text.trim_matches('-').is_empty() {
            self.set(role, notation.read(Cell { text, ..cell })?);
        }
        Ok(())
    }

    pub fn nominal(&self) -> Option<f64> {
        self.nominal
    }

    pub fn measured(&self, name: &str, unit: Option<String>) -> Measured {
        let [below, above] = self.distance;
        // Some instruments write the lower tolerance without its sign.
        let below = below.map(|below| {
            if above.is_some_and(|above| below >= above) {
                -below.abs()
            } else {
                below
            }
        });
        let [lower, upper] =
            [(self.outright[0], below), (self.outright[1], above)].map(|(outright, distance)| {
                outright.or(distance.map(|d| self.nominal.unwrap_or(0.0) + d))
            });
        Measured {
            name: name.into(),
            unit,
            datum: Datum::new(None, self.nominal),
            lower,
            upper,
        }
    }
}

/// The serial that the row's serial columns agree on.
pub fn serial<'a>(row: &Row<'a>, columns: &[usize]) -> Result<&'a str, String> {
    let mut cells = columns
        .iter()
        .map(|column| row.cell(*column))
        .filter(|cell| !cell.text.is_empty());
    let first = cells.next().ok_or("the serial is missing")?;
    if let Some(other) = cells.find(|other| other.text != first.text) {
        return Err(format!(
            "the row's serials disagree: {} and {}",
            excerpt(first.text),
            excerpt(other.text)
        ));
    }
    let rounded = first
        .text
        .to_uppercase()
        .split_once("E+")
        .is_some_and(|(digits, _)| {
            digits.contains(['.', ',']) && number::looks_numeric(first.text)
        });
    if rounded || first.native && first.text.len() > 15 {
        return Err(format!(
            "a spreadsheet has rounded the serial {}; export the column as text",
            excerpt(first.text)
        ));
    }
    Ok(first.text)
}
