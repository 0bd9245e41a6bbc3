//! A sortable, searchable table. It draws only the cells in view, so its cost does not depend on its size.

use std::collections::BTreeSet;
use std::sync::Arc;

use egui::{
    Align2, Event, EventFilter, FontId, Key, Rect, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo,
    pos2, vec2,
};

use crate::app::theme::colours;
use crate::export::{Cell, Rows};
use crate::model::text::{count, natural_order};

const ROW: f32 = 23.0;
const PADDING: f32 = 8.0;
const FONT: FontId = FontId::proportional(13.5);
/// Widths and decimals are taken from about this many rows.
const SAMPLE: usize = 200;

struct Column {
    left: f32,
    width: f32,
    numeric: bool,
    /// The same for the whole column, so that the points line up; `None` if its numbers are too far apart for that.
    decimals: Option<usize>,
}

#[derive(Default)]
pub struct DataTable {
    /// Set where the rows differ in unit, so that each number keeps its own significant digits.
    pub has_mixed_units: bool,
    rows: Arc<Rows>,
    columns: Vec<Column>,
    /// The rows that match the search, in the order shown.
    order: Vec<usize>,
    /// The column, and whether it descends.
    sort: Option<(usize, bool)>,
    search: String,
    selected: BTreeSet<usize>,
    /// Places in `order`: the row with the keyboard's cursor, and where a range starts.
    cursor: usize,
    anchor: usize,
}

fn number(cell: &Cell) -> Option<f64> {
    match cell {
        Cell::Text(_) => None,
        Cell::Whole(number) => Some(*number as f64),
        Cell::Figure(number) | Cell::Fixed(number, _) | Cell::Exact(number) => Some(*number),
    }
}

impl Column {
    fn text(&self, cell: &Cell) -> String {
        match (cell, self.decimals) {
            (Cell::Figure(number) | Cell::Exact(number), Some(decimals)) if number.abs() < 1e9 => {
                format!("{number:.decimals$}")
            }
            _ => cell.shown(),
        }
    }

    fn decimals<'a>(cells: impl Iterator<Item = &'a Cell> + Clone) -> Option<usize> {
        let largest = cells
            .clone()
            .filter_map(number)
            .fold(0.0_f64, |largest, number| largest.max(number.abs()));
        let figure = (3.0 - largest.log10().floor()).clamp(0.0, 9.0) as usize;
        let needed = |cell: &Cell| match cell {
            Cell::Exact(_) => cell
                .shown()
                .split_once('.')
                .map_or(0, |(_, decimals)| decimals.len())
                .min(figure + 4),
            Cell::Figure(_) if largest > 0.0 => figure,
            _ => 0,
        };
        (largest == 0.0 || (1e-5..1e7).contains(&largest))
            .then(|| cells.map(needed).max().unwrap_or(0))
    }
}

impl DataTable {
    pub fn selected(&self) -> impl Iterator<Item = usize> + Clone {
        self.selected.iter().copied()
    }

    pub fn select(&mut self, row: usize) {
        self.selected = [row].into();
    }

    pub fn clear_selection(&mut self) {
        self.selected.clear();
    }

    fn adopt(&mut self, ui: &Ui, rows: &Arc<Rows>) {
        if self.rows.header != rows.header || self.rows.rows.len() != rows.rows.len() {
            self.selected.clear();
            self.sort.take_if(|_| self.rows.header != rows.header);
        }
        self.rows = Arc::clone(rows);
        let (sample, mut left) = (rows.rows.iter().step_by(rows.rows.len() / SAMPLE + 1), 0.0);
        let width = |text: String| {
            ui.painter()
                .layout_no_wrap(text, FONT, egui::Color32::WHITE)
                .size()
                .x
        };
        let column = |(index, name): (usize, &String)| {
            let cells = sample.clone().filter_map(move |row| row.get(index));
            let mut column = Column {
                left,
                width: 0.0,
                numeric: cells.clone().any(Cell::is_number),
                decimals: Column::decimals(cells.clone()).filter(|_| !self.has_mixed_units),
            };
            let longest = cells
                .map(|cell| column.text(cell))
                .max_by_key(|text| unicode_width::UnicodeWidthStr::width(text.as_str()))
                .unwrap_or_default();
            column.width = (1.06 * width(longest))
                .max(width(name.clone()) + 10.0)
                .min(if rows.header.len() > 2 { 520.0 } else { 1600.0 })
                + 2.0 * PADDING;
            left += column.width;
            column
        };
        self.columns = rows.header.iter().enumerate().map(column).collect();
        self.arrange();
    }

    fn arrange(&mut self) {
        let (rows, wanted) = (&self.rows.rows, self.search.trim().to_lowercase());
        let matches = |row: &usize| {
            wanted.is_empty()
                || rows[*row]
                    .iter()
                    .any(|cell| matches!(cell, Cell::Text(text) if text.to_lowercase().contains(&wanted)))
        };
        self.order = (0..rows.len()).filter(matches).collect();
        if let Some((column, descending)) = self.sort {
            self.order.sort_by(|a, b| {
                let order = match (rows[*a].get(column), rows[*b].get(column)) {
                    (Some(Cell::Text(a)), Some(Cell::Text(b))) => natural_order(a, b),
                    (a, b) => a
                        .and_then(number)
                        .unwrap_or(f64::INFINITY)
                        .total_cmp(&b.and_then(number).unwrap_or(f64::INFINITY)),
                };
                if descending { order.reverse() } else { order }
            });
        }
        // What the search hides must not stay selected unseen.
        self.selected.retain(matches);
        (self.cursor, self.anchor) = (
            self.order
                .iter()
                .position(|row| self.selected.contains(row))
                .unwrap_or(0),
            0,
        );
    }

    /// The selected rows, or with `all` every row shown, for a spreadsheet.
    fn copy(&self, ui: &Ui, all: bool) {
        let rows = self
            .order
            .iter()
            .filter(|row| all || self.selected.contains(row))
            .map(|row| self.rows.rows[*row].clone());
        ui.ctx()
            .copy_text(Rows::new(&self.rows.header, rows).tab_separated());
    }

    /// The table under a search field. Returns a row that was opened by a double click or Enter.
    pub fn show_searchable(
        &mut self,
        ui: &mut Ui,
        name: &str,
        rows: &Arc<Rows>,
        noun: &str,
    ) -> Option<usize> {
        if !Arc::ptr_eq(&self.rows, rows) {
            self.adopt(ui, rows);
        }
        ui.horizontal(|ui| {
            if super::text_field(
                ui,
                &format!("Search {name}"),
                &mut self.search,
                "Search",
                170.0,
            )
            .changed()
            {
                self.arrange();
            }
            if ui
                .button("Copy")
                .on_hover_text(
                    "Copy all rows shown, for a spreadsheet. Ctrl+C copies the selected ones.",
                )
                .clicked()
            {
                self.copy(ui, true);
            }
            let all = count(rows.rows.len(), noun);
            ui.weak(if self.order.len() == rows.rows.len() {
                all
            } else {
                format!("{} of {all}", self.order.len())
            });
        });
        self.show(ui, name, rows)
    }

    /// A table no taller than its rows, or than `most_rows`.
    pub fn show_short(
        &mut self,
        ui: &mut Ui,
        name: &str,
        rows: &Arc<Rows>,
        most_rows: usize,
    ) -> Option<usize> {
        let height = (rows.rows.len().min(most_rows) + 1) as f32 * ROW + 14.0;
        ui.allocate_ui(vec2(ui.available_width(), height), |ui| {
            self.show(ui, name, rows)
        })
        .inner
    }

    pub fn show(&mut self, ui: &mut Ui, name: &str, rows: &Arc<Rows>) -> Option<usize> {
        if !Arc::ptr_eq(&self.rows, rows) {
            self.adopt(ui, rows);
        }
        let (id, frame) = (ui.scope_id().with(name), ui.available_rect_before_wrap());
        let whole = ui.interact(frame, id, Sense::focusable_noninteractive());
        whole.widget_info(|| WidgetInfo::labeled(Role::Table, true, name));
        ui.painter().rect_filled(frame, 0, colours(ui).card);
        let (mut opened, moved) = if whole.has_focus() {
            self.take_keys(ui, id, (frame.height() / ROW) as usize)
        } else {
            (None, false)
        };
        egui::ScrollArea::both()
            .id_salt(name)
            .auto_shrink(false)
            .min_scrolled_height(ROW)
            .show_viewport(ui, |ui, view| {
                let (origin, width) = (
                    ui.max_rect().min,
                    self.columns
                        .last()
                        .map_or(0.0, |last| last.left + last.width),
                );
                ui.set_min_size(vec2(width, (self.order.len() + 1) as f32 * ROW));
                let line = |top: f32| {
                    Rect::from_min_size(origin + vec2(view.min.x, top), vec2(view.width(), ROW))
                };
                if moved {
                    ui.scroll_to_rect(
                        line(self.cursor as f32 * ROW).union(line((self.cursor + 1) as f32 * ROW)),
                        None,
                    );
                }
                let in_view = self
                    .columns
                    .partition_point(|c| c.left + c.width < view.min.x)
                    ..self.columns.partition_point(|c| c.left < view.max.x);
                for place in
                    (view.min.y / ROW) as usize..((view.max.y / ROW) as usize).min(self.order.len())
                {
                    let response = self.draw_row(
                        ui,
                        id,
                        place,
                        line((place + 1) as f32 * ROW),
                        origin.x,
                        in_view.clone(),
                    );
                    if response.clicked() {
                        whole.request_focus();
                        self.move_to(place, ui.input(|input| input.modifiers));
                    }
                    opened = opened.or(response.double_clicked().then_some(self.order[place]));
                }
                self.draw_header(ui, id, line(view.min.y), origin.x, in_view);
            });
        let edge = if whole.has_focus() {
            colours(ui).accent
        } else {
            colours(ui).line
        };
        ui.painter()
            .rect_stroke(frame, 0, Stroke::new(1.0, edge), StrokeKind::Inside);
        opened
    }

    fn move_to(&mut self, place: usize, modifiers: egui::Modifiers) {
        self.cursor = place;
        if modifiers.shift {
            self.selected = self.order[self.anchor.min(place)..=self.anchor.max(place)]
                .iter()
                .copied()
                .collect();
        } else if !modifiers.command {
            (self.anchor, self.selected) = (place, [self.order[place]].into());
        } else if !self.selected.remove(&self.order[place]) {
            self.selected.insert(self.order[place]);
        }
    }

    /// Returns a row opened by Enter, and whether the cursor moved.
    fn take_keys(&mut self, ui: &Ui, id: egui::Id, page: usize) -> (Option<usize>, bool) {
        ui.memory_mut(|memory| {
            memory.set_focus_lock_filter(
                id,
                EventFilter {
                    vertical_arrows: true,
                    ..EventFilter::default()
                },
            )
        });
        let (mut opened, mut moved) = (None, false);
        let Some(last) = self.order.len().checked_sub(1) else {
            return (None, false);
        };
        for event in ui.input(|input| input.events.clone()) {
            let Event::Key {
                key,
                pressed: true,
                modifiers,
                ..
            } = event
            else {
                if event == Event::Copy {
                    self.copy(ui, self.selected.is_empty());
                }
                continue;
            };
            let place = match key {
                Key::ArrowDown => self.cursor + usize::from(!self.selected.is_empty()),
                Key::ArrowUp => self.cursor.saturating_sub(1),
                Key::PageDown => self.cursor + page,
                Key::PageUp => self.cursor.saturating_sub(page),
                Key::Home => 0,
                Key::End => last,
                _ => {
                    self.selected.extend(
                        self.order
                            .iter()
                            .filter(|_| key == Key::A && modifiers.command),
                    );
                    opened = opened.or((key == Key::Enter && modifiers.is_none())
                        .then_some(self.order[self.cursor]));
                    continue;
                }
            };
            self.move_to(place.min(last), modifiers);
            moved = true;
        }
        (opened, moved)
    }

    fn draw_text(
        &self,
        ui: &Ui,
        column: usize,
        line: Rect,
        origin: f32,
        text: String,
        colour: egui::Color32,
    ) -> (Rect, Rect) {
        let Column {
            left,
            width,
            numeric,
            ..
        } = self.columns[column];
        let cell = Rect::from_min_size(pos2(origin + left, line.top()), vec2(width, ROW));
        let inner = cell.shrink2(vec2(PADDING, 0.0));
        let (at, anchor) = if numeric {
            (inner.right_center(), Align2::RIGHT_CENTER)
        } else {
            (inner.left_center(), Align2::LEFT_CENTER)
        };
        let mut job = egui::text::LayoutJob::simple_singleline(text, FONT, colour);
        job.wrap = egui::text::TextWrapping::truncate_at_width(if numeric {
            f32::INFINITY
        } else {
            width - PADDING
        });
        let galley = ui.painter().layout_job(job);
        let written = anchor.anchor_size(at, galley.size());
        ui.painter().galley(written.min, galley, colour);
        (cell, written)
    }

    fn draw_row(
        &self,
        ui: &Ui,
        id: egui::Id,
        place: usize,
        line: Rect,
        origin: f32,
        in_view: std::ops::Range<usize>,
    ) -> egui::Response {
        let (row, colours) = (self.order[place], colours(ui));
        let (cells, selected) = (&self.rows.rows[row], self.selected.contains(&row));
        let response = ui.interact(line, id.with(row), Sense::CLICK);
        response.widget_info(|| {
            WidgetInfo::selected(
                Role::Row,
                true,
                selected,
                cells
                    .iter()
                    .take(12)
                    .map(Cell::shown)
                    .collect::<Vec<_>>()
                    .join(", "),
            )
        });
        if selected || response.hovered() || place % 2 == 1 {
            ui.painter().rect_filled(
                line,
                0,
                if selected {
                    colours.selection
                } else if response.hovered() {
                    colours.side
                } else {
                    colours.page
                },
            );
        }
        for (column, cell) in cells
            .iter()
            .enumerate()
            .take(in_view.end)
            .skip(in_view.start)
        {
            self.draw_text(
                ui,
                column,
                line,
                origin,
                self.columns[column].text(cell),
                colours.text,
            );
        }
        response
    }

    fn draw_header(
        &mut self,
        ui: &Ui,
        id: egui::Id,
        line: Rect,
        origin: f32,
        in_view: std::ops::Range<usize>,
    ) {
        let colours = colours(ui);
        ui.painter().rect_filled(line, 0, colours.side);
        for column in in_view {
            let name = &self.rows.header[column];
            let (cell, written) =
                self.draw_text(ui, column, line, origin, name.clone(), colours.faint_text);
            let response = ui.interact(cell, id.with(("header", column)), Sense::click());
            response
                .widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("Sort by {name}")));
            if response.has_focus() {
                ui.painter().rect_stroke(
                    cell,
                    0,
                    Stroke::new(1.0, colours.accent),
                    StrokeKind::Inside,
                );
            }
            if let Some((_, descending)) = self.sort.filter(|sort| sort.0 == column) {
                // The bundled fonts have no triangles.
                let (centre, tip) = (
                    pos2(
                        if self.columns[column].numeric {
                            written.left() - 8.0
                        } else {
                            written.right() + 8.0
                        },
                        cell.center().y,
                    ),
                    if descending { 3.0 } else { -3.0 },
                );
                ui.painter().add(egui::Shape::convex_polygon(
                    vec![
                        centre + vec2(-4.0, -tip),
                        centre + vec2(4.0, -tip),
                        centre + vec2(0.0, tip),
                    ],
                    colours.accent,
                    Stroke::NONE,
                ));
            }
            if response.clicked() {
                self.sort = Some((column, self.sort == Some((column, false))));
                self.arrange();
            }
        }
    }
}
