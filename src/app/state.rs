//! All that the window holds, and the one place where actions are carried out.

use std::path::PathBuf;

use egui::ViewportCommand;

use super::action::{
    Action, Change, DefinitionEdit, Departure, FollowUp, Question, REMARK, ResultsEdit, Route,
    Screen, Solve,
};
use super::dialog::Dialog;
use super::results::Results;
use super::screens::Screens;
use super::session::{Session, StartedSolve};
use super::work::{changing, reading, solving, writing};
use super::working_copy::WorkingCopies;
use super::{leaving, remedies};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::workflow::jobs::log;
use crate::workflow::{Restoration, Station};

const RESTORED_ELSEWHERE: &str = "The inventory was restored from a backup, or replaced. What was \
    on the screens has been closed. Check under Log what was lost, and print any list again before \
    building from it.";

/// Everything that belongs to one open inventory. Opening another starts a new one.
pub struct State {
    pub session: Session,
    pub screens: Screens,
    pub screen: Screen,
    pub working_copies: WorkingCopies,
    pub results: Results,
    pub dialog: Option<Box<Dialog>>,
    /// What the last action did, for the status bar.
    pub message: String,
    pub follow_up: Option<FollowUp>,
    /// Stays above the screen until it is dismissed, or the user goes on.
    pub error: Option<String>,
    /// Set for a scratch inventory, in which nothing is worth saving.
    pub is_demo: bool,
    /// Set once the user has agreed to what closing loses.
    pub may_close: bool,
    /// The files and folders that have been read, which no export may replace.
    inputs: Vec<PathBuf>,
    /// Where the last export went.
    export_folder: Option<PathBuf>,
}

impl State {
    pub fn new(ctx: egui::Context, station: Station) -> Self {
        Self {
            session: Session::new(ctx, station),
            screens: Screens::default(),
            screen: Screen::Pair,
            working_copies: WorkingCopies::default(),
            results: Results::default(),
            dialog: None,
            message: String::new(),
            follow_up: None,
            error: None,
            is_demo: false,
            may_close: false,
            inputs: Vec::new(),
            export_folder: None,
        }
    }

    /// Collects finished work, and carries out whatever has been sent.
    pub fn advance(&mut self) {
        // Work under way may be this window's own restore, and has its own outcome to tell.
        if !self.session.is_busy() && self.session.watch.take_restored() {
            // No dialog, because at the bench a scan would land in it.
            self.start_afresh();
            self.error = Some(RESTORED_ELSEWHERE.into());
        }
        let worked = self.session.work.poll();
        if worked.is_some() {
            self.session.watch.count_a_change();
        }
        for result in worked.into_iter().chain(self.session.solving.poll()) {
            let next = result.unwrap_or_else(|error| vec![Action::Fail(error)]);
            self.session.send(Action::All(next));
        }
        self.screens.poll(&self.session);
        while let Some(action) = self.session.next_action() {
            self.carry_out(action);
        }
        self.session.has_dialog = self.dialog.is_some();
        self.session.follow_the_inventory();
    }

    fn carry_out(&mut self, action: Action) {
        match action {
            Action::Nothing => {}
            Action::All(actions) => {
                for action in actions {
                    self.carry_out(action);
                }
            }
            Action::Go(route) => self.go(route),
            Action::ChooseProduct(name) => self.session.product_name = Some(name),
            Action::ChooseOperator(name) => self.session.station.operator = name.trim().into(),
            Action::Refresh => self.session.watch.count_a_change(),

            Action::Say(message) => self.say(message),
            Action::FollowUp(follow_up) => self.follow_up = Some(follow_up),
            Action::Fail(error) => self.fail(&error),
            Action::DismissError => self.error = None,
            Action::Ask(question) => self.open_dialog(question),

            Action::Change(change, typed) => {
                self.start_work(move |station, control| {
                    changing::perform(change, &typed, station, control)
                });
            }
            Action::Export(document) => {
                self.open_dialog(writing::question(document, self.export_folder.as_deref()))
            }
            Action::Write(writing) => {
                self.export_folder = writing.path.parent().map(PathBuf::from);
                let inputs = self.inputs.clone();
                self.start_work(move |station, control| {
                    writing::write(writing, &inputs, station, control)
                });
            }
            Action::Print(document) => {
                self.start_work(|station, control| writing::print(document, station, control))
            }
            Action::ShowGuide => self.start_work(|station, _| writing::show_guide(station)),
            Action::OpenElsewhere(path) => _ = self.session.accept(writing::open_elsewhere(&path)),
            Action::Open(opening) => self.open_dialog(reading::question(opening)),
            Action::Read(opening, paths) => {
                self.inputs.extend_from_slice(&paths);
                self.start_work(move |station, control| {
                    reading::perform(opening, &paths, station, control)
                });
            }
            Action::NoteInputs(mut paths) => self.inputs.append(&mut paths),

            Action::Solve(product, solve) => self.start_solve(product, solve),
            Action::EditResults(product, edit) => self.edit_results(&product, edit),
            Action::EditDefinition(product, edit) => self.edit_definition(product, edit),
            Action::Renamed { old, new } => {
                self.working_copies.rename(&old, &new);
                self.results.rename(&old, &new);
                self.session.product_name = Some(new);
            }

            Action::Leave(departure) => match self.question_before(departure.clone()) {
                Some(question) => self.open_dialog(question),
                None => self.leave(departure),
            },
            Action::LeaveNow(departure) => self.leave(departure),
            Action::AskToRestore(restoration) => {
                self.open_dialog(self.question_to_restore(restoration))
            }
            Action::Restored(report) => {
                self.start_afresh();
                self.open_dialog(Question::notice("The backup is restored", report));
            }
        }
    }

    fn say(&mut self, message: String) {
        self.message = message;
        self.follow_up = None;
    }

    fn clear_messages(&mut self) {
        self.say(String::new());
        self.error = None;
    }

    fn fail(&mut self, error: &Error) {
        if matches!(error, Error::Stopped) {
            return self.say("Stopped. Nothing was changed.".into());
        }
        log(&error.to_string());
        self.error = Some(error.worded(remedies::controls));
    }

    fn open_dialog(&mut self, question: Question) {
        self.dialog = Some(Dialog::new(question));
    }

    fn go(&mut self, route: Route) {
        match &route {
            Route::Screen(_) => self.error = None,
            Route::Run(product, run) => {
                self.results.of_mut(product).open_run(*run);
                self.session.product_name = Some(product.clone());
            }
            Route::Assemblies(product, _) => self.session.product_name = Some(product.clone()),
            _ => {}
        }
        self.screen = self.screens.follow(route, &self.session);
    }

    /// Starts work whose progress the status bar shows, unless other such work is under way.
    fn start_work(
        &mut self,
        work: impl FnOnce(&Station, &Control) -> Result<Vec<Action>> + Send + 'static,
    ) {
        if self.session.is_busy() {
            self.error = Some(
                "Another action is still under way. Wait for it, or stop it in the status bar."
                    .into(),
            );
            return;
        }
        self.clear_messages();
        self.session.start_work(work);
    }

    fn start_solve(&mut self, product: String, solve: Solve) {
        if self.session.solving.is_running() {
            let other = &self.session.last_solve.product;
            self.error = Some(format!(
                "{other} is still being solved. Wait for it, or stop it in the status bar."
            ));
            return;
        }
        self.clear_messages();
        let about = StartedSolve {
            product: product.clone(),
            time_limit: solve.time_limit(),
        };
        self.session.start_solve(about, move |station, control| {
            solving::perform(product, solve, station, control)
        });
    }

    fn edit_results(&mut self, product: &str, edit: ResultsEdit) {
        let strip = self.results.of_mut(product);
        match edit {
            ResultsEdit::Add(lineage, plans) => {
                let route = if plans.len() > 1 {
                    Route::Solves
                } else {
                    Route::Screen(Screen::Result)
                };
                strip.add(lineage, plans);
                // Whoever has gone on to other work is not pulled away from it.
                let is_waiting = matches!(self.screen, Screen::Pair | Screen::Result)
                    && self.session.product_name.as_deref() == Some(product);
                if is_waiting {
                    self.go(route);
                } else {
                    self.say(format!("{product} is solved. Its list is under Result."));
                }
            }
            ResultsEdit::Show(entry) => strip.show(entry),
            ResultsEdit::Remove(entry) => strip.remove(entry),
            ResultsEdit::Undo => {
                strip.undo();
                self.say("Undone.".into());
            }
            ResultsEdit::Stored(entry, run) => strip.mark_stored(entry, run),
            ResultsEdit::Released => strip.mark_superseded(),
        }
    }

    fn edit_definition(&mut self, product: String, edit: DefinitionEdit) {
        let Some(working) = self.working_copies.named(&product) else {
            return;
        };
        match edit {
            DefinitionEdit::Replace(definition) => working.definition = *definition,
            DefinitionEdit::Saved(definition, version) => working.rebase(*definition, version),
            DefinitionEdit::Mend(mends) => {
                working.mend(&mends);
                if mends.iter().any(|mend| !mend.leaves_out) {
                    self.say("Filled in. Check the numbers against the drawing.".into());
                }
            }
            DefinitionEdit::Centre(batches) => {
                let definition = working.definition.clone();
                self.start_work(move |station, control| {
                    solving::centre(product, definition, &batches, station, control)
                });
            }
        }
    }

    /// `None` if nothing would be lost.
    pub fn question_before(&self, departure: Departure) -> Option<Question> {
        if self.is_demo {
            return None;
        }
        let mut unfinished = self.screens.unfinished();
        if self.session.is_busy() || self.session.solving.is_running() {
            unfinished.push("the work that is under way");
        }
        leaving::question(departure, &self.working_copies, &self.results, &unfinished)
    }

    fn leave(&mut self, departure: Departure) {
        match departure {
            Departure::Quit => {
                self.may_close = true;
                self.session.ctx.send_viewport_cmd(ViewportCommand::Close);
            }
            Departure::Inventory(path) => {
                let station = Station {
                    path,
                    ..self.session.station.clone()
                };
                *self = Self::new(self.session.ctx.clone(), station);
            }
        }
    }

    fn question_to_restore(&self, agreed: Box<Restoration>) -> Question {
        let mut paragraphs = vec![format!(
            "{} would take the place of this inventory, for all stations. {}",
            agreed.backup.display(),
            agreed.describe()
        )];
        paragraphs.extend(
            agreed
                .warnings()
                .iter()
                .map(|warning| format!("⚠ {warning}")),
        );
        if self.results.unsaved().next().is_some() {
            paragraphs.push(
                "⚠ The unsaved lists under Result are closed. Export any that you need first."
                    .into(),
            );
        }
        paragraphs.push("What is replaced is kept as a file beside the inventory.".into());
        let text = paragraphs.join("\n\n");
        Question::confirm(
            "Restore this backup?",
            &text,
            "Restore",
            REMARK,
            Change::Restore(agreed),
        )
    }

    /// After a restore, the numbers of runs, sets and lenses may mean others, or none. Edited
    /// definitions and cost matrices stay.
    fn start_afresh(&mut self) {
        let mut session = Session::new(self.session.ctx.clone(), self.session.station.clone());
        session.product_name = self.session.product_name.take();
        self.session = session;
        self.screens.forget_the_inventory();
        self.results = Results::default();
        self.dialog = None;
        self.clear_messages();
    }
}
