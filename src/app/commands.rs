//! The menu commands, each with its label and shortcut.

use egui::{Key, KeyboardShortcut, Modifiers, ViewportCommand};

use super::App;
use super::dialogs::{Input, typed_path};
use super::screens::Screen;
use super::session::{Done, Route};
use crate::records::PROGRAM;
use crate::workflow::{Station, jobs};

#[derive(Clone, Copy, PartialEq)]
pub enum Command {
    OpenInventory,
    NewInventory,
    Backup,
    Restore,
    AddSamples,
    Operator,
    Refresh,
    Quit,
    Go(Screen),
    Help,
}

const HELP: &str = "1. Import: drop one metrology file per lens position onto the window.\n\
    2. Pair: set the tolerances, choose an objective, and solve.\n\
    3. Result: release the list, which reserves its lenses, and export it.\n\
    4. Build: scan each lens of each set.\n\
    5. Trace: type a serial to see why that lens went where it did.\n\n\
    A set's score is its largest deviation in tolerances; up to 1 it is in spec.\n\
    Ctrl+Enter is each screen's main action. In a table, the arrow keys move, Shift extends, and Ctrl+C copies rows.";

impl Command {
    pub fn all() -> impl Iterator<Item = Self> {
        let own = [
            Self::OpenInventory,
            Self::NewInventory,
            Self::Backup,
            Self::Restore,
            Self::AddSamples,
            Self::Operator,
            Self::Refresh,
            Self::Quit,
            Self::Help,
        ];
        own.into_iter().chain(Screen::ALL.map(Self::Go))
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::OpenInventory => "Open inventory…",
            Self::NewInventory => "New inventory…",
            Self::Backup => "Back up inventory…",
            Self::Restore => "Restore from a backup…",
            Self::AddSamples => "Add samples",
            Self::Operator => "Change operator…",
            Self::Refresh => "Refresh",
            Self::Quit => "Quit",
            Self::Go(screen) => screen.name(),
            Self::Help => "How it works",
        }
    }

    pub fn shortcut(self) -> Option<KeyboardShortcut> {
        let key = match self {
            Self::Refresh => return Some(KeyboardShortcut::new(Modifiers::NONE, Key::F5)),
            Self::Help => return Some(KeyboardShortcut::new(Modifiers::NONE, Key::F1)),
            Self::Backup | Self::Restore | Self::AddSamples | Self::Operator => return None,
            Self::OpenInventory => Key::O,
            Self::NewInventory => Key::N,
            Self::Quit => Key::Q,
            Self::Go(Screen::Import) => Key::Num1,
            Self::Go(Screen::Stock) => Key::Num2,
            Self::Go(Screen::Product) => Key::Num3,
            Self::Go(Screen::Pair) => Key::Num4,
            Self::Go(Screen::Result) => Key::Num5,
            Self::Go(Screen::Orders) => Key::Num6,
            Self::Go(Screen::Matrix) => Key::Num7,
            Self::Go(Screen::Build) => Key::B,
            Self::Go(Screen::Assemblies) => Key::Num9,
            Self::Go(Screen::History) => Key::Num8,
            Self::Go(Screen::Trace) => Key::T,
            Self::Go(Screen::Log) => Key::L,
        };
        Some(KeyboardShortcut::new(Modifiers::COMMAND, key))
    }
}

impl App {
    pub(super) fn execute(&mut self, command: Command) {
        let session = &mut self.session;
        match command {
            Command::OpenInventory => {
                session.open_file("Open an inventory", "", |station, path, _| {
                    Station {
                        path: path.into(),
                        ..station.clone()
                    }
                    .require_inventory()?;
                    Ok(Done(String::new(), Some(Route::Inventory(path.into()))))
                })
            }
            Command::NewInventory => {
                let (text, formats) = (
                    "The file is created when you first import into it. An existing inventory is opened, never replaced.",
                    &[("sqlite", "")],
                );
                let beside = session.station.path.with_file_name("new-inventory.sqlite");
                session.question(
                    "New inventory",
                    text,
                    "Start",
                    Input::Save(formats),
                    &beside.to_string_lossy(),
                    |session, typed| session.go(Route::Inventory(typed_path(&typed))),
                );
            }
            Command::Backup => {
                let name = format!(
                    "lenspair-backup-{}",
                    jiff::Timestamp::now().strftime("%Y-%m-%d")
                );
                session.save_file(
                    "Back up the inventory",
                    &name,
                    &[("sqlite", "")],
                    |station, path, control| station.backup(path, control),
                );
            }
            Command::Restore => session.choose_backup(),
            Command::AddSamples => {
                let text = "Three synthetic products are added to this inventory for good. To try them without a trace, start lenspair demo instead.";
                session.question(
                    "Add the samples?",
                    text,
                    "Add",
                    Input::Nothing,
                    "",
                    |session, _| session.add_samples(),
                );
            }
            Command::Operator => {
                let (text, name) = (
                    "This name goes into the log with every change. It is not a login.",
                    session.station.operator.clone(),
                );
                session.question(
                    "Who is working here?",
                    text,
                    "Change",
                    Input::Text {
                        label: "Name",
                        required: true,
                    },
                    &name,
                    |session, name| session.station.operator = name.trim().into(),
                );
            }
            Command::Refresh => session.refresh(),
            Command::Quit => session.ctx.send_viewport_cmd(ViewportCommand::Close),
            Command::Go(screen) => session.go(Route::Screen(screen)),
            Command::Help => {
                let log = jobs::log_path()
                    .map(|path| format!("\nFaults are logged in {}.", path.display()))
                    .unwrap_or_default();
                session.question(
                    "How it works",
                    &format!("{HELP}\n\n{PROGRAM}.{log}"),
                    "Close",
                    Input::Nothing,
                    "",
                    |_, _| {},
                );
            }
        }
    }
}
