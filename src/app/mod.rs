//! The window. It shows what the use cases return, and never waits for one.

mod commands;
mod dialogs;
#[cfg(feature = "frame-benchmark")]
pub mod frame_benchmark;
mod launch;
mod remedies;
mod restoring;
mod scans;
mod screens;
mod session;
mod settings;
mod shell;
mod tasks;
mod theme;
mod watch;
mod widgets;

use egui::{CentralPanel, Frame, Panel, ScrollArea, Ui};

pub use launch::open;

use crate::workflow::Station;
use screens::{Screen, Screens};
use session::{Route, Session};
use settings::Settings;

/// Below this size the screen scrolls rather than squeezes.
const LEAST_SCREEN: egui::Vec2 = egui::vec2(940.0, 540.0);

pub struct App {
    session: Session,
    screens: Screens,
    screen: Screen,
    scans: scans::ScanFilter,
    settings: Settings,
    /// Set for a scratch inventory, which is not worth remembering.
    demo: bool,
}

impl App {
    fn new(ctx: &egui::Context, station: Station, settings: Settings, demo: bool) -> Self {
        theme::install(ctx);
        let mut session = Session::new(ctx.clone(), station);
        if demo {
            session.add_samples();
        } else {
            session.product_name.clone_from(&settings.product);
        }
        Self {
            session,
            screens: Screens::default(),
            screen: Screen::Pair,
            scans: Default::default(),
            settings,
            demo,
        }
    }

    fn follow(&mut self, route: Route) {
        match route {
            Route::Inventory(path) => {
                self.session = Session::new(
                    self.session.ctx.clone(),
                    Station {
                        path,
                        ..self.session.station.clone()
                    },
                );
                (self.screens, self.screen, self.demo) = (Screens::default(), Screen::Pair, false);
            }
            Route::Restored(report) => self.restored_here(&report),
            route => self.screen = self.screens.follow(route, &mut self.session),
        }
    }

    fn show(&mut self, ui: &mut Ui) {
        // An action under way may be this window's own restore, and has its own outcome to tell.
        if !self.session.action.is_running() && self.session.watch.take_restored() {
            self.restored_elsewhere();
        }
        self.session.poll();
        self.screens.poll(&mut self.session);
        self.take_input(ui);
        while let Some(route) = self.session.routes.pop_front() {
            self.follow(route);
        }
        if !self.demo
            && self
                .session
                .products()
                .is_some_and(|products| !products.is_empty())
        {
            self.settings.remember(
                &self.session.station.path,
                self.session.product_name.as_deref(),
            );
        }
        Panel::top("menus").show(ui, |ui| self.menus(ui));
        Panel::bottom("status").show(ui, |ui| self.status_bar(ui));
        let side = Frame::new().fill(theme::colours(ui).side).inner_margin(10);
        Panel::left("navigation")
            .resizable(false)
            .exact_size(176.0)
            .frame(side)
            .show(ui, |ui| {
                ScrollArea::vertical().show(ui, |ui| self.navigation(ui))
            });
        CentralPanel::default()
            .frame(Frame::new().fill(ui.visuals().panel_fill).inner_margin(14))
            .show(ui, |ui| {
                let (room, screen) = (ui.available_size(), self.screen);
                let scrolls = [room.x < LEAST_SCREEN.x, room.y < LEAST_SCREEN.y];
                ScrollArea::new(scrolls).auto_shrink(false).show(ui, |ui| {
                    ui.set_max_size(room.max(LEAST_SCREEN));
                    self.session.show_error(ui);
                    ui.push_id(screen, |ui| {
                        self.screens.show(screen, ui, &mut self.session)
                    });
                });
            });
        dialogs::show(&mut self.session);
        if !self.session.routes.is_empty() {
            ui.ctx().request_repaint();
        }
    }
}

impl eframe::App for App {
    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        // Everything stored is safe in the inventory, so after a fault in a screen the window starts afresh.
        if std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| self.show(ui))).is_err() {
            (self.screens, self.screen) = (Screens::default(), Screen::History);
            self.session.error = Some("A screen failed through a fault in lenspair and was reset. Nothing stored was lost. Help shows where the log file is.".into());
        }
    }

    fn save(&mut self, _: &mut dyn eframe::Storage) {
        let login = Station::new(Some(self.session.station.path.clone()), None)
            .map(|station| station.operator)
            .ok();
        self.settings.operator =
            Some(self.session.station.operator.clone()).filter(|name| Some(name) != login.as_ref());
        self.settings.save();
    }
}

#[cfg(test)]
mod tests;
