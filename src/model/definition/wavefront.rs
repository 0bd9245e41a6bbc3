//! Putting the Zernike terms of each field point under an RMS limit.

use super::entries::{Compensator, Group};
use super::whole::Definition;
use crate::error::{Result, refuse};
use crate::model::text::{count, listing, same_name, to_digits};
use crate::model::units;
use crate::model::zernike::{self, Convention, Term};

/// Maréchal's criterion: a wavefront within this many waves RMS counts as diffraction-limited.
const DIFFRACTION_LIMIT: f64 = 1.0 / 14.0;

/// The usual group's name, where its terms have no field point in theirs.
const WAVEFRONT: &str = "wavefront";

/// A component that is a Zernike term.
#[derive(Clone, Copy)]
pub struct FieldTerm<'a> {
    /// What stands before the term, as "centre" in "centre Z5".
    pub field: &'a str,
    pub term: Term,
}

impl FieldTerm<'_> {
    /// The name of its usual group.
    fn group(&self) -> &str {
        if self.field.is_empty() {
            WAVEFRONT
        } else {
            self.field
        }
    }

    /// Piston and tilt move an image without blurring it.
    pub fn blurs(&self) -> bool {
        self.term.n > 1
    }
}

/// For each name, the term that it is. Without a convention, none is.
pub fn field_terms<'a>(
    names: &[&'a str],
    convention: Option<Convention>,
) -> Vec<Option<FieldTerm<'a>>> {
    let Some(convention) = convention else {
        return vec![None; names.len()];
    };
    let parts: Vec<_> = names
        .iter()
        .map(|name| zernike::field_and_term(name))
        .collect();
    let terms = convention.terms(parts.iter().map(|(_, term)| *term));
    let named =
        |((field, _), term): ((&'a str, _), Option<Term>)| Some(FieldTerm { field, term: term? });
    parts.into_iter().zip(terms).map(named).collect()
}

pub fn acts_on(compensator: &Compensator, component: &str) -> bool {
    let mut effects = compensator.effect.iter();
    effects.any(|(name, effect)| *effect != 0.0 && same_name(name, component))
}

/// The RMS of a diffraction-limited wavefront in `unit`, to two digits, if that can be told.
#[cfg_attr(not(feature = "window"), expect(dead_code))]
pub fn diffraction_limit(unit: &str, wavelength_nm: Option<f64>) -> Option<f64> {
    let per_wave = units::factor(("waves", wavelength_nm), (unit, wavelength_nm)).ok()?;
    Some(to_digits(DIFFRACTION_LIMIT * per_wave, 2))
}

impl Definition {
    /// Limits the RMS of the Zernike terms among `names` but piston and tilt, in a group for each
    /// field point. Returns what was done.
    ///
    /// A compensated term is a member too. The compensator takes it out as far as it can, and
    /// outside the group, whatever a travel or a shim left of it would pass unseen.
    pub fn limit_wavefront(
        &mut self,
        names: &[&str],
        convention: Convention,
        rms: f64,
    ) -> Result<String> {
        let scored = names.iter().copied().filter(|name| !self.ignores(name));
        let names: Vec<_> = scored.collect();
        let found = names.iter().zip(field_terms(&names, Some(convention)));
        let found = found.filter_map(|(name, named)| Some((*name, named?)));
        let (members, outside): (Vec<_>, Vec<_>) = found.partition(|(_, named)| named.blurs());
        if members.is_empty() {
            refuse!("an RMS wavefront needs Zernike terms, named like Z5, besides piston and tilt");
        }
        for (name, named) in &members {
            let group = named.group();
            self.component_mut(name).group = Some(group.into());
            self.groups.retain(|known| !same_name(&known.name, group));
            self.groups.push(Group {
                name: group.into(),
                rms,
            });
        }
        for (name, named) in &outside {
            let has_no_other_use =
                |own: &Compensator| !members.iter().any(|(member, _)| acts_on(own, member));
            let sets_a_compensator = self
                .compensators
                .iter()
                .any(|own| acts_on(own, name) && has_no_other_use(own));
            let component = self.component_mut(name);
            component.group.take_if(|own| same_name(own, named.group()));
            let is_limited = self.tightest_limit(name).is_some();
            // Otherwise the default tolerance of 1 would decide the score.
            self.component_mut(name).ignore = !is_limited && !sets_a_compensator;
        }
        let components = &self.components;
        self.groups
            .retain(|group| components.iter().any(|own| own.is_in(&group.name)));

        let mut done = format!(
            "The RMS is taken over {}",
            count(members.len(), "Zernike term")
        );
        if !self.compensators.is_empty() {
            done += " after compensation";
        }
        if !outside.is_empty() {
            done += &format!(
                ", without {}",
                listing(outside.iter().map(|(name, _)| name))
            );
        }
        Ok(match self.upgrade() {
            Some(change) => format!("{done}. {change}"),
            None => format!("{done}."),
        })
    }
}
