//! The sheets that go to the bench: the build sheet, the pick list, and the test of a scanner.

use std::collections::HashSet;

use super::list::{List, now};
use super::paper::html;
use super::paper::printout::{Block, PrintedLens, PrintedSet, Printout};
use super::{facts, picking, rms, sets};
use crate::model::scanner::{self, Code};
use crate::model::text::{degrees, figure};
use crate::model::{Appraisal, Pick, Problem, Quantity, RunState, SetState};
use crate::records::{ListedSet, Run};

/// A set shows so many of its values: those nearest their limits.
const SHOWN_VALUES: usize = 6;

/// A sheet that has its title, and its warning if the list must not be built from.
fn headed(list: List, title: String) -> Printout {
    let warning = match list.state() {
        RunState::Draft => Some("DRAFT. The lenses are not reserved. Do not build from this list."),
        RunState::Cancelled => Some("CANCELLED. Do not build from this list."),
        RunState::Released | RunState::Completed => None,
    };
    Printout {
        title,
        mark: warning.map(|_| list.status()),
        blocks: warning.map(Block::Warning).into_iter().collect(),
    }
}

pub fn build_sheet(list: List) -> Printout {
    let mut sheet = headed(list, list.title());
    sheet.blocks.push(Block::Facts(facts::dated(list)));
    if let Some(run) = list.run.filter(|_| sheet.mark.is_none()) {
        let open = (Code::Run(run.summary.id), "Open this run");
        let codes = std::iter::once(open).chain(Code::PRINTED);
        let codes = codes.map(|(code, caption)| (code.to_string(), caption));
        sheet.blocks.push(Block::Codes(codes.collect()));
    }
    let problem = &list.plan.problem;
    let naming = Naming::needed_for(problem);
    let quantities = problem.quantities();
    for (index, set) in list.plan.solution.sets.iter().enumerate() {
        let appraisal = problem.appraise(set, &quantities);
        let lens = |(position, pick): (usize, &Pick)| lens(problem, position, *pick, naming);
        sheet.blocks.push(Block::Set(PrintedSet {
            number: list.number(index),
            remarks: remarks(list, index, &appraisal),
            values: values(&quantities, &appraisal),
            reason: appraisal.reason(problem, &quantities),
            lenses: set.iter().enumerate().map(lens).collect(),
        }));
    }
    sheet
        .blocks
        .push(Block::SignOff(&["Built by", "Checked by", "Date"]));
    sheet
}

pub fn pick_sheet(list: List) -> Printout {
    let mut sheet = headed(list, format!("Pick list, {}", list.title()));
    let note = "By position, batch and tray. Sets that are built or given up are left out.";
    sheet.blocks.extend([
        Block::Facts(vec![("Sorted", note.into()), ("Exported", now())]),
        Block::Table(picking::to_tick(list)),
        Block::SignOff(&["Picked by", "Date"]),
    ]);
    sheet
}

/// What a lens's barcode holds.
#[derive(Clone, Copy, PartialEq)]
enum Naming {
    Serial,
    /// `POSITION:SERIAL`
    WithPosition,
}

impl Naming {
    fn needed_for(problem: &Problem) -> Self {
        if shares_serials(problem) {
            Self::WithPosition
        } else {
            Self::Serial
        }
    }
}

/// Whether a serial is in more than one position, so that it does not name a lens by itself.
fn shares_serials(problem: &Problem) -> bool {
    let mut seen = HashSet::new();
    problem.supplies.iter().any(|supply| {
        let own: HashSet<_> = supply.lenses.iter().map(|lens| &lens.serial).collect();
        own.into_iter().any(|serial| !seen.insert(serial))
    })
}

fn remarks(list: List, index: usize, appraisal: &Appraisal) -> String {
    let problem = &list.plan.problem;
    let mut remarks = vec![format!("score {}", figure(appraisal.scored.score))];
    remarks.extend(rms::summary(problem, &appraisal.scored));
    remarks.extend(sets::settings(problem, &appraisal.scored));
    if let Some(run) = list.run {
        remarks.extend(progress(run, &run.sets[index]));
    }
    remarks.join(" · ")
}

fn progress(run: &Run, set: &ListedSet) -> Vec<String> {
    let mut remarks = Vec::new();
    remarks.extend(set.order.iter().map(|order| format!("order {order}")));
    remarks.extend(set.label.iter().map(|serial| format!("assembly {serial}")));
    if set.revision > 1 {
        remarks.push(format!("CHANGED in revision {}", set.revision));
    }
    if set.state != SetState::Open || !set.missing.is_empty() {
        remarks.push(sets::status(set, run.summary.state).to_uppercase());
    }
    // Pages get separated, so every set says which list it is from.
    remarks.push(format!(
        "run {} rev. {}",
        run.summary.id, run.summary.revision
    ));
    remarks
}

fn values(quantities: &[Quantity], appraisal: &Appraisal) -> String {
    let has_own_limits = |place: &usize| quantities[*place].has_own_limits();
    let mut places: Vec<_> = (0..quantities.len()).filter(has_own_limits).collect();
    let mut text = String::new();
    if places.len() > SHOWN_VALUES {
        appraisal.sort_worst_first(&mut places);
        places.truncate(SHOWN_VALUES);
        text += "Nearest their limits: ";
    }
    let worded = |place: usize| {
        let quantity = &quantities[place];
        let value = quantity.amount(appraisal.values[place]);
        let Quantity { name, .. } = quantity;
        match quantity.total(appraisal.values[place]) {
            Some(total) => format!(
                "{name} {total} in all, error {value} ({})",
                quantity.limits()
            ),
            None => format!("{name} {value} ({})", quantity.limits()),
        }
    };
    let values: Vec<_> = places.into_iter().map(worded).collect();
    text + &values.join(" · ")
}

fn lens(problem: &Problem, position: usize, pick: Pick, naming: Naming) -> PrintedLens {
    let lens = problem.lens(position, pick.lens);
    // A serial that reads like a command is harmless behind its position.
    let code = if naming == Naming::WithPosition || Code::read(&lens.serial).is_some() {
        problem.name(position, pick.lens).to_string()
    } else {
        lens.serial.clone()
    };
    let mut tray = lens.tray_place();
    if !tray.is_empty() {
        tray.insert_str(0, "tray ");
    }
    let angle = format!("{} CCW", degrees(problem.angle(position, pick)));
    PrintedLens {
        position: problem.supplies[position].position.clone(),
        serial: lens.serial.clone(),
        batch: format!("batch {}", lens.batch),
        code,
        tray,
        angle: problem.is_clocked().then_some(angle),
    }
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
        html::codes(&tests),
        include_str!("../../resources/scanner-set-up.html"),
        html::codes(&commands)
    );
    html::page(title, &body)
}
