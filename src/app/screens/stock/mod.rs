//! Stock: the lenses of a position as a table, beside a plot or what their values mean.

mod meaning;

use std::sync::Arc;

use egui::Ui;

use crate::app::dialogs::REASON;
use crate::app::session::{Route, Session};
use crate::app::tasks::{Query, Same};
use crate::app::theme::colours;
use crate::app::widgets::{self, DataTable, choose, optional, plots};
use crate::export::{Rows, cells, lists};
use crate::model::text::with_unit;
use crate::model::{Attributes, Import, Lens, LensState, Measured, ValueKind};
use crate::records::Stocked;
use crate::workflow::{LensAction, StockList};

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
    batch: Option<i64>,
    axes: Axes,
    listed: Query<(String, Vec<i64>), Listed>,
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
    pub fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        let Some(product) = session.require_product(ui) else {
            return;
        };
        self.position = self.position.min(product.positions.len().saturating_sub(1));
        let Some(position) = product.positions.get(self.position) else {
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
        let chosen = listed.as_ref().and_then(|listed| {
            Some(
                listed
                    .list
                    .lenses
                    .get(self.table.selected().next()?)?
                    .0
                    .clone(),
            )
        });
        widgets::title_row(ui, &format!("Stock of {}", product.name), |ui| {
            lens_actions(ui, session, chosen.as_ref())
        });
        ui.horizontal(|ui| {
            ui.label("Position");
            choose(
                ui,
                "Position",
                &mut self.position,
                product
                    .positions
                    .iter()
                    .map(|position| position.name.clone())
                    .enumerate(),
                150.0,
            );
            ui.label("Batch");
            let batches = position.batches.iter().map(|batch| {
                (
                    batch.id,
                    format!(
                        "{} ({} of {} available)",
                        batch.name, batch.available, batch.lenses
                    ),
                )
            });
            choose(
                ui,
                "Batch",
                &mut self.batch,
                optional("All batches", batches),
                280.0,
            );
        });
        let Some(listed) = listed else {
            return self.listed.show_absence(ui);
        };
        let [mut left, mut right] = widgets::split(ui, 0.58);
        if let Some(row) = self
            .table
            .show_searchable(&mut left, "lenses", &listed.rows, "lens")
        {
            session.go(Route::Trace(listed.list.lenses[row].0.serial.clone()));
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

    fn plot(&mut self, ui: &mut Ui, listed: &Arc<Listed>) {
        let Some(last) = listed.names.len().checked_sub(1) else {
            return;
        };
        self.axes = (self.axes.0.filter(|x| *x <= last), self.axes.1.min(last));
        let names = || listed.names.iter().cloned().enumerate();
        ui.horizontal(|ui| {
            choose(ui, "Vertical axis", &mut self.axes.1, names(), 160.0);
            ui.label("against");
            choose(
                ui,
                "Horizontal axis",
                &mut self.axes.0,
                optional("order of import", names()),
                160.0,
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
                    .radius(6.0)
                    .filled(false),
            );
        });
    }
}

fn lens_actions(ui: &mut Ui, session: &mut Session, lens: Option<&Stocked>) {
    let Some(lens) = lens else {
        return drop(ui.weak("Select a lens to trace, hold or scrap it."));
    };
    if widgets::main_button(ui, &format!("Trace {}", lens.serial), true) {
        session.go(Route::Trace(lens.serial.clone()));
    }
    for (action, label) in [
        (LensAction::Scrap, "Scrap…"),
        (LensAction::Hold, "Put on hold…"),
        (LensAction::Free, "Return to stock…"),
    ] {
        if action.applies_to(lens.state) && ui.button(label).clicked() {
            let consequence = if lens.set.is_some() {
                " That set will need repair."
            } else {
                ""
            };
            let (id, verb) = (lens.id, label.trim_end_matches('…'));
            session.confirm(
                &format!("{verb}: {}?", lens.serial),
                &format!("{}{consequence}", lens.headline()),
                verb,
                REASON,
                move |station, reason| station.change_lens(id, action, reason).map(Into::into),
            );
        }
    }
}
