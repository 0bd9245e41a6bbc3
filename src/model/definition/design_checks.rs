//! What a definition with a design must keep to, so that real rays and sensitivities mean the same.

use std::collections::HashSet;

use super::design::{BACK_FOCUS, Design, FOCAL_LENGTH, MOST_FIELD_POINTS, WAVES};
use super::entries::{Compensator, Position};
use super::format::Format;
use super::whole::Definition;
use crate::model::lenses::parameter::MM;
use crate::model::text::{checked_name, key, same_name};
use crate::model::zernike::{Convention, field_and_term};

/// A field point typed as 0.7072, 0.7072 is meant to be on the edge.
const EDGE_OF_FIELD: f64 = 1.001;

const NEEDS_A_DESIGN: &str = "this needs the product to have a design";

impl Design {
    pub(in crate::model) fn check(&self) -> Result<(), String> {
        self.lens.check()?;
        if !(1..=MOST_FIELD_POINTS).contains(&self.fields.len()) {
            return Err(format!("choose from 1 to {MOST_FIELD_POINTS} field points"));
        }
        let mut seen = HashSet::new();
        for field in &self.fields {
            let name = checked_name("field point", &field.name).map_err(|own| own.to_string())?;
            if !seen.insert(key(name)) {
                return Err(format!("two field points are named {name}"));
            }
            if field_and_term(&format!("{name} Z4")).0 != name {
                return Err(format!("field point {name} is named like a Zernike term"));
            }
            if !(0.0..=EDGE_OF_FIELD).contains(&field.x.hypot(field.y)) {
                return Err(format!(
                    "field point {name} lies outside the field; x and y are shares of it, up to 1"
                ));
            }
        }
        Ok(())
    }
}

impl Definition {
    pub(in crate::model) fn check_design(&self) -> Result<(), String> {
        let Some(design) = &self.design else {
            return Ok(());
        };
        design.check()?;
        if self.format != Format::Two {
            return Err("a design needs format = 2 at the top of the product file".into());
        }
        let is_at_its_wavelength = self.wavelength_nm == Some(design.lens.wavelength_nm);
        if self.zernike != Some(Convention::Noll) || !is_at_its_wavelength {
            return Err("a design's wavefronts are Noll terms at its own wavelength".into());
        }
        for name in design.outputs() {
            let is_length = [FOCAL_LENGTH, BACK_FOCUS].contains(&name.as_str());
            let unit = if is_length { MM } else { WAVES };
            match self.component(&name) {
                None if is_length => {}
                Some(component) if !is_length && self.group_of(component).is_none() => {
                    return Err(format!(
                        "{name} is part of the design's wavefront, so it must count in an RMS limit"
                    ));
                }
                Some(component) if component.unit.as_deref() == Some(unit) => {}
                _ => return Err(format!("the design needs a component {name} in {unit}")),
            }
        }
        Ok(())
    }

    pub(in crate::model) fn check_element(&self, position: &Position) -> Result<(), String> {
        let Some(element) = position.element else {
            return Ok(());
        };
        let design = self.design.as_ref().ok_or(NEEDS_A_DESIGN)?;
        let part = design
            .part(element)
            .ok_or_else(|| format!("the design has no element {element}"))?;
        let others = self.positions.iter();
        if others.filter(|own| own.element == position.element).count() > 1 {
            return Err(format!("another position is element {element} too"));
        }
        for parameter in part.parameters() {
            let name = parameter.to_string();
            let is_it = |own: &String| same_name(own, &name);
            if !position.matrix.keys().any(is_it) {
                return Err(format!("its matrix needs a row for {name}"));
            }
            if position
                .nominal
                .keys()
                .chain(position.unit.keys())
                .any(is_it)
            {
                return Err(format!("the nominal and unit of {name} are the design's"));
            }
        }
        Ok(())
    }

    pub(in crate::model) fn check_space(&self, compensator: &Compensator) -> Result<(), String> {
        let Some(space) = compensator.space else {
            return Ok(());
        };
        let lens = &self.design.as_ref().ok_or(NEEDS_A_DESIGN)?.lens;
        let is_glass = lens
            .elements()
            .iter()
            .any(|own| own.glasses().contains(&space));
        if space >= lens.image() || is_glass || lens.surfaces[space].thickness.is_infinite() {
            return Err(format!(
                "the design has no air space behind surface {space}"
            ));
        }
        if compensator.unit.as_deref() != Some(MM) {
            return Err("it is an air space of the design, so its unit is mm".into());
        }
        Ok(())
    }
}
