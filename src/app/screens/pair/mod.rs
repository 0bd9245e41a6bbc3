//! Pair: what is in stock, what the limits are, how random sets would do; and then solve.

mod advanced;
mod choices;
mod earlier_rules;
mod limits;
mod outlook;
mod rules;

use std::collections::HashMap;

use egui::Ui;

use super::definition::{editing, nominals};
use super::solving;
use crate::app::action::{Action, DefinitionEdit, PairSetup, Route, Solve};
use crate::app::results::{ListSource, Results};
use crate::app::session::Session;
use crate::app::tasks::Query;
use crate::app::theme::width;
use crate::app::widgets::{self, Tone};
use crate::app::working_copy::{WorkingCopies, WorkingCopy};
use crate::model::ids::ProductId;
use crate::model::text::count;
use crate::model::{Objective, Range, Rules};
use crate::pairing::{OutOfReach, Scatter};
use crate::records::{Product, RunSummary, StockedPosition};
use choices::Choices;
use outlook::{LatestOutlook, Outlook, OutlookInputs};

/// The tabs beside the objective and the batches.
#[derive(Clone, Copy, Default, PartialEq)]
enum Tab {
    #[default]
    Limits,
    Nominals,
    Rules,
    Advanced,
}

/// What is kept for each product, so that looking at another loses nothing.
#[derive(Default)]
struct OfProduct {
    choices: Choices,
    rules: rules::RulesEditor,
    earlier_rules: earlier_rules::EarlierRules,
    advanced: advanced::Advanced,
}

/// Each product's choices for its next solve. Its limits are in its working copy.
#[derive(Default)]
pub struct PairScreen {
    products: HashMap<ProductId, OfProduct>,
    last_run: Query<String, Option<RunSummary>>,
    outlook: LatestOutlook,
    tab: Tab,
}

impl PairScreen {
    /// Rules are stored only with a list, so any that no solve has used would be lost on leaving.
    pub fn has_unsolved_rules(&self) -> bool {
        let mut all = self.products.values().map(|own| &own.choices);
        all.any(|own| {
            own.options.rules != own.solved_rules && own.options.rules != Rules::default()
        })
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        session: &Session,
        working_copies: &mut WorkingCopies,
        results: &Results,
    ) {
        let Some(product) = session.require_product(ui) else {
            return;
        };
        if !can_be_paired(ui, session, &product) || solving::show(ui, session, &product.name) {
            return;
        }
        let last_run = session.ask(
            &mut self.last_run,
            product.name.clone(),
            |station, product, _| station.last_run(&product),
        );
        let last_run = last_run.as_deref().and_then(Option::as_ref);
        let own = self.products.entry(product.id).or_default();
        let choices = &mut own.choices;
        choices.follow(last_run);

        let working = working_copies.of(&product);
        let fault = working.definition.check().err();
        let inputs = OutlookInputs {
            product: product.name.clone(),
            batches: choices.batches(&product),
            definition: working.definition.clone(),
            rules: choices.options.rules.clone(),
        };
        let is_definition_valid = fault.is_none();
        if is_definition_valid {
            self.outlook.update(session, inputs);
        }
        let outlook = self.outlook.of(&product.name);
        let outlook = outlook.as_deref();
        let forecast = outlook.and_then(|outlook| outlook.forecast.as_ref().ok());

        title_row(ui, session, working, choices, is_definition_valid);
        if let Some(warning) = product.missing_positions() {
            widgets::banner(ui, Tone::Warning, &warning);
        }
        editing::offer_upgrade(ui, session, working);
        let [mut left, mut right] = widgets::split(ui, width::LONG / ui.available_width());
        choices.objectives(&mut left);
        choices.lenses(&mut left, &product, forecast.map(|own| own.most_sets));

        let ui = &mut right;
        tab_row(ui, session, &mut self.tab, working, choices);
        let rules = &mut choices.options.rules;
        widgets::below(ui, "verdict", |ui| match (&fault, outlook) {
            (Some(fault), _) => widgets::banner(ui, Tone::Bad, &fault.cause),
            (None, Some(outlook)) => {
                if let Some(earlier) = last_rules(&product, results, last_run) {
                    own.earlier_rules
                        .offer(ui, rules, earlier, &outlook.problem);
                }
                verdict(ui, session, working, outlook);
            }
            (None, None) if is_used_up(&product) => ask_for_lots(ui, session),
            (None, None) => self.outlook.show_absence(ui),
        });
        match self.tab {
            Tab::Limits => limits::show(ui, working, outlook, choices.options.objective),
            Tab::Nominals => nominals::show(ui, working),
            Tab::Rules => {
                let problem = outlook.map(|outlook| &outlook.problem);
                widgets::scrolling(ui, "rules", |ui| own.rules.show(ui, rules, problem));
            }
            Tab::Advanced => own
                .advanced
                .show(ui, session, &mut choices.options, outlook),
        }
    }
}

/// The tabs, and beside them the tools for the limits.
fn tab_row(
    ui: &mut Ui,
    session: &Session,
    tab: &mut Tab,
    working: &mut WorkingCopy,
    choices: &Choices,
) {
    let rules_name = format!("Rules ({})", choices.options.rules.describe().len());
    let tabs = [
        (Tab::Limits, "Limits"),
        (Tab::Nominals, "Nominals"),
        (Tab::Rules, &rules_name),
        (Tab::Advanced, "Advanced"),
    ];
    ui.horizontal_top(|ui| {
        let room = egui::vec2(widgets::width_of_tabs(ui, &tabs), 0.0);
        ui.allocate_ui(room, |ui| widgets::tabs(ui, tab, &tabs));
        if *tab == Tab::Limits {
            // Only Balanced has a reason to leave the drawing's targets.
            let is_balanced = choices.options.objective == Objective::Balanced;
            let batches = is_balanced.then(|| choices.batches(&working.product));
            ui.horizontal_wrapped(|ui| editing::tools(ui, session, working, batches));
        }
    });
}

/// Those of the unsaved list under Result, or else of the product's last run.
fn last_rules<'a>(
    product: &Product,
    results: &'a Results,
    last_run: Option<&'a RunSummary>,
) -> Option<&'a Rules> {
    let in_view = results.of(&product.name).and_then(|strip| strip.shown());
    match in_view.map(|entry| &entry.source) {
        Some(ListSource::Unsaved(plan)) => Some(&plan.options.rules),
        _ => last_run.map(|run| &run.options.rules),
    }
}

/// If it cannot, shows why.
fn can_be_paired(ui: &mut Ui, session: &Session, product: &Product) -> bool {
    if product.is_retired {
        let text = "To pair it again, reinstate it under Stock.";
        widgets::empty_state(ui, &format!("{} is retired", product.name), text, |_| {});
        return false;
    }
    if product.positions.len() < 2 {
        let positions = count(product.positions.len(), "position");
        let text = format!(
            "{} has {positions}. Pairing needs lenses for at least two.",
            product.name
        );
        widgets::empty_state(ui, "Import the next position", &text, |ui| {
            if widgets::main_button(ui, "Choose files…") {
                session.send(Route::ChooseFiles);
            }
        });
        return false;
    }
    true
}

fn title_row(
    ui: &mut Ui,
    session: &Session,
    working: &mut WorkingCopy,
    choices: &mut Choices,
    is_definition_valid: bool,
) {
    widgets::title_row(ui, &format!("Pair {}", working.product.name), |ui| {
        let chosen = choices.options.objective;
        let is_ready =
            is_definition_valid && !is_used_up(&working.product) && !session.solving.is_running();
        let mut objectives = Vec::new();
        if widgets::main_button_if(ui, is_ready, "Solve") {
            objectives = vec![chosen];
        }
        if widgets::button_if(ui, is_ready, "Solve for all objectives") {
            objectives = std::iter::once(chosen).chain(chosen.others()).collect();
        }
        if !objectives.is_empty() {
            choices.solved_rules = choices.options.rules.clone();
            let setup = PairSetup {
                batches: choices.batches(&working.product),
                definition: working.definition.clone(),
                version: working.product.version,
                options: choices.options.clone(),
                objectives,
                is_warned: false,
            };
            session.send(Action::Solve(
                working.product.name.clone(),
                Solve::FromStock(setup.into()),
            ));
        }
        if working.is_edited() {
            ui.separator();
            if widgets::button_if(ui, is_definition_valid, "Save the limits") {
                editing::save(session, working);
            }
            editing::offer_to_discard(ui, session, working);
        }
    });
}

fn is_used_up(product: &Product) -> bool {
    product.positions.iter().any(StockedPosition::is_used_up)
}

fn ask_for_lots(ui: &mut Ui, session: &Session) {
    let text = "A position has no lens left. Drop the next lots' files onto this window.";
    if widgets::offer(ui, Tone::Advice, text, &["Choose files…"]).is_some() {
        session.send(Route::ChooseFiles);
    }
}

/// What can be said before solving.
fn verdict(ui: &mut Ui, session: &Session, working: &WorkingCopy, outlook: &Outlook) {
    let forecast = match &outlook.forecast {
        Ok(forecast) => forecast,
        Err(fault) => return widgets::banner(ui, Tone::Bad, &format!("{fault}. See Rules.")),
    };
    let doubt_about_unit = |scatter: &Scatter| {
        let unpaired = Range::of(scatter.values.iter().copied());
        working.definition.doubt_about_new_limit(
            &working.product.definition,
            &scatter.quantity,
            unpaired,
        )
    };
    if !forecast.out_of_reach.is_empty() {
        let (text, mends) = OutOfReach::sum_up(&forecast.out_of_reach);
        let button = (!mends.is_empty()).then(|| DefinitionEdit::label_for(&mends));
        if widgets::offer(ui, Tone::Warning, &text, button.as_slice()).is_some() {
            session.send(Action::EditDefinition(
                working.product.name.clone(),
                DefinitionEdit::Mend(mends),
            ));
        }
        return;
    }
    let about_unit = forecast.scatters.iter().find_map(doubt_about_unit);
    let doubts = [
        forecast.misfits.clone(),
        about_unit,
        forecast.on_defaults.clone(),
    ];
    let doubts: Vec<_> = doubts.into_iter().flatten().collect();
    if !doubts.is_empty() {
        widgets::banner(ui, Tone::Warning, &doubts.join(" "));
    } else {
        widgets::banner(ui, Tone::Advice, &limits::at_random(forecast.in_spec));
    }
}
