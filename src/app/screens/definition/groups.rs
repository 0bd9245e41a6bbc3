//! The editor for RMS limits, and the button that makes the usual ones.

use std::collections::HashSet;

use egui::Ui;

use crate::app::action::Action;
use crate::app::session::Session;
use crate::app::theme::width;
use crate::app::widgets::{self, labelled, number_field};
use crate::app::working_copy::{KnownComponent, WorkingCopy};
use crate::model::definition::Group;
use crate::model::definition::wavefront::diffraction_limit;
use crate::model::text::{amount, count, key, listing, plain, same_name, with_unit};
use crate::model::zernike::{Convention, is_term};

const NAME: f32 = width::WIDE;
const FIELD: f32 = width::LABEL;

const USUAL: &str = "Puts the Zernike terms into a group with an RMS limit, one for each field point. Piston, tilt and what a compensator takes out do not count.";

pub fn has_terms(components: &[KnownComponent]) -> bool {
    components.iter().any(|own| is_term(&own.name))
}

/// That of the first of these components to have one.
fn unit_among(
    working: &WorkingCopy,
    components: &[KnownComponent],
    is_among: impl Fn(&str) -> bool,
) -> Option<String> {
    let mut among = components.iter().filter(|own| is_among(&own.name));
    among.find_map(|own| working.unit_of(own)).map(String::from)
}

/// The names of the components that are scored in the group.
fn members(working: &WorkingCopy, group: &str) -> Vec<String> {
    let components = working.definition.components.iter();
    components
        .filter(|own| own.is_in(group))
        .map(|own| own.name.clone())
        .collect()
}

pub fn unit_of(
    working: &WorkingCopy,
    components: &[KnownComponent],
    group: &str,
) -> Option<String> {
    let members: HashSet<_> = members(working, group)
        .iter()
        .map(|name| key(name))
        .collect();
    unit_among(working, components, |name| members.contains(&key(name)))
}

/// That of the group which the terms are in already.
fn present_limit(working: &WorkingCopy) -> Option<f64> {
    let definition = &working.definition;
    let mut terms = definition
        .components
        .iter()
        .filter(|own| is_term(&own.name));
    terms.find_map(|term| Some(definition.group_of(term)?.rms))
}

fn usual_limit(working: &WorkingCopy, components: &[KnownComponent]) -> Option<f64> {
    let unit = unit_among(working, components, is_term)?;
    diffraction_limit(&unit, working.wavelength_nm())
}

/// Makes the usual groups with the limit `typed`, or else that of a diffraction-limited lens. It
/// asks for the convention only if none is known.
pub fn usual_button(
    ui: &mut Ui,
    session: &Session,
    working: &mut WorkingCopy,
    components: &[KnownComponent],
    typed: Option<f64>,
) {
    const LABEL: &str = "Limit the RMS wavefront";
    let mut chosen = None;
    if let Some(known) = working.convention() {
        let button = ui.button(LABEL).on_hover_text(USUAL);
        chosen = button.clicked().then_some(known);
    } else {
        let menu = ui.menu_button(LABEL, |ui| {
            ui.weak("The terms' convention is");
            for (convention, name) in widgets::conventions() {
                if ui.button(name).clicked() {
                    chosen = Some(convention);
                }
            }
        });
        menu.response.on_hover_text(USUAL);
    }
    if let Some(convention) = chosen {
        make_usual(session, working, components, convention, typed);
    }
}

fn make_usual(
    session: &Session,
    working: &mut WorkingCopy,
    components: &[KnownComponent],
    convention: Convention,
    typed: Option<f64>,
) {
    let usual = usual_limit(working, components);
    let rms = typed.or(usual).unwrap_or(1.0);
    let limit = amount(rms, unit_among(working, components, is_term).as_deref());
    let origin = match (typed, usual) {
        (Some(_), _) => "",
        (None, Some(_)) => ", the diffraction limit of λ/14",
        (None, None) => " until you type your own",
    };
    let names: Vec<_> = components.iter().map(|own| own.name.as_str()).collect();
    session.send(Action::DismissError);
    let made = working.definition.limit_wavefront(&names, convention, rms);
    if let Some(made) = session.accept(made) {
        working.definition.zernike = Some(convention);
        session.send(Action::Say(format!("The limit is {limit}{origin}. {made}")));
    }
}

pub fn show(ui: &mut Ui, session: &Session, working: &mut WorkingCopy, typed: &mut Option<f64>) {
    let components = working.components();
    if has_terms(&components) {
        widgets::section(ui, "Wavefront");
        widgets::hint(ui, USUAL);
        let unit = unit_among(working, &components, is_term);
        let present = present_limit(working);
        let usual = present
            .or(usual_limit(working, &components))
            .map(plain)
            .unwrap_or_default();
        labelled(ui, &with_unit("RMS", unit.as_deref()), |ui| {
            number_field(ui, "RMS of the wavefront", typed, &usual, FIELD);
            ui.add_enabled_ui(typed.is_none_or(|rms| rms > 0.0), |ui| {
                usual_button(ui, session, working, &components, typed.or(present))
            });
        });
    }
    widgets::section(ui, "Groups");
    widgets::hint(
        ui,
        "A group's RMS is the root sum of squares of its members' distances from their targets. Name each quantity's group under Limits. A member without limits of its own has only its group's.",
    );
    let names = group_names(working);
    if names.is_empty() {
        return;
    }
    widgets::header_cells(
        ui,
        &[("Group", NAME), ("RMS limit", FIELD), ("Members", NAME)],
    );
    widgets::rows(ui, "groups", names.len(), |ui, index| {
        row(ui, session, working, &components, &names[index])
    });
}

/// The groups that components name, then any whose limit has lost its members.
fn group_names(working: &WorkingCopy) -> Vec<String> {
    let definition = &working.definition;
    let scored = definition.components.iter().filter(|own| !own.ignore);
    let named = scored.filter_map(|own| own.group.as_ref());
    let limited = definition.groups.iter().map(|group| &group.name);
    let mut seen = HashSet::new();
    named
        .chain(limited)
        .filter(|name| seen.insert(key(name)))
        .cloned()
        .collect()
}

fn row(
    ui: &mut Ui,
    session: &Session,
    working: &mut WorkingCopy,
    components: &[KnownComponent],
    name: &str,
) {
    widgets::cell(
        ui,
        with_unit(name, unit_of(working, components, name).as_deref()),
        NAME,
    );
    let members = members(working, name);
    let definition = &mut working.definition;
    let place = definition
        .groups
        .iter()
        .position(|group| same_name(&group.name, name));
    let mut rms = place.map(|place| definition.groups[place].rms);
    if number_field(ui, &format!("RMS limit of {name}"), &mut rms, "none", FIELD) {
        match (place, rms) {
            (Some(place), Some(rms)) => definition.groups[place].rms = rms,
            (Some(place), None) => _ = definition.groups.remove(place),
            (None, Some(rms)) => definition.groups.push(Group {
                name: name.into(),
                rms,
            }),
            (None, None) => {}
        }
        if let Some(change) = definition.upgrade() {
            session.send(Action::Say(change.into()));
        }
    }
    let limited: Vec<_> = definition
        .components
        .iter_mut()
        .filter(|own| own.is_in(name) && own.has_limits())
        .collect();
    let clear = format!("Clear the own limits of {}", count(limited.len(), "member"));
    let can_clear = rms.is_some() && !limited.is_empty();
    let width = ui.available_width() - if can_clear { width::LONG } else { 0.0 };
    let listed = if members.is_empty() {
        "None. Empty the limit to remove it.".into()
    } else {
        listing(members)
    };
    widgets::cell(ui, listed, width);
    if can_clear && ui.button(clear).clicked() {
        for member in limited {
            member.clear_limits();
        }
    }
}
