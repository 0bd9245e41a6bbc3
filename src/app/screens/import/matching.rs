//! Confirming what each column stands for in the product's design.

use std::collections::BTreeMap;

use egui::Ui;

use crate::app::theme::{space, width};
use crate::app::widgets::{self, choose};
use crate::import::Mapping;
use crate::model::Measured;
use crate::model::lenses::parameter::{Match, Parameter, Sign};
use crate::model::text::with_unit;
use crate::workflow::ColumnMatches;

pub const MATCH_WIDTH: f32 = width::MEDIUM;
pub const SIGN_WIDTH: f32 = width::SHORT;

/// Names a list for a screen reader, as in "Sign of R1".
struct ListName<'a> {
    what: &'a str,
    column: &'a str,
}

/// A list that shows what has been `decided`, and keeps another choice under the column's name.
fn correctable<T: Copy + PartialEq>(
    ui: &mut Ui,
    ListName { what, column }: ListName,
    decided: Option<T>,
    chosen: &mut BTreeMap<String, T>,
    options: impl Iterator<Item = (T, String)>,
    width: f32,
) {
    let mut shown = chosen.get(column).copied().or(decided);
    let open = shown.is_none().then(|| (None, "⚠ Not known".to_owned()));
    let options = open
        .into_iter()
        .chain(options.map(|(option, text)| (Some(option), text)));
    if choose(
        ui,
        &format!("{what} of {column}"),
        &mut shown,
        options,
        width,
    ) {
        chosen.extend(shown.map(|own| (column.to_owned(), own)));
    }
}

fn in_words(own: Match) -> String {
    match own {
        Match::Parameter(Parameter::Radius(number)) => format!("Radius {number} ({own})"),
        Match::Parameter(Parameter::Thickness(number)) => format!("Thickness {number} ({own})"),
        Match::Parameter(Parameter::Index(number)) => format!("Index {number} ({own})"),
        Match::Nothing => "Nothing: leave it out".into(),
        _ => own.to_string(),
    }
}

pub fn match_list(
    ui: &mut Ui,
    column: &Measured,
    choices: &[Match],
    chosen: &mut BTreeMap<String, Match>,
) {
    let options = choices.iter().map(|own| (*own, in_words(*own)));
    correctable(
        ui,
        ListName {
            what: "Quantity",
            column: &column.name,
        },
        column.stands_for,
        chosen,
        options,
        MATCH_WIDTH,
    );
}

pub fn sign_list(ui: &mut Ui, column: &Measured, chosen: &mut BTreeMap<String, Sign>) {
    let options = [(Sign::Same, "The design's"), (Sign::Opposite, "Opposite")];
    let options = options.into_iter().map(|(sign, text)| (sign, text.into()));
    correctable(
        ui,
        ListName {
            what: "Sign",
            column: &column.name,
        },
        column.sign,
        chosen,
        options,
        SIGN_WIDTH,
    );
}

pub fn show(ui: &mut Ui, matching: &ColumnMatches, mapping: &mut Mapping) {
    let header = [
        ("Column", width::WIDE),
        ("Stands for", MATCH_WIDTH),
        ("Its values are", width::SHORT),
        ("Sign", SIGN_WIDTH),
        ("Nominal", width::NUMBER),
    ];
    widgets::header_cells(ui, &header);
    ui.spacing_mut().item_spacing.y = space::HAIR;
    widgets::rows(ui, "matching", matching.columns.len(), |ui, index| {
        let column = &matching.columns[index];
        widgets::cell(
            ui,
            with_unit(&column.name, column.unit.as_deref()),
            width::WIDE,
        );
        match_list(ui, column, &matching.choices, &mut mapping.matches);
        let parameter = column.stands_for.and_then(Match::parameter);
        if parameter.is_some_and(|own| !own.is_wedge()) {
            let kinds = widgets::value_kinds();
            correctable(
                ui,
                ListName {
                    what: "Kind",
                    column: &column.name,
                },
                column.datum.kind(),
                &mut mapping.values,
                kinds,
                width::SHORT,
            );
        } else {
            widgets::cell(ui, "", width::SHORT);
        }
        if parameter.is_some() {
            sign_list(ui, column, &mut mapping.signs);
            widgets::number_cell(ui, column.datum.nominal(), width::NUMBER);
        }
    });
}
