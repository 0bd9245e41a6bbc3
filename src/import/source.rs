//! The files of an import. What is checked is what is stored: a table is read once and held, and a
//! map, which stays on disk, must have the same hash each time.

use std::borrow::Cow;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use sha2::{Digest, Sha256};

use super::heights;
use crate::error::{Error, Result, invalid};
use crate::model::text::{hex, natural_order};

/// Of all the tables of an import, and of each map.
const MOST_BYTES: u64 = 500_000_000;
const MOST_FILES: usize = 100_000;

/// In hex.
pub fn sha256(bytes: &[u8]) -> String {
    hex(&Sha256::digest(bytes))
}

/// One file that the user has given.
#[derive(Clone, Debug)]
pub struct Source {
    /// The file's name, without its folder.
    pub name: String,
    /// Empty for a map that is left on disk; [`Self::whole`] serves either kind.
    pub bytes: Vec<u8>,
    on_disk: Option<PathBuf>,
    is_map: bool,
    sha256: OnceLock<String>,
}

impl Source {
    pub fn new(name: &str, bytes: impl Into<Vec<u8>>) -> Self {
        let bytes = bytes.into();
        Self {
            name: name.into(),
            is_map: heights::recognises(&bytes),
            bytes,
            on_disk: None,
            sha256: OnceLock::new(),
        }
    }

    /// Holds the bytes, whatever they are.
    pub fn open(path: &Path) -> Result<Self> {
        Ok(Self::new(&file_name(path), read_within(path, MOST_BYTES)?))
    }

    pub fn is_map(&self) -> bool {
        self.is_map
    }

    /// Whether it is a map that was left at that path.
    pub(super) fn is_at(&self, path: &Path) -> bool {
        let is_there = |own: &PathBuf| {
            own.file_name() == path.file_name()
                && own.canonicalize().ok() == path.canonicalize().ok()
        };
        self.on_disk.as_ref().is_some_and(is_there)
    }

    /// Its bytes. Fails if a map has changed on disk since it was first read.
    pub fn whole(&self) -> Result<Cow<'_, [u8]>> {
        let Some(path) = &self.on_disk else {
            return Ok(self.bytes.as_slice().into());
        };
        let bytes = read_within(path, MOST_BYTES)?;
        let now = sha256(&bytes);
        if *self.sha256.get_or_init(|| now.clone()) != now {
            invalid!(
                "{} has changed since it was first read; add it anew",
                path.display()
            );
        }
        Ok(bytes.into())
    }

    pub fn sha256(&self) -> Result<&str> {
        if let Some(known) = self.sha256.get() {
            return Ok(known);
        }
        let bytes = self.whole()?;
        Ok(self.sha256.get_or_init(|| sha256(&bytes)))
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
        match self.name.rsplit_once('.') {
            Some((stem, _)) if !stem.is_empty() => stem,
            _ => &self.name,
        }
    }
}

/// A file's stem or a folder's name, which stands in for the name of a position or batch.
pub fn name_of(path: &Path) -> String {
    let name = if path.is_dir() {
        path.file_name()
    } else {
        path.file_stem()
    };
    name.unwrap_or(path.as_os_str())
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
pub(super) struct Allowance {
    files: usize,
    bytes: u64,
}

impl Allowance {
    pub fn open(&mut self, path: &Path) -> Result<Source> {
        self.files += 1;
        if self.files > MOST_FILES {
            invalid!("there are more files than the limit of {MOST_FILES} for one import");
        }
        // A pipe can be read only once.
        if path.is_file() && heights::recognises(&start_of(path)?) {
            return Ok(Source {
                on_disk: Some(path.into()),
                is_map: true,
                ..Source::new(&file_name(path), [])
            });
        }
        let bytes = read_within(path, MOST_BYTES - self.bytes)?;
        self.bytes += bytes.len() as u64;
        Ok(Source::new(&file_name(path), bytes))
    }
}

fn read_within(path: &Path, room: u64) -> Result<Vec<u8>> {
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
        let most = MOST_BYTES / 1_000_000;
        invalid!(
            "{}: a map, or the tables of one import together, may hold at most {most} MB; split it",
            path.display()
        );
    }
    Ok(bytes)
}

/// Enough of a file to tell its kind.
pub(super) fn start_of(path: &Path) -> Result<Vec<u8>> {
    let file = std::fs::File::open(path).map_err(Error::file(path))?;
    let mut start = Vec::new();
    file.take(heights::TELLING_BYTES as u64)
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
