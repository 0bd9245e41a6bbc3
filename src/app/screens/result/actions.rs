//! What can be done with a list, in the order of its life: save, release, export, build.

use std::sync::Arc;

use egui::Ui;

use super::Shown;
use crate::app::dialogs::{REASON, REMARK, TABLE_FORMATS};
use crate::app::session::{Done, Route, Session};
use crate::app::widgets;
use crate::export;
use crate::model::RunState;
use crate::model::text::count;
use crate::records::{Plan, RunSummary};

pub fn title_row(ui: &mut Ui, session: &mut Session, shown: &Arc<Shown>) {
    let summary = shown.run.as_ref().map(|run| &run.summary);
    let title = match summary {
        Some(RunSummary {
            id,
            state,
            revision: 1,
            ..
        }) => format!("{}: run {id}, {state}", shown.product),
        Some(RunSummary {
            id,
            state,
            revision,
            ..
        }) => {
            format!("{}: run {id}, revision {revision}, {state}", shown.product)
        }
        None => format!("{}: result, not saved", shown.product),
    };
    let idle = !session.action.is_running();
    widgets::title_row(ui, &title, |ui| {
        if shown.is_changeable()
            && widgets::main_button(ui, "Release…", idle && !shown.scores.is_empty())
        {
            release(session, shown);
        }
        if if shown.is_changeable() {
            ui.button("Export…").clicked()
        } else {
            widgets::main_button(ui, "Export…", idle)
        } {
            export(session, shown);
        }
        match summary {
            Some(summary) => stored(ui, session, summary),
            None if ui
                .add_enabled(idle, egui::Button::new("Save as a draft"))
                .clicked() =>
            {
                let shown = Arc::clone(shown);
                session.act(move |station, _| {
                    station
                        .save_draft(&shown.product, &shown.plan)
                        .map(|id| Done(format!("Saved as draft run {id}."), Some(Route::Run(id))))
                });
            }
            None => {}
        }
    });
}

/// Solves with the list's own lenses, limits and rules, whatever Pair shows by now.
pub fn offer_yield(ui: &mut Ui, session: &mut Session, shown: &Shown) {
    let advice = shown.plan.solution.outcome.yield_advice();
    let Some(advice) = advice.filter(|_| shown.is_changeable()) else {
        return;
    };
    if widgets::offer(ui, &advice, "Solve for yield") {
        let product = shown.product.clone();
        let problem = Arc::clone(&shown.plan.problem);
        let options = shown.plan.options.for_yield();
        session.act(move |_, control| {
            let plan = Plan::solve(problem, options, control)?;
            Ok(Done(
                "Solved for yield.".into(),
                Some(Route::Plan(product, plan.into())),
            ))
        });
    }
}

fn release(session: &mut Session, shown: &Arc<Shown>) {
    let (figures, positions, shown) = (
        shown.plan.solution.outcome.figures,
        shown.plan.problem.supplies.len(),
        Arc::clone(shown),
    );
    let out_of_spec = match figures.sets - figures.in_spec {
        0 => String::new(),
        out => format!(
            " {out} of the sets {} out of spec.",
            if out == 1 { "is" } else { "are" }
        ),
    };
    let text = format!(
        "This reserves {} for {}, all or none.{out_of_spec}",
        count(figures.sets * positions, "lens"),
        count(figures.sets, "set")
    );
    session.confirm(
        "Release this list?",
        &text,
        "Release",
        REMARK,
        move |station, reason| {
            let id = shown.run.as_ref().map_or_else(
                || station.save_draft(&shown.product, &shown.plan),
                |run| Ok(run.summary.id),
            )?;
            Ok(Done(station.release(id, reason)?, Some(Route::Run(id))))
        },
    );
}

fn export(session: &mut Session, shown: &Arc<Shown>) {
    let (id, shown) = (
        shown.run.as_ref().map(|run| run.summary.id),
        Arc::clone(shown),
    );
    let name = id.map_or_else(
        || format!("{} list", shown.product),
        |id| format!("{} run {id}", shown.product),
    );
    session.save_file(
        "Export the list",
        &name,
        TABLE_FORMATS,
        move |station, path, _| match id {
            Some(id) => station.export(id, export::Sheet::Sets, path),
            None => station.save_file(
                path,
                &export::list_bytes(shown.list(), export::Sheet::Sets, path)?,
            ),
        },
    );
}

fn stored(ui: &mut Ui, session: &mut Session, run: &RunSummary) {
    let id = run.id;
    if run.state == RunState::Released && ui.button("Start building").clicked() {
        session.go(Route::Build(id));
    }
    ui.menu_button("More", |ui| more(ui, session, run));
}

fn more(ui: &mut Ui, session: &mut Session, run: &RunSummary) {
    let id = run.id;
    let mut item = |label: &str, states: &[RunState]| {
        ui.add_enabled(states.contains(&run.state), egui::Button::new(label))
            .clicked()
    };
    if item(
        "Allocate to orders",
        &[RunState::Released, RunState::Completed],
    ) {
        session.go(Route::Allocate(id));
    }
    if item("Audit report…", RunState::ALL) {
        session.save_file(
            "Export the audit report",
            &format!("{} run {id} audit", run.product),
            &[("html", "")],
            move |station, path, control| station.export_audit_report(id, path, control),
        );
    }
    if item("Solve again and compare", RunState::ALL) {
        session.act(move |station, control| Ok(station.repeat(id, control)?.describe().into()));
    }
    if item(
        "Built sets",
        &[RunState::Released, RunState::Completed, RunState::Cancelled],
    ) {
        session.go(Route::Assemblies(run.product.clone(), id));
    }
    if item("Cancel this run…", &[RunState::Draft, RunState::Released]) {
        let text = "Lenses that are not yet built in return to stock. A cancelled run cannot be \
                    taken up again.";
        session.confirm(
            &format!("Cancel run {id}?"),
            text,
            "Cancel the run",
            REASON,
            move |station, reason| station.cancel(id, reason).map(Into::into),
        );
    }
}
