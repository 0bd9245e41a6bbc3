//! What surrounds the screens: menus, navigation, the status bar, shortcuts and dropped files.

use egui::{Align, Button, Layout, MenuBar, RichText, ThemePreference, Ui, ViewportCommand};

use super::commands::Command;
use super::dialogs::Input;
use super::scans::Line;
use super::screens::Screen;
use super::session::{Route, Session};
use super::{App, widgets};
use crate::model::scanner::Code;
use crate::workflow::{Renderer, Request};

/// Deals with a line that is a scan, or returns false if the controls are to have it.
fn take_line(session: &mut Session, line: &Line, takes_serials: bool) -> bool {
    let code = Code::read(line.text);
    if !line.is_burst && code.is_none() {
        return false;
    }
    if let Some(dialog) = &mut session.dialog {
        return dialog.take_scan(line.text);
    }
    match code {
        Some(Code::Run(_) | Code::Test) => {
            session.message.clear();
            session.go(Route::Desk(Request::Scan(line.text.into())));
        }
        None if takes_serials => return false,
        _ => {
            session.message = format!(
                "The scan of {} was ignored. Scan a run's barcode to open Build.",
                line.text
            )
        }
    }
    true
}

impl App {
    pub(super) fn take_input(&mut self, ui: &Ui) {
        self.guard_closing(ui);
        self.take_scans(ui);
        if self.session.dialog.is_some() {
            return;
        }
        let pressed = Command::all().find(|command| {
            command
                .shortcut()
                .is_some_and(|keys| ui.input_mut(|input| input.consume_shortcut(&keys)))
        });
        pressed
            .into_iter()
            .for_each(|command| self.execute(command));
        let dropped: Vec<_> = ui.input(|input| {
            input
                .raw
                .dropped_files
                .iter()
                .map(|file| file.path().to_owned())
                .collect()
        });
        match self.screen {
            _ if dropped.is_empty() => {}
            Screen::Matrix => super::screens::open_costs(&mut self.session, dropped),
            Screen::Assemblies => super::screens::open_final_tests(&mut self.session, dropped),
            _ => self.session.go(Route::Import(dropped)),
        }
    }

    /// A scan goes to the bench or to a text field, and never to a dialog, a button or a number.
    fn take_scans(&mut self, ui: &Ui) {
        let is_in_field = ui.ctx().text_edit_focused() && !widgets::is_in_number_field(ui);
        let now = ui.input(|input| input.time);
        let mut events = ui.input_mut(|input| std::mem::take(&mut input.events));
        if self.screen == Screen::Build && self.session.dialog.is_none() && !self.scans.is_holding()
        {
            self.screens.take_keys_at_the_bench(&mut events);
        } else {
            let session = &mut self.session;
            let takes_serials = is_in_field && self.screen != Screen::Build;
            self.scans.sift(&mut events, now, |line| {
                take_line(session, &line, takes_serials)
            });
        }
        ui.input_mut(|input| input.events = events);
        if self.scans.is_holding() {
            ui.ctx().request_repaint();
        }
    }

    fn guard_closing(&mut self, ui: &Ui) {
        let may_close = egui::Id::unique("may close");
        let unsaved = self.screens.unsaved().or(self
            .session
            .action
            .is_running()
            .then_some("An action is still under way."));
        if let Some(unsaved) = unsaved
            && ui.input(|input| input.viewport().close_requested())
            && ui.data(|data| data.get_temp::<()>(may_close)).is_none()
        {
            ui.ctx().send_viewport_cmd(ViewportCommand::CancelClose);
            self.session.question(
                "Quit anyway?",
                unsaved,
                "Quit",
                Input::Nothing,
                "",
                move |session, _| {
                    session.ctx.data_mut(|data| data.insert_temp(may_close, ()));
                    session.ctx.send_viewport_cmd(ViewportCommand::Close);
                },
            );
        }
    }

    fn items(&mut self, ui: &mut Ui, commands: impl IntoIterator<Item = Command>) {
        for command in commands {
            let keys = command
                .shortcut()
                .map(|keys| ui.ctx().format_shortcut(&keys))
                .unwrap_or_default();
            if ui
                .add(Button::new(command.label()).shortcut_text(keys))
                .clicked()
            {
                self.execute(command);
            }
        }
    }

    pub(super) fn menus(&mut self, ui: &mut Ui) {
        MenuBar::new().ui(ui, |ui| {
            ui.menu_button("File", |ui| {
                self.items(ui, [Command::NewInventory, Command::OpenInventory]);
                ui.add_enabled_ui(!self.settings.recent.is_empty(), |ui| {
                    ui.menu_button("Recent inventories", |ui| {
                        let chosen = self
                            .settings
                            .recent
                            .iter()
                            .filter(|path| ui.button(path.to_string_lossy()).clicked());
                        self.session
                            .routes
                            .extend(chosen.map(|path| Route::Inventory(path.clone())));
                    });
                });
                ui.separator();
                self.items(
                    ui,
                    [
                        Command::Backup,
                        Command::Restore,
                        Command::AddSamples,
                        Command::Operator,
                    ],
                );
                ui.separator();
                self.items(ui, [Command::Quit]);
            });
            ui.menu_button("Go", |ui| self.items(ui, Screen::ALL.map(Command::Go)));
            ui.menu_button("View", |ui| self.view_menu(ui));
            ui.menu_button("Help", |ui| self.items(ui, [Command::Help]));
        });
    }

    fn view_menu(&mut self, ui: &mut Ui) {
        let current = ui.ctx().options(|options| options.theme_preference);
        for (theme, name) in [
            (ThemePreference::System, "Follow the system"),
            (ThemePreference::Light, "Light"),
            (ThemePreference::Dark, "Dark"),
        ] {
            if ui.radio(current == theme, name).clicked() {
                ui.ctx().set_theme(theme);
            }
        }
        ui.separator();
        egui::gui_zoom::zoom_menu_buttons(ui);
        ui.separator();
        ui.menu_button("Graphics at the next start", |ui| {
            ui.radio_value(
                &mut self.settings.renderer,
                None,
                "Direct3D, Vulkan or Metal first",
            );
            ui.radio_value(
                &mut self.settings.renderer,
                Some(Renderer::Glow),
                "OpenGL first",
            );
        });
        self.items(ui, [Command::Refresh]);
    }

    pub(super) fn navigation(&mut self, ui: &mut Ui) {
        ui.spacing_mut().item_spacing.y = 3.0;
        self.product_chooser(ui);
        for screen in Screen::ALL {
            if let Some(role) = screen.starts_role() {
                ui.add_space(10.0);
                ui.weak(RichText::new(role).small());
            }
            let button =
                Button::selectable(self.screen == screen, (screen.name(), egui::Atom::grow()))
                    .min_size(egui::vec2(ui.available_width(), 28.0));
            if ui.add(button).clicked() {
                self.execute(Command::Go(screen));
            }
        }
    }

    /// Shown even while there is no product. The products arrive from a worker thread, and if the
    /// list appeared only then, it would push the buttons below it from under the pointer.
    fn product_chooser(&mut self, ui: &mut Ui) {
        let products = self.session.products().unwrap_or_default();
        let option = |name: &String| {
            let remark = if self.session.is_retired(name) {
                " (retired)"
            } else {
                ""
            };
            (Some(name.clone()), format!("{name}{remark}"))
        };
        let mut options: Vec<_> = products.iter().map(option).collect();
        if options.is_empty() {
            options.push((None, "None yet".into()));
        }
        ui.weak(RichText::new("Product").small());
        ui.add_enabled_ui(!products.is_empty(), |ui| {
            let chosen = &mut self.session.product_name;
            widgets::choose(ui, "Chosen product", chosen, options, ui.available_width());
        });
    }

    pub(super) fn status_bar(&mut self, ui: &mut Ui) {
        ui.allocate_ui_with_layout(
            egui::vec2(ui.available_width(), 26.0),
            Layout::right_to_left(Align::Center),
            |ui| {
                let station = &self.session.station;
                let name = if self.demo {
                    "Demo inventory, deleted on exit".into()
                } else {
                    station
                        .path
                        .file_name()
                        .unwrap_or_default()
                        .to_string_lossy()
                };
                ui.weak(name).on_hover_text(station.path.to_string_lossy());
                ui.separator();
                if ui
                    .add(Button::new(format!("Operator: {}", station.operator)).frame(false))
                    .clicked()
                {
                    self.execute(Command::Operator);
                }
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    self.session.action.show_progress(ui);
                    self.session.show_undo(ui);
                    if ui.input(|input| !input.raw.hovered_files.is_empty()) {
                        ui.label("Drop the files to look at them. Nothing is stored yet.");
                    } else {
                        ui.add(egui::Label::new(&self.session.message).truncate());
                    }
                });
            },
        );
    }
}
