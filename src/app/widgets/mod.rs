//! The pieces that screens are made of.

pub mod maps;
mod numbers;
pub mod plots;
mod table;

use std::collections::BTreeMap;

use egui::{
    Align, Button, Color32, Frame, Key, Layout, Modifiers, RichText, Stroke, TextEdit, Ui, vec2,
};

pub use numbers::{is_in_number_field, number_field, numbers_field, required_number};
pub use table::DataTable;

use super::theme::colours;
use crate::model::ValueKind;
use crate::model::zernike::Convention;

#[derive(Clone, Copy, PartialEq)]
pub enum Tone {
    Good,
    Warning,
    Bad,
}

impl Tone {
    /// A sign, so that the tone never rests on colour alone.
    pub fn sign(self) -> &'static str {
        match self {
            Self::Good => "✔",
            Self::Warning => "⚠",
            Self::Bad => "✖",
        }
    }

    pub fn colour(self, ui: &Ui) -> Color32 {
        match self {
            Self::Good => colours(ui).good,
            Self::Warning => colours(ui).warning,
            Self::Bad => colours(ui).bad,
        }
    }

    pub fn frame(self, ui: &Ui) -> Frame {
        card(ui)
            .fill(colours(ui).card.lerp_to_gamma(self.colour(ui), 0.1))
            .stroke(Stroke::new(1.0, self.colour(ui)))
    }
}

pub fn card(ui: &Ui) -> Frame {
    Frame::new()
        .fill(colours(ui).card)
        .stroke(Stroke::new(1.0, colours(ui).line))
        .corner_radius(6)
        .inner_margin(8)
}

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

/// Returns whether the `button` was clicked.
fn framed_message(ui: &mut Ui, tone: Tone, text: &str, button: Option<&str>) -> bool {
    let shown = tone.frame(ui).show(ui, |ui| {
        ui.horizontal_top(|ui| {
            ui.colored_label(tone.colour(ui), tone.sign());
            let width =
                ui.available_width() - button.map_or(0.0, |label| room_for_button(ui, label));
            ui.vertical(|ui| {
                ui.set_width(width);
                egui::ScrollArea::vertical()
                    .id_salt(text)
                    .min_scrolled_height(16.0)
                    .max_height(92.0)
                    .auto_shrink([false, true])
                    .show(ui, |ui| ui.label(capitalised(text)));
            });
            button.is_some_and(|label| ui.button(label).clicked())
        })
    });
    shown.inner.inner
}

fn room_for_button(ui: &Ui, label: &str) -> f32 {
    let font = egui::TextStyle::Button.resolve(ui.style());
    let text = ui
        .painter()
        .layout_no_wrap(label.into(), font, Color32::PLACEHOLDER);
    text.size().x + 2.0 * (ui.spacing().button_padding.x + ui.spacing().item_spacing.x)
}

pub fn banner(ui: &mut Ui, tone: Tone, text: &str) {
    framed_message(ui, tone, text, None);
}

/// Returns whether it was dismissed.
pub fn dismissible_banner(ui: &mut Ui, tone: Tone, text: &str) -> bool {
    framed_message(ui, tone, text, Some("Dismiss"))
}

/// A warning with the button that mends it. Returns whether that was clicked.
pub fn offer(ui: &mut Ui, text: &str, button: &str) -> bool {
    framed_message(ui, Tone::Warning, text, Some(button))
}

/// A screen's title, with its actions laid out from the right.
pub fn title_row(ui: &mut Ui, title: &str, actions: impl FnOnce(&mut Ui)) {
    // The actions stay in view when the screen is wider than the window.
    let width = ui.available_width().min(ui.clip_rect().width());
    ui.allocate_ui_with_layout(
        vec2(width, 32.0),
        Layout::right_to_left(Align::Center),
        |ui| {
            actions(ui);
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ui.add(egui::Label::new(RichText::new(title).heading()).truncate())
            });
        },
    );
    ui.add_space(2.0);
}

/// The one action that a screen or dialog is for. Ctrl+Enter presses it too.
pub fn main_button(ui: &mut Ui, label: &str, enabled: bool) -> bool {
    let button = Button::new(RichText::new(label).color(colours(ui).page).size(15.0))
        .fill(colours(ui).accent)
        .min_size(vec2(104.0, 30.0));
    let response = ui.add_enabled(enabled, button);
    let in_reach =
        response.enabled() && ui.memory(|memory| memory.allows_interaction(ui.layer_id()));
    response.clicked()
        || in_reach && ui.input_mut(|input| input.consume_key(Modifiers::COMMAND, Key::Enter))
}

pub fn section(ui: &mut Ui, title: &str) {
    ui.add_space(4.0);
    ui.label(RichText::new(title).size(16.0).color(colours(ui).accent));
}

pub fn hint(ui: &mut Ui, text: &str) {
    ui.add(egui::Label::new(RichText::new(text).weak().size(13.0)).wrap());
}

/// What a screen shows while it has nothing to show: what to do next.
pub fn empty_state(ui: &mut Ui, title: &str, text: &str, actions: impl FnOnce(&mut Ui)) {
    ui.vertical_centered(|ui| {
        ui.add_space(ui.available_height() * 0.22);
        ui.heading(title);
        ui.weak(text);
        ui.add_space(10.0);
        actions(ui);
    });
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
    let shown = options
        .iter()
        .find(|(option, _)| option == value)
        .map(|(_, text)| text.clone())
        .unwrap_or_default();
    let mut changed = false;
    ui.allocate_ui(vec2(width, 24.0), |ui| {
        let list = egui::ComboBox::from_id_salt(name)
            .selected_text(shown)
            .width(width)
            .height(360.0)
            .truncate()
            .show_ui(ui, |ui| {
                ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
                for (option, text) in options {
                    if ui.selectable_label(option == *value, text).clicked() {
                        (changed, *value) = (option != *value, option);
                    }
                }
            });
        list.response.accessible_name(name);
    });
    changed
}

/// The options of a list of words, as people read them.
pub fn worded<T: Copy + std::fmt::Display>(all: &[T]) -> impl Iterator<Item = (T, String)> {
    all.iter()
        .map(|option| (*option, capitalised(&option.to_string().replace('-', " "))))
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

/// Options, after a first one of none.
pub fn optional<T>(
    none: &str,
    options: impl Iterator<Item = (T, String)>,
) -> impl Iterator<Item = (Option<T>, String)> {
    std::iter::once((None, none.to_owned()))
        .chain(options.map(|(option, text)| (Some(option), text)))
}

pub fn tabs<T: PartialEq + Copy>(ui: &mut Ui, current: &mut T, tabs: &[(T, &str)]) {
    if let Some((first, _)) = tabs
        .first()
        .filter(|_| tabs.iter().all(|(tab, _)| tab != current))
    {
        *current = *first;
    }
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        tabs.iter()
            .for_each(|(tab, name)| _ = ui.selectable_value(current, *tab, *name));
    });
}

/// What an empty field stands for, faint enough not to pass for a typed value.
fn placeholder(ui: &Ui, text: &str) -> RichText {
    RichText::new(text).italics().color(colours(ui).baseline)
}

pub fn text_field(
    ui: &mut Ui,
    name: &str,
    text: &mut String,
    hint: &str,
    width: f32,
) -> egui::Response {
    ui.add_sized(
        [width, 24.0],
        TextEdit::singleline(text)
            .hint_text(placeholder(ui, hint))
            .align(egui::Align2::LEFT_CENTER)
            .id_salt(name),
    )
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

/// Text in a cell of fixed width, for rows that must line up.
pub fn cell(ui: &mut Ui, text: impl Into<RichText>, width: f32) {
    ui.allocate_ui_with_layout(
        vec2(width, 24.0),
        Layout::left_to_right(Align::Center),
        |ui| {
            ui.set_min_width(width);
            ui.add(egui::Label::new(text.into()).truncate());
        },
    );
}

/// Large text that shrinks to fit its cell, because a serial must never be cut short.
pub fn fitted_cell(ui: &mut Ui, text: &str, width: f32, size: f32, colour: Color32) {
    let natural = ui
        .painter()
        .layout_no_wrap(text.into(), egui::FontId::proportional(size), colour)
        .size()
        .x;
    ui.allocate_ui_with_layout(
        vec2(width, 1.2 * size),
        Layout::left_to_right(Align::Center),
        |ui| {
            ui.set_min_size(vec2(width, 1.2 * size));
            ui.add(
                egui::Label::new(
                    RichText::new(text)
                        .size(
                            (size * (0.96 * width / natural.max(1.0)).min(1.0))
                                .floor()
                                .max(4.0),
                        )
                        .color(colour),
                )
                .extend(),
            );
        },
    );
}

pub fn header_cells(ui: &mut Ui, columns: &[(&str, f32)]) {
    ui.horizontal(|ui| {
        columns
            .iter()
            .for_each(|(name, width)| cell(ui, RichText::new(*name).weak(), *width))
    });
}

/// A labelled control on a line of its own.
pub fn labelled<R>(ui: &mut Ui, label: &str, control: impl FnOnce(&mut Ui) -> R) -> R {
    let row = ui.horizontal(|ui| {
        cell(ui, label, 104.0);
        control(ui)
    });
    row.inner
}

/// Two areas side by side that fill the rest of the screen, the first taking `share` of the width.
pub fn split(ui: &mut Ui, share: f32) -> [Ui; 2] {
    let (whole, _) = ui.allocate_exact_size(ui.available_size(), egui::Sense::hover());
    let (left, right) = whole.split_left_right_at_fraction(share);
    [
        ("left", left.with_max_x(left.max.x - 7.0)),
        ("right", right.with_min_x(right.min.x + 7.0)),
    ]
    .map(|(name, rect)| {
        let mut part = ui.new_child(
            egui::UiBuilder::new()
                .id_salt(name)
                .max_rect(rect)
                .layout(Layout::top_down(Align::Min)),
        );
        part.shrink_clip_rect(rect.expand(3.0));
        part
    })
}

pub fn scrolling(ui: &mut Ui, name: &str, contents: impl FnOnce(&mut Ui)) {
    egui::ScrollArea::vertical()
        .id_salt(name)
        .auto_shrink(false)
        .show(ui, contents);
}

/// Editable rows of which only the visible ones are built.
pub fn rows(ui: &mut Ui, name: &str, count: usize, mut row: impl FnMut(&mut Ui, usize)) {
    egui::ScrollArea::vertical()
        .id_salt(name)
        .auto_shrink(false)
        .show_rows(ui, 24.0, count, |ui, visible| {
            visible
                .for_each(|index| _ = ui.push_id(index, |ui| ui.horizontal(|ui| row(ui, index))));
        });
}
