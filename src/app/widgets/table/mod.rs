//! A sortable, searchable table. It draws only the cells in view, so its cost does not depend on
//! its size.

mod columns;
mod selection;
mod view;

use std::sync::Arc;

use egui::{
    Event, EventFilter, Id, Key, Modifiers, Rect, Response, Role, Sense, Stroke, StrokeKind, Ui,
    WidgetInfo, vec2,
};

use super::fields::text_field;
use crate::app::theme::{self, colours, height, space, text_size, width};
use crate::export::{Cell, Rows};
use crate::model::text::count;
use columns::ColumnLayout;
use selection::Selection;
use view::Viewport;

const ROW: f32 = height::TABLE_ROW;
/// A screen reader is told so many of a row's cells.
const SPOKEN_CELLS: usize = 12;

/// Fills the menu of a cell, given its row and column.
type Menu<'a> = &'a mut dyn FnMut(&mut Ui, usize, usize);

/// What a table remembers between frames: its sorting, search and selection.
#[derive(Default)]
pub struct DataTable {
    /// So many columns stay put when the table is scrolled sideways.
    pub frozen: usize,
    rows: Arc<Rows>,
    columns: Vec<ColumnLayout>,
    selection: Selection,
    reveals_cursor: bool,
    /// The column that was right-clicked last.
    menu_column: usize,
}

impl DataTable {
    pub fn selected(&self) -> impl Iterator<Item = usize> + Clone {
        self.selection.selected.iter().copied()
    }

    /// The selected row that comes first in the rows as given, whatever their order on the screen.
    pub fn first_selected(&self) -> Option<usize> {
        self.selected().next()
    }

    /// Also brings it into view.
    pub fn select(&mut self, row: usize) {
        self.selection.selected = [row].into();
        self.selection.find_cursor();
        self.reveals_cursor = true;
    }

    pub fn clear_selection(&mut self) {
        self.selection.selected.clear();
    }

    /// Takes up new rows. The selection stays only if they look like the same table.
    fn adopt(&mut self, ui: &Ui, rows: &Arc<Rows>) {
        if Arc::ptr_eq(&self.rows, rows) {
            return;
        }
        if self.rows.header != rows.header || self.rows.rows.len() != rows.rows.len() {
            self.clear_selection();
            self.selection
                .sort
                .take_if(|_| self.rows.header != rows.header);
        }
        self.rows = Arc::clone(rows);
        self.columns = columns::lay_out(ui, rows);
        self.selection.arrange(rows);
    }

    fn content_width(&self) -> f32 {
        self.columns.last().map_or(0.0, ColumnLayout::right)
    }

    /// The width at which no column is hidden.
    pub fn wanted_width(&mut self, ui: &Ui, rows: &Arc<Rows>) -> f32 {
        self.adopt(ui, rows);
        self.content_width() + ui.spacing().scroll.allocated_width() + space::HAIR
    }

    fn header_height(&self) -> f32 {
        let has_subheadings = self.rows.subheadings.iter().any(|text| !text.is_empty());
        if has_subheadings {
            ROW + text_size::SMALL + space::HAIR
        } else {
            ROW
        }
    }

    /// Puts these rows on the clipboard, for a spreadsheet.
    fn copy<'a>(&self, ui: &Ui, rows: impl Iterator<Item = &'a usize>) {
        let cells = rows.map(|row| self.rows.rows[*row].clone());
        ui.ctx()
            .copy_text(Rows::new(&self.rows.header, cells).tab_separated());
    }

    /// Without a selection, copies every row shown.
    fn copy_selection(&self, ui: &Ui) {
        let Selection {
            order, selected, ..
        } = &self.selection;
        let is_copied = |row: &&usize| selected.is_empty() || selected.contains(row);
        self.copy(ui, order.iter().filter(is_copied));
    }

    /// The search field, the button that copies, and the count of `noun`s.
    pub fn search_row(&mut self, ui: &mut Ui, name: &str, rows: &Arc<Rows>, noun: &str) {
        self.adopt(ui, rows);
        let search = &mut self.selection.search;
        if text_field(
            ui,
            &format!("Search {name}"),
            search,
            "Search",
            width::SHORT,
        )
        .changed()
        {
            self.selection.arrange(rows);
        }
        let help = "Copy all rows shown, for a spreadsheet. Ctrl+C copies the selected ones.";
        if ui.button("Copy").on_hover_text(help).clicked() {
            self.copy(ui, self.selection.order.iter());
        }
        let all = count(rows.rows.len(), noun);
        match self.selection.order.len() {
            shown if shown == rows.rows.len() => ui.weak(all),
            shown => ui.weak(format!("{shown} of {all}")),
        };
    }

    /// The table under a search field.
    pub fn show_searchable(
        &mut self,
        ui: &mut Ui,
        name: &str,
        rows: &Arc<Rows>,
        noun: &str,
    ) -> Option<usize> {
        ui.horizontal(|ui| self.search_row(ui, name, rows, noun));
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
        self.adopt(ui, rows);
        let scroll_bar = ui.spacing().scroll.allocated_width() + space::HAIR;
        let height =
            self.header_height() + rows.rows.len().min(most_rows) as f32 * ROW + scroll_bar;
        ui.allocate_ui(vec2(ui.available_width(), height), |ui| {
            self.show(ui, name, rows)
        })
        .inner
    }

    /// Returns a row that was opened by a double click or Enter.
    pub fn show(&mut self, ui: &mut Ui, name: &str, rows: &Arc<Rows>) -> Option<usize> {
        self.show_with_menu(ui, name, rows, None)
    }

    /// `menu` opens on a right click.
    pub fn show_with_menu(
        &mut self,
        ui: &mut Ui,
        name: &str,
        rows: &Arc<Rows>,
        menu: Option<Menu>,
    ) -> Option<usize> {
        self.adopt(ui, rows);
        let frame = ui.available_rect_before_wrap();
        let whole = ui.interact(
            frame,
            ui.scope_id().with(name),
            Sense::focusable_noninteractive(),
        );
        whole.widget_info(|| WidgetInfo::labeled(Role::Table, true, name));
        ui.painter().rect_filled(frame, 0, colours(ui).card);
        let page = (frame.height() / ROW) as usize;
        let entered = whole
            .has_focus()
            .then(|| self.take_keys(ui, whole.id, page))
            .flatten();
        let area = egui::ScrollArea::both()
            .id_salt(name)
            .auto_shrink(false)
            .min_scrolled_height(ROW);
        let clicked =
            area.show_viewport(ui, |ui, scrolled| self.contents(ui, &whole, scrolled, menu));
        let edge = if whole.has_focus() {
            colours(ui).accent
        } else {
            colours(ui).line
        };
        ui.painter()
            .rect_stroke(frame, 0, Stroke::new(theme::LINE, edge), StrokeKind::Inside);
        entered.or(clicked.inner)
    }

    /// `scrolled` is the part of the table that is in view.
    fn contents(
        &mut self,
        ui: &mut Ui,
        whole: &Response,
        scrolled: Rect,
        mut menu: Option<Menu>,
    ) -> Option<usize> {
        let origin = ui.max_rect().min;
        let header_height = self.header_height();
        let shown = self.selection.order.len();
        ui.set_min_size(vec2(
            self.content_width(),
            header_height + shown as f32 * ROW,
        ));
        let window = scrolled.translate(origin.to_vec2());
        let line = |place: usize| {
            let top = origin.y + header_height + place as f32 * ROW;
            Rect::from_x_y_ranges(window.x_range(), top..=top + ROW)
        };
        if std::mem::take(&mut self.reveals_cursor) {
            let line = line(self.selection.cursor);
            ui.scroll_to_rect(line.with_min_y(line.top() - header_height), None);
        }
        let view = Viewport::new(
            &self.rows,
            &self.columns,
            self.frozen,
            window,
            scrolled.min.x,
        );
        let mut opened = None;
        for place in (scrolled.min.y / ROW) as usize..((scrolled.max.y / ROW) as usize).min(shown) {
            let row = self.selection.order[place];
            let response = self.row_background(ui, whole.id, place, line(place));
            view.draw_row(ui, row, line(place));
            if response.clicked() {
                whole.request_focus();
                self.selection
                    .move_to(place, ui.input(|input| input.modifiers));
            }
            opened = opened.or(response.double_clicked().then_some(row));
            let Some(menu) = &mut menu else { continue };
            if let Some(pointer) = response
                .interact_pointer_pos()
                .filter(|_| response.secondary_clicked())
            {
                self.selection.move_to(place, Modifiers::NONE);
                self.menu_column = view.column_at(pointer.x).unwrap_or(0);
            }
            response.context_menu(|ui| menu(ui, row, self.menu_column));
        }
        let header = window.with_max_y(window.top() + header_height);
        if let Some(column) = self.header(ui, whole.id, &view, header) {
            self.selection.sort_by(column, &self.rows);
        }
        opened
    }

    fn row_background(&self, ui: &Ui, id: Id, place: usize, line: Rect) -> Response {
        let row = self.selection.order[place];
        let is_selected = self.selection.selected.contains(&row);
        let response = ui.interact(line, id.with(row), Sense::CLICK);
        response.widget_info(|| {
            let cells: Vec<_> = self.rows.rows[row]
                .iter()
                .take(SPOKEN_CELLS)
                .map(Cell::shown)
                .collect();
            WidgetInfo::selected(Role::Row, true, is_selected, cells.join(", "))
        });
        let colours = colours(ui);
        let fill = match place % 2 {
            _ if is_selected => colours.selection,
            _ if response.hovered() => colours.side,
            1 => colours.page,
            _ => colours.card,
        };
        ui.painter().rect_filled(line, 0, fill);
        response
    }

    /// Returns a column whose heading was clicked.
    fn header(&self, ui: &Ui, id: Id, view: &Viewport, header: Rect) -> Option<usize> {
        ui.painter().rect_filled(header, 0, colours(ui).side);
        let mut clicked = None;
        for placed in &view.placed {
            let sort = self
                .selection
                .sort
                .filter(|sort| sort.column == placed.column);
            view.draw_heading(ui, placed, header, sort);
            let cell = Rect::from_x_y_ranges(placed.visible, header.y_range());
            let response = ui.interact(cell, id.with(("header", placed.column)), Sense::click());
            let name = &self.rows.header[placed.column];
            response
                .widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("Sort by {name}")));
            if response.has_focus() {
                let edge = Stroke::new(theme::LINE, colours(ui).accent);
                ui.painter().rect_stroke(cell, 0, edge, StrokeKind::Inside);
            }
            clicked = clicked.or(response.clicked().then_some(placed.column));
        }
        clicked
    }

    /// Returns a row that was opened by Enter.
    fn take_keys(&mut self, ui: &Ui, id: Id, page: usize) -> Option<usize> {
        let filter = EventFilter {
            vertical_arrows: true,
            ..EventFilter::default()
        };
        ui.memory_mut(|memory| memory.set_focus_lock_filter(id, filter));
        let mut opened = None;
        for event in ui.input(|input| input.events.clone()) {
            let selection = &mut self.selection;
            match event {
                Event::Copy => self.copy_selection(ui),
                Event::Key {
                    key,
                    pressed: true,
                    modifiers,
                    ..
                } => {
                    if let Some(place) = selection.place_after(key, page) {
                        selection.move_to(place, modifiers);
                        self.reveals_cursor = true;
                    } else if key == Key::A && modifiers.command {
                        selection.selected.extend(&selection.order);
                    } else if key == Key::Enter && modifiers.is_none() {
                        opened = selection.order.get(selection.cursor).copied();
                    }
                }
                _ => {}
            }
        }
        opened
    }
}
