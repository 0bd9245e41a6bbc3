//! The printable build sheet.

use super::html::{self, barcode, escape};
use super::{List, commands, lists};
use crate::model::text::{degrees, figure};
use crate::model::{RunState, SetState, in_spec};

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
        let open = format!("{}{}", commands::RUN, run.summary.id);
        let codes = [
            (open.as_str(), "Open this run"),
            (commands::SKIP, "Skip this set"),
            (commands::UNDO, "Undo"),
            (commands::DROPPED, "A lens was dropped"),
            (commands::ACCEPT, "Accept the repair"),
        ];
        let figures: String = codes
            .iter()
            .map(|(code, caption)| {
                format!(
                    "<figure>{}<figcaption>{caption}</figcaption></figure>",
                    barcode(code).unwrap_or_default()
                )
            })
            .collect();
        body += &format!("<div class=\"commands\">{figures}</div>\n");
    }
    body.extend((0..list.plan.solution.sets.len()).map(|index| set(list, index)));
    body += "<div class=\"sign-off\"><p>Built by</p><p>Checked by</p><p>Date</p></div>";
    html::page(&title, &body)
}

fn set(list: List, index: usize) -> String {
    let (problem, set) = (&list.plan.problem, &list.plan.solution.sets[index]);
    let score = problem.score(set);
    let mut remarks = vec![format!("score {}", figure(score.score))];
    remarks.extend((!in_spec(score.score)).then(|| "OUT OF SPEC".into()));
    remarks.extend(lists::settings(problem, &score));
    if let Some(run) = list.run {
        let listed = &run.sets[index];
        remarks.extend(listed.order.as_ref().map(|order| format!("order {order}")));
        remarks.extend(
            (listed.revision > 1).then(|| format!("CHANGED in revision {}", listed.revision)),
        );
        remarks.extend(
            (listed.state != SetState::Open || !listed.missing.is_empty())
                .then(|| lists::set_status(listed, run.summary.state).to_uppercase()),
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
        let tray = Some(lens.tray_place())
            .filter(|place| !place.is_empty())
            .map(|place| format!("tray {}", escape(&place)))
            .unwrap_or_default();
        format!(
            "<tr><td class=\"position\">{}</td><td class=\"serial\">{}</td><td class=\"code\">{}</td><td class=\"tray\">{tray}</td>{angle}<td class=\"tick\"></td></tr>\n",
            escape(&problem.supplies[position].position),
            escape(&lens.serial),
            barcode(&lens.serial).unwrap_or_else(|| "(no barcode for this serial)".into()),
        )
    };
    let rows: String = set.iter().enumerate().map(row).collect();
    format!(
        "<section class=\"set\"><h2>Set {} <small>{}</small></h2>\n<table>\n{rows}</table></section>\n",
        list.number(index),
        escape(&remarks.join(" · "))
    )
}
