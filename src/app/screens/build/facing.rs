//! Where the next lens goes in the design, and which way it faces.

use egui::{RichText, Ui, vec2};

use crate::app::theme::{height, space, text_size, width};
use crate::app::widgets::{self, drawing};
use crate::workflow::Card;

const HEIGHT: f32 = height::INSET - height::TITLE;

/// The whole lens takes this share of the width.
const DRAWING_SHARE: f32 = 0.45;

/// At the foot of the screen. Nothing, for a product without a design.
pub fn show(ui: &mut Ui, card: &Card) {
    let next = card.next_position().map(|position| &card.lenses[position]);
    let Some((design, next)) = card.drawing.as_ref().zip(next) else {
        return;
    };
    let mut elements = design.elements.iter();
    let Some(lit) =
        elements.position(|own| own.position.as_ref().is_some_and(|name| next.is_in(name)))
    else {
        return;
    };
    widgets::below(ui, "facing", |ui| {
        widgets::card(ui).show(ui, |ui| {
            ui.horizontal(|ui| {
                ui.set_min_width(ui.available_width());
                drawing::lens(
                    ui,
                    vec2(DRAWING_SHARE * ui.available_width(), HEIGHT),
                    design,
                    Some(lit),
                );
                ui.separator();
                let side = (ui.available_width() - width::LABEL) / 2.0 - 2.0 * space::GAP;
                let [front, back] = &design.elements[lit].faces;
                face(ui, side, egui::Align::Max, "Towards the object", front);
                drawing::element(
                    ui,
                    vec2(width::LABEL, HEIGHT),
                    &design.outline.elements[lit],
                );
                face(ui, side, egui::Align::Min, "Towards the image", back);
            });
        });
    });
}

fn face(ui: &mut Ui, width: f32, align: egui::Align, towards: &str, shape: &str) {
    ui.allocate_ui_with_layout(vec2(width, HEIGHT), egui::Layout::top_down(align), |ui| {
        ui.set_min_size(vec2(width, HEIGHT));
        ui.add_space(height::TITLE);
        ui.label(RichText::new(towards).weak().size(text_size::SECTION));
        for line in shape.split(", ") {
            ui.label(RichText::new(widgets::capitalised(line)).size(text_size::HEADING));
        }
    });
}
