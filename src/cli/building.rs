//! The shop floor's commands.

use serde_json::{Value, json};

use super::Context;
use super::arguments::{Lens, Repair};
use super::output::say;
use crate::error::{Error, Result, refuse};
use crate::export::{Rows, cells, commands, lists};
use crate::model::text::{count, degrees, figure};
use crate::records::RunId;
use crate::workflow::{Bench, LensAction, Scan};

fn announce(bench: &Bench) {
    let Some(index) = bench.current else {
        return say("No set is waiting to be built.");
    };
    let (problem, set) = (
        &bench.run.plan.problem,
        &bench.run.plan.solution.sets[index],
    );
    let row = |(position, pick): (usize, &crate::model::Pick)| {
        let lens = problem.lens(position, pick.lens);
        cells![
            &problem.supplies[position].position,
            &lens.serial,
            lens.tray_place(),
            degrees(problem.angle(position, *pick))
        ]
    };
    let lenses = Rows::new(
        ["Position", "Serial", "Tray", "Angle (CCW)"],
        set.iter().enumerate().map(row),
    )
    .aligned();
    say(format!(
        "Set {}:\n{lenses}{}",
        bench.run.sets[index].number,
        lists::settings(problem, &problem.score(set)).join("\n")
    )
    .trim_end());
}

/// Fails if any scan was wrong, or a set was left half scanned.
pub fn scan(context: &Context, run: RunId, serials: &[String], set: Option<usize>) -> Result<()> {
    let station = context.station()?;
    let mut bench = Bench::open(&station, run, set)?;
    let typed = std::io::stdin()
        .lines()
        .take(if serials.is_empty() { usize::MAX } else { 0 });
    let (mut assembled, mut wrong) = (Vec::new(), 0);
    announce(&bench);
    for line in serials.iter().cloned().map(Ok).chain(typed) {
        let serial = line.map_err(Error::file(std::path::Path::new("standard input")))?;
        if serial.trim().is_empty() {
            continue;
        }
        if [
            commands::SKIP,
            commands::UNDO,
            commands::DROPPED,
            commands::ACCEPT,
        ]
        .contains(&serial.trim())
        {
            refuse!(
                "{} works on the window's Build screen; here, use --set, undo, scrap and repair",
                serial.trim()
            );
        } else if serial.trim() == format!("{}{run}", commands::RUN) {
            continue;
        }
        match bench.scan(&station, &serial)? {
            Scan::Right(_) => say(format!("OK: {serial}")),
            Scan::Again(_) => say(format!("Already scanned: {serial}")),
            Scan::Assembled(number) => {
                assembled.push(number);
                say(format!("OK: {serial}. Set {number} is assembled."));
                announce(&bench);
            }
            Scan::Wrong(warning) => {
                wrong += 1;
                say(format!("*** WRONG LENS *** {warning}"));
                // A script cannot see the warning and put the lens back, so its later scans must not count.
                if !serials.is_empty() {
                    break;
                }
            }
        }
    }
    context.done_with(
        &format!("Assembled {}.", count(assembled.len(), "set")),
        json!({"assembled": assembled, "wrong": wrong, "next": bench.number()}),
    )?;
    match bench.number() {
        _ if wrong > 0 => refuse!("{} refused", count(wrong, "scan")),
        Some(number) if bench.scanned.contains(&true) => {
            refuse!("set {number} was only partly scanned, so it is not assembled")
        }
        _ => Ok(()),
    }
}

pub fn change_lens(context: &Context, lens: &Lens, action: LensAction) -> Result<()> {
    let station = context.station()?;
    let found = station.find_lens(&lens.serial, lens.product.as_deref())?;
    context.done(&station.change_lens(found.id, action, &lens.reason)?)?;
    found.set.inspect(|(run, _)| {
        say(format!(
            "See the ways to mend it with: lenspair repair {run}"
        ))
    });
    Ok(())
}

pub fn repair(context: &Context, repair: &Repair) -> Result<()> {
    let station = context.station()?;
    let repairs =
        context.watch(|control| station.repairs(repair.run, repair.set, repair.limit, control))?;
    for note in &repairs.notes {
        say(format!("note: {note}"));
    }
    if let Some(option) = repair.apply {
        let Some(proposal) = repairs.proposals.get(option.wrapping_sub(1)) else {
            refuse!("there are only options 1 to {}", repairs.proposals.len())
        };
        return context.done(&station.repair(&repairs, proposal, &repair.reason.text())?);
    }
    let options = || (1_usize..).zip(&repairs.proposals);
    let json = |(option, p): (usize, &crate::workflow::Proposal)| json!({"option": option, "from_stock": p.from_stock, "worst": p.worst, "changes": p.changes});
    context.show(
        || Rows::new(["Option", "From stock", "Worst score", "Changes"], options().map(|(option, p)| cells![option, p.from_stock.as_ref(), p.worst, p.changes.join(" ")])),
        || format!("Set {} has lost {}. The limit is {}. Carry out an option with --apply.", repairs.set, repairs.lost, figure(repairs.limit)),
        || json!({"run": repairs.run, "set": repairs.set, "lost": repairs.lost, "limit": repairs.limit, "notes": repairs.notes, "options": options().map(json).collect::<Value>()}),
    )
}
