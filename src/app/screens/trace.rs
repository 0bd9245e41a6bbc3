//! Trace: why this lens went into that set.

use egui::{RichText, Ui};

use crate::app::action::{Action, Document, Route};
use crate::app::session::Session;
use crate::app::tasks::Query;
use crate::app::theme::{space, text_size, width};
use crate::app::widgets;
use crate::export::lists;
use crate::records::Trace;

/// So many of a lens's newest runs get a button.
const OFFERED_RUNS: usize = 8;

#[derive(Default)]
pub struct TraceScreen {
    typed: String,
    serial: Option<String>,
    traces: Query<String, Vec<Trace>>,
}

impl TraceScreen {
    pub fn look_up(&mut self, serial: String) {
        self.typed.clear();
        self.serial = Some(serial);
    }

    pub fn show(&mut self, ui: &mut Ui, session: &Session, is_new: bool) {
        widgets::title_row(ui, "Trace a lens", |_| {});
        ui.horizontal(|ui| {
            let field = widgets::text_field(
                ui,
                "Serial",
                &mut self.typed,
                "Type or scan a lens or an assembly",
                width::LONG,
            );
            let asked = widgets::main_button(ui, "Look up", !self.typed.trim().is_empty())
                || widgets::entered(ui, &field);
            if asked && !self.typed.trim().is_empty() {
                self.look_up(self.typed.trim().into());
            }
            if asked || is_new {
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
        widgets::scrolling(ui, "traces", |ui| {
            traces.iter().for_each(|trace| {
                _ = widgets::card(ui)
                    .inner_margin(space::PAGE)
                    .show(ui, |ui| show_trace(ui, session, trace))
            })
        });
    }
}

fn show_trace(ui: &mut Ui, session: &Session, trace: &Trace) {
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
        for measurement in &trace.measurements {
            if ui
                .button(format!("Save {}…", measurement.file))
                .on_hover_text("The source file, byte for byte as it was imported.")
                .clicked()
            {
                session.send(Action::Export(Document::Source {
                    name: measurement.file.clone(),
                    sha256: measurement.sha256.clone(),
                }));
            }
        }
    });
    for (heading, lines) in lists::story(trace) {
        widgets::section(ui, heading);
        if lines.is_empty() {
            ui.weak(if heading == "Runs" {
                "It has not been in any run."
            } else {
                "It has been available since its import."
            });
        }
        lines.iter().for_each(|line| _ = ui.label(line));
    }
}
