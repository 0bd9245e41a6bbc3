//! What the operator can choose from: runs, repairs, and sets that other stations have.

use egui::{RichText, Ui, vec2};

use super::link::DeskLink;
use crate::app::action::{Question, Route};
use crate::app::session::Session;
use crate::app::tasks::Query;
use crate::app::theme::{height, text_size, width};
use crate::app::widgets::{self, Tone};
use crate::model::scanner::Code;
use crate::model::text::{count, figure};
use crate::records::{Claim, RunSummary};
use crate::workflow::{Bench, Card, Desk, Proposal, Repairs, Request, Start};

/// So many of the other stations' sets are offered.
const SHOWN_CLAIMS: usize = 3;

pub fn runs(
    ui: &mut Ui,
    session: &Session,
    query: &mut Query<(), Vec<RunSummary>>,
    link: &mut DeskLink,
) {
    let Some(runs) = session.ask(query, (), |station, (), _| station.runs_being_built()) else {
        return query.show_absence(ui);
    };
    if runs.is_empty() {
        let text = "A list appears here once an engineer has released it.";
        return widgets::empty_state(ui, "Nothing to build", text, |_| {});
    }
    widgets::scrolling(ui, "runs", |ui| {
        for run in runs.iter() {
            let text = format!(
                "Run {}: {}, {}",
                run.id,
                run.product,
                count(run.outcome.figures.sets, "set")
            );
            let button = egui::Button::new(RichText::new(text).size(text_size::FIGURE));
            if ui
                .add(button.min_size(vec2(ui.available_width(), 2.0 * height::BAR)))
                .clicked()
            {
                link.send(Request::Open(run.id, Start::ANYWHERE));
            }
        }
    });
}

pub fn repairs(ui: &mut Ui, repairs: &Repairs, link: &mut DeskLink) {
    ui.horizontal(|ui| {
        ui.label(
            RichText::new(format!("Set {} has lost {}", repairs.set, repairs.lost))
                .size(text_size::LENS),
        );
        ui.weak(format!(
            "Changed sets should score {} or better.",
            figure(repairs.limit)
        ));
        if ui.button("Later").clicked() {
            link.send(Request::Command(Code::Skip));
        }
    });
    if !repairs.notes.is_empty() {
        widgets::banner(ui, Tone::Warning, &repairs.notes.join("\n"));
    }
    widgets::scrolling(ui, "repairs", |ui| {
        for (index, proposal) in repairs.proposals.iter().enumerate() {
            let rank = if index == 0 {
                Rank::Recommended
            } else {
                Rank::Other
            };
            let shown = widgets::card(ui).show(ui, |ui| offer(ui, proposal, rank));
            if shown.inner {
                link.send(Request::Repair(index));
            }
        }
    });
}

/// The recommended repair is larger, and has the main button.
#[derive(Clone, Copy)]
enum Rank {
    Recommended,
    Other,
}

/// Returns whether it was chosen.
fn offer(ui: &mut Ui, proposal: &Proposal, rank: Rank) -> bool {
    let (title_size, change_size) = match rank {
        Rank::Recommended => (text_size::FIGURE, text_size::LEAD),
        Rank::Other => (text_size::LEAD, text_size::BODY),
    };
    ui.set_width(ui.available_width());
    let row = ui.horizontal(|ui| {
        let is_chosen = match rank {
            Rank::Recommended => widgets::main_button(ui, "Accept"),
            Rank::Other => ui
                .add_sized([width::LABEL, height::BAR], egui::Button::new("Use this"))
                .clicked(),
        };
        ui.label(RichText::new(&proposal.title).size(title_size));
        is_chosen
    });
    for change in &proposal.changes {
        ui.label(RichText::new(change).size(change_size));
    }
    row.inner
}

/// Offers abandoned part-built sets; and to a station that has nothing to do, any other's set.
pub fn other_stations(ui: &mut Ui, session: &Session, desk: &Desk, bench: &Bench) {
    let is_idle = bench.in_hand.is_none() && desk.finished.is_none();
    let is_offered = |claim: &&Claim| is_idle || claim.is_stale() && claim.is_begun();
    let is_busy = bench.in_hand.as_ref().is_some_and(Card::is_begun);
    for claim in bench.others.iter().filter(is_offered).take(SHOWN_CLAIMS) {
        let state = if claim.is_begun() {
            "part built"
        } else {
            "in hand"
        };
        let silence = if claim.is_stale() {
            ", which has gone silent"
        } else {
            ""
        };
        let text = format!(
            "Set {} is {state} at {}{silence}.",
            claim.set,
            claim.holder()
        );
        ui.horizontal(|ui| {
            let button = egui::Button::new(format!("Take over set {}…", claim.set));
            if ui.add_enabled(!is_busy, button).clicked() {
                let request = Request::Open(claim.run, Start::TakingOver(claim.set));
                let title = format!("Take over set {}?", claim.set);
                let text = format!(
                    "{text} Fetch its lenses from there first. Those scanned there stay ticked."
                );
                session.send(Question::new(title, text, "Take over", |_| {
                    Route::Desk(request).into()
                }));
            }
            ui.label(RichText::new(&text).size(text_size::LEAD));
        });
    }
}
