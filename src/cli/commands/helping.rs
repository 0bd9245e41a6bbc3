//! What the program tells of itself: the manual, manual pages and shell completions.

use std::path::Path;

use clap_complete::Shell;
use clap_mangen::Man;

use crate::cli::context::Context;
use crate::cli::output::print;
use crate::error::{Error, Result};
use crate::records::PROGRAM;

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
    let mut program = (context.grammar)().disable_help_subcommand(true);
    // This gives each command its full name and the general flags.
    program.build();
    for command in program.get_subcommands().chain([&program]) {
        let page = Man::new(command.clone()).source(PROGRAM);
        page.generate_to(folder).map_err(Error::file(folder))?;
    }
    context.wrote(folder)
}
