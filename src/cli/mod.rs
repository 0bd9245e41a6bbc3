//! The command line. Results go to standard output; progress and messages go to standard error.

mod commands;
mod context;
mod findings;
mod flags;
mod output;
mod progress;
mod remedies;

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};

use crate::error::Result;
use crate::workflow::{Launch, Renderer};
use commands::Command;
use context::Context;
use flags::choice;
use output::{OutputFormat, say};

/// Pairs measured lenses into sets whose errors cancel. With no command, opens the window.
#[derive(Parser)]
#[command(
    name = "lenspair",
    version,
    max_term_width = 110,
    after_help = "Exit status: 0 on success, 1 on bad data or a refused action, 2 on bad usage.\n\n\
                  For the manual, see the window's Help menu, or run: lenspair guide --output guide.html"
)]
struct Arguments {
    /// The inventory [default: inventory.sqlite in your data folder]
    #[arg(
        long,
        global = true,
        value_name = "FILE",
        env = "LENSPAIR_DB",
        help_heading = "General"
    )]
    db: Option<PathBuf>,
    /// The name recorded in the audit log [default: your login name]
    #[arg(
        long,
        global = true,
        value_name = "NAME",
        env = "LENSPAIR_OPERATOR",
        help_heading = "General"
    )]
    operator: Option<String>,
    /// What other benches call this one [default: the computer's name]
    #[arg(
        long,
        global = true,
        value_name = "NAME",
        env = "LENSPAIR_STATION",
        help_heading = "General"
    )]
    station: Option<String>,
    /// How to print results
    #[arg(long, global = true, default_value = "table", value_parser = choice!(OutputFormat), help_heading = "General")]
    format: OutputFormat,
    /// Draw the window with this graphics system only [default: try both]
    #[arg(long, global = true, env = "LENSPAIR_RENDERER", value_parser = choice!(Renderer), help_heading = "General")]
    renderer: Option<Renderer>,
    #[command(subcommand)]
    command: Option<Command>,
}

/// Runs the command in the process's arguments. Without one, it calls `open_window`.
pub fn main(open_window: impl FnOnce(Launch) -> Result<()>) -> ExitCode {
    let Arguments {
        db,
        operator,
        station,
        format,
        renderer,
        command,
    } = Arguments::parse();
    let result = match command {
        None | Some(Command::Demo) => open_window(Launch {
            db,
            operator,
            station,
            renderer,
            demo: command.is_some(),
        }),
        Some(command) => {
            let context = Context {
                db,
                operator,
                station,
                format,
                control: Arc::default(),
                grammar: Arguments::command,
            };
            run(command, &context)
        }
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            say(format!("error: {}", error.worded(remedies::flags)));
            ExitCode::FAILURE
        }
    }
}

fn run(mut command: Command, context: &Context) -> Result<()> {
    command.expand_patterns()?;
    if let Some(misuse) = command.misuse() {
        let error = Arguments::command().error(ErrorKind::TooFewValues, misuse);
        error.exit();
    }
    command.run(context)
}
