//! Import: files are previewed as batches, and nothing is stored until the user says so.

mod batch;
pub mod cells;
mod dropped;
pub mod findings;
mod fitting;
mod maps;
pub mod matching;
mod panes;
pub mod reading;
mod roles;

use std::path::PathBuf;
use std::sync::Arc;

use egui::Ui;

use crate::app::action::{Action, Change, Input, Opening, Question, typed_path};
use crate::app::session::Session;
use crate::app::tasks::{Query, Same, Task};
use crate::app::theme::{height, space, width};
use crate::app::widgets::{self, Tone};
use crate::import::folder::designs::DesignPaths;
use crate::model::text::{count, same_name};
use crate::workflow::{Arrival, Delivery, New, Proposals};
use batch::{Grouping, PendingBatch, WithFirst};
use dropped::Extras;
use panes::BatchPanes;

/// So many new names are asked about in one dialog.
const SHOWN_ANNOUNCEMENTS: usize = 5;

/// The list of batches scrolls beyond so many rows.
const ROWS_IN_VIEW: f32 = 4.0;

/// How the samples' names start. A sample takes no files merely because it is the chosen product.
const SAMPLE_PREFIX: &str = "Sample ";

const WHAT_TO_DROP: &str = "A file per lens position, or a whole folder: CSV and text, workbooks, ZEISS Calypso, Q-DAS, Zemax listings, or the maps of Zygo and 4D interferometers. You see what was read before anything is stored.";

/// Batches that have been read, and the product that they point to.
struct Loaded {
    batches: Vec<PendingBatch>,
    extras: Extras,
    product: Option<String>,
}

/// What the system's dialog is to choose.
#[derive(Clone, Copy)]
pub enum Browse {
    Files,
    Folders,
}

/// The batches that are waiting to be stored, all for one product.
#[derive(Default)]
pub struct ImportScreen {
    product: String,
    /// What is in the field for a path.
    typed: String,
    /// Paths that wait for those before them to be loaded.
    waiting: Vec<PathBuf>,
    batches: Vec<PendingBatch>,
    extras: Extras,
    current: usize,
    browsing: Task<Vec<PathBuf>>,
    loading: Task<Loaded>,
    proposals: Query<(String, Vec<Same<Arrival>>), Proposals>,
    panes: BatchPanes,
    reading: reading::ReadingPane,
}

impl ImportScreen {
    pub fn add(&mut self, mut paths: Vec<PathBuf>) {
        self.waiting.append(&mut paths);
    }

    pub fn has_batches(&self) -> bool {
        !self.batches.is_empty()
    }

    /// Drops so many batches from the front, once they are stored, and all the extras.
    pub fn forget_first(&mut self, batches: usize) {
        self.batches.drain(..batches.min(self.batches.len()));
        self.extras = Extras::default();
    }

    /// The system's dialog blocks, so it runs on a thread of its own. It gives nothing if the
    /// system has none.
    pub fn browse(&mut self, ctx: &egui::Context, kind: Browse) {
        self.browsing.start(ctx, move |_| {
            let dialog = rfd::FileDialog::new();
            let chosen = match kind {
                Browse::Files => dialog
                    .set_title("Choose metrology files, one per position")
                    .pick_files(),
                Browse::Folders => dialog
                    .set_title("Choose a folder of metrology files")
                    .pick_folders(),
            };
            Ok(chosen.unwrap_or_default())
        });
    }

    /// Unless a product is `named`, the one that the files point to is looked for.
    fn load(
        &mut self,
        paths: Vec<PathBuf>,
        grouping: Grouping,
        named: Option<String>,
        session: &Session,
    ) {
        session.send(Action::NoteInputs(paths.clone()));
        let current = session.product_name.clone();
        session.start_for_screen(&mut self.loading, move |station, control| {
            let (batches, extras) = batch::load(&paths, grouping, control)?;
            let arrivals: Vec<_> = batches.iter().map(|batch| &*batch.arrival).collect();
            let product = match named {
                Some(named) => Some(named),
                None => station.propose_product(&arrivals, current.as_deref())?,
            };
            Ok(Loaded {
                batches,
                extras,
                product,
            })
        });
    }

    /// If the files point to no product, a single one is for the chosen product and several make a
    /// new one.
    fn take(&mut self, mut loaded: Loaded, session: &Session) {
        let products = session.product_names().unwrap_or_default();
        if self.batches.is_empty() {
            self.extras = Extras::default();
            let mut numbered = (1..).map(|number| format!("Product {number}"));
            let unused = numbered.find(|name| !products.iter().any(|known| same_name(known, name)));
            let chosen = session.product().filter(|product| {
                let takes_them = loaded.batches.len() == 1 || product.positions.is_empty();
                takes_them && !product.is_retired && !product.name.starts_with(SAMPLE_PREFIX)
            });
            let chosen = chosen.map(|product| product.name.clone());
            self.product = loaded.product.or(chosen).or(unused).unwrap_or_default();
        } else {
            // Reading the folder again would drop the other batches.
            loaded.extras.folder = None;
        }
        let is_new = !products.iter().any(|known| same_name(known, &self.product));
        self.extras.append(loaded.extras, is_new);
        self.current = self.batches.len();
        self.panes = BatchPanes::default();
        self.reading = reading::ReadingPane::default();
        self.batches.append(&mut loaded.batches);
    }

    fn propose_positions(&mut self, session: &Session) {
        let arrivals = self
            .batches
            .iter()
            .map(|batch| Same(Arc::clone(&batch.arrival)));
        let key = (self.product.clone(), arrivals.collect());
        let proposals = session.ask(
            &mut self.proposals,
            key,
            |station, (product, arrivals), _| {
                let arrivals: Vec<_> = arrivals.iter().map(|arrival| &*arrival.0).collect();
                station.propose_positions(&product, &arrivals)
            },
        );
        let destinations = proposals
            .iter()
            .flat_map(|proposals| &proposals.destinations);
        for (batch, destination) in self.batches.iter_mut().zip(destinations) {
            batch.propose(destination);
        }
    }

    fn poll(&mut self, session: &Session) {
        if let Some(paths) = session.collect(&mut self.browsing) {
            self.add(paths);
        }
        if let Some(loaded) = session.collect(&mut self.loading) {
            self.take(loaded, session);
        }
        if self.waiting.iter().any(|path| DesignPaths::takes(path)) {
            session.send(Action::Read(
                Opening::Design,
                std::mem::take(&mut self.waiting),
            ));
        }
        if !self.waiting.is_empty() && !self.loading.is_running() {
            let paths = std::mem::take(&mut self.waiting);
            self.load(paths, Grouping::AsFound, None, session);
        }
        self.current = self.current.min(self.batches.len().saturating_sub(1));
        if session.is_busy() || self.batches.is_empty() {
            return;
        }
        self.propose_positions(session);
        // Until the positions are proposed, a check would only find that they are missing.
        if self.proposals.value().is_none() && self.proposals.is_running() {
            return;
        }
        for batch in &mut self.batches {
            batch.request.product.clone_from(&self.product);
            batch.keep_checked(session);
        }
    }

    /// The components in which `batch` differs from the first, which the inventory cannot
    /// know yet.
    fn differs_from_first(&self, batch: &PendingBatch) -> Vec<String> {
        let proposals = self.proposals.value().unwrap_or_default();
        let definition = &proposals.definition;
        // Behind a sensitivity matrix, a position may measure whatever it likes.
        let if_direct = |batch: &PendingBatch| {
            let checked = batch.checked.value()?;
            let is_direct = definition.is_direct(&batch.request.position);
            (is_direct && !checked.preview.reading.measured.is_empty()).then_some(checked)
        };
        match (if_direct(batch), if_direct(&self.batches[0])) {
            (Some(own), Some(first)) => {
                definition.difference(&own.preview.reading, &first.preview.reading)
            }
            _ => Vec::new(),
        }
    }

    fn agreement(&self, batch: &PendingBatch) -> WithFirst {
        if batch.request.other_components || self.differs_from_first(batch).is_empty() {
            WithFirst::Agrees
        } else {
            WithFirst::Differs
        }
    }

    fn can_be_stored(&self, batch: &PendingBatch) -> bool {
        batch.is_ready() && self.agreement(batch) == WithFirst::Agrees
    }

    /// Asks first before a product that could be paired gets another position, and wherever a name
    /// looks like a slip.
    fn store(&self, session: &Session) {
        let batch = |batch: &PendingBatch| (Arc::clone(&batch.sources), batch.request.clone());
        let change = Change::Import(Delivery {
            product: self.product.clone(),
            product_file: self.extras.chosen().cloned(),
            batches: self.batches.iter().map(batch).collect(),
        });
        let novelties = self.batches.iter().filter_map(PendingBatch::novelty);
        let doubtful = novelties
            .filter(|novelty| novelty.is_doubtful)
            .take(SHOWN_ANNOUNCEMENTS);
        let announcements: Vec<_> = doubtful.map(|novelty| novelty.announcement).collect();
        if announcements.is_empty() {
            return session.send(change);
        }
        let text = announcements.join("\n\n");
        session.send(Question::confirm(
            "Is this really new?",
            &text,
            "Create and import",
            Input::Nothing,
            change,
        ));
    }

    pub fn show(&mut self, ui: &mut Ui, session: &Session) {
        self.poll(session);
        widgets::title_row(ui, "Import metrology files", |ui| {
            self.title_buttons(ui, session)
        });
        if session.is_busy() {
            // The batches must stay as they were sent until they are stored.
            ui.disable();
        }
        self.sources_row(ui);
        self.loading.show_progress(ui);
        if self.batches.is_empty() {
            return widgets::empty_state(ui, "Drop files here", WHAT_TO_DROP, |_| {});
        }
        let [mut left, mut right] = widgets::split(ui, reading::FILE_SHARE);
        self.batch_list(&mut left, session);
        self.offer_other_ways(&mut left, session);
        if self.current < self.batches.len() {
            self.current_batch(&mut left, session);
            self.reading_choices(&mut right, session);
        }
    }

    fn is_ready(&self, session: &Session) -> bool {
        let is_ready = |batch: &PendingBatch| {
            batch.request.product == self.product && self.can_be_stored(batch)
        };
        !self.product.trim().is_empty() && !session.is_busy() && self.batches.iter().all(is_ready)
    }

    fn title_buttons(&mut self, ui: &mut Ui, session: &Session) {
        if self.batches.is_empty() {
            return;
        }
        let label = format!("Import {}", count(self.batches.len(), "batch"));
        if widgets::main_button_if(ui, self.is_ready(session), &label) {
            self.store(session);
        }
        // The batch that holds the others up may be scrolled out of view.
        let is_held_up =
            |batch: &PendingBatch| batch.checked.value().is_some() && !self.can_be_stored(batch);
        if let Some(place) = self.batches.iter().position(is_held_up)
            && place != self.current
            && ui.button("Show the batch that is not ready").clicked()
        {
            self.current = place;
        }
    }

    /// Other ways to take what was dropped: as one batch, as a design, or as maps of a table's
    /// lenses.
    fn offer_other_ways(&mut self, ui: &mut Ui, session: &Session) {
        if let Some(folder) = self.extras.show(ui) {
            self.batches.clear();
            // A folder that is read again stays with the product that was named for it.
            let named = Some(self.product.clone());
            self.load(vec![folder], Grouping::OneBatch, named, session);
        }
        if let Some(folder) = self.extras.offer_design(ui) {
            self.batches.clear();
            session.send(Action::Read(Opening::Design, vec![folder]));
        }
        self.offer_joining(ui);
    }

    /// What the check of the current batch has found, and what it has read.
    fn current_batch(&mut self, ui: &mut Ui, session: &Session) {
        let differing = self.differs_from_first(&self.batches[self.current]);
        let batch = &mut self.batches[self.current];
        batch.checked.show_absence(ui);
        if batch.checked.has_failed() && ui.button("Read again").clicked() {
            batch.checked = Query::default();
        }
        let Some(checked) = batch.shown.clone() else {
            return;
        };
        if let Some(grounds) = batch.grounds() {
            widgets::hint(ui, &grounds);
        }
        if let Some(novelty) = batch.novelty()
            && (novelty.kind == New::Position || novelty.near_match.is_some())
        {
            widgets::banner(ui, Tone::Warning, &novelty.announcement);
        }
        // After a failure, `checked` is of earlier choices than those in view.
        if !batch.checked.has_failed() {
            findings::show(ui, &checked.preview, &differing, &mut batch.request);
            self.panes
                .show(ui, session, &checked, &mut batch.request.mapping);
        }
    }

    fn reading_choices(&mut self, ui: &mut Ui, session: &Session) {
        let batch = &mut self.batches[self.current];
        if let Some(checked) = &batch.shown {
            let mapping = &mut batch.request.mapping;
            self.reading
                .show(ui, session, mapping, &checked.preview.parsed);
        }
    }

    /// A lens may have its radii in a table and its figure in maps. Only the user knows that they
    /// are the same lenses.
    fn offer_joining(&mut self, ui: &mut Ui) {
        let is_only_maps = self
            .batches
            .get(self.current)
            .is_some_and(|batch| !batch.has_tables());
        if !is_only_maps || self.batches.iter().all(PendingBatch::has_maps) {
            return;
        }
        let mut chosen = None;
        ui.menu_button("These maps are of the lenses in…", |ui| {
            for (place, batch) in self.batches.iter().enumerate() {
                if !batch.has_maps() && ui.button(batch.name()).clicked() {
                    chosen = Some(place);
                }
            }
        });
        if let Some(table) = chosen {
            let maps = self.batches.remove(self.current);
            // Removing the maps has moved any later batch up.
            self.current = table - usize::from(table > self.current);
            self.batches[self.current].join(maps);
        }
    }

    fn sources_row(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            for (label, kind) in [
                ("Choose files…", Browse::Files),
                ("Choose a folder…", Browse::Folders),
            ] {
                if widgets::button_if(ui, !self.browsing.is_running(), label) {
                    self.browse(ui.ctx(), kind);
                }
            }
            let field =
                widgets::text_field(ui, "Path", &mut self.typed, "or type a path", width::PANE);
            if (ui.button("Add").clicked() || widgets::entered(ui, &field))
                && !self.typed.trim().is_empty()
            {
                let path = typed_path(&std::mem::take(&mut self.typed));
                self.add(vec![path]);
                ui.ctx().request_repaint();
                field.request_focus();
            }
        });
    }

    fn batch_list(&mut self, ui: &mut Ui, session: &Session) {
        ui.horizontal(|ui| {
            ui.label("Product");
            widgets::text_field(ui, "Product name", &mut self.product, "", width::WIDE);
            let products = session.product_names().unwrap_or_default();
            if !products.is_empty() {
                ui.menu_button("Existing…", |ui| {
                    for name in &products {
                        if ui.button(name).clicked() {
                            self.product.clone_from(name);
                        }
                    }
                });
            }
            ui.weak(
                if products.iter().any(|name| same_name(name, &self.product)) {
                    "The lenses are added to this product."
                } else {
                    "This is a new product, with new positions."
                },
            );
        });
        widgets::header_cells(ui, &batch::COLUMNS);
        let proposals = self.proposals.value().unwrap_or_default();
        let agreements: Vec<_> = self.batches.iter().map(|own| self.agreement(own)).collect();
        let mut removed = None;
        let list = egui::ScrollArea::vertical()
            .id_salt("batches")
            .max_height(ROWS_IN_VIEW * (height::CONTROL + space::GAP));
        list.auto_shrink([false, true]).show(ui, |ui| {
            for (index, batch) in self.batches.iter_mut().enumerate() {
                let row = |ui: &mut Ui| {
                    batch.row(
                        ui,
                        self.current == index,
                        agreements[index],
                        &proposals.positions,
                    )
                };
                let clicked = ui.push_id(index, |ui| ui.horizontal(row).inner).inner;
                if clicked.chosen {
                    self.current = index;
                }
                removed = removed.or(clicked.removed.then_some(index));
            }
        });
        if let Some(index) = removed {
            self.batches.remove(index);
        }
    }
}
