//! Opening the file, with the settings that make it safe.

use std::path::Path;
use std::time::Duration;

use rusqlite::config::DbConfig;
use rusqlite::{Connection, OpenFlags};

use crate::error::{Error, Result};
use crate::files;

/// How long an action may wait, and how much it checks first.
#[derive(Clone, Copy, Debug)]
pub struct Access {
    /// How long to wait for another station's transaction.
    pub patience: Duration,
    /// Up to this size the whole file is checked for damage before every change.
    pub(super) checked_bytes: i64,
}

impl Default for Access {
    fn default() -> Self {
        Self {
            patience: Duration::from_secs(10),
            checked_bytes: 16 << 20,
        }
    }
}

impl Access {
    /// Checking takes time in proportion to the file, which an operator would feel with every scan.
    pub fn at_the_bench(self) -> Self {
        Self {
            checked_bytes: 512 << 10,
            ..self
        }
    }
}

pub fn is_read_only(path: &Path) -> bool {
    path.metadata()
        .is_ok_and(|metadata| metadata.permissions().readonly())
}

pub fn connect(path: &Path, flags: OpenFlags) -> Result<Connection> {
    let connection = open_connection(path, flags)?;
    configure(&connection, Access::default())?;
    Ok(connection)
}

/// Reads nothing of the file yet.
pub fn open_connection(path: &Path, flags: OpenFlags) -> Result<Connection> {
    // As an absolute path, a name such as ":memory:" or "file:x" is a file like any other.
    let path = std::path::absolute(path).map_err(Error::file(path))?;
    if path.exists() && !path.is_file() {
        return Err(Error::Inventory(
            "this is not a file, so it cannot be a lenspair inventory".into(),
        ));
    }
    let flags = flags | OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    Ok(Connection::open_with_flags(path, flags)?)
}

/// The journal stays SQLite's default rollback journal, because WAL does not work on a shared
/// drive.
pub fn configure(connection: &Connection, access: Access) -> rusqlite::Result<()> {
    connection.busy_timeout(access.patience)?;
    connection.set_prepared_statement_cache_capacity(64);
    // Otherwise SQLite plans some statements anew for each value bound, which triples an import's
    // time.
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
    // A commit is the journal's removal, which only EXTRA syncs. With FULL, a power cut could bring
    // the journal back and undo the change. A negative cache size is in KiB.
    connection.execute_batch(
        "PRAGMA synchronous = EXTRA; PRAGMA fullfsync = ON;
         PRAGMA foreign_keys = ON; PRAGMA cache_size = -65536",
    )
}

/// The endings of the files that SQLite may keep beside a database.
pub const COMPANIONS: [&str; 3] = ["-journal", "-wal", "-shm"];

/// Whether `file` is the inventory at `path`, or one that SQLite keeps beside it.
pub fn is_part_of(path: &Path, file: &Path) -> bool {
    let path = files::followed(path);
    let is_companion = |ending: &&str| files::same_file(&files::with_ending(&path, ending), file);
    files::same_file(&path, file) || COMPANIONS.iter().any(is_companion)
}
