//! What all plots have in common.

use std::collections::BTreeSet;

use egui::{Color32, Ui};
use egui_plot::{
    Corner, GridInput, GridMark, HLine, HoverPosition, Legend, Line, LineStyle, Plot, Points,
};

use super::text::hint;
use crate::app::theme::{PLOT_GRID, colours};
use crate::assignment::TriedWeights;
use crate::model::text::{figure, plain};

/// The radius of a point that stands out.
pub const MARKED: f32 = 7.0;
/// More points than this are thinned out.
const MOST_POINTS: usize = 2_000;
/// More dots than this are drawn small.
const CROWD: usize = 400;
/// Ends the marks of an axis whose bounds make no sense.
const MOST_MARKS: u32 = 200;
/// In points. egui_plot fades out labels that have less room than this.
const X_LABEL_ROOM: f64 = 80.0;
const Y_LABEL_ROOM: f64 = 44.0;
/// The points that [`GridInput::base_step_size`] stands for.
const BASE_STEP: f64 = 8.0;

pub fn plot<'a>(name: &str, x: &str, y: &str) -> Plot<'a> {
    let hover = |hover: &HoverPosition| match hover {
        HoverPosition::NearDataPoint {
            plot_name,
            position,
            ..
        } => Some(format!(
            "{plot_name}\n{}, {}",
            figure(position.x),
            figure(position.y)
        )),
        HoverPosition::Elsewhere { .. } => None,
    };
    let plot = Plot::new(name)
        .x_axis_label(x)
        .y_axis_label(y)
        .y_axis_min_width(Y_LABEL_ROOM as f32)
        .legend(
            Legend::default()
                .position(Corner::LeftTop)
                .follow_insertion_order(true),
        );
    let plot = plot
        .x_axis_formatter(|mark, _| plain(mark.value))
        .y_axis_formatter(|mark, _| plain(mark.value))
        .label_formatter(hover);
    plot.x_grid_spacer(|input| marks(input, X_LABEL_ROOM))
        .y_grid_spacer(|input| marks(input, Y_LABEL_ROOM))
        .grid_spacing(BASE_STEP as f32..=120.0)
        .grid_color(PLOT_GRID)
        .show_crosshair(false)
        .allow_scroll(false)
        .set_margin_fraction(egui::vec2(0.04, 0.1))
}

/// Marks at 1, 2 or 5 times a power of ten, far enough apart to all be labelled.
fn marks(input: GridInput, room: f64) -> Vec<GridMark> {
    let least = room / BASE_STEP * input.base_step_size;
    let power = 10.0_f64.powf(least.log10().floor());
    let steps = [1.0, 2.0, 5.0].map(|factor| factor * power);
    let step = steps.into_iter().find(|step| *step >= least);
    spaced(&input, step.unwrap_or(10.0 * power))
}

fn spaced(input: &GridInput, step: f64) -> Vec<GridMark> {
    let first = (input.bounds.0 / step).ceil();
    (0..MOST_MARKS)
        .map(|index| GridMark {
            value: (first + f64::from(index)) * step,
            step_size: step,
        })
        .take_while(|mark| mark.value <= input.bounds.1)
        .collect()
}

/// Marks at whole numbers only.
pub fn whole_marks(input: GridInput) -> Vec<GridMark> {
    if X_LABEL_ROOM / BASE_STEP * input.base_step_size < 1.0 {
        spaced(&input, 1.0)
    } else {
        marks(input, X_LABEL_ROOM)
    }
}

/// Labels the x axis with a name at each whole number from 0.
pub fn named_x<'a>(plot: Plot<'a>, names: &'a [String]) -> Plot<'a> {
    plot.x_grid_spacer(whole_marks).x_axis_formatter(|mark, _| {
        names
            .get(mark.value as usize)
            .filter(|_| mark.value >= 0.0)
            .cloned()
            .unwrap_or_default()
    })
}

pub fn limit_line(ui: &Ui, y: f64) -> HLine {
    HLine::new("Limit", y)
        .color(colours(ui).bad)
        .style(LineStyle::dashed_dense())
        .width(1.5)
}

pub fn dots<'a>(name: &str, points: &[[f64; 2]], colour: Color32) -> Points<'a> {
    Points::new(name, points.to_vec())
        .color(colour)
        .radius(if points.len() > CROWD { 1.5 } else { 3.0 })
}

pub fn curve<'a>(name: &str, points: Vec<[f64; 2]>, colour: Color32) -> Line<'a> {
    Line::new(name, points)
        .color(colour)
        .width(2.0)
        .allow_band(false)
}

/// A line that holds each value until the next.
pub fn steps<'a>(name: &str, points: impl Iterator<Item = [f64; 2]>, colour: Color32) -> Line<'a> {
    let mut line: Vec<[f64; 2]> = Vec::new();
    for [x, y] in thinned(points.collect()) {
        line.extend(line.last().map(|last| [x, last[1]]));
        line.push([x, y]);
    }
    curve(name, line, colour)
}

/// At most a few thousand points. Each stretch keeps its extremes, so that no outlier disappears.
pub fn thinned(points: Vec<[f64; 2]>) -> Vec<[f64; 2]> {
    const STRETCHES: usize = 50;
    if points.len() <= MOST_POINTS {
        return points;
    }
    let stretches = points.chunks(points.len().div_ceil(STRETCHES));
    stretches.flat_map(sample_and_extremes).collect()
}

/// Some evenly spaced points, and those that lie farthest in each direction, in their order.
fn sample_and_extremes(stretch: &[[f64; 2]]) -> Vec<[f64; 2]> {
    const SAMPLED: usize = 16;
    let places = 0..stretch.len();
    let mut kept: BTreeSet<_> = places
        .clone()
        .step_by(stretch.len() / SAMPLED + 1)
        .collect();
    for axis in [0, 1] {
        for direction in [-1.0, 1.0] {
            let reach = |place: &usize| direction * stretch[*place][axis];
            kept.extend(places.clone().max_by(|a, b| reach(a).total_cmp(&reach(b))));
        }
    }
    kept.into_iter().map(|place| stretch[place]).collect()
}

/// The weight search's trials: F against the first weight, or with more criteria against the
/// trial's number.
pub fn weight_search(ui: &mut Ui, trials: &[TriedWeights], first_name: &str) {
    let has_two_criteria = trials.iter().all(|own| own.weights.len() == 2);
    let mut points = Vec::new();
    for (TriedWeights { weights, bound }, number) in trials.iter().zip(1..) {
        let x = if has_two_criteria {
            weights[0]
        } else {
            f64::from(number)
        };
        points.push([x, *bound]);
    }
    points.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let solves = trials.len();
    let text = format!(
        "The search solved {solves} sum assignments. The top of F is a lower bound on the value."
    );
    hint(ui, &text);
    let x_label = if has_two_criteria {
        format!("Weight t of {first_name}")
    } else {
        "Solve".into()
    };
    let colour = colours(ui).accent;
    plot("weights", &x_label, "Least weighted total F").show(ui, |plot| {
        plot.line(curve("F", points.clone(), colour));
        plot.points(dots("F", &points, colour));
    });
}

#[cfg(test)]
mod tests {
    use super::{MOST_POINTS, thinned};

    #[test]
    fn thinning_a_plot_keeps_its_extremes() {
        let outlier = [54_321.0, 9.0];
        let mut points: Vec<_> = (0..100_000).map(|x| [f64::from(x), 0.0]).collect();
        points[54_321] = outlier;
        let points = thinned(points);
        assert!(points.len() <= MOST_POINTS);
        assert!(points.contains(&outlier));
    }
}
