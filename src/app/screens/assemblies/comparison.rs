//! Predicted against measured, and the files that the measurements came from.

use std::sync::Arc;

use egui::Ui;
use egui_plot::{Line, LineStyle};

use super::Scope;
use crate::app::dialogs::{REASON, TABLE_FORMATS};
use crate::app::session::Session;
use crate::app::tasks::Query;
use crate::app::theme::colours;
use crate::app::widgets::{self, DataTable, Tone, plots};
use crate::export::{self, Rows, assemblies};
use crate::model::agreement::Agreement;
use crate::workflow::Comparison;

struct Compared {
    comparison: Comparison,
    components: Arc<Rows>,
    files: Arc<Rows>,
}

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
            Ok(Compared {
                components: assemblies::agreement(&comparison.components).into(),
                files: assemblies::tests(&comparison.tests).into(),
                comparison,
            })
        });
        self.compared.show_absence(ui);
        compared
    }

    pub(super) fn show(&mut self, ui: &mut Ui, session: &mut Session, scope: &Scope) {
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
                export(session, &scope.product, Arc::clone(&compared));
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
        let [mut left, mut right] = widgets::split(ui, 0.58);
        self.components.has_mixed_units = true;
        self.components
            .show(&mut left, "Components", &compared.components);
        let chosen = self
            .components
            .selected()
            .next()
            .and_then(|row| components.get(row));
        plot(&mut right, chosen.unwrap_or(first));
    }

    pub(super) fn show_files(&mut self, ui: &mut Ui, session: &mut Session, scope: &Scope) {
        let Some(compared) = self.compared(ui, session, scope) else {
            return;
        };
        let tests = &compared.comparison.tests;
        if tests.is_empty() {
            return nothing_tested(ui);
        }
        let chosen = self.files.selected().next().and_then(|row| tests.get(row));
        let chosen = chosen.filter(|test| !test.is_withdrawn);
        if ui
            .add_enabled(chosen.is_some(), egui::Button::new("Withdraw…"))
            .clicked()
            && let Some(test) = chosen
        {
            let id = test.id;
            session.confirm(
                &format!("Withdraw {}?", test.file),
                "Its results no longer count, and the file can be imported again.",
                "Withdraw",
                REASON,
                move |station, reason| Ok(station.withdraw_final_test(id, reason)?.into()),
            );
        }
        self.files.show(ui, "Test files", &compared.files);
    }
}

fn export(session: &mut Session, product: &str, compared: Arc<Compared>) {
    let name = format!("{product} final test");
    session.save_file(
        "Export predicted and measured values",
        &name,
        TABLE_FORMATS,
        move |station, path, _| {
            let Comparison {
                components,
                tests,
                notes,
            } = &compared.comparison;
            let json = assemblies::comparison_json(components, tests, notes);
            let bytes =
                export::table_bytes("Final test", &assemblies::points(components), &json, path)?;
            station.save_file(path, &bytes)
        },
    );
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
