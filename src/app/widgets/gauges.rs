//! Small pictures of values against their limits.

use egui::{
    Align2, Color32, FontId, Painter, Rect, Response, Role, Sense, Stroke, Ui, Vec2, WidgetInfo,
    pos2, remap, vec2,
};

use super::numbers::shortened_to_fit;
use crate::app::theme::{self, colours, height, space, text_size, width};
use crate::model::text::plain;
use crate::model::{Quantity, Range};

/// Values along the width of a rectangle.
struct Ruler {
    rect: Rect,
    range: Range,
}

impl Ruler {
    fn x(&self, value: f64) -> f32 {
        let share = (self.range.nearest(value) - self.range.least) / self.range.width();
        remap(share as f32, 0.0..=1.0, self.rect.x_range())
    }

    /// Tints what lies between the limits.
    fn draw_room(&self, ui: &Ui, lower: Option<f64>, upper: Option<f64>) {
        let colours = colours(ui);
        if lower.or(upper).is_some() {
            let from = lower.map_or(self.rect.left(), |lower| self.x(lower));
            let to = upper.map_or(self.rect.right(), |upper| self.x(upper));
            let within = Rect::from_x_y_ranges(from..=to, self.rect.y_range());
            ui.painter()
                .rect_filled(within, 0, colours.tinted(colours.good));
        }
    }

    fn draw_limits(&self, ui: &Ui, lower: Option<f64>, upper: Option<f64>) {
        for limit in lower.into_iter().chain(upper) {
            let line = Stroke::new(theme::STRONG_LINE, colours(ui).good);
            ui.painter().vline(self.x(limit), self.rect.y_range(), line);
        }
    }
}

/// Room for a picture, under a name for screen readers.
pub(super) fn allocate(ui: &mut Ui, size: Vec2, name: &str) -> (Rect, Response) {
    let (rect, response) = ui.allocate_exact_size(size, Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Image, true, name));
    (rect, response)
}

/// A histogram of `values`, which ascend, over the quantity's limits. A tall one has numbers below.
pub fn distribution(ui: &mut Ui, size: Vec2, quantity: &Quantity, values: &[f64]) {
    const MARGIN: f64 = 0.06;
    let (mut rect, _) = allocate(ui, size, &format!("Random sets' {}", quantity.name));
    let (Some(least), Some(most)) = (values.first(), values.last()) else {
        return;
    };
    let has_numbers = size.y > 2.0 * height::CONTROL;
    if has_numbers {
        rect.max.y -= text_size::SMALL + space::TIGHT;
    }
    let limits = quantity.lower.into_iter().chain(quantity.upper);
    let all = Range::of(limits.clone().chain([*least, *most, quantity.target]));
    let margin = if all.width() > 0.0 {
        MARGIN * all.width()
    } else {
        1.0
    };
    let range = all.plus(Range::of([-margin, margin]));
    let ruler = Ruler { rect, range };
    ruler.draw_room(ui, quantity.lower, quantity.upper);
    draw_bars(ui, &ruler, quantity, values);
    ruler.draw_limits(ui, quantity.lower, quantity.upper);
    ui.painter().hline(
        rect.x_range(),
        rect.bottom(),
        Stroke::new(theme::LINE, colours(ui).line),
    );
    if has_numbers {
        let limits = limits.map(|limit| {
            (
                limit,
                shortened_to_fit(ui, &plain(limit), width::NUMBER),
                colours(ui).good,
            )
        });
        let ends = [*least, *most].map(|end| (end, quantity.shown(end), colours(ui).faint_text));
        draw_numbers(ui.painter(), &ruler, limits.chain(ends));
    }
}

fn draw_bars(ui: &Ui, ruler: &Ruler, quantity: &Quantity, values: &[f64]) {
    const MOST_BARS: f32 = 30.0;
    const NARROWEST: f32 = 4.0;
    let from = ruler.x(values[0]);
    let extent = (ruler.x(values[values.len() - 1]) - from).max(NARROWEST);
    let bars = (extent / NARROWEST).min(MOST_BARS) as usize;
    // A bar may straddle a limit, so its sets are stacked: those within, then those beyond.
    let mut counts = vec![[0.0_f32; 2]; bars];
    for value in values {
        let bar = ((ruler.x(*value) - from) / extent * bars as f32) as usize;
        counts[bar.min(bars - 1)][usize::from(quantity.is_broken_by(*value))] += 1.0;
    }
    let tallest = counts
        .iter()
        .map(|[within, beyond]| within + beyond)
        .fold(1.0, f32::max);
    let step = extent / bars as f32;
    let shades = [colours(ui).accent, colours(ui).behind_text(1.0)];
    for (bar, parts) in counts.into_iter().enumerate() {
        let left = from + bar as f32 * step;
        let mut bottom = ruler.rect.bottom();
        for (count, colour) in parts.into_iter().zip(shades) {
            // A few sets must not vanish beside many.
            let least = count.min(1.0) * theme::STRONG_LINE;
            let top = bottom - (count / tallest * (ruler.rect.height() - space::HAIR)).max(least);
            let part = Rect::from_x_y_ranges(left..=left + step - theme::LINE, top..=bottom);
            ui.painter().rect_filled(part, 0, colour);
            bottom = top;
        }
    }
}

/// A number that would run into an earlier one is left out.
fn draw_numbers(
    painter: &Painter,
    ruler: &Ruler,
    numbers: impl Iterator<Item = (f64, String, Color32)>,
) {
    let mut taken: Vec<Rect> = Vec::new();
    for (value, text, colour) in numbers {
        let galley = painter.layout_no_wrap(text, FontId::proportional(text_size::SMALL), colour);
        let half = galley.size().x / 2.0;
        let x = ruler
            .x(value)
            .min(ruler.rect.right() - half)
            .max(ruler.rect.left() + half);
        let place = Align2::CENTER_TOP
            .anchor_size(pos2(x, ruler.rect.bottom() + theme::LINE), galley.size());
        if !taken
            .iter()
            .any(|other| other.expand(space::TIGHT).intersects(place))
        {
            taken.push(place);
            painter.galley(place.min, galley, colour);
        }
    }
}

/// One set's deviation in one quantity, in tolerances.
pub struct Bullet<'a> {
    pub name: &'a str,
    pub deviation: f64,
    pub is_beyond: bool,
    pub lower: Option<f64>,
    pub upper: Option<f64>,
    /// What each lens adds, and its colour.
    pub parts: Vec<(f64, Color32)>,
    /// The deviation at either end of the picture.
    pub full: f64,
}

impl Bullet<'_> {
    pub fn show(&self, ui: &mut Ui, size: Vec2) -> Response {
        const DOT: f32 = 3.5;
        let (rect, response) = allocate(ui, size, self.name);
        let colours = colours(ui);
        let ruler = Ruler {
            rect: rect.shrink2(vec2(DOT, 0.0)),
            range: Range::of([-self.full, self.full]),
        };
        ruler.draw_room(ui, self.lower, self.upper);
        ruler.draw_limits(ui, self.lower, self.upper);
        let middle = rect.center().y;
        let painter = ui.painter();
        painter.hline(
            rect.x_range(),
            middle,
            Stroke::new(theme::LINE, colours.line),
        );
        let bar = Rect::from_two_pos(
            pos2(ruler.x(0.0), middle - DOT),
            pos2(ruler.x(self.deviation), middle + DOT),
        );
        let colour = if self.is_beyond {
            colours.bad
        } else {
            colours.faint_text
        };
        painter.rect_filled(bar.expand2(vec2(theme::LINE / 2.0, 0.0)), 0, colour);
        for (part, colour) in &self.parts {
            painter.circle(
                pos2(ruler.x(*part), middle),
                DOT,
                *colour,
                Stroke::new(theme::LINE, colours.card),
            );
        }
        response
    }
}

/// How full something is, in two parts that are shares of the whole: what it had, and what it
/// gains.
pub fn fill(ui: &mut Ui, size: Vec2, name: &str, [earlier, added]: [f64; 2]) {
    let (rect, _) = allocate(ui, size, name);
    let ruler = Ruler {
        rect,
        range: Range::of([0.0, 1.0]),
    };
    let colours = colours(ui);
    for (share, colour) in [
        (1.0, colours.side),
        (earlier + added, colours.accent),
        (earlier, colours.baseline),
    ] {
        ui.painter()
            .rect_filled(rect.with_max_x(ruler.x(share)), 0, colour);
    }
    let edge = Stroke::new(theme::LINE, colours.line);
    ui.painter()
        .rect_stroke(rect, 0, edge, egui::StrokeKind::Inside);
}

/// A bar of a chart, which fills that share of its room.
pub fn bar(ui: &mut Ui, size: Vec2, name: &str, share: f64, colour: Color32) {
    let (rect, _) = allocate(ui, size, name);
    let end = rect.left() + (share as f32 * rect.width()).max(theme::LINE);
    ui.painter().rect_filled(rect.with_max_x(end), 0, colour);
}
