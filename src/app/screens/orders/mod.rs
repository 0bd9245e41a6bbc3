//! Orders: allocate a released run's sets when there is not room for all.

mod allocated;
mod editor;

use std::sync::Arc;

use egui::Ui;

use crate::app::session::Session;
use crate::app::tasks::{Query, Task};
use crate::app::theme::width;
use crate::app::widgets::{self, choose, number_field, worded};
use crate::import::strict::orders::Orders;
use crate::model::ids::RunId;
use crate::model::text::{count, plain};
use crate::model::{AllocationMethod, RunState};
use crate::pairing::Options;
use crate::records::{AllocationReport, HistoryFilter, RunSummary};
use allocated::{Allocated, AllocatedView};

/// The released ones among so many of the newest runs are on offer.
const OFFERED_RUNS: usize = 500;

/// The orders as typed or imported, or an allocation of them.
#[derive(Default)]
pub struct OrdersScreen {
    run: Option<RunId>,
    runs: Query<(), Vec<RunSummary>>,
    orders: Orders,
    method: AllocationMethod,
    time_limit: Option<f64>,
    allocating: Task<Arc<Allocated>>,
    stored: Query<RunId, Vec<Arc<Allocated>>>,
    /// An allocation in view, in place of the orders.
    shown: Option<Arc<Allocated>>,
    view: AllocatedView,
}

impl OrdersScreen {
    pub fn choose_run(&mut self, run: RunId) {
        self.run = Some(run);
        self.shown = None;
    }

    /// Shows an allocation that has just been stored; its orders are then dealt with.
    pub fn show_stored(&mut self, report: AllocationReport) {
        self.shown = Some(Allocated::new(report));
        self.orders = Orders::default();
    }

    pub fn add(&mut self, orders: Orders) {
        self.orders.join(orders);
    }

    pub fn has_unstored_orders(&self) -> bool {
        !self.orders.orders.is_empty()
    }

    /// As they stand today.
    fn stored(&mut self, session: &Session, run: RunId) -> Arc<Vec<Arc<Allocated>>> {
        let stored = session.ask(&mut self.stored, run, |station, run, _| {
            Ok(station
                .allocations(run)?
                .into_iter()
                .map(Allocated::new)
                .collect())
        });
        stored.unwrap_or_default()
    }

    /// A stored allocation follows what happens to its sets while it is in view.
    fn shown_today(&mut self, session: &Session) -> Option<Arc<Allocated>> {
        let shown = self.shown.clone()?;
        let stored = self.stored(session, shown.report.run);
        let today = stored.iter().find(|own| own.report.id == shown.report.id);
        Some(today.cloned().unwrap_or(shown))
    }

    pub fn show(&mut self, ui: &mut Ui, session: &Session) {
        if let Some(result) = self.allocating.poll() {
            self.shown = session.accept(result);
        }
        if let Some(shown) = self.shown_today(session) {
            if self.view.show(ui, session, &shown) {
                self.shown = None;
            }
            return;
        }
        let runs = session.ask(&mut self.runs, (), |station, (), _| {
            let mut runs = station.history(&HistoryFilter {
                limit: OFFERED_RUNS,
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
            let text = "Release a list first. Its sets can then be allocated to orders here.";
            return widgets::empty_state(ui, "No released run", text, |_| {});
        };
        widgets::title_row(ui, "Allocate sets to orders", |ui| {
            if widgets::main_button_if(
                ui,
                !self.allocating.is_running() && self.has_unstored_orders(),
                "Allocate",
            ) {
                self.allocate(session, run);
            }
        });
        ui.horizontal(|ui| {
            self.options(ui, &runs);
            self.earlier_allocations(ui, session, run);
        });
        self.allocating.show_progress(ui);
        editor::show(ui, session, &mut self.orders);
    }

    fn allocate(&mut self, session: &Session, run: RunId) {
        let orders = self.orders.clone();
        let method = self.method;
        let time_limit = self.time_limit.unwrap_or(Options::default().time_limit);
        session.start_for_screen(&mut self.allocating, move |station, control| {
            station
                .allocate(run, &orders, method, time_limit, control)
                .map(Allocated::new)
        });
    }

    fn options(&mut self, ui: &mut Ui, runs: &[RunSummary]) {
        let named = |run: &RunSummary| {
            let sets = count(run.outcome.figures.sets, "set");
            (
                Some(run.id),
                format!("Run {}: {}, {sets}", run.id, run.product),
            )
        };
        choose(
            ui,
            "Run",
            &mut self.run,
            runs.iter().map(named),
            width::LONG,
        );
        ui.label("Method");
        choose(
            ui,
            "Method",
            &mut self.method,
            worded(AllocationMethod::ALL),
            width::SHORT,
        );
        ui.label("Time limit, s");
        number_field(
            ui,
            "Time limit",
            &mut self.time_limit,
            &plain(Options::default().time_limit),
            width::TINY,
        );
    }

    fn earlier_allocations(&mut self, ui: &mut Ui, session: &Session, run: RunId) {
        let stored = self.stored(session, run);
        ui.add_enabled_ui(!stored.is_empty(), |ui| {
            ui.menu_button("Earlier allocations", |ui| {
                for own in stored.iter() {
                    let remark = if own.report.since.is_withdrawn {
                        " (withdrawn)"
                    } else {
                        ""
                    };
                    if ui
                        .button(format!(
                            "Allocation {}{remark}",
                            own.report.id.unwrap_or_default()
                        ))
                        .clicked()
                    {
                        self.shown = Some(Arc::clone(own));
                    }
                }
            });
        });
    }
}
