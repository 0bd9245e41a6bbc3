//! The time limit, the seed, the threads, and the published methods.

use std::sync::Arc;

use egui::{DragValue, Ui};

use super::outlook::Outlook;
use crate::app::session::Session;
use crate::app::tasks::Task;
use crate::app::theme::width;
use crate::app::widgets::{self, DataTable, choose, labelled};
use crate::export::{Rows, matrices};
use crate::model::{Method, Objective};
use crate::pairing::{self, MOST_THREADS, Options};

const A_DAY: f64 = 86_400.0;

/// The Advanced tab.
#[derive(Default)]
pub struct Advanced {
    comparing: Task<Rows>,
    comparison: Option<Arc<Rows>>,
    table: DataTable,
}

impl Advanced {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        session: &Session,
        options: &mut Options,
        outlook: Option<&Outlook>,
    ) {
        labelled(ui, "Time limit", |ui| {
            let seconds = DragValue::new(&mut options.time_limit).range(0.1..=A_DAY);
            ui.add(seconds.max_decimals(1).suffix(" s"))
                .accessible_name("Time limit");
            ui.weak("With more than two positions, the search usually takes all of it.");
        });
        labelled(ui, "Seed", |ui| {
            ui.add(DragValue::new(&mut options.seed).range(0..=u32::MAX))
                .accessible_name("Seed")
        });
        let most_threads = (2 * rayon::current_num_threads()).min(MOST_THREADS);
        let threads = (1..=most_threads).map(|threads| (threads, threads.to_string()));
        labelled(ui, "Threads", |ui| {
            choose(
                ui,
                "Threads",
                &mut options.threads,
                widgets::optional("One per core", threads),
                width::WIDE,
            )
        });
        labelled(ui, "Method", |ui| {
            choose(
                ui,
                "Method",
                &mut options.method,
                widgets::worded(Method::ALL),
                width::WIDE,
            )
        });
        if !options.method.objectives().contains(&options.objective) {
            options.objective = options.method.objectives()[0];
        }
        widgets::hint(ui, options.method.explanation());
        self.compare(ui, session, options, outlook);
    }

    fn compare(
        &mut self,
        ui: &mut Ui,
        session: &Session,
        options: &Options,
        outlook: Option<&Outlook>,
    ) {
        if let Some(result) = self.comparing.poll() {
            self.comparison = session.accept(result).map(Arc::new);
        }
        let is_ready = outlook.is_some() && !self.comparing.is_running();
        let help =
            "Runs every published method that applies to these batches, beside the exact ones.";
        if ui
            .add_enabled(is_ready, egui::Button::new("Compare methods"))
            .on_hover_text(help)
            .clicked()
            && let Some(outlook) = outlook
        {
            let problem = Arc::clone(&outlook.problem);
            let options = options.clone();
            self.comparison = None;
            session.start_for_screen(&mut self.comparing, move |_, control| {
                let results =
                    pairing::compare_methods(&problem, &options, Objective::ALL, control)?;
                Ok(matrices::methods(&results))
            });
        }
        self.comparing.show_progress(ui);
        if let Some(rows) = &self.comparison {
            self.table.show(ui, "Methods compared", rows);
        }
    }
}
