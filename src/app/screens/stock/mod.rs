//! Stock: the lenses of a position as a table, beside a plot or what their values mean.

mod actions;
mod meaning;
mod plot;
mod table;

use egui::Ui;

use crate::app::action::Route;
use crate::app::session::Session;
use crate::app::tasks::Query;
use crate::app::theme::width;
use crate::app::widgets::{self, DataTable, choose, optional};
use crate::model::Import;
use crate::model::ids::BatchId;
use crate::records::{Batch, Product, StockedPosition};
use table::StockTable;

/// The share of the width that the table takes.
const TABLE_SHARE: f32 = 0.58;

/// The tabs beside the table.
#[derive(Clone, Copy, Default, PartialEq)]
enum Tab {
    #[default]
    Plot,
    Meaning,
}

/// The chosen position and batch, and their lenses.
#[derive(Default)]
pub struct StockScreen {
    position: usize,
    batch: Option<BatchId>,
    plot: plot::StockPlot,
    listed: Query<(String, Vec<BatchId>), StockTable>,
    tab: Tab,
    meaning: meaning::MeaningPane,
    table: DataTable,
    /// The batches whose lenses the table's selection is of.
    selected_in: Vec<BatchId>,
}

impl StockScreen {
    pub fn show(&mut self, ui: &mut Ui, session: &Session) {
        let Some(product) = session.require_product(ui) else {
            return;
        };
        self.position = self
            .position
            .min(product.every_position.len().saturating_sub(1));
        let Some(position) = product.every_position.get(self.position) else {
            ui.horizontal(|ui| actions::for_name(ui, session, &product, None));
            return widgets::empty_state(
                ui,
                "No lenses yet",
                "Drop this product's metrology files onto the window.",
                |_| {},
            );
        };
        self.batch
            .take_if(|chosen| position.batches.iter().all(|batch| batch.id != *chosen));
        let batches: Vec<_> = position
            .batches
            .iter()
            .map(|batch| batch.id)
            .filter(|id| self.batch.is_none_or(|chosen| chosen == *id))
            .collect();
        // Another list of the same length would otherwise inherit the selection.
        if self.selected_in != batches {
            self.selected_in.clone_from(&batches);
            self.table.clear_selection();
        }
        let key = (product.name.clone(), batches);
        let listed = session.ask(&mut self.listed, key, |station, (product, batches), _| {
            station.stock_list(&product, &batches).map(StockTable::new)
        });
        let lenses = listed
            .as_ref()
            .map_or(&[][..], |listed| &listed.list.lenses);
        let selected = self.table.selected().filter_map(|row| lenses.get(row));
        let selected: Vec<_> = selected.map(|(stocked, _)| stocked).collect();
        widgets::title_row(ui, &format!("Stock of {}", product.name), |ui| {
            actions::for_lenses(ui, session, &selected)
        });
        ui.horizontal(|ui| self.choosers(ui, session, &product, position));
        let Some(listed) = listed else {
            return self.listed.show_absence(ui);
        };
        let [mut left, mut right] = widgets::split(ui, TABLE_SHARE);
        if let Some(row) = self
            .table
            .show_searchable(&mut left, "lenses", &listed.rows, "lens")
        {
            session.send(Route::Trace(listed.list.lenses[row].0.name()));
        }
        widgets::tabs(
            &mut right,
            &mut self.tab,
            &[(Tab::Plot, "Plot"), (Tab::Meaning, "Meaning")],
        );
        let batch = position
            .batches
            .iter()
            .find(|batch| Some(batch.id) == self.batch);
        let is_shown = |import: &Import| {
            import.position == position.name && batch.is_none_or(|batch| batch.name == import.batch)
        };
        match self.tab {
            Tab::Plot => self
                .plot
                .show(&mut right, &listed, self.position, self.table.selected()),
            Tab::Meaning => self
                .meaning
                .show(&mut right, session, &product.name, is_shown),
        }
    }

    fn choosers(
        &mut self,
        ui: &mut Ui,
        session: &Session,
        product: &Product,
        position: &StockedPosition,
    ) {
        ui.label("Position");
        let positions = product.every_position.iter().map(position_name);
        choose(
            ui,
            "Position",
            &mut self.position,
            positions.enumerate(),
            width::MEDIUM,
        );
        ui.label("Batch");
        let batches = position
            .batches
            .iter()
            .map(|batch| (batch.id, batch_name(batch)));
        choose(
            ui,
            "Batch",
            &mut self.batch,
            optional("All batches", batches),
            width::LONG,
        );

        let mut batches = position.batches.iter().filter(|batch| {
            !batch.is_withdrawn && self.batch.is_none_or(|chosen| chosen == batch.id)
        });
        let only = batches.next().filter(|_| batches.next().is_none());
        ui.menu_button("Whole batch", |ui| match only {
            Some(batch) => actions::for_batch(ui, session, product, position, batch),
            None => _ = ui.weak("Choose one batch that is not withdrawn."),
        });
        ui.menu_button("Rename or retire", |ui| {
            actions::for_name(ui, session, product, Some(position));
            ui.separator();
            actions::for_name(ui, session, product, None);
        });
    }
}

fn position_name(position: &StockedPosition) -> String {
    let remark = match position {
        StockedPosition {
            is_retired: true, ..
        } => " (retired)",
        StockedPosition {
            has_lenses: false, ..
        } => " (withdrawn)",
        _ => "",
    };
    format!("{}{remark}", position.name)
}

fn batch_name(batch: &Batch) -> String {
    if batch.is_withdrawn {
        return format!("{} (withdrawn)", batch.name);
    }
    format!(
        "{} ({} of {} available)",
        batch.name, batch.available, batch.lenses
    )
}
