//! Pictures of an interferometer's map: its heights in their pupil, the fit and the residual.

use egui::{Color32, ColorImage, RichText, Stroke, TextureHandle, TextureOptions, Ui, Vec2, vec2};

use super::heat::colour_scale;
use crate::app::theme::{Colours, STRONG_LINE, colours, space, text_size};
use crate::import::maps::{Layer, Picture};
use crate::model::text::figure;

/// Heights beyond so many times the RMS have full colour, so that a speck of dust does not wash out
/// the rest.
const FULL_COLOUR: f64 = 3.0;

/// Less is only rounding, which must not look like a shape.
const LEAST_FULL_NM: f64 = 0.1;

/// The map, the fit and the residual stand side by side.
const ACROSS: usize = 3;

// Places among a picture's layers.
const MAP: usize = 0;
const FIT: usize = 1;

/// One of the three pictures.
struct Drawn {
    name: &'static str,
    figures: String,
    texture: TextureHandle,
    /// The height of full colour.
    full: f64,
}

/// A map's pictures, as textures.
pub struct Heights {
    size: Vec2,
    /// In pixels: the column and row of its centre, and its radius.
    pupil: [f32; 3],
    layers: Vec<Drawn>,
}

impl Heights {
    pub fn new(ctx: &egui::Context, picture: &Picture, colours: &Colours) -> Self {
        let drawn = |(place, layer): (usize, &Layer)| {
            // The fit has the map's colours, so that the two can be compared.
            let rms = picture.layers[if place == FIT { MAP } else { place }].rms;
            let full = (FULL_COLOUR * rms).max(LEAST_FULL_NM);
            let colour = |(height, is_unused): (&f64, &bool)| {
                if *is_unused {
                    colours.baseline
                } else if height.is_nan() {
                    Color32::TRANSPARENT
                } else {
                    colours.diverging(height / full)
                }
            };
            let pixels = layer.heights.iter().zip(&picture.unused).map(colour);
            let image = ColorImage::new(picture.size, pixels.collect());
            Drawn {
                name: layer.name,
                figures: format!(
                    "PV {} nm, RMS {} nm",
                    figure(layer.peak_to_valley),
                    figure(layer.rms)
                ),
                texture: ctx.load_texture(layer.name, image, TextureOptions::NEAREST),
                full,
            }
        };
        Self {
            size: vec2(picture.size[0] as f32, picture.size[1] as f32),
            pupil: picture.pupil.map(|pixels| pixels as f32),
            layers: picture.layers.iter().enumerate().map(drawn).collect(),
        }
    }

    /// No picture is higher than `most_height`.
    pub fn show(&self, ui: &mut Ui, most_height: f32) {
        ui.columns(ACROSS, |columns| {
            for (ui, layer) in columns.iter_mut().zip(&self.layers) {
                ui.spacing_mut().item_spacing.y = space::HAIR;
                ui.label(
                    RichText::new(format!("{}: {}", layer.name, layer.figures))
                        .size(text_size::SMALL),
                );
                self.picture(ui, layer, most_height);
                colour_scale(ui, layer.full, "nm");
            }
        });
    }

    fn picture(&self, ui: &mut Ui, layer: &Drawn, most_height: f32) {
        let room = vec2(ui.available_width(), most_height);
        let (frame, response) = ui.allocate_exact_size(room, egui::Sense::hover());
        response.on_hover_text(
            "The circle is the pupil. Grey is not measured inside it, or not used outside it.",
        );
        let scale = (room / self.size).min_elem();
        let place = egui::Align2::LEFT_CENTER.align_size_within_rect(scale * self.size, frame);
        egui::Image::new((layer.texture.id(), place.size())).paint_at(ui, place);

        let [column, row, radius] = self.pupil;
        let centre = place.min + scale * vec2(column + 0.5, row + 0.5);
        let stroke = Stroke::new(STRONG_LINE, colours(ui).text);
        ui.painter_at(frame)
            .circle_stroke(centre, scale * radius, stroke);
    }
}
