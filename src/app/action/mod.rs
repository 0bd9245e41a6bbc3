//! All that a screen, a menu or a dialog can ask for, as data. Finished work answers in the same
//! terms.

mod change;
mod files;
mod input;
mod route;
mod solve;

use std::path::PathBuf;

pub use change::{Change, Departure, NextDefinition, ProductOrPosition, Release};
pub use files::{Opening, Saveable, Writing, typed_path};
pub use input::{Answer, FileFormat, Input, REASON, REMARK};
pub use route::{OpenedDesign, Route, Screen};
pub use solve::{DefinitionEdit, PairSetup, ResultsEdit, Solve};

use crate::error::Error;
use crate::model::ids::ImportId;
use crate::workflow::Restoration;

/// Anything that can happen to the window's state. Only `State` carries one out.
pub enum Action {
    Nothing,
    All(Vec<Action>),
    Go(Route),
    ChooseProduct(String),
    ChooseOperator(String),
    Refresh,

    /// Puts this into the status bar.
    Say(String),
    /// Puts a button beside what was said last.
    FollowUp(FollowUp),
    Fail(Error),
    DismissError,
    Ask(Question),

    /// With what was typed for it, which is mostly a reason for the log.
    Change(Change, String),
    /// Asks for a name, and then writes.
    Export(Saveable),
    Write(Writing),
    /// Writes a PDF out of the way, and opens it.
    Print(Saveable),
    /// Does the same with the manual.
    ShowGuide,
    /// Hands a file to the program that the system has for it.
    OpenElsewhere(PathBuf),
    /// Asks for a name, and then reads.
    Open(Opening),
    Read(Opening, Vec<PathBuf>),
    /// A screen is reading these itself, so no export may replace them.
    NoteInputs(Vec<PathBuf>),

    // The string in each of these three is the name of a product.
    Solve(String, Solve),
    EditResults(String, ResultsEdit),
    EditDefinition(String, DefinitionEdit),
    Renamed {
        old: String,
        new: String,
    },

    /// Offers to save first, if anything would be lost.
    Leave(Departure),
    LeaveNow(Departure),
    AskToRestore(Box<Restoration>),
    /// This window has restored a backup, with this report.
    Restored(String),
}

/// A button in the status bar, beside the message of the last action.
#[derive(Clone)]
pub enum FollowUp {
    UndoImports(Vec<ImportId>),
    OpenFile(PathBuf),
}

/// What a dialog shows, and which action its answer stands for.
pub struct Question {
    pub title: String,
    pub text: String,
    pub button: &'static str,
    /// The label of a button for a second way to go on.
    pub alternative: Option<&'static str>,
    pub can_be_cancelled: bool,
    pub input: Input,
    /// The label of a box to tick.
    pub checkbox: Option<String>,
    pub answer: Answer,
    pub then: Box<dyn FnOnce(Answer) -> Action + Send>,
}

impl Question {
    pub fn new(
        title: impl Into<String>,
        text: impl Into<String>,
        button: &'static str,
        then: impl FnOnce(Answer) -> Action + Send + 'static,
    ) -> Self {
        Self {
            title: title.into(),
            text: text.into(),
            button,
            alternative: None,
            can_be_cancelled: true,
            input: Input::Nothing,
            checkbox: None,
            answer: Answer::default(),
            then: Box::new(then),
        }
    }

    /// Asks before a change, which is given what was typed.
    pub fn confirm(
        title: &str,
        text: &str,
        button: &'static str,
        input: Input,
        change: Change,
    ) -> Self {
        Self::new(title, text, button, |answer| {
            Action::Change(change, answer.typed)
        })
        .asking(input)
    }

    /// Only to be read.
    pub fn notice(title: &str, text: impl Into<String>) -> Self {
        Self {
            can_be_cancelled: false,
            ..Self::new(title, text, "Close", |_| Action::Nothing)
        }
    }

    pub fn asking(mut self, input: Input) -> Self {
        self.input = input;
        self
    }

    /// The answer that is filled in when the dialog opens.
    pub fn proposing(mut self, typed: &str) -> Self {
        self.answer.typed = typed.into();
        self
    }

    pub fn with_alternative(mut self, alternative: &'static str) -> Self {
        self.alternative = Some(alternative);
        self
    }

    pub fn with_checkbox(mut self, label: String, is_ticked: bool) -> Self {
        self.checkbox = Some(label);
        self.answer.is_ticked = is_ticked;
        self
    }
}

impl From<Route> for Action {
    fn from(route: Route) -> Self {
        Self::Go(route)
    }
}

impl From<Screen> for Action {
    fn from(screen: Screen) -> Self {
        Self::Go(Route::Screen(screen))
    }
}

impl From<Question> for Action {
    fn from(question: Question) -> Self {
        Self::Ask(question)
    }
}

/// Without a reason.
impl From<Change> for Action {
    fn from(change: Change) -> Self {
        Self::Change(change, String::new())
    }
}
