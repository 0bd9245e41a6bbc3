//! The plots and maps of a whole list.

use std::sync::Arc;

use egui::{TextureHandle, TextureOptions, Ui, vec2};
use egui_plot::{MarkerShape, PlotImage, PlotPoint};

use super::shown::Shown;
use crate::app::tasks::{Query, Same};
use crate::app::theme::{Colours, colours, space, text_size, width};
use crate::app::widgets::{self, maps, plots};
use crate::model::definition::WAVES;
use crate::model::text::figure;

/// Each picture's caption and texture, and the value of full colour.
type Wavefronts = (Vec<(String, TextureHandle)>, f64);

#[derive(Default)]
pub struct Charts {
    heat_map: Query<(Same<Shown>, Colours), (TextureHandle, f64)>,
    wavefronts: Query<(Same<Shown>, usize, Colours), Wavefronts>,
}

pub fn scores(ui: &mut Ui, shown: &Shown) {
    let (colours, limit) = (colours(ui), plots::limit_line(ui, 1.0));
    // A limit far above every score would flatten the plot.
    let limit_in_view = shown
        .scores
        .ranked
        .iter()
        .chain(&shown.scores_in_file_order.ranked)
        .any(|point| point[1] > 0.1);
    plots::plot(
        &format!("scores {:?}", shown.scores.ranked.last()),
        "Sets, best first",
        "Score [tolerances]",
    )
    .x_grid_spacer(plots::whole_marks)
    .include_y(0.0)
    .show(ui, |plot| {
        plot.points(plots::dots(
            "This list",
            &shown.scores.ranked,
            colours.accent,
        ));
        plot.points(
            plots::dots(
                "File order",
                &shown.scores_in_file_order.ranked,
                colours.baseline,
            )
            .shape(MarkerShape::Square),
        );
        if limit_in_view {
            plot.hline(limit);
        }
    });
}

impl Charts {
    /// Returns a set that was clicked.
    pub fn heat_map(&mut self, ui: &mut Ui, shown: &Arc<Shown>) -> Option<usize> {
        let ctx = ui.ctx().clone();
        let map = self.heat_map.ask(
            ui.ctx(),
            (Same(Arc::clone(shown)), colours(ui)),
            0,
            move |(Same(shown), colours), _| {
                let (image, full) = maps::heat_map(
                    &shown.plan.problem,
                    &shown.plan.solution.sets,
                    shown.plan.solution.outcome.figures.worst,
                    &colours,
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
                .map(|(row, _)| shown.number(row).to_string())
                .unwrap_or_default()
        };
        let plot = plots::named_x(
            plots::plot(
                &format!("heat map {} {}", sets.len(), names.len()),
                "Quantity",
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
        let quantity = &shown.quantities[column];
        let value = quantity.amount(problem.appraise(&sets[row], &shown.quantities).values[column]);
        let text = format!(
            "Set {}, {}: {value} ({})",
            shown.number(row),
            quantity.name,
            quantity.limits()
        );
        response
            .response
            .on_hover_text_at_pointer(text)
            .clicked()
            .then_some(row)
    }

    pub fn wavefronts(&mut self, ui: &mut Ui, shown: &Arc<Shown>, set: usize) {
        let problem = &shown.plan.problem;
        let first_term = maps::terms(problem)
            .first()
            .map(|(component, _)| *component);
        let (unit, what) = if problem.is_traced() {
            (
                Some(WAVES.into()),
                "by real rays at each field point, without piston and tilt",
            )
        } else {
            let unit =
                first_term.and_then(|component| problem.system.limits[component].unit.clone());
            (unit, "the sum after adjustment, and each lens as turned")
        };
        let unit = unit.unwrap_or_default();
        let (ctx, caption_unit) = (ui.ctx().clone(), unit.clone());
        let pictures = self.wavefronts.ask(
            ui.ctx(),
            (Same(Arc::clone(shown)), set, colours(ui)),
            0,
            move |(Same(shown), set, colours), _| {
                let (wavefronts, full) = maps::wavefronts(
                    &shown.plan.problem,
                    &shown.plan.solution.sets[set],
                    &colours,
                );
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
        ui.label(format!("Set {}: {what}.", shown.number(set)));
        maps::colour_scale(ui, pictures.1, &unit);
        let across = ((ui.available_width() - space::PAGE) / width::SHORT).max(1.0) as usize;
        widgets::scrolling(ui, "wavefronts", |ui| {
            for row in pictures.0.chunks(across) {
                ui.columns(across, |columns| {
                    for (ui, (caption, texture)) in columns.iter_mut().zip(row) {
                        ui.vertical_centered(|ui| {
                            ui.add(
                                egui::Image::new((texture.id(), egui::Vec2::splat(width::LABEL)))
                                    .alt_text(caption),
                            );
                            ui.label(egui::RichText::new(caption).size(text_size::NOTE));
                        });
                    }
                });
            }
        });
    }
}
