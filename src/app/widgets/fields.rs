//! Fields for text.

use std::collections::BTreeMap;

use egui::{Key, RichText, TextEdit, Ui};

use crate::app::theme::{colours, height};

/// What an empty field stands for, faint enough not to pass for a typed value.
pub fn placeholder(ui: &Ui, text: &str) -> RichText {
    RichText::new(text).italics().color(colours(ui).baseline)
}

pub fn text_field(
    ui: &mut Ui,
    name: &str,
    text: &mut String,
    hint: &str,
    width: f32,
) -> egui::Response {
    let field = TextEdit::singleline(text)
        .hint_text(placeholder(ui, hint))
        .align(egui::Align2::LEFT_CENTER)
        .id_salt(name);
    ui.add_sized([width, height::CONTROL], field)
        .accessible_name(name)
}

/// Whether Enter was pressed in the field.
pub fn entered(ui: &Ui, field: &egui::Response) -> bool {
    field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter))
}

pub fn optional_text(ui: &mut Ui, name: &str, value: &mut Option<String>, hint: &str, width: f32) {
    let mut text = value.clone().unwrap_or_default();
    if text_field(ui, name, &mut text, hint, width).changed() {
        *value = Some(text).filter(|text| !text.trim().is_empty());
    }
}

/// Lets a control edit the entry under `name`, which is absent while the control is empty.
pub fn edit_entry<T>(
    entries: &mut BTreeMap<String, T>,
    name: &str,
    control: impl FnOnce(&mut Option<T>),
) {
    let mut entry = entries.remove(name);
    control(&mut entry);
    entries.extend(entry.map(|entry| (name.to_owned(), entry)));
}
