//! What the lenses and limits on the screen would give, worked out again as they are edited.

use std::collections::HashMap;
use std::sync::Arc;

use egui::Ui;

use crate::app::session::Session;
use crate::app::tasks::Query;
use crate::control::Control;
use crate::error::Result;
use crate::model::ids::BatchId;
use crate::model::text::{key, same_name};
use crate::model::{Definition, Problem, Range, Rules};
use crate::pairing::{self, Forecast, Options, Scatter};
use crate::workflow::{Overrides, Station};

/// All that an outlook depends on, besides the stock.
#[derive(Clone, PartialEq)]
pub struct OutlookInputs {
    pub product: String,
    pub batches: Vec<BatchId>,
    pub definition: Definition,
    pub rules: Rules,
}

/// The problem as it would be solved now, and what sets built at random would give.
pub struct Outlook {
    product: String,
    pub problem: Arc<Problem>,
    /// Or what is wrong with the rules.
    pub forecast: Result<Forecast, String>,
    /// The place of each quantity's scatter, by its name's key.
    places: HashMap<String, usize>,
}

impl Outlook {
    fn new(station: &Station, inputs: OutlookInputs, control: &Control) -> Result<Self> {
        let overrides = Overrides::defined_as(inputs.definition);
        let problem = station.problem(&inputs.product, &inputs.batches, overrides, control)?;
        let options = Options {
            rules: inputs.rules,
            ..Options::default()
        };
        let forecast =
            pairing::forecast(&problem, &options, control).map_err(|error| error.to_string());
        let scatters = forecast.iter().flat_map(|forecast| &forecast.scatters);
        Ok(Self {
            product: inputs.product,
            problem: problem.into(),
            places: scatters
                .map(|own| key(&own.quantity.name))
                .zip(0..)
                .collect(),
            forecast,
        })
    }

    pub fn scatter(&self, quantity: &str) -> Option<&Scatter> {
        self.forecast
            .as_ref()
            .ok()?
            .scatters
            .get(*self.places.get(&key(quantity))?)
    }

    /// What was measured on a position's lenses.
    pub fn measured(&self, position: usize, quantity: &str) -> Option<Range> {
        let mut ranges = self.forecast.as_ref().ok()?.measured.get(position)?.iter();
        ranges
            .find(|(name, _)| same_name(name, quantity))
            .map(|(_, range)| *range)
    }
}

/// Keeps the outlook up to date.
#[derive(Default)]
pub struct LatestOutlook {
    query: Query<OutlookInputs, Outlook>,
    /// Stays in view while the next is worked out, and while a number is half typed.
    last: Option<Arc<Outlook>>,
}

impl LatestOutlook {
    /// The definition among the `inputs` must have passed its check.
    pub fn update(&mut self, session: &Session, inputs: OutlookInputs) {
        let fresh = session.ask(&mut self.query, inputs, Outlook::new);
        if fresh.is_some() || !self.query.is_running() {
            self.last = fresh;
        }
    }

    /// Forgets an outlook that is of another product.
    pub fn of(&mut self, product: &str) -> Option<Arc<Outlook>> {
        self.last.take_if(|last| last.product != product);
        self.last.clone()
    }

    /// Shows why there is no outlook, if there is none.
    pub fn show_absence(&self, ui: &mut Ui) {
        if self.last.is_none() {
            self.query.show_absence(ui);
        }
    }
}
