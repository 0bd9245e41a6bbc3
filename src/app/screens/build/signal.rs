//! The answer to the last scan.

use egui::{Rect, RichText, Stroke, Ui, vec2};

use crate::app::theme::{ALARM, ALARM_GROUND, ALARM_TEXT, space, text_size};
use crate::app::widgets::{self, Tone};
use crate::workflow::Signal;

pub fn show(ui: &mut Ui, signal: Option<&Signal>) {
    match signal {
        None => {}
        Some(Signal::Fine(text)) => notice(ui, Tone::Good, text),
        Some(Signal::Attention(text)) => notice(ui, Tone::Warning, text),
        Some(Signal::Wrong(text)) => alarm(ui, "WRONG LENS", text),
        Some(Signal::Failed(text)) => alarm(ui, "NOT DONE", text),
    }
}

fn notice(ui: &mut Ui, tone: Tone, text: &str) {
    tone.frame(ui).show(ui, |ui| {
        ui.set_width(ui.available_width());
        ui.label(RichText::new(format!("{} {text}", tone.sign())).size(text_size::HEADING));
    });
}

/// A solid, striped block with a headline, so that colour is not needed to notice it.
fn alarm(ui: &mut Ui, headline: &str, text: &str) {
    let frame = egui::Frame::new()
        .fill(ALARM_GROUND)
        .inner_margin(space::DIALOG);
    let block = frame.show(ui, |ui| {
        ui.set_width(ui.available_width());
        ui.label(
            RichText::new(format!("{} {headline}", Tone::Bad.sign()))
                .size(text_size::ALARM)
                .color(ALARM),
        );
        ui.label(
            RichText::new(widgets::capitalised(text))
                .size(text_size::FIGURE)
                .color(ALARM_TEXT),
        );
    });
    let whole = block.response.rect;
    stripes(ui, whole.with_max_y(whole.top() + space::PAGE));
    stripes(ui, whole.with_min_y(whole.bottom() - space::PAGE));
}

fn stripes(ui: &Ui, band: Rect) {
    const PITCH: f32 = 32.0;
    const THICKNESS: f32 = 11.0;
    // Each stripe starts and ends outside the band, which cuts it straight.
    let rise = band.height() + THICKNESS;
    let painter = ui.painter_at(band);
    for stripe in 0..(band.width() / PITCH) as usize + 2 {
        let foot = band.left_bottom() + vec2(PITCH * stripe as f32 - rise, THICKNESS / 2.0);
        painter.line_segment(
            [foot, foot + vec2(rise, -rise)],
            Stroke::new(THICKNESS, ALARM),
        );
    }
}
