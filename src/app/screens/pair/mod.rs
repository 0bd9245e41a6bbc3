//! Pair: choose batches, limits and an objective, and solve.

mod rules;

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Duration;

use egui::{DragValue, Ui};

use super::Screen;
use super::product::limits::{self, ForRun};
use super::product::{Draft, Drafts};
use crate::app::session::{Route, Session};
use crate::app::tasks::Task;
use crate::app::theme::colours;
use crate::app::widgets::{self, DataTable, Tone, labelled, plots};
use crate::export::{Rows, lists, matrices};
use crate::import::product_file::Spec;
use crate::model::text::count;
use crate::model::{Method, Objective, PinnedLens};
use crate::pairing::{self, MOST_THREADS, Options};
use crate::records::{Plan, Product};
use crate::workflow::Overrides;

#[derive(Clone, Copy, Default, PartialEq)]
enum Tab {
    #[default]
    Limits,
    Rules,
    Advanced,
}

enum Solved {
    Plan(String, Box<Plan>),
    Comparison(Rows),
}

#[derive(Default)]
pub struct PairScreen {
    /// The product that the rules are for.
    product: String,
    options: Options,
    /// The batches that are not to be used; so new ones are.
    passed_over: HashSet<i64>,
    tab: Tab,
    rules: rules::RulesEditor,
    solving: Task<Solved>,
    solve_next: bool,
    comparison: Option<Arc<Rows>>,
    table: DataTable,
}

impl PairScreen {
    pub fn poll(&mut self, session: &mut Session) {
        match self
            .solving
            .poll()
            .and_then(|result| session.accept(result))
        {
            Some(Solved::Plan(product, plan)) => session.go(Route::Plan(product, plan)),
            Some(Solved::Comparison(rows)) => self.comparison = Some(rows.into()),
            None => {}
        }
    }

    pub fn pin(&mut self, mut options: Options, set: Vec<PinnedLens>, session: &Session) -> Screen {
        options.rules.pins.push(set);
        (self.product, self.options, self.solve_next) = (
            session.product_name.clone().unwrap_or_default(),
            options,
            true,
        );
        Screen::Pair
    }

    fn batches(&self, product: &Product) -> Vec<i64> {
        product
            .positions
            .iter()
            .flat_map(|position| &position.batches)
            .map(|batch| batch.id)
            .filter(|id| !self.passed_over.contains(id))
            .collect()
    }

    fn start(&mut self, session: &mut Session, draft: &Draft, compare: bool) {
        let (product, batches, options) = (
            draft.product.name.clone(),
            self.batches(&draft.product),
            self.options.clone(),
        );
        let overrides = Overrides {
            spec: Some(Spec::Product(draft.definition.clone())),
            ..Overrides::default()
        };
        (session.error, session.message, self.comparison) = (None, String::new(), None);
        session.start(&mut self.solving, move |station, control| {
            let problem = Arc::new(station.problem(&product, &batches, overrides, control)?);
            Ok(if compare {
                Solved::Comparison(matrices::methods(&pairing::compare_methods(
                    &problem,
                    &options,
                    Objective::ALL,
                    control,
                )?))
            } else {
                Solved::Plan(product, Box::new(Plan::solve(problem, options, control)?))
            })
        });
    }

    pub fn show(&mut self, ui: &mut Ui, session: &mut Session, drafts: &mut Drafts) {
        let Some(product) = session.require_product(ui) else {
            return;
        };
        if self.product != product.name {
            (
                self.product,
                self.options.rules,
                self.options.sets,
                self.comparison,
            ) = (product.name.clone(), Default::default(), None, None);
        }
        if product.is_retired {
            let text = "To pair it again, reinstate it under Stock.";
            return widgets::empty_state(ui, &format!("{} is retired", product.name), text, |_| {});
        }
        if product.positions.len() < 2 {
            let text = format!(
                "{} has {}. Pairing needs lenses for at least two.",
                product.name,
                count(product.positions.len(), "position")
            );
            return widgets::empty_state(ui, "Import the next position", &text, |ui| {
                if widgets::main_button(ui, "Import files", true) {
                    session.go(Route::Screen(Screen::Import));
                }
            });
        }
        let draft = drafts.of(&product);
        let fault = draft.definition.check().err();
        widgets::title_row(ui, &format!("Pair {}", product.name), |ui| {
            if !self.solving.is_running()
                && (widgets::main_button(ui, "Solve", fault.is_none())
                    || std::mem::take(&mut self.solve_next))
            {
                self.start(session, draft, false);
            }
        });
        if self.solving.is_running() {
            return self.progress(ui);
        }
        if let Some(warning) = product.missing_positions() {
            widgets::banner(ui, Tone::Warning, &warning);
        }
        draft.offer_upgrade(ui, session);
        let [mut left, mut right] = widgets::split(ui, 0.47);
        self.objectives(&mut left);
        self.batch_list(&mut left, &product);
        let rules = format!("Rules ({})", self.options.rules.describe().len());
        widgets::tabs(
            &mut right,
            &mut self.tab,
            &[
                (Tab::Limits, "Limits"),
                (Tab::Rules, &rules),
                (Tab::Advanced, "Advanced"),
            ],
        );
        egui::Panel::bottom("fault")
            .frame(egui::Frame::NONE)
            .show_separator_line(false)
            .show(&mut right, |ui| {
                fault.inspect(|fault| widgets::banner(ui, Tone::Bad, &fault.cause))
            });
        right.separator();
        match self.tab {
            Tab::Limits => limits::show(
                &mut right,
                session,
                draft,
                Some(&ForRun {
                    batches: self.batches(&product),
                    with_groups: self.options.objective == Objective::Parametric,
                }),
            ),
            Tab::Rules => widgets::scrolling(&mut right, "rules", |ui| {
                self.rules.show(ui, &mut self.options.rules)
            }),
            Tab::Advanced => self.advanced(&mut right, session, draft),
        }
    }

    fn objectives(&mut self, ui: &mut Ui) {
        widgets::section(ui, "Objective");
        for (objective, name) in widgets::worded(Objective::ALL) {
            ui.horizontal(|ui| {
                let name = if objective == Objective::Rms {
                    "RMS".into()
                } else {
                    name
                };
                ui.scope(|ui| {
                    ui.set_width(100.0);
                    ui.radio_value(&mut self.options.objective, objective, name);
                });
                widgets::hint(ui, objective.explanation());
            });
        }
        if !self
            .options
            .method
            .objectives()
            .contains(&self.options.objective)
        {
            self.options.method = Method::Auto;
        }
    }

    fn batch_list(&mut self, ui: &mut Ui, product: &Product) {
        widgets::section(ui, "Batches");
        let chosen = |position: &crate::records::Position| {
            position
                .batches
                .iter()
                .filter(|batch| !self.passed_over.contains(&batch.id))
                .map(|batch| batch.available)
                .sum::<usize>()
        };
        let most = product.positions.iter().map(chosen).min().unwrap_or(0);
        ui.horizontal(|ui| {
            let mut limited = self.options.sets.is_some();
            ui.label(format!("Enough for {}.", count(most, "set")));
            ui.checkbox(&mut limited, "Build only the best");
            self.options.sets = limited.then(|| self.options.sets.unwrap_or(most / 2).max(1));
            self.options.sets.as_mut().map(|sets| {
                ui.add(DragValue::new(sets).range(1..=most.max(1)))
                    .accessible_name("Number of sets")
            });
        });
        widgets::scrolling(ui, "batches", |ui| {
            for position in &product.positions {
                labelled(ui, &position.name, |ui| {
                    ui.vertical(|ui| {
                        for batch in position.batches.iter().filter(|batch| batch.available > 0) {
                            let mut used = !self.passed_over.contains(&batch.id);
                            if ui
                                .checkbox(
                                    &mut used,
                                    format!("{} ({} available)", batch.name, batch.available),
                                )
                                .changed()
                                && !self.passed_over.remove(&batch.id)
                            {
                                self.passed_over.insert(batch.id);
                            }
                        }
                        if position.batches.iter().all(|batch| batch.available == 0) {
                            widgets::cell(
                                ui,
                                egui::RichText::new("⚠ No lens is available. Import a batch.")
                                    .color(colours(ui).warning),
                                280.0,
                            );
                        }
                    });
                });
            }
        });
    }

    fn advanced(&mut self, ui: &mut Ui, session: &mut Session, draft: &Draft) {
        let options = &mut self.options;
        labelled(ui, "Time limit", |ui| {
            ui.add(
                DragValue::new(&mut options.time_limit)
                    .range(0.1..=86_400.0)
                    .max_decimals(1)
                    .suffix(" s"),
            )
            .accessible_name("Time limit")
        });
        labelled(ui, "Seed", |ui| {
            ui.add(DragValue::new(&mut options.seed).range(0..=u32::MAX))
                .accessible_name("Seed")
        });
        let threads = (1..=(2 * rayon::current_num_threads()).min(MOST_THREADS))
            .map(|threads| (threads, threads.to_string()));
        labelled(ui, "Threads", |ui| {
            widgets::choose(
                ui,
                "Threads",
                &mut options.threads,
                widgets::optional("One per core", threads),
                180.0,
            )
        });
        if labelled(ui, "Method", |ui| {
            widgets::choose(
                ui,
                "Method",
                &mut options.method,
                widgets::worded(Method::ALL),
                180.0,
            )
        }) && !options.method.objectives().contains(&options.objective)
        {
            options.objective = options.method.objectives()[0];
        }
        widgets::hint(ui, options.method.explanation());
        if ui
            .button("Compare methods")
            .on_hover_text(
                "Runs every published method that applies to these batches, beside the exact ones.",
            )
            .clicked()
        {
            self.start(session, draft, true);
        }
        if let Some(rows) = &self.comparison {
            self.table.show(ui, "Methods compared", rows);
        }
    }

    fn progress(&self, ui: &mut Ui) {
        let Some(job) = self.solving.job() else {
            return;
        };
        let (status, objective, colours) =
            (job.control.status(), self.options.objective, colours(ui));
        self.solving.show_progress(ui);
        ui.ctx().request_repaint_after(Duration::from_millis(100));
        let Some(&[_, best]) = status.history.last() else {
            return widgets::hint(ui, "Stop keeps the best result so far.");
        };
        ui.label(format!(
            "{} so far: {}. Stop keeps the best result.",
            objective.value_name(),
            lists::value_text(objective, best)
        ));
        let history = status
            .history
            .iter()
            .copied()
            .chain([[job.started.elapsed().as_secs_f64(), best]]);
        plots::plot("progress", "Time [s]", objective.value_name())
            .include_x(0.0)
            .include_x(self.options.time_limit)
            .legend(egui_plot::Legend::default())
            .show(ui, |plot| {
                plot.line(plots::steps("Best so far", history, colours.accent));
                status.bound.into_iter().for_each(|bound| {
                    plot.hline(
                        egui_plot::HLine::new("Bound", bound)
                            .color(colours.baseline)
                            .style(egui_plot::LineStyle::dashed_dense()),
                    )
                });
            });
    }
}
