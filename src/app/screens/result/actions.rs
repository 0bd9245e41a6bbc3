//! What can be done with a list, in the order of its life: save, release, print, build.

use egui::Ui;

use super::shown::ShownList;
use crate::app::action::{
    Action, Change, NextDefinition, Question, REASON, REMARK, Release, Route, Saveable,
};
use crate::app::session::Session;
use crate::app::widgets::{self, button_if};
use crate::export::Sheet;
use crate::model::RunState;
use crate::model::ids::VersionNumber;
use crate::model::text::{count, listing};
use crate::records::{Product, RunSummary};
use crate::workflow::{Request, Start};

/// What the user was after on coming to the release.
#[derive(Clone, Copy, PartialEq)]
enum Intent {
    Release,
    Print,
}

/// `solved_under` is the product's version when the list was solved, if this window did that.
pub fn title_row(
    ui: &mut Ui,
    session: &Session,
    product: &Product,
    shown: &ShownList,
    solved_under: Option<VersionNumber>,
) {
    let summary = shown.run.as_ref().map(|run| &run.summary);
    let subject = match summary {
        Some(RunSummary {
            id,
            state,
            revision: 1,
            ..
        }) => format!("run {id}, {state}"),
        Some(RunSummary {
            id,
            state,
            revision,
            ..
        }) => format!("run {id}, revision {revision}, {state}"),
        None => "list not saved".into(),
    };
    let is_idle = !session.is_busy();
    let document = |sheet: Sheet| Saveable::List {
        list: shown.list_ref.clone(),
        sheet,
        is_draft: shown.is_changeable(),
    };
    widgets::title_row(ui, &format!("{}: {subject}", product.name), |ui| {
        if shown.is_changeable() {
            if widgets::main_button_if(ui, is_idle && shown.worst.is_some(), "Release…") {
                session.send(release(product, shown, solved_under, Intent::Release));
            }
            if button_if(ui, is_idle && shown.worst.is_some(), "Print…") {
                session.send(release(product, shown, solved_under, Intent::Print));
            }
        } else if widgets::main_button_if(ui, is_idle, "Print") {
            session.send(Action::Print(document(Sheet::Sets)));
        }
        if ui.button("Export…").clicked() {
            session.send(Action::Export(document(Sheet::Sets)));
        }
        match summary {
            None if button_if(ui, is_idle, "Save as a draft") => {
                session.send(Change::SaveDraft(shown.list_ref.clone()))
            }
            Some(run)
                if run.state == RunState::Released && ui.button("Start building").clicked() =>
            {
                session.send(Route::Desk(Request::Open(run.id, Start::ANYWHERE)));
            }
            _ => {}
        }
        ui.menu_button("More", |ui| {
            if shown.is_changeable() && ui.button("Print as a draft").clicked() {
                session.send(Action::Print(document(Sheet::Sets)));
            }
            if ui.button("Print the pick list").clicked() {
                session.send(Action::Print(document(Sheet::PickList)));
            }
            if ui.button("Export the pick list…").clicked() {
                session.send(Action::Export(document(Sheet::PickList)));
            }
            if let Some(run) = summary {
                ui.separator();
                for_run(ui, session, run);
            }
        });
    });
}

/// The question before a release, which also offers to keep the list's limits.
fn release(
    product: &Product,
    shown: &ShownList,
    solved_under: Option<VersionNumber>,
    intent: Intent,
) -> Question {
    let problem = &shown.plan.problem;
    let mut text = what_is_released(product, shown);

    let renamed = shown.run.as_ref().map_or(&[][..], |run| &run.renamed);
    let limits = product
        .with_limits_of(problem, renamed)
        .map(|definition| NextDefinition {
            product: product.name.clone(),
            definition,
            based_on: product.version,
        });
    let changes = limits
        .iter()
        .flat_map(|own| own.definition.changes_from(&product.definition));
    let changes = listing(changes);
    if !changes.is_empty() {
        text += &format!("\n⚠ This list differs from the product's saved limits: {changes}.");
    }
    let new = listing(problem.definition.limits_beyond(&product.definition));
    if !new.is_empty() {
        text += &format!("\nNew limits, for the sum of the errors: {new}.");
    }
    let has_own_limits = limits.is_some();
    let list = shown.list_ref.clone();
    let [main, alternative] = match intent {
        Intent::Release => ["Release", "Release and print"],
        Intent::Print => {
            text.insert_str(
                0,
                "A list to build from must be released. To print a draft, see More.\n",
            );
            ["Release and print", "Release only"]
        }
    };
    let question = Question::new("Release this list?", text, main, move |answer| {
        let release = Release {
            list,
            limits: limits.filter(|_| answer.is_ticked),
            prints: match intent {
                Intent::Release => answer.is_alternative,
                Intent::Print => !answer.is_alternative,
            },
        };
        Action::Change(Change::Release(release.into()), answer.typed)
    });
    let question = question.asking(REMARK).with_alternative(alternative);
    if !has_own_limits {
        return question;
    }
    // Limits that were saved after this list was solved are not replaced unasked.
    let is_newest = has_newest_limits(product, shown, solved_under);
    let instead = if is_newest {
        ""
    } else {
        ", in place of those saved since"
    };
    question.with_checkbox(
        format!("Keep this list's limits and nominals for the next lots{instead}"),
        is_newest,
    )
}

/// How many lenses and sets, and whatever speaks against releasing them.
fn what_is_released(product: &Product, shown: &ShownList) -> String {
    let figures = shown.plan.solution.outcome.figures;
    let lenses = count(figures.sets * shown.plan.problem.supplies.len(), "lens");
    let sets = count(figures.sets, "set");
    let mut text = format!("This reserves {lenses} for {sets}, all or none.");
    match figures.sets - figures.in_spec {
        0 => {}
        1 => text += "\n⚠ One of the sets is out of spec.",
        out => text += &format!("\n⚠ {out} of the sets are out of spec."),
    }
    for doubt in shown.doubts(product) {
        text += &format!("\n⚠ {doubt}");
    }
    text
}

/// Whether the product's definition has not been saved since the list was solved.
fn has_newest_limits(
    product: &Product,
    shown: &ShownList,
    solved_under: Option<VersionNumber>,
) -> bool {
    match (solved_under, &shown.run) {
        (Some(version), _) => version == product.version,
        // A run with limits of its own has a version of its own, stored after the product's.
        (None, Some(run)) => run.summary.version > product.version,
        (None, None) => false,
    }
}

fn for_run(ui: &mut Ui, session: &Session, run: &RunSummary) {
    use RunState::{Cancelled, Completed, Draft, Released};
    let id = run.id;
    let mut item =
        |label: &str, states: &[RunState]| button_if(ui, states.contains(&run.state), label);
    if item("Allocate to orders", &[Released, Completed]) {
        session.send(Route::Allocate(id));
    }
    if item("Audit report…", RunState::ALL) {
        let product = run.product.clone();
        session.send(Action::Export(Saveable::AuditReport { product, run: id }));
    }
    if item("Solve again and compare", RunState::ALL) {
        session.send(Change::Repeat(id));
    }
    if item("Built sets", &[Released, Completed, Cancelled]) {
        session.send(Route::Assemblies(run.product.clone(), id));
    }
    if item("Cancel this run…", &[Draft, Released]) {
        let text = "Lenses that are not yet built in return to stock. A cancelled run cannot be taken up again.";
        session.confirm(
            &format!("Cancel run {id}?"),
            text,
            "Cancel the run",
            REASON,
            Change::Cancel(id),
        );
    }
}
