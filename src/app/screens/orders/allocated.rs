//! One allocation: which set goes where, and how full each order is.

use std::sync::Arc;

use egui::{Ui, vec2};

use crate::app::action::{Action, Change, REASON, REMARK, Saveable};
use crate::app::session::Session;
use crate::app::theme::{colours, text_size, width};
use crate::app::widgets::{self, DataTable, Tone, gauges, plots};
use crate::export::{Rows, allocations};
use crate::model::text::{count, figure, plain};
use crate::records::{AllocationReport, OrderFill};

/// An allocation with its two tables.
pub struct Allocated {
    pub report: AllocationReport,
    fills: Arc<Rows>,
    placements: Arc<Rows>,
}

impl Allocated {
    pub fn new(report: AllocationReport) -> Arc<Self> {
        Arc::new(Self {
            fills: allocations::fills(&report).into(),
            placements: allocations::placements(&report).into(),
            report,
        })
    }
}

/// The tabs beside the allocated sets.
#[derive(Clone, Copy, Default, PartialEq)]
enum Tab {
    #[default]
    Fill,
    Table,
    Search,
}

/// What the screen remembers while an allocation is in view.
#[derive(Default)]
pub struct AllocatedView {
    tab: Tab,
    placements: DataTable,
    fills: DataTable,
}

impl AllocatedView {
    /// Returns whether the user wants to go back to the orders.
    pub fn show(&mut self, ui: &mut Ui, session: &Session, shown: &Allocated) -> bool {
        let report = &shown.report;
        let title = match report.id {
            Some(id) => format!("Allocation {id} of run {}", report.run),
            None => format!("Allocation of run {}, not stored", report.run),
        };
        let mut goes_back = false;
        widgets::title_row(ui, &title, |ui| {
            actions(ui, session, shown);
            goes_back = ui.button("Back to the orders").clicked();
        });
        verdict(ui, report);
        let wanted = self
            .placements
            .wanted_width(ui, &shown.placements)
            .max(width::PANE);
        let [mut left, mut right] = widgets::divided(ui, "allocated", wanted);
        self.placements
            .show_searchable(&mut left, "allocated sets", &shown.placements, "set");
        let tabs = [
            (Tab::Fill, "Each order's fill"),
            (Tab::Table, "As a table"),
            (Tab::Search, "How it was found"),
        ];
        widgets::tabs(&mut right, &mut self.tab, &tabs);
        match self.tab {
            Tab::Fill => fills(&mut right, report),
            Tab::Table => _ = self.fills.show(&mut right, "Orders' fill", &shown.fills),
            Tab::Search => search(&mut right, report),
        }
        goes_back
    }
}

fn actions(ui: &mut Ui, session: &Session, shown: &Allocated) {
    let report = &shown.report;
    if report.id.is_none() && widgets::main_button(ui, "Store…") {
        let text = "Its sets then belong to their orders. Those left over can be offered again.";
        session.confirm(
            "Store this allocation?",
            text,
            "Store",
            REMARK,
            Change::StoreAllocation(report.clone().into()),
        );
    }
    if let Some(id) = report.id.filter(|_| !report.since.is_withdrawn)
        && ui.button("Withdraw…").clicked()
    {
        let text =
            "Its sets leave their orders, and can be allocated again unless the run is cancelled.";
        session.confirm(
            &format!("Withdraw allocation {id}?"),
            text,
            "Withdraw",
            REASON,
            Change::WithdrawAllocation(id),
        );
    }
    if ui.button("Export…").clicked() {
        session.send(Action::Export(Saveable::Table {
            title: "Allocation",
            name: format!("allocation of run {}", report.run),
            rows: Arc::clone(&shown.placements),
            json: allocations::report_json(report),
        }));
    }
}

fn verdict(ui: &mut Ui, report: &AllocationReport) {
    let left_over = report
        .allocation
        .placed
        .iter()
        .filter(|order| order.is_none())
        .count();
    let text = format!(
        "{} {left_over} of {} in no order.",
        allocations::standing(report),
        count(report.sets.len(), "set")
    );
    let tone = match report.allocation.optimal {
        _ if report.since.is_withdrawn => Tone::Warning,
        true => Tone::Good,
        false => Tone::Advice,
    };
    widgets::banner(ui, tone, &text);
    if let Some(warning) = &report.warning {
        widgets::banner(ui, Tone::Warning, warning);
    }
}

fn fills(ui: &mut Ui, report: &AllocationReport) {
    widgets::hint(
        ui,
        "A full bar is the order's capacity. Grey is what it had before, and blue what this allocation gives it.",
    );
    widgets::rows(ui, "fills", report.orders.len(), |ui, index| {
        let order = &report.orders[index];
        let OrderFill { sets, load, .. } = report.fill(index);
        let earlier = report.earlier_load(index);
        let share = |load: f64| {
            if order.capacity > 0.0 {
                load / order.capacity
            } else {
                0.0
            }
        };
        widgets::cell(ui, &order.name, width::SHORT);
        let size = vec2(
            (ui.available_width() - width::LONG).max(width::TINY),
            text_size::SECTION,
        );
        gauges::fill(
            ui,
            size,
            &format!("Fill of {}", order.name),
            [share(earlier), share(load)],
        );
        let filled = earlier + load;
        let amount = if filled.fract() == 0.0 {
            plain(filled)
        } else {
            figure(filled)
        };
        let text = format!(
            "{:.0}%: load {amount} of {}, {}",
            100.0 * share(filled),
            plain(order.capacity),
            count(sets.len(), "set")
        );
        widgets::fitted_cell(
            ui,
            &text,
            ui.available_width(),
            text_size::BODY,
            colours(ui).text,
        );
    });
}

fn search(ui: &mut Ui, report: &AllocationReport) {
    let allocation = &report.allocation;
    let colours = colours(ui);
    let best = allocation
        .history
        .iter()
        .map(|own| [own.round as f64, own.value]);
    let bounds = allocation
        .history
        .iter()
        .map(|own| [own.round as f64, own.bound]);
    let last = [[allocation.rounds as f64, allocation.value]];
    let plot = plots::plot("rounds", "Round", "Total value").x_grid_spacer(plots::whole_marks);
    plot.legend(egui_plot::Legend::default()).show(ui, |plot| {
        plot.line(
            plots::steps("Upper bound", bounds, colours.bad)
                .style(egui_plot::LineStyle::dashed_dense()),
        );
        plot.line(plots::steps("Best allocation", best, colours.accent));
        plot.points(plots::dots("Best allocation", &last, colours.accent));
    });
}
