//! What the check of a batch has found, and the choices that answer it.

use std::collections::BTreeSet;

use egui::Ui;

use crate::app::remedies;
use crate::app::widgets::{self, Tone};
use crate::import::{Mapping, Severity};
use crate::model::Declaration;
use crate::model::text::{listing, plain};
use crate::workflow::{ImportRequest, KnownSerials, Preview};

/// More quantities in doubt than this are answered all at once, under Values.
const SHOWN_QUESTIONS: usize = 3;

/// `differing` are the components in which the batch differs from the first on the screen.
pub fn show(ui: &mut Ui, preview: &Preview, differing: &[String], request: &mut ImportRequest) {
    let findings = &preview.table.findings;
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
                230.0,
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
    let mut problems: Vec<_> = findings
        .problems()
        .take(200)
        .map(|finding| finding.worded(remedies::controls))
        .collect();
    problems.extend(
        (!differing.is_empty() && !request.other_components).then(|| {
            format!(
                "This file and the first have different components: only one has {}.",
                listing(differing)
            )
        }),
    );
    if !problems.is_empty() {
        widgets::banner(ui, Tone::Bad, &problems.join("\n"));
    }
    let nominals = preview
        .subtracted
        .iter()
        .map(|(name, nominal)| format!("{name} {}", plain(*nominal)));
    let nominals = Some(listing(nominals))
        .filter(|list| !list.is_empty())
        .map(|list| format!("These nominals will be subtracted: {list}."));
    let remarks: Vec<_> = findings
        .warnings()
        .take(200)
        .map(|finding| finding.worded(remedies::controls))
        .chain(preview.notes.iter().cloned())
        .chain(nominals)
        .collect();
    if !remarks.is_empty() {
        widgets::banner(ui, Tone::Warning, &remarks.join("\n"));
    }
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
                widgets::choose(ui, &format!("Values of {name}"), kind, options, 130.0);
            });
        }
    });
}
