//! What Windows does differently with files.

use std::fs::File;
use std::io::ErrorKind;
use std::os::windows::fs::OpenOptionsExt;
use std::path::Path;

const FILE_FLAG_BACKUP_SEMANTICS: u32 = 0x0200_0000;
const ERROR_SHARING_VIOLATION: i32 = 32;
const SHARE_NOTHING: u32 = 0;

pub fn open_folder(folder: &Path) -> std::io::Result<File> {
    File::options()
        .write(true)
        .custom_flags(FILE_FLAG_BACKUP_SEMANTICS)
        .open(folder)
        .map_err(|_| ErrorKind::Unsupported.into())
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
