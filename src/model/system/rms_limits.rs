//! RMS limits on groups of components.

use super::limit::Limit;
use crate::error::{Result, invalid};
use crate::model::definition::Room;
use crate::model::definition::wavefront::{FieldTerm, acts_on, field_terms};
use crate::model::definition::{Definition, Group};
use crate::model::text::same_name;
use crate::model::units;
use crate::model::zernike::Convention;

/// A group of the definition, resolved against the components.
#[derive(Clone, Debug)]
pub struct RmsLimit {
    pub name: String,
    pub rms: f64,
    pub unit: Option<String>,
    /// Their places among the components.
    pub members: Vec<usize>,
    /// If the group stands for a whole wavefront: that wavefront's terms which a compensator moves
    /// and the group leaves out. What remains of them blurs the image too.
    pub rest_of_wavefront: Option<Vec<OutsideTerm>>,
}

/// A term of a group's wavefront that is no member of the group.
#[derive(Clone, Copy, Debug)]
pub struct OutsideTerm {
    /// Its place among the components.
    pub component: usize,
    pub rms_per_unit: f64,
}

/// Resolves the definition's groups, and gives each member its room in the group.
pub(in crate::model) fn resolve(
    definition: &Definition,
    limits: &mut [Limit],
    convention: Option<Convention>,
) -> Result<Vec<RmsLimit>> {
    if definition.groups.is_empty() {
        return Ok(Vec::new());
    }
    let owned: Vec<_> = limits.iter().map(|limit| limit.name.clone()).collect();
    let names: Vec<_> = owned.iter().map(String::as_str).collect();
    let terms = field_terms(&names, convention);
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
            // The group holds it, so the default tolerance must not.
            if !components[member].is_some_and(|own| own.has_limits()) {
                limits[member].own_room = Room::even(f64::INFINITY);
            }
        }
        resolved.push(RmsLimit {
            name: group.name.clone(),
            rms: group.rms,
            unit: shared_unit(group, &members, limits)?,
            rest_of_wavefront: convention.and_then(|convention| {
                let rest = rest_of_wavefront(definition, limits, &members, &terms)?;
                let weighted = |component: usize| {
                    Some(OutsideTerm {
                        component,
                        rms_per_unit: convention.rms(terms[component]?.term),
                    })
                };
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
    terms: &[Option<FieldTerm>],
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
        let is_two_sided = limit.own_room.looser().is_finite();
        is_compensated && is_two_sided && limit.unit == limits[first].unit
    };
    (members.iter().all(belongs) && rest.iter().all(can_be_added)).then_some(rest)
}
