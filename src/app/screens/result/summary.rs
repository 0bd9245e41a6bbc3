//! How good the list is, and what would make it better.

use egui::{RichText, Ui};

use super::shown::ShownList;
use crate::app::action::{Action, Screen};
use crate::app::session::Session;
use crate::app::theme::{colours, text_size};
use crate::app::widgets::{self, Tone};
use crate::model::text::{count, figure, plain};
use crate::model::{Held, Objective, in_spec};
use crate::pairing::Ending;
use crate::records::Product;
use crate::workflow::Amendment;

/// Giving up a set that is in spec is advised only if the worst score falls to this share.
const WORTH_A_SET: f64 = 0.9;

/// One of the four large figures above the list.
struct FigureCard {
    label: &'static str,
    figure: String,
    /// `None` where the figure is neither good nor bad.
    tone: Option<Tone>,
    remark: String,
}

fn in_spec_card(shown: &ShownList) -> FigureCard {
    let outcome = &shown.plan.solution.outcome;
    let figures = outcome.figures;
    let before = outcome.file_order;
    let is_whole = figures.in_spec == figures.sets && figures.sets > 0;
    FigureCard {
        label: "Sets in spec",
        figure: format!("{} of {}", figures.in_spec, figures.sets),
        tone: Some(if is_whole { Tone::Good } else { Tone::Warning }),
        remark: format!(
            "{} of {} if built in file order",
            before.in_spec, before.sets
        ),
    }
}

fn worst_card(shown: &ShownList) -> FigureCard {
    let mut card = FigureCard {
        label: "Worst set's score, in spec up to 1",
        figure: "No set".into(),
        tone: None,
        remark: String::new(),
    };
    let Some(worst) = shown.worst else {
        return card;
    };
    let problem = &shown.plan.problem;
    let appraisal = problem.appraise(&shown.plan.solution.sets[worst], &shown.quantities);
    let size = |place: &usize| appraisal.deviations[*place].abs();
    let largest = (0..shown.quantities.len())
        .max_by(|a, b| size(a).total_cmp(&size(b)))
        .unwrap_or(0);
    let quantity = &shown.quantities[largest];
    card.figure = figure(appraisal.scored.score);
    card.tone = (!in_spec(appraisal.scored.score)).then_some(Tone::Bad);
    card.remark = format!(
        "Set {}: {} {}",
        shown.number(worst),
        quantity.name,
        quantity.amount(appraisal.values[largest])
    );
    card
}

fn typical_card(shown: &ShownList) -> FigureCard {
    let before = shown
        .scores_in_file_order
        .median
        .map(figure)
        .unwrap_or_default();
    FigureCard {
        label: "Typical set's score",
        figure: shown.scores.median.map_or("No set".into(), figure),
        tone: None,
        remark: format!("{before} if built in file order"),
    }
}

fn proof_card(shown: &ShownList) -> FigureCard {
    let outcome = &shown.plan.solution.outcome;
    let options = &shown.plan.options;
    let (figure, remark) = if outcome.optimal {
        let better = match options.objective {
            Objective::Minimax => "a better worst set",
            Objective::Balanced => "sets more alike",
            Objective::Parametric => "a better worst group",
            Objective::Rms => "a better average",
            Objective::Yield => "more sets in spec",
        };
        ("Proved optimal", format!("No list has {better}"))
    } else if outcome.is_edited() {
        ("Changed", "after it was solved".into())
    } else if outcome.has_ended_by(Ending::Stopped) {
        ("Best found", "until it was stopped".into())
    } else if outcome.has_ended_by(Ending::RanItsTime) {
        (
            "Best found",
            format!("in a search of {} s", plain(options.time_limit)),
        )
    } else {
        ("Best found", "A better list may exist".into())
    };
    FigureCard {
        label: "This list is",
        figure: figure.into(),
        tone: None,
        remark,
    }
}

pub fn cards(ui: &mut Ui, shown: &ShownList) {
    let cards = [
        in_spec_card(shown),
        worst_card(shown),
        typical_card(shown),
        proof_card(shown),
    ];
    ui.columns(cards.len(), |columns| {
        for (ui, card) in columns.iter_mut().zip(cards) {
            widgets::card(ui).show(ui, |ui| {
                ui.set_width(ui.available_width());
                ui.spacing_mut().item_spacing.y = 0.0;
                let colours = colours(ui);
                let colour = card.tone.map_or(colours.text, |tone| tone.colour(ui));
                ui.with_layout(egui::Layout::top_down(egui::Align::Min), |ui| {
                    ui.weak(RichText::new(card.label).size(text_size::NOTE));
                    ui.label(
                        RichText::new(card.figure)
                            .size(text_size::FIGURE)
                            .color(colour),
                    );
                    widgets::fitted_cell(
                        ui,
                        &card.remark,
                        ui.available_width(),
                        text_size::NOTE,
                        colours.text,
                    );
                });
            });
        }
    });
}

/// What must be known of the list, and what can be done about it, in one message.
#[derive(Default)]
struct Advice {
    sentences: Vec<String>,
    is_warning: bool,
    buttons: Vec<(&'static str, Action)>,
}

impl Advice {
    fn warn(&mut self, sentence: String) {
        self.sentences.push(sentence);
        self.is_warning = true;
    }

    fn add_faults(&mut self, shown: &ShownList, product: &Product) {
        let outcome = &shown.plan.solution.outcome;
        for doubt in shown.doubts(product) {
            self.warn(doubt);
        }
        let sets = shown.run.iter().flat_map(|run| &run.sets);
        let broken = sets.filter(|set| !set.missing.is_empty()).count();
        if broken > 0 {
            self.warn(format!(
                "A lens is missing from {}. Repair the list under Build.",
                count(broken, "set")
            ));
        }
        if outcome.figures.sets == 0 {
            self.warn("No set is in spec with these lenses and limits.".into());
        }
        let has_defaults = shown
            .quantities
            .iter()
            .any(|own| own.held == Held::ByDefault);
        if shown.is_changeable() && (has_defaults || outcome.figures.in_spec == 0) {
            self.buttons.push(("Go to the limits", Screen::Pair.into()));
        }
    }

    fn add_gains(&mut self, shown: &ShownList) {
        let outcome = &shown.plan.solution.outcome;
        let worst = outcome.figures.worst;
        if let Some(limiting) = &outcome.limiting {
            let is_worth_it = |without: f64| {
                without < WORTH_A_SET * worst || (!in_spec(worst) && without < worst)
            };
            if limiting.worst_without.is_some_and(is_worth_it) {
                self.sentences.push(limiting.describe());
                let label = match limiting.removed.len() {
                    _ if !limiting.proved => "Leave that set out",
                    1 => "Solve without it",
                    _ => "Solve without them",
                };
                self.buttons
                    .push((label, shown.amend(Amendment::FollowAdvice)));
            } else if !in_spec(worst) {
                self.sentences.push(limiting.cause());
            }
        }
        if let Some(advice) = outcome.yield_advice() {
            self.sentences.push(advice);
            self.buttons
                .push(("Solve for yield", shown.solve_for(vec![Objective::Yield])));
        }
    }
}

pub fn advice(ui: &mut Ui, session: &Session, product: &Product, shown: &ShownList) {
    let mut advice = Advice::default();
    advice.add_faults(shown, product);
    if shown.is_changeable() {
        advice.add_gains(shown);
    }
    if advice.sentences.is_empty() {
        return;
    }
    let tone = if advice.is_warning {
        Tone::Warning
    } else {
        Tone::Advice
    };
    let labels: Vec<_> = advice.buttons.iter().map(|(label, _)| *label).collect();
    if let Some(clicked) = widgets::offer(ui, tone, &advice.sentences.join(" "), &labels) {
        let (_, action) = advice.buttons.swap_remove(clicked);
        session.send(action);
    }
}
