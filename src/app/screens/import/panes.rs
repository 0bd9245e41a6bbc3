//! The ways to look at a batch that has been read.

use std::sync::Arc;

use egui::Ui;

use super::batch::CheckedBatch;
use super::maps::MapPane;
use super::matching;
use crate::app::session::Session;
use crate::app::widgets::{self, DataTable};
use crate::import::{Mapping, Source};

/// One of the tabs. A batch has only those that apply to its files.
#[derive(Clone, Copy, PartialEq)]
enum Pane {
    ColumnMatches,
    Maps,
    Cells,
    Lenses,
}

/// The tabs below a batch's findings.
#[derive(Default)]
pub struct BatchPanes {
    /// The last that was clicked. Until then, and for a batch that lacks it, the first is shown.
    clicked: Option<Pane>,
    maps: MapPane,
    understood: DataTable,
}

impl BatchPanes {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        session: &Session,
        checked: &Arc<CheckedBatch>,
        mapping: &mut Mapping,
    ) {
        let parsed = &checked.preview.parsed;
        let matching = checked.preview.matching.as_ref();
        let has_cells = !checked.sources.iter().all(Source::is_map);
        let all = [
            (
                has_cells && matching.is_some(),
                Pane::ColumnMatches,
                "Columns and the design",
            ),
            (!parsed.maps.views.is_empty(), Pane::Maps, "The maps"),
            (has_cells, Pane::Cells, "The file's cells"),
            (!has_cells, Pane::Lenses, "The lenses"),
        ];
        let offered = all.into_iter().filter(|(applies, ..)| *applies);
        let tabs: Vec<_> = offered.map(|(_, pane, name)| (pane, name)).collect();
        let is_offered = |pane: &Pane| tabs.iter().any(|(own, _)| own == pane);
        let pane = self.clicked.filter(is_offered).unwrap_or(tabs[0].0);
        if tabs.len() > 1 {
            self.clicked = widgets::tab_row(ui, Some(pane), &tabs).or(self.clicked);
        }

        let mut lenses = |ui: &mut Ui| {
            self.understood
                .show(ui, "The lenses read", &checked.understood);
        };
        match (pane, matching) {
            (Pane::ColumnMatches, Some(matching)) => matching::show(ui, matching, mapping),
            (Pane::Maps, _) => self.maps.show(ui, session, checked),
            (Pane::Lenses, _) => lenses(ui),
            _ => checked.sheet.show_beside(ui, &parsed.view, mapping, lenses),
        }
    }
}
