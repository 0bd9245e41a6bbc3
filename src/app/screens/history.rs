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

#[derive(Clone, Default, PartialEq)]
struct Typed {
    product: Option<String>,
    operator: String,
    serial: String,
    from: String,
    to: String,
}

type Found = (Vec<RunSummary>, Arc<Rows>);

#[derive(Default)]
pub struct HistoryScreen {
    typed: Typed,
    found: Query<Typed, Found>,
    compared: Query<(Same<Found>, Vec<usize>), Arc<Rows>>,
    table: DataTable,
    comparison: DataTable,
}

impl Typed {
    fn filter(self) -> Result<HistoryFilter, Error> {
        let filled = |text: &str| Some(text.trim().to_owned()).filter(|text| !text.is_empty());
        let date = |text: &str| {
            filled(text)
                .map(|text| {
                    text.parse().map_err(|_| {
                        Error::Invalid("Write a date as year-month-day, such as 2026-03-31.".into())
                    })
                })
                .transpose()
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
            Ok((runs, rows))
        });
        let chosen = found
            .as_ref()
            .and_then(|found| found.0.get(self.table.selected().next().unwrap_or(0)));
        widgets::title_row(ui, "History", |ui| {
            if let Some(run) = chosen
                && widgets::main_button(ui, &format!("Open run {}", run.id), true)
            {
                session.send(Route::Run(run.product.clone(), run.id));
            }
        });
        ui.horizontal(|ui| {
            let (typed, products) = (&mut self.typed, session.products().unwrap_or_default());
            choose(
                ui,
                "Product filter",
                &mut typed.product,
                optional(
                    "All products",
                    products.iter().map(|name| (name.clone(), name.clone())),
                ),
                width::MEDIUM,
            );
            for (label, text, hint) in [
                ("Operator", &mut typed.operator, "anyone"),
                ("Serial", &mut typed.serial, "any lens"),
                ("From", &mut typed.from, "YYYY-MM-DD"),
                ("To", &mut typed.to, "YYYY-MM-DD"),
            ] {
                ui.label(label);
                text_field(ui, &format!("{label} filter"), text, hint, width::LABEL);
            }
        });
        let Some(found) = found else {
            return self.found.show_absence(ui);
        };
        if found.0.is_empty() {
            let (title, text) = if self.typed == Typed::default() {
                (
                    "No runs yet",
                    "A run appears here once it is saved as a draft or released.",
                )
            } else {
                ("No run matches", "Clear a filter to see more.")
            };
            return widgets::empty_state(ui, title, text, |_| {});
        }
        let selected: Vec<_> = self
            .table
            .selected()
            .filter(|row| *row < found.0.len())
            .collect();
        let more = if found.0.len() == SHOWN_RUNS {
            format!("These are the newest {SHOWN_RUNS}; filter to see others. ")
        } else {
            String::new()
        };
        widgets::hint(
            ui,
            &format!("{more}Select several runs, with Ctrl or Shift, to compare them."),
        );
        if selected.len() > 1 {
            let rows = self.compared.ask(
                ui.ctx(),
                (Same(Arc::clone(&found)), selected),
                0,
                |(Same(found), selected), _| {
                    Ok(lists::side_by_side(
                        &selected
                            .iter()
                            .map(|row| found.0[*row].clone())
                            .collect::<Vec<_>>(),
                    )
                    .into())
                },
            );
            egui::Panel::bottom("comparison")
                .frame(egui::Frame::NONE)
                .exact_size(height::INSET)
                .show(ui, |ui| {
                    widgets::section(ui, "Side by side");
                    rows.map(|rows| self.comparison.show(ui, "Runs side by side", &rows));
                });
        }
        if let Some(row) = self.table.show(ui, "Runs", &found.1) {
            let run = &found.0[row];
            session.send(Route::Run(run.product.clone(), run.id));
        }
    }
}
