//! The editor for clocking: each position's steps, and what turns with a lens.

use std::collections::HashSet;
use std::sync::Arc;

use egui::{DragValue, Ui};

use crate::app::theme::width;
use crate::app::widgets::{self, choose, labelled, number_field, optional};
use crate::app::working_copy::WorkingCopy;
use crate::model::definition::TurningPair;
use crate::model::text::{ANGLE_NOTE, degrees};
use crate::model::zernike::is_term;
use crate::model::{Definition, limits};

/// The share of the width that the positions' steps take.
const STEPS_SHARE: f32 = 0.42;

/// The highest order of a turning pair that the field offers.
const HIGHEST_ORDER: u32 = 100;

pub fn show(ui: &mut Ui, working: &mut WorkingCopy) {
    let [mut left, mut right] = widgets::split(ui, STEPS_SHARE);
    turning_steps(&mut left, working);
    zernike_terms(&mut right, &mut working.definition);
    turning_pairs(&mut right, working);
}

fn turning_steps(ui: &mut Ui, working: &mut WorkingCopy) {
    widgets::section(ui, "Turning steps");
    let text =
        format!("The solver chooses each lens's angle from its position's steps. {ANGLE_NOTE}");
    widgets::hint(ui, &text);
    let product = Arc::clone(&working.product);
    widgets::rows(ui, "steps", product.positions.len(), |ui, index| {
        let name = &product.positions[index].name;
        widgets::cell(ui, name, width::SHORT);
        working.edit_position(name, |position| {
            let mut steps = position.steps.unwrap_or(1);
            let field = DragValue::new(&mut steps)
                .range(1..=limits::TURNING_STEPS)
                .speed(0.1);
            let field = ui.add(field).accessible_name(format!("Steps of {name}"));
            if field.changed() {
                position.steps = (steps > 1).then_some(steps);
            }
            ui.weak(match steps {
                0 | 1 => "not turned".into(),
                _ => format!("steps of {}", degrees(360.0 / f64::from(steps))),
            });
        });
    });
}

fn zernike_terms(ui: &mut Ui, definition: &mut Definition) {
    widgets::section(ui, "Zernike terms");
    widgets::hint(
        ui,
        "Quantities named Z5, Z6 and so on turn as this convention says. Files in another convention are converted to it.",
    );
    labelled(ui, "Convention", |ui| {
        let options = optional("Not declared", widgets::conventions());
        choose(
            ui,
            "Zernike convention",
            &mut definition.zernike,
            options,
            width::MEDIUM,
        )
    });
    labelled(ui, "Wavelength, nm", |ui| {
        let wavelength = &mut definition.wavelength_nm;
        number_field(ui, "Wavelength", wavelength, "for waves", width::MEDIUM)
    });
}

fn turning_pairs(ui: &mut Ui, working: &mut WorkingCopy) {
    widgets::section(ui, "Other pairs that turn");
    widgets::hint(
        ui,
        "An x and a y, such as decentre or wedge (order 1), or a cylinder (order 2).",
    );
    let mut seen = HashSet::new();
    let names = working.measured.iter().flatten().map(|own| &own.name);
    let names: Vec<_> = names.filter(|name| seen.insert(*name)).cloned().collect();
    let pairs = &mut working.definition.turning;
    let mut removed = None;
    for (place, pair) in pairs.iter_mut().enumerate() {
        ui.horizontal(|ui| {
            pair_fields(ui, pair, place + 1, &names);
            if ui.button("Remove").clicked() {
                removed = Some(place);
            }
        });
    }
    if let Some(place) = removed {
        pairs.remove(place);
    }
    // Zernike terms turn by themselves, so a new pair starts with other quantities if there are any.
    let mut proposed = names;
    proposed.sort_by_key(|name| is_term(name));
    if let [x, y, ..] = &proposed[..]
        && ui.button("Add a pair").clicked()
    {
        pairs.push(TurningPair {
            x: x.clone(),
            y: y.clone(),
            order: 1,
        });
    }
}

/// `names` are those of all that has been measured.
fn pair_fields(ui: &mut Ui, pair: &mut TurningPair, number: usize, names: &[String]) {
    for (axis, chosen) in [("x", &mut pair.x), ("y", &mut pair.y)] {
        let label = format!("{axis} of pair {number}");
        let options = names.iter().map(|name| (name.clone(), name.clone()));
        choose(ui, &label, chosen, options, width::MEDIUM);
    }
    let order = DragValue::new(&mut pair.order).range(1..=HIGHEST_ORDER);
    ui.add(order.prefix("order "))
        .accessible_name(format!("Order of pair {number}"));
}
