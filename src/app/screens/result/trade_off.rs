//! The ways to share the error between two groups, and the sets in spec along them.

use std::sync::Arc;

use egui::{Align2, RichText, Ui};
use egui_plot::{MarkerShape, PlotResponse};

use super::shown::ShownList;
use crate::app::session::Session;
use crate::app::tasks::{Query, Same};
use crate::app::theme::{colours, text_size, width};
use crate::app::widgets::{self, plots};
use crate::model::text::{count, figure, listing};
use crate::model::{Objective, Problem};
use crate::pairing::{self, Options, TradeOffPoint};
use crate::workflow::Amendment;

/// In points: a click this near picks a point, and labels keep this far apart.
const NEAR: f32 = 20.0;

/// The Trade-off tab.
#[derive(Default)]
pub struct TradeOff {
    /// Its key leaves out the sets, so that picking a point does not work the curve out again.
    curve: Query<(Same<Problem>, Options), Vec<TradeOffPoint>>,
}

/// If there is none, says why, and how to get one.
fn has_curve(ui: &mut Ui, session: &Session, shown: &ShownList) -> bool {
    let groups = &shown.plan.problem.system.groups;
    if groups.len() != 2 {
        ui.label(format!(
            "A trade-off lies between two groups of quantities, and this list has {}: {}.",
            count(groups.len(), "group"),
            listing(groups)
        ));
        widgets::hint(
            ui,
            "Each quantity is a group of its own, unless it is given one under Definition, Limits. Put them into two, and solve for Parametric.",
        );
    } else if !shown.is_changeable() {
        ui.label("A trade-off offers other sets, and only a draft can be changed.");
    } else if shown.plan.options.objective != Objective::Parametric {
        ui.label(format!(
            "The trade-off between {} and {} comes with the objective Parametric.",
            groups[0], groups[1]
        ));
        if ui.button("Solve for parametric").clicked() {
            session.send(shown.solve_for(vec![Objective::Parametric]));
        }
    } else {
        return true;
    }
    false
}

impl TradeOff {
    pub fn show(&mut self, ui: &mut Ui, session: &Session, shown: &ShownList) {
        if !has_curve(ui, session, shown) {
            return;
        }
        let plan = Arc::clone(&shown.plan);
        let key = (Same(Arc::clone(&plan.problem)), plan.options.clone());
        let curve = self
            .curve
            .derive(ui.ctx(), key, move |(Same(problem), options), control| {
                pairing::trade_off(&problem, &options, &plan.solution.sets, control)
            });
        let Some(curve) = curve else {
            return self.curve.show_absence(ui);
        };
        let current = curve
            .iter()
            .position(|point| point.sets == shown.plan.solution.sets);
        let named = |(index, point): (usize, &TradeOffPoint)| {
            let [first, second] = point.totals.map(figure);
            (
                Some(index),
                format!("{first} and {second}: {} in spec", point.in_spec),
            )
        };
        let mut chosen = current;
        widgets::hint(
            ui,
            "Each point is a list, with its number of sets in spec. Click or choose one to use it.",
        );
        widgets::choose(
            ui,
            "Point on the trade-off",
            &mut chosen,
            curve.iter().enumerate().map(named),
            width::LONG,
        );
        let clicked = plot(ui, &shown.plan.problem.system.groups, &curve, current);
        if let Some(picked) = clicked.or(chosen).filter(|picked| Some(*picked) != current) {
            session.send(shown.amend(Amendment::TradeOff(curve[picked].sets.clone())));
        }
    }
}

/// Returns the place of a point that was clicked.
fn plot(
    ui: &mut Ui,
    groups: &[String],
    curve: &[TradeOffPoint],
    current: Option<usize>,
) -> Option<usize> {
    let colours = colours(ui);
    let points: Vec<_> = curve.iter().map(|point| point.totals).collect();
    let axis = |group: usize| format!("{}: total of squared deviations", groups[group]);
    let plot = plots::plot("trade-off", &axis(0), &axis(1)).legend(egui_plot::Legend::default());
    let PlotResponse {
        response,
        transform,
        ..
    } = plot
        .set_margin_fraction(egui::vec2(0.1, 0.1))
        .show(ui, |plot| {
            plot.line(plots::curve("Trade-off", points.clone(), colours.accent));
            plot.points(plots::dots("Trade-off", &points, colours.accent));
            let own = plots::dots(
                "This list",
                current.map(|index| points[index]).as_slice(),
                colours.bad,
            );
            plot.points(own.shape(MarkerShape::Diamond).radius(plots::MARKED));
            // This list's label comes first, so that it is never the one to give way.
            let mut labelled: Vec<egui::Pos2> = Vec::new();
            for index in current.into_iter().chain(0..points.len()) {
                let at = plot.screen_from_plot(points[index].into());
                if labelled.iter().all(|other| other.distance(at) > NEAR) {
                    labelled.push(at);
                    let text =
                        RichText::new(format!("  {}", curve[index].in_spec)).size(text_size::NOTE);
                    let label =
                        egui_plot::Text::new("", points[index].into(), text.color(colours.text));
                    plot.text(label.anchor(Align2::LEFT_BOTTOM));
                }
            }
        });
    let pointer = response
        .interact_pointer_pos()
        .filter(|_| response.clicked())?;
    let distance = |index: &usize| {
        transform
            .position_from_point(&points[*index].into())
            .distance(pointer)
    };
    let near = (0..points.len()).filter(|index| distance(index) < NEAR);
    near.min_by(|a, b| distance(a).total_cmp(&distance(b)))
}
