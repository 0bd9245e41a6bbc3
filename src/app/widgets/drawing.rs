//! A lens design, cut along its axis and drawn to scale.

use egui::{
    Align2, Color32, FontId, Mesh, Painter, Pos2, Rect, Shape, Stroke, Ui, Vec2, pos2, vec2,
};

use super::gauges::allocate;
use super::text::width_of;
use crate::app::theme::{self, SERIES, colours, space, text_size};
use crate::model::design::Drawing;
use crate::optics::Point;

/// The way to the image is drawn for at most this many times the size of the glass.
const FARTHEST_IMAGE: f32 = 3.0;

/// Names stand in up to so many rows. One that fits none is left out.
const MOST_NAME_ROWS: usize = 3;
const NAME_ROW: f32 = text_size::NOTE + space::TIGHT;

const GLASS_TINT: f32 = 0.22;
/// Added for every second glass of a cemented element, so that they can be told apart.
const CEMENTED_TINT: f32 = 0.14;
const LIT_TINT: f32 = 1.0 - CEMENTED_TINT;

/// An element's surfaces.
type Cut = [Vec<Point>];

fn point([z, y]: Point) -> Pos2 {
    pos2(z as f32, y as f32)
}

fn bounds<'a>(points: impl Iterator<Item = &'a Point>) -> Rect {
    points.fold(Rect::NOTHING, |rect, own| {
        rect.union(Rect::from_pos(point(*own)))
    })
}

/// Draws the design's coordinates, which are in mm, to scale.
struct Canvas {
    painter: Painter,
    /// Where the vertex of surface 1 lies.
    origin: Pos2,
    scale: f32,
}

impl Canvas {
    /// Fits `shown`, which is in mm and centred on the axis, into `area`.
    fn new(ui: &Ui, area: Rect, shown: Rect) -> Self {
        let scale = (area.size() / shown.size()).min_elem();
        let drawn =
            Rect::from_center_size(area.center(), vec2(scale * shown.width(), area.height()));
        Self {
            painter: ui.painter_at(drawn.expand(theme::STRONG_LINE)),
            origin: area.center() - vec2(scale * shown.center().x, 0.0),
            scale,
        }
    }

    fn at(&self, [z, y]: Point) -> Pos2 {
        self.origin + self.scale * vec2(z as f32, -y as f32)
    }

    fn line(&self, points: impl Iterator<Item = Point>, stroke: Stroke) {
        let points = points.map(|own| self.at(own)).collect();
        self.painter.add(Shape::line(points, stroke));
    }

    fn element(&self, ui: &Ui, cut: &Cut, colour: Color32, tint: f32) {
        let colours = colours(ui);
        for (number, glass) in cut.windows(2).enumerate() {
            let tint = tint + CEMENTED_TINT * (number % 2) as f32;
            let fill = colours.card.lerp_to_gamma(colour, tint);
            // A concave glass is no convex polygon, so it is filled in strips.
            let mut mesh = Mesh::default();
            for (front, back) in glass[0].iter().zip(&glass[1]) {
                mesh.colored_vertex(self.at(*front), fill);
                mesh.colored_vertex(self.at(*back), fill);
            }
            for corner in 2..mesh.vertices.len() as u32 {
                mesh.add_triangle(corner - 2, corner - 1, corner);
            }
            self.painter.add(mesh);
            let around = glass[0]
                .iter()
                .chain(glass[1].iter().rev())
                .chain(glass[0].first());
            self.line(around.copied(), Stroke::new(theme::LINE, colours.text));
        }
    }

    fn rays(&self, ui: &Ui, drawing: &Drawing) {
        let outline = &drawing.outline;
        for (beam, colour) in outline.beams.iter().zip([SERIES[2], SERIES[1]]) {
            for ray in beam {
                self.line(ray.iter().copied(), Stroke::new(theme::LINE, colour));
            }
        }
        let strong = Stroke::new(theme::STRONG_LINE, colours(ui).text);
        let [z, height] = outline.image;
        self.line([[z, -height], [z, height]].into_iter(), strong);
        let [z, opening] = outline.stop;
        for side in [-1.0, 1.0] {
            let edge = self.at([z, side * opening]);
            let blade = vec2(0.0, -space::GAP * side as f32);
            self.painter.line_segment([edge, edge + blade], strong);
        }
    }
}

/// Where an element's name lies across the screen.
struct NameSpan {
    centre: f32,
    width: f32,
}

/// The first row that has room for each name. The `spans` go from left to right.
fn name_rows(spans: &[NameSpan]) -> Vec<Option<usize>> {
    let mut ends = [f32::NEG_INFINITY; MOST_NAME_ROWS];
    let row_of = |NameSpan { centre, width }: &NameSpan| {
        let row = ends.iter().position(|end| *end < centre - width / 2.0)?;
        ends[row] = centre + width / 2.0 + space::TIGHT;
        Some(row)
    };
    spans.iter().map(row_of).collect()
}

/// With the element at `lit` standing out, or if there is none, with rays.
pub fn lens(ui: &mut Ui, size: Vec2, drawing: &Drawing, lit: Option<usize>) {
    let (rect, _) = allocate(ui, size, "Drawing of the lens");
    let colours = colours(ui);
    let outline = &drawing.outline;
    let Some(shown) = extent(drawing, lit) else {
        return;
    };

    let names: Vec<_> = drawing
        .elements
        .iter()
        .map(|own| own.position.as_deref().unwrap_or(""))
        .collect();
    let spans = |canvas: &Canvas| {
        let span = |(cut, name): (&Vec<Vec<Point>>, &&str)| {
            let middle = bounds(cut.iter().flatten()).center().x;
            NameSpan {
                centre: canvas.at([middle.into(), 0.0]).x,
                width: width_of(ui, name, text_size::NOTE),
            }
        };
        outline
            .elements
            .iter()
            .zip(&names)
            .map(span)
            .collect::<Vec<_>>()
    };
    let above_names = |rows: usize| {
        let area = rect.shrink2(vec2(space::PAGE, space::TIGHT));
        area.with_max_y(area.max.y - space::GAP - rows as f32 * NAME_ROW)
    };
    // The smallest drawing has the most crowded names.
    let rows = name_rows(&spans(&Canvas::new(ui, above_names(MOST_NAME_ROWS), shown)));
    let area = above_names(rows.iter().flatten().max().map_or(1, |row| row + 1));
    let canvas = Canvas::new(ui, area, shown);

    let axis = [shown.min.x, shown.max.x].map(|z| [z.into(), 0.0]);
    canvas.line(axis.into_iter(), Stroke::new(theme::LINE, colours.line));
    for (place, cut) in outline.elements.iter().enumerate() {
        match lit {
            Some(lit) if lit == place => canvas.element(ui, cut, colours.accent, LIT_TINT),
            None if !names[place].is_empty() => canvas.element(ui, cut, colours.accent, GLASS_TINT),
            _ => canvas.element(ui, cut, colours.baseline, GLASS_TINT),
        }
    }
    if lit.is_none() {
        canvas.rays(ui, drawing);
    }

    // Each name hangs from its element by a line.
    let top = canvas.at([0.0, shown.top().into()]).y + space::GAP;
    for (place, (NameSpan { centre: x, .. }, row)) in
        spans(&canvas).into_iter().zip(rows).enumerate()
    {
        let Some(row) = row.filter(|_| !names[place].is_empty()) else {
            continue;
        };
        let edge = bounds(outline.elements[place].iter().flatten()).min.y;
        let leader = canvas.at([0.0, edge.into()]).y..=top;
        ui.painter()
            .vline(x, leader, Stroke::new(theme::LINE, colours.line));
        let colour = if lit == Some(place) {
            colours.accent
        } else {
            colours.text
        };
        let at = pos2(x, top + row as f32 * NAME_ROW);
        let font = FontId::proportional(text_size::NOTE);
        ui.painter()
            .text(at, Align2::CENTER_TOP, names[place], font, colour);
    }
}

/// What is drawn, in mm and centred on the axis: the glass, and the rays unless an element is
/// `lit`.
fn extent(drawing: &Drawing, lit: Option<usize>) -> Option<Rect> {
    let outline = &drawing.outline;
    let glass = bounds(outline.elements.iter().flatten().flatten());
    let mut shown = glass;
    if lit.is_none() {
        shown = shown.union(bounds(outline.beams.iter().flatten().flatten()));
        let farthest = glass.max.x + FARTHEST_IMAGE * glass.size().max_elem();
        shown.max.x = shown.max.x.min(farthest);
    }
    let height = shown.min.y.abs().max(shown.max.y.abs());
    shown
        .is_positive()
        .then(|| Rect::from_x_y_ranges(shown.x_range(), -height..=height))
}

/// One element alone, as large as fits.
pub fn element(ui: &mut Ui, size: Vec2, cut: &Cut) {
    let (rect, _) = allocate(ui, size, "Drawing of the next lens");
    let shown = bounds(cut.iter().flatten());
    if shown.is_positive() {
        let canvas = Canvas::new(ui, rect.shrink(space::TIGHT), shown);
        canvas.element(ui, cut, colours(ui).accent, LIT_TINT);
    }
}
