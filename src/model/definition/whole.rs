//! A product's definition, and the ways to look things up in it.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use super::design::Design;
use super::entries::{Compensator, Component, Group, Position, TurningPair};
use super::format::Format;
use super::part::Part;
use crate::model::lenses::measured::Measured;
use crate::model::lenses::reading::Reading;
use crate::model::text::{key, same_name};
use crate::model::zernike::{self, Convention};

/// All that the engineer says of a product. Names are compared whatever their case and spacing.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Definition {
    #[serde(default = "Format::unstated")]
    pub format: Format,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub zernike: Option<Convention>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wavelength_nm: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub design: Option<Box<Design>>,
    #[serde(rename = "group", skip_serializing_if = "Vec::is_empty")]
    pub groups: Vec<Group>,
    #[serde(rename = "component", skip_serializing_if = "Vec::is_empty")]
    pub components: Vec<Component>,
    #[serde(rename = "position", skip_serializing_if = "Vec::is_empty")]
    pub positions: Vec<Position>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub turning: Vec<TurningPair>,
    #[serde(rename = "compensator", skip_serializing_if = "Vec::is_empty")]
    pub compensators: Vec<Compensator>,
}

impl Definition {
    pub fn component(&self, name: &str) -> Option<&Component> {
        self.components
            .iter()
            .find(|component| component.name == name)
            .or_else(|| {
                let wanted = key(name);
                self.components
                    .iter()
                    .find(|component| key(&component.name) == wanted)
            })
    }

    /// The RMS limit that the component counts towards.
    pub fn group_of(&self, component: &Component) -> Option<&Group> {
        self.groups
            .iter()
            .find(|group| component.is_in(&group.name))
    }

    /// The tightest of the limits that have been set for the component: its own or its group's.
    pub fn tightest_limit(&self, name: &str) -> Option<f64> {
        let component = self.component(name)?;

        let own = component.has_limits().then(|| component.room().tighter());
        own.into_iter()
            .chain(self.group_of(component).map(|group| group.rms))
            .reduce(f64::min)
    }

    /// Whether format 2 would give its sets other settings and scores.
    pub fn sets_by_least_squares(&self) -> bool {
        self.format == Format::One && !self.compensators.is_empty()
    }

    /// Moves to format 2. Returns what that changes, if anything.
    pub fn upgrade(&mut self) -> Option<&'static str> {
        let changes = self.sets_by_least_squares();
        self.format = Format::Two;
        changes.then_some("Compensators are now set for the least score within their travel.")
    }

    pub fn position(&self, name: &str) -> Option<&Position> {
        self.positions
            .iter()
            .find(|position| same_name(&position.name, name))
    }

    /// The component of that name, added if new.
    pub fn component_mut(&mut self, name: &str) -> &mut Component {
        let wanted = key(name);
        let known = self
            .components
            .iter()
            .position(|own| key(&own.name) == wanted);
        let index = known.unwrap_or(self.components.len());
        if known.is_none() {
            self.components.push(Component::named(name));
        }
        &mut self.components[index]
    }

    /// The position of that name, added if new.
    pub fn position_mut(&mut self, name: &str) -> &mut Position {
        let known = self
            .positions
            .iter()
            .position(|own| same_name(&own.name, name));
        let index = known.unwrap_or(self.positions.len());
        if known.is_none() {
            self.positions.push(Position {
                name: name.into(),
                ..Position::default()
            });
        }
        &mut self.positions[index]
    }

    /// Whether what is measured on the position's lenses are the components themselves.
    pub fn is_direct(&self, position: &str) -> bool {
        self.position(position)
            .is_none_or(|position| position.matrix.is_empty())
    }

    pub fn nominal(&self, position: &str, quantity: &str) -> Option<f64> {
        let mut nominals = self.position(position)?.nominal.iter();
        nominals.find_map(|(name, nominal)| same_name(name, quantity).then_some(*nominal))
    }

    /// What a position's error in a quantity is multiplied by.
    pub fn factor(&self, position: &str, quantity: &str) -> f64 {
        let mut factors = self
            .position(position)
            .into_iter()
            .flat_map(|own| &own.factor);
        let own = factors.find(|(name, _)| same_name(name, quantity));
        own.map_or(1.0, |(_, factor)| *factor)
    }

    /// Whether a quantity measured on a position can reach a score. One that is left out still may,
    /// through a matrix or by turning into its partner.
    pub fn uses(&self, position: &str, quantity: &str) -> bool {
        let is_it = |name: &String| same_name(name, quantity);
        let Some(position) = self.position(position) else {
            return !self.ignores(quantity);
        };
        // An element of a design takes what its matrix has a row for, and leaves the rest out.
        if position.element.is_some() {
            return position.matrix.keys().any(is_it);
        }
        if !self.ignores(quantity) {
            return true;
        }
        let has_partner = zernike::index_in(quantity).is_some()
            || self
                .turning
                .iter()
                .any(|pair| is_it(&pair.x) || is_it(&pair.y));
        position.matrix.keys().any(is_it) || (has_partner && position.steps > Some(1))
    }

    /// Whether the definition has a number that depends on the quantity's unit in that position.
    pub fn mentions(&self, position: &str, quantity: &str) -> bool {
        let is_in = |own: &Position| {
            let mut names = own
                .nominal
                .keys()
                .chain(own.factor.keys())
                .chain(own.matrix.keys());
            names.any(|name| same_name(name, quantity))
        };
        self.component(quantity).is_some() || self.position(position).is_some_and(is_in)
    }

    /// The scored quantities of `has` that `lacks` does not have.
    pub fn missing<'a>(&self, has: &'a [Measured], lacks: &[Measured]) -> Vec<&'a str> {
        let present: HashSet<_> = lacks.iter().map(|measured| key(&measured.name)).collect();
        let mut names: Vec<_> = has.iter().map(|measured| measured.name.as_str()).collect();
        names.retain(|name| !present.contains(&key(name)) && !self.ignores(name));
        names
    }

    /// The scored quantities that only one of the two readings has.
    pub fn difference(&self, one: &Reading, other: &Reading) -> Vec<String> {
        let mut names = self.missing(&one.measured, &other.measured);
        names.extend(self.missing(&other.measured, &one.measured));
        names.into_iter().map(String::from).collect()
    }

    pub fn ignores(&self, name: &str) -> bool {
        self.components
            .iter()
            .any(|component| component.ignore && same_name(&component.name, name))
    }

    /// The element of the design that the position's lenses are.
    pub fn part(&self, position: &str) -> Option<Part<'_>> {
        let design = self.design.as_ref()?;
        design.part(self.position(position)?.element?)
    }

    /// In the design, if the compensator is one of its air spaces.
    pub fn length_of_space(&self, compensator: &Compensator) -> Option<f64> {
        Some(self.design.as_ref()?.lens.air_space(compensator.space?))
    }

    /// The columns of an element that no run will use, although nobody has said so.
    pub fn unmatched(&self, position: &str, reading: &Reading) -> Vec<String> {
        let Some(part) = self.part(position) else {
            return Vec::new();
        };
        let is_known = |name: &str| {
            self.ignores(name) || (self.uses(position, name) && part.parameter(name).is_none())
        };
        let columns = reading.measured.iter().filter(|own| own.of_map.is_none());
        let unmatched = columns.filter(|own| own.stands_for.is_none() && !is_known(&own.name));
        unmatched.map(|own| own.name.clone()).collect()
    }

    /// By element of the design, the name of its position, if it is paired.
    pub fn positions_by_element(&self) -> Vec<Option<&str>> {
        let elements = self.design.as_ref().map(|own| own.lens.elements().len());
        let name = |element: usize| {
            let mut positions = self.positions.iter();
            let position = positions.find(|own| own.element == Some(element))?;
            Some(position.name.as_str())
        };
        (1..=elements.unwrap_or(0)).map(name).collect()
    }
}
