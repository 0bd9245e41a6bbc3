//! Definition: a product's limits, nominals, sensitivities, clocking and compensators.

mod clocking;
mod compensators;
pub mod editing;
pub mod groups;
mod limits;
pub mod nominals;
mod sensitivities;
mod versions;

use egui::Ui;

use crate::app::action::{Action, Document, Opening};
use crate::app::drafts::{Draft, Drafts};
use crate::app::session::Session;
use crate::app::widgets::{self, Tone};

#[derive(Clone, Copy, Default, PartialEq)]
enum Tab {
    #[default]
    Limits,
    Groups,
    Nominals,
    Sensitivities,
    Clocking,
    Compensators,
    Versions,
}

const TABS: [(Tab, &str); 7] = [
    (Tab::Limits, "Limits"),
    (Tab::Groups, "RMS limits"),
    (Tab::Nominals, "Nominals"),
    (Tab::Sensitivities, "Sensitivities"),
    (Tab::Clocking, "Clocking"),
    (Tab::Compensators, "Compensators"),
    (Tab::Versions, "Versions"),
];

#[derive(Default)]
pub struct ProductScreen {
    tab: Tab,
    position: usize,
    compensator: usize,
    /// The limit typed for the usual groups.
    wavefront_rms: Option<f64>,
    versions: versions::Versions,
}

impl ProductScreen {
    pub fn show(&mut self, ui: &mut Ui, session: &Session, drafts: &mut Drafts) {
        let Some(product) = session.require_product(ui) else {
            return;
        };
        let draft = drafts.of(&product);
        let fault = draft.definition.check().err();
        let title = format!(
            "Definition of {}, version {}",
            product.name, product.version
        );
        widgets::title_row(ui, &title, |ui| {
            if widgets::main_button(
                ui,
                "Save as a new version",
                draft.is_edited() && fault.is_none(),
            ) {
                editing::save(session, draft);
            }
            file_buttons(ui, session, draft);
            if draft.is_edited() {
                editing::offer_to_discard(ui, session, draft);
            }
        });
        editing::offer_upgrade(ui, session, draft);
        widgets::tabs(ui, &mut self.tab, &TABS);
        widgets::below(ui, "fault", |ui| {
            if let Some(fault) = fault {
                widgets::banner(ui, Tone::Bad, &fault.cause);
            }
        });
        ui.separator();
        match self.tab {
            Tab::Limits => limits::show(ui, session, draft),
            Tab::Groups => groups::show(ui, session, draft, &mut self.wavefront_rms),
            Tab::Nominals => nominals::show(ui, draft),
            Tab::Sensitivities => sensitivities::show(ui, session, draft, &mut self.position),
            Tab::Clocking => clocking::show(ui, draft),
            Tab::Compensators => compensators::show(ui, session, draft, &mut self.compensator),
            Tab::Versions => self.versions.show(ui, session, &product.name),
        }
    }
}

fn file_buttons(ui: &mut Ui, session: &Session, draft: &Draft) {
    let product = &draft.product.name;
    if ui.button("Save to a file…").clicked() {
        session.send(Action::Export(Document::ProductFile(
            product.clone(),
            draft.definition.clone().into(),
        )));
    }
    if ui.button("Load a file…").clicked() {
        session.send(Action::Open(Opening::Definition(
            product.clone(),
            draft.definition.clone().into(),
        )));
    }
}
