//! Copies of an inventory, made while it is in use.

use std::path::{Path, PathBuf};

use rusqlite::backup::{Backup, StepResult};
use rusqlite::{Connection, OpenFlags};

use super::{Inventory, at, connect, is_part_of};
use crate::error::{Error, Result, refuse};
use crate::files;

/// A new name next to `path`, such as `inventory.sqlite.format-1-20261220T101500`.
pub(super) fn beside(path: &Path, why: &str) -> PathBuf {
    let now = jiff::Timestamp::now().strftime("%Y%m%dT%H%M%S%.3f");
    files::with_ending(path, &format!(".{why}-{now}"))
}

/// `target` appears whole or not at all.
pub(super) fn copy(source: &Connection, target: &Path) -> Result<()> {
    let temporary = files::temporary_beside(target)?.into_temp_path();
    let mut copy = connect(&temporary, OpenFlags::empty())?;
    // One step holds the read lock throughout, so the copy is a single state.
    if Backup::new(source, &mut copy)?.step(-1)? != StepResult::Done {
        return Err(Error::Inventory(
            "the inventory is locked by another station or program; try again".into(),
        ));
    }
    drop(copy);
    files::put_in_place(temporary, target)
}

impl Inventory {
    /// An existing file is replaced only if it is an earlier state of this inventory.
    pub fn backup(&mut self, target: &Path) -> Result<()> {
        if is_part_of(&self.path, target) {
            refuse!(
                "{} is the inventory itself; choose another name for the backup",
                target.display()
            );
        }
        if target.exists() {
            let head = Self::open(target)
                .and_then(|mut other| other.read(|other| other.head()))
                .ok();
            if !head.is_some_and(|head| {
                head.id == 0
                    || self
                        .read(|own| own.event_with_hash(&head.hash))
                        .is_ok_and(|event| event.is_some())
            }) {
                refuse!(
                    "{} exists and is not an earlier backup of this inventory; choose another name",
                    target.display()
                );
            }
        }
        copy(&self.connection, target).map_err(|error| at(&self.path, error))
    }
}

/// Puts a copy of `backup` at `path`. What was there is kept under the name returned.
pub fn restore(backup: &Inventory, path: &Path) -> Result<Option<PathBuf>> {
    if files::same_file(&backup.path, path) {
        refuse!("{} cannot be restored from itself", path.display());
    }
    let incoming = beside(path, "restoring");
    copy(&backup.connection, &incoming).map_err(|error| at(&backup.path, error))?;
    let kept = path.exists().then(|| beside(path, "replaced"));
    let journal = |path: &Path| PathBuf::from(format!("{}-journal", path.display()));
    if let Some(kept) = &kept {
        std::fs::rename(path, kept).map_err(Error::file(path))?;
    }
    // A journal left by the old file would be played back into the new one.
    if journal(path).exists() {
        std::fs::rename(journal(path), journal(kept.as_ref().unwrap_or(&incoming)))
            .map_err(Error::file(path))?;
    }
    std::fs::rename(&incoming, path).map_err(Error::file(path))?;
    Ok(kept)
}
