//! Finding the scored components from what each position feeds.

use std::collections::HashMap;

use super::limit::Limit;
use super::transfer::{Effect, by_quantity};
use crate::error::{Result, invalid};
use crate::model::definition::{Component, Definition, Part, Position};
use crate::model::design::{MapEffect, Rig};
use crate::model::lenses::lens::Supply;
use crate::model::limits;
use crate::model::text::{key, listing, natural_order};

/// Collects the scored components in the order in which they are first fed.
pub struct Components<'a> {
    /// Both go by the [`key`] of a component's name.
    defined: HashMap<String, &'a Component>,
    places: HashMap<String, usize>,
    pub limits: Vec<Limit>,
    /// Those of the parametric objective.
    pub groups: Vec<String>,
}

impl<'a> Components<'a> {
    pub fn new(definition: &'a Definition) -> Self {
        let defined = definition.components.iter();
        Self {
            defined: defined.map(|own| (key(&own.name), own)).collect(),
            places: HashMap::new(),
            limits: Vec::new(),
            groups: Vec::new(),
        }
    }

    /// The effects of each of the supply's quantities: by the position's matrix, or else on the
    /// component of its own name.
    pub fn effects(&mut self, position: &Position, supply: &Supply) -> Result<Vec<Effect>> {
        let factors = by_quantity(supply, "factor", &position.factor)?;
        let rows = by_quantity(supply, "matrix row", &position.matrix)?;
        let mut effects = Vec::new();
        for (from, measured) in supply.measured.iter().enumerate() {
            let is_a_map_term = position.element.is_some() && measured.of_map.is_some();
            if let Some(row) = &rows[from] {
                let mut row: Vec<_> = row.iter().collect();
                row.retain(|(name, _)| !self.is_ignored(name));
                row.sort_by(|(a, _), (b, _)| natural_order(a, b));
                for (name, &factor) in row {
                    let to = self.place_of(name, None);
                    effects.push(Effect { from, to, factor });
                }
            } else if self.is_ignored(&measured.name) || is_a_map_term {
                continue;
            } else if position.matrix.is_empty() {
                let to = self.place_of(&measured.name, measured.unit.as_ref());
                let factor = factors[from].unwrap_or(1.0);
                effects.push(Effect { from, to, factor });
            } else {
                invalid!(
                    "the matrix of position {} has no row for {}; add one, or leave it out",
                    supply.position,
                    measured.name
                );
            }
        }
        Ok(effects)
    }

    /// The effects of the maps' terms. They depend on the maps' pupils, so they are not among the
    /// definition's sensitivities.
    pub fn map_effects(&mut self, rig: &Rig, part: Part, supply: &Supply) -> Vec<Effect> {
        let terms = rig.design.terms();
        let places: Vec<_> = terms.map(|name| self.place_of(&name, None)).collect();
        let mut effects = Vec::new();
        for MapEffect {
            quantity: from,
            on_terms,
        } in rig.map_effects(part, &supply.measured)
        {
            for (&to, factor) in places.iter().zip(on_terms) {
                if factor != 0.0 {
                    effects.push(Effect { from, to, factor });
                }
            }
        }
        effects
    }

    /// Refuses a limit that nothing feeds, and too few or too many components.
    pub fn check(&self, definition: &Definition) -> Result<()> {
        let is_idle = |own: &&Component| !own.ignore && !self.places.contains_key(&key(&own.name));
        if let Some(idle) = definition.components.iter().find(is_idle) {
            let measured = listing(self.limits.iter().map(|limit| &limit.name));
            invalid!(
                "the limits name component {}, but the lenses have only {measured}",
                idle.name
            );
        }
        let count = self.limits.len();
        if !(1..=limits::COMPONENTS).contains(&count) {
            invalid!(
                "a run needs from 1 to {} components, not {count}",
                limits::COMPONENTS
            );
        }
        Ok(())
    }

    fn is_ignored(&self, name: &str) -> bool {
        self.defined.get(&key(name)).is_some_and(|own| own.ignore)
    }

    /// Adds the component if it is new. `unit` holds if the definition gives it none.
    fn place_of(&mut self, name: &str, unit: Option<&String>) -> usize {
        let key = key(name);
        if let Some(place) = self.places.get(&key) {
            return *place;
        }
        let component = match self.defined.get(&key) {
            Some(defined) => Component::clone(defined),
            None => Component::named(name),
        };

        let limit = Limit {
            target: component.aim(),
            own_room: component.room(),
            group: self.group_of(&component),
            room_in_group: None,
            unit: component.unit.or(unit.cloned()),
            name: component.name,
        };
        self.places.insert(key, self.limits.len());
        self.limits.push(limit);
        self.limits.len() - 1
    }

    /// Adds the group if it is new. A component without one is its own.
    fn group_of(&mut self, component: &Component) -> usize {
        let named = component
            .group
            .as_ref()
            .filter(|own| !own.trim().is_empty());
        let label = named.unwrap_or(&component.name);
        let known = self
            .groups
            .iter()
            .position(|own| own.eq_ignore_ascii_case(label));
        known.unwrap_or_else(|| {
            self.groups.push(label.clone());
            self.groups.len() - 1
        })
    }
}
