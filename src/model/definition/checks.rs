//! What makes a definition valid by itself, before it meets any lenses.

use std::collections::HashSet;

use super::entries::{Compensator, Component, Group, Numbers, Position, TurningPair};
use super::format::Format;
use super::whole::Definition;
use crate::model::limits;
use crate::model::text::key;

/// A mistake in a definition, with enough of its place to find the line in a file.
#[derive(Debug)]
pub struct DefinitionFault {
    pub section: &'static str,
    /// The entry's place in its section, and the key at fault. 0 and empty for a whole section.
    pub index: usize,
    pub field: &'static str,
    pub cause: String,
}

/// A mistake in one entry, which does not know where the entry stands.
struct FieldFault {
    field: &'static str,
    cause: String,
}

impl FieldFault {
    fn new(field: &'static str, cause: impl Into<String>) -> Self {
        let cause = cause.into();
        Self { field, cause }
    }
}

type Check = Result<(), FieldFault>;

fn require(holds: bool, field: &'static str, cause: &str) -> Check {
    if holds {
        Ok(())
    } else {
        Err(FieldFault::new(field, cause))
    }
}

/// False for NaN too.
fn usable(value: f64) -> bool {
    value.abs() <= limits::MAGNITUDE
}

fn check_numbers(field: &'static str, numbers: &Numbers) -> Check {
    let mut seen = HashSet::new();
    for (name, value) in numbers {
        if !usable(*value) {
            return Err(FieldFault::new(
                field,
                format!("the {field} of {name} must be a finite number"),
            ));
        }
        if !seen.insert(key(name)) {
            return Err(FieldFault::new(
                field,
                format!("the {field} of {name} is given twice"),
            ));
        }
    }
    Ok(())
}

impl Component {
    fn check(&self) -> Check {
        let numbers = [
            ("target", self.target),
            ("tolerance", self.tolerance),
            ("lower", self.lower),
            ("upper", self.upper),
        ];
        for (field, value) in numbers {
            require(
                value.is_none_or(usable),
                field,
                &format!("{field} must be a finite number"),
            )?;
        }
        require(
            !(self.has_ends() && self.tolerance.is_some()),
            "tolerance",
            "give a tolerance or limits, not both",
        )?;
        require(
            self.tolerance.is_none_or(|tolerance| tolerance > 0.0),
            "tolerance",
            "the tolerance must be above zero",
        )?;
        let room = self.room();
        require(
            room.below > 0.0,
            "lower",
            &format!("the lower limit must be below the target, {}", self.aim()),
        )?;
        require(
            room.above > 0.0,
            "upper",
            &format!("the upper limit must be above the target, {}", self.aim()),
        )
    }
}

impl Position {
    fn check(&self, definition: &Definition) -> Check {
        definition
            .check_element(self)
            .map_err(|cause| FieldFault::new("element", cause))?;
        let steps = format!("steps must be from 1 to {}", limits::TURNING_STEPS);
        require(
            self.steps
                .is_none_or(|steps| (1..=limits::TURNING_STEPS).contains(&steps)),
            "steps",
            &steps,
        )?;
        require(
            self.factor.is_empty() || self.matrix.is_empty(),
            "factor",
            "give factors or a matrix, not both",
        )?;
        check_numbers("nominal", &self.nominal)?;
        check_numbers("factor", &self.factor)?;
        let rows: HashSet<_> = self.matrix.keys().map(|name| key(name)).collect();
        require(
            rows.len() == self.matrix.len(),
            "matrix",
            "the matrix lists a measured quantity twice",
        )?;
        self.matrix
            .values()
            .try_for_each(|row| check_numbers("matrix", row))
    }
}

const NEEDS_FORMAT_2: &str = "this needs format = 2 at the top of the product file";

impl Group {
    fn check(&self, definition: &Definition) -> Check {
        require(definition.format == Format::Two, "name", NEEDS_FORMAT_2)?;
        require(
            self.rms > 0.0 && usable(self.rms),
            "rms",
            "the RMS limit must be above zero",
        )?;
        let has_members = definition
            .components
            .iter()
            .any(|own| own.is_in(&self.name));
        require(has_members, "name", "no component has it as its group")
    }
}

impl Compensator {
    fn check_values(&self, format: Format) -> Check {
        let Some(values) = &self.values else {
            return Ok(());
        };
        require(format == Format::Two, "values", NEEDS_FORMAT_2)?;
        let count = format!("list from 1 to {} values", limits::SHIMS);
        require(
            (1..=limits::SHIMS).contains(&values.len()),
            "values",
            &count,
        )?;
        require(
            values.iter().copied().all(usable),
            "values",
            "its values must be finite numbers",
        )?;
        let travel = self.min.unwrap_or(f64::MIN)..=self.max.unwrap_or(f64::MAX);
        let is_within = values.iter().all(|value| travel.contains(value));
        require(
            is_within,
            "values",
            "a value lies beyond its least or greatest setting",
        )
    }

    fn check(&self, definition: &Definition) -> Check {
        definition
            .check_space(self)
            .map_err(|cause| FieldFault::new("space", cause))?;
        check_numbers("effect", &self.effect)?;
        require(
            self.effect.values().any(|effect| *effect != 0.0),
            "effect",
            "it has no effect on any component",
        )?;
        require(
            self.min.is_none_or(usable) && self.max.is_none_or(usable),
            "min",
            "its travel must be finite",
        )?;
        require(
            self.min.zip(self.max).is_none_or(|(min, max)| min < max),
            "min",
            "min must be below max",
        )?;
        self.check_values(definition.format)
    }
}

impl TurningPair {
    fn check(&self) -> Check {
        const HIGHEST_ORDER: u32 = 1000;
        require(
            (1..=HIGHEST_ORDER).contains(&self.order),
            "order",
            &format!("order must be from 1 to {HIGHEST_ORDER}"),
        )
    }
}

/// The first fault among the entries of one section, each given by its names and its own check.
fn check_section<'a>(
    section: &'static str,
    entries: impl Iterator<Item = (Vec<&'a str>, Check)>,
) -> Result<(), DefinitionFault> {
    let mut seen = HashSet::new();
    for (index, (names, own)) in entries.enumerate() {
        let named = names.iter().try_for_each(|name| {
            require(!key(name).is_empty(), "name", "it needs a name")?;
            require(
                seen.insert(key(name)),
                "name",
                &format!("{name} is listed twice"),
            )
        });
        if let Err(FieldFault { field, cause }) = named.and(own) {
            let label = format!("{section} {}", names.join("/"));
            return Err(DefinitionFault {
                section,
                index,
                field,
                cause: format!("{}: {cause}", label.trim_end()),
            });
        }
    }
    Ok(())
}

impl Definition {
    pub fn check(&self) -> Result<(), DefinitionFault> {
        let whole = |section, cause: String| {
            Err(DefinitionFault {
                section,
                index: 0,
                field: "",
                cause,
            })
        };
        if !self.wavelength_nm.is_none_or(|nm| nm > 0.0 && usable(nm)) {
            return whole("wavelength_nm", "the wavelength must be above zero".into());
        }
        for (section, count, most) in [
            ("component", self.components.len(), limits::COMPONENTS),
            ("group", self.groups.len(), limits::COMPONENTS),
            ("position", self.positions.len(), limits::POSITIONS),
            ("compensator", self.compensators.len(), limits::POSITIONS),
        ] {
            if count > most {
                return whole(
                    section,
                    format!("{count} {section}s are more than the limit of {most}"),
                );
            }
        }
        if let Err(cause) = self.check_design() {
            return whole("design", cause);
        }
        let components = self.components.iter();
        check_section(
            "component",
            components.map(|own| (vec![&*own.name], own.check())),
        )?;
        let positions = self.positions.iter();
        check_section(
            "position",
            positions.map(|own| (vec![&*own.name], own.check(self))),
        )?;
        let compensators = self.compensators.iter();
        check_section(
            "compensator",
            compensators.map(|own| (vec![&*own.name], own.check(self))),
        )?;
        let counts = self
            .compensators
            .iter()
            .filter_map(|own| Some(own.values.as_ref()?.len()));
        if counts.fold(1, usize::saturating_mul) > limits::SHIM_COMBINATIONS {
            let cause = format!(
                "the compensators' values combine in more than {} ways; give the finest of them a travel instead",
                limits::SHIM_COMBINATIONS
            );
            return whole("compensator", cause);
        }
        check_section(
            "group",
            self.groups
                .iter()
                .map(|group| (vec![group.name.as_str()], group.check(self))),
        )?;
        check_section(
            "turning",
            self.turning
                .iter()
                .map(|pair| (vec![pair.x.as_str(), pair.y.as_str()], pair.check())),
        )
    }
}
