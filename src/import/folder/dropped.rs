//! Sorts dropped files and folders into the groups that become batches.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::opened::{Ignored, Opened, other_content, with_companions};
use crate::control::Control;
use crate::error::{Result, invalid};
use crate::import::formats::{foreign, qdas};
use crate::import::mapping::Mapping;
use crate::import::read::read;
use crate::import::source::{Allowance, Source, name_of};
use crate::model::text::natural_order;

const JUDGED_FILES: usize = 5;

/// More files than this are not a position each.
const MOST_GROUPS: usize = crate::model::limits::POSITIONS;

/// Files that go into one position together.
pub struct FileGroup {
    /// That of the file or folder, without an extension.
    pub name: String,
    pub sources: Vec<Source>,
}

/// What the user has dropped, sorted.
#[derive(Default)]
pub struct Dropped {
    pub groups: Vec<FileGroup>,
    /// Whether a folder in a folder has given a group.
    pub has_inner_folders: bool,
    pub product_files: Vec<Source>,
    pub ignored: Vec<Ignored>,
}

impl Dropped {
    /// All as one group, named after the first.
    pub fn as_one_group(paths: &[PathBuf]) -> Result<Self> {
        let Opened {
            sources,
            product_files,
            ignored,
        } = Opened::new(paths, &Mapping::default())?;
        let name = paths.first().map(|path| name_of(path)).unwrap_or_default();
        Ok(Self {
            groups: vec![FileGroup { name, sources }],
            has_inner_folders: false,
            product_files,
            ignored,
        })
    }

    /// A file of several lenses is a group. So are the files of one lens each that lie in one
    /// folder. A folder's own folders are sorted too, but no deeper.
    pub fn sort(paths: &[PathBuf], control: &Control) -> Result<Self> {
        let mut dropped = Self::default();
        let mut allowance = Allowance::default();
        let (folders, files): (Vec<_>, Vec<_>) = with_companions(paths)
            .into_iter()
            .partition(|path| path.is_dir());
        let mut loose = Vec::new();
        for path in &files {
            let source = allowance.open(path)?;
            let is_product_file = files.len() + folders.len() > 1
                && other_content(&source, &Mapping::default()) == Some(foreign::PRODUCT_FILE);
            if is_product_file {
                dropped.product_files.push(source);
            } else {
                loose.push(source);
            }
        }
        let parent = files.first().and_then(|path| path.parent()).map(name_of);
        dropped.add_groups(&parent.unwrap_or_default(), loose, control)?;

        for folder in &folders {
            for inner in dropped.add_folder(folder, &mut allowance, control)? {
                let count_before = dropped.groups.len();
                dropped.add_folder(&inner, &mut allowance, control)?;
                dropped.has_inner_folders |= dropped.groups.len() > count_before;
            }
        }
        if dropped.groups.is_empty() {
            invalid!("there are no metrology files here. {}", foreign::SUPPORTED);
        }
        dropped
            .groups
            .sort_by(|a, b| natural_order(&a.name, &b.name));
        Ok(dropped)
    }

    /// Returns the folders in it.
    fn add_folder(
        &mut self,
        folder: &Path,
        allowance: &mut Allowance,
        control: &Control,
    ) -> Result<Vec<PathBuf>> {
        let mut opened = Opened::default();
        let inner = opened.add_folder(folder, &Mapping::default(), allowance)?;
        self.product_files.append(&mut opened.product_files);
        self.ignored.append(&mut opened.ignored);
        let count_before = self.groups.len();
        self.add_groups(&name_of(folder), opened.sources, control)?;
        // A folder with one file in it is named after its position.
        if let [only] = &mut self.groups[count_before..] {
            only.name = name_of(folder);
        }
        Ok(inner)
    }

    /// Maps are one group. A single table among them is taken to be of the same lenses.
    fn add_groups(&mut self, folder: &str, sources: Vec<Source>, control: &Control) -> Result<()> {
        let (mut maps, mut sources): (Vec<_>, Vec<_>) =
            sources.into_iter().partition(Source::is_map);
        if maps.len() > 1 && sources.len() == 1 {
            maps.append(&mut sources);
        }
        if let Some(first) = maps.first() {
            let name = if maps.len() == 1 {
                first.stem()
            } else {
                folder
            };
            self.groups.push(FileGroup {
                name: name.into(),
                sources: maps,
            });
        }

        let mut groups = pair_descriptions(sources);
        let mut sizes = Vec::new();
        // A few tell whether there is a file per lens.
        for group in groups.iter().take(JUDGED_FILES) {
            let batch = read(&group.sources, &Mapping::default(), control)?;
            sizes.push(batch.lenses.len());
        }
        let is_a_file_per_lens = groups.len() > 1 && sizes.iter().max() == Some(&1);
        if is_a_file_per_lens || groups.len() > MOST_GROUPS {
            let sources = groups.into_iter().flat_map(|group| group.sources).collect();
            groups = vec![FileGroup {
                name: folder.into(),
                sources,
            }];
        }
        self.groups.append(&mut groups);
        Ok(())
    }
}

/// A group for each file, but one for a Q-DAS description and all its values.
fn pair_descriptions(sources: Vec<Source>) -> Vec<FileGroup> {
    let descriptions = qdas::descriptions(&sources);
    let mut groups = BTreeMap::<usize, FileGroup>::new();
    for (place, source) in sources.into_iter().enumerate() {
        let group = groups.entry(descriptions[place].unwrap_or(place));
        let name = source.stem().to_owned();
        group
            .or_insert(FileGroup {
                name,
                sources: Vec::new(),
            })
            .sources
            .push(source);
    }
    groups.into_values().collect()
}
