//! Which of a table's rows are shown, in which order, and which of them are selected.

use std::collections::BTreeSet;

use egui::{Key, Modifiers};

use crate::export::{Cell, Rows};
use crate::model::text::natural_order;

/// The column that a table is sorted by.
#[derive(Clone, Copy, PartialEq)]
pub struct Sort {
    pub column: usize,
    pub descends: bool,
}

/// Rows go by their index in the table as given, and places by the order shown.
#[derive(Default)]
pub struct Selection {
    /// The rows that match the search, in the order shown.
    pub order: Vec<usize>,
    pub sort: Option<Sort>,
    pub search: String,
    pub selected: BTreeSet<usize>,
    /// Places in `order`: the row with the keyboard's cursor, and where a range starts.
    pub cursor: usize,
    anchor: usize,
}

impl Selection {
    pub fn arrange(&mut self, table: &Rows) {
        let rows = &table.rows;
        let wanted = self.search.trim().to_lowercase();
        let has_it =
            |cell: &Cell| matches!(cell, Cell::Text(text) if text.to_lowercase().contains(&wanted));
        let matches = |row: &usize| wanted.is_empty() || rows[*row].iter().any(has_it);
        self.order = (0..rows.len()).filter(matches).collect();
        if let Some(Sort { column, descends }) = self.sort {
            let number = |cell: Option<&Cell>| cell.and_then(Cell::number).unwrap_or(f64::INFINITY);
            self.order.sort_by(|a, b| {
                let order = match (rows[*a].get(column), rows[*b].get(column)) {
                    (Some(Cell::Text(a)), Some(Cell::Text(b))) => natural_order(a, b),
                    (a, b) => number(a).total_cmp(&number(b)),
                };
                if descends { order.reverse() } else { order }
            });
        }
        // What the search hides must not stay selected unseen.
        self.selected
            .retain(|row| *row < rows.len() && matches(row));
        self.find_cursor();
    }

    /// Sorts upwards, or downwards if that is how the column is sorted already.
    pub fn sort_by(&mut self, column: usize, table: &Rows) {
        let upwards = Sort {
            column,
            descends: false,
        };
        let descends = self.sort == Some(upwards);
        self.sort = Some(Sort { column, descends });
        self.arrange(table);
    }

    pub fn find_cursor(&mut self) {
        let first = self
            .order
            .iter()
            .position(|row| self.selected.contains(row));
        self.cursor = first.unwrap_or(0);
        self.anchor = self.cursor;
    }

    pub fn move_to(&mut self, place: usize, modifiers: Modifiers) {
        self.cursor = place;
        if modifiers.shift {
            let range = self.anchor.min(place)..=self.anchor.max(place);
            self.selected = self.order[range].iter().copied().collect();
        } else if !modifiers.command {
            self.anchor = place;
            self.selected = [self.order[place]].into();
        } else if !self.selected.remove(&self.order[place]) {
            self.selected.insert(self.order[place]);
        }
    }

    /// Where a key moves the cursor to, if it is one that does.
    pub fn place_after(&self, key: Key, page: usize) -> Option<usize> {
        let last = self.order.len().checked_sub(1)?;
        let place = match key {
            Key::ArrowDown => self.cursor + usize::from(!self.selected.is_empty()),
            Key::ArrowUp => self.cursor.saturating_sub(1),
            Key::PageDown => self.cursor + page,
            Key::PageUp => self.cursor.saturating_sub(page),
            Key::Home => 0,
            Key::End => last,
            _ => return None,
        };
        Some(place.min(last))
    }
}
