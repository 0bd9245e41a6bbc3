//! One frame's drawing of the cells that are in view.

use egui::text::{LayoutJob, TextWrapping};
use egui::{Align2, Color32, FontId, Rect, Stroke, Ui, vec2};

use super::columns::{ColumnLayout, PADDING};
use super::selection::Sort;
use crate::app::theme::{self, colours, height, space, text_size};
use crate::export::Rows;

/// A column as it lies on the screen.
pub struct Placed {
    pub column: usize,
    pub whole: egui::Rangef,
    /// Without what the frozen columns and the table's edge hide.
    pub visible: egui::Rangef,
}

/// The columns that are in view, and where they lie on the screen.
pub struct Viewport<'a> {
    rows: &'a Rows,
    columns: &'a [ColumnLayout],
    pub placed: Vec<Placed>,
}

impl<'a> Viewport<'a> {
    /// `window` is the part of the screen that shows the table, which is scrolled by `scrolled`.
    pub fn new(
        rows: &'a Rows,
        columns: &'a [ColumnLayout],
        frozen: usize,
        window: Rect,
        scrolled: f32,
    ) -> Self {
        let frozen = frozen.min(columns.len());
        let frozen_edge = window.left() + columns[..frozen].last().map_or(0.0, ColumnLayout::right);
        let first = columns
            .partition_point(|own| own.right() < scrolled)
            .max(frozen);
        let end = columns.partition_point(|own| own.left < scrolled + window.width());
        let place = |column: usize| {
            let (shift, edge) = if column < frozen {
                (0.0, window.left())
            } else {
                (scrolled, frozen_edge)
            };
            let left = window.left() + columns[column].left - shift;
            let whole = egui::Rangef::new(left, left + columns[column].width);
            let visible = egui::Rangef::new(whole.min.max(edge), whole.max.min(window.right()));
            (visible.span() > 2.0 * PADDING).then_some(Placed {
                column,
                whole,
                visible,
            })
        };
        Self {
            rows,
            columns,
            placed: (0..frozen).chain(first..end).filter_map(place).collect(),
        }
    }

    pub fn column_at(&self, x: f32) -> Option<usize> {
        let placed = self.placed.iter().find(|own| own.visible.contains(x))?;
        Some(placed.column)
    }

    /// Returns where it was written. Text that the edge would cut gives way to dots if it has
    /// digits, because part of a number or of a serial reads as another.
    fn write(
        &self,
        ui: &Ui,
        placed: &Placed,
        line: Rect,
        text: String,
        size: f32,
        colour: Color32,
    ) -> Rect {
        let cell = Rect::from_x_y_ranges(placed.whole, line.y_range()).shrink2(vec2(PADDING, 0.0));
        let visible = Rect::from_x_y_ranges(placed.visible, line.y_range());
        let is_numeric = self.columns[placed.column].is_numeric;
        let has_digits = text.contains(|character: char| character.is_ascii_digit());
        let mut job = LayoutJob::simple_singleline(text, FontId::proportional(size), colour);
        let (anchor, at) = if is_numeric {
            (Align2::RIGHT_CENTER, cell.right_center())
        } else {
            job.wrap = TextWrapping::truncate_at_width(
                cell.right().min(visible.right()) + PADDING / 2.0 - cell.left(),
            );
            (Align2::LEFT_CENTER, cell.left_center())
        };
        let galley = ui.painter().layout_job(job);
        let written = anchor.anchor_size(at, galley.size());
        let painter = ui.painter().with_clip_rect(visible);
        let is_cut = written.left() < visible.left() || written.right() > visible.right();
        if is_cut && has_digits {
            painter.text(
                visible.center(),
                Align2::CENTER_CENTER,
                "…",
                FontId::proportional(size),
                colour,
            );
        } else {
            painter.galley(written.min, galley, colour);
        }
        written
    }

    pub fn draw_row(&self, ui: &Ui, row: usize, line: Rect) {
        let colours = colours(ui);
        for placed in &self.placed {
            let Some(cell) = self.rows.rows[row].get(placed.column) else {
                continue;
            };
            let mut colour = colours.text;
            if self.rows.is_at_fault(row, placed.column) {
                colour = colours.bad;
                let behind =
                    Rect::from_x_y_ranges(placed.visible, line.y_range()).shrink(theme::LINE);
                ui.painter()
                    .rect_filled(behind, 0, colours.tinted(colours.bad));
            }
            let text = self.columns[placed.column].text(cell);
            self.write(ui, placed, line, text, text_size::TABLE, colour);
        }
    }

    /// `sort` is given for the column that the table is sorted by.
    pub fn draw_heading(&self, ui: &Ui, placed: &Placed, header: Rect, sort: Option<Sort>) {
        let colours = colours(ui);
        let line = header.with_max_y(header.top() + height::TABLE_ROW);
        let name = self.rows.header[placed.column].clone();
        let written = self.write(ui, placed, line, name, text_size::TABLE, colours.faint_text);
        if let Some(below) = self.rows.subheading(placed.column) {
            let line = header.with_min_y(line.bottom() - space::GAP);
            self.write(
                ui,
                placed,
                line,
                below.into(),
                text_size::SMALL,
                colours.faint_text,
            );
        }
        let Some(sort) = sort else { return };
        // The bundled fonts have no triangles.
        let centre = if self.columns[placed.column].is_numeric {
            written.left_center() - vec2(space::GAP, 0.0)
        } else {
            written.right_center() + vec2(space::GAP, 0.0)
        };
        let tip = if sort.descends { 3.0 } else { -3.0 };
        let corners =
            [vec2(-4.0, -tip), vec2(4.0, -tip), vec2(0.0, tip)].map(|corner| centre + corner);
        ui.painter().add(egui::Shape::convex_polygon(
            corners.into(),
            colours.accent,
            Stroke::NONE,
        ));
    }
}
