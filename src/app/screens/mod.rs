//! The screens, and what each is handed on the way to it.

mod assemblies;
mod build;
mod definition;
mod design;
mod history;
mod import;
mod log;
mod matrix;
mod orders;
mod pair;
mod result;
mod solving;
mod stock;
mod trace;

use egui::Ui;

use super::action::{Route, Screen};
use super::results::Results;
use super::session::Session;
use super::working_copy::WorkingCopies;

/// What each screen remembers while another is in view.
#[derive(Default)]
pub struct Screens {
    import: import::ImportScreen,
    stock: stock::StockScreen,
    design: design::DesignScreen,
    definition: definition::DefinitionScreen,
    pair: pair::PairScreen,
    result: result::ResultScreen,
    orders: orders::OrdersScreen,
    matrix: matrix::MatrixScreen,
    build: build::BuildScreen,
    assemblies: assemblies::AssembliesScreen,
    history: history::HistoryScreen,
    trace: trace::TraceScreen,
    log: log::LogScreen,
    /// The screen that was drawn last.
    current: Option<Screen>,
}

impl Screens {
    /// Collects the work that goes on whichever screen is shown.
    pub fn poll(&mut self, session: &Session) {
        self.build
            .poll(session, self.current == Some(Screen::Build));
    }

    pub fn take_keys_at_the_bench(&mut self, events: &mut Vec<egui::Event>) {
        self.build.take_keys(events);
    }

    /// Closes everything that came from the inventory. A cost matrix stays.
    pub fn forget_the_inventory(&mut self) {
        *self = Self {
            matrix: std::mem::take(&mut self.matrix),
            ..Self::default()
        };
    }

    /// What is begun on a screen, and can only be finished there.
    pub fn unfinished(&self) -> Vec<&'static str> {
        let begun = [
            (self.import.has_batches(), "the files under Import"),
            (self.design.has_unsaved_design(), "the choices under Design"),
            (self.pair.has_unsolved_rules(), "the rules under Pair"),
            (self.orders.has_unstored_orders(), "the orders under Orders"),
            (
                self.matrix.has_unexported_pairs(),
                "the pairs under Cost matrix",
            ),
        ];
        begun
            .into_iter()
            .filter_map(|(is_begun, name)| is_begun.then_some(name))
            .collect()
    }

    /// Hands a route's cargo to its screen, and returns that screen.
    pub fn follow(&mut self, route: Route, session: &Session) -> Screen {
        let screen = route.screen();
        match route {
            Route::Screen(_) | Route::Run(..) => {}
            Route::ChooseFiles => self.import.browse(&session.ctx, import::Browse::Files),
            Route::Import(paths) => self.import.add(paths),
            Route::Imported(batches) => self.import.forget_first(batches),
            Route::Design(opened) => self.design.take(*opened, session),
            Route::DesignSaved(product) => self.design.saved(product),
            Route::Solves => self.result.compare(),
            Route::Desk(request) => self.build.send_to_desk(request),
            Route::Assemblies(product, run) => self.assemblies.show_run(product, run),
            Route::FinalTests(sources) => self.assemblies.preview(sources),
            Route::Comparison => self.assemblies.show_comparison(),
            Route::Trace(serial) => self.trace.look_up(serial),
            Route::Allocate(run) => self.orders.choose_run(run),
            Route::Orders(orders) => self.orders.add(orders),
            Route::Allocation(report) => self.orders.show_stored(*report),
            Route::Costs(costs) => self.matrix.take(costs),
        }
        screen
    }

    /// Definition and Pair edit the product's working copy in place, as its form.
    pub fn show(
        &mut self,
        screen: Screen,
        ui: &mut Ui,
        session: &Session,
        working_copies: &mut WorkingCopies,
        results: &Results,
    ) {
        if self.current != Some(screen) {
            self.current = Some(screen);
            // Takes effect whenever Trace is next drawn.
            self.trace.focus();
        }
        match screen {
            Screen::Import => self.import.show(ui, session),
            Screen::Stock => self.stock.show(ui, session),
            Screen::Design => self.design.show(ui, session),
            Screen::Definition => self.definition.show(ui, session, working_copies),
            Screen::Pair => self.pair.show(ui, session, working_copies, results),
            Screen::Result => self.result.show(ui, session, results),
            Screen::Orders => self.orders.show(ui, session),
            Screen::Matrix => self.matrix.show(ui, session),
            Screen::Build => self.build.show(ui, session),
            Screen::Assemblies => self.assemblies.show(ui, session),
            Screen::History => self.history.show(ui, session),
            Screen::Trace => self.trace.show(ui, session),
            Screen::Log => self.log.show(ui, session),
        }
    }
}
