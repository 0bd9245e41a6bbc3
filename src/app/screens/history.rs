//! History: find a run again, and compare drafts side by side.

use std::sync::Arc;

use egui::Ui;

use crate::app::action::Route;
use crate::app::session::Session;
use crate::app::tasks::{Query, Same};
use crate::app::theme::{height, width};
use crate::app::widgets::{self, DataTable, choose, optional, text_field};
use crate::error::Error;
use crate::export::{Rows, lists};
use crate::records::{HistoryFilter, RunSummary};

const SHOWN_RUNS: usize = 200;

/// The filter as it stands in its fields.
#[derive(Clone, Default, PartialEq)]
struct TypedFilter {
    product: Option<String>,
    operator: String,
    serial: String,
    from: String,
    to: String,
}

/// The runs that match, and a row for each.
struct FoundRuns {
    runs: Vec<RunSummary>,
    rows: Arc<Rows>,
}

/// The filter, and the runs that match it.
#[derive(Default)]
pub struct HistoryScreen {
    typed: TypedFilter,
    found: Query<TypedFilter, FoundRuns>,
    compared: Query<(Same<FoundRuns>, Vec<usize>), Arc<Rows>>,
    table: DataTable,
    comparison: DataTable,
}

impl TypedFilter {
    fn fields(&mut self, ui: &mut Ui, session: &Session) {
        let products = session.product_names().unwrap_or_default();
        let names = products.into_iter().map(|name| (name.clone(), name));
        let options = optional("All products", names);
        choose(
            ui,
            "Product filter",
            &mut self.product,
            options,
            width::MEDIUM,
        );
        for (label, text, hint) in [
            ("Operator", &mut self.operator, "anyone"),
            ("Serial", &mut self.serial, "any lens"),
            ("From", &mut self.from, "YYYY-MM-DD"),
            ("To", &mut self.to, "YYYY-MM-DD"),
        ] {
            ui.label(label);
            text_field(ui, &format!("{label} filter"), text, hint, width::LABEL);
        }
    }

    fn filter(self) -> Result<HistoryFilter, Error> {
        let filled = |text: &str| Some(text.trim().to_owned()).filter(|text| !text.is_empty());
        let date = |text: &str| {
            let parsed = filled(text).map(|text| text.parse()).transpose();
            parsed.map_err(|_| {
                Error::Invalid("Write a date as year-month-day, such as 2026-03-31.".into())
            })
        };
        Ok(HistoryFilter {
            operator: filled(&self.operator),
            serial: filled(&self.serial),
            from: date(&self.from)?,
            to: date(&self.to)?,
            product: self.product,
            limit: SHOWN_RUNS,
        })
    }
}

impl HistoryScreen {
    pub fn show(&mut self, ui: &mut Ui, session: &Session) {
        let found = session.ask(&mut self.found, self.typed.clone(), |station, typed, _| {
            let runs = station.history(&typed.filter()?)?;
            let rows = lists::history(&runs).into();
            Ok(FoundRuns { runs, rows })
        });
        let chosen_row = self.table.first_selected().unwrap_or(0);
        let chosen = found.as_ref().and_then(|found| found.runs.get(chosen_row));
        let open = |run: &RunSummary| session.send(Route::Run(run.product.clone(), run.id));
        widgets::title_row(ui, "History", |ui| {
            if let Some(run) = chosen
                && widgets::main_button(ui, &format!("Open run {}", run.id))
            {
                open(run);
            }
        });
        ui.horizontal(|ui| self.typed.fields(ui, session));
        let Some(found) = found else {
            return self.found.show_absence(ui);
        };
        if found.runs.is_empty() {
            return self.nothing_found(ui);
        }
        let more = if found.runs.len() == SHOWN_RUNS {
            format!("These are the newest {SHOWN_RUNS}; filter to see others. ")
        } else {
            String::new()
        };
        widgets::hint(
            ui,
            &format!("{more}Select several runs, with Ctrl or Shift, to compare them."),
        );
        self.side_by_side(ui, &found);
        if let Some(row) = self.table.show(ui, "Runs", &found.rows) {
            open(&found.runs[row]);
        }
    }

    fn nothing_found(&self, ui: &mut Ui) {
        if self.typed == TypedFilter::default() {
            let text = "A run appears here once it is saved as a draft or released.";
            widgets::empty_state(ui, "No runs yet", text, |_| {});
        } else {
            widgets::empty_state(ui, "No run matches", "Clear a filter to see more.", |_| {});
        }
    }

    /// At the foot of the screen, while several runs are selected.
    fn side_by_side(&mut self, ui: &mut Ui, found: &Arc<FoundRuns>) {
        let selected = self.table.selected().filter(|row| *row < found.runs.len());
        let selected: Vec<_> = selected.collect();
        if selected.len() < 2 {
            return;
        }
        let key = (Same(Arc::clone(found)), selected);
        let rows = self
            .compared
            .derive(ui.ctx(), key, |(Same(found), selected), _| {
                let runs: Vec<_> = selected
                    .iter()
                    .map(|row| found.runs[*row].clone())
                    .collect();
                Ok(lists::side_by_side(&runs).into())
            });
        let panel = egui::Panel::bottom("comparison").frame(egui::Frame::NONE);
        panel.exact_size(height::INSET).show(ui, |ui| {
            widgets::section(ui, "Side by side");
            if let Some(rows) = rows {
                self.comparison.show(ui, "Runs side by side", &rows);
            }
        });
    }
}
