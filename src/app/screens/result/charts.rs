//! Pictures of a whole list: its scores, and its heat map.

use std::sync::Arc;

use egui::{TextureHandle, TextureOptions, Ui, vec2};
use egui_plot::{GridMark, MarkerShape, PlotImage, PlotPoint};

use super::shown::ShownList;
use crate::app::tasks::{Query, Same};
use crate::app::theme::{Colours, colours};
use crate::app::widgets::{heat, plots};

/// If no score is above this, the limit is not drawn, because it would flatten the plot.
const FAR_BELOW_THE_LIMIT: f64 = 0.1;

/// The scores from best to worst, beside those of sets built in file order.
pub fn scores(ui: &mut Ui, shown: &ShownList) {
    let colours = colours(ui);
    let limit = plots::limit_line(ui, 1.0);
    let paired = &shown.scores.ranked;
    let unpaired = &shown.scores_in_file_order.ranked;
    let shows_limit = paired
        .iter()
        .chain(unpaired)
        .any(|[_, score]| *score > FAR_BELOW_THE_LIMIT);
    // Another list gets another name, so that it does not inherit this one's zoom.
    let name = format!("scores {:?}", paired.last());
    let plot = plots::plot(&name, "Sets, best first", "Score [tolerances]");
    let plot = plot.x_grid_spacer(plots::whole_marks).include_y(0.0);
    plot.show(ui, |plot| {
        plot.points(plots::dots("This list", paired, colours.accent));
        plot.points(
            plots::dots("File order", unpaired, colours.baseline).shape(MarkerShape::Square),
        );
        if shows_limit {
            plot.hline(limit);
        }
    });
}

/// The Heat map tab: a row for each set, from the top, and a column for each quantity.
#[derive(Default)]
pub struct HeatMapPane {
    texture: Query<(Same<ShownList>, Colours), TextureHandle>,
}

/// The deviation that has full colour.
fn full_colour(shown: &ShownList) -> f64 {
    shown
        .plan
        .solution
        .outcome
        .figures
        .worst
        .max(f64::MIN_POSITIVE)
}

/// The place of the set that is drawn at this height. The first is at -1.
fn set_at(y: f64, shown: &ShownList) -> Option<usize> {
    nearest_place(-y - 1.0, shown.plan.solution.sets.len())
}

/// The whole number nearest to `coordinate`, if it is a place among `count`.
fn nearest_place(coordinate: f64, count: usize) -> Option<usize> {
    let nearest = coordinate.round();
    (nearest >= 0.0 && nearest < count as f64).then_some(nearest as usize)
}

/// One cell of the heat map, in words.
fn describe(shown: &ShownList, set: usize, column: usize) -> String {
    let plan = &shown.plan;
    let quantity = &shown.quantities[column];
    let appraisal = plan
        .problem
        .appraise(&plan.solution.sets[set], &shown.quantities);
    let value = quantity.amount(appraisal.values[column]);
    format!(
        "Set {}, {}: {value} ({})",
        shown.number(set),
        quantity.name,
        quantity.limits()
    )
}

impl HeatMapPane {
    fn texture(&mut self, ui: &Ui, shown: &Arc<ShownList>) -> Option<Arc<TextureHandle>> {
        let ctx = ui.ctx().clone();
        let key = (Same(Arc::clone(shown)), colours(ui));
        self.texture
            .derive(ui.ctx(), key, move |(Same(shown), colours), _| {
                let plan = &shown.plan;
                let image = heat::heat_map(
                    &plan.problem,
                    &plan.solution.sets,
                    full_colour(&shown),
                    &colours,
                );
                Ok(ctx.load_texture("heat map", image, TextureOptions::NEAREST))
            })
    }

    /// Returns a set that was clicked.
    pub fn show(&mut self, ui: &mut Ui, shown: &Arc<ShownList>) -> Option<usize> {
        let texture = self.texture(ui, shown);
        self.texture.show_absence(ui);
        let texture = texture?;
        heat::colour_scale(ui, full_colour(shown), "tolerances");

        let names = shown.plan.problem.deviation_names();
        let sets = shown.plan.solution.sets.len();
        let set_number = |mark: GridMark, _: &_| match set_at(mark.value, shown) {
            Some(set) => shown.number(set).to_string(),
            None => String::new(),
        };
        let plot = plots::plot(
            &format!("heat map {sets} {}", names.len()),
            "Quantity",
            "Set",
        );
        let plot = plots::named_x(plot, &names)
            .y_grid_spacer(plots::whole_marks)
            .y_axis_formatter(set_number)
            .show_grid(false)
            .set_margin_fraction(vec2(0.0, 0.0));
        let drawn = plot.show(ui, |plot| {
            let size = vec2(names.len() as f32, sets as f32);
            let centre = PlotPoint::new(size.x / 2.0 - 0.5, -size.y / 2.0 - 0.5);
            plot.image(PlotImage::new("", texture.id(), centre, size).allow_hover(false));
            plot.pointer_coordinate()
                .filter(|_| plot.response().hovered())
        });

        let pointer = drawn.inner?;
        let set = set_at(pointer.y, shown)?;
        let column = nearest_place(pointer.x, names.len())?;
        let response = drawn
            .response
            .on_hover_text_at_pointer(describe(shown, set, column));
        response.clicked().then_some(set)
    }
}
