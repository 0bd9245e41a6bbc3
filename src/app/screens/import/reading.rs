//! The importer's guesses about a file, each of which can be overridden.

use egui::Ui;

use crate::app::dialogs::Input;
use crate::app::session::Session;
use crate::app::widgets::{self, choose, labelled, optional, worded};
use crate::import::{Decimal, Layout, Mapping, Role, Separator, SerialFrom, Table};
use crate::model::Declaration;
use crate::model::zernike::Convention;

const WIDTH: f32 = 160.0;
const ENCODINGS: [&str; 9] = [
    "UTF-8",
    "UTF-16LE",
    "UTF-16BE",
    "windows-1252",
    "Shift_JIS",
    "EUC-JP",
    "EUC-KR",
    "GBK",
    "Big5",
];

/// A list whose first option leaves the choice to the importer, and says what it chose.
fn overridable<T: PartialEq>(
    ui: &mut Ui,
    name: &str,
    value: &mut Option<T>,
    guess: Option<String>,
    options: impl Iterator<Item = (T, String)>,
) {
    let automatic = guess
        .filter(|_| value.is_none())
        .map_or("Automatic".into(), |guess| format!("Auto: {}", guess));
    labelled(ui, name, |ui| {
        choose(ui, name, value, optional(&automatic, options), WIDTH)
    });
}

fn named(name: &str) -> (String, String) {
    (name.into(), name.into())
}

pub fn show(
    ui: &mut Ui,
    session: &mut Session,
    mapping: &mut Mapping,
    table: &Table,
    profiles: &[(String, Mapping)],
) {
    let view = &table.view;
    widgets::section(ui, "How it is read");
    if view.sheets.is_empty() {
        overridable(
            ui,
            "Encoding",
            &mut mapping.encoding,
            view.encoding.map(String::from),
            ENCODINGS.into_iter().map(named),
        );
        overridable(
            ui,
            "Separator",
            &mut mapping.separator,
            view.separator.map(|own| own.to_string()),
            worded(Separator::ALL),
        );
    } else {
        overridable(
            ui,
            "Sheet",
            &mut mapping.sheet,
            view.sheet.clone(),
            view.sheets.iter().map(|name| named(name)),
        );
    }
    overridable(
        ui,
        "Decimal mark",
        &mut mapping.decimal,
        view.decimal.map(|own| own.to_string()),
        worded(Decimal::ALL),
    );
    let line = |line: usize| {
        if line == 0 {
            "no header".into()
        } else {
            format!("line {line}")
        }
    };
    let lines = std::iter::once(0)
        .chain(view.raw.iter().map(|(line, _)| *line))
        .map(|own| (own, widgets::capitalised(&line(own))));
    overridable(
        ui,
        "Header line",
        &mut mapping.header_row,
        view.header_row.map(line),
        lines,
    );
    let layout = |layout: Layout| match layout {
        Layout::Rows => "row per lens",
        Layout::Columns => "column per lens",
        Layout::Long => "row per value",
    };
    overridable(
        ui,
        "Layout",
        &mut mapping.layout,
        view.layout.map(|own| layout(own).into()),
        Layout::ALL
            .iter()
            .map(|own| (*own, widgets::capitalised(layout(*own)))),
    );
    overridable(
        ui,
        "Serials from",
        &mut mapping.serial_from,
        None,
        worded(SerialFrom::ALL),
    );
    labelled(ui, "Values", |ui| {
        widgets::edit_entry(&mut mapping.values, Declaration::OTHERS, |kind| {
            choose(
                ui,
                "Values",
                kind,
                optional("Automatic", widgets::value_kinds()),
                WIDTH,
            );
        });
    });
    labelled(ui, "Zernike terms", |ui| {
        choose(
            ui,
            "Zernike terms",
            &mut mapping.zernike,
            optional("As file or product", worded(Convention::ALL)),
            WIDTH,
        )
    });
    let wavelength = table
        .reading
        .wavelength_nm
        .map(crate::model::text::plain)
        .unwrap_or_default();
    labelled(ui, "Wavelength, nm", |ui| {
        widgets::number_field(
            ui,
            "Wavelength of the file",
            &mut mapping.wavelength_nm,
            &wavelength,
            WIDTH,
        )
    });
    ui.horizontal(|ui| {
        ui.add_enabled_ui(!profiles.is_empty(), |ui| {
            ui.menu_button("Use a profile", |ui| {
                profiles
                    .iter()
                    .filter(|(name, _)| ui.button(name).clicked())
                    .for_each(|(_, saved)| mapping.clone_from(saved))
            });
        });
        if ui.button("Save as profile…").clicked() {
            let (mapping, name) = (
                mapping.clone(),
                Input::Text {
                    label: "Name, such as the instrument's",
                    required: true,
                },
            );
            session.confirm(
                "Save as a profile",
                "These choices can then be used for other files from the same instrument.",
                "Save",
                name,
                move |station, name| {
                    station
                        .save_profile(name, &mapping)
                        .map(|()| format!("Saved the profile {name}.").into())
                },
            );
        }
    });
    columns(ui, mapping, table);
    if *mapping != Mapping::default() && ui.button("Undo all these choices").clicked() {
        *mapping = Mapping::default();
    }
}

fn columns(ui: &mut Ui, mapping: &mut Mapping, table: &Table) {
    let (view, is_long) = (&table.view, table.view.layout == Some(Layout::Long));
    widgets::section(ui, "Columns");
    widgets::header_cells(ui, &[("Name", 84.0), ("Role", 112.0), ("Unit", 56.0)]);
    let unit_field = |ui: &mut Ui, mapping: &mut Mapping, name: &str, stated: Option<&str>| {
        widgets::edit_entry(&mut mapping.units, name, |unit| {
            widgets::optional_text(
                ui,
                &format!("Unit of {name}"),
                unit,
                stated.unwrap_or(""),
                56.0,
            );
        });
    };
    for (index, column) in view.columns.iter().enumerate() {
        let row = |ui: &mut Ui| {
            if !ui.is_rect_visible(ui.available_rect_before_wrap()) {
                return;
            }
            widgets::cell(ui, &column.name, 84.0);
            let mut role = column.role;
            let offered = Role::ALL
                .iter()
                .copied()
                .filter(|role| {
                    if is_long {
                        *role != Role::Component
                    } else {
                        *role as usize <= Role::Value as usize
                    }
                })
                .collect::<Vec<_>>();
            if choose(
                ui,
                &format!("Role of {}", column.name),
                &mut role,
                worded(&offered),
                112.0,
            ) {
                mapping.roles.retain(|_, other| {
                    role != *other || !matches!(role, Role::Serial | Role::Value)
                });
                mapping.roles.insert(column.reference.clone(), role);
                mapping.units.remove(&column.name);
            }
            if role == Role::Component && column.name.parse::<usize>().is_err() {
                unit_field(ui, mapping, &column.name, column.unit.as_deref());
            }
        };
        ui.push_id(index, |ui| ui.horizontal(row));
    }
    // In other layouts, and without a header, the components are not the named columns above.
    let is_column = |name: &str| {
        view.columns.iter().any(|column| {
            column.role == Role::Component && column.name == name && name.parse::<usize>().is_err()
        })
    };
    let others = table
        .reading
        .measured
        .iter()
        .filter(|measured| table.reading.zernike.is_none() && !is_column(&measured.name))
        .take(100);
    for (name, unit) in others
        .map(|measured| (measured.name.as_str(), measured.unit.as_deref()))
        .chain([(Declaration::OTHERS, None)])
    {
        ui.horizontal(|ui| {
            widgets::cell(
                ui,
                if name == Declaration::OTHERS {
                    "Wherever no unit is given"
                } else {
                    name
                },
                204.0,
            );
            unit_field(ui, mapping, name, unit);
        });
    }
}
