//! What the check of a batch has found, and the choices that answer it.

use std::collections::BTreeSet;

use egui::Ui;

use crate::app::remedies;
use crate::app::theme::width;
use crate::app::widgets::{self, Tone};
use crate::import::{Finding, Mapping, ParsedBatch, Severity};
use crate::model::Declaration;
use crate::model::text::{count, listing, plain};
use crate::workflow::{ImportRequest, KnownSerials, Preview};

/// More quantities in doubt than this are answered all at once, under Values.
const SHOWN_QUESTIONS: usize = 3;
/// So many problems, and so many warnings, are listed.
const SHOWN_FINDINGS: usize = 200;
const LIST_WIDTH: f32 = width::DIALOG;

/// `differing` are the components in which the batch differs from the first on the screen.
pub fn show(ui: &mut Ui, preview: &Preview, differing: &[String], request: &mut ImportRequest) {
    let findings = &preview.parsed.findings;
    ui.horizontal_wrapped(|ui| {
        if preview.has_known_serials || request.known_serials != KnownSerials::Refuse {
            ui.label("Known serials");
            let options = [
                (KnownSerials::Refuse, "are a mistake"),
                (KnownSerials::Remeasure, "are lenses measured again"),
                (KnownSerials::Prefix, "are other lenses: prefix the batch"),
            ];
            widgets::choose(
                ui,
                "Known serials",
                &mut request.known_serials,
                options.map(|(option, text)| (option, text.into())),
                width::LONG,
            );
        }
        for (relevant, choice, label) in [
            (
                findings.count(Severity::BadRow) > 0,
                &mut request.skip_bad_rows,
                "Skip the bad rows, and record that",
            ),
            (
                preview.seen_before,
                &mut request.again,
                "Import this file once more",
            ),
            (
                preview.has_other_components || !differing.is_empty(),
                &mut request.other_components,
                "This position measures other things",
            ),
        ] {
            if relevant || *choice {
                ui.checkbox(choice, label);
            }
        }
    });
    value_questions(ui, preview, &mut request.mapping);
    let differs = (!differing.is_empty() && !request.other_components).then(|| {
        format!(
            "This file and the first have different quantities: only one has {}.",
            listing(differing)
        )
    });
    let nominals = preview.subtracted.iter();
    let nominals = listing(nominals.map(|(name, nominal)| format!("{name} {}", plain(*nominal))));
    banners(ui, &preview.parsed, differs, &preview.notes);
    if !nominals.is_empty() && preview.matching.is_none() {
        widgets::hint(
            ui,
            &format!("These nominals will be subtracted: {nominals}."),
        );
    }
}

/// The table's problems and `another_problem`; its warnings and `notes`; and what became of its
/// numbers.
pub fn banners(
    ui: &mut Ui,
    parsed: &ParsedBatch,
    another_problem: Option<String>,
    notes: &[String],
) {
    let worded = |finding: &Finding| finding.worded(remedies::controls);
    let problems = parsed.findings.problems().take(SHOWN_FINDINGS).map(worded);
    let problems: Vec<_> = problems.chain(another_problem).collect();
    let warnings = parsed.findings.warnings().take(SHOWN_FINDINGS).map(worded);
    let remarks: Vec<_> = warnings.chain(notes.iter().cloned()).collect();
    // With both in view, there would be no room for the cells that they speak of.
    let folded_remarks = if problems.is_empty() {
        &[][..]
    } else {
        &remarks
    };
    if !problems.is_empty() {
        widgets::banner(ui, Tone::Bad, &problems.join("\n"));
    } else if !remarks.is_empty() {
        widgets::banner(ui, Tone::Warning, &remarks.join("\n"));
    }

    let account = &parsed.account;
    let left_out = account.listed.iter().take(SHOWN_FINDINGS);
    let left_out: Vec<_> = left_out.map(|entry| format!("{entry}.")).collect();
    let has_maps = !parsed.maps.views.is_empty();
    if account.numbers() > 0 || has_maps || !folded_remarks.is_empty() {
        ui.horizontal_wrapped(|ui| {
            if has_maps {
                ui.weak(format!("{}.", parsed.maps));
            } else if account.numbers() > 0 {
                ui.weak(format!("{account}."));
            }
            list_button(ui, "Left out…", &left_out);
            let title = format!(
                "{} {}…",
                Tone::Warning.sign(),
                count(folded_remarks.len(), "remark")
            );
            list_button(ui, &title, folded_remarks);
        });
    }
}

fn list_button(ui: &mut Ui, title: &str, lines: &[String]) {
    if lines.is_empty() {
        return;
    }
    ui.menu_button(title, |ui| {
        ui.set_max_width(LIST_WIDTH);
        egui::ScrollArea::vertical().show(ui, |ui| {
            ui.with_layout(egui::Layout::top_down(egui::Align::Min), |ui| {
                for line in lines {
                    ui.add(egui::Label::new(line).wrap());
                }
            });
        });
    });
}

/// A choice for each quantity that could be actual values or deviations. It stays once it is made.
fn value_questions(ui: &mut Ui, preview: &Preview, mapping: &mut Mapping) {
    let answered = mapping
        .values
        .keys()
        .filter(|name| *name != Declaration::OTHERS);
    let asked: BTreeSet<_> = preview.doubtful.iter().chain(answered).cloned().collect();
    if asked.is_empty() {
        return;
    }
    ui.horizontal_wrapped(|ui| {
        for name in asked.iter().take(SHOWN_QUESTIONS) {
            ui.label(format!("{name} holds"));
            widgets::edit_entry(&mut mapping.values, name, |kind| {
                let options = widgets::optional("Choose…", widgets::value_kinds());
                widgets::choose(
                    ui,
                    &format!("Values of {name}"),
                    kind,
                    options,
                    width::SHORT,
                );
            });
        }
    });
}
