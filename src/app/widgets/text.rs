//! Text that is only read.

use egui::{Align, Color32, FontId, Layout, RichText, Ui, vec2};

use crate::app::theme::{colours, height, space, text_size};

/// The text with a capital, unless it starts with a file name or a serial, which keep their case.
pub fn capitalised(text: &str) -> String {
    let mut text = text.to_owned();
    let first_word = text.split(' ').next().unwrap_or_default();
    let is_plain_word = first_word.bytes().all(|byte| byte.is_ascii_lowercase());
    if is_plain_word && let Some(first) = text.get_mut(..1) {
        first.make_ascii_uppercase();
    }
    text
}

pub fn width_of(ui: &Ui, text: &str, size: f32) -> f32 {
    let font = FontId::proportional(size);
    let galley = ui
        .painter()
        .layout_no_wrap(text.into(), font, Color32::PLACEHOLDER);
    galley.size().x
}

pub fn section(ui: &mut Ui, title: &str) {
    ui.add_space(space::TIGHT);
    ui.label(
        RichText::new(title)
            .size(text_size::SECTION)
            .color(colours(ui).accent),
    );
}

pub fn hint(ui: &mut Ui, text: &str) {
    ui.add(egui::Label::new(RichText::new(text).weak().size(text_size::NOTE)).wrap());
}

/// Text in a cell of fixed width, for rows that must line up.
pub fn cell(ui: &mut Ui, text: impl Into<RichText>, width: f32) {
    let layout = Layout::left_to_right(Align::Center);
    ui.allocate_ui_with_layout(vec2(width, height::CONTROL), layout, |ui| {
        ui.set_min_width(width);
        ui.add(egui::Label::new(text.into()).truncate());
    });
}

pub fn header_cells(ui: &mut Ui, columns: &[(&str, f32)]) {
    ui.horizontal(|ui| {
        for (name, width) in columns {
            cell(ui, RichText::new(*name).weak(), *width);
        }
    });
}

/// Text that shrinks to fit its cell, because a serial or a number must never be cut short.
pub fn fitted_cell(ui: &mut Ui, text: &str, width: f32, size: f32, colour: Color32) {
    const LINE_TO_TEXT: f32 = 1.2;
    const FILLED: f32 = 0.96;
    const SMALLEST: f32 = 4.0;
    let shrink = (FILLED * width / width_of(ui, text, size).max(1.0)).min(1.0);
    let text = RichText::new(text)
        .size((size * shrink).floor().max(SMALLEST))
        .color(colour);
    let room = vec2(width, LINE_TO_TEXT * size);
    ui.allocate_ui_with_layout(room, Layout::left_to_right(Align::Center), |ui| {
        ui.set_min_size(room);
        ui.add(egui::Label::new(text).extend());
    });
}
