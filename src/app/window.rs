//! One frame of the window: take the input, carry out the actions, and draw.

use egui::{CentralPanel, Frame, Panel, ScrollArea, Ui, ViewportCommand};

use super::action::{Action, Change, Departure, Opening, Route, Screen};
use super::commands::MenuCommand;
use super::dialog::DialogState;
use super::scans::{ScanFilter, TypedLine};
use super::screens::Screens;
use super::settings::Settings;
use super::shell;
use super::state::State;
use super::theme::{self, space, width};
use super::widgets::{self, Tone};
use crate::model::scanner::Code;
use crate::workflow::{Request, Station};

/// The window: its state, and what outlasts a change of inventory.
pub struct App {
    pub state: State,
    scans: ScanFilter,
    settings: Settings,
}

impl App {
    /// Starts with the product that was chosen last.
    pub fn new(ctx: &egui::Context, station: Station, settings: Settings) -> Self {
        let mut state = State::new(ctx.clone(), station);
        state.session.product_name.clone_from(&settings.product);
        Self::with_state(state, settings)
    }

    /// For a scratch inventory, which it fills with the samples.
    pub fn demo(ctx: &egui::Context, station: Station, settings: Settings) -> Self {
        let mut state = State::new(ctx.clone(), station);
        state.is_demo = true;
        state.session.send(Change::AddSamples);
        Self::with_state(state, settings)
    }

    fn with_state(state: State, settings: Settings) -> Self {
        theme::install(&state.session.ctx);
        Self {
            state,
            scans: ScanFilter::default(),
            settings,
        }
    }

    pub fn show(&mut self, ui: &mut Ui) {
        self.take_input(ui);
        self.state.advance();
        let state = &mut self.state;
        let session = &state.session;
        if !state.is_demo
            && session
                .product_names()
                .is_some_and(|products| !products.is_empty())
        {
            self.settings
                .remember(&session.station.path, session.product_name.as_deref());
        }
        Panel::top("menus").show(ui, |ui| shell::menus(ui, session, &mut self.settings));
        Panel::bottom("status").show(ui, |ui| shell::status_bar(ui, state));
        let side = Frame::new()
            .fill(theme::colours(ui).side)
            .inner_margin(space::SIDE);
        let navigation = Panel::left("navigation")
            .resizable(false)
            .exact_size(width::NAVIGATION);
        navigation.frame(side).show(ui, |ui| {
            ScrollArea::vertical().show(ui, |ui| shell::navigation(ui, session, state.screen))
        });
        let page = Frame::new()
            .fill(ui.visuals().panel_fill)
            .inner_margin(space::PAGE);
        CentralPanel::default()
            .frame(page)
            .show(ui, |ui| show_screen(ui, state));
        match state.dialog.take().map(|dialog| dialog.show(ui.ctx())) {
            Some(DialogState::Open(dialog)) => state.dialog = Some(dialog),
            Some(DialogState::Closed(action)) => state.session.send(action),
            None => {}
        }
    }

    fn take_input(&mut self, ui: &Ui) {
        self.guard_closing(ui);
        self.take_scans(ui);
        let State {
            session,
            screen,
            dialog,
            ..
        } = &self.state;
        if dialog.is_some() {
            return;
        }
        let is_pressed = |command: &MenuCommand| {
            let keys = command.shortcut();
            keys.is_some_and(|keys| ui.input_mut(|input| input.consume_shortcut(&keys)))
        };
        if let Some(command) = MenuCommand::all().find(is_pressed) {
            session.send(command.action(&session.station));
        }
        let dropped: Vec<_> = ui.input(|input| {
            let files = input.raw.dropped_files.iter();
            files.map(|file| file.path().to_owned()).collect()
        });
        match screen {
            _ if dropped.is_empty() => {}
            Screen::Matrix => session.send(Action::Read(Opening::Costs, dropped)),
            Screen::Assemblies => session.send(Action::Read(Opening::FinalTests, dropped)),
            Screen::Design => session.send(Action::Read(Opening::DesignOrLots, dropped)),
            _ => session.send(Route::Import(dropped)),
        }
    }

    /// A scan goes to the bench or to a text field, and never to a dialog, a button or a number.
    fn take_scans(&mut self, ui: &Ui) {
        let state = &mut self.state;
        let is_in_field = ui.ctx().text_edit_focused() && !widgets::is_in_number_field(ui);
        let now = ui.input(|input| input.time);
        let mut events = ui.input_mut(|input| std::mem::take(&mut input.events));
        if state.screen == Screen::Build && state.dialog.is_none() && !self.scans.is_holding() {
            state.screens.take_keys_at_the_bench(&mut events);
        } else {
            let is_field_waiting = is_in_field && state.screen != Screen::Build;
            self.scans.sift(&mut events, now, |line| {
                take_line(state, &line, is_field_waiting)
            });
        }
        ui.input_mut(|input| input.events = events);
        if self.scans.is_holding() {
            ui.ctx().request_repaint();
        }
    }

    fn guard_closing(&self, ui: &Ui) {
        if ui.input(|input| input.viewport().close_requested())
            && !self.state.may_close
            && let Some(question) = self.state.question_before(Departure::Quit)
        {
            ui.ctx().send_viewport_cmd(ViewportCommand::CancelClose);
            self.state.session.send(question);
        }
    }
}

/// Deals with a line that is a scan, or returns false if the controls are to have it. A scanned
/// serial is theirs only while a text field has the focus.
fn take_line(state: &mut State, line: &TypedLine, is_field_waiting: bool) -> bool {
    let code = Code::read(line.text);
    if !line.is_burst && code.is_none() {
        return false;
    }
    if let Some(dialog) = &mut state.dialog {
        return dialog.take_scan(line.text);
    }
    let session = &state.session;
    match code {
        Some(Code::Run(_) | Code::Test) => {
            session.send(Action::Say(String::new()));
            session.send(Route::Desk(Request::Scan(line.text.into())));
        }
        None if is_field_waiting => return false,
        _ => session.send(Action::Say(format!(
            "The scan of {} was ignored. Scan a run's barcode to open Build.",
            line.text
        ))),
    }
    true
}

fn show_screen(ui: &mut Ui, state: &mut State) {
    let State {
        session,
        screens,
        screen,
        working_copies,
        results,
        error,
        ..
    } = state;
    let room = ui.available_size();
    let scrolls = [
        room.x < theme::LEAST_SCREEN.x,
        room.y < theme::LEAST_SCREEN.y,
    ];
    ScrollArea::new(scrolls).auto_shrink(false).show(ui, |ui| {
        ui.set_max_size(room.max(theme::LEAST_SCREEN));
        if error
            .as_ref()
            .is_some_and(|error| widgets::dismissible_banner(ui, Tone::Bad, error))
        {
            session.send(Action::DismissError);
        }
        ui.push_id(*screen, |ui| {
            screens.show(*screen, ui, session, working_copies, results)
        });
    });
}

impl eframe::App for App {
    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        // Everything stored is safe in the inventory, so after a fault in a screen they all start
        // afresh.
        if std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| self.show(ui))).is_err() {
            self.state.screens = Screens::default();
            self.state.screen = Screen::History;
            self.state.error = Some("A screen failed through a fault in lenspair and was reset. Nothing stored was lost. Help shows where the log file is.".into());
        }
    }

    fn save(&mut self, _: &mut dyn eframe::Storage) {
        let station = &self.state.session.station;
        // The login name is the default anyway, so only another name is kept.
        let by_default = Station::new(Some(station.path.clone()), None).ok();
        let login = by_default.map(|own| own.operator);
        self.settings.operator =
            Some(station.operator.clone()).filter(|name| Some(name) != login.as_ref());
        self.settings.save();
    }
}
