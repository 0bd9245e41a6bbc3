//! Stock: the lenses of a position as a table, beside a plot or what their values mean.

mod actions;
mod meaning;

use std::sync::Arc;

use egui::Ui;

use crate::app::action::Route;
use crate::app::session::Session;
use crate::app::tasks::{Query, Same};
use crate::app::theme::{colours, width};
use crate::app::widgets::{self, DataTable, choose, optional, plots};
use crate::export::{Rows, cells, lists};
use crate::model::ids::BatchId;
use crate::model::text::with_unit;
use crate::model::{Attributes, Import, Lens, LensState, Measured, ValueKind};
use crate::records::{Batch, Product, Stocked, StockedPosition};
use crate::workflow::StockList;

struct Listed {
    list: StockList,
    names: Vec<String>,
    rows: Arc<Rows>,
}

/// The plot's x axis, where none means the order of import, and its y axis.
type Axes = (Option<usize>, usize);

#[derive(Clone, Copy, Default, PartialEq)]
enum Tab {
    #[default]
    Plot,
    Meaning,
}

#[derive(Default)]
pub struct StockScreen {
    position: usize,
    batch: Option<BatchId>,
    axes: Axes,
    listed: Query<(String, Vec<BatchId>), Listed>,
    tab: Tab,
    meaning: meaning::MeaningPane,
    /// The available lenses, and the others.
    points: Query<(Same<Listed>, Axes), [Points; 2]>,
    table: DataTable,
}

type Points = Vec<[f64; 2]>;

impl Listed {
    fn new(list: StockList) -> Self {
        let heading = |measured: &Measured| match measured.datum.kind() {
            Some(ValueKind::Deviation) => format!("{} deviation", measured.name),
            _ => measured.name.clone(),
        };
        let names: Vec<_> = list
            .measured
            .iter()
            .map(|measured| with_unit(&heading(measured), measured.unit.as_deref()))
            .collect();
        let attributes = Attributes::names(list.lenses.iter().map(|(_, lens)| &lens.attributes));
        let row = |(stocked, lens): &(Stocked, Lens)| {
            let known = cells![
                &lens.serial,
                &lens.batch,
                stocked.state.word(),
                stocked.set.map(|(run, _)| run)
            ];
            known
                .into_iter()
                .chain(lists::lens_cells(lens, &attributes))
                .collect()
        };
        let header = ["Serial", "Batch", "State", "Run"].into_iter().chain(
            names
                .iter()
                .map(String::as_str)
                .chain(attributes.iter().copied()),
        );
        let rows = Rows::new(header, list.lenses.iter().map(row)).into();
        Self { list, names, rows }
    }

    fn point(&self, index: usize, (x, y): Axes) -> Option<[f64; 2]> {
        let values = &self.list.lenses.get(index)?.1.values;
        Some([x.map_or((index + 1) as f64, |x| values[x]), values[y]])
            .filter(|point| point.iter().all(|value| !value.is_nan()))
    }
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
        let batches = position
            .batches
            .iter()
            .map(|batch| batch.id)
            .filter(|id| self.batch.is_none_or(|chosen| chosen == *id))
            .collect();
        let key = (product.name.clone(), batches);
        let listed = session.ask(&mut self.listed, key, |station, (product, batches), _| {
            station.stock_list(&product, &batches).map(Listed::new)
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
        let [mut left, mut right] = widgets::split(ui, 0.58);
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
            Tab::Plot => self.plot(&mut right, &listed),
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
        let shown = (self.position, self.batch);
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
        // Another list of the same length would otherwise inherit the selection.
        if shown != (self.position, self.batch) {
            self.table.clear_selection();
        }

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

    fn plot(&mut self, ui: &mut Ui, listed: &Arc<Listed>) {
        let Some(last) = listed.names.len().checked_sub(1) else {
            return;
        };
        self.axes = (self.axes.0.filter(|x| *x <= last), self.axes.1.min(last));
        let names = || listed.names.iter().cloned().enumerate();
        ui.horizontal(|ui| {
            choose(
                ui,
                "Vertical axis",
                &mut self.axes.1,
                names(),
                width::MEDIUM,
            );
            ui.label("against");
            choose(
                ui,
                "Horizontal axis",
                &mut self.axes.0,
                optional("order of import", names()),
                width::MEDIUM,
            );
        });
        let points = self.points.ask(
            ui.ctx(),
            (Same(Arc::clone(listed)), self.axes),
            0,
            |(Same(listed), axes), _| {
                let lenses = |available: bool| {
                    listed
                        .list
                        .lenses
                        .iter()
                        .enumerate()
                        .filter(move |(_, (lens, _))| {
                            (lens.state == LensState::Available) == available
                        })
                };
                Ok([true, false].map(|available| {
                    plots::thinned(
                        lenses(available)
                            .filter_map(|(index, _)| listed.point(index, axes))
                            .collect(),
                    )
                }))
            },
        );
        let (Some(points), colours) = (points, colours(ui)) else {
            return;
        };
        let selected: Vec<_> = self
            .table
            .selected()
            .take(200)
            .filter_map(|row| listed.point(row, self.axes))
            .collect();
        let (x, y) = (
            self.axes
                .0
                .map_or("Lens, in order of import", |x| &listed.names[x]),
            &listed.names[self.axes.1],
        );
        plots::plot(&format!("stock {x} {y} {}", self.position), x, y).show(ui, |plot| {
            plot.points(plots::dots("Available", &points[0], colours.accent));
            plot.points(
                plots::dots("Not available", &points[1], colours.baseline)
                    .shape(egui_plot::MarkerShape::Square),
            );
            plot.points(
                plots::dots("Selected", &selected, colours.bad)
                    .radius(plots::MARKED)
                    .filled(false),
            );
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
