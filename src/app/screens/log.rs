//! Log: every change to the inventory, and the check that none was tampered with.

use std::sync::Arc;

use egui::Ui;

use crate::app::session::Session;
use crate::app::tasks::{Query, Task};
use crate::app::theme::width;
use crate::app::widgets::{self, DataTable, Tone};
use crate::export::{Rows, lists};
use crate::workflow::Verification;

const SHOWN_EVENTS: usize = 10_000;
const SHOWN_FAULTS: usize = 200;

/// The newest events, and the outcome of the last verification.
#[derive(Default)]
pub struct LogScreen {
    events: Query<(), Arc<Rows>>,
    printed_head: String,
    verifying: Task<Verification>,
    verified: Option<Verification>,
    table: DataTable,
}

impl LogScreen {
    pub fn show(&mut self, ui: &mut Ui, session: &Session) {
        if let Some(result) = self.verifying.poll() {
            self.verified = session.accept(result);
        }
        widgets::title_row(ui, "Audit log", |ui| {
            if widgets::main_button_if(ui, !self.verifying.is_running(), "Verify") {
                let head =
                    Some(self.printed_head.trim().to_owned()).filter(|head| !head.is_empty());
                self.verified = None;
                session.start_for_screen(&mut self.verifying, move |station, control| {
                    station.verify(head.as_deref(), control)
                });
            }
            widgets::text_field(
                ui,
                "Log head from a printed list",
                &mut self.printed_head,
                "log head from a printed list (optional)",
                width::LONG,
            );
        });
        widgets::hint(
            ui,
            "Verify checks the file, the log's chain of hashes, the data against the log, and every released score. Names are as given at the station, not logins.",
        );
        self.verifying.show_progress(ui);
        if let Some(found) = &self.verified {
            verdict(ui, found);
        }
        let events = session.ask(&mut self.events, (), |station, (), _| {
            let mut events = station.events(None, SHOWN_EVENTS)?;
            events.reverse();
            Ok(lists::events(&events).into())
        });
        match events {
            Some(rows) if rows.rows.is_empty() => widgets::empty_state(
                ui,
                "Nothing has happened yet",
                "Every import, release and scan is recorded here.",
                |_| {},
            ),
            Some(rows) => _ = self.table.show_searchable(ui, "events", &rows, "event"),
            None => self.events.show_absence(ui),
        }
    }
}

fn verdict(ui: &mut Ui, found: &Verification) {
    let mut lines = vec![found.describe()];
    let faults = found.faults.iter().take(SHOWN_FAULTS);
    lines.extend(faults.map(|fault| widgets::capitalised(fault)));
    let tone = if found.faults.is_empty() {
        Tone::Good
    } else {
        Tone::Bad
    };
    widgets::banner(ui, tone, &lines.join("\n"));
    if !found.warnings.is_empty() {
        widgets::banner(ui, Tone::Warning, &found.warnings.join("\n"));
    }
}
