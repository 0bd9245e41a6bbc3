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
        Self::open_within(path, MOST_BYTES)
    }

    fn open_within(path: &Path, room: u64) -> Result<Self> {
        let file = std::fs::File::open(path).map_err(Error::file(path))?;
        let stated = file.metadata().map_err(Error::file(path))?.len();
        let mut bytes = Vec::new();
        if stated <= room {
            bytes.reserve(stated as usize);
            file.take(room + 1)
                .read_to_end(&mut bytes)
                .map_err(Error::file(path))?;
        }
        if stated.max(bytes.len() as u64) > room {
            invalid!(
                "{}: one import may hold at most {} MB; split it",
                path.display(),
                MOST_BYTES / 1_000_000
            );
        }
        Ok(Self {
            name: path
                .file_name()
                .unwrap_or(path.as_os_str())
                .to_string_lossy()
                .into_owned(),
            bytes,
        })
    }

    /// Opens files, and the files directly inside folders.
    pub fn open_all(paths: &[PathBuf]) -> Result<Vec<Self>> {
        let mut files = Vec::new();
        for path in paths {
            if path.is_dir() {
                files.extend(files_in(path)?)
            } else {
                files.push(path.clone())
            }
        }
        if files.len() > MOST_FILES {
            invalid!(
                "{} files are more than the limit of {MOST_FILES} for one import",
                files.len()
            );
        }
        let mut room = MOST_BYTES;
        files
            .iter()
            .map(|path| {
                Self::open_within(path, room).inspect(|source| room -= source.bytes.len() as u64)
            })
            .collect()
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

fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder)
        .map_err(Error::file(folder))?
        .take(2 * MOST_FILES)
    {
        let path = entry.map_err(Error::file(folder))?.path();
        let name = path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        // What systems leave in folders, and the two companions of every Calypso table, hold no measurements.
        let stray = name.starts_with(['.', '~'])
            || ["thumbs.db", "desktop.ini", "_hdr.txt", "_fet.txt"]
                .iter()
                .any(|end| name.ends_with(end));
        if path.is_file() && !stray {
            files.push(path);
        }
    }
    if files.is_empty() {
        invalid!("{}: the folder holds no files", folder.display());
    }
    files.sort_by(|a, b| natural_order(&a.to_string_lossy(), &b.to_string_lossy()));
    Ok(files)
}
