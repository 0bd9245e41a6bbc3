//! Patterns such as `lot\*.csv`. The shells of Windows hand them on as they were typed.

use std::path::{Component, Path, PathBuf};

use wildmatch::WildMatch;

use super::source::{entries_of, file_name};
use crate::error::{Result, invalid};

/// No name on Windows can hold these. Square brackets can, so they stand for themselves.
const WILDCARDS: [char; 2] = ['*', '?'];

/// The files and folders that match, in natural order; `None` if `path` is no pattern. Like the
/// reading of a folder, it passes over what systems leave there, such as Excel's `~$lot.xlsx`.
pub fn pattern_matches(path: &Path) -> Result<Option<Vec<PathBuf>>> {
    let is_pattern = path.components().any(|part| pattern_in(part).is_some());
    // On other systems a real name may hold a wildcard.
    if !is_pattern || path.exists() {
        return Ok(None);
    }
    let found = matches_of(path)?;
    if found.is_empty() {
        invalid!("{}: no file matches this pattern", path.display());
    }
    Ok(Some(found))
}

/// The question mark of a prefix such as `\\?\C:` is no wildcard.
fn pattern_in(part: Component) -> Option<WildMatch> {
    let Component::Normal(name) = part else {
        return None;
    };
    let name = name.to_string_lossy();
    name.contains(WILDCARDS)
        .then(|| WildMatch::new_case_insensitive(&name))
}

fn matches_of(path: &Path) -> Result<Vec<PathBuf>> {
    let mut found = vec![PathBuf::new()];
    for part in path.components() {
        let Some(pattern) = pattern_in(part) else {
            found.iter_mut().for_each(|start| start.push(part));
            continue;
        };
        let mut longer = Vec::new();
        for folder in &found {
            longer.extend(matches_in(folder, &pattern)?);
        }
        found = longer;
    }
    // A broken link is kept, so that reading it fails and no lens goes missing in silence.
    found.retain(|path| path.symlink_metadata().is_ok());
    Ok(found)
}

/// An empty `folder` is the working folder.
fn matches_in(folder: &Path, pattern: &WildMatch) -> Result<Vec<PathBuf>> {
    let is_working_folder = folder.as_os_str().is_empty();
    let listed = if is_working_folder {
        Path::new(".")
    } else {
        folder
    };
    if !listed.is_dir() {
        return Ok(Vec::new());
    }
    let entries = entries_of(listed)?;
    let matching = entries
        .iter()
        .filter(|entry| pattern.matches(&file_name(entry)));
    let names = matching.filter_map(|entry| entry.file_name());
    Ok(names.map(|name| folder.join(name)).collect())
}
