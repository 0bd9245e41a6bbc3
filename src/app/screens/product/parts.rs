//! The editors for positions and clocking.

use std::sync::Arc;

use egui::{DragValue, Ui};

use super::Draft;
use crate::app::session::{Done, Route, Session};
use crate::app::widgets::{self, choose, labelled, number_field, optional};
use crate::import::{Source, product_file};
use crate::model::definition::{Numbers, TurningPair};
use crate::model::limits;
use crate::model::text::{ANGLE_NOTE, degrees, listing, plain, same_name, with_unit};

/// The entry of `numbers` for one name; an empty field removes it.
pub fn entry_field(ui: &mut Ui, label: &str, numbers: &mut Numbers, name: &str, hint: &str) {
    let mut value = numbers
        .iter()
        .find(|(own, _)| same_name(own, name))
        .map(|(_, value)| *value);
    if number_field(ui, &format!("{label} of {name}"), &mut value, hint, 110.0) {
        numbers.retain(|own, _| !same_name(own, name));
        numbers.extend(value.map(|value| (name.to_owned(), value)));
    }
}

pub fn positions(ui: &mut Ui, session: &mut Session, draft: &mut Draft, chosen: &mut usize) {
    let product = Arc::clone(&draft.product);
    *chosen = (*chosen).min(product.positions.len().saturating_sub(1));
    let Some(name) = product
        .positions
        .get(*chosen)
        .map(|position| position.name.clone())
    else {
        return widgets::hint(ui, "Import a batch for a position first.");
    };
    let (measured, has_matrix) = (
        draft.measured[*chosen].clone(),
        draft
            .definition
            .position(&name)
            .is_some_and(|position| !position.matrix.is_empty()),
    );
    ui.horizontal(|ui| {
        ui.label("Position");
        choose(ui, "Position", chosen, product.positions.iter().map(|position| position.name.clone()).enumerate(), 150.0);
        if ui.button("Load a sensitivity matrix…").clicked() {
            let (mut definition, name) = (draft.definition.clone(), name.clone());
            session.open_file("Load a sensitivity matrix", "A table with a column for each quantity measured on this lens, and a row for each component of the system.", move |_, path, _| {
                let position = definition.position_mut(&name);
                (position.matrix, position.factor) = (product_file::sensitivities(&Source::open(path)?)?, Numbers::new());
                Ok(Done(format!("Loaded the matrix of {name}."), Some(Route::Definition(definition))))
            });
        }
        if has_matrix && ui.button("Remove the matrix").clicked() {
            draft.edit_position(&name, |position| position.matrix.clear());
        }
    });
    widgets::hint(
        ui,
        "A lens's error is its measured value less the nominal. The factor, or the matrix, turns that into the system's error.",
    );
    widgets::header_cells(
        ui,
        &[
            ("Measured", 190.0),
            ("Nominal", 110.0),
            (
                if has_matrix {
                    "Effect per unit"
                } else {
                    "Factor"
                },
                110.0,
            ),
        ],
    );
    draft.edit_position(&name, |position| {
        widgets::rows(ui, "quantities", measured.len(), |ui, index| {
            let own = &measured[index];
            widgets::cell(ui, with_unit(&own.name, own.unit.as_deref()), 190.0);
            entry_field(
                ui,
                "Nominal",
                &mut position.nominal,
                &own.name,
                &plain(own.datum.nominal().unwrap_or(0.0)),
            );
            if !has_matrix {
                return entry_field(ui, "Factor", &mut position.factor, &own.name, "1");
            }
            let row = position
                .matrix
                .iter()
                .find(|(name, _)| same_name(name, &own.name));
            let effects = row.map(|(_, row)| {
                listing(
                    row.iter()
                        .filter(|(_, effect)| **effect != 0.0)
                        .map(|(name, effect)| format!("{name}: {}", plain(*effect))),
                )
            });
            widgets::cell(
                ui,
                effects.unwrap_or_else(|| "Not in the matrix: add it there".into()),
                ui.available_width(),
            );
        });
    });
}

pub fn clocking(ui: &mut Ui, draft: &mut Draft) {
    let [mut left, mut right] = widgets::split(ui, 0.42);
    widgets::section(&mut left, "Turning steps");
    widgets::hint(
        &mut left,
        &format!("The solver chooses each lens's angle from its position's steps. {ANGLE_NOTE}"),
    );
    let product = Arc::clone(&draft.product);
    widgets::rows(&mut left, "steps", product.positions.len(), |ui, index| {
        let name = &product.positions[index].name;
        draft.edit_position(name, |position| {
            let mut steps = position.steps.unwrap_or(1);
            widgets::cell(ui, name, 120.0);
            if ui
                .add(
                    DragValue::new(&mut steps)
                        .range(1..=limits::TURNING_STEPS)
                        .speed(0.1),
                )
                .accessible_name(format!("Steps of {name}"))
                .changed()
            {
                position.steps = Some(steps).filter(|steps| *steps > 1);
            }
            ui.weak(if steps > 1 {
                format!("steps of {}", degrees(360.0 / f64::from(steps)))
            } else {
                "not turned".into()
            });
        });
    });
    let ui = &mut right;
    widgets::section(ui, "Zernike terms");
    widgets::hint(
        ui,
        "Components named Z5, Z6 and so on turn as this convention says. Files in another convention are converted to it.",
    );
    labelled(ui, "Convention", |ui| {
        choose(
            ui,
            "Zernike convention",
            &mut draft.definition.zernike,
            optional("Not declared", widgets::conventions()),
            150.0,
        )
    });
    labelled(ui, "Wavelength, nm", |ui| {
        number_field(
            ui,
            "Wavelength",
            &mut draft.definition.wavelength_nm,
            "for waves",
            150.0,
        )
    });
    widgets::section(ui, "Other pairs that turn");
    widgets::hint(
        ui,
        "An x and a y, such as decentre or wedge (order 1), or a cylinder (order 2).",
    );
    let mut names: Vec<_> = draft
        .measured
        .iter()
        .flatten()
        .map(|measured| measured.name.clone())
        .collect();
    let mut seen = std::collections::HashSet::new();
    names.retain(|name| seen.insert(name.clone()));
    let (options, mut index) = (|| names.iter().map(|name| (name.clone(), name.clone())), 0);
    draft.definition.turning.retain_mut(|pair| {
        index += 1;
        let row = ui.horizontal(|ui| {
            choose(
                ui,
                &format!("x of pair {index}"),
                &mut pair.x,
                options(),
                150.0,
            );
            choose(
                ui,
                &format!("y of pair {index}"),
                &mut pair.y,
                options(),
                150.0,
            );
            ui.add(
                DragValue::new(&mut pair.order)
                    .range(1..=100)
                    .prefix("order "),
            )
            .accessible_name(format!("Order of pair {index}"));
            !ui.button("Remove").clicked()
        });
        row.inner
    });
    if let [x, y, ..] = &names[..]
        && ui.button("Add a pair").clicked()
    {
        draft.definition.turning.push(TurningPair {
            x: x.clone(),
            y: y.clone(),
            order: 1,
        });
    }
}
