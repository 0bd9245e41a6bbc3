//! What all screens share: the inventory in use, the chosen product, and the action under way.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;

use egui::Ui;

use super::dialogs::{Dialog, REASON};
use super::screens::Screen;
use super::tasks::{Query, Task};
use super::watch::Watch;
use super::widgets::{self, Tone};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::import::Source;
use crate::import::orders::Orders;
use crate::model::text::{count, same_name};
use crate::model::{CostTable, Definition, ImportId, PinnedLens};
use crate::pairing::Options;
use crate::records::{AllocationReport, Plan, Product, RunId};
use crate::workflow::jobs::log;
use crate::workflow::{Request, Restoration, Station, samples};

/// Where to go next, and with what.
pub enum Route {
    Screen(Screen),
    Inventory(PathBuf),
    AskToRestore(Box<Restoration>),
    /// This window has restored a backup, with this report.
    Restored(String),
    Import(Vec<PathBuf>),
    /// The user has agreed to what the Import screen holds.
    StoreImport,
    /// A product's old name, and its new one.
    Renamed(String, String),
    /// Pair this product.
    Product(String),
    /// Edit this definition in place of the product's.
    Definition(Definition),
    Plan(String, Box<Plan>),
    Run(RunId),
    /// Solve again with these options, and this set pinned.
    Pin(Options, Vec<PinnedLens>),
    Build(RunId),
    /// Hand this to the bench.
    Desk(Request),
    /// Show the built sets of this product and run.
    Assemblies(String, RunId),
    /// Look at these files as final test results.
    FinalTests(Arc<Vec<Source>>),
    /// Show predicted against measured.
    Comparison,
    Trace(String),
    Allocate(RunId),
    Orders(Orders),
    Allocation(Box<AllocationReport>),
    Costs(CostTable),
}

/// What a finished action has to say.
pub struct Done(pub String, pub Option<Route>);

impl From<String> for Done {
    fn from(message: String) -> Self {
        Self(message, None)
    }
}

pub struct Session {
    pub ctx: egui::Context,
    pub station: Station,
    pub product_name: Option<String>,
    pub routes: VecDeque<Route>,
    pub dialog: Option<Dialog>,
    /// What the last action did, or why it failed.
    pub message: String,
    pub error: Option<String>,
    pub action: Task<Done>,
    /// The files and folders that have been read, which no export may replace.
    pub inputs: Vec<PathBuf>,
    pub watch: Arc<Watch>,
    /// The imports that can be undone for as long as this message stands.
    undoable: Option<(String, Vec<ImportId>)>,
    products: Query<(), Vec<String>>,
    retired: Query<(), Vec<String>>,
    product: Query<String, Product>,
}

impl Session {
    pub fn new(ctx: egui::Context, station: Station) -> Self {
        let watch = Watch::start(ctx.clone(), station.clone());
        Self {
            ctx,
            station,
            product_name: None,
            routes: VecDeque::new(),
            dialog: None,
            message: String::new(),
            error: None,
            action: Task::default(),
            inputs: Vec::new(),
            watch,
            undoable: None,
            products: Query::default(),
            retired: Query::default(),
            product: Query::default(),
        }
    }

    pub fn generation(&self) -> u64 {
        self.watch.generation()
    }

    pub fn refresh(&self) {
        self.watch.count_a_change();
    }

    /// Keeps `query` up to date with the inventory.
    pub fn ask<K, T>(
        &self,
        query: &mut Query<K, T>,
        key: K,
        read: impl FnOnce(&Station, K, &Control) -> Result<T> + Send + 'static,
    ) -> Option<Arc<T>>
    where
        K: PartialEq + Clone + Send + 'static,
        T: Send + 'static,
    {
        let station = self.station.clone();
        query.ask(&self.ctx, key, self.generation(), move |key, control| {
            read(&station, key, control)
        })
    }

    pub fn start<T: Send + 'static>(
        &self,
        task: &mut Task<T>,
        work: impl FnOnce(&Station, &Control) -> Result<T> + Send + 'static,
    ) {
        let station = self.station.clone();
        task.start(&self.ctx, move |control| work(&station, control));
    }

    /// Carries out an action, with its progress in the status bar.
    pub fn act(&mut self, work: impl FnOnce(&Station, &Control) -> Result<Done> + Send + 'static) {
        if self.action.is_running() {
            self.error = Some(
                "Another action is still under way. Wait for it, or stop it in the status bar."
                    .into(),
            );
            return;
        }
        let station = self.station.clone();
        (self.message, self.error) = (String::new(), None);
        self.action
            .start(&self.ctx, move |control| work(&station, control));
    }

    /// The value, or else the error is shown and logged.
    pub fn accept<T>(&mut self, result: Result<T>) -> Option<T> {
        match result {
            Ok(value) => return Some(value),
            Err(Error::Stopped) => self.message = "Stopped. Nothing was changed.".into(),
            Err(error) => {
                log(&error.to_string());
                self.error = Some(error.worded(super::remedies::controls));
            }
        }
        None
    }

    pub fn go(&mut self, route: Route) {
        self.routes.push_back(route);
    }

    /// Offers to undo the imports that the present message tells of.
    pub fn offer_undo(&mut self, imports: Vec<ImportId>) {
        self.undoable = Some((self.message.clone(), imports));
    }

    pub fn show_undo(&mut self, ui: &mut Ui) {
        self.undoable
            .take_if(|(message, _)| *message != self.message);
        let Some((message, imports)) = &self.undoable else {
            return;
        };
        if !ui.button("Undo import…").clicked() {
            return;
        }
        let text =
            format!("{message} They will be withdrawn, and the files can be imported again.");
        let imports = imports.clone();
        self.question(
            "Undo the import?",
            &text,
            "Withdraw",
            REASON,
            "Imported by mistake",
            |session, reason| {
                session.act(move |station, _| {
                    // The later ones may have taken their units from the earlier.
                    for import in imports.iter().rev() {
                        station.withdraw_import(*import, &reason)?;
                    }
                    let told = format!("Withdrew {}.", count(imports.len(), "import"));
                    Ok(Done(told, Some(Route::Screen(Screen::Import))))
                })
            },
        );
    }

    pub fn add_samples(&mut self) {
        self.act(|station, control| {
            station.add_samples(control)?;
            Ok(Done(
                "Added three synthetic sample products.".into(),
                Some(Route::Product(samples::DOUBLET.into())),
            ))
        });
    }

    pub fn poll(&mut self) {
        if let Some(result) = self.action.poll() {
            self.refresh();
            if let Some(Done(message, route)) = self.accept(result) {
                self.message = message;
                self.routes.extend(route);
            }
        }
        let (mut products, mut product) = (
            std::mem::take(&mut self.products),
            std::mem::take(&mut self.product),
        );
        let names = self
            .ask(&mut products, (), |station, (), _| station.product_names())
            .unwrap_or_default();
        let chosen = self
            .product_name
            .as_ref()
            .and_then(|chosen| names.iter().find(|name| same_name(name, chosen)));
        if !products.is_running() && !self.action.is_running() {
            self.product_name = chosen.or(names.first()).cloned();
        }
        if let Some(name) = self
            .product_name
            .clone()
            .filter(|name| names.contains(name))
        {
            self.ask(&mut product, name, |station, name, _| {
                station.product(&name)
            });
        }
        (self.products, self.product) = (products, product);
        let mut retired = std::mem::take(&mut self.retired);
        self.ask(&mut retired, (), |station, (), _| {
            station.retired_products()
        });
        self.retired = retired;
    }

    pub fn is_retired(&self, product: &String) -> bool {
        self.retired
            .value()
            .is_some_and(|retired| retired.contains(product))
    }

    pub fn products(&self) -> Option<Arc<Vec<String>>> {
        self.products.value()
    }

    pub fn product(&self) -> Option<Arc<Product>> {
        self.product
            .value()
            .filter(|product| self.product_name.as_ref() == Some(&product.name))
    }

    /// The chosen product; without one, shows why, and what to do next.
    pub fn require_product(&mut self, ui: &mut Ui) -> Option<Arc<Product>> {
        match self.products() {
            None => self.products.show_absence(ui),
            Some(_) if self.product().is_some() => {}
            Some(products) if products.is_empty() && !self.action.is_running() => {
                widgets::empty_state(
                    ui,
                    "Welcome to lenspair",
                    "Drop one metrology file per lens position onto this window, or try the samples.",
                    |ui| {
                        if widgets::main_button(ui, "Import files", true) {
                            self.go(Route::Screen(Screen::Import));
                        }
                        if ui.button("Add the synthetic samples").clicked() {
                            self.add_samples();
                        }
                    },
                );
            }
            Some(_) => self.product.show_absence(ui),
        }
        self.product()
    }

    pub fn show_error(&mut self, ui: &mut Ui) {
        if let Some(error) = &self.error
            && widgets::dismissible_banner(ui, Tone::Bad, error)
        {
            self.error = None;
        }
    }
}
