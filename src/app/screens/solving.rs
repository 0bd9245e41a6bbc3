//! A solve in progress, as Pair and Result show it.

use std::time::Duration;

use egui::Ui;

use crate::app::session::{Session, StartedSolve};
use crate::app::theme::colours;
use crate::app::widgets::{self, plots};
use crate::export::lists;

/// A quicker solve leaves the screen as it is, so that it does not flash.
const NOTICEABLE: Duration = Duration::from_millis(200);

/// Fills the screen while the product is being solved. Returns whether it has.
pub fn show(ui: &mut Ui, session: &Session, product: &str) -> bool {
    let StartedSolve {
        product: solved,
        time_limit,
    } = &session.last_solve;
    let Some(job) = session.solving.job().filter(|_| solved == product) else {
        return false;
    };
    let elapsed = job.started.elapsed();
    if elapsed < NOTICEABLE {
        ui.ctx().request_repaint_after(NOTICEABLE - elapsed);
        return false;
    }
    let status = job.control.status();
    // Each part of a solve is named with the word of its objective.
    let part = job
        .control
        .part()
        .and_then(|(word, started)| Some((word.parse().ok()?, started)));
    let name = part.map(|(objective, _)| format!(": {}", widgets::objective_name(objective)));
    widgets::title_row(
        ui,
        &format!("Solving {product}{}", name.unwrap_or_default()),
        |_| {},
    );
    session.solving.show_progress(ui);
    let (Some(&[_, best]), Some((objective, started))) = (status.history.last(), part) else {
        widgets::hint(ui, "Stop keeps the best list so far.");
        return true;
    };
    let value = lists::value_text(objective, best);
    ui.label(format!(
        "{} so far: {value}. Stop keeps the best list.",
        objective.value_name()
    ));
    let history = status
        .history
        .iter()
        .copied()
        .chain([[started.elapsed().as_secs_f64(), best]]);
    let colours = colours(ui);
    let plot = plots::plot("progress", "Time [s]", objective.value_name());
    let plot = plot
        .include_x(0.0)
        .include_x(*time_limit)
        .legend(egui_plot::Legend::default());
    plot.show(ui, |plot| {
        plot.line(plots::steps("Best so far", history, colours.accent));
        if let Some(bound) = status.bound {
            let line =
                egui_plot::HLine::new("No list can beat this", bound).color(colours.baseline);
            plot.hline(line.style(egui_plot::LineStyle::dashed_dense()));
        }
    });
    true
}
