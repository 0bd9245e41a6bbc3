//! One measured quantity against another, or against the order of import.

use std::sync::Arc;

use egui::Ui;

use super::table::StockTable;
use crate::app::tasks::{Query, Same};
use crate::app::theme::{colours, width};
use crate::app::widgets::{choose, optional, plots};
use crate::model::LensState;

/// So many selected lenses are marked.
const MOST_MARKED: usize = 200;

/// The places of the quantities that are plotted.
#[derive(Clone, Copy, Default, PartialEq)]
struct PlotAxes {
    /// `None` for the order of import.
    x: Option<usize>,
    y: usize,
}

impl PlotAxes {
    /// `None` if the lens in that row lacks one of the values.
    fn point(self, table: &StockTable, row: usize) -> Option<[f64; 2]> {
        let (_, lens) = table.list.lenses.get(row)?;
        let x = self.x.map_or((row + 1) as f64, |x| lens.values[x]);
        let y = lens.values[self.y];
        (!x.is_nan() && !y.is_nan()).then_some([x, y])
    }
}

/// The lenses' points, thinned out for drawing.
struct Cloud {
    available: Vec<[f64; 2]>,
    others: Vec<[f64; 2]>,
}

impl Cloud {
    fn new(table: &StockTable, axes: PlotAxes) -> Self {
        let mut available = Vec::new();
        let mut others = Vec::new();
        for (row, (stocked, _)) in table.list.lenses.iter().enumerate() {
            let points = match stocked.state {
                LensState::Available => &mut available,
                _ => &mut others,
            };
            points.extend(axes.point(table, row));
        }
        Self {
            available: plots::thinned(available),
            others: plots::thinned(others),
        }
    }
}

/// The Plot tab.
#[derive(Default)]
pub struct StockPlot {
    axes: PlotAxes,
    cloud: Query<(Same<StockTable>, PlotAxes), Cloud>,
}

impl StockPlot {
    /// Each `position` keeps a zoom of its own. The `selected` rows are marked.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        table: &Arc<StockTable>,
        position: usize,
        selected: impl Iterator<Item = usize>,
    ) {
        let Some(last) = table.names.len().checked_sub(1) else {
            return;
        };
        self.axes.x.take_if(|x| *x > last);
        self.axes.y = self.axes.y.min(last);
        ui.horizontal(|ui| self.choose_axes(ui, &table.names));

        let axes = self.axes;
        let key = (Same(Arc::clone(table)), axes);
        let cloud = self.cloud.derive(ui.ctx(), key, |(Same(table), axes), _| {
            Ok(Cloud::new(&table, axes))
        });
        let Some(cloud) = cloud else { return };
        let marked = selected
            .take(MOST_MARKED)
            .filter_map(|row| axes.point(table, row));
        let marked: Vec<_> = marked.collect();
        let x = axes
            .x
            .map_or("Lens, in order of import", |x| &table.names[x]);
        let y = &table.names[axes.y];
        let colours = colours(ui);
        plots::plot(&format!("stock {x} {y} {position}"), x, y).show(ui, |plot| {
            plot.points(plots::dots("Available", &cloud.available, colours.accent));
            let others = plots::dots("Not available", &cloud.others, colours.baseline);
            plot.points(others.shape(egui_plot::MarkerShape::Square));
            let marked = plots::dots("Selected", &marked, colours.bad);
            plot.points(marked.radius(plots::MARKED).filled(false));
        });
    }

    fn choose_axes(&mut self, ui: &mut Ui, names: &[String]) {
        let names = names.iter().cloned().enumerate();
        choose(
            ui,
            "Vertical axis",
            &mut self.axes.y,
            names.clone(),
            width::MEDIUM,
        );
        ui.label("against");
        let options = optional("order of import", names);
        choose(
            ui,
            "Horizontal axis",
            &mut self.axes.x,
            options,
            width::MEDIUM,
        );
    }
}
