//! The batches and the objective, as chosen for one product.

use std::collections::HashSet;

use egui::{DragValue, RichText, Ui};

use crate::app::theme::{colours, width};
use crate::app::widgets::{self, Tone};
use crate::model::ids::BatchId;
use crate::model::text::count;
use crate::model::{Method, Objective, Rules};
use crate::pairing::Options;
use crate::records::{Product, RunSummary, StockedPosition};

/// The left side of the Pair screen, and the options that the tabs edit.
#[derive(Default)]
pub struct Choices {
    pub options: Options,
    has_chosen_objective: bool,
    /// The rules of the last solve.
    pub solved_rules: Rules,
    /// The unticked batches are kept and not the ticked, so that a new batch is used.
    passed_over: HashSet<BatchId>,
}

impl Choices {
    /// Until the user chooses one, the objective is that of the product's last run.
    pub fn follow(&mut self, last_run: Option<&RunSummary>) {
        if let Some(run) = last_run
            && !self.has_chosen_objective
            && self.options.method == Method::Auto
        {
            self.options.objective = run.options.objective;
        }
    }

    pub fn batches(&self, product: &Product) -> Vec<BatchId> {
        let batches = product
            .positions
            .iter()
            .flat_map(|position| &position.batches);
        batches
            .map(|batch| batch.id)
            .filter(|id| !self.passed_over.contains(id))
            .collect()
    }

    pub fn objectives(&mut self, ui: &mut Ui) {
        widgets::section(ui, "Objective");
        for &objective in Objective::ALL {
            let label = format!("{}: {}", widgets::objective_name(objective), aim(objective));
            let radio = ui.radio(self.options.objective == objective, label);
            if radio.on_hover_text(objective.explanation()).clicked() {
                self.options = self.options.for_objective(objective);
                self.has_chosen_objective = true;
            }
        }
    }

    /// `left_by_rules` is the number of sets that the rules leave lenses for, once that is known.
    pub fn lenses(&mut self, ui: &mut Ui, product: &Product, left_by_rules: Option<usize>) {
        widgets::section(ui, "Lenses");
        let chosen = |position: &StockedPosition| {
            let batches = position
                .batches
                .iter()
                .filter(|batch| !self.passed_over.contains(&batch.id));
            batches.map(|batch| batch.available).sum::<usize>()
        };
        let in_batches = product.positions.iter().map(chosen).min().unwrap_or(0);
        let most = left_by_rules.unwrap_or(in_batches).min(in_batches);
        ui.label(format!("Enough for {}.", count(most, "set")));
        ui.horizontal(|ui| {
            let mut is_limited = self.options.sets.is_some();
            ui.checkbox(&mut is_limited, "Build only the best");
            self.options.sets = is_limited.then(|| self.options.sets.unwrap_or(most / 2).max(1));
            if let Some(sets) = &mut self.options.sets {
                ui.add(DragValue::new(sets).range(1..=most.max(1)))
                    .accessible_name("Number of sets");
            }
        });
        widgets::scrolling(ui, "batches", |ui| {
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Wrap);
            for position in &product.positions {
                ui.horizontal_top(|ui| {
                    widgets::cell(ui, &position.name, width::NUMBER);
                    ui.vertical(|ui| self.batches_of(ui, position));
                });
            }
            if !self.passed_over.is_empty() {
                widgets::hint(
                    ui,
                    "A batch stays unticked until you quit. To keep it out for longer, put it on hold under Stock.",
                );
            }
        });
    }

    fn batches_of(&mut self, ui: &mut Ui, position: &StockedPosition) {
        for batch in position.batches.iter().filter(|batch| batch.available > 0) {
            let mut is_used = !self.passed_over.contains(&batch.id);
            let label = format!("{} ({})", batch.name, count(batch.available, "lens"));
            if ui.checkbox(&mut is_used, label).changed() {
                if is_used {
                    self.passed_over.remove(&batch.id);
                } else {
                    self.passed_over.insert(batch.id);
                }
            }
        }
        if position.is_used_up() {
            let text = format!("{} None left. Import a batch.", Tone::Warning.sign());
            ui.label(RichText::new(text).color(colours(ui).warning));
        }
    }
}

fn aim(objective: Objective) -> &'static str {
    match objective {
        Objective::Minimax => "the best worst set",
        Objective::Balanced => "sets that are alike",
        Objective::Parametric => "share out the errors",
        Objective::Rms => "best on average",
        Objective::Yield => "the most sets in spec",
    }
}
