//! The tabs beside the table of sets.

use std::sync::Arc;

use egui::Ui;

use super::menus::Menus;
use super::shown::ShownList;
use super::strip::StripView;
use super::trade_off::TradeOff;
use super::{charts, one_set, wavefronts};
use crate::app::action::Route;
use crate::app::session::Session;
use crate::app::tasks::{Query, Same};
use crate::app::theme::{space, width};
use crate::app::widgets::{self, DataTable, plots};
use crate::export::{Rows, rms};
use crate::model::text::{count, figure};

/// The tabs. A list has only those that apply to it.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Tab {
    #[default]
    Scores,
    Set,
    Rms,
    HeatMap,
    Wavefronts,
    Compare,
    TradeOff,
    Weights,
    Leftovers,
    Details,
}

impl Tab {
    /// Whether what it shows has to do with the set that is selected.
    pub fn follows_the_set(self) -> bool {
        matches!(
            self,
            Self::Set | Self::Rms | Self::HeatMap | Self::Wavefronts
        )
    }
}

/// The chosen tab, and what each tab remembers.
#[derive(Default)]
pub struct ResultPanes {
    pub tab: Tab,
    pub strip: StripView,
    pub menus: Menus,
    heat_map: charts::HeatMapPane,
    wavefronts: wavefronts::WavefrontPane,
    trade_off: TradeOff,
    rms_rows: Query<(Same<ShownList>, usize), Rows>,
    rms: DataTable,
    leftovers: DataTable,
    figures: DataTable,
    by_quantity: DataTable,
}

impl ResultPanes {
    /// A pane that is a table takes the room for it from the table of sets.
    pub fn wanted_width(&mut self, ui: &Ui, shown: &ShownList) -> f32 {
        let own = match self.tab {
            Tab::Compare => self.strip.wanted_width(ui),
            Tab::Details => {
                self.by_quantity
                    .wanted_width(ui, &shown.by_quantity)
                    .max(self.figures.wanted_width(ui, &shown.figures))
                    + space::PAGE
            }
            Tab::Rms | Tab::TradeOff | Tab::HeatMap => width::DIALOG,
            _ => 0.0,
        };
        own + space::PAGE
    }

    /// At the right, where they stay however wide the pane is. None is marked while the pane is
    /// hidden. Returns whether one was clicked.
    pub fn tabs(&mut self, ui: &mut Ui, shown: &ShownList, is_pane_shown: bool) -> bool {
        let problem = &shown.plan.problem;
        let trials = &shown.plan.solution.outcome.weight_trials;
        let has_sets = shown.worst.is_some();
        let leftovers = format!("Leftovers ({})", shown.leftovers.rows.len());
        let tabs = [
            (Tab::Scores, "Scores", true),
            (Tab::Set, "One set", has_sets),
            (
                Tab::Rms,
                "RMS",
                has_sets && !problem.system.rms_limits.is_empty(),
            ),
            (Tab::HeatMap, "Heat map", has_sets),
            (
                Tab::Wavefronts,
                "Wavefronts",
                has_sets && wavefronts::can_be_drawn(problem),
            ),
            (Tab::Compare, "Compare", true),
            (Tab::TradeOff, "Trade-off", true),
            (Tab::Weights, "Weights", !trials.is_empty()),
            (Tab::Leftovers, &leftovers, true),
            (Tab::Details, "Details", true),
        ];
        let tabs: Vec<_> = tabs
            .into_iter()
            .filter_map(|(tab, name, applies)| applies.then_some((tab, name)))
            .collect();
        if tabs.iter().all(|(tab, _)| *tab != self.tab) {
            self.tab = Tab::default();
        }
        ui.add_space((ui.available_width() - widgets::width_of_tabs(ui, &tabs)).max(0.0));
        let clicked = widgets::tab_row(ui, is_pane_shown.then_some(self.tab), &tabs);
        self.tab = clicked.unwrap_or(self.tab);
        clicked.is_some()
    }

    /// Returns a set that was clicked.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        session: &Session,
        shown: &Arc<ShownList>,
        chosen: Option<usize>,
    ) -> Option<usize> {
        let problem = &shown.plan.problem;
        let trials = &shown.plan.solution.outcome.weight_trials;
        match (self.tab, chosen) {
            (Tab::Set, Some(set)) => one_set::show(ui, session, &mut self.menus, shown, set),
            (Tab::Rms, Some(set)) => self.rms_of(ui, shown, set),
            (Tab::HeatMap, _) => return self.heat_map.show(ui, shown),
            (Tab::Wavefronts, Some(set)) => self.wavefronts.show(ui, shown, set),
            (Tab::Compare, _) => self.strip.compare(ui, session, shown),
            (Tab::TradeOff, _) => self.trade_off.show(ui, session, shown),
            (Tab::Weights, _) => plots::weight_search(ui, trials, &problem.system.groups[0]),
            (Tab::Leftovers, _) => self.leftovers(ui, session, shown),
            (Tab::Details, _) => widgets::scrolling(ui, "details", |ui| self.details(ui, shown)),
            _ => charts::scores(ui, shown),
        }
        None
    }

    fn rms_of(&mut self, ui: &mut Ui, shown: &Arc<ShownList>, set: usize) {
        let rows = self.rms_rows.derive(
            ui.ctx(),
            (Same(Arc::clone(shown)), set),
            |(Same(shown), set), _| {
                let problem = &shown.plan.problem;
                Ok(rms::of_set(
                    problem,
                    &problem.score(&shown.plan.solution.sets[set]),
                ))
            },
        );
        let Some(rows) = rows else {
            return self.rms_rows.show_absence(ui);
        };
        ui.label(format!("Set {}, after adjustment.", shown.number(set)));
        if let Some(note) = rms::strehl_note(&shown.plan.problem) {
            widgets::hint(ui, &format!("Strehl: {note}"));
        }
        self.rms.show(ui, "RMS of the set", &rows);
    }

    fn leftovers(&mut self, ui: &mut Ui, session: &Session, shown: &ShownList) {
        let rows = &shown.leftovers;
        if rows.rows.is_empty() {
            return widgets::hint(ui, "Every lens is in a set.");
        }
        widgets::hint(ui, "These stay in stock. Double-click one to trace it.");
        if let Some(row) = self
            .leftovers
            .show_searchable(ui, "leftovers", rows, "lens")
            && let [position, serial, ..] = &rows.rows[row][..]
        {
            session.send(Route::Trace(format!(
                "{}:{}",
                position.shown(),
                serial.shown()
            )));
        }
    }

    fn details(&mut self, ui: &mut Ui, shown: &ShownList) {
        const SHOWN_QUANTITIES: usize = 6;
        let outcome = &shown.plan.solution.outcome;
        self.by_quantity.frozen = 1;
        self.by_quantity
            .show_short(ui, "Quantities", &shown.by_quantity, SHOWN_QUANTITIES);
        self.figures
            .show_short(ui, "Figures", &shown.figures, shown.figures.rows.len());
        let seed = shown.plan.options.seed;
        let solved = format!(
            "In {} s, with seed {seed} on {}.",
            figure(outcome.seconds),
            count(outcome.threads, "thread")
        );
        let limiting = outcome
            .limiting
            .as_ref()
            .map(|own| ("Limited by", own.cause()));
        let solved = ("Solved", solved);
        for (label, text) in shown.facts.iter().chain(&limiting).chain([&solved]) {
            ui.horizontal_top(|ui| {
                ui.scope(|ui| {
                    ui.set_width(width::SHORT);
                    ui.weak(*label);
                });
                ui.add(egui::Label::new(text).wrap());
            });
        }
    }
}
