//! Definition: a product's limits, sensitivities, clocking and compensators.

mod compensators;
mod draft;
mod groups;
pub mod limits;
mod parts;

use std::sync::Arc;

use egui::Ui;

pub use draft::{Draft, Drafts};

use crate::app::session::{Done, Route, Session};
use crate::app::tasks::Query;
use crate::app::widgets::{self, DataTable, Tone};
use crate::export::{Rows, cells};
use crate::import::Source;
use crate::import::product_file::{self, Spec};

#[derive(Clone, Copy, Default, PartialEq)]
enum Tab {
    #[default]
    Limits,
    Groups,
    Positions,
    Clocking,
    Compensators,
    Versions,
}

#[derive(Default)]
pub struct ProductScreen {
    tab: Tab,
    position: usize,
    compensator: usize,
    /// The limit typed for the usual groups.
    wavefront_rms: Option<f64>,
    versions: Query<String, (Vec<i64>, Arc<Rows>)>,
    table: DataTable,
}

impl ProductScreen {
    pub fn show(&mut self, ui: &mut Ui, session: &mut Session, drafts: &mut Drafts) {
        let Some(product) = session.require_product(ui) else {
            return;
        };
        let draft = drafts.of(&product);
        let fault = draft.definition.check().err();
        widgets::title_row(
            ui,
            &format!(
                "Definition of {}, version {}",
                product.name, product.version
            ),
            |ui| {
                if widgets::main_button(
                    ui,
                    "Save as a new version",
                    draft.is_edited() && fault.is_none(),
                ) {
                    draft.save(session);
                }
                if draft.is_edited() && ui.button("Discard changes").clicked() {
                    draft.definition = product.definition.clone();
                }
                files_menu(ui, session, draft);
            },
        );
        draft.offer_upgrade(ui, session);
        let tabs = [
            (Tab::Limits, "Limits"),
            (Tab::Groups, "RMS limits"),
            (Tab::Positions, "Nominals and sensitivities"),
            (Tab::Clocking, "Clocking"),
            (Tab::Compensators, "Compensators"),
            (Tab::Versions, "Versions"),
        ];
        widgets::tabs(ui, &mut self.tab, &tabs);
        // The fault goes below the editor, so that the fields do not jump while a number is half typed.
        egui::Panel::bottom("fault")
            .frame(egui::Frame::NONE)
            .show_separator_line(false)
            .show(ui, |ui| {
                fault.inspect(|fault| widgets::banner(ui, Tone::Bad, &fault.cause))
            });
        ui.separator();
        match self.tab {
            Tab::Limits => limits::show(ui, session, draft, None),
            Tab::Groups => groups::show(ui, session, draft, &mut self.wavefront_rms),
            Tab::Positions => parts::positions(ui, session, draft, &mut self.position),
            Tab::Clocking => parts::clocking(ui, draft),
            Tab::Compensators => compensators::show(ui, session, draft, &mut self.compensator),
            Tab::Versions => self.versions(ui, session, &product.name),
        }
    }

    fn versions(&mut self, ui: &mut Ui, session: &mut Session, product: &str) {
        let versions = session.ask(
            &mut self.versions,
            product.to_owned(),
            |station, product, _| {
                let versions = station.versions(&product)?;
                let rows = versions.iter().map(|(number, adopted, event)| {
                    cells![
                        *number,
                        if *adopted {
                            "the product"
                        } else {
                            "single runs"
                        },
                        event.local_time(),
                        &event.operator,
                        &event.reason
                    ]
                });
                Ok((
                    versions.iter().map(|version| version.0).collect(),
                    Rows::new(["Version", "For", "Saved", "By", "Why"], rows).into(),
                ))
            },
        );
        let Some(versions) = versions else {
            return self.versions.show_absence(ui);
        };
        let (chosen, product) = (
            self.table
                .selected()
                .next()
                .and_then(|row| versions.0.get(row).copied()),
            product.to_owned(),
        );
        ui.horizontal(|ui| {
            if ui
                .add_enabled(chosen.is_some(), egui::Button::new("Load into the editor"))
                .clicked()
            {
                session.act(move |station, _| {
                    Ok(Done(
                        "Loaded. Save it to make it the product's.".into(),
                        Some(Route::Definition(station.definition(&product, chosen)?)),
                    ))
                });
            }
            ui.weak("Every run keeps the version that it used.");
        });
        self.table.show(ui, "Versions", &versions.1);
    }
}

fn files_menu(ui: &mut Ui, session: &mut Session, draft: &Draft) {
    let definition = draft.definition.clone();
    if ui.button("Save to a file…").clicked() {
        session.save_file(
            "Save the product file",
            &draft.product.name,
            &[("toml", "")],
            move |station, path, _| {
                station.save_file(path, product_file::write(&definition)?.as_bytes())
            },
        );
    } else if ui.button("Load a file…").clicked() {
        session.open_file(
            "Load a definition",
            "A product file (TOML), or a table of component, target and tolerance.",
            move |_, path, _| {
                Ok(Done(
                    "Loaded. Save it to make it the product's.".into(),
                    Some(Route::Definition(
                        Spec::read(&Source::open(path)?)?.over(definition),
                    )),
                ))
            },
        );
    }
}
