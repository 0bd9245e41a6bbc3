//! Final test results as they were understood, before they are stored.

use std::sync::Arc;

use egui::Ui;

use super::scope::Scope;
use crate::app::action::Change;
use crate::app::screens::import::cells::CellSheet;
use crate::app::screens::import::{findings, reading};
use crate::app::session::Session;
use crate::app::tasks::Query;
use crate::app::widgets::{self, DataTable};
use crate::export::{Rows, cells, lists};
use crate::import::{Severity, Source};
use crate::model::text::count;
use crate::workflow::{TestPreview, TestRequest};

/// What an import of the files would store, ready to be drawn.
struct CheckedTests {
    preview: TestPreview,
    sheet: CellSheet,
    rows: Arc<Rows>,
}

/// Takes the place of the tabs until the files are imported, or the user cancels.
#[derive(Default)]
pub struct Importing {
    sources: Arc<Vec<Source>>,
    reading: reading::ReadingPane,
    request: TestRequest,
    checked: Query<TestRequest, CheckedTests>,
    /// The last check that finished, which stays in view while the next one runs.
    shown: Option<Arc<CheckedTests>>,
    table: DataTable,
}

impl CheckedTests {
    fn new(preview: TestPreview) -> Self {
        let mut rows = lists::lenses(
            &preview.parsed.reading.measured,
            &preview.parsed.lenses_alike(),
        );
        rows.header
            .splice(..1, ["Named as", "Run", "Set"].map(String::from));
        for (row, assembly) in rows.rows.iter_mut().zip(&preview.assemblies) {
            row.splice(1..1, cells![assembly.run, assembly.set]);
        }
        Self {
            sheet: CellSheet::new(&preview.parsed),
            preview,
            rows: rows.into(),
        }
    }
}

impl Importing {
    pub fn new(sources: Arc<Vec<Source>>) -> Self {
        Self {
            sources,
            ..Self::default()
        }
    }

    /// Returns whether the user has cancelled.
    pub fn title_row(&self, ui: &mut Ui, session: &Session, scope: &Scope) -> bool {
        let ready = self
            .checked
            .value()
            .filter(|checked| checked.preview.is_ready(&self.request));
        let label = ready.as_ref().map_or("Import".into(), |checked| {
            format!(
                "Import {}",
                count(checked.preview.assemblies.len(), "result")
            )
        });
        let mut is_cancelled = false;
        widgets::title_row(
            ui,
            &format!("Final test results for {}", scope.product),
            |ui| {
                if widgets::main_button_if(ui, ready.is_some() && !session.is_busy(), &label) {
                    session.send(Change::ImportFinalTests(
                        Arc::clone(&self.sources),
                        self.request.clone().into(),
                    ));
                }
                is_cancelled = ui.button("Cancel").clicked();
            },
        );
        is_cancelled
    }

    pub fn show(&mut self, ui: &mut Ui, session: &Session, scope: &Scope) {
        self.request.product.clone_from(&scope.product);
        self.request.run = scope.run;
        let sources = Arc::clone(&self.sources);
        let checked = session.ask(
            &mut self.checked,
            self.request.clone(),
            move |station, request, control| {
                station
                    .preview_final_tests(&sources, &request, control)
                    .map(CheckedTests::new)
            },
        );
        self.shown = checked.or(self.shown.take());
        self.checked.show_absence(ui);
        let Some(checked) = self.shown.clone() else {
            return;
        };

        let [mut left, mut right] = widgets::split(ui, reading::FILE_SHARE);
        self.findings(&mut left, &checked.preview);
        let view = &checked.preview.parsed.view;
        checked
            .sheet
            .show_beside(&mut left, view, &mut self.request.mapping, |ui| {
                self.table.show(ui, "The results read", &checked.rows);
            });
        let mapping = &mut self.request.mapping;
        self.reading
            .show(&mut right, session, mapping, &checked.preview.parsed);
    }

    fn findings(&mut self, ui: &mut Ui, preview: &TestPreview) {
        if preview.parsed.findings.count(Severity::BadRow) > 0 {
            ui.checkbox(
                &mut self.request.skip_bad_rows,
                "Skip the bad rows, and record that",
            );
        }
        findings::banners(ui, &preview.parsed, None, &preview.notes);
    }
}
