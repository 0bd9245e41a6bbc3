//! Recognising an inventory, and bringing it up to the present format.

use std::io::Read;
use std::path::Path;

use rusqlite::{Connection, TransactionBehavior};

use super::connection::{Access, connect};
use super::copies::{self, copy_pages};
use crate::error::{Error, Result};
use crate::files;
use crate::inventory::failures::FOREIGN;
use crate::inventory::log::{LogAction, LogEntry};
use crate::inventory::transaction::{OpenChange, Snapshot};
use crate::records::PROGRAM;

/// Format n is the first n of these.
pub const MIGRATIONS: &[&str] = &[
    include_str!("../../../migrations/001_inventory.sql"),
    concat!(
        include_str!("../../../migrations/002_meaning.sql"),
        include_str!("../../../migrations/002_loosening.sql"),
        include_str!("../../../migrations/002_corrections.sql"),
        include_str!("../../../migrations/002_assemblies.sql"),
        include_str!("../../../migrations/002_maps.sql"),
    ),
];

/// "LnsP" in the SQLite header.
const APPLICATION_ID: i32 = 0x4C6E_7350;

/// Where the header holds it.
const APPLICATION_ID_OFFSET: usize = 68;

/// Whether the file's header is that of a lenspair inventory, of whatever format.
///
/// Never call this for a file that this process may have open: closing it would drop SQLite's
/// locks.
pub fn is_inventory(path: &Path) -> bool {
    let mut header = [0; APPLICATION_ID_OFFSET + size_of::<i32>()];
    path.is_file()
        && std::fs::File::open(path)
            .and_then(|mut file| file.read_exact(&mut header))
            .is_ok()
        && header.starts_with(b"SQLite format 3")
        && header.ends_with(&APPLICATION_ID.to_be_bytes())
}

/// The file's format; 0 for an empty file. Fails for a foreign or newer one.
pub fn format_of(connection: &Connection, migrations: &[&str]) -> Result<usize> {
    // One statement, so that another station cannot create the inventory between two of its parts.
    let sql =
        "SELECT application_id, user_version, page_count, (SELECT count(*) = 0 FROM sqlite_schema)
               FROM pragma_application_id, pragma_user_version, pragma_page_count";
    let (application, version, pages, is_blank): (i32, i64, i64, bool) =
        connection.query_row(sql, [], |row| row.try_into())?;
    // SQLite takes a file of one byte for an empty one.
    let has_one_byte = || {
        let file = connection
            .path()
            .and_then(|path| std::fs::metadata(path).ok());
        file.is_some_and(|file| file.len() == 1)
    };
    match usize::try_from(version) {
        Ok(0) if pages == 0 && has_one_byte() => Err(Error::Inventory(FOREIGN.into())),
        Ok(0) if application == 0 && pages <= 1 && is_blank => Ok(0),
        Ok(version @ 1..) if application == APPLICATION_ID && version <= migrations.len() => {
            Ok(version)
        }
        Ok(1..) if application == APPLICATION_ID => Err(Error::Inventory(format!(
            "the inventory has format {version}, from a newer version of lenspair; this one reads up to format {}. It was left untouched",
            migrations.len()
        ))),
        _ => Err(Error::Inventory(FOREIGN.into())),
    }
}

/// Brings the file to the last of the `migrations`. With its `path`, a copy in the old format is
/// kept beside it.
pub fn migrate(
    connection: &mut Connection,
    path: Option<&Path>,
    migrations: &[&str],
) -> Result<()> {
    if format_of(connection, migrations)? == migrations.len() {
        return Ok(());
    }
    // A migration may make a table anew while others refer to it. Inside a transaction, this
    // setting could not be changed.
    connection.pragma_update(None, "foreign_keys", false)?;
    let migrated = migrate_under_lock(connection, path, migrations);
    connection.pragma_update(None, "foreign_keys", true)?;
    migrated
}

/// The format is read again here, so that stations that start together upgrade the file once.
fn migrate_under_lock(
    connection: &mut Connection,
    path: Option<&Path>,
    migrations: &[&str],
) -> Result<()> {
    let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
    let from = format_of(&transaction, migrations)?;
    let is_upgrade = (1..migrations.len()).contains(&from);
    if is_upgrade {
        Snapshot(&transaction).refuse_if_damaged(Access::default().checked_bytes)?;
    }
    if is_upgrade && let Some(path) = path.map(files::followed) {
        let old = connect(&path, rusqlite::OpenFlags::empty())?;
        copies::copy(
            &old,
            &copies::beside(&path, &format!("format-{from}")),
            &path,
        )?;
    }
    for migration in &migrations[from..] {
        // A checkout on Windows must give the same schema text as any other.
        transaction.execute_batch(&migration.replace('\r', ""))?;
    }
    if is_upgrade {
        // This comes after all of the SQL, because it reads and writes the present format.
        let change = OpenChange::begin(&transaction)?;
        if from == 1 {
            change.complete_format_1()?;
        }
        let summary = format!(
            "Upgraded the inventory from format {from} to {}",
            migrations.len()
        );
        change.append(PROGRAM, &LogEntry::new(LogAction::Upgrade, summary))?;
    }
    transaction.pragma_update(None, "application_id", APPLICATION_ID)?;
    transaction.pragma_update(None, "user_version", migrations.len())?;
    Ok(transaction.commit()?)
}

/// An empty inventory in the present format.
pub fn in_memory() -> Result<Connection> {
    let mut connection = Connection::open_in_memory()?;
    migrate(&mut connection, None, MIGRATIONS)?;
    Ok(connection)
}

/// A private copy in the present format, which is deleted when it is closed.
pub fn upgraded_copy(source: &Connection) -> Result<Connection> {
    let mut copy = Connection::open("")?;
    copy_pages(source, &mut copy)?;
    migrate(&mut copy, None, MIGRATIONS)?;
    Ok(copy)
}
