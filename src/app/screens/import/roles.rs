//! Giving a row or a column another role.

use egui::Ui;

use crate::app::theme::{text_size, width};
use crate::app::widgets::{self, worded};
use crate::import::{ColumnView, Layout, Mapping, Role, RowRole, RowView, View};

const MENU_WIDTH: f32 = width::WIDE;

/// What was clicked: a line of the file, and a row and a column of the table, as far as it is in
/// one.
pub struct ClickedCell {
    pub line: Option<usize>,
    pub row: Option<usize>,
    pub column: Option<usize>,
}

/// The roles that a column of this table can have.
pub fn for_columns(view: &View) -> Vec<Role> {
    let is_offered = |role: &Role| match role {
        Role::Component => view.layout != Some(Layout::Long),
        // These make the table a long one, which a format's own cannot become.
        Role::Characteristic | Role::Value => {
            view.layout == Some(Layout::Long)
                || !view.is_self_describing && view.layout != Some(Layout::Columns)
        }
        _ => true,
    };
    Role::ALL.iter().copied().filter(is_offered).collect()
}

/// With their names on the screen, where a component is a quantity.
pub fn named(roles: &[Role]) -> impl Iterator<Item = (Role, String)> {
    worded(roles).map(|(role, name)| match role {
        Role::Component => (role, "Quantity".into()),
        _ => (role, name),
    })
}

pub fn give_to_column(column: &ColumnView, role: Role, mapping: &mut Mapping) {
    if matches!(role, Role::Serial | Role::Value) {
        mapping.roles.retain(|_, other| *other != role);
    }
    mapping.roles.insert(column.reference.clone(), role);
    mapping.units.remove(&column.name);
}

fn give_to_row(row: &RowView, role: RowRole, view: &View, mapping: &mut Mapping) {
    if row.goes_by_label {
        mapping.rows.insert(row.label.clone(), role);
    } else {
        mapping
            .lines
            .insert(Mapping::line_key(&view.file, row.line), role);
    }
}

pub fn menu(ui: &mut Ui, target: &ClickedCell, view: &View, mapping: &mut Mapping) {
    let header_line = target
        .line
        .filter(|line| !view.is_self_describing && view.header_row != Some(*line));
    if target.row.is_none() && target.column.is_none() && header_line.is_none() {
        ui.weak("There is nothing to choose here.");
    }
    ui.horizontal_top(|ui| {
        if let Some(row) = target.row {
            part(ui, |ui| row_menu(ui, &view.rows[row], view, mapping));
        }
        if let Some(column) = target.column {
            part(ui, |ui| {
                column_menu(ui, &view.columns[column], view, mapping)
            });
        }
    });
    if let Some(line) = header_line
        && ui
            .button(format!("Take line {line} for the header"))
            .clicked()
    {
        mapping.header_row = Some(line);
    }
}

fn part(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    let layout = egui::Layout::top_down_justified(egui::Align::Min);
    ui.allocate_ui_with_layout(egui::vec2(MENU_WIDTH, 0.0), layout, |ui| {
        ui.set_width(MENU_WIDTH);
        ui.spacing_mut().item_spacing.y = 0.0;
        contents(ui);
    });
}

fn heading(ui: &mut Ui, title: &str, reason: &str) {
    ui.add(egui::Label::new(egui::RichText::new(title).size(text_size::BUTTON)).truncate());
    if !reason.is_empty() {
        let sentence = format!("{}.", widgets::capitalised(reason));
        // The choices fill the menu's width, but text must not be stretched to it.
        ui.with_layout(egui::Layout::top_down(egui::Align::Min), |ui| {
            widgets::hint(ui, &sentence)
        });
    }
    ui.separator();
}

fn row_menu(ui: &mut Ui, row: &RowView, view: &View, mapping: &mut Mapping) {
    let title = match view.layout {
        _ if row.label.is_empty() => format!("Line {}", row.line),
        Some(Layout::Columns) => format!("Column {}", row.label),
        Some(Layout::Long) => format!("Rows of {}", row.label),
        _ => format!("Row {}", row.label),
    };
    heading(ui, &title, row.reason);
    let is_long = view.layout == Some(Layout::Long);
    for (role, name) in worded(RowRole::ALL).filter(|(role, _)| !is_long || role.limit().is_none())
    {
        let name = if is_long && role == RowRole::Lens {
            "Values".into()
        } else {
            name
        };
        if ui.selectable_label(row.role == Some(role), name).clicked() {
            give_to_row(row, role, view, mapping);
        }
    }
}

fn column_menu(ui: &mut Ui, column: &ColumnView, view: &View, mapping: &mut Mapping) {
    // Where the file is no plain table, the table's columns are not the file's.
    let is_plain = view.layout != Some(Layout::Columns) && !view.is_self_describing;
    let title = if is_plain {
        format!("Column {}", column.name)
    } else {
        column.name.clone()
    };
    heading(ui, &title, column.reason);
    for (role, name) in named(&for_columns(view)) {
        if ui
            .selectable_label(column.role == Some(role), name)
            .clicked()
        {
            give_to_column(column, role, mapping);
        }
    }
}
