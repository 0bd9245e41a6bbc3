//! Buttons, lists and tabs, and the words for their options.

use egui::{Button, Key, Modifiers, RichText, Ui, vec2};

use super::text::{capitalised, width_of};
use crate::app::theme::{colours, height, space, text_size, width};
use crate::model::zernike::Convention;
use crate::model::{Objective, ValueKind};

/// The one action that a screen or dialog is for. Ctrl+Enter presses it too.
pub fn main_button(ui: &mut Ui, label: &str) -> bool {
    main_button_if(ui, true, label)
}

/// The same, greyed out unless it is `enabled`.
pub fn main_button_if(ui: &mut Ui, enabled: bool, label: &str) -> bool {
    let button = Button::new(
        RichText::new(label)
            .color(colours(ui).page)
            .size(text_size::BUTTON),
    )
    .fill(colours(ui).accent)
    .min_size(vec2(width::LABEL, height::MAIN_BUTTON));
    let response = ui.add_enabled(enabled, button);
    let in_reach =
        response.enabled() && ui.memory(|memory| memory.allows_interaction(ui.layer_id()));
    response.clicked()
        || in_reach && ui.input_mut(|input| input.consume_key(Modifiers::COMMAND, Key::Enter))
}

/// A button that is greyed out unless it is `enabled`. Returns whether it was clicked.
pub fn button_if(ui: &mut Ui, enabled: bool, label: &str) -> bool {
    ui.add_enabled(enabled, Button::new(label)).clicked()
}

/// A drop-down list. Returns whether the value changed.
pub fn choose<T: PartialEq>(
    ui: &mut Ui,
    name: &str,
    value: &mut T,
    options: impl IntoIterator<Item = (T, String)>,
    width: f32,
) -> bool {
    let options: Vec<_> = options.into_iter().collect();
    let chosen = options.iter().find(|(option, _)| option == value);
    let shown = chosen.map(|(_, text)| text.clone()).unwrap_or_default();
    let mut changed = false;
    ui.allocate_ui(vec2(width, height::CONTROL), |ui| {
        let list = egui::ComboBox::from_id_salt(name).selected_text(shown);
        let list = list
            .width(width)
            .height(height::MENU)
            .truncate()
            .show_ui(ui, |ui| {
                ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
                for (option, text) in options {
                    if ui.selectable_label(option == *value, text).clicked() {
                        changed = option != *value;
                        *value = option;
                    }
                }
            });
        list.response.accessible_name(name);
    });
    changed
}

/// If `current` is not among them, the first takes its place.
pub fn tabs<T: PartialEq + Copy>(ui: &mut Ui, current: &mut T, tabs: &[(T, &str)]) {
    if let Some((first, _)) = tabs
        .first()
        .filter(|_| tabs.iter().all(|(tab, _)| tab != current))
    {
        *current = *first;
    }
    *current = tab_row(ui, Some(*current), tabs).unwrap_or(*current);
}

/// Returns the tab that was clicked.
pub fn tab_row<T: PartialEq + Copy>(
    ui: &mut Ui,
    current: Option<T>,
    tabs: &[(T, &str)],
) -> Option<T> {
    let mut clicked = None;
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = vec2(space::HAIR, space::HAIR);
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        for (tab, name) in tabs {
            if ui.selectable_label(current == Some(*tab), *name).clicked() {
                clicked = Some(*tab);
            }
        }
    });
    clicked
}

pub fn width_of_tabs<T>(ui: &Ui, tabs: &[(T, &str)]) -> f32 {
    let around = 2.0 * (ui.spacing().button_padding.x + space::HAIR);
    tabs.iter()
        .map(|(_, name)| width_of(ui, name, text_size::BODY) + around)
        .sum()
}

/// The options of a list of words, as people read them.
pub fn worded<T: Copy + std::fmt::Display>(all: &[T]) -> impl Iterator<Item = (T, String)> {
    all.iter()
        .map(|option| (*option, capitalised(&option.to_string().replace('-', " "))))
}

/// Options, after a first one of none.
pub fn optional<T>(
    none: &str,
    options: impl Iterator<Item = (T, String)>,
) -> impl Iterator<Item = (Option<T>, String)> {
    std::iter::once((None, none.to_owned()))
        .chain(options.map(|(option, text)| (Some(option), text)))
}

/// To an optician, "RMS" alone is the wavefront's.
pub fn objective_name(objective: Objective) -> String {
    match objective {
        Objective::Rms => "Least RMS".into(),
        other => capitalised(other.word()),
    }
}

pub fn convention_name(convention: Convention) -> &'static str {
    match convention {
        Convention::Fringe => "Fringe",
        Convention::FringeFromZero => "Fringe from 0",
        Convention::Noll => "Noll",
        Convention::Ansi => "ANSI",
    }
}

pub fn conventions() -> impl Iterator<Item = (Convention, String)> {
    Convention::ALL
        .iter()
        .map(|own| (*own, convention_name(*own).into()))
}

pub fn value_kinds() -> impl Iterator<Item = (ValueKind, String)> {
    ValueKind::ALL
        .iter()
        .map(|kind| (*kind, capitalised(kind.plural())))
}
