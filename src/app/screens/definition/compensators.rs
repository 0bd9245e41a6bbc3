//! The editor for compensators: their travel or values, and their effects.

use egui::Ui;

use super::sensitivities::entry_field;
use crate::app::action::Action;
use crate::app::session::Session;
use crate::app::theme::width;
use crate::app::widgets::{self, labelled, number_field};
use crate::app::working_copy::{KnownComponent, WorkingCopy};
use crate::model::definition::Compensator;
use crate::model::text::{count, listing, plain, with_unit};

const FIELD: f32 = width::WIDE;

/// The share of the width that a compensator's own fields take, beside its effects.
const FIELDS_SHARE: f32 = 0.35;

pub fn show(ui: &mut Ui, session: &Session, working: &mut WorkingCopy, chosen: &mut usize) {
    let components = working.components();
    let definition = &mut working.definition;
    widgets::hint(
        ui,
        "An adjustment made at assembly, such as focus or a spacer. Sets are scored on what remains after it, and each set's settings are listed.",
    );
    ui.horizontal_wrapped(|ui| {
        for (index, own) in definition.compensators.iter().enumerate() {
            let name = if own.name.trim().is_empty() {
                "(unnamed)"
            } else {
                &own.name
            };
            ui.selectable_value(chosen, index, name);
        }
        if ui.button("Add a compensator").clicked() {
            // Without a compensator so far, the formats mean the same.
            if definition.compensators.is_empty() {
                definition.upgrade();
            }
            *chosen = definition.compensators.len();
            definition.compensators.push(Compensator {
                name: format!("Adjustment {}", *chosen + 1),
                ..Compensator::default()
            });
        }
    });
    *chosen = (*chosen).min(definition.compensators.len().saturating_sub(1));
    let Some(compensator) = definition.compensators.get_mut(*chosen) else {
        return;
    };
    let [mut left, mut right] = widgets::split(ui, FIELDS_SHARE);
    left.push_id(*chosen, |ui| fields(ui, compensator));
    widgets::header_cells(
        &mut right,
        &[
            ("Quantity", width::MEDIUM),
            ("Change per unit of setting", width::LONG),
        ],
    );
    widgets::rows(&mut right, "effects", components.len(), |ui, index| {
        let KnownComponent {
            name,
            measured_unit,
        } = &components[index];
        widgets::cell(ui, with_unit(name, measured_unit.as_deref()), width::MEDIUM);
        entry_field(ui, "Effect", &mut compensator.effect, name, "0");
    });
    if compensator.values.is_some()
        && let Some(change) = definition.upgrade()
    {
        session.send(Action::Say(change.into()));
    }
    if left.button("Remove this compensator").clicked() {
        definition.compensators.remove(*chosen);
    }
}

fn fields(ui: &mut Ui, compensator: &mut Compensator) {
    labelled(ui, "Name", |ui| {
        widgets::text_field(
            ui,
            "Name of the compensator",
            &mut compensator.name,
            "",
            FIELD,
        )
    });
    labelled(ui, "Unit", |ui| {
        widgets::optional_text(
            ui,
            "Unit of the compensator",
            &mut compensator.unit,
            "",
            FIELD,
        )
    });
    for (label, end) in [
        ("Least setting", &mut compensator.min),
        ("Greatest setting", &mut compensator.max),
    ] {
        labelled(ui, label, |ui| {
            number_field(ui, label, end, "no limit", FIELD)
        });
    }
    labelled(ui, "Only values", |ui| {
        widgets::numbers_field(
            ui,
            "Only values",
            &mut compensator.values,
            "any setting",
            FIELD,
        )
    });
    // A comma can be a decimal mark, so the reading is shown.
    let reading = match &compensator.values {
        Some(values) if values.iter().all(|value| value.is_finite()) => format!(
            "Read as {}: {}.",
            count(values.len(), "value"),
            listing(values.iter().map(|value| plain(*value)))
        ),
        _ => "For shims and spacers, list the values that there are, with spaces between: -20 0 20"
            .into(),
    };
    widgets::hint(ui, &reading);
}
