//! How wide a table's columns are, and how their numbers are written.

use egui::Ui;
use unicode_width::UnicodeWidthStr;

use crate::app::theme::{space, text_size};
use crate::app::widgets::text::width_of;
use crate::export::{Cell, Rows};
use crate::model::text::fixed;

pub const PADDING: f32 = 6.0;

/// A column of text is cut beyond this width, unless the table has no more than two.
const WIDEST: f32 = 520.0;
const WIDEST_OF_TWO: f32 = 1600.0;
/// Only the text with the most characters is measured. Another may be wider, by up to this factor.
const SLACK: f32 = 1.06;
/// From this size on, a number does not get its column's decimals.
const HUGE: f64 = 1e9;

/// Where a column lies in the whole table, before any scrolling.
pub struct ColumnLayout {
    pub left: f32,
    pub width: f32,
    pub is_numeric: bool,
    /// The same for the whole column, so that the points line up.
    decimals: Option<usize>,
}

impl ColumnLayout {
    pub fn right(&self) -> f32 {
        self.left + self.width
    }

    pub fn text(&self, cell: &Cell) -> String {
        match (cell, cell.number(), self.decimals) {
            (Cell::Whole(_), ..) => cell.shown(),
            (_, Some(number), Some(decimals)) if number.abs() < HUGE => fixed(number, decimals),
            _ => cell.shown(),
        }
    }
}

pub fn lay_out(ui: &Ui, rows: &Rows) -> Vec<ColumnLayout> {
    let widest = if rows.header.len() > 2 {
        WIDEST
    } else {
        WIDEST_OF_TWO
    };
    let mut columns: Vec<ColumnLayout> = Vec::new();
    for (place, name) in rows.header.iter().enumerate() {
        let mut column = ColumnLayout {
            left: columns.last().map_or(0.0, ColumnLayout::right),
            width: 0.0,
            is_numeric: rows.sample(place).any(Cell::is_number),
            decimals: rows.decimals_of(place),
        };
        // The sample may miss the longest number, and the few cells that tell of a fault.
        let mut rare = Vec::new();
        if column.is_numeric {
            let range = rows.range_of(place);
            rare.extend([range.least, range.most].map(Cell::Figure));
        }
        let at_fault = rows
            .faults
            .iter()
            .filter(|at| at.column == place && !column.is_numeric);
        let at_fault = at_fault.map(|at| &rows.rows[at.row][place]);
        let texts = rows
            .sample(place)
            .chain(&rare)
            .chain(at_fault)
            .map(|cell| column.text(cell));
        let longest = texts.max_by_key(|text| text.width()).unwrap_or_default();
        let needs = [
            SLACK * width_of(ui, &longest, text_size::TABLE),
            // With room for the sign of sorting.
            width_of(ui, name, text_size::TABLE) + space::GAP,
            width_of(
                ui,
                rows.subheading(place).unwrap_or_default(),
                text_size::SMALL,
            ),
        ];
        column.width = needs.into_iter().fold(0.0, f32::max).min(widest) + 2.0 * PADDING;
        columns.push(column);
    }
    columns
}
