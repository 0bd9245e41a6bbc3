//! Writing files so that a failure or a power cut leaves the old one whole, or the new one.

#[cfg_attr(windows, path = "windows.rs")]
#[cfg_attr(not(windows), path = "posix.rs")]
mod system;

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use tempfile::{NamedTempFile, TempPath};

use crate::error::{Error, Result, invalid, refuse};

/// A longer chain of links is taken for a circle.
const MOST_LINKS: usize = 40;

/// A virus scanner holds a new file for a moment, so a renaming is tried for about a second.
const RENAMING_TRIES: u32 = 20;
const RENAMING_PAUSE: Duration = Duration::from_millis(50);

pub fn folder_of(path: &Path) -> &Path {
    let parent = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty());
    parent.unwrap_or(Path::new("."))
}

/// Refuses a name that the system would not give to a new file.
pub fn check_name(path: &Path) -> Result<()> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    if !system::allows_name(&name) && !path.is_file() {
        invalid!(
            "{}: Windows allows no file of this name. Avoid : * ? \" < > | and devices' names such as CON",
            path.display()
        );
    }
    Ok(())
}

/// A temporary file that can be renamed to `target`, with the permissions of an ordinary new file.
pub fn temporary_beside(target: &Path) -> Result<NamedTempFile> {
    check_name(target)?;
    let folder = folder_of(target);
    folder.metadata().map_err(Error::file(folder))?;
    let create = |path: &Path| File::create_new(path);
    tempfile::Builder::new()
        .prefix(".lenspair-")
        .make_in(folder, create)
        .map_err(|error| Error::file(target)(error.kind().into()))
}

/// Gives a finished temporary file its name, in a way that outlasts a power cut.
pub fn put_in_place(mut temporary: TempPath, target: &Path) -> Result<()> {
    // `TempPath::persist` would fail on a long path on Windows.
    rename(&temporary, target)?;
    temporary.disable_cleanup(true);
    sync_folder(folder_of(target))
}

fn rename(from: &Path, target: &Path) -> Result<()> {
    for _ in 0..RENAMING_TRIES {
        if std::fs::rename(from, target).is_ok() {
            return Ok(());
        }
        if !system::is_held(target) && !system::is_held(from) {
            // Whoever held it may just have let go. Otherwise this gives the cause.
            return std::fs::rename(from, target).map_err(Error::file(target));
        }
        std::thread::sleep(RENAMING_PAUSE);
    }
    refuse!(
        "{} is open in another program, and was left as it is. Close it there, or choose another name",
        target.display()
    )
}

/// Does its best: some shares and memory sticks have no permissions to set.
pub fn copy_permissions(from: &Path, to: &Path) {
    if let Ok(metadata) = from.metadata() {
        _ = std::fs::set_permissions(to, metadata.permissions());
    }
}

/// The new file has ordinary permissions, and takes the place of a link rather than following it.
pub fn replace(target: &Path, bytes: &[u8]) -> Result<()> {
    let mut temporary = temporary_beside(target)?;
    let file = temporary.as_file_mut();
    file.write_all(bytes).map_err(Error::file(target))?;
    file.sync_all().map_err(Error::file(target))?;
    put_in_place(temporary.into_temp_path(), target)
}

/// Copies a file byte for byte, with its permissions.
pub fn duplicate(from: &Path, target: &Path) -> Result<()> {
    let mut temporary = temporary_beside(target)?;
    let mut source = File::open(from).map_err(Error::file(from))?;
    std::io::copy(&mut source, &mut temporary).map_err(Error::file(target))?;
    temporary
        .as_file()
        .sync_all()
        .map_err(Error::file(target))?;
    copy_permissions(from, temporary.path());
    put_in_place(temporary.into_temp_path(), target)
}

/// Creates the folders that `file` is to be in, so that they outlast a power cut too.
pub fn create_folders_for(file: &Path) -> Result<()> {
    let folder = folder_of(file);
    let is_missing = |folder: &&Path| !folder.as_os_str().is_empty() && !folder.exists();
    let missing: Vec<_> = folder.ancestors().take_while(is_missing).collect();
    std::fs::create_dir_all(folder).map_err(Error::file(folder))?;
    for created in missing {
        sync_folder(folder_of(created))?;
    }
    Ok(())
}

/// A new name is on the disk only once its folder is.
fn sync_folder(folder: &Path) -> Result<()> {
    system::sync_folder(folder).map_err(Error::file(folder))
}

/// The path that `path` leads to through links. The file there need not exist.
pub fn followed(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let Ok(target) = path.read_link() else { break };
        path = folder_of(&path).join(target);
    }
    path
}

/// Whether two paths name one file, which need not exist yet.
pub fn same_file(a: &Path, b: &Path) -> bool {
    let in_full = |path: &Path| {
        let path = followed(path);
        let in_folder = || {
            let folder = folder_of(&path).canonicalize().ok()?;
            Some(folder.join(path.file_name()?))
        };
        path.canonicalize().ok().or_else(in_folder)
    };
    in_full(a).is_some_and(|a| Some(a) == in_full(b))
}

/// `path` with `ending` added to its name.
pub fn with_ending(path: &Path, ending: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(ending);
    name.into()
}
