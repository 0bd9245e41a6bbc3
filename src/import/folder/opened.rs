//! Sorts what a folder holds into measurements, product files and files to ignore.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::error::{Result, invalid};
use crate::import::findings::{FileFindings, Findings};
use crate::import::formats::{self, foreign, qdas};
use crate::import::mapping::Mapping;
use crate::import::reader::Reader;
use crate::import::reader::account::Account;
use crate::import::reader::view::View;
use crate::import::source::{self, Allowance, Source};

/// A larger file is not looked into, once others of its kind have held measurements.
const LARGEST_PRODUCT_TABLE: usize = 100_000;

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
    #[cfg_attr(not(feature = "window"), expect(dead_code))]
    pub fn is_design(&self) -> bool {
        self.what == foreign::DESIGN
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
    /// Opens files, and the metrology files directly inside folders. A Q-DAS file brings its other
    /// half.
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

    /// A file that cannot be read stays if others with its extension can, as it may be a damaged
    /// lens. Returns the folders in it.
    pub(super) fn add_folder(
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
pub(super) fn other_content(source: &Source, mapping: &Mapping) -> Option<&'static str> {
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
pub(super) fn with_companions(paths: &[PathBuf]) -> Vec<PathBuf> {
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
