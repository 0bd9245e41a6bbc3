//! Copying a database's pages.

use std::path::{Path, PathBuf};

use rusqlite::backup::{Backup, StepResult};
use rusqlite::{Connection, OpenFlags};
use tempfile::TempPath;

use super::connection::{connect, is_read_only};
use crate::error::{Error, Result};
use crate::files;
use crate::inventory::failures::LOCKED;

/// A new name next to `path`, such as `inventory.sqlite.format-1-20261220T101500`.
pub fn beside(path: &Path, why: &str) -> PathBuf {
    let now = jiff::Timestamp::now().strftime("%Y%m%dT%H%M%S%.3f");
    files::with_ending(path, &format!(".{why}-{now}"))
}

/// Replaces all that `target` holds, in one transaction.
pub fn copy_pages(source: &Connection, target: &mut Connection) -> Result<()> {
    // One step holds the read lock throughout, so the copy is a single state.
    if Backup::new(source, target)?.step(-1)? != StepResult::Done {
        return Err(Error::Inventory(LOCKED.into()));
    }
    Ok(())
}

/// Pages that another program has switched to WAL would take that mode with them.
pub fn use_rollback_journal(connection: &Connection) -> rusqlite::Result<()> {
    connection.execute_batch("PRAGMA journal_mode = DELETE")
}

/// A finished copy that has yet to be given the name `target`. It is open to nobody whom the file
/// `like` is closed to.
pub fn staged_copy(source: &Connection, target: &Path, like: &Path) -> Result<TempPath> {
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
pub fn copy(source: &Connection, target: &Path, like: &Path) -> Result<()> {
    files::put_in_place(staged_copy(source, target, like)?, target)
}
