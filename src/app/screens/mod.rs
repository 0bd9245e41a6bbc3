//! The screens, and the ways between them.

mod assemblies;
mod build;
mod history;
mod import;
mod log;
mod matrix;
mod orders;
mod pair;
mod product;
mod result;
mod stock;
mod trace;

use egui::Ui;

pub use assemblies::open_final_tests;
pub use matrix::open_costs;

use super::session::{Route, Session};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Screen {
    Import,
    Stock,
    Product,
    Pair,
    Result,
    Orders,
    Matrix,
    Build,
    Assemblies,
    History,
    Trace,
    Log,
}

impl Screen {
    pub const ALL: [Self; 12] = [
        Self::Import,
        Self::Stock,
        Self::Product,
        Self::Pair,
        Self::Result,
        Self::Orders,
        Self::Matrix,
        Self::Build,
        Self::Assemblies,
        Self::History,
        Self::Trace,
        Self::Log,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Import => "Import",
            Self::Stock => "Stock",
            Self::Product => "Definition",
            Self::Pair => "Pair",
            Self::Result => "Result",
            Self::Orders => "Orders",
            Self::Matrix => "Cost matrix",
            Self::Build => "Build",
            Self::Assemblies => "Assemblies",
            Self::History => "History",
            Self::Trace => "Trace",
            Self::Log => "Log",
        }
    }

    /// The heading that goes above the screen in the navigation.
    pub fn starts_role(self) -> Option<&'static str> {
        match self {
            Self::Import => Some("Engineer"),
            Self::Build => Some("Operator"),
            Self::History => Some("Auditor"),
            _ => None,
        }
    }
}

#[derive(Default)]
pub struct Screens {
    /// The chosen product's definition as edited, which Definition and Pair share.
    draft: product::Drafts,
    import: import::ImportScreen,
    stock: stock::StockScreen,
    product: product::ProductScreen,
    pair: pair::PairScreen,
    result: result::ResultScreen,
    orders: orders::OrdersScreen,
    matrix: matrix::MatrixScreen,
    build: build::BuildScreen,
    assemblies: assemblies::AssembliesScreen,
    history: history::HistoryScreen,
    trace: trace::TraceScreen,
    log: log::LogScreen,
    current: Option<Screen>,
}

impl Screens {
    /// Collects the work that goes on whichever screen is shown.
    pub fn poll(&mut self, session: &mut Session) {
        self.pair.poll(session);
        self.build
            .poll(session, self.current == Some(Screen::Build));
    }

    pub fn take_keys_at_the_bench(&mut self, events: &mut Vec<egui::Event>) {
        self.build.take_keys(events);
    }

    /// Closes everything that came from the inventory. Edited definitions and cost matrices stay.
    pub fn forget_the_inventory(&mut self) {
        *self = Self {
            draft: std::mem::take(&mut self.draft),
            matrix: std::mem::take(&mut self.matrix),
            ..Self::default()
        };
    }

    /// What would be lost by closing the window.
    pub fn unsaved(&self) -> Option<&'static str> {
        let result = self
            .result
            .is_unsaved()
            .then_some("The result has not been saved as a draft.");
        result.or(self
            .draft
            .is_edited()
            .then_some("Changes to a product's definition have not been saved."))
    }

    /// Hands a route's cargo to its screen, and returns that screen.
    pub fn follow(&mut self, route: Route, session: &mut Session) -> Screen {
        let here = self.current.unwrap_or(Screen::Pair);
        match route {
            Route::Screen(screen) => {
                session.error = None;
                screen
            }
            Route::Inventory(_) | Route::Restored(_) => here,
            Route::AskToRestore(restoration) => {
                session.ask_to_restore(*restoration);
                here
            }
            Route::Import(paths) => self.import.add(paths),
            Route::StoreImport => {
                self.import.store(session);
                Screen::Import
            }
            Route::Renamed(old, new) => {
                self.draft.rename(&old, &new);
                self.result.rename(&old, &new);
                session.product_name = Some(new);
                here
            }
            Route::Product(name) => {
                session.product_name = Some(name);
                Screen::Pair
            }
            Route::Definition(definition) => {
                session
                    .product()
                    .inspect(|product| self.draft.of(product).definition = definition);
                here
            }
            Route::Plan(product, plan) => self.result.show_plan(product, *plan),
            Route::Run(id) => self.result.show_run(id),
            Route::Pin(options, set) => self.pair.pin(options, set, session),
            Route::Build(id) => self.build.open(id),
            Route::Desk(request) => self.build.ask(request),
            Route::Assemblies(product, run) => {
                session.product_name = Some(product.clone());
                self.assemblies.show_run(product, run)
            }
            Route::FinalTests(sources) => self.assemblies.preview(sources),
            Route::Comparison => self.assemblies.show_comparison(),
            Route::Trace(serial) => self.trace.look_up(serial),
            Route::Allocate(id) => self.orders.choose_run(id),
            Route::Orders(orders) => self.orders.add(orders),
            Route::Allocation(report) => self.orders.show_stored(*report),
            Route::Costs(costs) => self.matrix.take(costs),
        }
    }

    pub fn show(&mut self, screen: Screen, ui: &mut Ui, session: &mut Session) {
        let is_new = self.current.replace(screen) != Some(screen);
        match screen {
            Screen::Import => self.import.show(ui, session),
            Screen::Stock => self.stock.show(ui, session),
            Screen::Product => self.product.show(ui, session, &mut self.draft),
            Screen::Pair => self.pair.show(ui, session, &mut self.draft),
            Screen::Result => self.result.show(ui, session),
            Screen::Orders => self.orders.show(ui, session),
            Screen::Matrix => self.matrix.show(ui, session),
            Screen::Build => self.build.show(ui, session),
            Screen::Assemblies => self.assemblies.show(ui, session),
            Screen::History => self.history.show(ui, session),
            Screen::Trace => self.trace.show(ui, session, is_new),
            Screen::Log => self.log.show(ui, session),
        }
    }
}
