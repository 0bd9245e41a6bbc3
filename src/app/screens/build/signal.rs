//! The answer to the last scan.

use egui::{Color32, RichText, Stroke, Ui, vec2};

use crate::app::widgets::{self, Tone};
use crate::workflow::Signal;

/// A wrong lens gets a solid, striped block with a word on it, so that colour is not needed.
pub fn show(ui: &mut Ui, signal: Option<&Signal>) {
    let (tone, word, text) = match signal {
        None => return,
        Some(Signal::Fine(text)) => (Tone::Good, "", text),
        Some(Signal::Attention(text)) => (Tone::Warning, "", text),
        Some(Signal::Wrong(text)) => (Tone::Bad, "WRONG LENS", text),
        Some(Signal::Failed(text)) => (Tone::Bad, "NOT DONE", text),
    };
    if word.is_empty() {
        tone.frame(ui).show(ui, |ui| {
            ui.set_width(ui.available_width());
            ui.label(RichText::new(format!("{} {text}", tone.sign())).size(22.0));
        });
        return;
    }
    let (yellow, black) = (Color32::from_rgb(0xF0, 0xE4, 0x42), Color32::BLACK);
    let block = egui::Frame::new()
        .fill(black)
        .inner_margin(egui::Margin {
            left: 16,
            right: 16,
            top: 20,
            bottom: 20,
        })
        .show(ui, |ui| {
            ui.set_width(ui.available_width());
            ui.label(
                RichText::new(format!("{} {word}", tone.sign()))
                    .size(46.0)
                    .color(yellow),
            );
            ui.label(
                RichText::new(widgets::capitalised(text))
                    .size(24.0)
                    .color(Color32::WHITE),
            );
        });
    let whole = block.response.rect;
    for edge in [
        whole.with_max_y(whole.top() + 14.0),
        whole.with_min_y(whole.bottom() - 14.0),
    ] {
        let painter = ui.painter_at(edge);
        for stripe in 0..(edge.width() / 32.0) as usize + 2 {
            let foot = edge.left_bottom() + vec2(32.0 * stripe as f32 - 24.0, 6.0);
            painter.line_segment([foot, foot + vec2(26.0, -26.0)], Stroke::new(11.0, yellow));
        }
    }
}
