//! Leafing through a batch's maps, each with its pupil, fit and residual.

use std::collections::HashMap;
use std::sync::Arc;

use egui::Ui;

use super::batch::CheckedBatch;
use crate::app::session::Session;
use crate::app::tasks::{Query, Same};
use crate::app::theme::{Colours, colours, height, width};
use crate::app::widgets::{self, Heights, Tone};
use crate::import::MapView;
use crate::model::text::figure;
use crate::workflow::picture_of_file;

/// What a picture's caption and its colour scale take.
const AROUND_A_PICTURE: f32 = 2.0 * height::CONTROL;

/// The tab that shows one map at a time.
#[derive(Default)]
pub struct MapPane {
    chosen: usize,
    picture: Query<(Same<CheckedBatch>, usize, Colours), Heights>,
}

/// The name of each map's file, after a sign if something was found in it.
fn labels(checked: &CheckedBatch) -> Vec<String> {
    let parsed = &checked.preview.parsed;
    let findings = &parsed.findings;
    let warnings = findings.warnings().map(|own| (&own.place, Tone::Warning));
    let problems = findings.problems().map(|own| (&own.place, Tone::Bad));
    let tones: HashMap<_, _> = (warnings.chain(problems))
        .filter(|(place, _)| place.more_files == 0)
        .map(|(place, tone)| (&place.file, tone))
        .collect();
    let label = |view: &MapView| {
        let name = &checked.sources[view.file].name;
        tones
            .get(name)
            .map_or(name.clone(), |tone| format!("{} {name}", tone.sign()))
    };
    parsed.maps.views.iter().map(label).collect()
}

fn caption(view: &MapView) -> String {
    let parts = [
        Some(format!("Lens {}", view.serial)).filter(|_| !view.serial.is_empty()),
        view.face.map(|face| face.noun().into()),
        view.pupil_mm.map(|mm| format!("pupil {} mm", figure(mm))),
        Some("as the instrument saw it".into()),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

impl MapPane {
    pub fn show(&mut self, ui: &mut Ui, session: &Session, checked: &Arc<CheckedBatch>) {
        let views = &checked.preview.parsed.maps.views;
        let Some(last) = views.len().checked_sub(1) else {
            return;
        };
        self.chosen = self.chosen.min(last);
        ui.horizontal(|ui| {
            let options = labels(checked).into_iter().enumerate();
            widgets::choose(ui, "Map", &mut self.chosen, options, width::WIDE);
            if widgets::button_if(ui, self.chosen > 0, "Previous") {
                self.chosen -= 1;
            }
            if widgets::button_if(ui, self.chosen < last, "Next") {
                self.chosen += 1;
            }
            ui.add(
                egui::Label::new(egui::RichText::new(caption(&views[self.chosen])).weak())
                    .truncate(),
            );
        });

        let key = (Same(Arc::clone(checked)), self.chosen, colours(ui));
        let ctx = ui.ctx().clone();
        let picture = session.ask(
            &mut self.picture,
            key,
            move |_, (Same(checked), chosen, colours), _| {
                let maps = &checked.preview.parsed.maps;
                let picture = picture_of_file(
                    &checked.sources,
                    maps,
                    &maps.views[chosen],
                    &checked.mapping,
                )?;
                Ok(Heights::new(&ctx, &picture, &colours))
            },
        );
        self.picture.show_absence(ui);
        if let Some(picture) = picture {
            let room = (ui.available_height() - AROUND_A_PICTURE).max(width::LABEL);
            widgets::scrolling(ui, "maps", |ui| {
                picture.show(ui, room.min(ui.available_width() / 3.0))
            });
        }
    }
}
