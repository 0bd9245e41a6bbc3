//! An open inventory, and its transactions.

use std::path::{Path, PathBuf};

use rusqlite::{Connection, OpenFlags, Transaction, TransactionBehavior};

use super::connection::{Access, configure, connect, is_read_only, open_connection};
use super::schema;
use crate::error::{Error, Result};
use crate::files;
use crate::inventory::failures::{READ_ONLY, at};
use crate::inventory::log::LogEntry;
use crate::inventory::transaction::{Jotting, OpenChange, Snapshot};

/// One connection. It is meant to last for one action.
pub struct Inventory {
    pub(super) path: PathBuf,
    pub(super) connection: Connection,
    /// False while nothing has been written to the file; reads then see an empty inventory in
    /// memory.
    pub(super) exists: bool,
    pub(super) access: Access,
}

impl Inventory {
    /// Creates nothing: a missing file reads as an empty inventory.
    pub fn open(path: &Path, access: Access) -> Result<Self> {
        Self::open_with(path, access, schema::MIGRATIONS).map_err(|error| at(path, error))
    }

    pub(super) fn open_with(path: &Path, access: Access, migrations: &[&str]) -> Result<Self> {
        let Some((mut connection, format)) = connect_if_written(path, access, migrations)? else {
            return Ok(Self {
                path: path.into(),
                connection: schema::in_memory()?,
                exists: false,
                access,
            });
        };
        if format < migrations.len() && !can_be_upgraded(path, &connection) {
            // An archive can still be read, through a copy that is upgraded in its place.
            connection = schema::upgraded_copy(&connection)?;
            connection.pragma_update(None, "query_only", true)?;
        }
        schema::migrate(&mut connection, Some(path), migrations)?;
        Ok(Self {
            path: path.into(),
            connection,
            exists: true,
            access,
        })
    }

    pub fn exists(&self) -> bool {
        self.exists
    }

    /// `read` sees one state throughout.
    pub fn read<T>(&mut self, read: impl FnOnce(&Snapshot) -> Result<T>) -> Result<T> {
        let result = self
            .connection
            .transaction()
            .map_err(Error::from)
            .and_then(|transaction| read(&Snapshot(&transaction)));
        result.map_err(|error| at(&self.path, error))
    }

    /// Stores all of what `change` writes, with the log entry that it returns, or none of it.
    pub fn write<T>(
        &mut self,
        operator: &str,
        change: impl FnOnce(&OpenChange) -> Result<(T, LogEntry)>,
    ) -> Result<T> {
        let result = self
            .prepare_to_write()
            .and_then(|()| self.commit(operator, change));
        result.map_err(|error| at(&self.path, error))
    }

    /// Stores all of what `work` notes, or none of it, and tells the log nothing.
    pub fn jot<T>(&mut self, work: impl FnOnce(&Jotting) -> Result<T>) -> Result<T> {
        if !self.exists {
            return Err(at(
                &self.path,
                Error::Inventory("the inventory is gone".into()),
            ));
        }
        let result = self.prepare_to_write().and_then(|()| {
            let transaction = self.lock()?;
            let value = work(&Jotting {
                snapshot: Snapshot(&transaction),
            })?;
            transaction.commit()?;
            Ok(value)
        });
        result.map_err(|error| at(&self.path, error))
    }

    /// Takes the write lock, and checks that the file may still be written.
    fn lock(&mut self) -> Result<Transaction<'_>> {
        let transaction = self
            .connection
            .transaction_with_behavior(TransactionBehavior::Immediate)?;
        // Another station may have upgraded the file since it was opened.
        schema::format_of(&transaction, schema::MIGRATIONS)?;
        Snapshot(&transaction).refuse_if_damaged(self.access.checked_bytes)?;
        Ok(transaction)
    }

    pub(super) fn commit<T>(
        &mut self,
        operator: &str,
        change: impl FnOnce(&OpenChange) -> Result<(T, LogEntry)>,
    ) -> Result<T> {
        let transaction = self.lock()?;
        let writer = OpenChange::begin(&transaction)?;
        let (value, entry) = change(&writer)?;
        writer.append(operator, &entry)?;
        transaction.commit()?;
        Ok(value)
    }

    fn prepare_to_write(&mut self) -> Result<()> {
        if is_read_only(&self.path) {
            return Err(Error::Inventory(READ_ONLY.into()));
        }
        if !self.exists {
            files::check_name(&self.path)?;
            files::create_folders_for(&self.path)?;
            let mut connection = connect(&self.path, OpenFlags::SQLITE_OPEN_CREATE)?;
            schema::migrate(&mut connection, Some(&self.path), schema::MIGRATIONS)?;
            self.connection = connection;
            self.exists = true;
        }
        Ok(())
    }
}

/// The inventory at `path` as it is, and its format; `None` if nothing has been written there.
pub fn connect_if_written(
    path: &Path,
    access: Access,
    migrations: &[&str],
) -> Result<Option<(Connection, usize)>> {
    if !path.exists() {
        return Ok(None);
    }
    let connection = open_connection(path, OpenFlags::empty())?;
    configure(&connection, access)?;
    let format = schema::format_of(&connection, migrations)?;
    Ok((format > 0).then_some((connection, format)))
}

fn can_be_upgraded(path: &Path, connection: &Connection) -> bool {
    !is_read_only(path)
        && connection.is_readonly(rusqlite::MAIN_DB) == Ok(false)
        && files::temporary_beside(&files::followed(path)).is_ok()
}
