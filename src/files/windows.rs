//! What Windows does differently with files.

use std::fs::File;
use std::os::windows::fs::OpenOptionsExt;
use std::path::Path;

const FILE_FLAG_BACKUP_SEMANTICS: u32 = 0x0200_0000;
const ERROR_SHARING_VIOLATION: i32 = 32;
const SHARE_NOTHING: u32 = 0;
const NOT_IN_NAMES: [char; 7] = [':', '*', '?', '"', '<', '>', '|'];

/// Does its best. Windows does not promise that a folder can be synced, and shares refuse it with
/// errors that cannot be told from faults.
pub fn sync_folder(folder: &Path) -> std::io::Result<()> {
    let opened = File::options()
        .write(true)
        .custom_flags(FILE_FLAG_BACKUP_SEMANTICS)
        .open(folder);
    _ = opened.and_then(|folder| folder.sync_all());
    Ok(())
}

/// Whether a program has the file open, which keeps it from being renamed or replaced. The failed
/// renaming itself only says that access is denied.
pub fn is_held(path: &Path) -> bool {
    let alone = File::options()
        .read(true)
        .share_mode(SHARE_NOTHING)
        .open(path);
    alone.is_err_and(|error| error.raw_os_error() == Some(ERROR_SHARING_VIOLATION))
}

/// Whether a new file may have this name. With a colon, it would become a hidden stream of another
/// file.
pub fn allows_name(name: &str) -> bool {
    !name.contains(NOT_IN_NAMES) && !is_a_device(name)
}

/// Such as `NUL` or `com1.csv`: the ending makes no difference.
fn is_a_device(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or(name);
    matches!(
        stem.trim_end().to_ascii_uppercase().as_bytes(),
        b"CON"
            | b"PRN"
            | b"AUX"
            | b"NUL"
            | [b'C', b'O', b'M', b'1'..=b'9']
            | [b'L', b'P', b'T', b'1'..=b'9']
    )
}
