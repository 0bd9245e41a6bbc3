//! The list of commands, in the order of `--help`. Each has its flags and its work in one file
//! here.
//!
//! Names and flags are a promise to scripts: add, but never rename or remove.

mod allocating;
mod assemblies;
mod auditing;
mod backups;
mod correcting;
mod designing;
mod helping;
mod importing;
mod inspecting;
mod matrix;
mod products;
mod repairing;
mod runs;
mod scanning;
mod solving;

use std::path::PathBuf;

use clap::Subcommand;

use super::context::Context;
use super::output::say;
use crate::error::Result;
use crate::import::pattern_matches;
use crate::model::ids::RunId;
use crate::model::text::listing;
use crate::workflow::{LensAction, Service};

#[derive(Subcommand)]
pub enum Command {
    /// Open the window on a scratch inventory that holds synthetic samples
    Demo,
    /// Pair files without an inventory
    Pair(solving::PairArgs),
    /// Run the published methods that apply to two files, beside the exact ones
    Compare(solving::PairArgs),
    /// Show what an import of these files, as one batch, would read
    Inspect(inspecting::InspectArgs),
    /// Make a product file from a lens design, by ray tracing
    Design(designing::DesignArgs),
    /// Pair from a matrix of costs computed elsewhere
    Matrix(matrix::MatrixArgs),
    /// Store metrology files as a batch of a product's position
    Import(importing::ImportArgs),
    /// List a product's imports, what their values mean, and what was decided about them
    Imports {
        /// The product
        #[arg(long)]
        product: String,
    },
    /// Say or correct what an import's values mean; earlier runs keep their scores
    Declare(importing::DeclareArgs),
    /// Add the synthetic samples to the inventory
    Samples,
    /// List the saved import profiles
    Profiles,
    /// List the products, their positions and their batches
    Products,
    /// Print, export or change a product's definition
    Product(products::ProductArgs),
    /// List a product's lenses and their states
    Stock {
        /// The product
        #[arg(long)]
        product: String,
    },
    /// Pair available lenses and save the result as a draft
    Run(solving::RunArgs),
    /// Show a run's list; or several runs' figures side by side
    Show {
        /// The runs' numbers
        #[arg(required = true, value_name = "ID")]
        runs: Vec<RunId>,
    },
    /// Exchange two lenses of a draft by hand, and save the result as a new draft
    Swap(solving::SwapArgs),
    /// Reserve a draft's lenses: all of them, or none
    Release(runs::DecisionArgs),
    /// Cancel a run, and free the lenses that are not yet built in
    Cancel(runs::DecisionArgs),
    /// Write a run's list to a file
    Export(runs::ExportArgs),
    /// Check scanned serials against this station's set; the last right one marks it assembled
    Scan(scanning::ScanArgs),
    /// Write a page that tests a barcode scanner and says how to set it up
    ScannerSheet {
        /// A name that ends in .html
        #[arg(long, short, value_name = "FILE")]
        output: PathBuf,
    },
    /// Record that a set marked assembled is not
    Undo(assemblies::ReversalArgs),
    /// Give up an assembled set, and put its lenses on hold
    TakeApart(assemblies::ReversalArgs),
    /// Put lenses or a batch on hold
    Hold(correcting::LensesArgs),
    /// Scrap lenses or a batch
    Scrap(correcting::LensesArgs),
    /// Return lenses from hold or scrap: to their set if it still waits for them, else to stock
    Free(correcting::LensesArgs),
    /// Take back a batch, an import, an allocation or final test results
    Withdraw(correcting::WithdrawArgs),
    /// Rename a product or a position; earlier lists keep their positions' names
    Rename(correcting::RenameArgs),
    /// Stop importing and pairing a product or a position; its history stays
    Retire(correcting::RetireArgs),
    /// Take a retired product or position into use again
    Reinstate(correcting::RetireArgs),
    /// List a product's built sets
    Assemblies(assemblies::BuiltArgs),
    /// Give an assembled set a serial of its own, or correct it
    Label(assemblies::LabelArgs),
    /// Show or choose how a product's assemblies get their serials
    Labelling(assemblies::LabellingArgs),
    /// Store what the final test measured on assemblies
    ImportTests(assemblies::ImportTestsArgs),
    /// Show predicted against measured values, with each component's bias and scatter
    Tests(assemblies::TestsArgs),
    /// List the ways to mend a set that has lost a lens, or carry one out
    Repair(repairing::RepairArgs),
    /// Allocate a released run's sets to orders, or solve an OR-Library instance
    Allocate(allocating::AllocateArgs),
    /// Show a run's stored allocations
    Allocations {
        /// The run's number
        #[arg(value_name = "ID")]
        run: RunId,
    },
    /// List runs, newest first
    History(auditing::HistoryArgs),
    /// Show a lens's source file, measurements, runs, sets and partners
    Trace(auditing::TraceArgs),
    /// Show the audit log
    Log(auditing::LogArgs),
    /// Check the file, the log, the data against the log, and every released score
    Verify {
        /// Also check that the log holds this head from a printed list
        #[arg(long, value_name = "HASH")]
        head: Option<String>,
    },
    /// Solve a past run again and compare; fails if the sets differ
    Repeat {
        /// The run's number
        #[arg(value_name = "ID")]
        run: RunId,
    },
    /// Write a run's audit report
    Report(auditing::ReportArgs),
    /// Write out an imported file, byte for byte
    Source(auditing::SourceArgs),
    /// Copy the inventory, even while it is in use
    Backup {
        /// The copy to write
        file: PathBuf,
    },
    /// Replace the inventory with a backup; the old file is kept beside it
    Restore(backups::RestoreArgs),
    /// Write the user's guide and the rest of the manual as one page
    Guide {
        /// A name that ends in .html
        #[arg(long, short, value_name = "FILE")]
        output: PathBuf,
    },
    /// Print a script with which a shell completes commands and flags
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Write a page for the man program about each command
    ManPages {
        /// The folder to write them into
        #[arg(long, short, value_name = "FOLDER")]
        output: PathBuf,
    },
}

impl Command {
    /// Does for a list of files what the shells of Windows leave undone. Other arguments stay as
    /// typed, so that a reason may hold a question mark.
    pub fn expand_patterns(&mut self) -> Result<()> {
        let files = match self {
            Self::Pair(flags) | Self::Compare(flags) => &mut flags.files,
            Self::Inspect(flags) => &mut flags.files,
            Self::Design(flags) => &mut flags.catalogues,
            Self::Matrix(flags) => &mut flags.files,
            Self::Import(flags) => &mut flags.files,
            Self::ImportTests(flags) => &mut flags.files,
            Self::Allocate(flags) => &mut flags.orders,
            _ => return Ok(()),
        };
        let mut expanded = Vec::new();
        for typed in files.iter() {
            let Some(matches) = pattern_matches(typed)? else {
                expanded.push(typed.clone());
                continue;
            };
            // The user has typed none of these names, and one of them may not belong.
            let names = listing(matches.iter().map(|path| path.display()));
            say(format!("{} matches {names}.", typed.display()));
            expanded.extend(matches);
        }
        *files = expanded;
        Ok(())
    }

    /// Bad usage that clap cannot see, because one pattern may stand for several files.
    pub fn misuse(&self) -> Option<&'static str> {
        match self {
            Self::Pair(flags) | Self::Compare(flags) if flags.files.len() < 2 => {
                Some("give at least two files or folders, one for each position")
            }
            _ => None,
        }
    }

    pub fn run(self, context: &Context) -> Result<()> {
        match self {
            // `cli::main` opens the window for this one, so it never gets here.
            Self::Demo => Ok(()),
            Self::Pair(flags) => solving::pair(context, &flags),
            Self::Compare(flags) => solving::compare(context, &flags),
            Self::Inspect(flags) => inspecting::inspect(context, &flags),
            Self::Design(flags) => designing::design(context, &flags),
            Self::Matrix(flags) => matrix::matrix(context, &flags),
            Self::Import(flags) => importing::import(context, &flags),
            Self::Imports { product } => importing::imports(context, &product),
            Self::Declare(flags) => importing::declare(context, &flags),
            Self::Samples => importing::samples(context),
            Self::Profiles => importing::profiles(context),
            Self::Products => products::products(context),
            Self::Product(flags) => products::product(context, &flags),
            Self::Stock { product } => products::stock(context, &product),
            Self::Run(flags) => solving::run(context, &flags),
            Self::Show { runs } => runs::show(context, &runs),
            Self::Swap(flags) => solving::swap(context, &flags),
            Self::Release(flags) => runs::release(context, &flags),
            Self::Cancel(flags) => runs::cancel(context, &flags),
            Self::Export(flags) => runs::export(context, &flags),
            Self::Scan(flags) => scanning::scan(context, &flags),
            Self::ScannerSheet { output } => scanning::scanner_sheet(context, &output),
            Self::Undo(flags) => assemblies::undo(context, &flags),
            Self::TakeApart(flags) => assemblies::take_apart(context, &flags),
            Self::Hold(flags) => correcting::change_lenses(context, &flags, LensAction::Hold),
            Self::Scrap(flags) => correcting::change_lenses(context, &flags, LensAction::Scrap),
            Self::Free(flags) => correcting::change_lenses(context, &flags, LensAction::Free),
            Self::Withdraw(flags) => correcting::withdraw(context, &flags),
            Self::Rename(flags) => correcting::rename(context, &flags),
            Self::Retire(flags) => correcting::set_service(context, &flags, Service::Retired),
            Self::Reinstate(flags) => correcting::set_service(context, &flags, Service::InUse),
            Self::Assemblies(flags) => assemblies::list(context, &flags),
            Self::Label(flags) => assemblies::label(context, &flags),
            Self::Labelling(flags) => assemblies::labelling(context, &flags),
            Self::ImportTests(flags) => assemblies::import_tests(context, &flags),
            Self::Tests(flags) => assemblies::compare(context, &flags),
            Self::Repair(flags) => repairing::repair(context, &flags),
            Self::Allocate(flags) => allocating::allocate(context, &flags),
            Self::Allocations { run } => allocating::allocations(context, run),
            Self::History(flags) => auditing::history(context, flags),
            Self::Trace(flags) => auditing::trace(context, &flags),
            Self::Log(flags) => auditing::log(context, &flags),
            Self::Verify { head } => auditing::verify(context, head.as_deref()),
            Self::Repeat { run } => auditing::repeat(context, run),
            Self::Report(flags) => auditing::report(context, &flags),
            Self::Source(flags) => auditing::source(context, &flags),
            Self::Backup { file } => backups::backup(context, &file),
            Self::Restore(flags) => backups::restore(context, &flags),
            Self::Guide { output } => helping::guide(context, &output),
            Self::Completions { shell } => helping::completions(context, shell),
            Self::ManPages { output } => helping::man_pages(context, &output),
        }
    }
}
