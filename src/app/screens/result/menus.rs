//! What can be done with one lens of the list, or with one set.

use std::sync::Arc;

use egui::Ui;

use super::shown::ShownList;
use crate::app::action::{Input, Question, Route};
use crate::app::session::Session;
use crate::app::tasks::{Query, Same};
use crate::app::theme::width;
use crate::app::widgets;
use crate::model::LensRef;
use crate::model::text::figure;
use crate::workflow::{Amendment, SwapOffer};

const SHOWN_SWAPS: usize = 8;

/// The menus of lenses and sets, in the table and in One set.
#[derive(Default)]
pub struct Menus {
    /// For a set and a position.
    swaps: Query<(Same<ShownList>, usize, usize), Vec<SwapOffer>>,
}

impl Menus {
    /// For the lens in that position of the set; without a position, for the set and all its
    /// lenses.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        session: &Session,
        shown: &Arc<ShownList>,
        set: usize,
        position: Option<usize>,
    ) {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        let picks = &shown.plan.solution.sets[set];
        if let Some(position) = position {
            self.for_lens(ui, session, shown, set, position);
        } else {
            for (position, pick) in picks.iter().enumerate() {
                let lens = shown.plan.problem.name(position, pick.lens);
                ui.menu_button(lens.to_string(), |ui| {
                    self.for_lens(ui, session, shown, set, position)
                });
            }
        }
        ui.separator();
        if !shown.is_changeable() {
            ui.weak("Only a draft can be changed.");
        } else if shown.plan.is_pinned(set) {
            if ui.button("Unpin this set and solve again").clicked() {
                session.send(shown.amend(Amendment::Unpin(set)));
            }
        } else if ui.button("Pin this set and solve the rest again").clicked() {
            session.send(shown.amend(Amendment::Pin(set)));
        }
    }

    fn for_lens(
        &mut self,
        ui: &mut Ui,
        session: &Session,
        shown: &Arc<ShownList>,
        set: usize,
        position: usize,
    ) {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        let lens = shown
            .plan
            .problem
            .name(position, shown.plan.solution.sets[set][position].lens);
        if shown.is_changeable() {
            if ui
                .button(format!("Exclude {} and solve again", lens.serial))
                .clicked()
            {
                session.send(shown.amend(Amendment::Exclude(lens.clone())));
            }
            ui.menu_button(format!("Swap {} for", lens.serial), |ui| {
                self.swaps(ui, session, shown, set, position, &lens)
            });
        }
        if ui.button(format!("Trace {}", lens.serial)).clicked() {
            session.send(Route::Trace(lens.to_string()));
        }
    }

    fn swaps(
        &mut self,
        ui: &mut Ui,
        session: &Session,
        shown: &Arc<ShownList>,
        set: usize,
        position: usize,
        lens: &LensRef,
    ) {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        ui.set_min_width(width::LONG);
        let key = (Same(Arc::clone(shown)), set, position);
        let offers = self
            .swaps
            .derive(ui.ctx(), key, |(Same(shown), set, position), control| {
                shown.plan.swap_offers(set, position, control)
            });
        self.swaps.show_absence(ui);
        if offers.as_ref().is_some_and(|offers| offers.is_empty()) {
            widgets::hint(ui, "The rules allow no swap.");
        }
        for offer in offers
            .iter()
            .flat_map(|offers| offers.iter().take(SHOWN_SWAPS))
        {
            let other = match offer.other_set {
                Some(other) => {
                    format!(
                        "and set {} scores {}",
                        shown.number(other.place),
                        figure(other.score)
                    )
                }
                None => "from the leftovers".into(),
            };
            if ui
                .button(format!(
                    "{}: this set scores {}, {other}",
                    offer.lens.serial,
                    figure(offer.score)
                ))
                .clicked()
            {
                session.send(shown.amend(Amendment::Swap(lens.clone(), offer.lens.clone())));
            }
        }
        if ui.button("Another lens…").clicked() {
            session.send(ask_for_lens(Arc::clone(shown), lens.clone()));
        }
    }
}

fn ask_for_lens(shown: Arc<ShownList>, lens: LensRef) -> Question {
    let title = format!("Swap {lens} for another lens");
    let text = "Any lens of its position, from another set or from the leftovers.";
    let question = Question::new(title, text, "Swap", move |answer| {
        let mut other = LensRef::typed(&answer.typed);
        // Another position may have a lens of the same serial.
        let in_position = LensRef {
            position: lens.position.clone(),
            ..other.clone()
        };
        if shown.plan.problem.find(&in_position).is_ok() {
            other = in_position;
        }
        shown.amend(Amendment::Swap(lens, other))
    });
    question.asking(Input::Serial)
}
