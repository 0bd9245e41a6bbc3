//! The commands that correct mistakes and change the state of lenses.

use clap::{ArgGroup, Args};

use crate::cli::context::Context;
use crate::cli::flags::ReasonFlag;
use crate::cli::output::say;
use crate::error::Result;
use crate::model::ids::{AllocationId, FinalTestId, ImportId};
use crate::workflow::{LensAction, Service};

#[derive(Args)]
#[command(group = ArgGroup::new("subject").required(true).args(["batch", "import", "allocation", "test"]))]
pub struct WithdrawArgs {
    /// The batch's product
    #[arg(long, requires = "batch")]
    product: Option<String>,
    /// The batch's position
    #[arg(long, requires = "batch")]
    position: Option<String>,
    /// All that was imported into this batch
    #[arg(long, requires_all = ["product", "position"])]
    batch: Option<String>,
    /// One import, by its number; the rest of its batch stays
    #[arg(long, value_name = "NUMBER")]
    import: Option<ImportId>,
    /// An allocation, by its number; its sets are free for other orders
    #[arg(long, value_name = "NUMBER")]
    allocation: Option<AllocationId>,
    /// A file of final test results, by its number
    #[arg(long, value_name = "NUMBER")]
    test: Option<FinalTestId>,
    /// Why, for the log
    #[arg(long)]
    reason: String,
}

pub fn withdraw(context: &Context, withdraw: &WithdrawArgs) -> Result<()> {
    let station = context.station()?;
    let reason = &withdraw.reason;
    let logged = if let Some(import) = withdraw.import {
        station.withdraw_import(import, reason)
    } else if let Some(allocation) = withdraw.allocation {
        station.withdraw_allocation(allocation, reason)
    } else if let Some(test) = withdraw.test {
        station.withdraw_final_test(test, reason)
    } else {
        let names = [&withdraw.product, &withdraw.position, &withdraw.batch];
        let [product, position, batch] = names.map(|name| name.as_deref().unwrap_or_default());
        station.withdraw_batch(product, position, batch, reason)
    };
    context.done(&logged?)
}

/// A product, or one of its positions.
#[derive(Args)]
pub struct SubjectArgs {
    /// The product
    #[arg(long)]
    product: String,
    /// This position of it, and not the product itself
    #[arg(long)]
    position: Option<String>,
}

#[derive(Args)]
pub struct RenameArgs {
    #[command(flatten)]
    subject: SubjectArgs,
    /// The new name
    new: String,
    #[command(flatten)]
    reason: ReasonFlag,
}

pub fn rename(context: &Context, rename: &RenameArgs) -> Result<()> {
    let SubjectArgs { product, position } = &rename.subject;
    let station = context.station()?;
    context.done(&station.rename(
        product,
        position.as_deref(),
        &rename.new,
        &rename.reason.text(),
    )?)
}

#[derive(Args)]
pub struct RetireArgs {
    #[command(flatten)]
    subject: SubjectArgs,
    /// Why, for the log
    #[arg(long)]
    reason: String,
}

pub fn set_service(context: &Context, retire: &RetireArgs, service: Service) -> Result<()> {
    let SubjectArgs { product, position } = &retire.subject;
    let station = context.station()?;
    context.done(&station.set_service(product, position.as_deref(), service, &retire.reason)?)
}

/// Some lenses, or a whole batch.
#[derive(Args)]
pub struct LensesArgs {
    /// Each as SERIAL or POSITION:SERIAL
    #[arg(
        value_name = "SERIAL",
        required_unless_present = "batch",
        conflicts_with = "batch"
    )]
    serials: Vec<String>,
    /// The product: of the batch, or of a serial that several products have
    #[arg(long)]
    product: Option<String>,
    /// The batch's position
    #[arg(long, requires = "batch")]
    position: Option<String>,
    /// A whole batch, without its assembled lenses. free lifts only a hold on the whole batch
    #[arg(long, requires_all = ["product", "position"])]
    batch: Option<String>,
    /// Why, for the log
    #[arg(long)]
    reason: String,
}

pub fn change_lenses(context: &Context, lenses: &LensesArgs, action: LensAction) -> Result<()> {
    let station = context.station()?;
    let logged = match (&lenses.product, &lenses.position, &lenses.batch) {
        (Some(product), Some(position), Some(batch)) => {
            let product = station.product(product)?;
            let batch = product.require_position(position)?.batch(batch)?;
            station.change_batch(batch.id, action, &lenses.reason)?
        }
        (product, ..) => {
            let find = |name: &String| Ok(station.find_lens(name, product.as_deref())?.id);
            let ids: Vec<_> = lenses.serials.iter().map(find).collect::<Result<_>>()?;
            station.change_lenses(&ids, action, &lenses.reason)?
        }
    };
    context.done(&logged.summary)?;
    for run in logged.runs_to_repair {
        say(format!(
            "See the ways to mend it with: lenspair repair {run}"
        ));
    }
    Ok(())
}
