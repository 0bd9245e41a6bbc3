//! Sorts what a folder holds into measurements, product files and files to ignore.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use super::findings::{FileFindings, Findings};
use super::formats::{self, foreign, qdas};
use super::mapping::Mapping;
use super::read::read;
use super::reader::Reader;
use super::reader::account::Account;
use super::reader::view::View;
use super::source::{self, Allowance, Source, has_extension, name_of};
use crate::control::Control;
use crate::error::{Result, invalid};
use crate::model::text::natural_order;

/// A file in a folder that holds no measurements.
#[derive(Clone, Debug, PartialEq)]
pub struct Ignored {
    pub name: String,
    /// Such as "a PDF file".
    pub what: &'static str,
}

impl std::fmt::Display for Ignored {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        // What follows a semicolon is advice for someone who meant to import it.
        let what = self.what.split(';').next().unwrap_or_default();
        write!(f, "{} is ignored: it is {what}", self.name)
    }
}

impl Ignored {
    pub fn is_design(&self) -> bool {
        self.what == foreign::DESIGN
    }
}

/// What was given to make a product from a design, by the files' extensions.
#[derive(Default)]
pub struct DesignPaths {
    pub designs: Vec<PathBuf>,
    pub catalogues: Vec<PathBuf>,
    /// Likely measurements. A folder stays whole.
    pub others: Vec<PathBuf>,
}

impl DesignPaths {
    const DESIGNS: [&str; 3] = ["zmx", "zos", "zar"];
    const CATALOGUES: [&str; 1] = ["agf"];

    fn has_one_of(path: &Path, extensions: &[&str]) -> bool {
        extensions.iter().any(|own| has_extension(path, own))
    }

    /// Whether it is named like a design or a catalogue.
    pub fn takes(path: &Path) -> bool {
        Self::has_one_of(path, &Self::DESIGNS) || Self::has_one_of(path, &Self::CATALOGUES)
    }

    pub fn sort(paths: &[PathBuf]) -> Result<Self> {
        let mut sorted = Self::default();
        for path in paths {
            let files = if path.is_dir() {
                source::entries_of(path)?
            } else {
                vec![path.clone()]
            };
            let named = |extensions| {
                files
                    .iter()
                    .filter(move |own| Self::has_one_of(own, extensions))
                    .cloned()
            };
            sorted.designs.extend(named(&Self::DESIGNS));
            sorted.catalogues.extend(named(&Self::CATALOGUES));
            if !files.iter().all(|own| Self::takes(own)) {
                sorted.others.push(path.clone());
            }
        }
        Ok(sorted)
    }
}

/// The files that make one batch.
#[derive(Default)]
pub struct Opened {
    pub sources: Vec<Source>,
    pub product_files: Vec<Source>,
    pub ignored: Vec<Ignored>,
}

impl Opened {
    /// Opens files, and the metrology files directly inside folders. A Q-DAS file brings its other half.
    pub fn new(paths: &[PathBuf], mapping: &Mapping) -> Result<Self> {
        let mut opened = Self::default();
        let mut allowance = Allowance::default();
        for path in with_companions(paths) {
            if !path.is_dir() {
                opened.sources.push(allowance.open(&path)?);
                continue;
            }
            let count_before = opened.sources.len();
            for inner in opened.add_folder(&path, mapping, &mut allowance)? {
                opened.ignored.push(Ignored {
                    name: source::file_name(&inner),
                    what: "a folder",
                });
            }
            if opened.sources.len() == count_before {
                invalid!(
                    "{}: the folder holds no metrology files. {}",
                    path.display(),
                    foreign::SUPPORTED
                );
            }
        }
        Ok(opened)
    }

    /// Everything that is not imported, in sentences.
    pub fn notes(&self) -> impl Iterator<Item = String> {
        let product_file = |source: &Source| Ignored {
            name: source.name.clone(),
            what: foreign::PRODUCT_FILE,
        };
        let all = self
            .product_files
            .iter()
            .map(product_file)
            .chain(self.ignored.iter().cloned());
        all.map(|ignored| ignored.to_string())
    }

    /// A file that cannot be read stays if others with its extension can, as it may be a damaged lens.
    /// Returns the folders in it.
    fn add_folder(
        &mut self,
        folder: &Path,
        mapping: &Mapping,
        allowance: &mut Allowance,
    ) -> Result<Vec<PathBuf>> {
        let mut measured_extensions = HashSet::new();
        let mut files = Vec::new();
        let entries = source::entries_of(folder)?.into_iter();
        let (folders, others): (Vec<_>, Vec<_>) = entries.partition(|path| path.is_dir());
        for path in others.iter().filter(|path| path.is_file()) {
            if let Some(what) =
                foreign::by_bytes(&source::start_of(path)?).filter(|_| !may_be_workbook(path))
            {
                self.ignored.push(Ignored {
                    name: source::file_name(path),
                    what,
                });
                continue;
            }
            let source = allowance.open(path)?;
            let is_known = measured_extensions.contains(&source.extension())
                && !is_note(&source)
                && source.bytes.len() > LARGEST_PRODUCT_TABLE;
            let instead = if is_known || source.is_map() {
                None
            } else {
                other_content(&source, mapping)
            };
            if instead.is_none() {
                measured_extensions.insert(source.extension());
            }
            files.push((source, instead));
        }
        for (source, instead) in files {
            match instead {
                Some(foreign::PRODUCT_FILE) => self.product_files.push(source),
                Some(what)
                    if is_note(&source) || !measured_extensions.contains(&source.extension()) =>
                {
                    self.ignored.push(Ignored {
                        name: source.name,
                        what,
                    });
                }
                _ => self.sources.push(source),
            }
        }
        Ok(folders)
    }
}

/// A larger file is not looked into, once others of its kind have held measurements.
const LARGEST_PRODUCT_TABLE: usize = 100_000;

fn may_be_workbook(path: &Path) -> bool {
    let extension = path
        .extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    extension.starts_with("xls") || extension == "ods"
}

fn is_note(source: &Source) -> bool {
    let stem = source.stem().to_lowercase();
    ["readme", "liesmich", "note", "notes", "license", "licence"].contains(&stem.as_str())
}

/// What the file is, if it is shown to hold no measurements.
fn other_content(source: &Source, mapping: &Mapping) -> Option<&'static str> {
    if is_note(source) {
        return Some("a note");
    }
    if source.has_extension("toml") {
        return Some(foreign::PRODUCT_FILE);
    }
    let mut findings = Findings::default();
    let mut account = Account::default();
    let mut reader = Reader {
        source,
        mapping,
        report: FileFindings::new(&source.name, &mut findings, None),
        account: &mut account,
        view: View::of(source),
    };
    formats::open(None, &mut reader);
    reader.view.foreign
}

/// `lot.dfx` brings `lot.dfd`, and the other way round.
fn with_companions(paths: &[PathBuf]) -> Vec<PathBuf> {
    let lower = |path: &Path| path.to_string_lossy().to_lowercase();
    let given: HashSet<_> = paths.iter().map(|path| lower(path)).collect();
    let companion = |path: &PathBuf| {
        let extension = qdas::companion(path.extension()?.to_str()?)?;
        let spellings = [extension.to_owned(), extension.to_uppercase()];
        let found = spellings
            .iter()
            .map(|own| path.with_extension(own))
            .find(|other| other.is_file())?;
        (!given.contains(&lower(&found))).then_some(found)
    };
    let mut all = Vec::new();
    for path in paths {
        all.push(path.clone());
        all.extend(companion(path));
    }
    all
}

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

    /// A file of several lenses is a group. So are the files of one lens each that lie in one folder.
    /// A folder's own folders are sorted too, but no deeper.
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

const JUDGED_FILES: usize = 5;
/// More files than this are not a position each.
const MOST_GROUPS: usize = crate::model::limits::POSITIONS;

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
