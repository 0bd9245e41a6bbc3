//! The buttons and fields that Definition and Pair both have for a working copy.

use egui::Ui;

use super::groups;
use crate::app::action::{Action, Change, DefinitionEdit, NextDefinition, Question};
use crate::app::session::Session;
use crate::app::widgets::{self, Tone};
use crate::app::working_copy::WorkingCopy;
use crate::model::definition::{Component, Format};
use crate::model::ids::BatchId;
use crate::model::text::{plain, same_name};
use crate::model::{Definition, Measured};

pub fn save(session: &Session, working: &WorkingCopy) {
    session.send(Change::Define(Box::new(NextDefinition {
        product: working.product.name.clone(),
        definition: working.definition.clone(),
        based_on: working.version(),
    })));
}

pub fn offer_to_discard(ui: &mut Ui, session: &Session, working: &WorkingCopy) {
    if ui.button("Discard changes…").clicked() {
        let product = &working.product;
        let text = format!(
            "The limits and definition go back to version {} of {}.",
            product.version, product.name
        );
        let discard = Action::EditDefinition(
            product.name.clone(),
            DefinitionEdit::Replace(product.definition.clone().into()),
        );
        session.send(Question::new(
            "Discard the changes?",
            text,
            "Discard",
            |_| discard,
        ));
    }
}

/// What the definition says of a component, apart from its own entry.
#[derive(Clone, Copy)]
pub struct Standing {
    is_in_a_group: bool,
    /// Its tightest limit. A target that is negligible beside this is shown as about 0.
    scale: f64,
}

impl Standing {
    pub fn of(definition: &Definition, name: &str) -> Self {
        Self {
            is_in_a_group: definition
                .component(name)
                .is_some_and(|own| definition.group_of(own).is_some()),
            scale: definition.tightest_limit(name).unwrap_or(0.0),
        }
    }

    pub fn target_field(self, ui: &mut Ui, component: &mut Component, width: f32) {
        let label = format!("Target of {}", component.name);
        let aim = plain(component.aim());
        widgets::number_field_beside(ui, &label, &mut component.target, &aim, width, self.scale);
    }

    pub fn tolerance_field(self, ui: &mut Ui, component: &mut Component, width: f32) {
        let in_its_place = match self.is_in_a_group {
            _ if component.has_ends() => "by limits",
            true => "by RMS",
            false => "default 1",
        };
        let label = format!("Tolerance of {}", component.name);
        widgets::number_field(ui, &label, &mut component.tolerance, in_its_place, width);
    }
}

pub fn offer_upgrade(ui: &mut Ui, session: &Session, working: &mut WorkingCopy) {
    if working.definition.sets_by_least_squares()
        && widgets::offer(ui, Tone::Warning, Format::WHY_UPGRADE, &["Upgrade"]).is_some()
    {
        let change = working.definition.upgrade().unwrap_or_default();
        session.send(Action::Say(format!(
            "{change} Save to make that the product's."
        )));
    }
}

/// Ways to fill in many limits at once. With `batches`, the targets can be centred on them.
pub fn tools(
    ui: &mut Ui,
    session: &Session,
    working: &mut WorkingCopy,
    batches: Option<Vec<BatchId>>,
) {
    let help = "Moves every target, and its limits, to the mean of the sets built at random. Balanced needs this when the quantities have different means.";
    if let Some(batches) = batches
        && ui
            .button("Centre targets on the mean")
            .on_hover_text(help)
            .clicked()
    {
        session.send(Action::EditDefinition(
            working.product.name.clone(),
            DefinitionEdit::Centre(batches),
        ));
    }
    let components = working.components();
    if working.definition.groups.is_empty() && groups::has_terms(&components) {
        groups::usual_button(ui, session, working, &components, None);
    }
    let has_proposals = working
        .measured
        .iter()
        .flatten()
        .any(|own| own.proposed_tolerance().is_some());
    let help = "The files state limits for single lenses. This gives each quantity the tightest of them as its tolerance.";
    if has_proposals
        && ui
            .button("Use the files' tolerances")
            .on_hover_text(help)
            .clicked()
    {
        for component in &components {
            take_files_tolerance(working, &component.name);
        }
    }
}

fn take_files_tolerance(working: &mut WorkingCopy, name: &str) {
    let measured = working
        .measured
        .iter()
        .flatten()
        .filter(|own| same_name(&own.name, name));
    let Some(tightest) = measured
        .filter_map(Measured::proposed_tolerance)
        .reduce(f64::min)
    else {
        return;
    };
    working.edit_component(name, |component| {
        component.tolerance = plain(tightest).parse().ok();
        component.lower = None;
        component.upper = None;
    });
}
