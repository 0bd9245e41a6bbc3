//! The menu commands, each with its label, its shortcut and its action.

use egui::{Key, KeyboardShortcut, Modifiers};

use super::action::{
    Action, Change, Departure, FileFormat, Input, Opening, Question, Saveable, Screen, typed_path,
};
use crate::records::PROGRAM;
use crate::workflow::{Station, jobs};

/// What a menu item or a shortcut stands for.
#[derive(Clone, Copy, PartialEq)]
pub enum MenuCommand {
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
    Guide,
}

const HELP: &str = "1. Import: drop one metrology file per lens position onto the window.\n\
    2. Pair: type the nominals and tolerances, and solve.\n\
    3. Result: release the list, which reserves its lenses, and print it. Right-click a lens to exclude, swap, pin or trace it; Ctrl+Z undoes.\n\
    4. Build: scan each lens of each set.\n\
    5. Trace: type a serial to see why that lens went where it did.\n\n\
    A set's score is its largest deviation in tolerances; up to 1 it is in spec.\n\
    Ctrl+Enter is each screen's main action. In a table, the arrow keys move, Shift extends, and Ctrl+C copies rows.";

impl MenuCommand {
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
            Self::Guide,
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
            Self::Guide => "User's guide",
        }
    }

    pub fn shortcut(self) -> Option<KeyboardShortcut> {
        let key = match self {
            Self::Refresh => return Some(KeyboardShortcut::new(Modifiers::NONE, Key::F5)),
            Self::Help => return Some(KeyboardShortcut::new(Modifiers::NONE, Key::F1)),
            Self::Backup | Self::Restore | Self::AddSamples | Self::Operator | Self::Guide => {
                return None;
            }
            Self::OpenInventory => Key::O,
            Self::NewInventory => Key::N,
            Self::Quit => Key::Q,
            Self::Go(Screen::Import) => Key::Num1,
            Self::Go(Screen::Stock) => Key::Num2,
            Self::Go(Screen::Design) => Key::D,
            Self::Go(Screen::Definition) => Key::Num3,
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

    pub fn action(self, station: &Station) -> Action {
        match self {
            Self::OpenInventory => Action::Open(Opening::Inventory),
            Self::NewInventory => new_inventory(station).into(),
            Self::Backup => Action::Export(Saveable::Backup),
            Self::Restore => Action::Open(Opening::Backup),
            Self::AddSamples => {
                let text = "Four synthetic products are added to this inventory for good. To try them without a trace, start lenspair demo instead.";
                Question::confirm(
                    "Add the samples?",
                    text,
                    "Add",
                    Input::Nothing,
                    Change::AddSamples,
                )
                .into()
            }
            Self::Operator => operator(station).into(),
            Self::Refresh => Action::Refresh,
            Self::Quit => Action::Leave(Departure::Quit),
            Self::Go(screen) => screen.into(),
            Self::Help => how_it_works().into(),
            Self::Guide => Action::ShowGuide,
        }
    }
}

fn how_it_works() -> Question {
    let log = jobs::log_path().map(|path| format!("\nFaults are logged in {}.", path.display()));
    let text = format!("{HELP}\n\n{PROGRAM}.{}", log.unwrap_or_default());
    let mut question = Question::new("How it works", text, "Close", |answer| {
        if answer.is_alternative {
            Action::ShowGuide
        } else {
            Action::Nothing
        }
    });
    question.can_be_cancelled = false;
    question.with_alternative("Open the user's guide")
}

fn new_inventory(station: &Station) -> Question {
    let text = "The file is created when you first import into it. An existing inventory is opened, never replaced.";
    let beside = station.path.with_file_name("new-inventory.sqlite");
    let question = Question::new("New inventory", text, "Start", |answer| {
        Action::Leave(Departure::Inventory(typed_path(&answer.typed)))
    });
    question
        .asking(Input::Save(&[FileFormat::INVENTORY]))
        .proposing(&beside.to_string_lossy())
}

fn operator(station: &Station) -> Question {
    let text = "This name goes into the log with every change. It is not a login.";
    let name = Input::Text {
        label: "Name",
        required: true,
    };
    let question = Question::new("Who is working here?", text, "Change", |answer| {
        Action::ChooseOperator(answer.typed)
    });
    question.asking(name).proposing(&station.operator)
}
