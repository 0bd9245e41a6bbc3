//! Messages in a frame, with or without a button.

use egui::{Color32, Frame, Stroke, Ui};

use super::layout::card;
use super::text::{capitalised, width_of};
use crate::app::theme::{self, colours, height, text_size};

/// How good or bad a message is.
#[derive(Clone, Copy, PartialEq)]
pub enum Tone {
    Good,
    /// Neither good nor bad.
    Advice,
    Warning,
    Bad,
}

impl Tone {
    /// A sign, so that the tone never rests on colour alone.
    pub fn sign(self) -> &'static str {
        match self {
            Self::Good => "✔",
            Self::Advice => "ℹ",
            Self::Warning => "⚠",
            Self::Bad => "✖",
        }
    }

    pub fn colour(self, ui: &Ui) -> Color32 {
        match self {
            Self::Good => colours(ui).good,
            Self::Advice => colours(ui).accent,
            Self::Warning => colours(ui).warning,
            Self::Bad => colours(ui).bad,
        }
    }

    pub fn frame(self, ui: &Ui) -> Frame {
        card(ui)
            .fill(colours(ui).tinted(self.colour(ui)))
            .stroke(Stroke::new(theme::LINE, self.colour(ui)))
    }
}

/// Returns the place of the button that was clicked.
pub fn offer(ui: &mut Ui, tone: Tone, text: &str, buttons: &[&str]) -> Option<usize> {
    let shown = tone.frame(ui).show(ui, |ui| {
        ui.horizontal_top(|ui| {
            ui.colored_label(tone.colour(ui), tone.sign());
            let for_buttons: f32 = buttons.iter().map(|label| room_for_button(ui, label)).sum();
            let width = ui.available_width() - for_buttons;
            ui.vertical(|ui| {
                ui.set_width(width);
                egui::ScrollArea::vertical()
                    .id_salt(text)
                    .min_scrolled_height(height::MESSAGE)
                    .max_height(height::MESSAGE)
                    .auto_shrink([false, true])
                    .show(ui, |ui| ui.label(capitalised(text)));
            });
            let mut clicked = None;
            for (place, label) in buttons.iter().enumerate() {
                if ui.button(*label).clicked() {
                    clicked = clicked.or(Some(place));
                }
            }
            clicked
        })
    });
    shown.inner.inner
}

fn room_for_button(ui: &Ui, label: &str) -> f32 {
    let spacing = ui.spacing();
    width_of(ui, label, text_size::BODY)
        + 2.0 * (spacing.button_padding.x + theme::LINE)
        + spacing.item_spacing.x
}

pub fn banner(ui: &mut Ui, tone: Tone, text: &str) {
    offer(ui, tone, text, &[]);
}

/// Returns whether it was dismissed.
pub fn dismissible_banner(ui: &mut Ui, tone: Tone, text: &str) -> bool {
    offer(ui, tone, text, &["Dismiss"]).is_some()
}
