//! SQLite's failures in the user's words.

use std::path::Path;

use rusqlite::ErrorCode;

use crate::error::Error;

pub const READ_ONLY: &str = "the inventory or its folder is read-only, so nothing was changed";

pub const LOCKED: &str =
    "the inventory is locked by another station or program. Nothing was changed; try again";

pub const FOREIGN: &str = "this file is not a lenspair inventory; it was left untouched";

pub fn damaged(detail: impl std::fmt::Display) -> Error {
    Error::Inventory(format!(
        "the inventory is damaged ({detail}). Nothing was changed; restore an earlier backup"
    ))
}

/// Puts the inventory's path before an error that concerns it.
pub fn at(path: &Path, error: Error) -> Error {
    match error {
        Error::Inventory(cause) => Error::Inventory(format!("{}: {cause}", path.display())),
        other => other,
    }
}

#[doc(hidden)]
impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        Self::Inventory(match error.sqlite_error_code() {
            Some(ErrorCode::DatabaseBusy | ErrorCode::DatabaseLocked) => LOCKED.into(),
            Some(ErrorCode::ReadOnly) => READ_ONLY.into(),
            Some(ErrorCode::NotADatabase) => FOREIGN.into(),
            Some(ErrorCode::DiskFull) => "the disk is full, so nothing was changed".into(),
            Some(ErrorCode::SystemIoFailure) => {
                "the disk is full, failing or disconnected, so nothing was changed".into()
            }
            Some(ErrorCode::CannotOpen | ErrorCode::PermissionDenied) => {
                "the inventory cannot be opened; check the path and your permission to use its folder".into()
            }
            Some(ErrorCode::ConstraintViolation) => {
                format!("the inventory's rules forbid this ({error}), so nothing was changed")
            }
            _ => return damaged(error),
        })
    }
}
