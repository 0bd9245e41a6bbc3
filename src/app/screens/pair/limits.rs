//! Each quantity's nominals and limits, beside what sets built at random would have.

use std::sync::Arc;

use egui::{RichText, Ui, vec2};

use super::outlook::Outlook;
use crate::app::screens::definition::editing::Standing;
use crate::app::screens::definition::{groups, nominals};
use crate::app::theme::{colours, height, space, text_size, width};
use crate::app::widgets::{self, Tone, gauges, number_field};
use crate::app::working_copy::{KnownComponent, WorkingCopy};
use crate::model::definition::Component;
use crate::model::text::{listing, same_name, with_unit};
use crate::model::{Held, Objective, Range};
use crate::pairing::Scatter;

/// Up to so many quantities get a card each. Beyond that they get a row.
const MOST_CARDS: usize = 6;
/// A card has the nominals of up to so many positions.
const MOST_POSITIONS: usize = 4;
/// A card with more height than this has its picture below its fields, and not beside them.
const TALL_CARD: f32 = 340.0;

const WHAT_IS_LIMITED: &str = "Limits are for the whole set: the sum of its lenses' errors. A lens's error is what was measured, less its nominal.";
const WHAT_IS_TRACED: &str = "Limits are for the whole lens, after adjustment. The sets built at random are estimated from the sensitivities; a solved list is checked with real rays.";

/// What a card or a row holds the limits of.
#[derive(Clone, Copy)]
enum Limited<'a> {
    /// The RMS of the group at this place in the definition.
    Rms(usize),
    Component(&'a KnownComponent),
}

/// What a card or a row is called.
struct Naming {
    name: String,
    /// The name with its unit.
    heading: String,
}

/// One frame's drawing of the Limits tab.
struct Editor<'a> {
    working: &'a mut WorkingCopy,
    components: &'a [KnownComponent],
    outlook: Option<&'a Outlook>,
    with_groups: bool,
}

/// For the parametric `objective`, each quantity can also be put into a group.
pub fn show(
    ui: &mut Ui,
    working: &mut WorkingCopy,
    outlook: Option<&Outlook>,
    objective: Objective,
) {
    let mut components = working.components();
    let left_out: Vec<_> = components
        .extract_if(.., |own| working.definition.ignores(&own.name))
        .collect();
    let of_groups = (0..working.definition.groups.len()).map(Limited::Rms);
    // A design has 25 terms at each field point, and their groups speak for them.
    let definition = &working.definition;
    let goes_unsaid = |name: &str| {
        let by_group = |own: &Component| !own.has_limits() && definition.group_of(own).is_some();
        definition.design.is_some() && definition.component(name).is_some_and(by_group)
    };
    let of_components = components
        .iter()
        .filter(|own| !goes_unsaid(&own.name))
        .map(Limited::Component);
    let all_limited: Vec<_> = of_groups.chain(of_components).collect();
    let mut editor = Editor {
        working,
        components: &components,
        outlook,
        with_groups: objective == Objective::Parametric,
    };
    let is_traced = editor.working.definition.design.is_some();
    widgets::hint(
        ui,
        if is_traced {
            WHAT_IS_TRACED
        } else {
            WHAT_IS_LIMITED
        },
    );
    if !left_out.is_empty() {
        let names = listing(left_out.iter().map(|own| &own.name));
        widgets::hint(
            ui,
            &format!("Left out: {names}. Definition can take that back."),
        );
    }
    if all_limited.len() > MOST_CARDS {
        return editor.rows(ui, &all_limited);
    }
    let margins = 2.0 * (space::GAP + space::HAIR) + ui.spacing().item_spacing.y;
    let height = ui.available_height() / all_limited.len().max(1) as f32 - margins;
    widgets::scrolling(ui, "cards", |ui| {
        for (index, limited) in all_limited.iter().enumerate() {
            ui.push_id(index, |ui| {
                widgets::card(ui).show(ui, |ui| editor.card(ui, *limited, height))
            });
        }
    });
}

fn percent(share: f64) -> String {
    match 100.0 * share {
        percent if percent > 0.0 && percent < 1.0 => "under 1%".into(),
        percent if percent > 99.0 && percent < 100.0 => "over 99%".into(),
        percent => format!("{percent:.0}%"),
    }
}

/// "Built at random, 25% of the sets would be in spec."
pub fn at_random(share: f64) -> String {
    format!(
        "Built at random, {} of the sets would be in spec.",
        percent(share)
    )
}

impl<'a> Editor<'a> {
    fn naming(&self, limited: Limited) -> Naming {
        let definition = &self.working.definition;
        let (name, unit) = match limited {
            Limited::Rms(place) => {
                let group = &definition.groups[place].name;
                (
                    format!("RMS {group}"),
                    groups::unit_of(self.working, self.components, group),
                )
            }
            Limited::Component(own) => (
                own.name.clone(),
                self.working.unit_of(own).map(String::from),
            ),
        };
        let heading = with_unit(&name, unit.as_deref());
        Naming { name, heading }
    }

    fn scatter(&self, name: &str) -> Option<&'a Scatter> {
        self.outlook?.scatter(name)
    }

    fn rows(&mut self, ui: &mut Ui, all_limited: &[Limited]) {
        let mut header = vec![
            ("Quantity", width::SHORT),
            ("Set's target", width::NUMBER),
            ("", space::PAGE),
            ("Tolerance", width::NUMBER),
        ];
        header.extend(self.with_groups.then_some(("Group", width::NUMBER)));
        header.push(("Sets built at random, and share within", width::LONG));
        widgets::header_cells(ui, &header);
        widgets::rows(ui, "limits", all_limited.len(), |ui, index| {
            let Naming { name, heading } = self.naming(all_limited[index]);
            widgets::cell(ui, heading, width::SHORT);
            self.limit_fields(ui, all_limited[index], &name);
            if self.with_groups {
                self.group_field(ui, all_limited[index]);
            }
            let Some(scatter) = self.scatter(&name) else {
                return;
            };
            let room = ui.available_width() - width::CELL - space::GAP;
            gauges::distribution(
                ui,
                vec2(room, height::CONTROL),
                &scatter.quantity,
                &scatter.values,
            );
            if scatter.quantity.held != Held::ByItsGroup {
                ui.weak(percent(scatter.within));
            }
        });
    }

    fn card(&mut self, ui: &mut Ui, limited: Limited, height: f32) {
        const FIELDS: f32 = 2.0 * width::NUMBER + width::TINY + width::MEDIUM + 3.0 * space::GAP;
        let Naming { name, heading } = self.naming(limited);
        let top = ui.cursor().top();
        ui.set_width(ui.available_width());
        let contents = |ui: &mut Ui| {
            let fields = ui.vertical(|ui| {
                ui.set_width(FIELDS);
                ui.horizontal(|ui| {
                    ui.label(RichText::new(heading).size(text_size::SECTION));
                    self.offer_to_leave_out(ui, limited);
                });
                self.fields_of_card(ui, limited, &name);
            });
            if let Some(scatter) = self.scatter(&name) {
                let bottom = (top + height).max(fields.response.rect.bottom());
                ui.vertical(|ui| picture(ui, scatter, bottom));
            }
        };
        if height > TALL_CARD {
            ui.vertical(contents);
        } else {
            ui.horizontal_top(contents);
        }
    }

    /// A file often has columns that nobody pairs on. Those are the ones without a limit.
    fn offer_to_leave_out(&mut self, ui: &mut Ui, limited: Limited) {
        if let Limited::Component(KnownComponent { name, .. }) = limited
            && self.components.len() > 1
            && self.working.definition.tightest_limit(name).is_none()
            && ui
                .button("Leave out")
                .accessible_name(format!("Leave {name} out"))
                .clicked()
        {
            self.working
                .edit_component(name, |component| component.ignore = true);
        }
    }

    fn fields_of_card(&mut self, ui: &mut Ui, limited: Limited, name: &str) {
        if matches!(limited, Limited::Component(_)) {
            self.nominal_fields(ui, name);
        }
        let defined = self.working.definition.component(name);
        let has_ends = defined.is_some_and(Component::has_ends);
        let is_held = self.working.definition.tightest_limit(name).is_some();
        ui.horizontal(|ui| {
            widgets::cell(ui, "Whole set", width::NUMBER);
            let word = match limited {
                Limited::Rms(_) => "",
                Limited::Component(_) if has_ends => "from",
                Limited::Component(_) => "target",
            };
            widgets::cell(ui, RichText::new(word).weak(), width::TINY);
            self.limit_fields(ui, limited, name);
        });
        if self.with_groups && matches!(limited, Limited::Component(_)) {
            ui.horizontal(|ui| {
                widgets::cell(ui, "", width::NUMBER);
                widgets::cell(ui, RichText::new("group").weak(), width::TINY);
                self.group_field(ui, limited);
            });
        }
        if !is_held && matches!(limited, Limited::Component(_)) {
            let text = format!(
                "{} The tolerance is only the default, 1. Type your own.",
                Tone::Warning.sign()
            );
            ui.label(
                RichText::new(text)
                    .size(text_size::NOTE)
                    .color(colours(ui).warning),
            );
        }
    }

    /// A line for each position on whose lenses the quantity itself is measured.
    fn nominal_fields(&mut self, ui: &mut Ui, name: &str) {
        let product = Arc::clone(&self.working.product);
        if product.positions.len() > MOST_POSITIONS {
            return widgets::hint(ui, "Each position's nominal is under Nominals.");
        }
        for (place, position) in product.positions.iter().enumerate() {
            let mut measured = self.working.measured[place].iter();
            let own = measured.position(|own| same_name(&own.name, name));
            let Some(own) = own.filter(|_| self.working.definition.is_direct(&position.name))
            else {
                continue;
            };
            ui.horizontal(|ui| {
                widgets::cell(ui, &position.name, width::NUMBER);
                widgets::cell(ui, RichText::new("nominal").weak(), width::TINY);
                nominals::field(ui, self.working, place, own);
                if let Some(range) = self
                    .outlook
                    .and_then(|outlook| outlook.measured(place, name))
                {
                    measured_range(ui, range, nominals::subtracted(self.working, place, own));
                }
            });
        }
    }

    /// Two fields with a sign between them.
    fn limit_fields(&mut self, ui: &mut Ui, limited: Limited, name: &str) {
        if let Limited::Rms(place) = limited {
            widgets::cell(ui, RichText::new("at most").weak(), width::NUMBER);
            widgets::cell(ui, "", space::PAGE);
            let rms = &mut self.working.definition.groups[place].rms;
            return widgets::required_number(ui, &format!("Limit of {name}"), rms, width::NUMBER);
        }
        let standing = Standing::of(&self.working.definition, name);
        self.working.edit_component(name, |component| {
            component_fields(ui, component, name, standing)
        });
    }

    fn group_field(&mut self, ui: &mut Ui, limited: Limited) {
        let Limited::Component(KnownComponent { name, .. }) = limited else {
            return widgets::cell(ui, "", width::NUMBER);
        };
        self.working.edit_component(name, |component| {
            widgets::optional_text(
                ui,
                &format!("Group of {name}"),
                &mut component.group,
                "its own",
                width::NUMBER,
            );
        });
    }
}

fn measured_range(ui: &mut Ui, range: Range, nominal: Option<f64>) {
    let (text, colour) = if nominal.is_some_and(|nominal| range.belies(nominal)) {
        (
            format!("{} but is {range}", Tone::Warning.sign()),
            colours(ui).warning,
        )
    } else {
        (format!("measured {range}"), colours(ui).faint_text)
    };
    widgets::fitted_cell(ui, &text, ui.available_width(), text_size::NOTE, colour);
}

/// The histogram of sets built at random, with its caption. It reaches down to `bottom`.
fn picture(ui: &mut Ui, scatter: &Scatter, bottom: f32) {
    let caption = match scatter.quantity.held {
        Held::ByItsGroup => "Sets built at random".into(),
        _ => format!(
            "Sets built at random: {} within the limits",
            percent(scatter.within)
        ),
    };
    widgets::hint(ui, &caption);
    let height = (bottom - ui.cursor().top()).max(3.0 * height::CONTROL);
    gauges::distribution(
        ui,
        vec2(ui.available_width(), height),
        &scatter.quantity,
        &scatter.values,
    );
}

fn component_fields(ui: &mut Ui, component: &mut Component, name: &str, standing: Standing) {
    let field = |ui: &mut Ui, side: &str, value: &mut Option<f64>| {
        number_field(
            ui,
            &format!("{side} limit of {name}"),
            value,
            "none",
            width::NUMBER,
        );
    };
    // Emptying the last of the two limits must not take its field away while it is being typed in.
    let id = ui.scope_id().with("has ends");
    let had_ends =
        ui.data(|data| data.get_temp(id)).unwrap_or(false) && widgets::is_in_number_field(ui);
    let has_ends = component.has_ends() || had_ends;
    ui.data_mut(|data| data.insert_temp(id, has_ends));
    if has_ends {
        field(ui, "Lower", &mut component.lower);
        widgets::cell(ui, "to", space::PAGE);
        field(ui, "Upper", &mut component.upper);
    } else {
        standing.target_field(ui, component, width::NUMBER);
        widgets::cell(ui, "±", space::PAGE);
        standing.tolerance_field(ui, component, width::NUMBER);
    }
}
