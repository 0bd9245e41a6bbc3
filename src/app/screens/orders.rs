//! Orders: allocate a released run's sets when there is not room for all.

use std::sync::Arc;

use egui::Ui;

use super::Screen;
use crate::app::dialogs::{REASON, REMARK, TABLE_FORMATS};
use crate::app::session::{Done, Route, Session};
use crate::app::tasks::{Query, Task};
use crate::app::theme::colours;
use crate::app::widgets::{
    self, DataTable, Tone, choose, number_field, plots, required_number, worded,
};
use crate::export::{self, Rows, allocations};
use crate::import::orders::Orders;
use crate::import::{self, Source};
use crate::model::orders::Order;
use crate::model::text::count;
use crate::model::{AllocationMethod, RunState};
use crate::records::{AllocationReport, HistoryFilter, RunId, RunSummary};

const COLUMNS: [(&str, f32); 6] = [
    ("Order", 200.0),
    ("Capacity", 110.0),
    ("Value per set", 110.0),
    ("Worst score", 110.0),
    ("Base load", 110.0),
    ("Load per score", 110.0),
];

struct Shown {
    report: AllocationReport,
    fills: Arc<Rows>,
    placements: Arc<Rows>,
}

impl Shown {
    fn new(report: AllocationReport) -> Arc<Self> {
        Arc::new(Self {
            fills: allocations::fills(&report).into(),
            placements: allocations::placements(&report).into(),
            report,
        })
    }
}

#[derive(Default)]
pub struct OrdersScreen {
    run: Option<RunId>,
    runs: Query<(), Vec<RunSummary>>,
    orders: Orders,
    method: AllocationMethod,
    time_limit: Option<f64>,
    allocating: Task<Arc<Shown>>,
    stored: Query<RunId, Vec<Arc<Shown>>>,
    /// An allocation in view, in place of the orders.
    shown: Option<Arc<Shown>>,
    tables: [DataTable; 2],
}

impl OrdersScreen {
    pub fn choose_run(&mut self, run: RunId) -> Screen {
        (self.run, self.shown) = (Some(run), None);
        Screen::Orders
    }

    /// Shows an allocation that has just been stored; its orders are then dealt with.
    pub fn show_stored(&mut self, report: AllocationReport) -> Screen {
        (self.shown, self.orders) = (Some(Shown::new(report)), Orders::default());
        Screen::Orders
    }

    pub fn add(&mut self, orders: Orders) -> Screen {
        self.orders.join(orders);
        Screen::Orders
    }

    /// As they stand today.
    fn stored(&mut self, session: &Session, run: RunId) -> Arc<Vec<Arc<Shown>>> {
        let stored = session.ask(&mut self.stored, run, |station, run, _| {
            Ok(station
                .allocations(run)?
                .into_iter()
                .map(Shown::new)
                .collect())
        });
        stored.unwrap_or_default()
    }

    /// A stored allocation follows what happens to its sets while it is in view.
    fn shown_today(&mut self, session: &Session) -> Option<Arc<Shown>> {
        let shown = self.shown.clone()?;
        let stored = self.stored(session, shown.report.run);
        let today = stored.iter().find(|own| own.report.id == shown.report.id);
        Some(today.cloned().unwrap_or(shown))
    }

    pub fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        if let Some(result) = self.allocating.poll() {
            self.shown = session.accept(result);
        }
        if let Some(shown) = self.shown_today(session) {
            return self.result(ui, session, &shown);
        }
        let runs = session.ask(&mut self.runs, (), |station, (), _| {
            let mut runs = station.history(&HistoryFilter {
                limit: 500,
                ..HistoryFilter::default()
            })?;
            runs.retain(|run| matches!(run.state, RunState::Released | RunState::Completed));
            Ok(runs)
        });
        let Some(runs) = runs else {
            return self.runs.show_absence(ui);
        };
        self.run = self.run.or(runs.first().map(|run| run.id));
        let Some(run) = self.run else {
            return widgets::empty_state(
                ui,
                "No released run",
                "Release a list first. Its sets can then be allocated to orders here.",
                |_| {},
            );
        };
        widgets::title_row(ui, "Allocate sets to orders", |ui| {
            if widgets::main_button(
                ui,
                "Allocate",
                !self.allocating.is_running() && !self.orders.orders.is_empty(),
            ) {
                let (orders, method, time_limit) = (
                    self.orders.clone(),
                    self.method,
                    self.time_limit.unwrap_or(10.0),
                );
                session.error = None;
                session.start(&mut self.allocating, move |station, control| {
                    station
                        .allocate(run, &orders, method, time_limit, control)
                        .map(Shown::new)
                });
            }
        });
        ui.horizontal(|ui| {
            let options = runs.iter().map(|run| {
                (
                    Some(run.id),
                    format!(
                        "Run {}: {}, {}",
                        run.id,
                        run.product,
                        count(run.outcome.figures.sets, "set")
                    ),
                )
            });
            choose(ui, "Run", &mut self.run, options, 320.0);
            ui.label("Method");
            choose(
                ui,
                "Method",
                &mut self.method,
                worded(AllocationMethod::ALL),
                120.0,
            );
            ui.label("Time limit, s");
            number_field(ui, "Time limit", &mut self.time_limit, "10", 60.0);
            let stored = self.stored(session, run);
            ui.add_enabled_ui(!stored.is_empty(), |ui| {
                ui.menu_button("Earlier allocations", |ui| {
                    self.shown = stored
                        .iter()
                        .filter(|own| {
                            let remark = if own.report.since.is_withdrawn {
                                " (withdrawn)"
                            } else {
                                ""
                            };
                            ui.button(format!(
                                "Allocation {}{remark}",
                                own.report.id.unwrap_or_default()
                            ))
                            .clicked()
                        })
                        .last()
                        .cloned();
                });
            });
        });
        self.allocating.show_progress(ui);
        self.editor(ui, session);
    }

    fn editor(&mut self, ui: &mut Ui, session: &mut Session) {
        widgets::hint(
            ui,
            "A set's load is the base load plus the load per score times its score. With a base \
             load of 1, the capacity counts pieces. Sets that already have an order are not \
             offered again, and what an order of this product has been given before counts \
             against its capacity.",
        );
        ui.horizontal(|ui| {
            if ui.button("Add an order").clicked() {
                self.orders.orders.push(Order { name: format!("Order {}", self.orders.orders.len() + 1), capacity: 10.0, ..Order::default() });
            }
            if ui.button("Import orders…").clicked() {
                let text = "A table of order, capacity, value, worst_score, base_load and load_per_score; or of order, set, value and load.";
                session.open_file("Import orders", text, |_, path, _| Ok(Done(String::new(), Some(Route::Orders(import::orders::read(&Source::open(path)?)?)))));
            }
            if !self.orders.stated.is_empty() {
                ui.label(format!("Values and loads come from {}.", count(self.orders.stated.len(), "imported row")));
                if ui.button("Forget them").clicked() {
                    self.orders.stated.clear();
                }
            }
        });
        widgets::header_cells(ui, &COLUMNS);
        let (mut removed, by_formula) = (None, self.orders.stated.is_empty());
        widgets::rows(ui, "orders", self.orders.orders.len(), |ui, index| {
            let (order, label) = (&mut self.orders.orders[index], |column: usize| {
                format!("{} {}", COLUMNS[column].0, index + 1)
            });
            widgets::text_field(ui, &label(0), &mut order.name, "", COLUMNS[0].1);
            required_number(ui, &label(1), &mut order.capacity, 110.0);
            ui.add_enabled_ui(by_formula, |ui| {
                required_number(ui, &label(2), &mut order.value, 110.0)
            });
            number_field(ui, &label(3), &mut order.worst_score, "any", 110.0);
            ui.add_enabled_ui(by_formula, |ui| {
                required_number(ui, &label(4), &mut order.base_load, 110.0);
                required_number(ui, &label(5), &mut order.load_per_score, 110.0);
            });
            removed = removed.or(ui.button("Remove").clicked().then_some(index));
        });
        removed.map(|index| self.orders.orders.remove(index));
    }

    fn result(&mut self, ui: &mut Ui, session: &mut Session, shown: &Arc<Shown>) {
        let (report, allocation) = (&shown.report, &shown.report.allocation);
        let title = report.id.map_or_else(
            || format!("Allocation of run {}, not stored", report.run),
            |id| format!("Allocation {id} of run {}", report.run),
        );
        widgets::title_row(ui, &title, |ui| {
            if report.id.is_none() && widgets::main_button(ui, "Store…", true) {
                let mut report = report.clone();
                session.confirm(
                    "Store this allocation?",
                    "Its sets then belong to their orders. Those left over can be offered again.",
                    "Store",
                    REMARK,
                    move |station, reason| {
                        let id = *report.id.insert(station.store_allocation(&report, reason)?);
                        Ok(Done(
                            format!("Stored as allocation {id}."),
                            Some(Route::Allocation(Box::new(report))),
                        ))
                    },
                );
            }
            if let Some(id) = report.id.filter(|_| !report.since.is_withdrawn)
                && ui.button("Withdraw…").clicked()
            {
                let title = format!("Withdraw allocation {id}?");
                let text = "Its sets leave their orders, and can be allocated again unless the run is cancelled.";
                session.confirm(&title, text, "Withdraw", REASON, move |station, reason| {
                    Ok(station.withdraw_allocation(id, reason)?.into())
                });
            }
            if ui.button("Export…").clicked() {
                let shown = Arc::clone(shown);
                session.save_file(
                    "Export the allocation",
                    &format!("allocation of run {}", report.run),
                    TABLE_FORMATS,
                    move |station, path, _| {
                        station.save_file(
                            path,
                            &export::table_bytes(
                                "Allocation",
                                &shown.placements,
                                &allocations::report_json(&shown.report),
                                path,
                            )?,
                        )
                    },
                );
            }
            self.shown
                .take_if(|_| ui.button("Back to the orders").clicked());
        });
        let left_over = allocation
            .placed
            .iter()
            .filter(|order| order.is_none())
            .count();
        let verdict = format!(
            "{} {left_over} of {} in no order.",
            allocations::standing(report),
            count(report.sets.len(), "set")
        );
        widgets::banner(
            ui,
            if allocation.optimal && !report.since.is_withdrawn {
                Tone::Good
            } else {
                Tone::Warning
            },
            &verdict,
        );
        report
            .warning
            .iter()
            .for_each(|warning| widgets::banner(ui, Tone::Warning, warning));
        let [mut left, mut right] = widgets::split(ui, 0.42);
        self.tables[0].show_searchable(&mut left, "allocated sets", &shown.placements, "set");
        self.tables[1].show_short(&mut right, "Orders' fill", &shown.fills, 7);
        let (colours, series) = (colours(&right), |column: usize| {
            allocation
                .history
                .iter()
                .map(move |point| [point[0], point[column]])
        });
        plots::plot("rounds", "Round", "Total value")
            .x_grid_spacer(plots::whole_marks)
            .legend(egui_plot::Legend::default())
            .show(&mut right, |plot| {
                plot.line(
                    plots::steps("Upper bound", series(2), colours.bad)
                        .style(egui_plot::LineStyle::dashed_dense()),
                );
                plot.line(plots::steps("Best allocation", series(1), colours.accent));
                plot.points(plots::dots(
                    "Best allocation",
                    &[[allocation.rounds as f64, allocation.value]],
                    colours.accent,
                ));
            });
    }
}
