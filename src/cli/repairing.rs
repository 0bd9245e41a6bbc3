//! The `repair` command.

use serde_json::{Value, json};

use super::Context;
use super::arguments::Repair;
use super::output::say;
use crate::error::{Result, refuse};
use crate::export::{Rows, cells};
use crate::model::text::figure;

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
