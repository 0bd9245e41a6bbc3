//! From a lens design's file to a product's definition.

use std::path::{Path, PathBuf};

use crate::control::Control;
use crate::error::Result;
use crate::import::design::{Blueprint, Catalogue, Shelf};
use crate::import::{Source, has_extension, name_of};
use crate::model::Definition;
use crate::model::design::{Recipe, Summary};
use crate::optics::Prescription;

/// A design as read, and the catalogues at hand for it.
#[derive(Clone)]
pub struct DesignFiles {
    pub blueprint: Blueprint,
    pub shelf: Shelf,
}

impl DesignFiles {
    pub fn open(design: &Path, catalogues: &[PathBuf]) -> Result<Self> {
        let mut blueprint = Blueprint::read(&Source::open(design)?)?;
        let mut shelf = Shelf::default();
        for path in catalogues {
            shelf.given.push(Catalogue::read(&Source::open(path)?)?);
        }
        for path in usual_catalogues(&blueprint.catalogues) {
            // The user has not named this catalogue, so a fault in it must not stop the design.
            match Source::open(&path).and_then(|source| Catalogue::read(&source)) {
                Ok(catalogue) => shelf.usual.push(catalogue),
                Err(error) => blueprint
                    .notes
                    .push(format!("Passed over in Zemax's folder: {error}.")),
            }
        }
        Ok(Self { blueprint, shelf })
    }
}

/// Sorted. A folder that cannot be read has none.
fn wanted_entries(folder: &Path, is_wanted: impl Fn(&Path) -> bool) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<_> = entries
        .map(|entry| entry.path())
        .filter(|path| is_wanted(path))
        .collect();
    paths.sort();
    paths
}

/// Those in Documents/Zemax/Glasscat that have these names; all of them if there are no names.
fn usual_catalogues(names: &[String]) -> Vec<PathBuf> {
    let Some(user) = directories::UserDirs::new() else {
        return Vec::new();
    };
    let documents = user
        .document_dir()
        .map_or_else(|| user.home_dir().join("Documents"), PathBuf::from);
    let inside = |folder: PathBuf, name: &str| {
        wanted_entries(&folder, |path| name_of(path).eq_ignore_ascii_case(name))
    };
    let is_wanted = |path: &Path| {
        let is_named = names
            .iter()
            .any(|name| name.eq_ignore_ascii_case(&name_of(path)));
        has_extension(path, "agf") && (is_named || names.is_empty())
    };
    let folders = inside(documents, "Zemax")
        .into_iter()
        .flat_map(|own| inside(own, "Glasscat"));
    folders
        .flat_map(|folder| wanted_entries(&folder, is_wanted))
        .collect()
}

/// What a design and a recipe come to.
pub struct Designed {
    pub definition: Definition,
    pub summary: Summary,
}

impl Designed {
    /// `source` is the name of the design's file.
    pub fn new(
        lens: &Prescription,
        source: &str,
        recipe: &Recipe,
        control: &Control,
    ) -> Result<Self> {
        let rig = recipe.rig(lens, source)?;
        let definition = recipe.definition(&rig, control)?;
        Ok(Self {
            summary: Summary::new(&rig, recipe, &definition),
            definition,
        })
    }
}
