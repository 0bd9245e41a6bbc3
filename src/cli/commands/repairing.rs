//! The `repair` command.

use clap::Args;
use serde_json::{Value, json};

use crate::cli::context::Context;
use crate::cli::flags::{ReasonFlag, positive};
use crate::cli::output::say;
use crate::error::{Result, refuse};
use crate::export::{Rows, cells};
use crate::model::ids::{RunId, SetNumber};
use crate::model::text::figure;
use crate::workflow::Proposal;

#[derive(Args)]
pub struct RepairArgs {
    /// The run's number
    #[arg(value_name = "ID")]
    run: RunId,
    /// The set to mend [default: the first that needs it]
    #[arg(long, value_name = "NUMBER")]
    set: Option<SetNumber>,
    /// The worst score that a changed set may have [default: 1, or the first list's worst score if
    /// that is higher]
    #[arg(long, value_name = "SCORE", value_parser = positive)]
    limit: Option<f64>,
    /// Carry out the option of this number
    #[arg(long, value_name = "OPTION")]
    apply: Option<usize>,
    #[command(flatten)]
    reason: ReasonFlag,
}

pub fn repair(context: &Context, repair: &RepairArgs) -> Result<()> {
    let station = context.station()?;
    let repairs =
        context.watch(|control| station.repairs(repair.run, repair.set, repair.limit, control))?;
    for note in &repairs.notes {
        say(format!("note: {note}"));
    }
    if let Some(option) = repair.apply {
        let place = option.checked_sub(1);
        let Some(proposal) = place.and_then(|place| repairs.proposals.get(place)) else {
            refuse!("there are only options 1 to {}", repairs.proposals.len())
        };
        if !proposal.is_within_limit {
            say(format!(
                "warning: option {option} is over the limit of {}",
                figure(repairs.limit)
            ));
        }
        return context.done(&station.repair(&repairs, proposal, &repair.reason.text())?);
    }
    let options = || (1_usize..).zip(&repairs.proposals);
    let row = |(option, own): (usize, &Proposal)| {
        cells![
            option,
            own.from_stock.as_ref(),
            own.worst,
            own.changes.join(" "),
            own.is_within_limit
        ]
    };
    let json = |(option, own): (usize, &Proposal)| {
        json!({
            "option": option, "from_stock": own.from_stock, "worst": own.worst,
            "changes": own.changes, "within_limit": own.is_within_limit,
        })
    };
    let header = [
        "Option",
        "From stock",
        "Worst score",
        "Changes",
        "Within the limit",
    ];
    let remark = format!(
        "Set {} has lost {}. The limit is {}. Carry out an option with --apply.",
        repairs.set,
        repairs.lost,
        figure(repairs.limit)
    );
    context.show(
        || Rows::new(header, options().map(row)),
        || remark,
        || {
            json!({
                "run": repairs.run,
                "set": repairs.set,
                "lost": repairs.lost,
                "limit": repairs.limit,
                "notes": repairs.notes,
                "options": options().map(json).collect::<Value>(),
            })
        },
    )
}
