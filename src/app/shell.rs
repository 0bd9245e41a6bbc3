//! What surrounds the screens: the menus, the navigation and the status bar.

use egui::{Align, Button, Layout, MenuBar, RichText, ThemePreference, Ui};

use super::action::{Action, Change, Departure, FollowUp, Question, REASON, Screen};
use super::commands::MenuCommand;
use super::session::Session;
use super::settings::Settings;
use super::state::State;
use super::theme::{height, space};
use super::widgets;
use crate::workflow::Renderer;

fn menu_items(ui: &mut Ui, session: &Session, commands: impl IntoIterator<Item = MenuCommand>) {
    for command in commands {
        let keys = command
            .shortcut()
            .map(|keys| ui.ctx().format_shortcut(&keys));
        let item = Button::new(command.label()).shortcut_text(keys.unwrap_or_default());
        if ui.add(item).clicked() {
            session.send(command.action(&session.station));
        }
    }
}

pub fn menus(ui: &mut Ui, session: &Session, settings: &mut Settings) {
    MenuBar::new().ui(ui, |ui| {
        ui.menu_button("File", |ui| file_menu(ui, session, settings));
        ui.menu_button("Go", |ui| {
            menu_items(ui, session, Screen::ALL.map(MenuCommand::Go))
        });
        ui.menu_button("View", |ui| view_menu(ui, session, settings));
        ui.menu_button("Help", |ui| {
            menu_items(ui, session, [MenuCommand::Help, MenuCommand::Guide])
        });
    });
}

fn file_menu(ui: &mut Ui, session: &Session, settings: &Settings) {
    menu_items(
        ui,
        session,
        [MenuCommand::NewInventory, MenuCommand::OpenInventory],
    );
    ui.add_enabled_ui(!settings.recent.is_empty(), |ui| {
        ui.menu_button("Recent inventories", |ui| {
            for path in &settings.recent {
                if ui.button(path.to_string_lossy()).clicked() {
                    session.send(Action::Leave(Departure::Inventory(path.clone())));
                }
            }
        });
    });
    ui.separator();
    menu_items(
        ui,
        session,
        [
            MenuCommand::Backup,
            MenuCommand::Restore,
            MenuCommand::AddSamples,
            MenuCommand::Operator,
        ],
    );
    ui.separator();
    menu_items(ui, session, [MenuCommand::Quit]);
}

fn view_menu(ui: &mut Ui, session: &Session, settings: &mut Settings) {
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
            &mut settings.renderer,
            None,
            "Direct3D, Vulkan or Metal first",
        );
        ui.radio_value(&mut settings.renderer, Some(Renderer::Glow), "OpenGL first");
    });
    menu_items(ui, session, [MenuCommand::Refresh]);
}

pub fn navigation(ui: &mut Ui, session: &Session, shown: Screen) {
    ui.spacing_mut().item_spacing.y = space::TIGHT;
    product_chooser(ui, session);
    for screen in Screen::ALL {
        if let Some(role) = screen.starts_role() {
            ui.add_space(space::SIDE);
            ui.weak(RichText::new(role).small());
        }
        let button = Button::selectable(shown == screen, (screen.name(), egui::Atom::grow()))
            .min_size(egui::vec2(ui.available_width(), height::BAR));
        if ui.add(button).clicked() {
            session.send(screen);
        }
    }
}

/// Shown even while there is no product. The products arrive from a worker thread, and if the
/// list appeared only then, it would push the buttons below it from under the pointer.
fn product_chooser(ui: &mut Ui, session: &Session) {
    let products = session.product_names().unwrap_or_default();
    let option = |name: &String| {
        let remark = if session.is_retired(name) {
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
        let mut chosen = session.product_name.clone();
        if widgets::choose(
            ui,
            "Chosen product",
            &mut chosen,
            options,
            ui.available_width(),
        ) && let Some(name) = chosen
        {
            session.send(Action::ChooseProduct(name));
        }
    });
}

pub fn status_bar(ui: &mut Ui, state: &State) {
    let session = &state.session;
    let station = &session.station;
    let size = egui::vec2(ui.available_width(), height::STATUS);
    ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), |ui| {
        let name = if state.is_demo {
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
            session.send(MenuCommand::Operator.action(station));
        }
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| news(ui, state));
    });
}

/// What is under way, or what has just happened.
fn news(ui: &mut Ui, state: &State) {
    let session = &state.session;
    session.work.show_progress(ui);
    let solved = &session.last_solve.product;
    let shows_the_solve = matches!(state.screen, Screen::Pair | Screen::Result)
        && session.product_name.as_ref() == Some(solved);
    if !shows_the_solve {
        session.solving.show_progress(ui);
    }
    match &state.follow_up {
        Some(FollowUp::OpenFile(path)) if ui.button("Open it").clicked() => {
            session.send(Action::OpenElsewhere(path.clone()))
        }
        Some(FollowUp::UndoImports(imports)) if ui.button("Undo import…").clicked() => {
            let text = format!(
                "{} They will be withdrawn, and the files can be imported again.",
                state.message
            );
            let change = Change::WithdrawImports(imports.clone());
            let question = Question::confirm("Undo the import?", &text, "Withdraw", REASON, change);
            session.send(question.proposing("Imported by mistake"));
        }
        _ => {}
    }
    if ui.input(|input| !input.raw.hovered_files.is_empty()) {
        ui.label("Drop the files to look at them. Nothing is stored yet.");
    } else {
        ui.add(egui::Label::new(&state.message).truncate());
    }
}
