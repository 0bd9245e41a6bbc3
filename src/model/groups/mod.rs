//! RMS limits on groups of components, and what they say about a wavefront.

use super::definition::Group;
use super::text::{count, key, listing, same_name};
use super::zernike::{self, Convention, Term};
use super::{Definition, Limit, Problem, units};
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
    /// Whether the members are all the Zernike terms of one wavefront that blur its image.
    pub is_wavefront: bool,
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

/// Whether some compensator is there to take this term out: of all terms of its wavefront, the
/// compensator changes none by more RMS.
fn compensated(
    definition: &Definition,
    names: &[&str],
    terms: &[Option<Named>],
    convention: Convention,
) -> Vec<bool> {
    let mut compensated = vec![false; names.len()];
    for compensator in &definition.compensators {
        let effects: std::collections::HashMap<_, _> = compensator
            .effect
            .iter()
            .map(|(name, effect)| (key(name), effect.abs()))
            .collect();
        let size = |place: usize| {
            let named = terms[place].filter(Named::blurs)?;
            let size = effects.get(&key(names[place]))? * convention.rms(named.term);
            (size > 0.0).then_some((named.term, size))
        };
        let main = (0..names.len())
            .filter_map(size)
            .max_by(|a, b| a.1.total_cmp(&b.1));
        for (place, named) in terms.iter().enumerate() {
            compensated[place] |= named
                .zip(main)
                .is_some_and(|(named, (main, _))| named.term == main);
        }
    }
    compensated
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
    let compensated =
        convention.map(|convention| compensated(definition, &names, &terms, convention));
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
            is_wavefront: compensated
                .as_ref()
                .is_some_and(|own| is_wavefront(&members, &terms, own)),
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

fn is_wavefront(members: &[usize], terms: &[Option<Named>], compensated: &[bool]) -> bool {
    let Some(first) = members.first().and_then(|member| terms[*member]) else {
        return false;
    };
    (0..terms.len()).all(|place| {
        let belongs =
            terms[place].is_some_and(|own| own.blurs() && same_name(own.field, first.field));
        if members.binary_search(&place).is_ok() {
            belongs
        } else {
            !belongs || compensated[place]
        }
    })
}

impl Problem {
    pub fn wavelength_nm(&self) -> Option<f64> {
        let mut positions = self.basis.positions.iter();
        let measured_at = positions.find_map(|position| position.reading.wavelength_nm);
        self.definition.wavelength_nm.or(measured_at)
    }

    /// How many waves one of the group's unit is, if the group is a wavefront and that can be told.
    pub fn waves_per_unit(&self, group: &RmsLimit) -> Option<f64> {
        let unit = group.unit.as_deref().filter(|_| group.is_wavefront)?;
        let wavelength = self.wavelength_nm();
        units::factor((unit, wavelength), ("waves", wavelength)).ok()
    }

    /// Maréchal's estimate of the Strehl ratio at that RMS of the group, where it applies.
    pub fn strehl(&self, group: &RmsLimit, rms: f64) -> Option<f64> {
        let waves = rms * self.waves_per_unit(group)?;
        (waves <= MOST_FOR_STREHL).then(|| (-(std::f64::consts::TAU * waves).powi(2)).exp())
    }

    /// The definition with the usual groups of Zernike terms, limited to `rms`.
    pub fn with_wavefront_limit(&self, rms: f64) -> Result<Definition> {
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

    /// Says so if groups hold Zernike terms that would need weights if they were Fringe terms.
    pub fn doubt_about_weights(&self) -> Option<String> {
        let is_term = |member: &usize| {
            let (_, term) = zernike::field_and_term(&self.system.limits[*member].name);
            zernike::index_in(term).is_some()
        };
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
    format!("{:.1e}", DIFFRACTION_LIMIT * per_wave).parse().ok()
}

impl Definition {
    /// Limits the RMS of the Zernike terms among `names`, in a group for each field point. Piston,
    /// tilt and what is compensated stay outside. Returns what was done.
    pub fn limit_wavefront(
        &mut self,
        names: &[&str],
        convention: Convention,
        rms: f64,
    ) -> Result<String> {
        let scored = names.iter().copied().filter(|name| !self.ignores(name));
        let names: Vec<_> = scored.collect();
        let terms = terms(&names, Some(convention));
        let compensated = compensated(self, &names, &terms, convention);
        let found = (0..names.len()).filter_map(|place| Some((place, terms[place]?)));
        let (members, outside): (Vec<_>, Vec<_>) =
            found.partition(|(place, named)| named.blurs() && !compensated[*place]);
        if members.is_empty() {
            refuse!(
                "an RMS wavefront needs Zernike terms, named like Z5, besides piston, tilt and what is compensated"
            );
        }
        for (place, named) in &members {
            let name = named.group().to_owned();
            self.component_mut(names[*place]).group = Some(name.clone());
            self.groups.retain(|known| !same_name(&known.name, &name));
            self.groups.push(Group { name, rms });
        }
        for (place, named) in &outside {
            self.keep_outside(names[*place], *named, rms / convention.rms(named.term));
        }
        let components = &self.components;
        self.groups
            .retain(|group| components.iter().any(|own| own.is_in(&group.name)));

        let mut done = format!(
            "The RMS is taken over {}",
            count(members.len(), "Zernike term")
        );
        if !outside.is_empty() {
            let left_out = listing(outside.iter().map(|(place, _)| names[*place]));
            done += &format!(", but not {left_out}");
        }
        Ok(match self.upgrade() {
            Some(change) => format!("{done}. {change}"),
            None => format!("{done}."),
        })
    }

    /// So that the default tolerance of 1 decides nothing, a term without limits is left out of the
    /// score, or if a compensator is set by it, gets the `room` of a member.
    fn keep_outside(&mut self, name: &str, named: Named, room: f64) {
        let mut adjusted = self.compensators.iter().flat_map(|own| own.effect.keys());
        let is_adjusted = adjusted.any(|own| same_name(own, name));
        let component = self.component_mut(name);
        component.group.take_if(|own| same_name(own, named.group()));
        if component.has_limits() {
            return;
        }
        if named.blurs() || is_adjusted {
            component.tolerance = format!("{room:.2e}").parse().ok();
        } else {
            component.ignore = true;
        }
    }
}

#[cfg(test)]
mod tests;
