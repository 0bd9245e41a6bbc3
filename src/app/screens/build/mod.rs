//! Build: the operator's screen. It reads at arm's length, and a scanner alone can drive it.

mod card;
mod choices;
mod facing;
mod link;
mod signal;

use std::sync::Arc;

use egui::{Event, Key, RichText, Ui};

use crate::app::action::{Action, Route, Saveable};
use crate::app::session::Session;
use crate::app::tasks::Query;
use crate::app::theme::{space, text_size};
use crate::app::widgets;
use crate::model::RunState;
use crate::model::ids::RunId;
use crate::model::scanner::Code;
use crate::model::text::count;
use crate::records::{Progress, RunSummary};
use crate::workflow::{Bench, Desk, Expecting, Request, Signal};
use link::DeskLink;

const WAITING: &str = "Waiting for the inventory, which another station may have locked. Fit no \
                       lens until its scan is confirmed.";

/// The scan that is coming in, and the link to the desk, which holds all else.
#[derive(Default)]
pub struct BuildScreen {
    link: DeskLink,
    typed: String,
    /// Whether characters have come since the field was last drawn.
    has_new_text: bool,
    runs: Query<(), Vec<RunSummary>>,
    progress: Query<RunId, Progress>,
}

impl BuildScreen {
    pub fn send_to_desk(&mut self, request: Request) {
        self.link.send(request);
    }

    pub fn poll(&mut self, session: &Session, is_shown: bool) {
        self.link.poll(session, is_shown);
    }

    /// Takes the keyboard before any control sees it, so that a scan cannot press a button that
    /// happens to have the focus.
    pub fn take_keys(&mut self, events: &mut Vec<Event>) {
        events.retain(|event| !self.take_key(event));
    }

    fn take_key(&mut self, event: &Event) -> bool {
        let key = match event {
            Event::Text(text) | Event::Paste(text) => {
                self.typed += text;
                self.has_new_text = true;
                return true;
            }
            Event::Key {
                key,
                pressed: true,
                modifiers,
                ..
            } if !modifiers.command => key,
            _ => return false,
        };
        match key {
            _ if self.typed.is_empty() && !self.has_new_text => return false,
            Key::Backspace => _ = self.typed.pop(),
            Key::Enter | Key::Tab => self.end_scan(),
            Key::Space => {}
            _ => return false,
        }
        true
    }

    fn end_scan(&mut self) {
        let text = std::mem::take(&mut self.typed);
        if !text.trim().is_empty() {
            self.link.send(Request::Scan(text));
        }
    }

    pub fn show(&mut self, ui: &mut Ui, session: &Session) {
        let desk = self.link.desk();
        let progress = desk
            .bench
            .as_ref()
            .and_then(|bench| self.progress(bench.run.id, session));
        let title = match (&desk.bench, &progress) {
            (None, _) => "Build".into(),
            (Some(Bench { run, .. }), progress) => {
                let built = progress
                    .as_ref()
                    .map(|own| format!(" {} of {} built", own.built, count(own.sets, "set")));
                format!(
                    "{}: run {}, revision {}.{}",
                    run.product,
                    run.id,
                    run.revision,
                    built.unwrap_or_default()
                )
            }
        };
        let needs_repair = progress.is_some_and(|progress| progress.broken > 0);
        widgets::title_row(ui, &title, |ui| {
            self.buttons(ui, session, &desk, needs_repair)
        });
        self.scan_field(ui, session, &desk);
        if self.link.is_kept_waiting() {
            signal::show(ui, Some(&Signal::Attention(WAITING.into())));
        } else {
            signal::show(ui, desk.signal.as_ref());
        }

        match &desk.bench {
            None => choices::runs(ui, session, &mut self.runs, &mut self.link),
            Some(bench) => self.work(ui, session, &desk, bench, needs_repair),
        }
        // What was clicked is sent off at the start of the next frame.
        if self.link.has_unsent_requests() {
            ui.ctx().request_repaint();
        }
    }

    fn work(
        &mut self,
        ui: &mut Ui,
        session: &Session,
        desk: &Desk,
        bench: &Bench,
        needs_repair: bool,
    ) {
        if let Some(repairs) = &desk.repairs {
            return choices::repairs(ui, repairs, &mut self.link);
        }
        choices::other_stations(ui, session, desk, bench);
        match (&desk.finished, &bench.in_hand) {
            (Some(finished), next) => card::finished(ui, finished, next.as_ref(), &mut self.link),
            (None, Some(card)) => card::in_hand(ui, session, card),
            (None, None) => nothing_in_hand(ui, bench, needs_repair),
        }
    }

    fn progress(&mut self, run: RunId, session: &Session) -> Option<Arc<Progress>> {
        let station = session.station.clone();
        // The desk's own requests count too, because the watch notices them only seconds later.
        let changes = session.generation() + self.link.requests_handled();
        self.progress
            .ask(&session.ctx, run, changes, move |run, _| {
                station.progress(run)
            })
    }

    fn buttons(&mut self, ui: &mut Ui, session: &Session, desk: &Desk, needs_repair: bool) {
        let Some(bench) = &desk.bench else {
            if ui.button("Scanner test sheet…").clicked() {
                session.send(Action::Export(Saveable::ScannerSheet));
            }
            return;
        };
        if ui.button("Other run").clicked() {
            self.link.send(Request::Close);
        }
        if ui.button("Built sets").clicked() {
            session.send(Route::Assemblies(bench.run.product.clone(), bench.run.id));
        }
        let skip = match desk.expecting {
            Expecting::Label(_) => Some("No serial"),
            Expecting::DroppedLens => Some("Nothing was dropped"),
            Expecting::Lens => {
                (bench.in_hand.is_some() && desk.finished.is_none()).then_some("Skip set")
            }
        };
        if skip.is_some_and(|label| ui.button(label).clicked()) {
            self.link.send(Request::Command(Code::Skip));
        }
        if let Some(label) = undo_label(desk)
            && ui.button(label).clicked()
        {
            self.link.send(Request::Command(Code::Undo));
        }
        if needs_repair && desk.repairs.is_none() && ui.button("⚠ Repair").clicked() {
            self.link.send(Request::FindRepairs);
        }
    }

    /// Only shows what [`Self::take_keys`] has gathered.
    fn scan_field(&mut self, ui: &mut Ui, session: &Session, desk: &Desk) {
        let hint = match desk.expecting {
            _ if desk.bench.is_none() => "Scan the run's barcode",
            Expecting::DroppedLens => "Scan the lens that was dropped",
            Expecting::Label(_) => "Scan the assembly's serial, or \"Skip\" to give it none",
            Expecting::Lens if desk.repairs.is_some() => {
                "Scan \"Accept the repair\", or \"Skip\" to leave it for later"
            }
            Expecting::Lens => "Scan a lens",
        };
        let id = ui.scope_id().with("scan");
        let is_focus_free = ui.memory(|memory| memory.focused().is_none());
        let is_scanning = std::mem::take(&mut self.has_new_text) || !self.typed.is_empty();
        if !session.has_dialog && (is_focus_free || is_scanning) {
            ui.memory_mut(|memory| memory.request_focus(id));
        }
        let field = egui::TextEdit::singleline(&mut self.typed)
            .id(id)
            .font(egui::FontId::proportional(text_size::HEADING))
            .hint_text(RichText::new(hint).size(text_size::HEADING))
            .return_key(None)
            .lock_focus(is_scanning)
            .desired_width(f32::INFINITY)
            .margin(space::GAP);
        ui.add(field).accessible_name("Scan");
    }
}

/// What [`Code::Undo`] would take back.
fn undo_label(desk: &Desk) -> Option<String> {
    if desk.scrapped.is_some() {
        Some("Undo scrap".into())
    } else if desk.in_hand().is_some_and(|card| card.is_begun()) {
        Some("Undo scans".into())
    } else {
        desk.built.last().map(|set| format!("Undo set {set}"))
    }
}

fn nothing_in_hand(ui: &mut Ui, bench: &Bench, needs_repair: bool) {
    let (title, text) = match bench.run.state {
        RunState::Released if needs_repair => {
            ("The remaining sets need repair", "Choose Repair above.")
        }
        RunState::Released => (
            "Other stations have the remaining sets",
            "Scan the next run's barcode.",
        ),
        RunState::Completed => ("This run is complete", "Scan the next run's barcode."),
        RunState::Draft | RunState::Cancelled => {
            ("This run was cancelled", "Do not build from its list.")
        }
    };
    widgets::empty_state(ui, title, text, |_| {});
}
