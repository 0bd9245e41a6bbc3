//! Putting a backup in the inventory's place.
//!
//! The backup's pages are written into the inventory's own file, under its lock and in one
//! transaction. So the file keeps its permissions, owner and links, other stations see the old
//! state or the new, and a crash leaves one of the two. Only a file that SQLite cannot open is
//! swapped.

use std::path::{Path, PathBuf};

use rusqlite::{Connection, ErrorCode, OpenFlags};

use super::connection::{Access, COMPANIONS, configure, connect, is_read_only, open_connection};
use super::copies::{beside, copy, copy_pages, use_rollback_journal};
use super::inventory::{Inventory, connect_if_written};
use super::schema::{self, upgraded_copy};
use crate::error::{Error, Result, refuse};
use crate::files;
use crate::inventory::failures::{READ_ONLY, at};
use crate::inventory::log::{LogAction, LogEntry};
use crate::inventory::transaction::Snapshot;
use crate::records::{Loss, Replaced};

impl Inventory {
    /// A private copy of the inventory at `path` in the present format. The file is only read.
    pub fn copy_of(path: &Path) -> Result<Self> {
        let copied =
            connect_if_written(path, Access::default(), schema::MIGRATIONS).and_then(|found| {
                match found {
                    Some((source, _)) => upgraded_copy(&source),
                    None => refuse!("{}: there is no backup here", path.display()),
                }
            });
        Ok(Self {
            path: path.into(),
            connection: copied.map_err(|error| at(path, error))?,
            exists: true,
            access: Access::default(),
        })
    }

    /// What restoring this copy to `path` would replace.
    pub fn would_replace(&self, path: &Path) -> Result<Replaced> {
        self.check_target(path)?;
        if !path.exists() {
            return Ok(Replaced::Nothing);
        }
        Ok(match lock(path).map_err(|error| at(path, error))? {
            Some(present) => self.compare(&present),
            None => Replaced::Unreadable,
        })
    }

    /// Puts this copy at `path`, with one more event. `entry` is told what is being replaced and
    /// the name under which that is kept, and may still refuse.
    pub fn restore_to<T>(
        mut self,
        path: &Path,
        operator: &str,
        entry: impl FnOnce(Replaced, Option<&Path>) -> Result<(T, LogEntry)>,
    ) -> Result<T> {
        self.check_target(path)?;
        let target = files::followed(path);
        files::create_folders_for(&target)?;
        let present = lock(&target).map_err(|error| at(path, error))?;
        let replaced = match &present {
            Some(present) => self.compare(present),
            None => Replaced::Unreadable,
        };
        let kept = (replaced != Replaced::Nothing).then(|| beside(&target, "replaced"));
        let logged = entry(replaced, kept.as_deref())?;
        let value = self.commit(operator, |_| Ok(logged))?;
        let written = match present {
            Some(present) => self.write_into(present, &target, kept),
            None => self.swap(&target, kept),
        };
        written.map_err(|error| at(path, error))?;
        Ok(value)
    }

    fn check_target(&self, path: &Path) -> Result<()> {
        files::check_name(path)?;
        if files::same_file(&self.path, path) {
            refuse!("{} cannot be restored from itself", path.display());
        }
        if path.is_dir() {
            refuse!("{} is a folder; name the inventory's file", path.display());
        }
        if is_read_only(path) {
            return Err(at(path, Error::Inventory(READ_ONLY.into())));
        }
        Ok(())
    }

    fn compare(&self, present: &Connection) -> Replaced {
        let loss = || Snapshot(present).loss_against(&Snapshot(&self.connection));
        match schema::format_of(present, schema::MIGRATIONS) {
            Ok(0) => Replaced::Nothing,
            Ok(_) => loss().map_or(Replaced::Unreadable, Replaced::Inventory),
            Err(_) => Replaced::Unreadable,
        }
    }

    fn write_into(
        &self,
        mut present: Connection,
        target: &Path,
        kept: Option<PathBuf>,
    ) -> Result<()> {
        if let Some(kept) = kept {
            copy(&present, &kept, target)?;
        }
        copy_pages(&self.connection, &mut present)?;
        drop(present);
        // The restore is done, so what is left to tidy up must not make it look failed.
        _ = connect(target, OpenFlags::empty()).map(|restored| use_rollback_journal(&restored));
        // SQLite has dealt with the others, but leaves a shared-memory file that is not its own.
        _ = std::fs::remove_file(files::with_ending(target, "-shm"));
        Ok(())
    }

    /// For a file that cannot be locked, and that no station can be using either.
    fn swap(&self, target: &Path, kept: Option<PathBuf>) -> Result<()> {
        if let Some(kept) = kept {
            files::duplicate(target, &kept)?;
            // A journal left by the old file would be played back into the new one.
            for ending in COMPANIONS {
                let stale = files::with_ending(target, ending);
                if stale.exists() {
                    std::fs::rename(&stale, files::with_ending(&kept, ending))
                        .map_err(Error::file(&stale))?;
                }
            }
        }
        copy(&self.connection, target, target)
    }
}

/// Opens or creates the file, and keeps everybody else out until the connection is closed.
/// `None` if the file is no database, or too damaged to open.
fn lock(path: &Path) -> Result<Option<Connection>> {
    // The lock is made lasting only once it is held. Waiting for it in that mode would keep the
    // station that has it from ever committing.
    let take_lock = "BEGIN EXCLUSIVE; PRAGMA locking_mode = EXCLUSIVE; ROLLBACK";
    let connection = open_connection(path, OpenFlags::SQLITE_OPEN_CREATE)?;
    let locked = configure(&connection, Access::default())
        .and_then(|()| use_rollback_journal(&connection))
        .and_then(|()| connection.execute_batch(take_lock));
    match locked {
        Ok(()) => Ok(Some(connection)),
        Err(error) => match error.sqlite_error_code() {
            Some(ErrorCode::NotADatabase | ErrorCode::DatabaseCorrupt) => Ok(None),
            _ => Err(error.into()),
        },
    }
}

impl Snapshot<'_> {
    /// What this inventory has that `backup` lacks. It reads only what every format has.
    fn loss_against(&self, backup: &Snapshot) -> Result<Loss> {
        let shared = self.last_shared_event(backup)?;
        let events_after = |log: &Snapshot| {
            let sql = "SELECT count(*) FROM event WHERE id > ? AND action <> ?";
            Ok::<_, Error>(log.value(sql, (shared, LogAction::Upgrade))?.unwrap_or(0))
        };
        let built = "SELECT count(*) FROM set_change c WHERE event_id > ? AND state = 'assembled'
                     AND id = (SELECT max(id) FROM set_change WHERE set_id = c.set_id)";
        let listed = "SELECT DISTINCT run_id FROM event
                      WHERE id > ? AND action IN ('release', 'repair') ORDER BY 1";
        let barred = "SELECT p.name || ':' || l.serial FROM lens_change c JOIN lens l ON l.id = c.lens_id
                      JOIN position p ON p.id = l.position_id
                      WHERE c.event_id > ?1
                      AND (c.state IN ('scrapped', 'on hold') OR c.state = 'withdrawn' AND l.event_id <= ?1)
                      AND c.id = (SELECT max(id) FROM lens_change WHERE lens_id = l.id) ORDER BY c.id";
        Ok(Loss {
            head: self.head()?.hash,
            events: events_after(self)?,
            built_sets: self.value(built, [shared])?.unwrap_or(0),
            lists: self.all(listed, [shared], |row| row.get(0))?,
            barred_lenses: self.all(barred, [shared], |row| row.get(0))?,
            foreign_events: events_after(backup)?,
            shares_events: shared > 0,
        })
    }

    /// Each hash covers all before it, so the logs agree up to some event and never again.
    fn last_shared_event(&self, other: &Snapshot) -> Result<i64> {
        let hash =
            |log: &Snapshot, id| log.value::<String>("SELECT hash FROM event WHERE id = ?", [id]);
        let mut shared = 0;
        let mut differing = self.newest_event()?.id.0 + 1;
        while shared + 1 < differing {
            let middle = shared.midpoint(differing);
            if hash(self, middle)? == hash(other, middle)? {
                shared = middle;
            } else {
                differing = middle;
            }
        }
        Ok(shared)
    }
}
