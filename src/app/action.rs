//! All that a screen, a menu or a dialog can ask for, as data. Finished work answers in the same terms.

use std::path::PathBuf;
use std::sync::Arc;

pub use super::route::{Route, Screen};

use super::results::{Lineage, Solved, Subject};
use crate::error::Error;
use crate::export::{Rows, Sheet};
use crate::import::{Mapping, Source};
use crate::model::ids::{
    AllocationId, BatchId, FinalTestId, ImportId, LensId, RunId, VersionNumber,
};
use crate::model::{Declaration, Definition, Labelling, Objective};
use crate::pairing::{Mend, Options};
use crate::records::{AllocationReport, Plan};
use crate::workflow::{Amendment, Delivery, LensAction, Restoration, Service, TestRequest};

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
    Offer(Offer),
    Fail(Error),
    DismissError,
    Ask(Question),

    /// With what was typed for it, which is mostly a reason for the log.
    Change(Change, String),
    /// Asks for a name, and then writes.
    Export(Document),
    Write(Writing),
    /// Writes a PDF out of the way, and opens it.
    Print(Document),
    /// Hands a file to the program that the system has for it.
    Launch(PathBuf),
    /// Asks for a name, and then reads.
    Open(Opening),
    Read(Opening, Vec<PathBuf>),
    /// A screen is reading these itself, so no export may replace them.
    NoteInputs(Vec<PathBuf>),

    /// Each of these is about the product that it names first.
    Solve(String, Solve),
    Results(String, ResultsEdit),
    Draft(String, DraftEdit),
    Renamed(String, String),

    /// Offers to save first, if anything would be lost.
    Leave(Departure),
    LeaveNow(Departure),
    AskToRestore(Box<Restoration>),
    /// This window has restored a backup, with this report.
    Restored(String),
}

#[derive(Clone)]
pub enum Offer {
    UndoImports(Vec<ImportId>),
    OpenFile(PathBuf),
}

#[derive(Clone)]
pub enum Departure {
    Quit,
    Inventory(PathBuf),
}

/// Work on the inventory.
pub enum Change {
    AddSamples,
    Import(Delivery),
    WithdrawImports(Vec<ImportId>),
    WithdrawImport(ImportId),
    WithdrawBatch {
        product: String,
        position: String,
        batch: String,
    },
    Declare(ImportId, Declaration),
    /// What was typed is its name.
    SaveProfile(Box<Mapping>),
    Lenses(Vec<LensId>, LensAction),
    Batch(BatchId, LensAction),
    SetService(Named, Service),
    Rename(Named, String),
    Define(Box<Edited>),
    /// A definition made from a design, for a product that may be new.
    Design {
        product: String,
        definition: Box<Definition>,
        based_on: Option<VersionNumber>,
    },
    SaveDraft(Listed),
    Release(Box<Release>),
    Cancel(RunId),
    /// Solves a run again, and says whether it came out the same.
    Repeat(RunId),
    SetLabelling(String, Labelling),
    /// What was typed is the pattern of this product's serials.
    SetPattern(String),
    Label(RunId, usize, String),
    TakeApart(RunId, usize),
    UndoAssembly(RunId, usize),
    ImportFinalTests(Arc<Vec<Source>>, Box<TestRequest>),
    WithdrawFinalTest(FinalTestId),
    StoreAllocation(Box<AllocationReport>),
    WithdrawAllocation(AllocationId),
    Restore(Box<Restoration>),
    /// Leaves only if all of them succeed.
    Before(Departure, Vec<Change>),
}

/// A product, or one of its positions.
#[derive(Clone)]
pub struct Named {
    pub product: String,
    pub position: Option<String>,
}

/// A product's next definition, and the version that it follows.
pub struct Edited {
    pub product: String,
    pub definition: Definition,
    pub based_on: VersionNumber,
}

/// An entry of a product's results.
#[derive(Clone, PartialEq)]
pub struct Listed {
    pub product: String,
    pub entry: usize,
    pub subject: Subject,
}

pub struct Release {
    pub list: Listed,
    /// The list's limits, if they are to become the product's.
    pub limits: Option<Edited>,
    pub prints: bool,
}

/// Something to be written to a file.
pub enum Document {
    List {
        list: Listed,
        sheet: Sheet,
        is_draft: bool,
    },
    AuditReport {
        product: String,
        run: RunId,
    },
    Source {
        name: String,
        sha256: String,
    },
    ProductFile(String, Box<Definition>),
    Table {
        title: &'static str,
        name: String,
        rows: Arc<Rows>,
        json: serde_json::Value,
    },
    Backup,
    ScannerSheet,
}

pub struct Writing {
    pub document: Document,
    pub path: PathBuf,
    pub may_replace: bool,
    pub opens: bool,
}

/// What a file is read for.
pub enum Opening {
    Inventory,
    Backup,
    /// To be laid over this definition of that product.
    Definition(String, Box<Definition>),
    Sensitivities {
        product: String,
        position: String,
        definition: Box<Definition>,
    },
    /// With any catalogues and measurements that come with it.
    Design,
    /// The same, but measurements that come alone go to Import.
    DesignOrLots,
    Catalogue,
    Orders,
    Costs,
    FinalTests,
}

#[derive(Clone)]
pub enum Solve {
    FromStock(Box<Setup>),
    /// With the lenses, limits and rules of this entry's plan.
    Again {
        entry: usize,
        plan: Arc<Plan>,
        objectives: Vec<Objective>,
    },
    Revise {
        entry: usize,
        plan: Arc<Plan>,
        revision: Amendment,
    },
}

/// What the Pair screen has set up.
#[derive(Clone)]
pub struct Setup {
    pub batches: Vec<BatchId>,
    pub definition: Definition,
    /// The product's version at the time.
    pub version: VersionNumber,
    pub options: Options,
    pub objectives: Vec<Objective>,
    /// Whether the user knows already that no set can be in spec.
    pub is_warned: bool,
}

pub enum ResultsEdit {
    Add(Lineage, Vec<Solved>),
    Show(usize),
    Remove(usize),
    Undo,
    /// This entry is that run now.
    Stored(usize, RunId),
    /// A list is released, so the others' lenses are taken.
    Released,
}

pub enum DraftEdit {
    Replace(Box<Definition>),
    Mend(Vec<Mend>),
    /// Moves the targets to the mean of these batches' sets.
    Centre(Vec<BatchId>),
    /// This window has saved this definition as that version.
    Saved(Box<Definition>, VersionNumber),
}

impl DraftEdit {
    /// What the button for these mends says.
    pub fn label_for(mends: &[Mend]) -> &'static str {
        if mends.iter().all(|mend| mend.leaves_out) {
            "Leave that out"
        } else {
            "Fill that in"
        }
    }
}

/// What a dialog asks to be typed.
#[derive(Clone, Copy)]
pub enum Input {
    Nothing,
    Text {
        label: &'static str,
        required: bool,
    },
    /// One of these. Only a click confirms it.
    Choice(&'static [&'static str]),
    /// The one kind of text that may be scanned.
    Serial,
    Open,
    /// With the formats on offer, each as its extension and name.
    Save(&'static [(&'static str, &'static str)]),
}

pub const REASON: Input = Input::Text {
    label: "Reason, for the log",
    required: true,
};
pub const REMARK: Input = Input::Text {
    label: "Reason, for the log (optional)",
    required: false,
};

/// What a dialog shows, and which action its answer stands for.
pub struct Question {
    pub title: String,
    pub text: String,
    pub button: &'static str,
    /// A second way to go on.
    pub alternative: Option<&'static str>,
    pub can_be_cancelled: bool,
    pub input: Input,
    /// The label of a box to tick.
    pub option: Option<String>,
    pub answer: Answer,
    pub then: Box<dyn FnOnce(Answer) -> Action + Send>,
}

#[derive(Default)]
pub struct Answer {
    pub typed: String,
    pub is_ticked: bool,
    pub is_alternative: bool,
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
            option: None,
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
        .asking(input, "")
    }

    /// Only to be read.
    pub fn notice(title: &str, text: impl Into<String>) -> Self {
        Self {
            can_be_cancelled: false,
            ..Self::new(title, text, "Close", |_| Action::Nothing)
        }
    }

    pub fn asking(mut self, input: Input, proposed: &str) -> Self {
        self.input = input;
        self.answer.typed = proposed.into();
        self
    }

    pub fn or(mut self, alternative: &'static str) -> Self {
        self.alternative = Some(alternative);
        self
    }

    pub fn with_option(mut self, label: String, is_ticked: bool) -> Self {
        self.option = Some(label);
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

/// A path as typed, or as pasted with the quotes that Windows puts round it.
pub fn typed_path(text: &str) -> PathBuf {
    let text = text.trim().trim_matches('"');
    match (text.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => text.into(),
    }
}
