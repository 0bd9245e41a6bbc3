//! Design: a product from a lens's prescription. It shows a file that has been opened, or else the
//! chosen product's design.

mod form;
mod overview;
mod subject;

use std::path::PathBuf;
use std::sync::Arc;

use egui::Ui;

use crate::app::action::{Action, Change, Input, OpenedDesign, Opening, Question, Route};
use crate::app::remedies;
use crate::app::session::Session;
use crate::app::tasks::Query;
use crate::app::widgets::{self, Tone};
use crate::model::Definition;
use crate::model::text::{listing, same_name};
use crate::records::Product;
use overview::{Overview, OverviewInputs};
use subject::Subject;

/// The designs that are being edited, and the overview of the one in view.
#[derive(Default)]
pub struct DesignScreen {
    /// A file that is not yet a product.
    opened: Option<Subject>,
    /// Each product's design as edited here.
    stored: Vec<Subject>,
    /// The measurements that came with the file.
    lots: Vec<PathBuf>,
    /// The product that the file was saved as.
    made: Option<String>,
    tab: form::Tab,
    overview: Query<OverviewInputs, Overview>,
    /// Stays in view while the next is traced.
    last: Option<Arc<Overview>>,
}

impl DesignScreen {
    pub fn has_unsaved_design(&self) -> bool {
        self.opened.is_some() || self.stored.iter().any(Subject::is_edited)
    }

    pub fn take(&mut self, opened: OpenedDesign, session: &Session) {
        if let Some(files) = opened.files {
            self.opened = Some(Subject::of_file(files, session.product().as_deref()));
            self.lots = opened.others;
            self.made = None;
            self.tab = form::Tab::default();
        }
        match &mut self.opened {
            Some(subject) => subject.add_catalogues(opened.catalogues),
            None => session.send(Action::Say(
                "Open the design first, or drop it with its catalogues.".into(),
            )),
        }
    }

    /// The design has been saved as that product's.
    pub fn saved(&mut self, product: String) {
        self.opened = None;
        self.made = Some(product);
    }

    pub fn show(&mut self, ui: &mut Ui, session: &Session) {
        let product = session.product();
        let stored = product
            .as_deref()
            .and_then(|product| self.stored_place(product));
        let is_file = self.opened.is_some();
        let Some(subject) = self
            .opened
            .as_mut()
            .or(stored.map(|place| &mut self.stored[place]))
        else {
            return invite(ui, session);
        };
        let product = product.filter(|product| same_name(&product.name, &subject.product));
        let inputs = subject.inputs();
        let fresh =
            inputs.and_then(|inputs| session.ask(&mut self.overview, inputs, Overview::new));
        if fresh.is_some() {
            self.last.clone_from(&fresh);
        }
        self.last
            .take_if(|last| subject.lens().ok().is_none_or(|lens| !last.is_of(lens)));

        let mut is_discarded = false;
        widgets::title_row(ui, &subject.title(), |ui| {
            let definition = fresh.as_ref().map(|own| &own.designed.definition);
            if is_file || subject.is_edited() {
                save_button(ui, session, subject, definition);
                is_discarded = ui
                    .button(if is_file { "Close" } else { "Discard changes" })
                    .clicked();
            } else {
                let is_for_it = self.made.as_ref() == Some(&subject.product);
                import_button(ui, session, is_for_it.then_some(&mut self.lots));
            }
            if ui.button("Open a design…").clicked() {
                session.send(Action::Open(Opening::Design));
            }
        });
        let [mut left, mut right] = widgets::split(ui, form::WIDTH / ui.available_width());
        form::show(&mut left, session, subject, &mut self.tab);
        widgets::below(&mut right, "doubts", |ui| match subject.lens() {
            Err(_) => {}
            Ok(_) if !subject.recipe.has_only_numbers() => {
                widgets::banner(ui, Tone::Bad, "A field holds something that is no number.")
            }
            Ok(_) if fresh.is_none() && (self.last.is_none() || !self.overview.is_running()) => {
                self.overview.show_absence(ui)
            }
            Ok(_) => doubts(ui, subject, self.last.as_deref(), product.as_deref()),
        });
        if let Err(fault) = subject.lens() {
            widgets::banner(&mut right, Tone::Bad, &fault.worded(remedies::controls));
        } else if let Some(overview) = &self.last {
            overview.show(&mut right);
        }
        if is_discarded {
            if is_file {
                self.opened = None;
            } else if let Some(place) = stored {
                self.stored.remove(place);
            }
        }
    }

    /// Where the product's design is in `stored`, to which it is added if need be. Edits last as
    /// long as the version that they started from.
    fn stored_place(&mut self, product: &Product) -> Option<usize> {
        let is_its = |own: &Subject| own.product == product.name;
        self.stored
            .retain(|own| !is_its(own) || own.based_on() == Some(product.version));
        if !self.stored.iter().any(is_its) {
            self.stored.push(Subject::of_product(product)?);
        }
        self.stored.iter().position(is_its)
    }
}

fn invite(ui: &mut Ui, session: &Session) {
    let text = "Drop a Zemax design (.zmx) here, with its glass catalogues (.agf).\nYou can then pair on \
                radii, thicknesses, index and wedge, and every set is checked with real rays.";
    widgets::empty_state(ui, "Start from the lens design", text, |ui| {
        if widgets::main_button(ui, "Open a design…") {
            session.send(Action::Open(Opening::Design));
        }
    });
}

fn save_button(ui: &mut Ui, session: &Session, subject: &Subject, definition: Option<&Definition>) {
    let products = session.product_names().unwrap_or_default();
    let existing = products
        .into_iter()
        .find(|name| same_name(name, &subject.product));
    let label = if existing.is_some() {
        "Save as a new version"
    } else {
        "Create the product"
    };
    let definition =
        definition.filter(|_| !subject.product.trim().is_empty() && !session.is_busy());
    if widgets::main_button_if(ui, definition.is_some(), label)
        && let Some(definition) = definition
    {
        let change = Change::Design {
            product: existing
                .clone()
                .unwrap_or_else(|| subject.product.trim().into()),
            definition: definition.clone().into(),
            based_on: subject.based_on(),
        };
        let Some(product) = existing else {
            return session.send(change);
        };
        let text = "Its definition is made anew from the design. Limits and compensators that were \
                    added under Definition are not kept. Stored runs keep their scores.";
        let title = format!("Save a new version of {product}?");
        session.send(Question::confirm(
            &title,
            text,
            "Save",
            Input::Nothing,
            change,
        ));
    }
}

fn import_button(ui: &mut Ui, session: &Session, lots: Option<&mut Vec<PathBuf>>) {
    match lots.filter(|lots| !lots.is_empty()) {
        Some(lots) => {
            if widgets::main_button(ui, "Import its lenses") {
                session.send(Route::Import(std::mem::take(lots)));
            }
        }
        None => {
            if widgets::main_button(ui, "Import lenses…") {
                session.send(Route::ChooseFiles);
            }
        }
    }
}

/// `product` is the one that the design is for, if it exists.
fn doubts(ui: &mut Ui, subject: &Subject, overview: Option<&Overview>, product: Option<&Product>) {
    let Some(overview) = overview else { return };
    let mut doubts = [subject.notes(), &overview.designed.summary.doubts].concat();
    let positions = product.into_iter().flat_map(|product| &product.positions);
    let strangers =
        positions.filter(|own| overview.designed.definition.position(&own.name).is_none());
    let strangers = listing(strangers.map(|own| &own.name));
    if !strangers.is_empty() {
        doubts.push(format!(
            "The product has lenses for {strangers}, which no paired element is named. Name the elements so, or retire those positions."
        ));
    }
    if !doubts.is_empty() {
        widgets::banner(ui, Tone::Warning, &doubts.join("\n"));
    }
}
