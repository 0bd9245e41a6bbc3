//! Cost matrix: pairing from costs that were computed elsewhere.

use std::path::PathBuf;
use std::sync::Arc;

use egui::Ui;

use super::Screen;
use crate::app::dialogs::{Input, TABLE_FORMATS, typed_path};
use crate::app::session::{Done, Route, Session};
use crate::app::tasks::Task;
use crate::app::widgets::{self, DataTable, Tone, choose, plots, worded};
use crate::error::Result;
use crate::export::{self, Rows, matrices};
use crate::import::{Source, costs};
use crate::model::text::listing;
use crate::model::{CostTable, MatrixObjective, Method};
use crate::pairing::matrix::{self, MatrixSolution};

#[derive(Default)]
pub struct MatrixScreen {
    costs: Option<Arc<CostTable>>,
    objective: MatrixObjective,
    method: Method,
    time_limit: Option<f64>,
    solving: Task<(MatrixSolution, Rows)>,
    solved: Option<(MatrixSolution, Arc<Rows>)>,
    table: DataTable,
}

/// One file per criterion.
pub fn open_costs(session: &mut Session, paths: Vec<PathBuf>) {
    session.inputs.extend_from_slice(&paths);
    session.act(move |_, _| {
        let sources = paths
            .iter()
            .map(|path| Source::open(path))
            .collect::<Result<Vec<_>>>()?;
        Ok(Done(
            String::new(),
            Some(Route::Costs(costs::read(&sources)?)),
        ))
    });
}

fn ask_for_files(session: &mut Session) {
    let text = "For the parametric objective, give one file per criterion, separated by semicolons, or drop them together.";
    session.question(
        "Open a cost matrix",
        text,
        "Open",
        Input::Open,
        "",
        |session, typed| open_costs(session, typed.split(';').map(typed_path).collect()),
    );
}

impl MatrixScreen {
    pub fn take(&mut self, costs: CostTable) -> Screen {
        let objective = if costs.criteria.len() > 1 {
            MatrixObjective::Parametric
        } else {
            MatrixObjective::Sum
        };
        *self = Self {
            costs: Some(costs.into()),
            objective,
            ..Self::default()
        };
        Screen::Matrix
    }

    pub fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        if let Some((solution, rows)) = self
            .solving
            .poll()
            .and_then(|result| session.accept(result))
        {
            self.solved = Some((solution, rows.into()));
        }
        let Some(costs) = self.costs.clone() else {
            let text = "Drop a table of pair costs here, such as from ray tracing: serials in the first row and column, and an empty cell for a forbidden pair.";
            return widgets::empty_state(ui, "Pair from a cost matrix", text, |ui| {
                if widgets::main_button(ui, "Open a matrix…", true) {
                    ask_for_files(session);
                }
            });
        };
        let title = format!(
            "Cost matrix: {}, {} by {}",
            listing(costs.criteria.iter().map(|(name, _)| name)),
            costs.rows.len(),
            costs.columns.len()
        );
        widgets::title_row(ui, &title, |ui| self.actions(ui, session, &costs));
        ui.horizontal(|ui| {
            ui.label("Objective");
            choose(
                ui,
                "Objective",
                &mut self.objective,
                worded(MatrixObjective::ALL),
                130.0,
            );
            let (explanation, methods): (_, &[_]) = match self.objective {
                MatrixObjective::Sum => ("The least total cost.", &[Method::Auto]),
                MatrixObjective::Minimax => {
                    ("The least worst cost.", &[Method::Auto, Method::SumFirst])
                }
                MatrixObjective::Balanced => (
                    "The least distance between the dearest and the cheapest pair.",
                    &[Method::Auto],
                ),
                MatrixObjective::Parametric => (
                    "The least largest total among the files.",
                    &[Method::Auto, Method::WeightSearch],
                ),
            };
            self.method = if methods.contains(&self.method) {
                self.method
            } else {
                Method::Auto
            };
            ui.label("Method");
            choose(ui, "Method", &mut self.method, worded(methods), 130.0);
            ui.label("Time limit, s");
            widgets::number_field(ui, "Time limit", &mut self.time_limit, "10", 60.0);
            ui.weak(explanation);
        });
        self.solving.show_progress(ui);
        let Some((solution, rows)) = &self.solved else {
            return;
        };
        widgets::banner(
            ui,
            if solution.optimal {
                Tone::Good
            } else {
                Tone::Warning
            },
            &matrices::verdict(solution),
        );
        let [mut left, mut right] = widgets::split(ui, 0.5);
        self.table.show_searchable(&mut left, "pairs", rows, "pair");
        if !solution.weight_trials.is_empty() {
            plots::weight_search(&mut right, &solution.weight_trials, &costs.criteria[0].0);
        }
    }

    fn actions(&mut self, ui: &mut Ui, session: &mut Session, costs: &Arc<CostTable>) {
        let costs = Arc::clone(costs);
        if widgets::main_button(ui, "Solve", !self.solving.is_running()) {
            let (objective, method, time_limit, costs) = (
                self.objective,
                self.method,
                self.time_limit.unwrap_or(10.0),
                Arc::clone(&costs),
            );
            (self.solved, session.error) = (None, None);
            self.solving.start(ui.ctx(), move |control| {
                let solution = matrix::solve(&costs, objective, method, time_limit, control)?;
                let rows = matrices::pairs(&costs, &solution);
                Ok((solution, rows))
            });
        }
        if let Some(solved) = &self.solved
            && ui.button("Export…").clicked()
        {
            let (solution, rows) = solved.clone();
            session.save_file(
                "Export the pairs",
                "pairs",
                TABLE_FORMATS,
                move |station, path, _| {
                    station.save_file(
                        path,
                        &export::table_bytes(
                            "Pairs",
                            &rows,
                            &matrices::solution_json(&costs, &solution),
                            path,
                        )?,
                    )
                },
            );
        }
        if ui.button("Open another…").clicked() {
            ask_for_files(session);
        }
    }
}
