//! The file's cells, coloured by what they became. A click on one changes its row or column.

use std::collections::HashSet;
use std::ops::Range;

use egui::{
    Align2, Color32, FontId, Rect, Response, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo, pos2,
    vec2,
};
use unicode_width::UnicodeWidthStr;

use super::roles::{self, ClickedCell};
use crate::app::theme::{self, Colours, colours, height, space, text_size};
use crate::app::widgets::{self, Tone};
use crate::import::{Fate, Mapping, ParsedBatch, ShownCell, ShownLine, View};

const ROW: f32 = height::TABLE_ROW;
const PADDING: f32 = 7.0;
const FONT: FontId = FontId::proportional(text_size::TABLE);
const CHARACTER_WIDTH: f32 = 7.8;
/// The width of the line numbers.
const GUTTER: f32 = 62.0;
/// A column has room for so many characters. A title may run on into the empty cells beside it.
const CHARACTERS: std::ops::RangeInclusive<usize> = 3..=26;
const ROWS_ABOVE_A_FAULT: usize = 4;
const TINT: f32 = 0.2;
/// The share of the width that the cells take, beside what was understood.
const CELLS_SHARE: f32 = 0.58;

const LEGEND: [(Fate, &str); 7] = [
    (Fate::Value, "Value"),
    (Fate::Serial, "Serial"),
    (Fate::Attribute, "Attribute"),
    (Fate::Heading, "Heading"),
    (Fate::Limit, "Limit"),
    (Fate::LeftOut(""), "Left out"),
    (Fate::Problem, "Problem"),
];

fn fill(fate: Option<Fate>, colours: &Colours) -> Color32 {
    let hue = match fate {
        Some(Fate::Value) => colours.good,
        Some(Fate::Serial) => colours.accent,
        Some(Fate::Attribute) => colours.attribute,
        Some(Fate::Heading) => colours.baseline,
        Some(Fate::Limit) => colours.limit,
        Some(Fate::Problem) => return colours.card.lerp_to_gamma(colours.bad, 2.0 * TINT),
        Some(Fate::LeftOut(_)) | None => return colours.card,
    };
    colours.card.lerp_to_gamma(hue, TINT)
}

/// What is left out is also struck through, so that it does not rest on colour alone.
fn text_job(text: &str, fate: Option<Fate>, colours: &Colours) -> egui::text::LayoutJob {
    let mut format = egui::TextFormat::simple(FONT, colours.text);
    if matches!(fate, Some(Fate::LeftOut(_))) {
        format.color = colours.faint_text;
        format.strikethrough = Stroke::new(theme::LINE, colours.baseline);
    }
    egui::text::LayoutJob::single_section(text.into(), format)
}

fn explanation(fate: Option<Fate>) -> String {
    match fate {
        Some(Fate::LeftOut(reason)) => format!("Left out, because {reason}"),
        Some(Fate::Problem) => "Not read, because of a problem listed above".into(),
        Some(fate) => LEGEND
            .iter()
            .find(|(own, _)| *own == fate)
            .map_or("", |(_, name)| name)
            .into(),
        None => "Not read".into(),
    }
}

/// What the grid needs besides the view, worked out once.
pub struct CellSheet {
    /// Where each column starts, and at last where they end.
    edges: Vec<f32>,
    /// The lines of the shown file that a problem names.
    faulty_lines: HashSet<usize>,
}

impl CellSheet {
    pub fn new(parsed: &ParsedBatch) -> Self {
        let view = &parsed.view;
        let mut widths = Vec::new();
        for ShownLine { cells, .. } in &view.lines {
            widths.resize(widths.len().max(cells.len()), *CHARACTERS.start());
            // A title's words must not push the values out of view.
            let is_title = cells
                .iter()
                .all(|cell| cell.row.is_none() && matches!(cell.fate, Some(Fate::LeftOut(_))));
            if is_title || cells.len() <= 1 {
                continue;
            }
            for (width, cell) in widths.iter_mut().zip(cells) {
                *width = cell.text.width().clamp(*width, *CHARACTERS.end());
            }
        }
        let mut edges = vec![GUTTER];
        for width in widths {
            edges.push(edges[edges.len() - 1] + width as f32 * CHARACTER_WIDTH + 2.0 * PADDING);
        }
        let places = parsed.findings.problems().map(|problem| &problem.place);
        let own = places.filter(|place| place.file == view.file);
        Self {
            edges,
            faulty_lines: own.filter_map(|place| place.line).collect(),
        }
    }

    /// Fills the rest of the screen with the cells, and beside them with what was `understood`.
    pub fn show_beside(
        &self,
        ui: &mut Ui,
        view: &View,
        mapping: &mut Mapping,
        understood: impl FnOnce(&mut Ui),
    ) {
        let [mut left, mut right] = widgets::split(ui, CELLS_SHARE);
        let extent = if view.is_cut { ", in part" } else { "" };
        let title = format!("{}{extent}: click a row or column to change it", view.file);
        left.add(egui::Label::new(egui::RichText::new(title).weak()).truncate());
        self.show(&mut left, view, mapping);
        right.weak("What was understood");
        understood(&mut right);
    }

    /// The place of the first line with a problem, but only in the frame in which it becomes that.
    fn newly_faulty(&self, ui: &Ui, view: &View) -> Option<usize> {
        let mut lines = view.lines.iter();
        let place = lines.position(|shown| self.faulty_lines.contains(&shown.line))?;
        let id = ui.scope_id().with("first fault");
        let fault = (view.file.clone(), place);
        let before = ui.data_mut(|data| {
            let before = data.get_temp(id);
            data.insert_temp(id, fault.clone());
            before
        });
        (before != Some(fault)).then_some(place)
    }

    fn show(&self, ui: &mut Ui, view: &View, mapping: &mut Mapping) {
        legend(ui, view);
        let frame = ui.available_rect_before_wrap();
        ui.painter().rect_filled(frame, 0, colours(ui).card);
        let mut area = egui::ScrollArea::both()
            .id_salt("cells")
            .auto_shrink(false)
            .min_scrolled_height(ROW);
        if let Some(place) = self.newly_faulty(ui, view) {
            area =
                area.vertical_scroll_offset(place.saturating_sub(ROWS_ABOVE_A_FAULT) as f32 * ROW);
        }
        area.show_viewport(ui, |ui, visible| {
            let origin = ui.max_rect().min;
            let width = self.edges[self.edges.len() - 1];
            ui.set_min_size(vec2(width, (view.lines.len() + 1) as f32 * ROW));
            let first = self
                .edges
                .partition_point(|edge| *edge <= visible.min.x + GUTTER)
                .saturating_sub(1);
            let end = self
                .edges
                .partition_point(|edge| *edge < visible.max.x)
                .min(self.edges.len() - 1);
            let mut grid = CellsInView {
                sheet: self,
                view,
                mapping,
                origin,
                visible,
                columns: first..end,
            };

            let rows = (visible.min.y / ROW) as usize
                ..((visible.max.y / ROW) as usize).min(view.lines.len());
            for place in rows {
                grid.line(ui, place);
            }
            grid.column_heads(ui);
        });
        let edge = Stroke::new(theme::LINE, colours(ui).line);
        ui.painter().rect_stroke(frame, 0, edge, StrokeKind::Inside);
    }
}

/// Only of the fates that the file has.
fn legend(ui: &mut Ui, view: &View) {
    let colours = colours(ui);
    let cells = || {
        view.lines
            .iter()
            .flat_map(|line| &line.cells)
            .filter(|cell| !cell.text.is_empty())
    };
    let is_like = |own: Option<Fate>, fate: Fate| {
        own.is_some_and(|own| std::mem::discriminant(&own) == std::mem::discriminant(&fate))
    };
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = space::TIGHT;
        for (fate, name) in LEGEND
            .into_iter()
            .filter(|(fate, _)| cells().any(|cell| is_like(cell.fate, *fate)))
        {
            let galley = ui
                .painter()
                .layout_job(text_job(name, Some(fate), &colours));
            let (chip, _) = ui.allocate_exact_size(
                galley.size() + vec2(2.0 * PADDING, 2.0 * space::HAIR),
                Sense::hover(),
            );
            let edge = Stroke::new(theme::LINE, colours.line);
            ui.painter().rect(
                chip,
                3,
                fill(Some(fate), &colours),
                edge,
                StrokeKind::Inside,
            );
            ui.painter()
                .galley(chip.center() - galley.size() / 2.0, galley, colours.text);
        }
    });
}

/// What can be clicked, by its place among the lines and columns shown.
#[derive(Clone, Copy, Debug, Hash)]
enum Spot {
    Cell { place: usize, column: usize },
    Line(usize),
    Column(usize),
}

/// One frame's drawing of the cells in view.
struct CellsInView<'a> {
    sheet: &'a CellSheet,
    view: &'a View,
    mapping: &'a mut Mapping,
    origin: egui::Pos2,
    visible: Rect,
    columns: Range<usize>,
}

impl CellsInView<'_> {
    fn cell_rect(&self, column: usize, top: f32) -> Rect {
        let edges = &self.sheet.edges;
        Rect::from_min_max(pos2(edges[column], top), pos2(edges[column + 1], top + ROW))
            .translate(self.origin.to_vec2())
    }

    fn gutter_rect(&self, top: f32) -> Rect {
        Rect::from_min_size(
            self.origin + vec2(self.visible.min.x, top),
            vec2(GUTTER, ROW),
        )
    }

    fn line(&mut self, ui: &Ui, place: usize) {
        let colours = colours(ui);
        let ShownLine { line, cells } = &self.view.lines[place];
        let top = (place + 1) as f32 * ROW;
        for (column, cell) in cells
            .iter()
            .enumerate()
            .take(self.columns.end)
            .skip(self.columns.start)
        {
            let mut rect = self.cell_rect(column, top);
            if cells.len() == 1 {
                rect.max.x = rect.max.x.max(self.origin.x + self.visible.max.x);
            }
            let fate = cell
                .fate
                .filter(|_| !cell.text.is_empty() || cell.fate == Some(Fate::Problem));
            ui.painter()
                .rect_filled(rect.shrink(0.5), 0, fill(fate, &colours));
            let mut job = text_job(&cell.text, fate, &colours);
            job.wrap = egui::text::TextWrapping::truncate_at_width(rect.width() - PADDING);
            let galley = ui.painter().layout_job(job);
            let at = Align2::LEFT_CENTER
                .anchor_size(rect.left_center() + vec2(PADDING, 0.0), galley.size());
            ui.painter().galley(at.min, galley, colours.text);

            let told = || format!("{}: {}", cell.text, explanation(cell.fate));
            let response = self
                .button(ui, rect, Spot::Cell { place, column }, told)
                .on_hover_ui(|ui| _ = ui.label(told()));
            self.menu(&response, || ClickedCell {
                line: Some(*line),
                row: cell.row,
                column: cell.column,
            });
        }

        let gutter = self.gutter_rect(top);
        let is_faulty = self.sheet.faulty_lines.contains(line);
        let (text, colour) = if is_faulty {
            (format!("{} {line}", Tone::Bad.sign()), colours.bad)
        } else {
            (line.to_string(), colours.faint_text)
        };
        ui.painter().rect_filled(gutter, 0, colours.side);
        ui.painter().text(
            gutter.right_center() - vec2(PADDING, 0.0),
            Align2::RIGHT_CENTER,
            text,
            FONT,
            colour,
        );
        let response = self.button(ui, gutter, Spot::Line(place), || format!("Line {line}"));
        self.menu(&response, || ClickedCell {
            line: Some(*line),
            ..shared_by(cells.iter())
        });
    }

    fn column_heads(&mut self, ui: &Ui) {
        let colours = colours(ui);
        let top = self.visible.min.y;
        let strip = self
            .gutter_rect(top)
            .with_max_x(self.origin.x + self.visible.max.x);
        ui.painter().rect_filled(strip, 0, colours.side);
        let lines = &self.view.lines;
        for column in self.columns.clone() {
            let rect = self.cell_rect(column, top);
            let at = rect.left_center() + vec2(PADDING, 0.0);
            ui.painter().text(
                at,
                Align2::LEFT_CENTER,
                column + 1,
                FONT,
                colours.faint_text,
            );
            let response = self.button(ui, rect, Spot::Column(column), || {
                format!("Column {}", column + 1)
            });
            self.menu(&response, || {
                shared_by(lines.iter().filter_map(|line| line.cells.get(column)))
            });
        }
        let corner = self.gutter_rect(top);
        ui.painter().rect_filled(corner, 0, colours.side);
        ui.painter().text(
            corner.right_center() - vec2(PADDING, 0.0),
            Align2::RIGHT_CENTER,
            "Line",
            FONT,
            colours.faint_text,
        );
    }

    fn button(&self, ui: &Ui, rect: Rect, spot: Spot, name: impl Fn() -> String) -> Response {
        // The keyboard reaches the rows and columns, without having to pass every cell.
        let sense = if matches!(spot, Spot::Cell { .. }) {
            Sense::CLICK
        } else {
            Sense::click()
        };
        let response = ui.interact(rect, ui.scope_id().with(spot), sense);
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, name()));
        if response.hovered() || response.has_focus() {
            ui.painter().rect_stroke(
                rect,
                0,
                Stroke::new(theme::LINE, colours(ui).accent),
                StrokeKind::Inside,
            );
        }
        response
    }

    fn menu(&mut self, response: &Response, target: impl FnOnce() -> ClickedCell) {
        egui::Popup::menu(response).show(|ui| roles::menu(ui, &target(), self.view, self.mapping));
    }
}

/// The row or the column of the table that all these cells are in.
fn shared_by<'a>(cells: impl Iterator<Item = &'a ShownCell> + Clone) -> ClickedCell {
    let common = |of: fn(&ShownCell) -> Option<usize>| {
        let mut places = cells.clone().filter_map(of);
        let first = places.next()?;
        places.all(|place| place == first).then_some(first)
    };
    ClickedCell {
        line: None,
        row: common(|cell| cell.row),
        column: common(|cell| cell.column),
    }
}
