//! The counterpart of `windows.rs` on every other system.

use std::fs::File;
use std::path::Path;

pub fn open_folder(folder: &Path) -> std::io::Result<File> {
    File::open(folder)
}

/// A file can be renamed or replaced whoever has it open.
pub fn is_held(_: &Path) -> bool {
    false
}

pub fn allows_name(_: &str) -> bool {
    true
}
