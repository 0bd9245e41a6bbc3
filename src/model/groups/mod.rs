//! RMS limits on groups of components, and what they say about a wavefront.

use super::definition::{Compensator, Group};
use super::text::{count, listing, same_name, to_digits};
use super::zernike::{self, Convention, Term};
use super::{Definition, Limit, Problem, SetScore, units};
use crate::error::{Result, invalid, refuse};

/// In waves. Beyond this RMS, Maréchal's estimate is no longer good to a tenth.
pub const MOST_FOR_STREHL: f64 = 0.15;

/// Maréchal's criterion: a wavefront within this many waves RMS counts as diffraction-limited.
const DIFFRACTION_LIMIT: f64 = 1.0 / 14.0;

/// The usual group's name, where its terms have no field point in theirs.
const WAVEFRONT: &str = "wavefront";

#[derive(Clone, Debug)]
pub struct RmsLimit {
    pub name: String,
    pub rms: f64,
    pub unit: Option<String>,
    /// Their places among the components.
    pub members: Vec<usize>,
    /// If the group stands for a whole wavefront: that wavefront's terms which a compensator moves
    /// and the group leaves out, each with its RMS per unit. What remains of them blurs the image too.
    pub rest_of_wavefront: Option<Vec<(usize, f64)>>,
}

/// A component that is a Zernike term.
#[derive(Clone, Copy)]
struct Named<'a> {
    /// What stands before the term, as "centre" in "centre Z5".
    field: &'a str,
    term: Term,
}

impl Named<'_> {
    /// The name of its usual group.
    fn group(&self) -> &str {
        if self.field.is_empty() {
            WAVEFRONT
        } else {
            self.field
        }
    }

    /// Piston and tilt move an image without blurring it.
    fn blurs(&self) -> bool {
        self.term.n > 1
    }
}

fn terms<'a>(names: &[&'a str], convention: Option<Convention>) -> Vec<Option<Named<'a>>> {
    let Some(convention) = convention else {
        return vec![None; names.len()];
    };
    let parts: Vec<_> = names
        .iter()
        .map(|name| zernike::field_and_term(name))
        .collect();
    let terms = convention.terms(parts.iter().map(|(_, term)| *term));
    let named =
        |((field, _), term): ((&'a str, _), Option<Term>)| Some(Named { field, term: term? });
    parts.into_iter().zip(terms).map(named).collect()
}

fn acts_on(compensator: &Compensator, component: &str) -> bool {
    let mut effects = compensator.effect.iter();
    effects.any(|(name, effect)| *effect != 0.0 && same_name(name, component))
}

/// Resolves the definition's groups, and gives each member its room in the group.
pub(super) fn resolve(
    definition: &Definition,
    limits: &mut [Limit],
    convention: Option<Convention>,
) -> Result<Vec<RmsLimit>> {
    if definition.groups.is_empty() {
        return Ok(Vec::new());
    }
    let owned: Vec<_> = limits.iter().map(|limit| limit.name.clone()).collect();
    let names: Vec<_> = owned.iter().map(String::as_str).collect();
    let terms = terms(&names, convention);
    let components: Vec<_> = names
        .iter()
        .map(|name| definition.component(name))
        .collect();
    let mut resolved = Vec::new();
    for group in &definition.groups {
        let is_member =
            |place: &usize| components[*place].is_some_and(|own| own.is_in(&group.name));
        let members: Vec<_> = (0..limits.len()).filter(is_member).collect();
        for &member in &members {
            let weight = convention
                .zip(terms[member])
                .map_or(1.0, |(convention, named)| convention.rms(named.term));
            limits[member].room_in_group = Some(group.rms / weight);
            if !components[member].is_some_and(|own| own.has_limits()) {
                limits[member].below = f64::INFINITY;
                limits[member].above = f64::INFINITY;
            }
        }
        resolved.push(RmsLimit {
            name: group.name.clone(),
            rms: group.rms,
            unit: shared_unit(group, &members, limits)?,
            rest_of_wavefront: convention.and_then(|convention| {
                let rest = rest_of_wavefront(definition, limits, &members, &terms)?;
                let weighted = |place: usize| Some((place, convention.rms(terms[place]?.term)));
                rest.into_iter().map(weighted).collect()
            }),
            members,
        });
    }
    Ok(resolved)
}

fn shared_unit(group: &Group, members: &[usize], limits: &[Limit]) -> Result<Option<String>> {
    let with_unit = |member: &usize| Some((&limits[*member].name, limits[*member].unit.as_ref()?));
    let mut stated = members.iter().filter_map(with_unit);
    let Some((first, unit)) = stated.next() else {
        return Ok(None);
    };
    let differs =
        |other: &str| !units::factor((other, None), (unit, None)).is_ok_and(|factor| factor == 1.0);
    if let Some((other, others_unit)) = stated.find(|(_, other)| differs(other)) {
        invalid!(
            "group {} adds {first} in {unit} to {other} in {others_unit}; give its components one unit",
            group.name
        );
    }
    Ok(Some(unit.clone()))
}

/// The blurring terms of the members' field point that are no members. `None` unless the members
/// are such terms too, and the others are compensated ones of the same unit.
fn rest_of_wavefront(
    definition: &Definition,
    limits: &[Limit],
    members: &[usize],
    terms: &[Option<Named>],
) -> Option<Vec<usize>> {
    let first = *members.first()?;
    let field = terms[first]?.field;
    let belongs =
        |place: &usize| terms[*place].is_some_and(|own| own.blurs() && same_name(own.field, field));
    let is_outside = |place: &usize| members.binary_search(place).is_err();
    let rest: Vec<_> = (0..terms.len())
        .filter(belongs)
        .filter(is_outside)
        .collect();
    let can_be_added = |place: &usize| {
        let limit = &limits[*place];
        let is_compensated = definition
            .compensators
            .iter()
            .any(|own| acts_on(own, &limit.name));
        let is_two_sided = limit.below.is_finite() && limit.above.is_finite();
        is_compensated && is_two_sided && limit.unit == limits[first].unit
    };
    (members.iter().all(belongs) && rest.iter().all(can_be_added)).then_some(rest)
}

impl Problem {
    pub fn wavelength_nm(&self) -> Option<f64> {
        let mut positions = self.basis.positions.iter();
        let measured_at = positions.find_map(|position| position.reading.wavelength_nm);
        self.definition.wavelength_nm.or(measured_at)
    }

    /// How many waves one of the group's unit is, if the group is a wavefront and that can be told.
    pub fn waves_per_unit(&self, group: &RmsLimit) -> Option<f64> {
        let unit = group
            .unit
            .as_deref()
            .filter(|_| group.rest_of_wavefront.is_some())?;
        let wavelength = self.wavelength_nm();
        units::factor((unit, wavelength), ("waves", wavelength)).ok()
    }

    /// Maréchal's estimate of a set's Strehl ratio for the RMS limit in that place, where it applies.
    pub fn strehl(&self, place: usize, score: &SetScore) -> Option<f64> {
        let group = &self.system.rms_limits[place];
        let mut rms = score.rms_deviations[place] * group.rms;
        for &(term, weight) in group.rest_of_wavefront.as_ref()? {
            let deviation = score.deviations[term];
            let (below, above) = self.system.limits[term].room();
            rms = rms.hypot(weight * deviation * if deviation < 0.0 { below } else { above });
        }
        let waves = rms * self.waves_per_unit(group)?;
        (waves <= MOST_FOR_STREHL).then(|| (-(std::f64::consts::TAU * waves).powi(2)).exp())
    }

    /// The definition with the usual groups of Zernike terms, limited to `rms`.
    pub fn with_wavefront_limit(&self, rms: f64) -> Result<Definition> {
        if self.definition.sets_by_least_squares() {
            refuse!(
                "an RMS limit needs product format 2, which sets the compensators differently; upgrade the definition first"
            );
        }
        let Some(convention) = self.zernike() else {
            invalid!(
                "an RMS wavefront needs the Zernike convention (fringe, noll or ansi), which is never guessed"
            );
        };
        let limits = self.system.limits.iter();
        let names: Vec<_> = limits.map(|limit| limit.name.as_str()).collect();
        let mut definition = self.definition.clone();
        definition.limit_wavefront(&names, convention, rms)?;
        Ok(definition)
    }

    /// Where the RMS limits may not mean what their author thinks.
    pub fn doubts_about_groups(&self) -> Vec<String> {
        self.doubt_about_members()
            .into_iter()
            .chain(self.doubt_about_weights())
            .collect()
    }

    /// A forgotten member, or one with a mistyped group, is held by next to nothing.
    fn doubt_about_members(&self) -> Option<String> {
        if self.system.rms_limits.is_empty() {
            return None;
        }
        self.note_on_default_tolerances()
    }

    /// Zernike terms would need weights if they were Fringe terms.
    fn doubt_about_weights(&self) -> Option<String> {
        let is_term = |member: &usize| zernike::is_term(&self.system.limits[*member].name);
        let groups = self
            .system
            .rms_limits
            .iter()
            .filter(|group| group.members.iter().any(is_term));
        let names = listing(groups.map(|group| &group.name));
        (self.zernike().is_none() && !names.is_empty()).then(|| {
            format!(
                "No Zernike convention is stated, so the RMS of {names} takes the terms as \
                 normalised, like Noll's. Fringe terms would give less."
            )
        })
    }
}

/// The RMS of a diffraction-limited wavefront in `unit`, to two digits, if that can be told.
pub fn diffraction_limit(unit: &str, wavelength_nm: Option<f64>) -> Option<f64> {
    let per_wave = units::factor(("waves", wavelength_nm), (unit, wavelength_nm)).ok()?;
    Some(to_digits(DIFFRACTION_LIMIT * per_wave, 2))
}

impl Definition {
    /// Limits the RMS of the Zernike terms among `names` but piston and tilt, in a group for each
    /// field point. Returns what was done.
    ///
    /// A compensated term is a member too. The compensator takes it out as far as it can, and outside
    /// the group, whatever a travel or a shim left of it would pass unseen.
    pub fn limit_wavefront(
        &mut self,
        names: &[&str],
        convention: Convention,
        rms: f64,
    ) -> Result<String> {
        let scored = names.iter().copied().filter(|name| !self.ignores(name));
        let names: Vec<_> = scored.collect();
        let found = names.iter().zip(terms(&names, Some(convention)));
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
            // Otherwise the default tolerance of 1 would decide the score.
            component.ignore = !component.has_limits() && !sets_a_compensator;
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

#[cfg(test)]
mod tests;
