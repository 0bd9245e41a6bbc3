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

use crate::app::action::{Action, Opening, Saveable};
use crate::app::session::Session;
use crate::app::widgets::{self, Tone};
use crate::app::working_copy::{WorkingCopies, WorkingCopy};

/// The parts of a definition.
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

/// Which part of the definition is in view. The edits are in the working copy.
#[derive(Default)]
pub struct DefinitionScreen {
    tab: Tab,
    position: usize,
    compensator: usize,
    /// The limit typed for the usual groups.
    wavefront_rms: Option<f64>,
    versions: versions::Versions,
}

impl DefinitionScreen {
    pub fn show(&mut self, ui: &mut Ui, session: &Session, working_copies: &mut WorkingCopies) {
        let Some(product) = session.require_product(ui) else {
            return;
        };
        let working = working_copies.of(&product);
        let fault = working.definition.check().err();
        let title = format!(
            "Definition of {}, version {}",
            product.name, product.version
        );
        widgets::title_row(ui, &title, |ui| {
            if widgets::main_button_if(
                ui,
                working.is_edited() && fault.is_none(),
                "Save as a new version",
            ) {
                editing::save(session, working);
            }
            file_buttons(ui, session, working);
            if working.is_edited() {
                editing::offer_to_discard(ui, session, working);
            }
        });
        editing::offer_upgrade(ui, session, working);
        widgets::tabs(ui, &mut self.tab, &TABS);
        widgets::below(ui, "fault", |ui| {
            if let Some(fault) = fault {
                widgets::banner(ui, Tone::Bad, &fault.cause);
            }
        });
        ui.separator();
        match self.tab {
            Tab::Limits => limits::show(ui, session, working),
            Tab::Groups => groups::show(ui, session, working, &mut self.wavefront_rms),
            Tab::Nominals => nominals::show(ui, working),
            Tab::Sensitivities => sensitivities::show(ui, session, working, &mut self.position),
            Tab::Clocking => clocking::show(ui, working),
            Tab::Compensators => compensators::show(ui, session, working, &mut self.compensator),
            Tab::Versions => self.versions.show(ui, session, &product.name),
        }
    }
}

fn file_buttons(ui: &mut Ui, session: &Session, working: &WorkingCopy) {
    let product = &working.product.name;
    if ui.button("Save to a file…").clicked() {
        session.send(Action::Export(Saveable::ProductFile(
            product.clone(),
            working.definition.clone().into(),
        )));
    }
    if ui.button("Load a file…").clicked() {
        session.send(Action::Open(Opening::Definition(
            product.clone(),
            working.definition.clone().into(),
        )));
    }
}
