//! Pictures of one set's wavefronts.

use std::sync::Arc;

use egui::{Color32, ColorImage, RichText, TextureHandle, TextureOptions, Ui};

use super::shown::ShownList;
use crate::app::tasks::{Query, Same};
use crate::app::theme::{Colours, colours, space, text_size, width};
use crate::app::widgets::{self, heat};
use crate::model::definition::WAVES;
use crate::model::design::wavefront_terms;
use crate::model::text::figure;
use crate::model::zernike::{Convention, Term};
use crate::model::{Problem, Set};

/// The pixels across a picture.
const PUPIL: usize = 96;

/// Full colour is so many times the largest RMS among the pictures.
const FULL_COLOUR: f64 = 2.5;

/// A wavefront, as a value for each component.
struct Wavefront {
    name: String,
    values: Vec<f64>,
}

/// The Zernike terms among a wavefront's values, each with its place there.
struct Expansion {
    convention: Convention,
    terms: Vec<(usize, Term)>,
}

/// A set's pictures, each with its caption. They share one scale, so that they can be compared.
#[derive(Default)]
struct Gallery {
    pictures: Vec<(String, TextureHandle)>,
    /// The height of full colour.
    full: f64,
    unit: String,
}

/// The Wavefronts tab.
#[derive(Default)]
pub struct WavefrontPane {
    gallery: Query<(Same<ShownList>, usize, Colours), Gallery>,
}

/// Whether there is anything to draw for the problem's sets.
pub fn can_be_drawn(problem: &Problem) -> bool {
    problem.is_traced() || !component_terms(problem).is_empty()
}

/// The Zernike term of each component that is one.
fn component_terms(problem: &Problem) -> Vec<(usize, Term)> {
    let Some(convention) = problem.zernike() else {
        return Vec::new();
    };
    let names = problem
        .system
        .limits
        .iter()
        .map(|limit| limit.name.as_str());
    let terms = convention.terms(names).into_iter().enumerate();
    terms
        .filter_map(|(component, term)| Some((component, term?)))
        .collect()
}

/// With a design, the set's traced wavefront at each field point.
fn traced(problem: &Problem, set: &Set) -> Option<Vec<Wavefront>> {
    let fields = &problem.definition.design.as_ref()?.fields;
    let traced = problem.traced(set)?;
    let named = fields.iter().zip(&traced.wavefronts);
    let wavefronts = named.map(|(field, values)| Wavefront {
        name: field.name.clone(),
        values: values.clone(),
    });
    Some(wavefronts.collect())
}

/// The set's adjusted sum, then each of its lenses as turned.
fn sum_and_lenses(problem: &Problem, set: &Set) -> Vec<Wavefront> {
    let (sum, _) = problem.adjusted_error(set);
    let mut wavefronts = vec![Wavefront {
        name: "Sum".into(),
        values: sum,
    }];
    for (position, pick) in set.iter().enumerate() {
        wavefronts.push(Wavefront {
            name: problem.lens(position, pick.lens).serial.clone(),
            values: problem.error(position, *pick),
        });
    }
    wavefronts
}

impl Expansion {
    fn rms(&self, wavefront: &Wavefront) -> f64 {
        let part =
            |(place, term): &(usize, Term)| wavefront.values[*place] * self.convention.rms(*term);
        self.terms.iter().map(part).fold(0.0, f64::hypot)
    }

    /// The value of each term at each pixel, row by row from the top. `None` outside the pupil.
    fn on_the_pupil(&self) -> Vec<Option<Vec<f64>>> {
        let along = |index: usize| (2 * index + 1) as f64 / PUPIL as f64 - 1.0;
        let at = |pixel: usize| {
            let x = along(pixel % PUPIL);
            let y = -along(pixel / PUPIL);
            let values = self
                .terms
                .iter()
                .map(|(_, term)| self.convention.value(*term, x, y));
            (x.hypot(y) <= 1.0).then(|| values.collect())
        };
        (0..PUPIL * PUPIL).map(at).collect()
    }

    /// The wavefront's height at a pixel where the terms have these values.
    fn height(&self, wavefront: &Wavefront, term_values: &[f64]) -> f64 {
        let terms = self.terms.iter().zip(term_values);
        terms
            .map(|((place, _), value)| wavefront.values[*place] * value)
            .sum()
    }
}

impl Gallery {
    fn new(ctx: &egui::Context, problem: &Problem, set: &Set, colours: &Colours) -> Self {
        let Some(convention) = problem.zernike() else {
            return Self::default();
        };
        let (wavefronts, terms) = match traced(problem, set) {
            Some(wavefronts) => (wavefronts, wavefront_terms().enumerate().collect()),
            None => (sum_and_lenses(problem, set), component_terms(problem)),
        };
        let expansion = Expansion { convention, terms };
        let sizes = wavefronts.iter().map(|own| expansion.rms(own));
        let full = FULL_COLOUR * sizes.fold(f64::MIN_POSITIVE, f64::max);
        let unit = unit(problem, &expansion).unwrap_or_default();
        let pupil = expansion.on_the_pupil();
        let mut pictures = Vec::new();
        for wavefront in &wavefronts {
            let pixels = pupil.iter().map(|pixel| match pixel {
                Some(values) => colours.diverging(expansion.height(wavefront, values) / full),
                None => Color32::TRANSPARENT,
            });
            let image = ColorImage::new([PUPIL; 2], pixels.collect());
            let texture = ctx.load_texture(&wavefront.name, image, TextureOptions::LINEAR);
            let rms = figure(expansion.rms(wavefront));
            pictures.push((format!("{}\nRMS {rms} {unit}", wavefront.name), texture));
        }
        Self {
            pictures,
            full,
            unit,
        }
    }

    fn show(&self, ui: &mut Ui) {
        heat::colour_scale(ui, self.full, &self.unit);
        let across = ((ui.available_width() - space::PAGE) / width::SHORT).max(1.0) as usize;
        widgets::scrolling(ui, "wavefronts", |ui| {
            for row in self.pictures.chunks(across) {
                ui.columns(across, |columns| {
                    for (ui, (caption, texture)) in columns.iter_mut().zip(row) {
                        ui.vertical_centered(|ui| captioned(ui, texture, caption));
                    }
                });
            }
        });
    }
}

fn unit(problem: &Problem, expansion: &Expansion) -> Option<String> {
    if problem.is_traced() {
        return Some(WAVES.into());
    }
    let (first_term, _) = *expansion.terms.first()?;
    problem.system.limits[first_term].unit.clone()
}

fn captioned(ui: &mut Ui, texture: &TextureHandle, caption: &str) {
    let image = egui::Image::new((texture.id(), egui::Vec2::splat(width::LABEL)));
    ui.add(image.alt_text(caption));
    ui.label(RichText::new(caption).size(text_size::NOTE));
}

impl WavefrontPane {
    pub fn show(&mut self, ui: &mut Ui, shown: &Arc<ShownList>, set: usize) {
        let ctx = ui.ctx().clone();
        let key = (Same(Arc::clone(shown)), set, colours(ui));
        let gallery = self
            .gallery
            .derive(ui.ctx(), key, move |(Same(shown), set, colours), _| {
                let plan = &shown.plan;
                Ok(Gallery::new(
                    &ctx,
                    &plan.problem,
                    &plan.solution.sets[set],
                    &colours,
                ))
            });
        let Some(gallery) = gallery else {
            return self.gallery.show_absence(ui);
        };
        let what = if shown.plan.problem.is_traced() {
            "by real rays at each field point, without piston and tilt"
        } else {
            "the sum after adjustment, and each lens as turned"
        };
        ui.label(format!("Set {}: {what}.", shown.number(set)));
        gallery.show(ui);
    }
}
