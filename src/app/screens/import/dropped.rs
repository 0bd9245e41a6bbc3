//! What a dropped folder held besides measurements.

use std::path::PathBuf;

use egui::Ui;

use crate::app::widgets::{self, Tone};
use crate::import::Source;
use crate::import::folder::Ignored;
use crate::import::strict::product_file::Spec;
use crate::model::text::count;

const SHOWN_IGNORED: usize = 50;

/// A dropped product file.
#[derive(Clone)]
pub struct ProductFile {
    source: Source,
    /// Why it cannot be used.
    fault: Option<String>,
}

impl ProductFile {
    pub fn new(source: Source) -> Self {
        let fault = Spec::read(&source).err().map(|error| error.to_string());
        Self { source, fault }
    }
}

/// The product files and the ignored files among what was dropped. A design is an ignored one.
#[derive(Default)]
pub struct Extras {
    pub product_files: Vec<ProductFile>,
    pub ignored: Vec<Ignored>,
    /// The folder, if all the batches are from one.
    pub folder: Option<PathBuf>,
    /// Whether the folder's own files gave several batches.
    pub is_split: bool,
    /// The place of the product file to use.
    chosen: Option<usize>,
    is_new_product: bool,
}

impl Extras {
    /// A new product takes a lone product file. The definition of one in use changes only on
    /// request.
    pub fn append(&mut self, mut other: Self, is_new_product: bool) {
        self.product_files.append(&mut other.product_files);
        self.ignored.append(&mut other.ignored);
        self.is_split = other.is_split;
        self.folder = other.folder;
        self.is_new_product = is_new_product;
        if let [only] = &self.product_files[..] {
            self.chosen = (is_new_product && only.fault.is_none()).then_some(0);
        }
    }

    pub fn chosen(&self) -> Option<&Source> {
        Some(&self.product_files.get(self.chosen?)?.source)
    }

    /// Returns a folder that is to be read again, as one batch.
    pub fn show(&mut self, ui: &mut Ui) -> Option<PathBuf> {
        let can_be_joined = self.is_split && self.folder.is_some();
        let mut is_to_be_joined = false;
        if can_be_joined || !self.product_files.is_empty() || !self.ignored.is_empty() {
            ui.horizontal_wrapped(|ui| {
                self.product_file_choices(ui);
                if can_be_joined {
                    let button = ui.button("Read the folder as one batch");
                    is_to_be_joined = button
                        .on_hover_text("If all its files are of one position")
                        .clicked();
                }
                self.ignored_files(ui);
            });
        }
        for fault in self
            .product_files
            .iter()
            .filter_map(|file| file.fault.as_ref())
        {
            widgets::banner(ui, Tone::Warning, fault);
        }
        self.folder.take_if(|_| is_to_be_joined)
    }

    /// Returns the folder, if a new product is to be made from the design in it.
    pub fn offer_design(&self, ui: &mut Ui) -> Option<PathBuf> {
        let folder = self
            .folder
            .as_ref()
            .filter(|_| self.is_new_product && self.chosen.is_none())?;
        let design = self.ignored.iter().find(|file| file.is_design())?;
        let text = format!("The folder has a lens design, {}.", design.name);
        widgets::offer(ui, Tone::Advice, &text, &["Start from the design"])?;
        Some(folder.clone())
    }

    fn product_file_choices(&mut self, ui: &mut Ui) {
        for (place, file) in self
            .product_files
            .iter()
            .enumerate()
            .filter(|(_, file)| file.fault.is_none())
        {
            let mut is_used = self.chosen == Some(place);
            let label = format!("Define the product by {}", file.source.name);
            if ui.checkbox(&mut is_used, label).changed() {
                self.chosen = is_used.then_some(place);
            }
        }
    }

    fn ignored_files(&self, ui: &mut Ui) {
        if self.ignored.is_empty() {
            return;
        }
        let title = format!("{} ignored…", count(self.ignored.len(), "file"));
        ui.menu_button(title, |ui| {
            egui::ScrollArea::vertical().show(ui, |ui| {
                for ignored in self.ignored.iter().take(SHOWN_IGNORED) {
                    ui.add(egui::Label::new(format!("{ignored}.")).extend());
                }
            });
        });
    }
}
