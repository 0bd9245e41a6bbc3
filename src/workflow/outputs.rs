//! Where results may be written: never over an input or an inventory.

use std::path::{Path, PathBuf};

use super::station::Station;
use crate::error::{Result, invalid, refuse};
use crate::files::{self, same_file};
use crate::import::{Source, has_extension};
use crate::{export, inventory};

/// Refuses an `output` that is one of `inputs`, or a file in one of the folders among them.
pub fn spare_inputs(output: &Path, inputs: &[PathBuf]) -> Result<()> {
    let is_output = |input: &PathBuf| match std::fs::read_dir(input) {
        Ok(folder) => folder
            .flatten()
            .any(|entry| same_file(&entry.path(), output)),
        Err(_) => same_file(input, output),
    };
    if output.exists() && inputs.iter().any(is_output) {
        refuse!(
            "{} is one of the input files; choose another name for the result",
            output.display()
        );
    }
    Ok(())
}

pub fn require_html(path: &Path, what: &str) -> Result<()> {
    if !has_extension(path, "html") {
        invalid!("{}: the name of {what} must end in .html", path.display());
    }
    Ok(())
}

impl Station {
    /// Refuses an `output` that is this or any other inventory, or a file that SQLite keeps beside
    /// it.
    pub fn spare_inventories(&self, output: &Path) -> Result<()> {
        if inventory::is_part_of(&self.path, output) {
            refuse!(
                "{} is the inventory itself; choose another name",
                output.display()
            );
        }
        if inventory::is_inventory(output) {
            refuse!("{} is an inventory; choose another name", output.display());
        }
        Ok(())
    }

    pub fn export_scanner_sheet(&self, path: &Path) -> Result<()> {
        require_html(path, "a scanner sheet")?;
        self.save_file(path, export::scanner_test_sheet().as_bytes())
    }

    pub fn export_manual(&self, path: &Path) -> Result<()> {
        require_html(path, "the guide")?;
        self.save_file(path, export::manual().as_bytes())
    }

    /// Writes an export, but never over an inventory or over a file that was imported into this
    /// one.
    pub fn save_file(&self, path: &Path, bytes: &[u8]) -> Result<()> {
        self.spare_inventories(path)?;
        if path.is_file()
            && let Ok(old) = Source::open(path)
            && old.bytes != bytes
            && let Ok(Some(_)) = self.read(|inventory| inventory.find_source(old.sha256()?))
        {
            refuse!(
                "{} is a metrology file that was imported; choose another name",
                path.display()
            );
        }
        files::replace(path, bytes)
    }
}
