//! Cost matrix: pairing from costs that were computed elsewhere.

use std::collections::HashSet;
use std::sync::Arc;

use egui::{Align2, FontId, Stroke, StrokeKind, Ui};

use crate::app::action::{Action, Opening, Saveable};
use crate::app::session::Session;
use crate::app::tasks::{Query, Same, Task};
use crate::app::theme::{self, colours, space, text_size, width};
use crate::app::widgets::{self, DataTable, MatrixView, Tone, choose, plots, worded};
use crate::assignment::Pair;
use crate::export::{Rows, matrices};
use crate::model::text::{listing, plain};
use crate::model::{CostTable, MatrixObjective, Method, Range};
use crate::pairing::Options;
use crate::pairing::matrix::{self, MatrixSolution};

/// A solution, ready to be drawn as a table and over the matrix.
struct SolvedMatrix {
    solution: MatrixSolution,
    rows: Arc<Rows>,
    chosen: HashSet<Pair>,
    is_exported: bool,
}

/// The open matrix and its solution. Neither is in the inventory.
#[derive(Default)]
pub struct MatrixScreen {
    costs: Option<Arc<CostTable>>,
    objective: MatrixObjective,
    method: Method,
    time_limit: Option<f64>,
    solving: Task<SolvedMatrix>,
    solved: Option<SolvedMatrix>,
    table: DataTable,
    /// The criterion in view; `None` for the weight search.
    view: Option<usize>,
    ranges: Query<Same<CostTable>, Vec<Range>>,
}

fn explanation(objective: MatrixObjective) -> &'static str {
    match objective {
        MatrixObjective::Sum => "The least total cost.",
        MatrixObjective::Minimax => "The least worst cost.",
        MatrixObjective::Balanced => {
            "The least distance between the dearest and the cheapest pair."
        }
        MatrixObjective::Parametric => "The least largest total among the files.",
    }
}

fn methods(objective: MatrixObjective) -> &'static [Method] {
    match objective {
        MatrixObjective::Sum | MatrixObjective::Balanced => &[Method::Auto],
        MatrixObjective::Minimax => &[Method::Auto, Method::SumFirst],
        MatrixObjective::Parametric => &[Method::Auto, Method::WeightSearch],
    }
}

impl MatrixScreen {
    pub fn take(&mut self, costs: CostTable) {
        let objective = if costs.criteria.len() > 1 {
            MatrixObjective::Parametric
        } else {
            MatrixObjective::Sum
        };
        *self = Self {
            costs: Some(costs.into()),
            objective,
            view: Some(0),
            ..Self::default()
        };
    }

    pub fn has_unexported_pairs(&self) -> bool {
        self.solved
            .as_ref()
            .is_some_and(|solved| !solved.is_exported)
    }

    pub fn show(&mut self, ui: &mut Ui, session: &Session) {
        if let Some(result) = self.solving.poll() {
            self.solved = session.accept(result);
        }
        let Some(costs) = self.costs.clone() else {
            let text = "Drop a table of pair costs here, such as from ray tracing: serials in the first row and column, and an empty cell for a forbidden pair.";
            return widgets::empty_state(ui, "Pair from a cost matrix", text, |ui| {
                if widgets::main_button(ui, "Open a matrix…") {
                    session.send(Action::Open(Opening::Costs));
                }
            });
        };
        let names = listing(costs.criteria.iter().map(|(name, _)| name));
        let title = format!(
            "Cost matrix: {names}, {} by {}",
            costs.rows.len(),
            costs.columns.len()
        );
        widgets::title_row(ui, &title, |ui| self.actions(ui, session, &costs));
        ui.horizontal(|ui| self.options(ui));
        self.solving.show_progress(ui);
        let Some(SolvedMatrix { solution, rows, .. }) = &self.solved else {
            return self.views(ui, &costs, None);
        };
        let tone = if solution.optimal {
            Tone::Good
        } else {
            Tone::Advice
        };
        widgets::banner(ui, tone, &matrices::verdict(solution));
        let wanted = self.table.wanted_width(ui, rows).max(width::LONG);
        let [mut left, mut right] = widgets::divided(ui, "pairs", wanted);
        let selected = self.table.first_selected();
        self.table.show_searchable(&mut left, "pairs", rows, "pair");
        let newly_selected = self
            .table
            .first_selected()
            .filter(|row| Some(*row) != selected);
        let reveal = newly_selected.and_then(|row| solution.pairs.get(row).copied());
        self.views(&mut right, &costs, reveal);
    }

    fn options(&mut self, ui: &mut Ui) {
        ui.label("Objective");
        choose(
            ui,
            "Objective",
            &mut self.objective,
            worded(MatrixObjective::ALL),
            width::SHORT,
        );
        let methods = methods(self.objective);
        if !methods.contains(&self.method) {
            self.method = Method::Auto;
        }
        ui.label("Method");
        choose(
            ui,
            "Method",
            &mut self.method,
            worded(methods),
            width::SHORT,
        );
        ui.label("Time limit, s");
        let usual = plain(Options::default().time_limit);
        widgets::number_field(ui, "Time limit", &mut self.time_limit, &usual, width::TINY);
        ui.weak(explanation(self.objective));
    }

    fn views(&mut self, ui: &mut Ui, costs: &Arc<CostTable>, reveal: Option<Pair>) {
        let trials = self
            .solved
            .as_ref()
            .map_or(&[][..], |own| &own.solution.weight_trials);
        let names = costs.criteria.iter().map(|(name, _)| name.as_str());
        let mut tabs: Vec<_> = (0..).map(Some).zip(names).collect();
        tabs.extend((!trials.is_empty()).then_some((None, "Weights")));
        widgets::tabs(ui, &mut self.view, &tabs);
        match self.view {
            Some(criterion) => self.grid(ui, costs, criterion, reveal),
            None => plots::weight_search(ui, trials, &costs.criteria[0].0),
        }
    }

    fn grid(
        &mut self,
        ui: &mut Ui,
        costs: &Arc<CostTable>,
        criterion: usize,
        reveal: Option<Pair>,
    ) {
        let ranges = self
            .ranges
            .derive(ui.ctx(), Same(Arc::clone(costs)), |Same(costs), _| {
                let allowed = |(_, own): &(String, Vec<f64>)| {
                    Range::of(own.iter().copied().filter(|cost| cost.is_finite()))
                };
                Ok(costs.criteria.iter().map(allowed).collect())
            });
        let Some(range) = ranges.map(|ranges| ranges[criterion]) else {
            return self.ranges.show_absence(ui);
        };
        let framed = if self.solved.is_some() {
            " The chosen pairs are framed."
        } else {
            ""
        };
        widgets::hint(
            ui,
            &format!(
                "The stronger the colour, the dearer the pair. A dash is a forbidden pair.{framed}"
            ),
        );
        let grid = MatrixView {
            name: "costs",
            corner: "",
            rows: &costs.rows,
            columns: &costs.columns,
            name_width: width::NUMBER,
            cell_width: width::CELL,
            reveal,
        };
        grid.show(ui, |ui, row, column| {
            let is_chosen = self
                .solved
                .as_ref()
                .is_some_and(|own| own.chosen.contains(&Pair { row, column }));
            draw_cost(ui, costs.cost(criterion, row, column), range, is_chosen);
        });
    }

    fn actions(&mut self, ui: &mut Ui, session: &Session, costs: &Arc<CostTable>) {
        if widgets::main_button_if(ui, !self.solving.is_running(), "Solve") {
            let Self {
                objective, method, ..
            } = *self;
            let time_limit = self.time_limit.unwrap_or(Options::default().time_limit);
            let costs = Arc::clone(costs);
            self.solved = None;
            session.start_for_screen(&mut self.solving, move |_, control| {
                let solution = matrix::solve(&costs, objective, method, time_limit, control)?;
                Ok(SolvedMatrix {
                    rows: matrices::pairs(&costs, &solution).into(),
                    chosen: solution.pairs.iter().copied().collect(),
                    solution,
                    is_exported: false,
                })
            });
        }
        if let Some(solved) = &mut self.solved
            && ui.button("Export…").clicked()
        {
            solved.is_exported = true;
            session.send(Action::Export(Saveable::Table {
                title: "Pairs",
                name: "pairs".into(),
                rows: Arc::clone(&solved.rows),
                json: matrices::solution_json(costs, &solved.solution),
            }));
        }
        if ui.button("Open another…").clicked() {
            session.send(Action::Open(Opening::Costs));
        }
    }
}

fn draw_cost(ui: &Ui, cost: f64, range: Range, is_chosen: bool) {
    let colours = colours(ui);
    let cell = ui.max_rect();
    let (text, fill) = if cost.is_finite() {
        let share = (cost - range.least) / range.width().max(f64::MIN_POSITIVE);
        (
            widgets::shortened_to_fit(ui, &plain(cost), cell.width() - space::GAP),
            colours.behind_text(share),
        )
    } else {
        ("–".into(), colours.side)
    };
    let painter = ui.painter();
    painter.rect_filled(cell, 0, if is_chosen { colours.selection } else { fill });
    if is_chosen {
        painter.rect_stroke(
            cell,
            0,
            Stroke::new(theme::STRONG_LINE, colours.accent),
            StrokeKind::Inside,
        );
    }
    let at = cell.right_center() - egui::vec2(space::TIGHT, 0.0);
    painter.text(
        at,
        Align2::RIGHT_CENTER,
        text,
        FontId::proportional(text_size::TABLE),
        colours.text,
    );
}
