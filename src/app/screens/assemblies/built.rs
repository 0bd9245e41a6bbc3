//! The built sets, and what can be done with one.

use std::sync::Arc;

use egui::Ui;

use super::Scope;
use crate::app::dialogs::{Input, REASON};
use crate::app::session::{Route, Session};
use crate::app::tasks::Query;
use crate::app::widgets::{self, DataTable};
use crate::export::{Rows, assemblies};
use crate::model::{Labelling, SetState};
use crate::records::Assembly;

struct Listed {
    assemblies: Vec<Assembly>,
    rows: Arc<Rows>,
    labelling: Labelling,
}

#[derive(Default)]
pub struct BuiltSets {
    listed: Query<Scope, Listed>,
    table: DataTable,
}

impl BuiltSets {
    pub(super) fn show(&mut self, ui: &mut Ui, session: &mut Session, scope: &Scope) {
        let listed = session.ask(&mut self.listed, scope.clone(), |station, scope, _| {
            let assemblies = station.assemblies(&scope.product, scope.run)?;
            Ok(Listed {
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
            .selected()
            .next()
            .and_then(|row| listed.assemblies.get(row));
        ui.horizontal(|ui| actions(ui, session, chosen));
        if let Some(row) = self
            .table
            .show_searchable(ui, "built sets", &listed.rows, "set")
        {
            session.go(trace_or_run(&listed.assemblies[row]));
        }
    }
}

fn trace_or_run(assembly: &Assembly) -> Route {
    assembly
        .serial
        .clone()
        .map_or(Route::Run(assembly.run), Route::Trace)
}

fn labelling_menu(ui: &mut Ui, session: &mut Session, product: &str, present: &Labelling) {
    for (rule, name) in [
        (Labelling::None, "No serials"),
        (Labelling::Scan, "Scan a serial after the last lens"),
    ] {
        if ui.radio(*present == rule, name).clicked() {
            let product = product.to_owned();
            session.act(move |station, _| Ok(station.set_labelling(&product, &rule, "")?.into()));
        }
    }
    let pattern = match present {
        Labelling::Pattern(pattern) => Some(pattern.as_str()),
        Labelling::None | Labelling::Scan => None,
    };
    if ui.radio(pattern.is_some(), "By a pattern…").clicked() {
        let product = product.to_owned();
        session.question(
            "Serials by a pattern",
            "{n} is a running number, and {n:5} gives it five digits. {run}, {set} and {year} \
             work too.",
            "Use it",
            Input::Text {
                label: "Pattern",
                required: true,
            },
            pattern.unwrap_or("{year}-{n:5}"),
            |session, typed| {
                session.act(move |station, _| {
                    Ok(station
                        .set_labelling(&product, &Labelling::pattern(&typed)?, "")?
                        .into())
                })
            },
        );
    }
}

/// The buttons are always there, so that choosing a row does not move the table.
fn actions(ui: &mut Ui, session: &mut Session, chosen: Option<&Assembly>) {
    let assembled = chosen.filter(|assembly| assembly.state == SetState::Assembled);
    let mut button =
        |label: &str, assembly: Option<&Assembly>, act: fn(&mut Session, &Assembly)| {
            if ui
                .add_enabled(assembly.is_some(), egui::Button::new(label))
                .clicked()
                && let Some(assembly) = assembly
            {
                act(session, assembly);
            }
        };
    let labelled = chosen.filter(|assembly| assembly.serial.is_some());
    button("Trace its lenses", labelled, |session, assembly| {
        session.go(trace_or_run(assembly))
    });
    button("Give it a serial…", assembled, ask_for_serial);
    button("Take apart…", assembled, ask_to_take_apart);
    button("Not assembled after all…", assembled, ask_to_undo);
    if chosen.is_none() {
        ui.weak("Select a set first.");
    }
}

fn ask_for_serial(session: &mut Session, assembly: &Assembly) {
    let Assembly {
        run,
        set,
        serial: former,
        ..
    } = assembly.clone();
    let title = format!("The serial of set {set} of run {run}");
    session.question(
        &title,
        "",
        "Save",
        Input::Serial,
        "",
        move |session, serial| match former {
            None => session.act(move |station, _| Ok(station.label(run, set, &serial, "")?.into())),
            Some(former) => {
                let title = format!("Change {former} to {}?", serial.trim());
                session.confirm(&title, "", "Change", REASON, move |station, reason| {
                    Ok(station.label(run, set, &serial, reason)?.into())
                });
            }
        },
    );
}

fn ask_to_take_apart(session: &mut Session, &Assembly { run, set, .. }: &Assembly) {
    session.confirm(
        &format!("Take set {set} of run {run} apart?"),
        "The set is given up for good and leaves its order. Its lenses go on hold until they are \
         inspected and freed under Stock.",
        "Take apart",
        REASON,
        move |station, reason| Ok(station.take_apart(run, set, reason)?.into()),
    );
}

fn ask_to_undo(session: &mut Session, &Assembly { run, set, .. }: &Assembly) {
    session.confirm(
        &format!("Set {set} of run {run} is not assembled?"),
        "The set goes back on the list. It loses its serial, and any final test of it stops counting.",
        "Correct",
        REASON,
        move |station, reason| Ok(station.undo_assembly(run, set, reason)?.into()),
    );
}
