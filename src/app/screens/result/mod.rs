//! Result: the product's lists, fresh from the solver or stored as runs.

mod actions;
mod charts;
mod menus;
mod one_set;
mod panes;
mod shown;
mod strip;
mod summary;
mod trade_off;
mod wavefronts;

use std::sync::Arc;

use egui::Ui;

use super::solving;
use crate::app::action::{Route, Screen};
use crate::app::results::{ListRef, ListSource, Results};
use crate::app::session::Session;
use crate::app::tasks::Query;
use crate::app::theme::width;
use crate::app::widgets::{self, DataTable};
use crate::export::sets::SetColumn;
use crate::records::RunSummary;
use panes::{ResultPanes, Tab};
use shown::ShownList;

/// Set and Score.
const FROZEN_COLUMNS: usize = 2;

/// How the list in view is shown. The lists themselves are in `Results`.
#[derive(Default)]
pub struct ResultScreen {
    last_run: Query<String, Option<RunSummary>>,
    shown: Query<ListRef, ShownList>,
    sets: DataTable,
    /// Whether the table has the whole width.
    is_wide: bool,
    panes: ResultPanes,
}

impl ResultScreen {
    pub fn compare(&mut self) {
        self.is_wide = false;
        self.panes.tab = Tab::Compare;
    }

    pub fn show(&mut self, ui: &mut Ui, session: &Session, results: &Results) {
        let Some(product) = session.require_product(ui) else {
            return;
        };
        if solving::show(ui, session, &product.name) {
            return;
        }
        let strip = results.of(&product.name);
        let Some((strip, entry)) = strip.and_then(|strip| Some((strip, strip.shown()?))) else {
            return self.open_last_run(ui, session, &product.name);
        };
        let list_ref = ListRef {
            product: product.name.clone(),
            entry: entry.number,
            source: entry.source.clone(),
        };
        // An unsaved list does not depend on the inventory.
        let generation = if matches!(entry.source, ListSource::Stored(_)) {
            session.generation()
        } else {
            0
        };
        let station = session.station.clone();
        let shown = self
            .shown
            .ask(ui.ctx(), list_ref, generation, move |list_ref, _| {
                ShownList::new(&station, list_ref)
            });
        match &shown {
            Some(shown) => actions::title_row(ui, session, &product, shown, entry.version),
            None => widgets::title_row(ui, &product.name, |_| {}),
        }
        self.panes
            .strip
            .show(ui, session, &product.name, strip, shown.as_deref());
        let Some(shown) = shown else {
            return self.shown.show_absence(ui);
        };
        summary::cards(ui, &shown);
        summary::advice(ui, session, &product, &shown);
        // Another product's table must not inherit this one's scrolling.
        ui.push_id(&product.name, |ui| self.body(ui, session, &shown));
    }

    fn body(&mut self, ui: &mut Ui, session: &Session, shown: &Arc<ShownList>) {
        ui.horizontal_top(|ui| self.tools(ui, shown));
        if self.is_wide {
            return self.table(ui, session, shown);
        }
        let wanted = self.sets.wanted_width(ui, &shown.sets).max(width::PANE);
        let half = ui.available_width() / 2.0;
        let left_by_pane = ui.available_width() - self.panes.wanted_width(ui, shown);
        let [mut left, mut right] =
            widgets::divided(ui, "sets", wanted.min(left_by_pane.max(half)));
        self.table(&mut left, session, shown);
        let chosen = self.sets.first_selected().or(shown.worst);
        if let Some(set) = self.panes.show(&mut right, session, shown, chosen) {
            self.sets.select(set);
        }
    }

    /// A product that this window has not solved shows its newest run.
    fn open_last_run(&mut self, ui: &mut Ui, session: &Session, product: &str) {
        let last = session.ask(
            &mut self.last_run,
            product.to_owned(),
            |station, product, _| station.last_run(&product),
        );
        match last.as_deref() {
            None => self.last_run.show_absence(ui),
            Some(Some(run)) => session.send(Route::Run(product.into(), run.id)),
            Some(None) => widgets::empty_state(
                ui,
                "No result yet",
                &format!("Solve a pairing of {product} first."),
                |ui| {
                    if widgets::main_button(ui, "Go to Pair") {
                        session.send(Screen::Pair);
                    }
                },
            ),
        }
    }

    fn tools(&mut self, ui: &mut Ui, shown: &ShownList) {
        ui.horizontal(|ui| {
            self.sets.search_row(ui, "sets", &shown.sets, "set");
            let help = "Gives the table the whole width. The divider beside it can be dragged too.";
            ui.checkbox(&mut self.is_wide, "Wide").on_hover_text(help);
        });
        if self.panes.tabs(ui, shown, !self.is_wide) {
            self.is_wide = false;
        }
    }

    fn table(&mut self, ui: &mut Ui, session: &Session, shown: &Arc<ShownList>) {
        widgets::below(ui, "how", |ui| {
            let verbs = if shown.is_changeable() {
                "exclude, swap, pin or trace"
            } else {
                "trace"
            };
            widgets::hint(ui, &format!("Right-click a lens to {verbs} it."));
        });
        let selected = self.sets.first_selected();
        let mut menu = |ui: &mut Ui, set: usize, column: usize| {
            let position = match shown.columns.get(column) {
                Some(SetColumn::Lens(position)) => Some(*position),
                _ => None,
            };
            self.panes.menus.show(ui, session, shown, set, position);
        };
        self.sets.frozen = FROZEN_COLUMNS;
        let opened = self
            .sets
            .show_with_menu(ui, "sets", &shown.sets, Some(&mut menu));
        let is_newly_chosen =
            self.sets.first_selected() != selected && !self.panes.tab.follows_the_set();
        if opened.is_some() || is_newly_chosen {
            self.panes.tab = Tab::Set;
        }
    }
}
