//! Files read whole, so that what is checked is what is stored.

use std::io::Read;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result, invalid};
use crate::model::text::natural_order;

const MOST_BYTES: u64 = 500_000_000;
const MOST_FILES: usize = 100_000;

#[derive(Clone, Debug)]
pub struct Source {
    /// The file's name, without its folder.
    pub name: String,
    pub bytes: Vec<u8>,
}

impl Source {
    pub fn new(name: &str, bytes: impl Into<Vec<u8>>) -> Self {
        Self {
            name: name.into(),
            bytes: bytes.into(),
        }
    }

    pub fn open(path: &Path) -> Result<Self> {
        Room::default().open(path)
    }

    /// In lower case.
    pub fn extension(&self) -> String {
        self.name[self.stem().len()..]
            .trim_start_matches('.')
            .to_lowercase()
    }

    pub fn has_extension(&self, extension: &str) -> bool {
        self.extension() == extension
    }

    pub fn stem(&self) -> &str {
        self.name
            .rsplit_once('.')
            .map_or(self.name.as_str(), |(stem, _)| {
                if stem.is_empty() { &self.name } else { stem }
            })
    }
}

/// A file's stem or a folder's name, which stands in for the name of a position or batch.
pub fn name_of(path: &Path) -> String {
    if path.is_dir() {
        path.file_name()
    } else {
        path.file_stem()
    }
    .unwrap_or(path.as_os_str())
    .to_string_lossy()
    .into_owned()
}

/// In upper or lower case.
pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension()
        .is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

pub(super) fn file_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or(path.as_os_str());
    name.to_string_lossy().into_owned()
}

/// What one import has opened so far.
#[derive(Default)]
pub(super) struct Room {
    files: usize,
    bytes: u64,
}

impl Room {
    pub fn open(&mut self, path: &Path) -> Result<Source> {
        self.files += 1;
        if self.files > MOST_FILES {
            invalid!("there are more files than the limit of {MOST_FILES} for one import");
        }
        let left = MOST_BYTES - self.bytes;
        let file = std::fs::File::open(path).map_err(Error::file(path))?;
        let stated = file.metadata().map_err(Error::file(path))?.len();
        let mut bytes = Vec::new();
        if stated <= left {
            bytes.reserve(stated as usize);
            file.take(left + 1)
                .read_to_end(&mut bytes)
                .map_err(Error::file(path))?;
        }
        if stated.max(bytes.len() as u64) > left {
            let most = MOST_BYTES / 1_000_000;
            invalid!(
                "{}: one import may hold at most {most} MB; split it",
                path.display()
            );
        }
        self.bytes += bytes.len() as u64;
        Ok(Source {
            name: file_name(path),
            bytes,
        })
    }
}

/// Enough of a file to tell its kind.
pub(super) fn start_of(path: &Path) -> Result<Vec<u8>> {
    const BYTES: u64 = 16;
    let file = std::fs::File::open(path).map_err(Error::file(path))?;
    let mut start = Vec::new();
    file.take(BYTES)
        .read_to_end(&mut start)
        .map_err(Error::file(path))?;
    Ok(start)
}

/// The files and folders in `folder`, in natural order.
pub(super) fn entries_of(folder: &Path) -> Result<Vec<PathBuf>> {
    /// What systems leave in folders, and the two companions of every Calypso table.
    const STRAYS: [&str; 4] = ["thumbs.db", "desktop.ini", "_hdr.txt", "_fet.txt"];
    let mut paths = Vec::new();
    for entry in std::fs::read_dir(folder).map_err(Error::file(folder))? {
        let path = entry.map_err(Error::file(folder))?.path();
        let name = file_name(&path).to_lowercase();
        if !name.starts_with(['.', '~']) && !STRAYS.iter().any(|end| name.ends_with(end)) {
            paths.push(path);
        }
        if paths.len() > MOST_FILES {
            invalid!(
                "{}: the folder holds more files than the limit of {MOST_FILES} for one import",
                folder.display()
            );
        }
    }
    paths.sort_by(|a, b| natural_order(&a.to_string_lossy(), &b.to_string_lossy()));
    Ok(paths)
}
