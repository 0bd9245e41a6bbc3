//! Trace: why this lens went into that set.

use egui::{RichText, Ui};

use crate::app::action::{Action, Route, Saveable};
use crate::app::session::Session;
use crate::app::tasks::Query;
use crate::app::theme::{Colours, colours, height, space, text_size, width};
use crate::app::widgets::{self, Heights, Tone};
use crate::error::Result;
use crate::export::story;
use crate::model::lenses::faces::Face;
use crate::records::{StoredFile, StoredMap, Trace};

/// So many of a lens's newest runs get a button.
const OFFERED_RUNS: usize = 8;

/// Each map, and its picture or why it has none.
type Pictures = Vec<(StoredMap, Result<Heights>)>;

/// The serial that was looked up last, and what was found.
#[derive(Default)]
pub struct TraceScreen {
    typed: String,
    /// The one that is looked up.
    serial: Option<String>,
    wants_focus: bool,
    traces: Query<String, Vec<Trace>>,
    pictures: Query<(Vec<StoredMap>, Colours), Pictures>,
}

impl TraceScreen {
    pub fn look_up(&mut self, serial: String) {
        self.typed.clear();
        self.serial = Some(serial);
    }

    /// Has the serial's field take the keyboard, so that a scan lands there.
    pub fn focus(&mut self) {
        self.wants_focus = true;
    }

    pub fn show(&mut self, ui: &mut Ui, session: &Session) {
        widgets::title_row(ui, "Trace a lens", |_| {});
        ui.horizontal(|ui| {
            let field = widgets::text_field(
                ui,
                "Serial",
                &mut self.typed,
                "Type or scan a lens or an assembly",
                width::LONG,
            );
            let asked = widgets::main_button_if(ui, !self.typed.trim().is_empty(), "Look up")
                || widgets::entered(ui, &field);
            if asked && !self.typed.trim().is_empty() {
                self.look_up(self.typed.trim().into());
            }
            if std::mem::take(&mut self.wants_focus) || asked {
                field.request_focus();
            }
        });
        let Some(serial) = self.serial.clone() else {
            return widgets::empty_state(
                ui,
                "Enter a serial",
                "You get its source file and line, every measurement, every run, and its partners.",
                |_| {},
            );
        };
        let Some(traces) = session.ask(&mut self.traces, serial, |station, serial, _| {
            station.trace(&serial, None)
        }) else {
            return self.traces.show_absence(ui);
        };
        let maps = traces.iter().flat_map(latest_maps).cloned().collect();
        let ctx = ui.ctx().clone();
        let pictures = session.ask(
            &mut self.pictures,
            (maps, colours(ui)),
            move |station, (maps, colours), _| {
                let with_picture = |map: StoredMap| {
                    let picture = station.picture_of(&map);
                    (map, picture.map(|own| Heights::new(&ctx, &own, &colours)))
                };
                Ok(maps.into_iter().map(with_picture).collect())
            },
        );
        let pictures = pictures.unwrap_or_default();
        widgets::scrolling(ui, "traces", |ui| {
            for trace in traces.iter() {
                let card = widgets::card(ui).inner_margin(space::PAGE);
                card.show(ui, |ui| show_trace(ui, session, trace, &pictures));
            }
        });
    }
}

/// Those of the measurement that counts, or of the last if all are withdrawn.
fn latest_maps(trace: &Trace) -> &[StoredMap] {
    let latest = trace
        .measurements
        .iter()
        .max_by_key(|own| !own.is_withdrawn);
    latest.map_or(&[], |own| &own.maps)
}

/// Every file that its measurements rest on, once.
fn source_files(trace: &Trace) -> Vec<StoredFile> {
    let mut files = Vec::new();
    for measurement in &trace.measurements {
        let own = StoredFile {
            name: measurement.file.clone(),
            sha256: measurement.sha256.clone(),
        };
        let maps = measurement.maps.iter();
        let of_maps = maps
            .flat_map(|map| [Some(&map.file), map.reference.as_ref()])
            .flatten();
        for file in std::iter::once(&own).chain(of_maps) {
            if !files.contains(file) {
                files.push(file.clone());
            }
        }
    }
    files
}

fn show_maps(ui: &mut Ui, trace: &Trace, pictures: &Pictures) {
    for map in latest_maps(trace) {
        let subject = map.face.map_or("map", Face::noun);
        widgets::section(ui, &format!("Its {subject}, as the instrument saw it"));
        match pictures.iter().find(|(own, _)| own == map) {
            Some((_, Ok(picture))) => picture.show(ui, height::INSET),
            Some((_, Err(error))) => widgets::banner(ui, Tone::Bad, &error.to_string()),
            None => _ = ui.weak("Reading…"),
        }
    }
}

fn show_trace(ui: &mut Ui, session: &Session, trace: &Trace, pictures: &Pictures) {
    ui.set_width(ui.available_width());
    if let Some(assembly) = &trace.assembly {
        widgets::section(ui, assembly);
    }
    ui.label(RichText::new(trace.lens.headline()).size(text_size::LEAD));
    ui.horizontal_wrapped(|ui| {
        let runs: std::collections::BTreeSet<_> = trace.sets.iter().map(|set| set.run.id).collect();
        for run in runs.into_iter().rev().take(OFFERED_RUNS) {
            if ui.button(format!("Open run {run}")).clicked() {
                session.send(Route::Run(trace.lens.product.clone(), run));
            }
        }
        for StoredFile { name, sha256 } in source_files(trace) {
            if ui
                .button(format!("Save {name}…"))
                .on_hover_text("The source file, byte for byte as it was imported.")
                .clicked()
            {
                session.send(Action::Export(Saveable::Source { name, sha256 }));
            }
        }
    });
    show_maps(ui, trace, pictures);
    for chapter in story::of(trace) {
        widgets::section(ui, chapter.heading);
        if chapter.lines.is_empty() {
            ui.weak(chapter.if_empty);
        }
        for line in chapter.lines {
            ui.label(line);
        }
    }
}
