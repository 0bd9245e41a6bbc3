//! Lenses, and where their measurements came from.

use super::log::Event;
use crate::model::ids::{ImportId, LensId, PositionId, RunId, SetNumber};
use crate::model::lenses::faces::Face;
use crate::model::{Lens, LensState, Reading};

/// A lens as it stands now.
#[derive(Clone, Debug)]
pub struct Stocked {
    pub id: LensId,
    pub product: String,
    pub position_id: PositionId,
    pub position: String,
    pub batch: String,
    pub serial: String,
    pub state: LensState,
    /// The run and number of the set that holds it.
    pub set: Option<(RunId, SetNumber)>,
}

impl Stocked {
    /// `POSITION:SERIAL`
    pub fn name(&self) -> String {
        format!("{}:{}", self.position, self.serial)
    }

    /// A sentence that says which lens it is, and where.
    pub fn headline(&self) -> String {
        format!(
            "{} ({}, position {}, batch {}) is {}.",
            self.serial,
            self.product,
            self.position,
            self.batch,
            self.whereabouts()
        )
    }

    /// "reserved for set 3 of run 7"
    pub fn whereabouts(&self) -> String {
        match self.set {
            Some((run, set)) if self.state == LensState::Assembled => {
                format!("{} in set {set} of run {run}", self.state)
            }
            Some((run, set)) => format!("{} for set {set} of run {run}", self.state),
            None => self.state.to_string(),
        }
    }
}

/// One measurement of a lens, and where it came from.
#[derive(Clone, Debug)]
pub struct Measurement {
    /// As measured.
    pub lens: Lens,
    /// What the values mean today.
    pub reading: Reading,
    pub file: String,
    pub sha256: String,
    pub line: usize,
    pub notes: Vec<String>,
    pub imported: Event,
    pub is_withdrawn: bool,
    pub maps: Vec<StoredMap>,
}

/// An imported file, which the inventory keeps under its hash.
#[derive(Clone, Debug, PartialEq)]
pub struct StoredFile {
    pub name: String,
    pub sha256: String,
}

/// A map that some of a measurement's values were fitted to.
#[derive(Clone, Debug, PartialEq)]
pub struct StoredMap {
    pub file: StoredFile,
    pub face: Option<Face>,
    /// The map that was subtracted.
    pub reference: Option<StoredFile>,
    /// Its import's choices, as JSON.
    pub mapping: String,
}

/// Where a file was imported before.
#[derive(Clone, Debug)]
pub struct EarlierImport {
    pub product: String,
    pub position: String,
    pub batch: String,
    pub imported: Event,
}

/// Where an import came from, and what has been decided about it.
#[derive(Clone, Debug)]
pub struct ImportHistory {
    pub product: String,
    pub files: Vec<String>,
    pub imported: Event,
    pub withdrawn: Option<Event>,
    /// What its files said.
    pub stated: Reading,
    /// In sentences, oldest first.
    pub decisions: Vec<String>,
}

/// A file that a run's measurements came from.
#[derive(Clone, Debug)]
pub struct SourceFile {
    pub import: ImportId,
    pub position: String,
    pub batch: String,
    pub name: String,
    pub sha256: String,
    pub notes: Vec<String>,
    pub imported: Event,
}
