//! What every screen may look at, and its one way to ask for anything: [`Session::send`].

use std::cell::RefCell;
use std::collections::VecDeque;
use std::sync::Arc;

use egui::Ui;

use super::action::{Action, Change, Input, Opening, Question, Route};
use super::tasks::{Query, Task};
use super::watch::Watch;
use super::widgets;
use crate::control::Control;
use crate::error::Result;
use crate::model::text::same_name;
use crate::records::Product;
use crate::workflow::Station;

/// The open inventory, the chosen product and the work under way.
pub struct Session {
    pub ctx: egui::Context,
    pub station: Station,
    pub product_name: Option<String>,
    /// The change, read or write that is under way.
    pub work: Task<Vec<Action>>,
    /// A solve has a task of its own, so that other work can go on.
    pub solving: Task<Vec<Action>>,
    pub last_solve: StartedSolve,
    pub has_dialog: bool,
    pub watch: Arc<Watch>,
    sent: RefCell<VecDeque<Action>>,
    products: Query<(), ProductNames>,
    product: Query<String, Product>,
}

/// What the solve under way is about, or the last one was.
#[derive(Default)]
pub struct StartedSolve {
    pub product: String,
    /// In seconds.
    pub time_limit: f64,
}

/// The products in the inventory.
struct ProductNames {
    all: Vec<String>,
    retired: Vec<String>,
    /// Why there are none, if the inventory may only be out of reach.
    out_of_reach: Option<String>,
}

impl ProductNames {
    fn read(station: &Station) -> Result<Self> {
        Ok(Self {
            retired: station.retired_products()?,
            all: station.product_names()?,
            out_of_reach: station.why_out_of_reach(),
        })
    }
}

/// Gives work a station of its own to take to another thread.
fn at_station<T: 'static>(
    station: Station,
    work: impl FnOnce(&Station, &Control) -> Result<T> + Send + 'static,
) -> impl FnOnce(&Control) -> Result<T> + Send + 'static {
    move |control| work(&station, control)
}

impl Session {
    pub fn new(ctx: egui::Context, station: Station) -> Self {
        Self {
            watch: Watch::start(ctx.clone(), station.clone()),
            ctx,
            station,
            product_name: None,
            work: Task::default(),
            solving: Task::default(),
            last_solve: StartedSolve::default(),
            has_dialog: false,
            sent: RefCell::default(),
            products: Query::default(),
            product: Query::default(),
        }
    }

    /// Queues it for `State`, which empties the queue before each frame is drawn.
    pub fn send(&self, action: impl Into<Action>) {
        self.sent.borrow_mut().push_back(action.into());
        self.ctx.request_repaint();
    }

    pub fn next_action(&mut self) -> Option<Action> {
        self.sent.get_mut().pop_front()
    }

    pub fn confirm(
        &self,
        title: &str,
        text: &str,
        button: &'static str,
        input: Input,
        change: Change,
    ) {
        self.send(Question::confirm(title, text, button, input, change));
    }

    /// The value, or else the error is shown and logged.
    pub fn accept<T>(&self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.send(Action::Fail(error))).ok()
    }

    /// The task's value, once it has finished. If it has failed, the error is shown and logged.
    pub fn collect<T: Send + 'static>(&self, task: &mut Task<T>) -> Option<T> {
        self.accept(task.poll()?)
    }

    /// Whether `work` is under way. A solve does not count.
    pub fn is_busy(&self) -> bool {
        self.work.is_running()
    }

    /// Counts the changes to the inventory that this window has noticed.
    pub fn generation(&self) -> u64 {
        self.watch.generation()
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

    /// Starts work that changes nothing, in a task that the screen owns and polls.
    pub fn start_for_screen<T: Send + 'static>(
        &self,
        task: &mut Task<T>,
        work: impl FnOnce(&Station, &Control) -> Result<T> + Send + 'static,
    ) {
        self.send(Action::DismissError);
        task.start(&self.ctx, at_station(self.station.clone(), work));
    }

    /// Replaces the work under way, so `State` asks [`Self::is_busy`] first.
    pub fn start_work(
        &mut self,
        work: impl FnOnce(&Station, &Control) -> Result<Vec<Action>> + Send + 'static,
    ) {
        self.work
            .start(&self.ctx, at_station(self.station.clone(), work));
    }

    /// Replaces the solve under way, so `State` makes sure that there is none.
    pub fn start_solve(
        &mut self,
        about: StartedSolve,
        work: impl FnOnce(&Station, &Control) -> Result<Vec<Action>> + Send + 'static,
    ) {
        self.last_solve = about;
        self.solving
            .start(&self.ctx, at_station(self.station.clone(), work));
    }

    /// Keeps the products up to date, and one of them chosen.
    pub fn follow_the_inventory(&mut self) {
        // `ask` borrows the whole session, so each query is taken out of it meanwhile.
        let mut query = std::mem::take(&mut self.products);
        self.ask(&mut query, (), |station, (), _| ProductNames::read(station));
        self.products = query;
        let names = self.product_names().unwrap_or_default();
        if !self.products.is_running() && !self.is_busy() {
            let is_chosen = |name: &&String| {
                self.product_name
                    .as_ref()
                    .is_some_and(|own| same_name(name, own))
            };
            self.product_name = names.iter().find(is_chosen).or(names.first()).cloned();
        }
        if let Some(name) = self
            .product_name
            .clone()
            .filter(|name| names.contains(name))
        {
            let mut query = std::mem::take(&mut self.product);
            self.ask(&mut query, name, |station, name, _| station.product(&name));
            self.product = query;
        }
    }

    pub fn is_retired(&self, product: &str) -> bool {
        let products = self.products.value();
        products.is_some_and(|products| products.retired.iter().any(|name| name == product))
    }

    /// `None` until they have been read.
    pub fn product_names(&self) -> Option<Vec<String>> {
        Some(self.products.value()?.all.clone())
    }

    /// The chosen product, once it has been read.
    pub fn product(&self) -> Option<Arc<Product>> {
        self.product
            .value()
            .filter(|product| self.product_name.as_ref() == Some(&product.name))
    }

    /// The chosen product; without one, shows why, and what to do next.
    pub fn require_product(&self, ui: &mut Ui) -> Option<Arc<Product>> {
        match self.product_names() {
            None => self.products.show_absence(ui),
            Some(_) if self.product().is_some() => {}
            Some(products) if products.is_empty() && !self.is_busy() => self.show_no_products(ui),
            Some(_) => self.product.show_absence(ui),
        }
        self.product()
    }

    fn show_no_products(&self, ui: &mut Ui) {
        let products = self.products.value();
        let Some(advice) = products.and_then(|products| products.out_of_reach.clone()) else {
            return self.welcome(ui);
        };
        let title = "The inventory cannot be reached";
        widgets::empty_state(ui, title, &format!("{advice}."), |ui| {
            if widgets::main_button(ui, "Try again") {
                self.send(Action::Refresh);
            }
            if ui.button("Open another inventory…").clicked() {
                self.send(Action::Open(Opening::Inventory));
            }
        });
    }

    fn welcome(&self, ui: &mut Ui) {
        let text =
            "Drop one metrology file per lens position onto this window, or try the samples.";
        widgets::empty_state(ui, "Welcome to lenspair", text, |ui| {
            if widgets::main_button(ui, "Choose files…") {
                self.send(Route::ChooseFiles);
            }
            if ui.button("Start from a lens design…").clicked() {
                self.send(Action::Open(Opening::Design));
            }
            if ui.button("Add the synthetic samples").clicked() {
                self.send(Change::AddSamples);
            }
        });
    }
}
