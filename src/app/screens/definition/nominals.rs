//! Each lens's nominals: what is subtracted from its measured values to give its errors.

use std::collections::HashMap;

use egui::Ui;

use crate::app::theme::width;
use crate::app::widgets::{self, MatrixView, number_field};
use crate::app::working_copy::WorkingCopy;
use crate::model::definition::set_number;
use crate::model::text::{key, plain, with_unit};

/// The nominal of what a position has measured. Both go by their places.
pub fn field(ui: &mut Ui, working: &mut WorkingCopy, position: usize, measured: usize) {
    let own = &working.measured[position][measured];
    let position = &working.product.positions[position].name;
    if let Some(part) = working.definition.part(position)
        && let Some(parameter) = part.parameter(&own.name)
    {
        let mut nominal = Some(part.nominal(parameter));
        let label = format!("The design's {parameter} in {position}");
        ui.add_enabled_ui(false, |ui| {
            number_field(ui, &label, &mut nominal, "", width::NUMBER)
        });
        return;
    }
    let mut nominal = working.definition.nominal(position, &own.name);
    let from_files = plain(own.datum.nominal().unwrap_or(0.0));
    let label = format!("Nominal of {} in {position}", own.name);
    if number_field(ui, &label, &mut nominal, &from_files, width::NUMBER) {
        let name = own.name.clone();
        let position = position.clone();
        working.edit_position(&position, |position| {
            set_number(&mut position.nominal, &name, nominal)
        });
    }
}

/// The nominal that is subtracted from what a position has measured, unless there is none.
pub fn subtracted(working: &WorkingCopy, position: usize, measured: usize) -> Option<f64> {
    let own = &working.measured[position][measured];
    let defined = working
        .definition
        .nominal(&working.product.positions[position].name, &own.name);
    defined
        .or(own.datum.to_subtract())
        .filter(|nominal| *nominal != 0.0)
}

/// A row for whatever any position has measured, and a column for each position.
pub fn show(ui: &mut Ui, working: &mut WorkingCopy) {
    widgets::hint(
        ui,
        "Each lens's own nominal, as on its drawing. It is subtracted from what was measured. An empty field keeps what the files say, or 0.",
    );
    let positions: Vec<_> = working
        .product
        .positions
        .iter()
        .map(|own| own.name.clone())
        .collect();
    // Positions mostly spell a name alike, and making a key is slow.
    let mut row_by_spelling = HashMap::new();
    let mut row_by_key = HashMap::new();
    let mut rows = Vec::new();
    let mut cells = HashMap::new();
    for (position, measured) in working.measured.iter().enumerate() {
        for (place, own) in measured.iter().enumerate() {
            let by_key = || *row_by_key.entry(key(&own.name)).or_insert(rows.len());
            let row = *row_by_spelling.entry(&own.name).or_insert_with(by_key);
            if row == rows.len() {
                rows.push(with_unit(&own.name, own.unit.as_deref()));
            }
            cells.insert((row, position), place);
        }
    }
    let grid = MatrixView {
        name: "nominals",
        corner: "Measured",
        rows: &rows,
        columns: &positions,
        name_width: width::MEDIUM,
        cell_width: width::NUMBER,
        reveal: None,
    };
    grid.show(ui, |ui, row, position| {
        if let Some(measured) = cells.get(&(row, position)) {
            field(ui, working, position, *measured);
        }
    });
}
