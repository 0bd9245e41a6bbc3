//! Predicted against measured, and the files that the measurements came from.

use std::sync::Arc;

use egui::Ui;
use egui_plot::{Line, LineStyle};

use super::scope::Scope;
use crate::app::action::{Action, Change, REASON, Saveable};
use crate::app::session::Session;
use crate::app::tasks::Query;
use crate::app::theme::colours;
use crate::app::widgets::{self, DataTable, Tone, plots};
use crate::export::{Rows, assemblies};
use crate::model::agreement::Agreement;
use crate::workflow::Comparison;

/// The share of the width that the table takes, beside the plot.
const TABLE_SHARE: f32 = 0.58;

/// A comparison with its two tables.
struct Compared {
    comparison: Comparison,
    components: Arc<Rows>,
    files: Arc<Rows>,
}

/// The tabs for predicted against measured, and for the test files.
#[derive(Default)]
pub struct ComparisonView {
    compared: Query<Scope, Compared>,
    components: DataTable,
    files: DataTable,
}

fn nothing_tested(ui: &mut Ui) {
    let text = "Import what the final test measured, to see how well the sets were predicted.";
    widgets::empty_state(ui, "No final test results", text, |_| {});
}

impl ComparisonView {
    fn compared(&mut self, ui: &mut Ui, session: &Session, scope: &Scope) -> Option<Arc<Compared>> {
        let compared = session.ask(&mut self.compared, scope.clone(), |station, scope, _| {
            let comparison = station.compare_final_tests(&scope.product, scope.run)?;
            let mut components = assemblies::agreement(&comparison.components);
            components.has_mixed_units = true;
            components.header[0] = "Quantity".into();
            Ok(Compared {
                components: components.into(),
                files: assemblies::tests(&comparison.tests).into(),
                comparison,
            })
        });
        self.compared.show_absence(ui);
        compared
    }

    pub fn show(&mut self, ui: &mut Ui, session: &Session, scope: &Scope) {
        let Some(compared) = self.compared(ui, session, scope) else {
            return;
        };
        let Comparison {
            components, notes, ..
        } = &compared.comparison;
        let Some(first) = components.first() else {
            return nothing_tested(ui);
        };
        ui.horizontal(|ui| {
            if ui.button("Export…").clicked() {
                session.send(Action::Export(document(
                    &scope.product,
                    &compared.comparison,
                )));
            }
            widgets::hint(
                ui,
                &format!(
                    "{} Nothing is changed because of them.",
                    assemblies::EXPLANATION
                ),
            );
        });
        if !notes.is_empty() {
            widgets::banner(ui, Tone::Warning, &notes.join("\n"));
        }
        let [mut left, mut right] = widgets::split(ui, TABLE_SHARE);
        self.components
            .show(&mut left, "Quantities", &compared.components);
        let chosen = self
            .components
            .first_selected()
            .and_then(|row| components.get(row));
        plot(&mut right, chosen.unwrap_or(first));
    }

    pub fn show_files(&mut self, ui: &mut Ui, session: &Session, scope: &Scope) {
        let Some(compared) = self.compared(ui, session, scope) else {
            return;
        };
        let tests = &compared.comparison.tests;
        if tests.is_empty() {
            return nothing_tested(ui);
        }
        let chosen = self.files.first_selected().and_then(|row| tests.get(row));
        let chosen = chosen.filter(|test| !test.is_withdrawn);
        if widgets::button_if(ui, chosen.is_some(), "Withdraw…")
            && let Some(test) = chosen
        {
            session.confirm(
                &format!("Withdraw {}?", test.file),
                "Its results no longer count, and the file can be imported again.",
                "Withdraw",
                REASON,
                Change::WithdrawFinalTest(test.id),
            );
        }
        self.files.show(ui, "Test files", &compared.files);
    }
}

fn document(product: &str, comparison: &Comparison) -> Saveable {
    let Comparison {
        components,
        tests,
        notes,
    } = comparison;
    Saveable::Table {
        title: "Final test",
        name: format!("{product} final test"),
        rows: assemblies::points(components).into(),
        json: assemblies::comparison_json(components, tests, notes),
    }
}

/// A perfect model would put every set on the diagonal.
fn plot(ui: &mut Ui, component: &Agreement) {
    let heading = assemblies::heading(component);
    let points = component
        .points
        .iter()
        .map(|point| [point.predicted, point.measured]);
    let predicted = points.clone().map(|[predicted, _]| predicted);
    let ends = [
        predicted.clone().fold(f64::INFINITY, f64::min),
        predicted.fold(f64::NEG_INFINITY, f64::max),
    ];
    let line = |name: &str, offset: f64| Line::new(name, ends.map(|x| [x, x + offset]).to_vec());
    let colours = colours(ui);
    let points = plots::thinned(points.collect());
    plots::plot(
        &heading,
        &format!("Predicted {heading}"),
        &format!("Measured {heading}"),
    )
    .show(ui, |plot| {
        plot.points(plots::dots("Assemblies", &points, colours.accent));
        plot.line(line("As predicted", 0.0).color(colours.baseline));
        plot.line(
            line("With the bias", component.bias())
                .color(colours.bad)
                .style(LineStyle::dashed_dense()),
        );
    });
}
