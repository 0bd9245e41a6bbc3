//! The full table of targets, limits, units and groups.

use egui::Ui;

use super::editing::{self, Standing};
use super::groups;
use crate::app::session::Session;
use crate::app::theme::width;
use crate::app::widgets::{self, number_field, optional_text};
use crate::app::working_copy::{KnownComponent, WorkingCopy};
use crate::model::definition::Component;

const NAME: f32 = width::MEDIUM;
const FIELD: f32 = width::LABEL;

pub fn show(ui: &mut Ui, session: &Session, working: &mut WorkingCopy) {
    let batches = working
        .product
        .positions
        .iter()
        .flat_map(|position| &position.batches);
    let batches = batches.map(|batch| batch.id).collect();
    ui.horizontal(|ui| editing::tools(ui, session, working, Some(batches)));
    widgets::hint(
        ui,
        "Limits are for the whole set: the sum of its lenses' errors. Give a tolerance around the target, or a lower and an upper limit, or only one. Changing a unit converts the measurements.",
    );
    let fields = [
        "Unit",
        "Set's target",
        "Tolerance ±",
        "Lower limit",
        "Upper limit",
        "Group",
    ];
    let header: Vec<_> = std::iter::once(("Quantity", NAME))
        .chain(fields.map(|name| (name, FIELD)))
        .collect();
    widgets::header_cells(ui, &header);
    let components = working.components();
    let rms_rows = working.definition.groups.len();
    widgets::rows(ui, "limits", rms_rows + components.len(), |ui, index| {
        let Some(index) = index.checked_sub(rms_rows) else {
            return rms_row(ui, working, &components, index);
        };
        let KnownComponent {
            name,
            measured_unit,
        } = &components[index];
        let standing = Standing::of(&working.definition, name);
        working.edit_component(name, |component| {
            widgets::cell(ui, name, NAME);
            ui.add_enabled_ui(!component.ignore, |ui| {
                let unit = measured_unit.as_deref().unwrap_or_default();
                optional_text(
                    ui,
                    &format!("Unit of {name}"),
                    &mut component.unit,
                    unit,
                    FIELD,
                );
                limit_fields(ui, component, name, standing);
                optional_text(
                    ui,
                    &format!("Group of {name}"),
                    &mut component.group,
                    "its own",
                    FIELD,
                );
            });
            ui.checkbox(&mut component.ignore, "Leave out");
        });
    });
}

fn limit_fields(ui: &mut Ui, component: &mut Component, name: &str, standing: Standing) {
    standing.target_field(ui, component, FIELD);
    ui.add_enabled_ui(
        !component.has_ends() || component.tolerance.is_some(),
        |ui| standing.tolerance_field(ui, component, FIELD),
    );
    for (side, limit) in [
        ("Lower", &mut component.lower),
        ("Upper", &mut component.upper),
    ] {
        if number_field(ui, &format!("{side} limit of {name}"), limit, "", FIELD) {
            component.tolerance = None;
        }
    }
}

/// A group's limit stands in the column of tolerances.
fn rms_row(ui: &mut Ui, working: &mut WorkingCopy, components: &[KnownComponent], index: usize) {
    let group = &working.definition.groups[index].name;
    let name = format!("RMS {group}");
    widgets::cell(ui, &name, NAME);
    widgets::cell(
        ui,
        groups::unit_of(working, components, group).unwrap_or_default(),
        FIELD,
    );
    widgets::cell(ui, "at most", FIELD);
    let rms = &mut working.definition.groups[index].rms;
    widgets::required_number(ui, &format!("Limit of {name}"), rms, FIELD);
}
