//! The commands. Their names and flags are a promise to scripts: add, but never rename or remove.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

use super::assemblies::{Built, ImportTests, Label, Labelling, Tests};
use super::correcting::{Lenses, Rename, Retire, Withdraw};
use super::flags::{Meaning, Reading, Solving, choice, seconds};
use super::output::Format;
use super::scanning::Scan;
use crate::model::zernike::Convention;
use crate::model::{AllocationMethod, MatrixObjective, Method};
use crate::records::RunId;
use crate::workflow::Renderer;

/// Pairs measured lenses into sets whose errors cancel. With no command, opens the window.
#[derive(Parser)]
#[command(
    name = "lenspair",
    version,
    max_term_width = 110,
    after_help = "Exit status: 0 on success, 1 on bad data or a refused action, 2 on bad usage."
)]
pub struct Arguments {
    /// The inventory [default: inventory.sqlite in your data folder]
    #[arg(
        long,
        global = true,
        value_name = "FILE",
        env = "LENSPAIR_DB",
        help_heading = "General"
    )]
    pub db: Option<PathBuf>,
    /// The name recorded in the audit log [default: your login name]
    #[arg(
        long,
        global = true,
        value_name = "NAME",
        env = "LENSPAIR_OPERATOR",
        help_heading = "General"
    )]
    pub operator: Option<String>,
    /// What other benches call this one [default: the computer's name]
    #[arg(
        long,
        global = true,
        value_name = "NAME",
        env = "LENSPAIR_STATION",
        help_heading = "General"
    )]
    pub station: Option<String>,
    /// How to print results
    #[arg(long, global = true, default_value = "table", value_parser = choice!(Format), help_heading = "General")]
    pub format: Format,
    /// Draw the window with this graphics system only [default: try both]
    #[arg(long, global = true, env = "LENSPAIR_RENDERER", value_parser = choice!(Renderer), help_heading = "General")]
    pub renderer: Option<Renderer>,
    #[command(subcommand)]
    pub command: Option<Command>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Open the window on a scratch inventory that holds synthetic samples
    Demo,
    /// Pair files without an inventory
    Pair(Pair),
    /// Run the published methods that apply to two files, beside the exact ones
    Compare(Pair),
    /// Show what an import of these files, as one batch, would read
    Inspect(super::inspecting::Inspect),
    /// Make a product file from a lens design, by ray tracing
    Design(super::designing::Design),
    /// Pair from a matrix of costs computed elsewhere
    Matrix(Matrix),
    /// Store metrology files as a batch of a product's position
    Import(Import),
    /// List a product's imports, what their values mean, and what was decided about them
    Imports {
        /// The product
        #[arg(long)]
        product: String,
    },
    /// Say or correct what an import's values mean; earlier runs keep their scores
    Declare(Declare),
    /// Add the synthetic samples to the inventory
    Samples,
    /// List the saved import profiles
    Profiles,
    /// List the products, their positions and their batches
    Products,
    /// Print, export or change a product's definition
    Product(Product),
    /// List a product's lenses and their states
    Stock {
        /// The product
        #[arg(long)]
        product: String,
    },
    /// Pair available lenses and save the result as a draft
    Run(Run),
    /// Show a run's list; or several runs' figures side by side
    Show {
        /// The runs' numbers
        #[arg(required = true, value_name = "ID")]
        runs: Vec<RunId>,
    },
    /// Exchange two lenses of a draft by hand, and save the result as a new draft
    Swap {
        /// The draft's number
        #[arg(value_name = "ID")]
        run: RunId,
        /// Two lenses of one position, as SERIAL or POSITION:SERIAL
        #[arg(required = true, num_args = 2, action = clap::ArgAction::Set, value_name = "LENS")]
        lenses: Vec<String>,
    },
    /// Reserve a draft's lenses: all of them, or none
    Release {
        /// The draft's number
        #[arg(value_name = "ID")]
        run: RunId,
        #[command(flatten)]
        reason: Reason,
    },
    /// Cancel a run, and free the lenses that are not yet built in
    Cancel {
        /// The run's number
        #[arg(value_name = "ID")]
        run: RunId,
        #[command(flatten)]
        reason: Reason,
    },
    /// Write a run's list to a file
    Export {
        /// The run's number
        #[arg(value_name = "ID")]
        run: RunId,
        /// A name that ends in .csv, .xlsx, .html, .pdf or .json
        #[arg(long, short, value_name = "FILE")]
        output: PathBuf,
        /// Write the lenses still to be fetched, in tray order, in place of the sets
        #[arg(long)]
        pick_list: bool,
    },
    /// Check scanned serials against this station's set; the last right one marks it assembled
    Scan(Scan),
    /// Write a page that tests a barcode scanner and says how to set it up
    ScannerSheet {
        /// A name that ends in .html
        #[arg(long, short, value_name = "FILE")]
        output: PathBuf,
    },
    /// Record that a set marked assembled is not
    Undo {
        /// The run's number
        #[arg(value_name = "ID")]
        run: RunId,
        /// The set's number
        set: usize,
        /// Why, for the log
        #[arg(long)]
        reason: String,
    },
    /// Give up an assembled set, and put its lenses on hold
    TakeApart {
        /// The run's number
        #[arg(value_name = "ID")]
        run: RunId,
        /// The set's number
        set: usize,
        /// Why, for the log
        #[arg(long)]
        reason: String,
    },
    /// Put lenses or a batch on hold
    Hold(Lenses),
    /// Scrap lenses or a batch
    Scrap(Lenses),
    /// Return lenses from hold or scrap: to their set if it still waits for them, else to stock
    Free(Lenses),
    /// Take back a batch, an import, an allocation or final test results
    Withdraw(Withdraw),
    /// Rename a product or a position; earlier lists keep their positions' names
    Rename(Rename),
    /// Stop importing and pairing a product or a position; its history stays
    Retire(Retire),
    /// Take a retired product or position into use again
    Reinstate(Retire),
    /// List a product's built sets
    Assemblies(Built),
    /// Give an assembled set a serial of its own, or correct it
    Label(Label),
    /// Show or choose how a product's assemblies get their serials
    Labelling(Labelling),
    /// Store what the final test measured on assemblies
    ImportTests(ImportTests),
    /// Show predicted against measured values, with each component's bias and scatter
    Tests(Tests),
    /// List the ways to mend a set that has lost a lens, or carry one out
    Repair(Repair),
    /// Allocate a released run's sets to orders, or solve an OR-Library instance
    Allocate(Allocate),
    /// Show a run's stored allocations
    Allocations {
        /// The run's number
        #[arg(value_name = "ID")]
        run: RunId,
    },
    /// List runs, newest first
    History(History),
    /// Show a lens's source file, measurements, runs, sets and partners
    Trace {
        /// SERIAL, POSITION:SERIAL, or an assembly's serial
        serial: String,
        /// Look in this product only
        #[arg(long)]
        product: Option<String>,
    },
    /// Show the audit log
    Log {
        /// Only this run's events
        #[arg(long, value_name = "ID")]
        run: Option<RunId>,
        /// Show at most this many of the newest events
        #[arg(long, default_value_t = 100, value_name = "N")]
        limit: usize,
    },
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
    Report {
        /// The run's number
        #[arg(value_name = "ID")]
        run: RunId,
        /// A name that ends in .html
        #[arg(long, short, value_name = "FILE")]
        output: PathBuf,
    },
    /// Write out an imported file, byte for byte
    Source {
        /// The start of its SHA-256, as trace shows it
        sha256: String,
        /// The file to write
        #[arg(long, short, value_name = "FILE")]
        output: PathBuf,
    },
    /// Copy the inventory, even while it is in use
    Backup {
        /// The copy to write
        file: PathBuf,
    },
    /// Replace the inventory with a backup; the old file is kept beside it
    Restore {
        /// The backup
        file: PathBuf,
        /// Only say what would be lost
        #[arg(long)]
        dry_run: bool,
        #[command(flatten)]
        reason: Reason,
    },
}

#[derive(Args)]
pub struct Reason {
    /// Why, for the log
    #[arg(long)]
    reason: Option<String>,
}

impl Reason {
    pub fn text(&self) -> String {
        self.reason.clone().unwrap_or_default()
    }
}

#[derive(Args)]
pub struct Pair {
    /// One file or folder per position, which is named by its stem
    #[arg(required = true, num_args = 2.., value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Also write the result to a .csv, .xlsx, .html, .pdf or .json file
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Pair the good rows although others have problems; the skipped ones are named
    #[arg(long)]
    pub skip_bad_rows: bool,
    #[command(flatten)]
    pub solving: Solving,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Run {
    /// The product
    #[arg(long)]
    pub product: String,
    /// Use this batch, as BATCH or POSITION:BATCH. A position with none named uses all of its batches
    #[arg(long = "batch", value_name = "BATCH")]
    pub batches: Vec<String>,
    /// Compare the published methods instead of saving a draft
    #[arg(long)]
    pub compare: bool,
    #[command(flatten)]
    pub solving: Solving,
}

#[derive(Args)]
pub struct Matrix {
    /// CSV with serials in the first row and column; an empty cell forbids the pair. One per criterion for parametric
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// What to make least
    #[arg(long, default_value = "sum", value_parser = choice!(MatrixObjective))]
    pub objective: MatrixObjective,
    /// sum-first applies to minimax, weight-search to parametric
    #[arg(long, default_value = "auto", value_parser = choice!(Method))]
    pub method: Method,
    /// Stop after this long, with the best result so far
    #[arg(long, default_value = "10", value_name = "SECONDS", value_parser = seconds)]
    pub time_limit: f64,
    /// Also write the result to a .csv, .xlsx, .html, .pdf or .json file
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[derive(Args)]
pub struct Import {
    /// Metrology files, or folders of them
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// The product; created if new
    #[arg(long)]
    pub product: String,
    /// The position; created if new
    #[arg(long)]
    pub position: String,
    /// The batch [default: the first file's stem]
    #[arg(long)]
    pub batch: Option<String>,
    /// The convention of the files' Zernike terms, if it may differ from the product's
    #[arg(long, value_parser = choice!(Convention))]
    pub zernike: Option<Convention>,
    /// Import the good rows although others have problems; the skipped ones are recorded
    #[arg(long)]
    pub skip_bad_rows: bool,
    /// Serials that the position already has are new measurements of those lenses
    #[arg(long, conflicts_with = "prefix_serials")]
    pub remeasure: bool,
    /// Put the batch's name in front of every serial
    #[arg(long)]
    pub prefix_serials: bool,
    /// This position measures other things than the product's other lenses
    #[arg(long)]
    pub other_components: bool,
    /// Import a file although the product has it already
    #[arg(long)]
    pub again: bool,
    /// Save the reading options under this name
    #[arg(long, value_name = "NAME")]
    pub save_profile: Option<String>,
    #[command(flatten)]
    pub reason: Reason,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Declare {
    /// The import's number, as imports and trace show it
    pub import: i64,
    #[command(flatten)]
    pub meaning: Meaning,
    /// The convention of its Zernike terms
    #[arg(long, value_parser = choice!(Convention))]
    pub zernike: Option<Convention>,
    /// Why, for the log
    #[arg(long)]
    pub reason: String,
}

#[derive(Args)]
pub struct Product {
    /// The product; created if new and changed
    pub name: String,
    /// Save this product file, or this table of limits, as a new version
    #[arg(long, value_name = "FILE")]
    pub spec: Option<PathBuf>,
    /// Save this table as a position's sensitivity matrix, in a new version
    #[arg(long, num_args = 2, value_names = ["POSITION", "FILE"])]
    pub matrix: Vec<String>,
    /// Save a new version in format 2, which sets compensators for the least score within their travel
    #[arg(long, conflicts_with_all = ["spec", "matrix"])]
    pub upgrade: bool,
    /// Print this version [default: the one in force]
    #[arg(long, value_name = "N", conflicts_with_all = ["spec", "matrix", "upgrade"])]
    pub at_version: Option<i64>,
    /// Write the product file here instead of printing it
    #[arg(long, short, value_name = "FILE", conflicts_with_all = ["spec", "matrix", "upgrade"])]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub reason: Reason,
}

#[derive(Args)]
pub struct Repair {
    /// The run's number
    #[arg(value_name = "ID")]
    pub run: RunId,
    /// The set to mend [default: the first that needs it]
    #[arg(long, value_name = "NUMBER")]
    pub set: Option<usize>,
    /// The worst score that a changed set may have [default: 1, or the first list's worst score if that is higher]
    #[arg(long, value_name = "SCORE", value_parser = super::flags::positive)]
    pub limit: Option<f64>,
    /// Carry out the option of this number
    #[arg(long, value_name = "OPTION")]
    pub apply: Option<usize>,
    #[command(flatten)]
    pub reason: Reason,
}

#[derive(Args)]
pub struct Allocate {
    /// The released run's number
    #[arg(
        value_name = "ID",
        required_unless_present = "gap",
        conflicts_with = "gap",
        requires = "orders"
    )]
    pub run: Option<RunId>,
    /// CSV: order,capacity,value[,worst_score,base_load,load_per_score]; or order,set,value,load[,capacity]. May be repeated
    #[arg(long, value_name = "FILE", conflicts_with = "gap")]
    pub orders: Vec<PathBuf>,
    /// Show the allocation without storing it
    #[arg(long, conflicts_with = "gap")]
    pub dry_run: bool,
    /// An OR-Library instance of the generalised assignment problem. Its total value is maximised, and goods may stay unplaced
    #[arg(long, value_name = "FILE")]
    pub gap: Option<PathBuf>,
    /// Read the instance's values as costs, and place every good at the least total
    #[arg(long, alias = "minimize", requires = "gap", conflicts_with = "run")]
    pub minimise: bool,
    /// Multiply the instance's capacities by this, and round them down
    #[arg(long, value_name = "X", requires = "gap")]
    pub capacity_scale: Option<f64>,
    /// auto proves the optimum if time allows; the others are the published protocols
    #[arg(long, default_value = "auto", value_parser = choice!(AllocationMethod))]
    pub method: AllocationMethod,
    /// Stop after this long, with the best result so far
    #[arg(long, default_value = "10", value_name = "SECONDS", value_parser = seconds)]
    pub time_limit: f64,
    /// Also write the allocation to a .csv, .xlsx, .html, .pdf or .json file
    #[arg(long, short, value_name = "FILE", conflicts_with = "gap")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub reason: Reason,
}

#[derive(Args)]
pub struct History {
    /// Only this product's runs
    #[arg(long)]
    pub product: Option<String>,
    /// Only runs that this operator has worked on
    #[arg(long, value_name = "NAME")]
    pub by: Option<String>,
    /// Only runs that put this lens into a set: SERIAL, POSITION:SERIAL, or an assembly's serial
    #[arg(long)]
    pub serial: Option<String>,
    /// Only runs saved on or after this day
    #[arg(long, value_name = "YYYY-MM-DD")]
    pub from: Option<jiff::civil::Date>,
    /// Only runs saved on or before this day
    #[arg(long, value_name = "YYYY-MM-DD")]
    pub to: Option<jiff::civil::Date>,
    /// Show at most this many
    #[arg(long, default_value_t = 100, value_name = "N")]
    pub limit: usize,
}
