//! The built sets, and what can be done with one.

use std::sync::Arc;

use egui::Ui;

use super::scope::Scope;
use crate::app::action::{Change, Input, Question, REASON, Route};
use crate::app::session::Session;
use crate::app::tasks::Query;
use crate::app::widgets::{self, DataTable};
use crate::export::{Rows, assemblies};
use crate::model::{Labelling, SetState};
use crate::records::Assembly;

/// The assemblies in scope with a row for each, and how the next get their serials.
struct BuiltList {
    assemblies: Vec<Assembly>,
    rows: Arc<Rows>,
    labelling: Labelling,
}

/// The Built sets tab.
#[derive(Default)]
pub struct BuiltSets {
    listed: Query<Scope, BuiltList>,
    table: DataTable,
}

impl BuiltSets {
    pub fn show(&mut self, ui: &mut Ui, session: &Session, scope: &Scope) {
        let listed = session.ask(&mut self.listed, scope.clone(), |station, scope, _| {
            let assemblies = station.assemblies(&scope.product, scope.run)?;
            Ok(BuiltList {
                rows: assemblies::built(&assemblies).into(),
                assemblies,
                labelling: station.labelling(&scope.product)?,
            })
        });
        let Some(listed) = listed else {
            return self.listed.show_absence(ui);
        };
        ui.horizontal(|ui| {
            ui.label(format!("New assemblies {}.", listed.labelling));
            ui.menu_button("Change", |ui| {
                labelling_menu(ui, session, &scope.product, &listed.labelling)
            });
        });
        if listed.assemblies.is_empty() {
            let text = "A set appears here once all of its lenses are scanned under Build.";
            return widgets::empty_state(ui, "Nothing is built yet", text, |_| {});
        }
        let chosen = self
            .table
            .first_selected()
            .and_then(|row| listed.assemblies.get(row));
        ui.horizontal(|ui| actions(ui, session, &scope.product, chosen));
        if let Some(row) = self
            .table
            .show_searchable(ui, "built sets", &listed.rows, "set")
        {
            session.send(trace_or_run(&scope.product, &listed.assemblies[row]));
        }
    }
}

fn trace_or_run(product: &str, assembly: &Assembly) -> Route {
    assembly
        .serial
        .clone()
        .map_or(Route::Run(product.into(), assembly.run), Route::Trace)
}

fn labelling_menu(ui: &mut Ui, session: &Session, product: &str, present: &Labelling) {
    for (rule, name) in [
        (Labelling::None, "No serials"),
        (Labelling::Scan, "Scan a serial after the last lens"),
    ] {
        if ui.radio(*present == rule, name).clicked() {
            session.send(Change::SetLabelling(product.into(), rule));
        }
    }
    let pattern = match present {
        Labelling::Pattern(pattern) => Some(pattern.as_str()),
        Labelling::None | Labelling::Scan => None,
    };
    if ui.radio(pattern.is_some(), "By a pattern…").clicked() {
        let text = "{n} is a running number, and {n:5} gives it five digits. {run}, {set} and {year} work too.";
        let input = Input::Text {
            label: "Pattern",
            required: true,
        };
        let question = Question::confirm(
            "Serials by a pattern",
            text,
            "Use it",
            input,
            Change::SetPattern(product.into()),
        );
        session.send(question.proposing(pattern.unwrap_or("{year}-{n:5}")));
    }
}

/// The buttons are always there, so that choosing a row does not move the table.
fn actions(ui: &mut Ui, session: &Session, product: &str, chosen: Option<&Assembly>) {
    let labelled = chosen.filter(|assembly| assembly.serial.is_some());
    if widgets::button_if(ui, labelled.is_some(), "Trace its lenses")
        && let Some(assembly) = labelled
    {
        session.send(trace_or_run(product, assembly));
    }
    let assembled = chosen.filter(|assembly| assembly.state == SetState::Assembled);
    let mut button = |label: &str, question: fn(&Assembly) -> Question| {
        if widgets::button_if(ui, assembled.is_some(), label)
            && let Some(assembly) = assembled
        {
            session.send(question(assembly));
        }
    };
    button("Give it a serial…", ask_for_serial);
    button("Take apart…", ask_to_take_apart);
    button("Not assembled after all…", ask_to_undo);
    if chosen.is_none() {
        ui.weak("Select a set first.");
    }
}

fn ask_for_serial(assembly: &Assembly) -> Question {
    let Assembly {
        run,
        set,
        serial: former,
        ..
    } = assembly.clone();
    let title = format!("The serial of set {set} of run {run}");
    let question = Question::new(title, "", "Save", move |answer| {
        let title = former.map(|former| format!("Change {former} to {}?", answer.typed.trim()));
        let change = Change::Label {
            run,
            set,
            serial: answer.typed,
        };
        match title {
            Some(title) => Question::confirm(&title, "", "Change", REASON, change).into(),
            None => change.into(),
        }
    });
    question.asking(Input::Serial)
}

fn ask_to_take_apart(&Assembly { run, set, .. }: &Assembly) -> Question {
    let title = format!("Take set {set} of run {run} apart?");
    let text = "The set is given up for good and leaves its order. Its lenses go on hold until they are \
                inspected and freed under Stock.";
    Question::confirm(
        &title,
        text,
        "Take apart",
        REASON,
        Change::TakeApart { run, set },
    )
}

fn ask_to_undo(&Assembly { run, set, .. }: &Assembly) -> Question {
    let title = format!("Set {set} of run {run} is not assembled?");
    let text = "The set goes back on the list. It loses its serial, and any final test of it stops counting.";
    Question::confirm(
        &title,
        text,
        "Correct",
        REASON,
        Change::UndoAssembly { run, set },
    )
}
