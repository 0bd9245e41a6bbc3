//! What the values of a position's imports mean, and the way to declare or correct it.

use egui::Ui;

use crate::app::action::{Change, REASON};
use crate::app::screens::import::matching;
use crate::app::session::Session;
use crate::app::tasks::Query;
use crate::app::theme::{height, width};
use crate::app::widgets::{self, choose, labelled, optional};
use crate::model::ids::ImportId;
use crate::model::lenses::parameter::Match;
use crate::model::text::{listing, plain};
use crate::model::{Declaration, Import, Measured, Reading, ValueKind};
use crate::records::ImportHistory;

const NAME_WIDTH: f32 = width::LABEL;
const UNIT_WIDTH: f32 = width::CELL;
const KIND_WIDTH: f32 = width::SHORT;
const NOMINAL_WIDTH: f32 = width::NUMBER;

/// The decisions scroll beyond this height, so that the quantities stay in view.
const DECISIONS_HEIGHT: f32 = height::INSET;

/// The Meaning tab.
#[derive(Default)]
pub struct MeaningPane {
    imports: Query<String, Vec<(Import, ImportHistory)>>,
    chosen: Option<ImportId>,
    /// What the user has changed. It is dropped once `based_on` is no longer in view.
    declaration: Declaration,
    based_on: StoredMeaning,
}

/// An import, and what the inventory says that its values mean.
#[derive(Default)]
struct StoredMeaning {
    import: ImportId,
    reading: Reading,
}

impl MeaningPane {
    /// Offers the imports for which `is_shown` holds.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        session: &Session,
        product: &str,
        is_shown: impl Fn(&Import) -> bool,
    ) {
        let all = session.ask(
            &mut self.imports,
            product.to_owned(),
            |station, product, _| station.imports(&product),
        );
        let Some(all) = all else {
            return self.imports.show_absence(ui);
        };
        let shown: Vec<_> = all
            .iter()
            .filter(|(import, history)| is_shown(import) && history.withdrawn.is_none())
            .collect();
        let chosen = shown
            .iter()
            .find(|(import, _)| Some(import.id) == self.chosen);
        let Some((import, history)) = chosen.or(shown.last()).copied() else {
            return widgets::hint(ui, "All that was imported here is withdrawn.");
        };
        if self.based_on.import != import.id || self.based_on.reading != *import.reading {
            self.based_on = StoredMeaning {
                import: import.id,
                reading: Reading::clone(&import.reading),
            };
            self.declaration = Declaration::default();
        }
        self.chosen = Some(import.id);

        ui.horizontal(|ui| {
            let options = shown.iter().map(|(own, history)| {
                let name = format!("Import {}: {}", own.id, listing(&history.files));
                (Some(own.id), name)
            });
            choose(ui, "Import", &mut self.chosen, options, width::WIDE);
            self.declare_button(ui, session, import);
            withdraw_button(ui, session, import, history);
        });
        decisions(ui, import, history);
        self.whole_import(ui, &import.reading);
        let header = [
            ("Measured", NAME_WIDTH),
            ("Unit", UNIT_WIDTH),
            ("Values", KIND_WIDTH),
            ("Nominal", NOMINAL_WIDTH),
        ];
        widgets::header_cells(ui, &header);
        let measured = &import.reading.measured;
        let product = session.product();
        match product
            .as_ref()
            .and_then(|own| own.definition.part(&import.position))
        {
            Some(part) => widgets::scrolling(ui, "meanings", |ui| {
                self.matched(ui, measured, &part.matches())
            }),
            None => widgets::rows(ui, "meanings", measured.len(), |ui, index| {
                self.quantity(ui, &measured[index])
            }),
        }
    }

    /// The columns of a design's element have a second line, for what they stand for.
    fn matched(&mut self, ui: &mut Ui, columns: &[Measured], choices: &[Match]) {
        for (index, column) in columns.iter().enumerate() {
            ui.push_id(index, |ui| {
                ui.horizontal(|ui| self.quantity(ui, column));
                ui.horizontal(|ui| {
                    widgets::cell(ui, egui::RichText::new("stands for").weak(), NAME_WIDTH);
                    matching::match_list(ui, column, choices, &mut self.declaration.matches);
                    if column.sign.is_some() {
                        matching::sign_list(ui, column, &mut self.declaration.signs);
                    }
                });
                ui.separator();
            });
        }
    }

    fn declare_button(&self, ui: &mut Ui, session: &Session, import: &Import) {
        let is_changed = self.declaration != Declaration::default();
        let button = ui.add_enabled(is_changed, egui::Button::new("Declare…"));
        if button
            .on_disabled_hover_text("Change something below first.")
            .clicked()
        {
            let id = import.id;
            session.confirm(
                &format!("Declare what import {id} means?"),
                "The measured values stay as they are, and so do the scores of earlier \
                 runs. New runs go by the new meaning.",
                "Declare",
                REASON,
                Change::Declare(id, self.declaration.clone()),
            );
        }
    }

    fn whole_import(&mut self, ui: &mut Ui, reading: &Reading) {
        let declaration = &mut self.declaration;
        if reading.has_zernike_terms() && !reading.has_maps() {
            let present = reading.zernike.map_or("Not stated".into(), |own| {
                widgets::convention_name(own).to_owned()
            });
            let others = widgets::conventions().filter(|(own, _)| Some(*own) != reading.zernike);
            labelled(ui, "Zernike terms", |ui| {
                choose(
                    ui,
                    "Zernike terms",
                    &mut declaration.zernike,
                    optional(&present, others),
                    KIND_WIDTH,
                )
            });
        }
        if reading.has_waves() {
            let present = reading.wavelength_nm.map_or("the product's".into(), plain);
            labelled(ui, "Wavelength, nm", |ui| {
                widgets::number_field(
                    ui,
                    "Wavelength of the import",
                    &mut declaration.wavelength_nm,
                    &present,
                    KIND_WIDTH,
                )
            });
        }
    }

    fn quantity(&mut self, ui: &mut Ui, measured: &Measured) {
        let name = &measured.name;
        widgets::cell(ui, name, NAME_WIDTH);
        widgets::edit_entry(&mut self.declaration.units, name, |unit| {
            let present = measured.unit.as_deref().unwrap_or("none");
            widgets::optional_text(ui, &format!("Unit of {name}"), unit, present, UNIT_WIDTH);
        });
        widgets::edit_entry(&mut self.declaration.values, name, |kind| {
            let present = measured.datum.kind();
            let unchanged = widgets::capitalised(present.map_or("not stated", ValueKind::plural));
            let others = widgets::value_kinds().filter(|(own, _)| Some(*own) != present);
            choose(
                ui,
                &format!("Values of {name}"),
                kind,
                optional(&unchanged, others),
                KIND_WIDTH,
            );
        });
        widgets::number_cell(ui, measured.datum.nominal(), NOMINAL_WIDTH);
    }
}

fn decisions(ui: &mut Ui, import: &Import, history: &ImportHistory) {
    let imported = &history.imported;
    let origin = format!(
        "Batch {}, imported {} by {}.",
        import.batch,
        imported.local_time(),
        imported.operator
    );
    let area = egui::ScrollArea::vertical()
        .id_salt("decisions")
        .max_height(DECISIONS_HEIGHT);
    area.auto_shrink([false, true]).show(ui, |ui| {
        widgets::hint(ui, &origin);
        for decision in &history.decisions {
            widgets::hint(ui, decision);
        }
    });
}

fn withdraw_button(ui: &mut Ui, session: &Session, import: &Import, history: &ImportHistory) {
    if ui.button("Withdraw…").clicked() {
        let id = import.id;
        let text = format!(
            "It brought {} into {import}. The rest of that batch stays.",
            listing(&history.files)
        );
        session.confirm(
            &format!("Withdraw import {id}?"),
            &text,
            "Withdraw",
            REASON,
            Change::WithdrawImport(id),
        );
    }
}
