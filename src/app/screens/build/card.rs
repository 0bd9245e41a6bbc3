//! A set with its lenses, angles and settings, in letters that read at arm's length.

use egui::{RichText, Ui, vec2};

use super::facing;
use super::link::DeskLink;
use crate::app::action::{Input, Question, Route};
use crate::app::session::Session;
use crate::app::theme::{self, colours, space, text_size, width};
use crate::app::widgets;
use crate::model::text::{ANGLE_NOTE, degrees};
use crate::workflow::{Card, CardLens, Request};

const COLUMNS: [(&str, f32); 6] = [
    ("", text_size::SET),
    ("Position", width::MEDIUM),
    ("Serial", width::LONG),
    ("Batch", width::SHORT),
    ("Tray", width::SHORT),
    ("Turn to", width::SHORT),
];

/// Chosen and not typed, so that no scan can end up in the log as a reason.
const SCRAP_REASONS: &[&str] = &[
    "Dropped",
    "Scratched or chipped",
    "Dirty or stained",
    "Damaged in fitting",
];

pub fn in_hand(ui: &mut Ui, session: &Session, card: &Card) {
    let progress = format!("{} of {} scanned", card.scanned().len(), card.lenses.len());
    facing::show(ui, card);
    heading(ui, card, progress);
    rows(ui, card, card.next_position(), |ui, lens| {
        if ui.button("Dropped…").clicked() {
            ask_to_scrap(session, lens);
        }
    });
}

/// The set just built, with the first lens of the `next` below it.
pub fn finished(ui: &mut Ui, card: &Card, next: Option<&Card>, link: &mut DeskLink) {
    egui::Panel::bottom("next set")
        .frame(egui::Frame::NONE)
        .show(ui, |ui| {
            ui.add_space(space::GAP);
            ui.horizontal(|ui| {
                if ui
                    .button(if next.is_some() { "Show it" } else { "Done" })
                    .clicked()
                {
                    link.send(Request::ShowNext);
                }
                let text = next.map_or("No further set is waiting here.".into(), preview);
                ui.add(egui::Label::new(RichText::new(text).size(text_size::HEADING)).wrap());
            });
        });
    let state = match &card.label {
        Some(serial) => format!("assembled as {serial}"),
        None => "assembled".into(),
    };
    heading(ui, card, state);
    rows(ui, card, None, |_, _| {});
}

fn preview(next: &Card) -> String {
    let first = &next.lenses[next.next_position().unwrap_or_default()];
    let tray = if first.tray.is_empty() {
        String::new()
    } else {
        format!(", tray {}", first.tray)
    };
    format!(
        "Next is set {}. Start with {} of batch {}{tray}.",
        next.number,
        first.name(),
        first.batch
    )
}

fn heading(ui: &mut Ui, card: &Card, state: String) {
    let mut remarks = vec![state];
    remarks.extend_from_slice(&card.remarks);
    remarks.extend(card.order.as_ref().map(|order| format!("Order: {order}")));
    remarks.extend((card.revision > 1).then(|| format!("Changed in revision {}", card.revision)));
    ui.horizontal(|ui| {
        ui.label(RichText::new(format!("Set {}", card.number)).size(text_size::SET));
        ui.add_space(space::PAGE);
        ui.add(
            egui::Label::new(RichText::new(remarks.join("  ·  ")).size(text_size::HEADING)).wrap(),
        );
    });
}

/// `next` is the position to mark. `extra` adds to the end of a lens's row.
fn rows(ui: &mut Ui, card: &Card, next: Option<usize>, mut extra: impl FnMut(&mut Ui, &CardLens)) {
    let is_clocked = card.lenses.iter().any(|lens| lens.angle.is_some());
    if is_clocked {
        widgets::hint(ui, ANGLE_NOTE);
    }
    let [without_angle @ .., _] = &COLUMNS;
    let header: &[_] = if is_clocked { &COLUMNS } else { without_angle };
    widgets::header_cells(ui, header);
    let in_view = next.unwrap_or(card.lenses.len() - 1);
    let has_moved_on = ui.data_mut(|data| {
        let shown: &mut Option<_> = data.get_temp_mut_or_default(ui.scope_id().with("in view"));
        shown.replace((card.id, in_view)) != Some((card.id, in_view))
    });
    let colours = colours(ui);
    widgets::scrolling(ui, "lenses", |ui| {
        ui.spacing_mut().item_spacing.y = space::HAIR;
        for (position, lens) in card.lenses.iter().enumerate() {
            let fill = if next == Some(position) {
                colours.selection
            } else {
                colours.card
            };
            let frame = egui::Frame::new()
                .fill(fill)
                .corner_radius(theme::CORNER)
                .inner_margin(vec2(0.0, space::TIGHT));
            let row = frame.show(ui, |ui| {
                ui.horizontal(|ui| {
                    ui.set_min_width(ui.available_width());
                    cells(ui, lens);
                    extra(ui, lens);
                });
            });
            if has_moved_on && position == in_view {
                row.response.scroll_to_me(Some(egui::Align::Center));
            }
        }
    });
}

fn cells(ui: &mut Ui, lens: &CardLens) {
    let colours = colours(ui);
    let (sign, colour) = if lens.is_lost {
        ("✖", colours.bad)
    } else if lens.is_scanned {
        ("✔", colours.good)
    } else {
        ("", colours.text)
    };
    let angle = lens.angle.map(degrees).unwrap_or_default();
    let texts = [
        sign,
        &lens.position,
        &lens.serial,
        &lens.batch,
        &lens.tray,
        &angle,
    ];
    for (text, (_, width)) in texts.into_iter().zip(COLUMNS) {
        widgets::fitted_cell(ui, text, width, text_size::LENS, colour);
    }
}

fn ask_to_scrap(session: &Session, lens: &CardLens) {
    let id = lens.id;
    let text = "The lens leaves its set, and you are offered replacements.";
    let question = Question::new(
        format!("Scrap {}?", lens.name()),
        text,
        "Scrap",
        move |answer| Route::Desk(Request::Scrap(id, answer.typed)).into(),
    );
    session.send(
        question
            .asking(Input::Choice(SCRAP_REASONS))
            .proposing(SCRAP_REASONS[0]),
    );
}
