//! The editor for a run's rules. Everything is picked from what the chosen lenses have.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use egui::containers::menu::{MenuButton, MenuConfig};
use egui::{PopupCloseBehavior, Ui, vec2};

use crate::app::tasks::{Query, Same};
use crate::app::theme::{height, width};
use crate::app::widgets::{self, button_if, choose, optional};
use crate::model::text::{count, listing, natural_order};
use crate::model::{Filter, LensRef, Problem, Rules};

/// A list shows so many entries. The search finds the others.
const MOST_LISTED: usize = 200;

/// For each attribute, its values in order.
type AttributeValues = BTreeMap<String, Vec<CountedValue>>;

/// A value of an attribute, and the number of lenses that have it.
struct CountedValue {
    value: String,
    lenses: usize,
}

/// The Rules tab, with the rules that are half put together.
#[derive(Default)]
pub struct RulesEditor {
    attributes: Query<(Same<Problem>, Option<String>), AttributeValues>,
    /// The filter that is being put together.
    filter: Filter,
    lens: Option<LensRef>,
    pair: [Option<LensRef>; 2],
    search: String,
}

fn attributes(problem: &Problem, position: Option<&str>) -> AttributeValues {
    let supplies = problem
        .supplies
        .iter()
        .filter(|own| position.is_none_or(|name| own.position == name));
    let mut counts: BTreeMap<&str, HashMap<&str, usize>> = BTreeMap::new();
    for lens in supplies.flat_map(|supply| &supply.lenses) {
        for (name, value) in lens
            .attributes
            .iter()
            .chain([("batch", lens.batch.as_str())])
        {
            *counts.entry(name).or_default().entry(value).or_default() += 1;
        }
    }
    let in_order = |(name, values): (&str, HashMap<&str, usize>)| {
        let mut values: Vec<_> = values
            .into_iter()
            .map(|(value, lenses)| CountedValue {
                value: value.to_owned(),
                lenses,
            })
            .collect();
        values.sort_by(|a, b| natural_order(&a.value, &b.value));
        (name.to_owned(), values)
    };
    counts.into_iter().map(in_order).collect()
}

/// A button that opens a list under a search field. `list` is given the text to look for.
fn picker(
    ui: &mut Ui,
    name: &str,
    shown: &str,
    search: &mut String,
    list: impl FnOnce(&mut Ui, &str),
) {
    let size = vec2(width::MEDIUM, height::CONTROL);
    let button = egui::Button::new((shown, egui::Atom::grow()))
        .min_size(size)
        .truncate();
    let stays_open = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    ui.allocate_ui(size, |ui| {
        let (response, _) = MenuButton::from_button(button)
            .config(stays_open)
            .ui(ui, |ui| {
                widgets::text_field(
                    ui,
                    &format!("Search for {name}"),
                    search,
                    "Search",
                    width::WIDE,
                );
                let area = egui::ScrollArea::vertical().max_height(height::MENU);
                area.show(ui, |ui| list(ui, &search.trim().to_lowercase()));
            });
        if response.accessible_name(name).clicked() {
            search.clear();
        }
    });
}

fn lens_picker(
    ui: &mut Ui,
    name: &str,
    chosen: &mut Option<LensRef>,
    search: &mut String,
    problem: &Problem,
) {
    let shown = chosen
        .as_ref()
        .map_or("Pick a lens…".into(), LensRef::to_string);
    picker(ui, name, &shown, search, |ui, wanted| {
        let most = MOST_LISTED / problem.supplies.len() + 1;
        for (position, supply) in problem.supplies.iter().enumerate() {
            let matches =
                |lens: &usize| supply.lenses[*lens].serial.to_lowercase().contains(wanted);
            let mut matching = (0..supply.lenses.len()).filter(matches);
            for lens in matching.by_ref().take(most) {
                let lens = problem.name(position, lens);
                if ui.button(lens.to_string()).clicked() {
                    *chosen = Some(lens);
                    ui.close();
                }
            }
            if matching.next().is_some() {
                ui.weak(format!("Search for more of {}.", supply.position));
            }
        }
    });
}

/// Lets any of an attribute's `values` be ticked.
fn values_picker(
    ui: &mut Ui,
    ticked: &mut Vec<String>,
    search: &mut String,
    values: &[CountedValue],
) {
    ticked.retain(|chosen| values.iter().any(|own| own.value == *chosen));
    let shown = if ticked.is_empty() {
        "Pick values…".into()
    } else {
        listing(&*ticked)
    };
    picker(ui, "Values", &shown, search, |ui, wanted| {
        let matching = values
            .iter()
            .filter(|own| own.value.to_lowercase().contains(wanted));
        for CountedValue { value, lenses } in matching.take(MOST_LISTED) {
            let mut is_ticked = ticked.contains(value);
            let label = format!("{value} ({})", count(*lenses, "lens"));
            if ui.checkbox(&mut is_ticked, label).changed() {
                ticked.retain(|other| other != value);
                ticked.extend(is_ticked.then(|| value.clone()));
            }
        }
    });
}

impl RulesEditor {
    /// Without a `problem`, rules can only be removed.
    pub fn show(&mut self, ui: &mut Ui, rules: &mut Rules, problem: Option<&Arc<Problem>>) {
        if let Some(problem) = problem {
            widgets::section(ui, "Use only some lenses");
            ui.horizontal(|ui| self.filter_row(ui, rules, problem));
            widgets::section(ui, "One lens");
            ui.horizontal(|ui| self.lens_row(ui, rules, problem));
            widgets::section(ui, "Never together");
            ui.horizontal(|ui| self.pair_row(ui, rules, problem));
        }
        widgets::section(ui, "Oldest first");
        ui.horizontal(|ui| {
            let oldest = egui::DragValue::new(&mut rules.oldest)
                .range(0..=crate::model::limits::LENSES_PER_POSITION);
            ui.add(oldest).accessible_name("Oldest lenses to use");
            ui.weak("oldest lenses of each position must be used");
        });
        widgets::section(ui, "Rules in force");
        let described = rules.describe();
        if described.is_empty() {
            widgets::hint(ui, "None.");
        }
        let mut removed = None;
        for (index, rule) in described.iter().enumerate() {
            ui.horizontal(|ui| {
                if ui.button("Remove").clicked() {
                    removed = Some(index);
                }
                ui.add(egui::Label::new(rule).wrap());
            });
        }
        if let Some(index) = removed {
            rules.remove(index);
        }
    }

    fn filter_row(&mut self, ui: &mut Ui, rules: &mut Rules, problem: &Arc<Problem>) {
        let filter = &mut self.filter;
        let positions: Vec<_> = problem
            .supplies
            .iter()
            .map(|own| own.position.clone())
            .collect();
        filter
            .position
            .take_if(|chosen| !positions.contains(chosen));
        let positions = positions.into_iter().map(|name| (name.clone(), name));
        choose(
            ui,
            "Position to filter",
            &mut filter.position,
            optional("All positions", positions),
            width::SHORT,
        );
        let key = (Same(Arc::clone(problem)), filter.position.clone());
        let known = self
            .attributes
            .derive(ui.ctx(), key, |(Same(problem), position), _| {
                Ok(attributes(&problem, position.as_deref()))
            });
        let Some(known) = known else { return };
        if !known.contains_key(&filter.attribute) {
            filter.attribute = known.keys().next().cloned().unwrap_or_default();
        }
        ui.label("whose");
        let names = known.keys().map(|name| (name.clone(), name.clone()));
        if choose(ui, "Attribute", &mut filter.attribute, names, width::SHORT) {
            filter.values.clear();
        }
        let verbs = [(false, "is".into()), (true, "is not".into())];
        choose(
            ui,
            "Is or is not",
            &mut filter.negated,
            verbs,
            width::NUMBER,
        );
        let values = known.get(&filter.attribute).map_or(&[][..], Vec::as_slice);
        values_picker(ui, &mut filter.values, &mut self.search, values);
        if button_if(ui, !filter.values.is_empty(), "Add") {
            rules.filters.push(filter.clone());
            filter.values.clear();
        }
    }

    fn lens_row(&mut self, ui: &mut Ui, rules: &mut Rules, problem: &Problem) {
        lens_picker(ui, "Lens", &mut self.lens, &mut self.search, problem);
        for (label, list) in [
            ("Exclude it", &mut rules.exclude),
            ("It must be used", &mut rules.require),
        ] {
            if button_if(ui, self.lens.is_some(), label) {
                list.extend(self.lens.take());
            }
        }
    }

    fn pair_row(&mut self, ui: &mut Ui, rules: &mut Rules, problem: &Problem) {
        for (name, lens) in ["First lens", "Second lens"]
            .into_iter()
            .zip(&mut self.pair)
        {
            lens_picker(ui, name, lens, &mut self.search, problem);
        }
        let is_whole = self.pair.iter().all(Option::is_some);
        if button_if(ui, is_whole, "Keep them apart")
            && let [Some(first), Some(second)] = std::mem::take(&mut self.pair)
        {
            rules.forbid.push([first, second]);
        }
    }
}
