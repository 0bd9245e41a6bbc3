//! What the program tells of itself: the manual, manual pages and shell completions.

use std::path::Path;

use clap_complete::Shell;

use crate::cli::context::Context;
use crate::cli::output::print;
use crate::error::{Error, Result};

pub fn guide(context: &Context, output: &Path) -> Result<()> {
    context.unchecked_station()?.export_manual(output)?;
    context.wrote(output)
}

pub fn completions(context: &Context, shell: Shell) -> Result<()> {
    // Into memory first, because the generator panics if it cannot write.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut (context.grammar)(), "lenspair", &mut script);
    print(&String::from_utf8_lossy(&script))
}

pub fn man_pages(context: &Context, folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder).map_err(Error::file(folder))?;
    clap_mangen::generate_to((context.grammar)(), folder).map_err(Error::file(folder))?;
    context.wrote(folder)
}
