//! The product's solves in a row, and side by side in a table.

use std::sync::Arc;

use egui::{Key, KeyboardShortcut, Modifiers, Ui};

use super::shown::ShownList;
use crate::app::action::{Action, ResultsEdit};
use crate::app::results::{EntryNumber, ListEntry, ListSource, Strip};
use crate::app::session::Session;
use crate::app::tasks::Query;
use crate::app::theme::{space, width};
use crate::app::widgets::{self, DataTable};
use crate::export::{Rows, lists};
use crate::model::ids::RunId;
use crate::model::{Figures, Objective};
use crate::records::RunSummary;

const UNDO: KeyboardShortcut = KeyboardShortcut::new(Modifiers::COMMAND, Key::Z);

/// An entry as the strip names it.
#[derive(Clone, PartialEq)]
struct Chip {
    number: EntryNumber,
    name: String,
    figures: Option<Figures>,
}

/// The row of lists above the result, and the Compare tab.
#[derive(Default)]
pub struct StripView {
    runs: Query<Vec<RunId>, Vec<RunSummary>>,
    chips: Vec<Chip>,
    rows: Arc<Rows>,
    table: DataTable,
    /// The entry that has been scrolled into view.
    revealed: EntryNumber,
}

fn chip_for(entry: &ListEntry, runs: &[RunSummary]) -> Chip {
    let (name, figures) = match &entry.source {
        ListSource::Unsaved(plan) => {
            let objective = widgets::objective_name(plan.options.objective);
            (
                format!("{}. {objective}", entry.number),
                Some(plan.solution.outcome.figures),
            )
        }
        ListSource::Stored(id) => match runs.iter().find(|run| run.id == *id) {
            Some(run) => {
                let objective = widgets::objective_name(run.options.objective);
                (format!("Run {id}, {objective}"), Some(run.outcome.figures))
            }
            None => (format!("Run {id}"), None),
        },
    };
    let limits = if entry.has_earlier_limits {
        "earlier limits"
    } else {
        ""
    };
    let parts: Vec<_> = [name.as_str(), &entry.remark, limits]
        .into_iter()
        .filter(|part| !part.is_empty())
        .collect();
    Chip {
        number: entry.number,
        name: parts.join(", "),
        figures,
    }
}

impl StripView {
    fn update(&mut self, session: &Session, strip: &Strip) {
        let stored = strip.entries.iter().filter_map(|entry| match entry.source {
            ListSource::Stored(id) => Some(id),
            ListSource::Unsaved(_) => None,
        });
        let runs = session.ask(&mut self.runs, stored.collect(), |station, ids, _| {
            ids.into_iter().map(|id| station.run_summary(id)).collect()
        });
        let runs = runs.unwrap_or_default();
        let chips: Vec<_> = strip
            .entries
            .iter()
            .map(|entry| chip_for(entry, &runs))
            .collect();
        if chips != self.chips {
            let lists = chips
                .iter()
                .map(|own| (own.name.as_str(), own.figures.unwrap_or_default()));
            let mut rows = lists::comparison(lists);
            // The usual headings would push the table of sets aside.
            rows.header
                .splice(3.., ["Worst", "Spread", "RMS", "Largest"].map(String::from));
            rows.subheadings = ["", "", "", "score", "", "deviation", "group total"]
                .map(String::from)
                .into();
            self.rows = rows.into();
            self.chips = chips;
        }
    }

    /// `shown` is absent while its list is being laid out.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        session: &Session,
        product: &str,
        strip: &Strip,
        shown: Option<&ShownList>,
    ) {
        self.update(session, strip);
        let edit = |edit: ResultsEdit| session.send(Action::EditResults(product.into(), edit));
        // A text field has an undo of its own.
        let may_undo = strip.can_undo() && !session.has_dialog;
        let is_pressed = may_undo
            && !ui.ctx().text_edit_focused()
            && ui.input_mut(|input| input.consume_shortcut(&UNDO));
        let size = egui::vec2(ui.available_width(), ui.spacing().interact_size.y);
        ui.allocate_ui_with_layout(size, egui::Layout::right_to_left(egui::Align::Min), |ui| {
            let changeable = shown.filter(|shown| shown.is_changeable());
            if widgets::button_if(ui, changeable.is_some(), "Solve for all objectives")
                && let Some(shown) = changeable
            {
                let others: Vec<Objective> = shown.plan.options.objective.others().collect();
                session.send(shown.solve_for(others));
            }
            if widgets::button_if(ui, strip.can_undo(), "Undo") || is_pressed {
                edit(ResultsEdit::Undo);
            }
            ui.with_layout(egui::Layout::left_to_right(egui::Align::Min), |ui| {
                let current = strip.shown().map(|entry| entry.number).unwrap_or_default();
                let area = egui::ScrollArea::horizontal()
                    .id_salt("strip")
                    .auto_shrink([false, true]);
                area.show(ui, |ui| self.show_chips(ui, current, edit));
            });
        });
    }

    fn show_chips(&mut self, ui: &mut Ui, current: EntryNumber, edit: impl Fn(ResultsEdit)) {
        ui.spacing_mut().item_spacing.x = space::TIGHT;
        for Chip {
            number,
            name,
            figures,
        } in &self.chips
        {
            let good = figures
                .map(|own| format!(": {}/{}", own.in_spec, own.sets))
                .unwrap_or_default();
            let chip = egui::Button::new(format!("{name}{good}")).selected(*number == current);
            let chip = ui.add(chip.wrap_mode(egui::TextWrapMode::Extend));
            let chip = chip.on_hover_text(
                "Sets in spec, of all sets. Right-click to remove it from this row.",
            );
            if chip.clicked() {
                edit(ResultsEdit::Show(*number));
            }
            if *number == current && std::mem::replace(&mut self.revealed, current) != current {
                chip.scroll_to_me(None);
            }
            chip.context_menu(|ui| {
                ui.set_min_width(width::SHORT);
                if widgets::button_if(ui, self.chips.len() > 1, "Remove") {
                    edit(ResultsEdit::Remove(*number));
                }
            });
        }
    }

    pub fn wanted_width(&mut self, ui: &Ui) -> f32 {
        self.table.wanted_width(ui, &self.rows)
    }

    pub fn compare(&mut self, ui: &mut Ui, session: &Session, shown: &ShownList) {
        widgets::hint(
            ui,
            "Every list of the row above, under every objective's measure. Click one to see it.",
        );
        let current = self
            .chips
            .iter()
            .position(|own| own.number == shown.list_ref.entry);
        self.table.frozen = 1;
        if let Some(row) = current.filter(|row| self.table.first_selected() != Some(*row)) {
            self.table.select(row);
        }
        self.table.show(ui, "Solves compared", &self.rows);
        let chosen = self
            .table
            .first_selected()
            .filter(|row| Some(*row) != current);
        if let Some(entry) = chosen.and_then(|row| self.chips.get(row)) {
            session.send(Action::EditResults(
                shown.list_ref.product.clone(),
                ResultsEdit::Show(entry.number),
            ));
        }
    }
}
