//! What is kept of the maps of a batch, once they are fitted.

use std::collections::{BTreeMap, BTreeSet};

use crate::import::findings::FileLine;
use crate::import::heights::height_map::Circle;
use crate::import::source::Source;
use crate::model::lenses::faces::Face;
use crate::model::text::{count, listing};

/// The maps among a batch's files.
#[derive(Clone, Debug, Default)]
pub struct Maps {
    /// In the order of the files.
    pub views: Vec<MapView>,
    /// By face, the map that was subtracted.
    pub references: BTreeMap<Option<Face>, Source>,
}

impl Maps {
    /// Each face that a named map is of, once.
    pub fn faces(&self) -> Vec<Option<Face>> {
        let named = self.views.iter().filter(|view| !view.serial.is_empty());
        let faces: BTreeSet<_> = named.map(|view| view.face).collect();
        faces.into_iter().collect()
    }
}

impl std::fmt::Display for Maps {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let used = self.views.iter().filter(|view| view.origin.is_some());
        write!(
            f,
            "{} of {} used",
            used.count(),
            count(self.views.len(), "map")
        )?;
        let mut references: Vec<_> = self.references.values().map(|own| &own.name).collect();
        references.dedup();
        if !references.is_empty() {
            write!(f, ", less the reference {}", listing(references))?;
        }
        Ok(())
    }
}

/// What is known of one map.
#[derive(Clone, Debug, Default)]
pub struct MapView {
    /// Its place among the files.
    pub file: usize,
    /// Empty if the file's name does not fit the pattern.
    pub serial: String,
    pub face: Option<Face>,
    pub format: &'static str,
    pub pupil_mm: Option<f64>,
    pub quality: Option<Quality>,
    /// The entry of `ParsedBatch::origins` of the lens that it went into.
    pub origin: Option<FileLine>,
}

/// What the pixels in a pupil showed. Heights are in nm.
#[derive(Clone, Debug)]
pub struct Quality {
    /// In pixels.
    pub size: [usize; 2],
    pub pupil: Circle,
    pub pixels: usize,
    /// Of the heights without the removed terms.
    pub peak_to_valley: f64,
    pub rms: f64,
    pub residual: f64,
}
