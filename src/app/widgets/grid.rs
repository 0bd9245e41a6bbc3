//! A matrix of cells under headings that stay put. Only the cells in view are built.

use egui::{Align, Layout, Rect, RichText, Stroke, StrokeKind, Ui, pos2, vec2};

use crate::app::theme::{self, colours, height, space};
use crate::assignment::Pair;

const ROW: f32 = height::CONTROL + space::HAIR;

/// The headings and sizes of a matrix. The caller draws its cells.
pub struct MatrixView<'a> {
    pub name: &'a str,
    /// What stands above the rows' names.
    pub corner: &'a str,
    pub rows: &'a [String],
    pub columns: &'a [String],
    pub name_width: f32,
    pub cell_width: f32,
    /// A cell to bring into view.
    pub reveal: Option<Pair>,
}

impl MatrixView<'_> {
    /// `draw` is given a cell's area, row and column.
    pub fn show(&self, ui: &mut Ui, mut draw: impl FnMut(&mut Ui, usize, usize)) {
        let step = self.cell_width + space::HAIR;
        let size = vec2(
            self.name_width + self.columns.len() as f32 * step + space::HAIR,
            (self.rows.len() + 1) as f32 * ROW + space::HAIR,
        );
        let area = egui::ScrollArea::both()
            .id_salt(self.name)
            .auto_shrink(false);
        area.show_viewport(ui, |ui, view| {
            let origin = ui.max_rect().min.to_vec2();
            ui.set_min_size(size);
            let place = |row: usize, column: usize| {
                let corner = pos2(
                    self.name_width + column as f32 * step,
                    (row + 1) as f32 * ROW,
                );
                Rect::from_min_size(corner + origin, vec2(self.cell_width, height::CONTROL))
            };
            if let Some(Pair { row, column }) = self.reveal {
                ui.scroll_to_rect(place(row, column), Some(Align::Center));
            }
            let rows =
                (view.min.y / ROW) as usize..((view.max.y / ROW) as usize).min(self.rows.len());
            // A column that is cut would show part of a number.
            let last = ((view.max.x - self.name_width) / step) as usize;
            let columns = (view.min.x / step).ceil() as usize..last.min(self.columns.len());
            let view = view.translate(origin);
            let shown = view.intersect(Rect::from_min_size(origin.to_pos2(), size));
            let body = shown.with_min_y(view.top() + ROW);
            ui.painter().rect_filled(shown, 0, colours(ui).side);

            let corner = Rect::from_min_size(view.min, vec2(self.name_width, ROW));
            heading(ui, corner, shown, self.corner, Align::Min);
            for column in columns.clone() {
                let rect = Rect::from_x_y_ranges(place(0, column).x_range(), corner.y_range());
                heading(ui, rect, shown, &self.columns[column], Align::Max);
            }
            for row in rows {
                let rect = Rect::from_x_y_ranges(corner.x_range(), place(row, 0).y_range());
                heading(ui, rect, body, &self.rows[row], Align::Min);
                for column in columns.clone() {
                    draw(
                        &mut part(ui, (row, column), place(row, column), body),
                        row,
                        column,
                    );
                }
            }
            let edge = Stroke::new(theme::LINE, colours(ui).line);
            ui.painter().rect_stroke(shown, 0, edge, StrokeKind::Inside);
        });
    }
}

fn part(ui: &mut Ui, salt: impl egui::AsIdSalt, rect: Rect, clip: Rect) -> Ui {
    let builder = egui::UiBuilder::new().id_salt(salt).max_rect(rect);
    let mut part = ui.new_child(builder.layout(Layout::left_to_right(Align::Center)));
    part.shrink_clip_rect(clip);
    part
}

fn heading(ui: &mut Ui, rect: Rect, clip: Rect, text: &str, side: Align) {
    let rect = rect.shrink2(vec2(space::TIGHT, 0.0));
    let salt = (text, rect.left() as i32, rect.top() as i32);
    let text = RichText::new(text).weak().size(theme::text_size::NOTE);
    let layout = match side {
        Align::Max => Layout::right_to_left(Align::Center),
        _ => Layout::left_to_right(Align::Center),
    };
    part(ui, salt, rect, clip).with_layout(layout, |ui| ui.add(egui::Label::new(text).truncate()));
}
