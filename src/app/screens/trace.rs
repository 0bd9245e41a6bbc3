//! Trace: why this lens went into that set.

use egui::{RichText, Ui};

use super::Screen;
use crate::app::session::{Route, Session};
use crate::app::tasks::Query;
use crate::app::widgets;
use crate::export::lists;
use crate::records::Trace;

#[derive(Default)]
pub struct TraceScreen {
    typed: String,
    serial: Option<String>,
    traces: Query<String, Vec<Trace>>,
}

impl TraceScreen {
    pub fn look_up(&mut self, serial: String) -> Screen {
        (self.typed, self.serial) = (String::new(), Some(serial));
        Screen::Trace
    }

    pub fn show(&mut self, ui: &mut Ui, session: &mut Session, is_new: bool) {
        widgets::title_row(ui, "Trace a lens", |_| {});
        ui.horizontal(|ui| {
            let field = widgets::text_field(
                ui,
                "Serial",
                &mut self.typed,
                "Type or scan a lens or an assembly",
                300.0,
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
                    .inner_margin(12)
                    .show(ui, |ui| show_trace(ui, session, trace))
            })
        });
    }
}

fn show_trace(ui: &mut Ui, session: &mut Session, trace: &Trace) {
    ui.set_width(ui.available_width());
    if let Some(assembly) = &trace.assembly {
        widgets::section(ui, assembly);
    }
    ui.label(RichText::new(trace.lens.headline()).size(19.0));
    ui.horizontal_wrapped(|ui| {
        let runs: std::collections::BTreeSet<_> = trace.sets.iter().map(|set| set.run.id).collect();
        session.routes.extend(
            runs.into_iter()
                .rev()
                .take(8)
                .filter(|run| ui.button(format!("Open run {run}")).clicked())
                .map(Route::Run),
        );
        for measurement in &trace.measurements {
            if ui
                .button(format!("Save {}…", measurement.file))
                .on_hover_text("The source file, byte for byte as it was imported.")
                .clicked()
            {
                let hash = measurement.sha256.clone();
                session.save_file(
                    "Save the source file",
                    &measurement.file,
                    &[],
                    move |station, path, _| station.export_source(&hash, path),
                );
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
