//! The plots and maps of a whole list.

use std::sync::Arc;

use egui::{TextureHandle, TextureOptions, Ui, vec2};
use egui_plot::{MarkerShape, PlotImage, PlotPoint};

use super::Shown;
use crate::app::session::{Route, Session};
use crate::app::tasks::{Query, Same};
use crate::app::theme::colours;
use crate::app::widgets::{self, maps, plots};
use crate::model::Problem;
use crate::model::text::figure;
use crate::pairing::{self, TradeOffPoint};

/// Each picture's caption and texture, and the value of full colour.
type Wavefronts = (Vec<(String, TextureHandle)>, f64);

#[derive(Default)]
pub struct Charts {
    heat_map: Query<Same<Shown>, (TextureHandle, f64)>,
    wavefronts: Query<(Same<Shown>, usize), Wavefronts>,
    /// Kept by problem, so that picking a point does not redraw the curve.
    trade_off: Query<Same<Problem>, Vec<TradeOffPoint>>,
}

pub fn scores(ui: &mut Ui, shown: &Shown) {
    let (colours, limit) = (colours(ui), plots::limit_line(ui, 1.0));
    // A limit far above every score would flatten the plot.
    let limit_in_view = shown.ranked.iter().flatten().any(|point| point[1] > 0.1);
    plots::plot(
        &format!("scores {:?}", shown.ranked[0].last()),
        "Sets, best first",
        "Score [tolerances]",
    )
    .x_grid_spacer(plots::whole_marks)
    .include_y(0.0)
    .show(ui, |plot| {
        plot.points(plots::dots("This list", &shown.ranked[0], colours.accent));
        plot.points(
            plots::dots("File order", &shown.ranked[1], colours.baseline)
                .shape(MarkerShape::Square),
        );
        if limit_in_view {
            plot.hline(limit);
        }
    });
}

impl Charts {
    /// Returns a set that was clicked.
    pub(super) fn heat_map(&mut self, ui: &mut Ui, shown: &Arc<Shown>) -> Option<usize> {
        let ctx = ui.ctx().clone();
        let map = self.heat_map.ask(
            ui.ctx(),
            Same(Arc::clone(shown)),
            0,
            move |Same(shown), _| {
                let (image, full) = maps::heat_map(
                    &shown.plan.problem,
                    &shown.plan.solution.sets,
                    shown.plan.solution.outcome.figures.worst,
                );
                Ok((
                    ctx.load_texture("heat map", image, TextureOptions::NEAREST),
                    full,
                ))
            },
        );
        self.heat_map.show_absence(ui);
        let (map, problem, sets) = (map?, &shown.plan.problem, &shown.plan.solution.sets);
        maps::colour_scale(ui, map.1, "tolerances");
        let names = problem.deviation_names();
        let cell = |point: &PlotPoint| {
            Some(((-point.y).round() - 1.0, point.x.round()))
                .filter(|(row, column)| *row >= 0.0 && *column >= 0.0)
                .map(|(row, column)| (row as usize, column as usize))
                .filter(|(row, column)| *row < sets.len() && *column < names.len())
        };
        let number = |mark: egui_plot::GridMark, _: &_| {
            cell(&PlotPoint::new(0.0, mark.value))
                .map(|(row, _)| shown.list().number(row).to_string())
                .unwrap_or_default()
        };
        let plot = plots::named_x(
            plots::plot(
                &format!("heat map {} {}", sets.len(), names.len()),
                "Component",
                "Set",
            ),
            &names,
        )
        .y_grid_spacer(plots::whole_marks)
        .y_axis_formatter(number);
        let response = plot
            .show_grid(false)
            .set_margin_fraction(vec2(0.0, 0.0))
            .show(ui, |plot| {
                let size = vec2(names.len() as f32, sets.len() as f32);
                plot.image(
                    PlotImage::new(
                        "",
                        map.0.id(),
                        PlotPoint::new(size.x / 2.0 - 0.5, -size.y / 2.0 - 0.5),
                        size,
                    )
                    .allow_hover(false),
                );
                plot.pointer_coordinate()
                    .filter(|_| plot.response().hovered())
            });
        let (row, column) = cell(&response.inner?)?;
        let text = format!(
            "Set {}, {}: {}",
            shown.list().number(row),
            names[column],
            figure(problem.score(&sets[row]).all_deviations().nth(column)?)
        );
        response
            .response
            .on_hover_text_at_pointer(text)
            .clicked()
            .then_some(row)
    }

    pub(super) fn wavefronts(&mut self, ui: &mut Ui, shown: &Arc<Shown>, set: usize) {
        let problem = &shown.plan.problem;
        let unit = maps::terms(problem)
            .first()
            .and_then(|(component, _)| problem.system.limits[*component].unit.clone())
            .unwrap_or_default();
        let (ctx, caption_unit) = (ui.ctx().clone(), unit.clone());
        let pictures = self.wavefronts.ask(
            ui.ctx(),
            (Same(Arc::clone(shown)), set),
            0,
            move |(Same(shown), set), _| {
                let (wavefronts, full) =
                    maps::wavefronts(&shown.plan.problem, &shown.plan.solution.sets[set]);
                let texture = |own: maps::Wavefront| {
                    (
                        format!("{}\nRMS {} {caption_unit}", own.name, figure(own.rms)),
                        ctx.load_texture(&own.name, own.image, TextureOptions::LINEAR),
                    )
                };
                Ok((wavefronts.into_iter().map(texture).collect(), full))
            },
        );
        let Some(pictures) = pictures else {
            return self.wavefronts.show_absence(ui);
        };
        ui.label(format!(
            "Set {}: the sum after adjustment, and each lens as turned.",
            shown.list().number(set)
        ));
        maps::colour_scale(ui, pictures.1, &unit);
        let across = ((ui.available_width() - 16.0) / 132.0).max(1.0) as usize;
        widgets::scrolling(ui, "wavefronts", |ui| {
            for row in pictures.0.chunks(across) {
                ui.columns(across, |columns| {
                    for (ui, (caption, texture)) in columns.iter_mut().zip(row) {
                        ui.vertical_centered(|ui| {
                            ui.add(
                                egui::Image::new((texture.id(), vec2(112.0, 112.0)))
                                    .alt_text(caption),
                            );
                            ui.label(egui::RichText::new(caption).size(13.0));
                        });
                    }
                });
            }
        });
    }

    pub(super) fn trade_off(&mut self, ui: &mut Ui, session: &mut Session, shown: &Arc<Shown>) {
        let (plan, source) = (&shown.plan, Arc::clone(shown));
        let curve = self.trade_off.ask(
            ui.ctx(),
            Same(Arc::clone(&plan.problem)),
            0,
            move |Same(problem), control| {
                pairing::trade_off(
                    &problem,
                    &source.plan.options,
                    &source.plan.solution.sets,
                    control,
                )
            },
        );
        let Some(curve) = curve else {
            return self.trade_off.show_absence(ui);
        };
        let current = curve
            .iter()
            .position(|point| point.sets == plan.solution.sets);
        let mut picked = None;
        ui.horizontal(|ui| {
            let options = curve.iter().enumerate().map(|(index, point)| {
                (
                    Some(index),
                    format!(
                        "{} and {}",
                        figure(point.totals[0]),
                        figure(point.totals[1])
                    ),
                )
            });
            let mut chosen = current;
            picked = widgets::choose(ui, "Point on the trade-off", &mut chosen, options, 170.0)
                .then_some(chosen)
                .flatten();
            widgets::hint(ui, "Choose or click a point to use its sets instead.");
        });
        let (points, groups, colours): (Vec<_>, _, _) = (
            curve.iter().map(|point| point.totals).collect(),
            &plan.problem.system.groups,
            colours(ui),
        );
        let axis = |group: usize| format!("{}: total of squared deviations", groups[group]);
        let response = plots::plot("trade-off", &axis(0), &axis(1))
            .legend(egui_plot::Legend::default())
            .show(ui, |plot| {
                plot.line(plots::curve("Trade-off", points.clone(), colours.accent));
                plot.points(plots::dots("Trade-off", &points, colours.accent).radius(4.0));
                plot.points(
                    plots::dots(
                        "This list",
                        current.map(|index| points[index]).as_slice(),
                        colours.bad,
                    )
                    .shape(MarkerShape::Diamond)
                    .radius(8.0),
                );
            });
        if let Some(pointer) = response
            .response
            .interact_pointer_pos()
            .filter(|_| response.response.clicked())
        {
            let distance = |index: &usize| {
                response
                    .transform
                    .position_from_point(&points[*index].into())
                    .distance(pointer)
            };
            picked = (0..points.len())
                .filter(|index| distance(index) < 20.0)
                .min_by(|a, b| distance(a).total_cmp(&distance(b)));
        }
        if let Some(point) = picked
            .filter(|index| Some(*index) != current)
            .map(|index| &curve[index])
        {
            session.go(Route::Plan(
                shown.product.clone(),
                Box::new(plan.with_sets(point.sets.clone(), "Picked from the trade-off curve.")),
            ));
        }
    }
}
