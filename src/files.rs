//! Writing files so that a failure leaves the old one whole.

use std::io::Write;
use std::path::Path;

use tempfile::NamedTempFile;

use crate::error::{Error, Result};

/// A temporary file that can be renamed to `target`, with the permissions of an ordinary new file.
pub fn temporary_beside(target: &Path) -> Result<NamedTempFile> {
    let folder = target
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    let create = |path: &Path| std::fs::File::create_new(path);
    tempfile::Builder::new()
        .prefix(".lenspair-")
        .make_in(folder, create)
        .map_err(|error| Error::file(target)(error.kind().into()))
}

pub fn replace(target: &Path, bytes: &[u8]) -> Result<()> {
    let mut temporary = temporary_beside(target)?;
    let file = temporary.as_file_mut();
    file.write_all(bytes)
        .and_then(|()| file.sync_all())
        .map_err(Error::file(target))?;
    temporary
        .persist(target)
        .map(drop)
        .map_err(|error| Error::file(target)(error.error))
}

pub fn same_file(a: &Path, b: &Path) -> bool {
    a.canonicalize()
        .is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}
