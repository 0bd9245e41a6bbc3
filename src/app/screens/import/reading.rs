//! The importer's guesses about a file, each of which can be overridden.

use std::collections::HashSet;

use egui::Ui;

use super::fitting::Fitting;
use super::roles;
use crate::app::action::{Change, Input};
use crate::app::session::Session;
use crate::app::tasks::Query;
use crate::app::theme::{space, width};
use crate::app::widgets::{self, choose, labelled, optional, worded};
use crate::import::{
    ColumnView, Decimal, Finding, Layout, Mapping, ParsedBatch, Role, Separator, SerialFrom, View,
};
use crate::model::Declaration;
use crate::model::text::plain;
use crate::remedy::Remedy;

const WIDTH: f32 = width::MEDIUM;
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

/// The share of a screen's width that stays for the file itself, left of this pane.
pub const FILE_SHARE: f32 = 0.72;

/// The choices beside a file that is being previewed, for lenses and for final tests alike.
#[derive(Default)]
pub struct ReadingPane {
    profiles: Query<(), Vec<(String, Mapping)>>,
    fitting: Fitting,
}

impl ReadingPane {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        session: &Session,
        mapping: &mut Mapping,
        parsed: &ParsedBatch,
    ) {
        let profiles = session.ask(&mut self.profiles, (), |station, (), _| station.profiles());
        let profiles = profiles.unwrap_or_default();
        widgets::scrolling(ui, "reading", |ui| {
            choices(ui, session, mapping, parsed, &profiles, &mut self.fitting)
        });
    }
}

fn choices(
    ui: &mut Ui,
    session: &Session,
    mapping: &mut Mapping,
    parsed: &ParsedBatch,
    profiles: &[(String, Mapping)],
    fitting: &mut Fitting,
) {
    let has_maps = !parsed.maps.views.is_empty();
    if has_maps {
        widgets::section(ui, "How the maps are fitted");
        fitting.show(ui, session, mapping, &parsed.maps);
    }
    if parsed.view.is_of_a_map {
        profile_buttons(ui, session, mapping, profiles);
    } else {
        widgets::section(
            ui,
            if has_maps {
                "How the table is read"
            } else {
                "How it is read"
            },
        );
        // The maps' choices have a list of conventions too.
        ui.push_id("table", |ui| {
            guesses(ui, mapping, parsed);
            profile_buttons(ui, session, mapping, profiles);
            columns(ui, mapping, parsed);
        });
    }
    if *mapping != Mapping::default() && ui.button("Undo all these choices").clicked() {
        *mapping = Mapping::default();
    }
}

fn guesses(ui: &mut Ui, mapping: &mut Mapping, parsed: &ParsedBatch) {
    if !parsed.view.format.is_empty() {
        labelled(ui, "Format", |ui| {
            widgets::cell(ui, parsed.view.format, WIDTH)
        });
    }
    cells(ui, mapping, &parsed.view);
    if !parsed.view.is_self_describing {
        shape(ui, mapping, &parsed.view);
    }
    overridable(
        ui,
        "Serials from",
        &mut mapping.serial_from,
        None,
        worded(SerialFrom::ALL),
    );
    meaning(ui, mapping, parsed);
}

/// How the bytes become cells and numbers.
fn cells(ui: &mut Ui, mapping: &mut Mapping, view: &View) {
    if view.sheets.is_empty() {
        let encodings = ENCODINGS.into_iter().map(named);
        overridable(
            ui,
            "Encoding",
            &mut mapping.encoding,
            view.encoding.map(String::from),
            encodings,
        );
    } else {
        let sheets = view.sheets.iter().map(|name| named(name));
        overridable(ui, "Sheet", &mut mapping.sheet, view.sheet.clone(), sheets);
    }
    if view.sheets.is_empty() && !view.is_self_describing {
        let guess = view.separator.map(|own| own.word().replace('-', " "));
        overridable(
            ui,
            "Separator",
            &mut mapping.separator,
            guess,
            worded(Separator::ALL),
        );
    }
    let guess = view.decimal.map(|own| own.to_string());
    overridable(
        ui,
        "Decimal mark",
        &mut mapping.decimal,
        guess,
        worded(Decimal::ALL),
    );
}

/// Where the table has its header and its lenses.
fn shape(ui: &mut Ui, mapping: &mut Mapping, view: &View) {
    let line_name = |line: usize| match line {
        0 => "no header".into(),
        line => format!("line {line}"),
    };
    let lines = std::iter::once(0).chain(view.lines.iter().map(|shown| shown.line));
    let lines = lines.map(|line| (line, widgets::capitalised(&line_name(line))));
    overridable(
        ui,
        "Header line",
        &mut mapping.header_row,
        view.header_row.map(line_name),
        lines,
    );

    let layout_name = |layout: Layout| match layout {
        Layout::Rows => "row per lens",
        Layout::Columns => "column per lens",
        Layout::Long => "row per value",
    };
    let layouts = Layout::ALL
        .iter()
        .map(|own| (*own, widgets::capitalised(layout_name(*own))));
    // After "Auto:", the whole name would not fit.
    let short_name = |layout: Layout| match layout {
        Layout::Columns => "in columns",
        other => layout_name(other),
    };
    let guess = view.layout.map(|own| short_name(own).into());
    let row = ui.scope(|ui| overridable(ui, "Layout", &mut mapping.layout, guess, layouts));
    if !view.layout_reason.is_empty() {
        row.response
            .on_hover_text(format!("Because {}.", view.layout_reason));
    }
}

/// What the numbers mean.
fn meaning(ui: &mut Ui, mapping: &mut Mapping, parsed: &ParsedBatch) {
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
    let stated = parsed.reading.zernike.filter(|_| mapping.zernike.is_none());
    let unchosen = stated.map_or("As file or product".into(), |own| {
        format!("Auto: {}", widgets::convention_name(own))
    });
    labelled(ui, "Zernike terms", |ui| {
        choose(
            ui,
            "Zernike terms",
            &mut mapping.zernike,
            optional(&unchosen, widgets::conventions()),
            WIDTH,
        )
    });
    let wavelength = parsed.reading.wavelength_nm.map(plain).unwrap_or_default();
    labelled(ui, "Wavelength, nm", |ui| {
        widgets::number_field(
            ui,
            "Wavelength of the file",
            &mut mapping.wavelength_nm,
            &wavelength,
            WIDTH,
        )
    });
    let is_about_a_code = |problem: &Finding| problem.cause.remedy == Some(Remedy::KeepCodes);
    if mapping.keep_codes || parsed.findings.problems().any(is_about_a_code) {
        ui.checkbox(&mut mapping.keep_codes, "Numbers such as −999 are values");
    }
}

fn profile_buttons(
    ui: &mut Ui,
    session: &Session,
    mapping: &mut Mapping,
    profiles: &[(String, Mapping)],
) {
    ui.horizontal(|ui| {
        ui.add_enabled_ui(!profiles.is_empty(), |ui| {
            ui.menu_button("Use a profile", |ui| {
                for (name, saved) in profiles {
                    if ui.button(name).clicked() {
                        mapping.clone_from(saved);
                    }
                }
            });
        });
        if ui.button("Save as profile…").clicked() {
            ask_to_save(session, mapping.clone());
        }
    });
}

fn ask_to_save(session: &Session, mapping: Mapping) {
    let name = Input::Text {
        label: "Name, such as the instrument's",
        required: true,
    };
    let text = "These choices can then be used for other files from the same instrument.";
    session.confirm(
        "Save as a profile",
        text,
        "Save",
        name,
        Change::SaveProfile(mapping.into()),
    );
}

fn columns(ui: &mut Ui, mapping: &mut Mapping, parsed: &ParsedBatch) {
    let view = &parsed.view;
    let offered = roles::for_columns(view);
    widgets::section(ui, "Columns");
    widgets::header_cells(
        ui,
        &[
            ("Name", width::NUMBER),
            ("Role", width::LABEL),
            ("Unit", width::TINY),
        ],
    );

    for (index, column) in view.columns.iter().enumerate() {
        let row = |ui: &mut Ui| {
            if !ui.is_rect_visible(ui.available_rect_before_wrap()) {
                return;
            }
            widgets::cell(ui, &column.name, width::NUMBER);
            let mut role = column.role;
            let label = format!("Role of {}", column.name);
            let options = roles::named(&offered).map(|(role, name)| (Some(role), name));
            if choose(ui, &label, &mut role, options, width::LABEL)
                && let Some(role) = role
            {
                roles::give_to_column(column, role, mapping);
            }
            if role == Some(Role::Component) && has_name(column) {
                unit_field(ui, mapping, &column.name, column.unit.as_deref());
            }
        };
        ui.push_id(index, |ui| ui.horizontal(row));
    }
    other_units(ui, mapping, parsed);
}

/// In other layouts, and without a header, the components are not the named columns.
fn other_units(ui: &mut Ui, mapping: &mut Mapping, parsed: &ParsedBatch) {
    const MOST_LISTED: usize = 100;
    let with_field: HashSet<_> = parsed
        .view
        .columns
        .iter()
        .filter(|column| column.role == Some(Role::Component) && has_name(column))
        .map(|column| &column.name)
        .collect();
    let mut row = |label: &str, name: &str, stated: Option<&str>| {
        ui.horizontal(|ui| {
            widgets::cell(ui, label, width::NUMBER + space::GAP + width::LABEL);
            unit_field(ui, mapping, name, stated);
        });
    };
    // Zernike terms are many, and all in one unit.
    if parsed.reading.zernike.is_none() {
        let others = parsed
            .reading
            .measured
            .iter()
            .filter(|own| !with_field.contains(&own.name));
        for own in others.take(MOST_LISTED) {
            row(&own.name, &own.name, own.unit.as_deref());
        }
    }
    row("Wherever no unit is given", Declaration::OTHERS, None);
}

/// A column without a heading goes by its number.
fn has_name(column: &ColumnView) -> bool {
    column.name.parse::<usize>().is_err()
}

fn unit_field(ui: &mut Ui, mapping: &mut Mapping, name: &str, stated: Option<&str>) {
    let label = format!("Unit of {name}");
    widgets::edit_entry(&mut mapping.units, name, |unit| {
        widgets::optional_text(ui, &label, unit, stated.unwrap_or(""), width::TINY);
    });
}
