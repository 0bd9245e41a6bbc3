//! The printable build sheet, and the sheet that tests a scanner.

use std::collections::HashSet;

use super::barcodes::barcode;
use super::html::{self, escape};
use super::{List, lists, rms, sets};
use crate::model::scanner::{self, Code};
use crate::model::text::{degrees, figure};
use crate::model::{Problem, RunState, SetState, in_spec};

pub fn printable(list: List) -> String {
    let title = list.run.map_or("Pairing list".into(), |run| {
        format!(
            "{}: run {}, revision {}",
            run.summary.product, run.summary.id, run.summary.revision
        )
    });
    let mut body = format!("<h1>{}</h1>\n", escape(&title));
    let warning = match list.run.map(|run| run.summary.state) {
        None | Some(RunState::Draft) => {
            Some("DRAFT. The lenses are not reserved. Do not build from this list.")
        }
        Some(RunState::Cancelled) => Some("CANCELLED. Do not build from this list."),
        Some(RunState::Released | RunState::Completed) => None,
    };
    body.extend(warning.map(|warning| format!("<p class=\"warning\">{warning}</p>\n")));
    body += &html::facts(&lists::facts(list));
    if let Some(run) = list.run.filter(|_| warning.is_none()) {
        let open = (Code::Run(run.summary.id), "Open this run");
        let codes = std::iter::once(open).chain(Code::PRINTED);
        body += &figures(codes.map(|(code, caption)| (code.to_string(), caption)));
    }
    let with_positions = shares_serials(&list.plan.problem);
    body.extend((0..list.plan.solution.sets.len()).map(|index| set(list, index, with_positions)));
    body += "<div class=\"sign-off\"><p>Built by</p><p>Checked by</p><p>Date</p></div>";
    html::page(&title, &body)
}

/// Barcodes side by side, each with its caption.
fn figures<'a>(codes: impl IntoIterator<Item = (String, &'a str)>) -> String {
    let figure = |(text, caption): (String, &str)| {
        format!(
            "<figure>{}<figcaption>{caption}</figcaption></figure>",
            barcode(&text)
        )
    };
    let figures: String = codes.into_iter().map(figure).collect();
    format!("<div class=\"commands\">{figures}</div>\n")
}

/// Whether a serial is in more than one position, so that it does not name a lens by itself.
fn shares_serials(problem: &Problem) -> bool {
    let mut seen = HashSet::new();
    problem.supplies.iter().any(|supply| {
        let own: HashSet<_> = supply.lenses.iter().map(|lens| &lens.serial).collect();
        own.into_iter().any(|serial| !seen.insert(serial))
    })
}

pub fn scanner_test_sheet() -> String {
    let title = "Scanner test";
    let tests = [
        (
            scanner::TEST_TEXT.into(),
            "Test: keyboard layout, Caps Lock and prefix",
        ),
        (
            scanner::WIDE_TEST_TEXT.into(),
            "Test: Data Matrix and other alphabets",
        ),
    ];
    let commands = Code::PRINTED.map(|(code, caption)| (code.to_string(), caption));
    let body = format!(
        "<h1>{title}</h1>\n<p>Open Build in lenspair, and scan the first code. The screen says what is \
         set wrongly. Scan the second only if your lists have square codes.</p>\n{}{}\
         <h2>Commands</h2>\n{}",
        figures(tests),
        include_str!("../../resources/scanner-set-up.html"),
        figures(commands)
    );
    html::page(title, &body)
}

/// `with_positions` puts `POSITION:SERIAL` into the barcodes.
fn set(list: List, index: usize, with_positions: bool) -> String {
    let (problem, set) = (&list.plan.problem, &list.plan.solution.sets[index]);
    let score = problem.score(set);
    let mut remarks = vec![format!("score {}", figure(score.score))];
    remarks.extend((!in_spec(score.score)).then(|| "OUT OF SPEC".into()));
    remarks.extend(rms::summary(problem, &score));
    remarks.extend(sets::settings(problem, &score));
    if let Some(run) = list.run {
        let listed = &run.sets[index];
        remarks.extend(listed.order.as_ref().map(|order| format!("order {order}")));
        remarks.extend(
            listed
                .label
                .as_ref()
                .map(|serial| format!("assembly {serial}")),
        );
        remarks.extend(
            (listed.revision > 1).then(|| format!("CHANGED in revision {}", listed.revision)),
        );
        remarks.extend(
            (listed.state != SetState::Open || !listed.missing.is_empty())
                .then(|| sets::status(listed, run.summary.state).to_uppercase()),
        );
        // Pages get separated, so every set says which list it is from.
        remarks.push(format!(
            "run {} rev. {}",
            run.summary.id, run.summary.revision
        ));
    }
    let row = |(position, pick): (usize, &crate::model::Pick)| {
        let lens = problem.lens(position, pick.lens);
        let angle = if problem.is_clocked() {
            format!(
                "<td class=\"angle\">{} CCW</td>",
                degrees(problem.angle(position, *pick))
            )
        } else {
            String::new()
        };
        // A serial that reads like a command is harmless behind its position.
        let code = if with_positions || Code::read(&lens.serial).is_some() {
            problem.name(position, pick.lens).to_string()
        } else {
            lens.serial.clone()
        };
        let tray = Some(lens.tray_place())
            .filter(|place| !place.is_empty())
            .map(|place| format!("tray {}", escape(&place)))
            .unwrap_or_default();
        format!(
            "<tr><td class=\"position\">{}</td><td class=\"serial\">{}<small>batch {}</small></td><td class=\"code\">{}</td><td class=\"tray\">{tray}</td>{angle}<td class=\"tick\"></td></tr>\n",
            escape(&problem.supplies[position].position),
            escape(&lens.serial),
            escape(&lens.batch),
            barcode(&code),
        )
    };
    let rows: String = set.iter().enumerate().map(row).collect();
    format!(
        "<section class=\"set\"><h2>Set {} <small>{}</small></h2>\n<table>\n{rows}</table></section>\n",
        list.number(index),
        escape(&remarks.join(" · "))
    )
}
