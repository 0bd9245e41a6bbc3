//! Backups, made while the inventory is in use.

use std::path::Path;

use rusqlite::OpenFlags;

use super::connection::{connect, is_part_of};
use super::copies::staged_copy;
use super::inventory::{Inventory, connect_if_written};
use super::schema;
use crate::control::Control;
use crate::error::{Result, refuse};
use crate::files;
use crate::inventory::failures::at;
use crate::inventory::transaction::Snapshot;

impl Inventory {
    /// An existing file is replaced only if it is an earlier state of this inventory, and only by a
    /// copy that could be restored.
    pub fn backup(&mut self, target: &Path, control: &Control) -> Result<()> {
        if is_part_of(&self.path, target) {
            refuse!(
                "{} is the inventory itself; choose another name for the backup",
                target.display()
            );
        }
        if target.exists() && !self.continues(target).unwrap_or(false) {
            refuse!(
                "{} exists and is not an earlier backup of this inventory; choose another name",
                target.display()
            );
        }
        self.checked_copy(target, control)
            .map_err(|error| at(&self.path, error))
    }

    /// The copy is checked rather than the inventory, so that no station has to wait for that.
    fn checked_copy(&self, target: &Path, control: &Control) -> Result<()> {
        control.begin("Copying");
        let staged = staged_copy(&self.connection, target, &self.path)?;
        let copy = connect(&staged, OpenFlags::empty())?;
        Snapshot(&copy).refuse_if_pages_are_damaged()?;
        if target.exists()
            && let Some(fault) = Snapshot(&copy).faults(control)?.first()
        {
            refuse!(
                "{} was not replaced, because the inventory does not verify: {fault}",
                target.display()
            );
        }
        drop(copy);
        files::put_in_place(staged, target)
    }

    /// Whether the file at `path` is empty or an earlier state of this inventory. It is only read.
    fn continues(&mut self, path: &Path) -> Result<bool> {
        let Some((other, _)) = connect_if_written(path, self.access, schema::MIGRATIONS)? else {
            return Ok(true);
        };
        let head = Snapshot(&other).head()?;
        self.read(|own| own.holds(&head))
    }
}
