//! One set: each value beside its limits, how its lenses add up to it, and why it fails.

use std::sync::Arc;

use egui::{Color32, RichText, Ui, vec2};

use super::menus::Menus;
use super::shown::ShownList;
use crate::app::session::Session;
use crate::app::theme::{SERIES, colours, height, space, text_size};
use crate::app::widgets::gauges::Bullet;
use crate::app::widgets::{self, Tone};
use crate::export::{rms, sets};
use crate::model::text::{ANGLE_NOTE, degrees, figure, fixed};
use crate::model::{Appraisal, Held, Range, in_spec};

/// With more quantities than this, those nearest their limits come first.
const MOST_IN_ORDER: usize = 8;
/// With up to so many positions, what each lens adds is written out. With more it is a tooltip.
const MOST_SPELT_OUT: usize = 3;
/// In tolerances. Beyond this the lenses' values are sizes, beside which the limits would vanish.
const FARTHEST_DOT: f64 = 12.0;
/// In tolerances: the least that the picture reaches to either side.
const LEAST_REACH: f64 = 1.25;
const BAR_HEIGHT: f32 = 14.0;

/// One frame's drawing of the set.
struct OneSet<'a> {
    shown: &'a ShownList,
    index: usize,
    appraisal: Appraisal,
    /// By position, then by component.
    errors: Vec<Vec<f64>>,
    /// In tolerances: how far the pictures reach to either side.
    reach: f64,
    /// Whether the pictures have a dot for each lens.
    has_dots: bool,
}

pub fn show(
    ui: &mut Ui,
    session: &Session,
    menus: &mut Menus,
    shown: &Arc<ShownList>,
    index: usize,
) {
    let set = OneSet::new(shown, index);
    set.verdict(ui);
    let picks = &shown.plan.solution.sets[index];
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = vec2(space::TIGHT, space::TIGHT);
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        if picks.len() > SERIES.len() {
            ui.menu_button("Its lenses…", |ui| {
                egui::ScrollArea::vertical()
                    .show(ui, |ui| menus.show(ui, session, shown, index, None))
            });
            return;
        }
        for position in 0..picks.len() {
            let menu = ui.menu_button(set.lens_label(ui, position), |ui| {
                menus.show(ui, session, shown, index, Some(position))
            });
            if shown.plan.problem.is_clocked() {
                menu.response.on_hover_text(ANGLE_NOTE);
            }
        }
    });
    set.values(ui);
}

impl<'a> OneSet<'a> {
    fn new(shown: &'a ShownList, index: usize) -> Self {
        let problem = &shown.plan.problem;
        let picks = &shown.plan.solution.sets[index];
        let appraisal = problem.appraise(picks, &shown.quantities);
        let errors: Vec<_> = picks
            .iter()
            .enumerate()
            .map(|(position, pick)| problem.error(position, *pick))
            .collect();
        let of_lenses = errors
            .iter()
            .flat_map(|own| own.iter().zip(&problem.system.limits));
        let farthest = Range::of(of_lenses.map(|(error, limit)| error / limit.scale())).size();
        let has_dots = farthest <= FARTHEST_DOT;
        let of_set = Range::of(appraisal.deviations.iter().copied())
            .size()
            .max(LEAST_REACH);
        Self {
            shown,
            index,
            appraisal,
            errors,
            reach: if has_dots {
                of_set.max(farthest)
            } else {
                of_set
            },
            has_dots,
        }
    }

    fn verdict(&self, ui: &mut Ui) {
        let problem = &self.shown.plan.problem;
        let scored = &self.appraisal.scored;
        let number = self.shown.number(self.index);
        let score = figure(scored.score);
        let (tone, verdict) = if in_spec(scored.score) {
            (
                Tone::Good,
                format!("Set {number} is in spec, with score {score}."),
            )
        } else {
            let reason = self.appraisal.reason(problem, &self.shown.quantities);
            (Tone::Bad, format!("Set {number} is out of spec: {reason}."))
        };
        ui.label(RichText::new(format!("{} {verdict}", tone.sign())).color(tone.colour(ui)));
        let pinned = self
            .shown
            .plan
            .is_pinned(self.index)
            .then(|| "It is pinned".into());
        let remarks = rms::summary(problem, scored)
            .into_iter()
            .chain(sets::settings(problem, scored));
        let remarks: Vec<_> = remarks
            .chain(pinned)
            .map(|remark| format!("{remark}."))
            .collect();
        if !remarks.is_empty() {
            ui.label(remarks.join(" "));
        }
    }

    fn colour_of(&self, position: usize) -> Color32 {
        if self.errors.len() > SERIES.len() {
            SERIES[0]
        } else {
            SERIES[position]
        }
    }

    fn lens_name(&self, position: usize) -> String {
        let problem = &self.shown.plan.problem;
        let pick = self.shown.plan.solution.sets[self.index][position];
        let mut name = problem.lens(position, pick.lens).serial.clone();
        if problem.system.steps(position) > 1 {
            name += &format!(" at {}", degrees(problem.angle(position, pick)));
        }
        name
    }

    /// With the colour of its dots.
    fn lens_label(&self, ui: &Ui, position: usize) -> egui::text::LayoutJob {
        let font = egui::FontId::proportional(text_size::NOTE);
        let mut label = egui::text::LayoutJob::default();
        if self.has_dots {
            label.append(
                "⏺ ",
                0.0,
                egui::TextFormat::simple(font.clone(), self.colour_of(position)),
            );
        }
        label.append(
            &self.lens_name(position),
            0.0,
            egui::TextFormat::simple(font, colours(ui).text),
        );
        label
    }

    fn values(&self, ui: &mut Ui) {
        let mut order: Vec<_> = (0..self.shown.quantities.len()).collect();
        if order.len() > MOST_IN_ORDER {
            self.appraisal.sort_worst_first(&mut order);
        }
        let dots = if self.has_dots {
            ", the dots are its lenses,"
        } else {
            ","
        };
        widgets::hint(
            ui,
            &format!("The bar is the set{dots} and green is within the limits."),
        );
        let is_roomy = order.len() <= MOST_IN_ORDER && self.errors.len() <= MOST_SPELT_OUT;
        let height = height::CONTROL + BAR_HEIGHT + if is_roomy { height::CONTROL } else { 0.0 };
        let area = egui::ScrollArea::vertical()
            .id_salt("values")
            .auto_shrink(false);
        area.show_rows(ui, height, order.len(), |ui, visible| {
            for place in &order[visible] {
                ui.vertical(|ui| {
                    ui.spacing_mut().item_spacing.y = 0.0;
                    self.numbers(ui, *place);
                    self.picture(ui, *place);
                    if is_roomy {
                        ui.horizontal(|ui| self.shares(ui, *place));
                    }
                });
            }
        });
    }

    fn numbers(&self, ui: &mut Ui, place: usize) {
        let quantity = &self.shown.quantities[place];
        let colours = colours(ui);
        let colour = if self.appraisal.failing.contains(&place) {
            colours.bad
        } else {
            colours.text
        };
        ui.horizontal(|ui| {
            let third = (ui.available_width() - 2.0 * ui.spacing().item_spacing.x) / 3.0;
            widgets::cell(ui, RichText::new(&quantity.name).color(colour), third);
            widgets::fitted_cell(
                ui,
                &quantity.amount(self.appraisal.values[place]),
                third,
                text_size::BODY,
                colour,
            );
            widgets::fitted_cell(
                ui,
                &quantity.limits(),
                third,
                text_size::NOTE,
                colours.faint_text,
            );
        });
    }

    /// What each lens adds to a component, in words.
    fn each_adds(&self, place: usize) -> Vec<String> {
        let quantity = &self.shown.quantities[place];
        let adds = |(position, error): (usize, &Vec<f64>)| {
            let amount = quantity
                .decimals()
                .map_or(figure(*error.get(place)?), |decimals| {
                    fixed(error[place], decimals.into())
                });
            Some(format!("{} adds {amount}", self.lens_name(position)))
        };
        self.errors.iter().enumerate().filter_map(adds).collect()
    }

    fn shares(&self, ui: &mut Ui, place: usize) {
        let mut parts = self.each_adds(place);
        let total = self.shown.quantities[place].total(self.appraisal.values[place]);
        parts.extend(total.map(|total| format!("{total} in all")));
        widgets::fitted_cell(
            ui,
            &parts.join(", "),
            ui.available_width(),
            text_size::NOTE,
            colours(ui).faint_text,
        );
    }

    fn picture(&self, ui: &mut Ui, place: usize) {
        let quantity = &self.shown.quantities[place];
        // An RMS has no share of each lens.
        let limit = self.shown.plan.problem.system.limits.get(place);
        let parts = limit
            .filter(|_| self.has_dots)
            .into_iter()
            .flat_map(|limit| {
                let lenses = self.errors.iter().enumerate();
                lenses.map(|(position, error)| {
                    (error[place] / limit.scale(), self.colour_of(position))
                })
            });
        let in_tolerances = |end: f64| limit.map_or(1.0, |limit| limit.deviation(end));
        let bullet = Bullet {
            name: &quantity.name,
            deviation: self.appraisal.deviations[place],
            is_beyond: self.appraisal.failing.contains(&place),
            lower: quantity
                .lower
                .map(in_tolerances)
                .or((quantity.held == Held::AsRms).then_some(0.0)),
            upper: quantity.upper.map(in_tolerances),
            parts: parts.collect(),
            full: self.reach,
        };
        let response = bullet.show(ui, vec2(ui.available_width(), BAR_HEIGHT));
        if limit.is_some() {
            response.on_hover_ui(|ui| _ = ui.label(self.each_adds(place).join("\n")));
        }
    }
}
