//! The editor for clocking: each position's steps, and what turns with a lens.

use std::sync::Arc;

use egui::{DragValue, Ui};

use crate::app::drafts::Draft;
use crate::app::theme::width;
use crate::app::widgets::{self, choose, labelled, number_field, optional};
use crate::model::definition::TurningPair;
use crate::model::limits;
use crate::model::text::{ANGLE_NOTE, degrees};

pub fn show(ui: &mut Ui, draft: &mut Draft) {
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
            widgets::cell(ui, name, width::SHORT);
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
        "Quantities named Z5, Z6 and so on turn as this convention says. Files in another convention are converted to it.",
    );
    labelled(ui, "Convention", |ui| {
        choose(
            ui,
            "Zernike convention",
            &mut draft.definition.zernike,
            optional("Not declared", widgets::conventions()),
            width::MEDIUM,
        )
    });
    labelled(ui, "Wavelength, nm", |ui| {
        number_field(
            ui,
            "Wavelength",
            &mut draft.definition.wavelength_nm,
            "for waves",
            width::MEDIUM,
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
                width::MEDIUM,
            );
            choose(
                ui,
                &format!("y of pair {index}"),
                &mut pair.y,
                options(),
                width::MEDIUM,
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
