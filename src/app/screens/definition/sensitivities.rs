//! How a position's errors reach the set: a factor for each, or a matrix.

use std::collections::HashMap;
use std::sync::Arc;

use egui::Ui;

use crate::app::action::{Action, Opening};
use crate::app::session::Session;
use crate::app::theme::{colours, width};
use crate::app::widgets::{self, MatrixView, choose, number_field};
use crate::app::working_copy::WorkingCopy;
use crate::model::Range;
use crate::model::definition::{Numbers, set_number};
use crate::model::text::{key, same_name, with_unit};

/// The entry of `numbers` for one name; an empty field removes it.
pub fn entry_field(ui: &mut Ui, label: &str, numbers: &mut Numbers, name: &str, hint: &str) {
    let mut value = numbers
        .iter()
        .find(|(own, _)| same_name(own, name))
        .map(|(_, value)| *value);
    if number_field(
        ui,
        &format!("{label} of {name}"),
        &mut value,
        hint,
        width::LABEL,
    ) {
        set_number(numbers, name, value);
    }
}

pub fn show(ui: &mut Ui, session: &Session, working: &mut WorkingCopy, chosen: &mut usize) {
    let product = Arc::clone(&working.product);
    if product.positions.is_empty() {
        return widgets::hint(ui, "Import a batch for a position first.");
    }
    *chosen = (*chosen).min(product.positions.len() - 1);
    ui.horizontal(|ui| {
        ui.label("Position");
        let names = product
            .positions
            .iter()
            .map(|position| position.name.clone());
        choose(ui, "Position", chosen, names.enumerate(), width::MEDIUM);
        let name = &product.positions[*chosen].name;
        if ui.button("Load a sensitivity matrix…").clicked() {
            session.send(Action::Open(Opening::Sensitivities {
                product: product.name.clone(),
                position: name.clone(),
                definition: working.definition.clone().into(),
            }));
        }
        if !working.definition.is_direct(name) && ui.button("Remove the matrix").clicked() {
            working.edit_position(name, |position| position.matrix.clear());
        }
    });
    let name = &product.positions[*chosen].name;
    ui.push_id(name, |ui| {
        if working.definition.is_direct(name) {
            factors(ui, working, name, *chosen);
        } else {
            matrix(ui, working, name, *chosen);
        }
    });
}

fn factors(ui: &mut Ui, working: &mut WorkingCopy, name: &str, place: usize) {
    widgets::hint(
        ui,
        "Each of this lens's errors is multiplied by its factor, and added to the set's quantity of the same name. A matrix lets one error feed many.",
    );
    widgets::header_cells(ui, &[("Measured", width::WIDE), ("Factor", width::LABEL)]);
    let measured = working.measured[place].clone();
    working.edit_position(name, |position| {
        widgets::rows(ui, "factors", measured.len(), |ui, index| {
            let own = &measured[index];
            widgets::cell(ui, with_unit(&own.name, own.unit.as_deref()), width::WIDE);
            entry_field(ui, "Factor", &mut position.factor, &own.name, "1");
        });
    });
}

/// The effects of one measured quantity, by the key of what they change.
struct Effects {
    by_key: HashMap<String, f64>,
    largest: f64,
}

impl Effects {
    fn of(working: &WorkingCopy, position: &str, measured: &str) -> Self {
        let mut rows = working
            .definition
            .position(position)
            .into_iter()
            .flat_map(|own| &own.matrix);
        let row = rows.find(|(name, _)| same_name(name, measured));
        let effects = row.into_iter().flat_map(|(_, effects)| effects);
        let by_key: HashMap<_, _> = effects.map(|(name, effect)| (key(name), *effect)).collect();
        let largest = Range::of(by_key.values().copied().chain([f64::MIN_POSITIVE])).size();
        Self { by_key, largest }
    }
}

fn matrix(ui: &mut Ui, working: &mut WorkingCopy, name: &str, place: usize) {
    widgets::hint(
        ui,
        "The change of each of the set's quantities per unit of this lens's error. In each column, the strongest colour is its largest effect: orange for positive, blue for negative.",
    );
    let measured = working.measured[place].clone();
    let components = working.components();
    let rows: Vec<_> = components
        .iter()
        .map(|own| with_unit(&own.name, working.unit_of(own)))
        .collect();
    let columns: Vec<_> = measured
        .iter()
        .map(|own| with_unit(&own.name, own.unit.as_deref()))
        .collect();
    let grid = MatrixView {
        name: "matrix",
        corner: "Quantity of the set",
        rows: &rows,
        columns: &columns,
        name_width: width::MEDIUM,
        cell_width: width::LABEL,
        reveal: None,
    };
    let mut in_view = HashMap::new();
    grid.show(ui, |ui, row, column| {
        let from = &measured[column].name;
        let to = &components[row].name;
        let effects = in_view
            .entry(column)
            .or_insert_with(|| Effects::of(working, name, from));
        let mut effect = effects.by_key.get(&key(to)).copied();
        let shade = colours(ui).behind_text(effect.unwrap_or(0.0) / effects.largest);
        ui.visuals_mut().text_edit_bg_color = Some(shade);
        let label = format!("Effect of {from} on {to}");
        if widgets::number_field_beside(ui, &label, &mut effect, "0", width::LABEL, effects.largest)
        {
            working.edit_position(name, |position| {
                let known = position.matrix.keys().find(|own| same_name(own, from));
                let row = position
                    .matrix
                    .entry(known.unwrap_or(from).clone())
                    .or_default();
                set_number(row, to, effect);
            });
        }
    });
}
