//! The table of targets and tolerances, in full under Definition and in short under Pair.

use egui::Ui;

use super::{Draft, groups};
use crate::app::session::{Done, Route, Session};
use crate::app::widgets::{self, number_field, optional_text};
use crate::import::product_file::Spec;
use crate::model::text::{plain, same_name, with_unit};
use crate::workflow::Overrides;

/// What the short table needs to know of the run being set up.
pub struct ForRun {
    pub batches: Vec<i64>,
    pub with_groups: bool,
}

const NAME: f32 = 170.0;
const FIELD: f32 = 92.0;

pub fn show(ui: &mut Ui, session: &mut Session, draft: &mut Draft, run: Option<&ForRun>) {
    let (components, full) = (draft.components(), run.is_none());
    ui.horizontal_wrapped(|ui| tools(ui, session, draft, &components, run));
    if full {
        widgets::hint(
            ui,
            "Give a tolerance around the target, or a lower and an upper limit, or only one limit. Empty fields mean target 0 and tolerance 1. Changing a unit converts the measurements.",
        );
    }
    let with_groups = run.is_none_or(|run| run.with_groups);
    let columns = [
        ("Component", true),
        ("Unit", full),
        ("Target", true),
        ("Tolerance ±", true),
        ("Lower limit", full),
        ("Upper limit", full),
        ("Group", with_groups),
    ];
    let columns: Vec<_> = columns
        .iter()
        .filter(|(_, shown)| *shown)
        .map(|(name, _)| (*name, if *name == "Component" { NAME } else { FIELD }))
        .collect();
    widgets::header_cells(ui, &columns);
    let rms_rows = draft.definition.groups.len();
    widgets::rows(ui, "limits", rms_rows + components.len(), |ui, index| {
        let Some(index) = index.checked_sub(rms_rows) else {
            return rms_row(ui, draft, &components, index, full);
        };
        let (name, measured_unit) = &components[index];
        let definition = &draft.definition;
        let is_member = definition
            .component(name)
            .is_some_and(|own| definition.group_of(own).is_some());
        draft.edit_component(name, |component| {
            widgets::cell(
                ui,
                with_unit(
                    name,
                    component
                        .unit
                        .as_deref()
                        .or(measured_unit.as_deref())
                        .filter(|_| !full),
                ),
                NAME,
            );
            let limited = component.lower.is_some() || component.upper.is_some();
            ui.add_enabled_ui(!component.ignore, |ui| {
                if full {
                    optional_text(
                        ui,
                        &format!("Unit of {name}"),
                        &mut component.unit,
                        measured_unit.as_deref().unwrap_or(""),
                        FIELD,
                    );
                }
                let aim = plain(component.aim());
                number_field(
                    ui,
                    &format!("Target of {name}"),
                    &mut component.target,
                    &aim,
                    FIELD,
                );
                let tolerance = format!("Tolerance of {name}");
                ui.add_enabled_ui(!limited || component.tolerance.is_some(), |ui| {
                    number_field(
                        ui,
                        &tolerance,
                        &mut component.tolerance,
                        match (limited, is_member) {
                            (true, _) => "by limits",
                            (false, true) => "by its RMS",
                            (false, false) => "1",
                        },
                        FIELD,
                    )
                });
                for (side, limit) in [
                    ("Lower", &mut component.lower),
                    ("Upper", &mut component.upper),
                ]
                .into_iter()
                .filter(|_| full)
                {
                    if number_field(ui, &format!("{side} limit of {name}"), limit, "", FIELD) {
                        component.tolerance = None;
                    }
                }
                if with_groups {
                    optional_text(
                        ui,
                        &format!("Group of {name}"),
                        &mut component.group,
                        "its own",
                        FIELD,
                    );
                }
            });
            if full || component.ignore {
                ui.checkbox(&mut component.ignore, "Leave out");
            }
        });
    });
}

/// A group's limit stands in the column of tolerances.
fn rms_row(
    ui: &mut Ui,
    draft: &mut Draft,
    components: &groups::Components,
    index: usize,
    full: bool,
) {
    let name = format!("RMS {}", draft.definition.groups[index].name);
    let unit = groups::unit_of(draft, components, &draft.definition.groups[index].name);
    widgets::cell(
        ui,
        with_unit(&name, unit.as_deref().filter(|_| !full)),
        NAME,
    );
    if full {
        widgets::cell(ui, unit.unwrap_or_default(), FIELD);
    }
    widgets::cell(ui, "at most", FIELD);
    let rms = &mut draft.definition.groups[index].rms;
    widgets::required_number(ui, &format!("Limit of {name}"), rms, FIELD);
}

fn tools(
    ui: &mut Ui,
    session: &mut Session,
    draft: &mut Draft,
    components: &groups::Components,
    run: Option<&ForRun>,
) {
    let help = "Moves every target to the mean error of a set built at random. Balanced needs this when the components have different means.";
    if ui
        .button("Centre targets on the mean")
        .on_hover_text(help)
        .clicked()
    {
        let all = || {
            draft
                .product
                .positions
                .iter()
                .flat_map(|position| &position.batches)
                .map(|batch| batch.id)
                .collect()
        };
        let (product, batches) = (
            draft.product.name.clone(),
            run.map_or_else(all, |run| run.batches.clone()),
        );
        let overrides = Overrides {
            spec: Some(Spec::Product(draft.definition.clone())),
            centre: true,
            ..Overrides::default()
        };
        session.act(move |station, control| {
            Ok(Done(
                "Centred the targets.".into(),
                Some(Route::Definition(
                    station
                        .problem(&product, &batches, overrides, control)?
                        .definition,
                )),
            ))
        });
    }
    if draft.definition.groups.is_empty() && groups::has_terms(components) {
        groups::usual_button(ui, session, draft, components, None);
    }
    let has_proposals = draft
        .measured
        .iter()
        .flatten()
        .any(|measured| measured.proposed_tolerance().is_some());
    let help = "The files state limits for single lenses. This gives each component the tightest of them as its tolerance.";
    if has_proposals
        && ui
            .button("Use the files' tolerances")
            .on_hover_text(help)
            .clicked()
    {
        for (name, _) in components {
            let proposed = draft
                .measured
                .iter()
                .flatten()
                .filter(|measured| same_name(&measured.name, name))
                .filter_map(|measured| measured.proposed_tolerance());
            if let Some(tightest) = proposed.reduce(f64::min) {
                draft.edit_component(name, |component| {
                    (component.tolerance, component.lower, component.upper) =
                        (plain(tightest).parse().ok(), None, None)
                });
            }
        }
    }
    if run.is_some() && draft.is_edited() {
        if ui
            .button("Save to the product")
            .on_hover_text("Otherwise these limits hold for this window's runs only.")
            .clicked()
        {
            draft.save(session);
        }
        if ui.button("Discard changes").clicked() {
            draft.definition = draft.product.definition.clone();
        }
    }
}
