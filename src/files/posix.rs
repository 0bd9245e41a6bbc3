//! The counterpart of `windows.rs` on every other system.

use std::fs::File;
use std::io::ErrorKind;
use std::path::Path;

pub fn sync_folder(folder: &Path) -> std::io::Result<()> {
    // Some shares cannot sync a folder, and a drop folder cannot even be opened.
    let impossible = [
        ErrorKind::InvalidInput,
        ErrorKind::Unsupported,
        ErrorKind::PermissionDenied,
    ];
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        Err(error) if impossible.contains(&error.kind()) => Ok(()),
        synced => synced,
    }
}

/// A file can be renamed or replaced whoever has it open.
pub fn is_held(_: &Path) -> bool {
    false
}

pub fn allows_name(_: &str) -> bool {
    true
}
