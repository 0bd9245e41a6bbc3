//! Sorts what was opened as a design into designs, catalogues and the rest.

use std::path::{Path, PathBuf};

use crate::error::Result;
use crate::import::source::{self, has_extension};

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
