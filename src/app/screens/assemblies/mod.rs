//! Assemblies: the built sets, their own serials, and what the final test found.

mod built;
mod comparison;
mod importing;
mod scope;

use std::sync::Arc;

use egui::Ui;

use crate::app::action::{Action, Opening};
use crate::app::session::Session;
use crate::app::tasks::Query;
use crate::app::theme::width;
use crate::app::widgets::{self, choose, optional};
use crate::import::Source;
use crate::model::RunState;
use crate::model::ids::RunId;
use crate::records::HistoryFilter;
use importing::Importing;
use scope::Scope;

/// So many of the product's newest runs are on offer.
const OFFERED_RUNS: usize = 500;

/// The tabs below the choice of a run.
#[derive(Clone, Copy, Default, PartialEq)]
enum Tab {
    #[default]
    Built,
    Comparison,
    Files,
}

/// The chosen run and tab, or the final test that is being imported.
#[derive(Default)]
pub struct AssembliesScreen {
    scope: Scope,
    tab: Tab,
    runs: Query<String, Vec<RunId>>,
    built: built::BuiltSets,
    comparison: comparison::ComparisonView,
    /// Files that are being looked at before they are stored.
    importing: Option<Importing>,
}

impl AssembliesScreen {
    pub fn show_run(&mut self, product: String, run: RunId) {
        self.scope = Scope {
            product,
            run: Some(run),
        };
        self.tab = Tab::Built;
    }

    pub fn preview(&mut self, sources: Arc<Vec<Source>>) {
        self.importing = Some(Importing::new(sources));
    }

    pub fn show_comparison(&mut self) {
        self.importing = None;
        self.tab = Tab::Comparison;
    }

    pub fn show(&mut self, ui: &mut Ui, session: &Session) {
        let Some(product) = session.require_product(ui) else {
            return;
        };
        if self.scope.product != product.name {
            self.scope = Scope {
                product: product.name.clone(),
                run: None,
            };
        }
        if let Some(importing) = &mut self.importing {
            let is_cancelled = importing.title_row(ui, session, &self.scope);
            ui.horizontal(|ui| {
                run_chooser(ui, session, &mut self.runs, &mut self.scope);
                ui.weak(
                    "Each row names an assembly by its serial, as RUN/SET, or by its set's \
                         number in the run chosen here.",
                );
            });
            importing.show(ui, session, &self.scope);
            self.importing.take_if(|_| is_cancelled);
            return;
        }

        widgets::title_row(ui, &format!("Assemblies of {}", product.name), |ui| {
            if widgets::main_button(ui, "Import final test results…") {
                session.send(Action::Open(Opening::FinalTests));
            }
        });
        ui.horizontal(|ui| {
            run_chooser(ui, session, &mut self.runs, &mut self.scope);
            let tabs = [
                (Tab::Built, "Built sets"),
                (Tab::Comparison, "Predicted and measured"),
                (Tab::Files, "Test files"),
            ];
            widgets::tabs(ui, &mut self.tab, &tabs);
        });
        match self.tab {
            Tab::Built => self.built.show(ui, session, &self.scope),
            Tab::Comparison => self.comparison.show(ui, session, &self.scope),
            Tab::Files => self.comparison.show_files(ui, session, &self.scope),
        }
    }
}

fn run_chooser(
    ui: &mut Ui,
    session: &Session,
    query: &mut Query<String, Vec<RunId>>,
    scope: &mut Scope,
) {
    let runs = session.ask(query, scope.product.clone(), |station, product, _| {
        let filter = HistoryFilter {
            product: Some(product),
            limit: OFFERED_RUNS,
            ..HistoryFilter::default()
        };
        let released = station
            .history(&filter)?
            .into_iter()
            .filter(|run| run.state != RunState::Draft);
        Ok(released.map(|run| run.id).collect())
    });
    let runs = runs.unwrap_or_default();
    let options = runs.iter().map(|run| (*run, format!("Run {run}")));
    choose(
        ui,
        "Run",
        &mut scope.run,
        optional("All runs", options),
        width::SHORT,
    );
}
