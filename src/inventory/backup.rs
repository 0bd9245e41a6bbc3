//! Copies of an inventory, made while it is in use.

use std::path::{Path, PathBuf};

use rusqlite::backup::{Backup, StepResult};
use rusqlite::{Connection, OpenFlags};
use tempfile::TempPath;

use super::{
    Inventory, LOCKED, Snapshot, at, connect, connect_if_written, is_part_of, is_read_only, schema,
};
use crate::control::Control;
use crate::error::{Error, Result, refuse};
use crate::files;

/// A new name next to `path`, such as `inventory.sqlite.format-1-20261220T101500`.
pub(super) fn beside(path: &Path, why: &str) -> PathBuf {
    let now = jiff::Timestamp::now().strftime("%Y%m%dT%H%M%S%.3f");
    files::with_ending(path, &format!(".{why}-{now}"))
}

/// Replaces all that `target` holds, in one transaction.
pub(super) fn copy_pages(source: &Connection, target: &mut Connection) -> Result<()> {
    // One step holds the read lock throughout, so the copy is a single state.
    if Backup::new(source, target)?.step(-1)? != StepResult::Done {
        return Err(Error::Inventory(LOCKED.into()));
    }
    Ok(())
}

/// Pages that another program has switched to WAL would take that mode with them.
pub(super) fn use_rollback_journal(connection: &Connection) -> rusqlite::Result<()> {
    connection.execute_batch("PRAGMA journal_mode = DELETE")
}

/// A finished copy that has yet to be given the name `target`. It is open to nobody whom the file
/// `like` is closed to.
fn staged_copy(source: &Connection, target: &Path, like: &Path) -> Result<TempPath> {
    let temporary = files::temporary_beside(target)?.into_temp_path();
    let mut copy = connect(&temporary, OpenFlags::empty())?;
    copy_pages(source, &mut copy)?;
    use_rollback_journal(&copy)?;
    if !is_read_only(like) {
        files::copy_permissions(like, &temporary);
    }
    Ok(temporary)
}

/// `target` appears whole or not at all.
pub(super) fn copy(source: &Connection, target: &Path, like: &Path) -> Result<()> {
    files::put_in_place(staged_copy(source, target, like)?, target)
}

/// A private copy in the present format, which is deleted when it is closed.
pub(super) fn upgraded_copy(source: &Connection) -> Result<Connection> {
    let mut copy = Connection::open("")?;
    copy_pages(source, &mut copy)?;
    schema::migrate(&mut copy, None, schema::MIGRATIONS)?;
    Ok(copy)
}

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
