//! Signed values as colours: the heat map of a list, and the scale beside any such picture.

use egui::{ColorImage, Sense, Ui, vec2};

use crate::app::theme::{Colours, colours, text_size, width};
use crate::model::text::figure;
use crate::model::{Problem, Set};

/// Longer sides are pooled, each pixel showing the worst of its cells.
const MOST_PIXELS: usize = 600;

/// A row per set from the top, and a column per component and RMS limit. A deviation of `full` has
/// full colour.
pub fn heat_map(problem: &Problem, sets: &[Set], full: f64, colours: &Colours) -> ColorImage {
    let columns = problem.deviation_names().len();
    let width = columns.min(MOST_PIXELS);
    let height = sets.len().clamp(1, MOST_PIXELS);
    let mut pooled = vec![0.0_f64; width * height];
    for (row, set) in sets.iter().enumerate() {
        let y = row * height / sets.len();
        for (column, deviation) in problem.score(set).all_deviations().enumerate() {
            let pixel = &mut pooled[y * width + column * width / columns];
            if deviation.abs() > pixel.abs() {
                *pixel = deviation;
            }
        }
    }
    let pixels = pooled
        .into_iter()
        .map(|deviation| colours.diverging(deviation / full));
    ColorImage::new([width, height], pixels.collect())
}

/// The colours from minus `full` to `full`.
pub fn colour_scale(ui: &mut Ui, full: f64, unit: &str) {
    const STEPS: usize = 40;
    ui.horizontal(|ui| {
        ui.label(figure(-full));
        let room = ui.available_width() - width::LABEL;
        let stride = room.clamp(width::TINY, width::SHORT) / STEPS as f32;
        let (bar, _) = ui.allocate_exact_size(
            vec2(stride * STEPS as f32, text_size::SMALL),
            Sense::hover(),
        );
        for step in 0..STEPS {
            let stripe = egui::Rect::from_min_size(
                bar.min + vec2(stride * step as f32, 0.0),
                vec2(stride, text_size::SMALL),
            );
            let value = 2.0 * step as f64 / (STEPS - 1) as f64 - 1.0;
            ui.painter()
                .rect_filled(stripe, 0, colours(ui).diverging(value));
        }
        ui.label(format!("+{} {unit}", figure(full)));
    });
}
