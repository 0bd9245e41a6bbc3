//! The definitions that a product has had.

use std::sync::Arc;

use egui::Ui;

use crate::app::action::{Action, DefinitionEdit};
use crate::app::session::Session;
use crate::app::tasks::{Query, Task};
use crate::app::widgets::{self, DataTable};
use crate::error::Result;
use crate::export::{Rows, cells};
use crate::model::ids::VersionNumber;
use crate::workflow::Station;

/// A row for each version, and its number.
struct VersionList {
    numbers: Vec<VersionNumber>,
    rows: Arc<Rows>,
}

/// The Versions tab.
#[derive(Default)]
pub struct Versions {
    listed: Query<String, VersionList>,
    loading: Task<Action>,
    table: DataTable,
}

fn list(station: &Station, product: &str) -> Result<VersionList> {
    let versions = station.versions(product)?;
    let rows = versions.iter().map(|version| {
        let purpose = if version.was_adopted {
            "the product"
        } else {
            "single runs"
        };
        let saved = &version.saved;
        cells![
            version.number,
            purpose,
            saved.local_time(),
            &saved.operator,
            &saved.reason
        ]
    });
    Ok(VersionList {
        rows: Rows::new(["Version", "For", "Saved", "By", "Why"], rows).into(),
        numbers: versions.iter().map(|version| version.number).collect(),
    })
}

impl Versions {
    pub fn show(&mut self, ui: &mut Ui, session: &Session, product: &str) {
        if let Some(edit) = session.collect(&mut self.loading) {
            session.send(edit);
            session.send(Action::Say(
                "Loaded. Save it to make it the product's.".into(),
            ));
        }
        let listed = session.ask(
            &mut self.listed,
            product.to_owned(),
            |station, product, _| list(station, &product),
        );
        let Some(listed) = listed else {
            return self.listed.show_absence(ui);
        };
        let chosen = self
            .table
            .first_selected()
            .and_then(|row| listed.numbers.get(row).copied());
        ui.horizontal(|ui| {
            if widgets::button_if(ui, chosen.is_some(), "Load into the editor") {
                let product = product.to_owned();
                session.start_for_screen(&mut self.loading, move |station, _| {
                    let definition = station.definition(&product, chosen)?;
                    Ok(Action::EditDefinition(
                        product,
                        DefinitionEdit::Replace(definition.into()),
                    ))
                });
            }
            ui.weak("Every run keeps the version that it used.");
        });
        self.table.show(ui, "Versions", &listed.rows);
    }
}
