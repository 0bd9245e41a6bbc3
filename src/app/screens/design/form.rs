//! The engineer's choices for a design.

use std::sync::Arc;

use egui::Ui;

use super::subject::Subject;
use crate::app::action::{Action, Opening};
use crate::app::session::Session;
use crate::app::theme::{colours, width};
use crate::app::widgets::{self, labelled, number_field};
use crate::model::definition::{FieldPoint, MOST_FIELD_POINTS, Part};
use crate::model::design::{Adjustment, Recipe};
use crate::model::text::plain;
use crate::optics::{FieldKind, Prescription};

pub const WIDTH: f32 = width::PANE + width::LABEL;

/// The ring that is offered besides the edge. It halves the field's area.
const INNER_RING: f64 = 0.7;

/// The steps that a mount is likely to have.
const USUAL_STEPS: [u32; 8] = [2, 3, 4, 6, 8, 12, 24, 36];

/// The pages of the form.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Tab {
    #[default]
    Limits,
    Elements,
    Spaces,
    Fields,
}

pub fn show(ui: &mut Ui, session: &Session, subject: &mut Subject, tab: &mut Tab) {
    if subject.based_on().is_none() {
        labelled(ui, "Product", |ui| {
            widgets::text_field(ui, "Product name", &mut subject.product, "", width::LONG)
        });
    }
    let Ok(lens) = subject.lens().map(Arc::clone) else {
        // Laid out as below, so that a field keeps the focus as the last missing index is typed.
        ui.push_id("tabs", |ui| {
            widgets::tabs(ui, tab, &[(Tab::Limits, "Glasses and limits")])
        });
        return widgets::scrolling(ui, "form", |ui| glasses(ui, session, subject));
    };
    let tabs = [
        (Tab::Limits, "Glasses and limits"),
        (Tab::Elements, "Elements"),
        (Tab::Spaces, "Air spaces"),
        (Tab::Fields, "Field points"),
    ];
    ui.push_id("tabs", |ui| widgets::tabs(ui, tab, &tabs));
    widgets::scrolling(ui, "form", |ui| match tab {
        Tab::Limits if subject.based_on().is_some() => {
            limits(ui, &mut subject.recipe);
            settled_glasses(ui, &lens);
        }
        Tab::Limits => {
            glasses(ui, session, subject);
            limits(ui, &mut subject.recipe);
        }
        Tab::Elements => elements(ui, &lens, &mut subject.recipe),
        Tab::Spaces => spaces(ui, &lens, &mut subject.recipe),
        Tab::Fields => fields(ui, &lens, &mut subject.recipe.fields),
    });
}

fn glasses(ui: &mut Ui, session: &Session, subject: &mut Subject) {
    widgets::section(ui, "Glasses");
    let header = [
        ("Glass", width::MEDIUM),
        ("Index", width::NUMBER),
        ("From", width::MEDIUM),
    ];
    widgets::header_cells(ui, &header);
    for (glass, mut typed) in subject.glasses().unwrap_or_default() {
        let row = |ui: &mut Ui| {
            widgets::cell(ui, &glass.name, width::MEDIUM);
            let found = glass.found.as_ref().ok();
            let index = found.map_or(String::new(), |own| format!("{:.6}", own.index));
            if number_field(
                ui,
                &format!("Index of {}", glass.name),
                &mut typed,
                &index,
                width::NUMBER,
            ) {
                subject.type_index(&glass.name, typed);
            }
            let origin = match found {
                Some(found) => egui::RichText::new(&found.origin).weak(),
                None => egui::RichText::new("✖ missing").color(colours(ui).bad),
            };
            widgets::cell(ui, origin, width::MEDIUM);
        };
        ui.push_id(&glass.name, |ui| ui.horizontal(row));
    }
    if ui.button("Add a catalogue…").clicked() {
        session.send(Action::Open(Opening::Catalogue));
    }
}

fn settled_glasses(ui: &mut Ui, lens: &Prescription) {
    widgets::section(ui, "Glasses");
    let mut shown = Vec::new();
    for surface in &lens.surfaces {
        if let Some(glass) = surface
            .glass
            .as_ref()
            .filter(|glass| !shown.contains(glass))
        {
            shown.push(glass);
            ui.horizontal(|ui| {
                widgets::cell(ui, glass, width::MEDIUM);
                ui.label(format!("{:.6}", surface.index));
            });
        }
    }
}

fn limits(ui: &mut Ui, recipe: &mut Recipe) {
    widgets::section(ui, "Limits");
    labelled(ui, "RMS wavefront", |ui| {
        widgets::required_number(ui, "RMS limit", &mut recipe.rms, width::NUMBER);
        ui.weak("waves, at every field point");
    });
    for (name, tolerance) in [
        ("Focal length", &mut recipe.focal_length),
        ("Back focus", &mut recipe.back_focus),
    ] {
        labelled(ui, name, |ui| {
            number_field(
                ui,
                &format!("Tolerance of {name}"),
                tolerance,
                "no limit",
                width::NUMBER,
            );
            ui.weak("mm to either side of the design's");
        });
    }
}

fn elements(ui: &mut Ui, lens: &Prescription, recipe: &mut Recipe) {
    widgets::hint(
        ui,
        "Each element that is paired is a position, and needs a file of measured lenses. Any other counts as nominal.",
    );
    let header = [
        ("Paired", width::TINY),
        ("Position", width::LABEL),
        ("May be turned", width::LABEL),
        ("Glass", width::SHORT),
    ];
    widgets::header_cells(ui, &header);
    for (index, element) in lens.elements().into_iter().enumerate() {
        let mut name = recipe.elements[index].name.clone();
        let row = |ui: &mut Ui| {
            let number = index + 1;
            let usage = &mut recipe.elements[index];
            let paired = egui::Checkbox::new(&mut usage.is_paired, number.to_string());
            ui.add_sized([width::TINY, ui.spacing().interact_size.y], paired);
            let field = widgets::text_field(
                ui,
                &format!("Name of element {number}"),
                &mut name,
                "",
                width::LABEL,
            );
            let own = usage.steps.filter(|steps| !USUAL_STEPS.contains(steps));
            let options = USUAL_STEPS
                .into_iter()
                .chain(own)
                .map(|steps| (steps, format!("in {steps} steps")));
            let label = format!("Steps of element {number}");
            widgets::choose(
                ui,
                &label,
                &mut usage.steps,
                widgets::optional("No", options),
                width::LABEL,
            );
            widgets::cell(
                ui,
                Part::new(lens, element).glasses().join(", "),
                width::SHORT,
            );
            if field.changed() {
                recipe.rename(lens, index, &name);
            }
        };
        ui.push_id(index, |ui| ui.horizontal(row));
    }
}

fn spaces(ui: &mut Ui, lens: &Prescription, recipe: &mut Recipe) {
    widgets::hint(
        ui,
        "A ticked space is set for each set, in mm more than the design has. Give its travel, or its shims \
         separated by spaces. Only the focus may be unlimited.",
    );
    let header = [
        ("", width::SHORT),
        ("Design", width::TINY),
        ("From", width::TINY),
        ("To", width::TINY),
    ];
    widgets::header_cells(ui, &header);
    for (_, offered) in recipe.spaces(lens) {
        let row = |ui: &mut Ui| space_row(ui, lens, &offered, &mut recipe.adjustments);
        ui.push_id(offered.space, |ui| ui.horizontal(row));
        let mut adjustments = recipe.adjustments.iter_mut();
        if let Some(own) = adjustments.find(|own| own.space == offered.space) {
            ui.horizontal(|ui| {
                widgets::cell(ui, egui::RichText::new("or its shims").weak(), width::SHORT);
                widgets::numbers_field(
                    ui,
                    &format!("Shims of {}", own.name),
                    &mut own.shims,
                    "",
                    width::LONG,
                );
            });
        }
        ui.separator();
    }
}

/// Ticking the space adds `offered` to the adjustments, and then its travel can be typed.
fn space_row(
    ui: &mut Ui,
    lens: &Prescription,
    offered: &Adjustment,
    adjustments: &mut Vec<Adjustment>,
) {
    let known = adjustments
        .iter()
        .position(|own| own.space == offered.space);
    let name = known
        .map_or(offered, |place| &adjustments[place])
        .name
        .clone();
    let mut is_ticked = known.is_some();
    ui.scope(|ui| {
        ui.set_width(width::SHORT);
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Truncate);
        ui.checkbox(&mut is_ticked, &name);
    });
    widgets::number_cell(ui, Some(lens.air_space(offered.space)), width::TINY);
    match (known, is_ticked) {
        (None, false) => {}
        (None, true) => adjustments.push(offered.clone()),
        (Some(place), false) => _ = adjustments.remove(place),
        (Some(place), true) => {
            let own = &mut adjustments[place];
            for (end, value) in [("Least", &mut own.min), ("Most", &mut own.max)] {
                number_field(ui, &format!("{end} of {name}"), value, "", width::TINY);
            }
        }
    }
}

fn fields(ui: &mut Ui, lens: &Prescription, fields: &mut Vec<FieldPoint>) {
    let unit = match lens.field_kind {
        FieldKind::Angle => "°",
        FieldKind::ObjectHeight => " mm on the object",
        FieldKind::ParaxialImageHeight | FieldKind::RealImageHeight => " mm on the image",
    };
    let full = plain(lens.full_field);
    widgets::hint(
        ui,
        &format!(
            "The limit holds at each of these. x and y are shares of the full field, {full}{unit}."
        ),
    );
    widgets::header_cells(
        ui,
        &[
            ("Name", width::SHORT),
            ("x", width::CELL),
            ("y", width::CELL),
        ],
    );
    let mut removed = None;
    let may_lose_one = fields.len() > 1;
    for (index, field) in fields.iter_mut().enumerate() {
        let row = |ui: &mut Ui| {
            let label = |what: &str| format!("{what} of field point {}", index + 1);
            widgets::text_field(ui, &label("Name"), &mut field.name, "", width::SHORT);
            widgets::required_number(ui, &label("x"), &mut field.x, width::CELL);
            widgets::required_number(ui, &label("y"), &mut field.y, width::CELL);
            removed = removed.or(widgets::button_if(ui, may_lose_one, "Remove").then_some(index));
        };
        ui.push_id(index, |ui| ui.horizontal(row));
    }
    if let Some(index) = removed {
        fields.remove(index);
    }
    ui.horizontal(|ui| {
        let is_new = |name: &str| fields.iter().all(|own| own.name != name);
        let ring = FieldPoint::ring(INNER_RING);
        let fits_ring = fields.len() + ring.len() <= MOST_FIELD_POINTS
            && ring.iter().all(|own| is_new(&own.name));
        let name = (1..)
            .map(|number| format!("point {number}"))
            .find(|name| is_new(name));
        if widgets::button_if(ui, fields.len() < MOST_FIELD_POINTS, "Add a point") {
            fields.extend(name.map(|name| FieldPoint {
                name,
                ..FieldPoint::centre()
            }));
        }
        if widgets::button_if(ui, fits_ring, "Add four at 70%") {
            fields.extend(ring);
        }
    });
}
