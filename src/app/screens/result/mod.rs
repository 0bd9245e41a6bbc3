//! Result: a list of sets, fresh from the solver or stored as a run.

mod actions;
mod charts;
mod one_set;

use std::sync::Arc;

use egui::{RichText, Ui};

use super::Screen;
use crate::app::session::{Route, Session};
use crate::app::tasks::{Query, Same};
use crate::app::widgets::{self, DataTable, Tone, maps, plots};
use crate::export::{List, Medium, Rows, lists, rms, sets};
use crate::model::Objective;
use crate::model::text::{count, figure};
use crate::records::{Plan, Run, RunId};

enum Subject {
    Unsaved(String, Arc<Plan>),
    Stored(RunId),
}

#[derive(Clone, PartialEq)]
enum Key {
    Unsaved(String, Same<Plan>),
    Stored(RunId),
}

/// A list with everything that is slow to derive from it.
struct Shown {
    product: String,
    plan: Plan,
    run: Option<Run>,
    sets: Arc<Rows>,
    leftovers: Arc<Rows>,
    figures: Arc<Rows>,
    scores: Vec<f64>,
    /// Rank and score, best first: of these sets, and of those in file order.
    ranked: [Vec<[f64; 2]>; 2],
    beyond_travel: usize,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Tab {
    #[default]
    Scores,
    Set,
    Rms,
    HeatMap,
    Wavefronts,
    TradeOff,
    Weights,
    Leftovers,
    Details,
}

#[derive(Default)]
pub struct ResultScreen {
    subject: Option<Subject>,
    shown: Query<Key, Shown>,
    tab: Tab,
    sets: DataTable,
    leftovers: DataTable,
    figures: DataTable,
    rms: DataTable,
    rms_rows: Query<(Same<Shown>, usize), Rows>,
    charts: charts::Charts,
    one_set: one_set::OneSet,
}

impl Shown {
    fn new(product: String, plan: Plan, run: Option<Run>) -> Self {
        let (problem, solution) = (&plan.problem, &plan.solution);
        let scored: Vec<_> = solution
            .sets
            .iter()
            .map(|set| problem.score(set))
            .map(|score| (score.score, !score.can_be_set()))
            .collect();
        let scores: Vec<_> = scored.iter().map(|score| score.0).collect();
        let in_order = crate::pairing::file_order(problem, &plan.options)
            .iter()
            .map(|set| problem.score(set).score)
            .collect();
        let rank = |mut scores: Vec<f64>| {
            scores.sort_by(f64::total_cmp);
            plots::thinned(
                scores
                    .into_iter()
                    .zip(1..)
                    .map(|(score, rank)| [f64::from(rank), score])
                    .collect(),
            )
        };
        let list = List {
            plan: &plan,
            run: run.as_ref(),
            product: Some(&product),
        };
        Self {
            sets: sets::table(list, Medium::Page).into(),
            leftovers: lists::leftovers(list).into(),
            figures: lists::comparison([
                ("This list", solution.outcome.figures),
                ("File order", solution.outcome.file_order),
            ])
            .into(),
            ranked: [rank(scores.clone()), rank(in_order)],
            beyond_travel: scored.iter().filter(|score| score.1).count(),
            scores,
            product,
            plan,
            run,
        }
    }

    fn list(&self) -> List<'_> {
        List {
            plan: &self.plan,
            run: self.run.as_ref(),
            product: Some(&self.product),
        }
    }

    /// Whether the list can still be changed, which gives a new unsaved result.
    fn is_changeable(&self) -> bool {
        self.run
            .as_ref()
            .is_none_or(|run| run.summary.state == crate::model::RunState::Draft)
    }
}

impl ResultScreen {
    pub fn show_plan(&mut self, product: String, plan: Plan) -> Screen {
        self.subject = Some(Subject::Unsaved(product, plan.into()));
        Screen::Result
    }

    pub fn show_run(&mut self, id: RunId) -> Screen {
        self.subject = Some(Subject::Stored(id));
        Screen::Result
    }

    /// Lets an unsaved result be saved under its product's new name.
    pub fn rename(&mut self, old: &str, new: &str) {
        if let Some(Subject::Unsaved(product, _)) = &mut self.subject
            && product == old
        {
            *product = new.into();
        }
    }

    pub fn is_unsaved(&self) -> bool {
        matches!(self.subject, Some(Subject::Unsaved(..)))
    }

    pub fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        let (key, generation) = match &self.subject {
            Some(Subject::Unsaved(product, plan)) => {
                (Key::Unsaved(product.clone(), Same(Arc::clone(plan))), 0)
            }
            Some(Subject::Stored(id)) => (Key::Stored(*id), session.generation()),
            None => {
                return widgets::empty_state(
                    ui,
                    "No result yet",
                    "Solve a pairing, or open an earlier run under History.",
                    |ui| {
                        if widgets::main_button(ui, "Go to Pair", true) {
                            session.go(Route::Screen(Screen::Pair));
                        }
                    },
                );
            }
        };
        let station = session.station.clone();
        let shown = self
            .shown
            .ask(ui.ctx(), key, generation, move |key, _| match key {
                Key::Unsaved(product, plan) => Ok(Shown::new(product, Plan::clone(&plan.0), None)),
                Key::Stored(id) => station.run(id).map(|run| {
                    Shown::new(run.summary.product.clone(), run.plan.clone(), Some(run))
                }),
            });
        let Some(shown) = shown else {
            return self.shown.show_absence(ui);
        };
        actions::title_row(ui, session, &shown);
        summary(ui, &shown);
        actions::offer_yield(ui, session, &shown);
        let [mut left, mut right] = widgets::split(ui, 0.45);
        if self
            .sets
            .show_searchable(&mut left, "sets", &shown.sets, "set")
            .is_some()
        {
            self.tab = Tab::Set;
        }
        let worst =
            (0..shown.scores.len()).max_by(|a, b| shown.scores[*a].total_cmp(&shown.scores[*b]));
        let chosen = self.sets.selected().next().or(worst);
        self.tabs(&mut right, session, &shown, chosen);
    }

    fn rms_of(&mut self, ui: &mut Ui, shown: &Arc<Shown>, set: usize) {
        let key = (Same(Arc::clone(shown)), set);
        let rows = self
            .rms_rows
            .ask(ui.ctx(), key, 0, |(Same(shown), set), _| {
                let problem = &shown.plan.problem;
                Ok(rms::of_set(
                    problem,
                    &problem.score(&shown.plan.solution.sets[set]),
                ))
            });
        let Some(rows) = rows else {
            return self.rms_rows.show_absence(ui);
        };
        ui.label(format!(
            "Set {}, after adjustment.",
            shown.list().number(set)
        ));
        if let Some(note) = rms::strehl_note(&shown.plan.problem) {
            widgets::hint(ui, &format!("Strehl: {note}"));
        }
        self.rms.show(ui, "RMS of the set", &rows);
    }

    fn tabs(
        &mut self,
        ui: &mut Ui,
        session: &mut Session,
        shown: &Arc<Shown>,
        chosen: Option<usize>,
    ) {
        let Plan {
            problem,
            options,
            solution,
        } = &shown.plan;
        let two_groups =
            options.objective == Objective::Parametric && problem.system.groups.len() == 2;
        let tabs = [
            (Tab::Scores, "Scores", true),
            (Tab::Set, "One set", chosen.is_some()),
            (
                Tab::Rms,
                "RMS",
                chosen.is_some() && !problem.system.rms_limits.is_empty(),
            ),
            (Tab::HeatMap, "Heat map", chosen.is_some()),
            (
                Tab::Wavefronts,
                "Wavefronts",
                chosen.is_some() && !maps::terms(problem).is_empty(),
            ),
            (
                Tab::TradeOff,
                "Trade-off",
                two_groups && shown.is_changeable(),
            ),
            (
                Tab::Weights,
                "F(t)",
                !solution.outcome.weight_trials.is_empty(),
            ),
            (Tab::Leftovers, "Leftovers", true),
            (Tab::Details, "Details", true),
        ];
        widgets::tabs(
            ui,
            &mut self.tab,
            &tabs
                .iter()
                .filter(|tab| tab.2)
                .map(|tab| (tab.0, tab.1))
                .collect::<Vec<_>>(),
        );
        match (self.tab, chosen) {
            (Tab::Set, Some(set)) => self.one_set.show(ui, session, shown, set),
            (Tab::Rms, Some(set)) => self.rms_of(ui, shown, set),
            (Tab::HeatMap, _) => self
                .charts
                .heat_map(ui, shown)
                .into_iter()
                .for_each(|set| self.sets.select(set)),
            (Tab::Wavefronts, Some(set)) => self.charts.wavefronts(ui, shown, set),
            (Tab::TradeOff, _) => self.charts.trade_off(ui, session, shown),
            (Tab::Weights, _) => plots::weight_search(
                ui,
                &solution.outcome.weight_trials,
                &problem.system.groups[0],
            ),
            (Tab::Leftovers, _) if shown.leftovers.rows.is_empty() => {
                widgets::hint(ui, "Every lens is in a set.")
            }
            (Tab::Leftovers, _) => {
                _ = self
                    .leftovers
                    .show_searchable(ui, "leftovers", &shown.leftovers, "lens")
            }
            (Tab::Details, _) => widgets::scrolling(ui, "details", |ui| {
                let solved = format!(
                    "In {} s, with seed {} on {}.",
                    figure(solution.outcome.seconds),
                    options.seed,
                    count(solution.outcome.threads, "thread")
                );
                for (label, text) in lists::facts(shown.list())
                    .into_iter()
                    .chain([("Solved", solved)])
                {
                    labelled_text(ui, label, &text);
                }
            }),
            _ => {
                self.figures.show_short(ui, "Figures", &shown.figures, 2);
                charts::scores(ui, shown);
            }
        }
    }
}

fn labelled_text(ui: &mut Ui, label: &str, text: &str) {
    ui.horizontal_top(|ui| {
        ui.scope(|ui| {
            ui.set_width(124.0);
            ui.weak(label);
        });
        ui.add(egui::Label::new(text).wrap());
    });
}

fn summary(ui: &mut Ui, shown: &Shown) {
    let (objective, outcome) = (shown.plan.options.objective, &shown.plan.solution.outcome);
    let value = |value: f64| lists::value_text(objective, value);
    let (figures, before) = (outcome.figures, outcome.file_order);
    let proof = if outcome.optimal {
        "Proved optimal".into()
    } else {
        format!("Not proved optimal; gap {}%", figure(100.0 * outcome.gap()))
    };
    let second = if objective == Objective::Yield {
        (
            "Worst score",
            figure(figures.worst),
            format!("{} in file order", figure(before.worst)),
        )
    } else {
        (
            "Sets in spec",
            format!("{} of {}", figures.in_spec, figures.sets),
            format!("{} in file order", before.in_spec),
        )
    };
    let tiles = [
        (
            objective.value_name(),
            value(outcome.value),
            format!("{} in file order", value(before.value(objective))),
        ),
        (
            "Bound: no result is better than",
            value(outcome.bound),
            proof,
        ),
        second,
        (
            "Lenses left over",
            shown.leftovers.rows.len().to_string(),
            format!(
                "from {}",
                count(shown.plan.problem.supplies.len(), "position")
            ),
        ),
    ];
    ui.columns(tiles.len(), |columns| {
        for (ui, (label, big, small)) in columns.iter_mut().zip(tiles) {
            widgets::card(ui).show(ui, |ui| {
                ui.set_width(ui.available_width());
                ui.spacing_mut().item_spacing.y = 1.0;
                ui.with_layout(egui::Layout::top_down(egui::Align::Min), |ui| {
                    ui.weak(RichText::new(label).size(13.0));
                    ui.label(RichText::new(big).size(24.0));
                    ui.label(RichText::new(small).size(13.0));
                });
            });
        }
    });
    let angles = shown
        .plan
        .problem
        .is_clocked()
        .then(|| crate::model::text::ANGLE_NOTE.to_owned());
    let remarks: Vec<_> = outcome
        .notes
        .iter()
        .cloned()
        .chain(outcome.limiting.iter().map(|limiting| limiting.describe()))
        .chain(angles)
        .collect();
    if !remarks.is_empty() {
        widgets::hint(ui, &remarks.join(" "));
    }
    let broken = shown
        .run
        .iter()
        .flat_map(|run| &run.sets)
        .filter(|set| !set.missing.is_empty())
        .count();
    let no_limits = shown.plan.problem.definition.components.is_empty() && shown.run.is_none();
    let warnings = [
        (figures.sets == 0, "No set is in spec with these lenses and limits.".to_owned()),
        (
            no_limits,
            "No tolerances are set, so each is 1 and \"in spec\" means little. Set them under Pair and solve again."
                .into(),
        ),
        (
            shown.beyond_travel > 0,
            format!("A compensator is beyond its travel in {}.", count(shown.beyond_travel, "set")),
        ),
        (broken > 0, format!("A lens is missing from {}. Repair the list under Build.", count(broken, "set"))),
    ];
    warnings
        .iter()
        .filter(|(applies, _)| *applies)
        .for_each(|(_, text)| widgets::banner(ui, Tone::Warning, text));
}
