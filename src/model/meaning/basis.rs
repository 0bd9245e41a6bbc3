//! A run's basis: the terms in which its lenses are added up, and each import's way into them.

use std::collections::{HashMap, HashSet};

use serde::{Deserialize, Serialize};

use super::conversion::Conversion;
use crate::error::{Error, Result};
use crate::model::ids::ImportId;
use crate::model::lenses::lens::{Lens, Supply};
use crate::model::lenses::reading::{Import, Reading};
use crate::model::zernike::Convention;

/// Lenses of one position, with their values as measured.
#[derive(Clone, Debug, Default)]
pub struct AsMeasured {
    pub position: String,
    pub lenses: Vec<Lens>,
}

impl AsMeasured {
    /// The imports that the lenses came with, in the order of the lenses.
    pub fn imports(&self) -> Vec<ImportId> {
        let mut ids: Vec<_> = self.lenses.iter().map(|lens| lens.import).collect();
        ids.dedup();
        let mut seen = HashSet::new();
        ids.retain(|id| seen.insert(*id));
        ids
    }

    /// Those of the lenses that came with the import.
    pub fn of_import(&self, import: ImportId) -> Vec<Lens> {
        let own = self.lenses.iter().filter(|lens| lens.import == import);
        own.cloned().collect()
    }
}

/// Stored as JSON with its run, so it only ever grows.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Basis {
    /// The convention of the components, if it is certain.
    pub zernike: Option<Convention>,
    pub positions: Vec<PositionBasis>,
    /// Whether the run was solved when a setting beyond its travel did not yet count in the score.
    #[serde(default = "ignores_travel_if_unstated")]
    pub ignores_travel: bool,
}

/// A stored basis without the key ignores the travel, although a new basis starts with `false`.
fn ignores_travel_if_unstated() -> bool {
    true
}

/// One position's part of a basis.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct PositionBasis {
    pub position: String,
    /// What the converted values mean. Its nominals are the ones that are subtracted.
    pub reading: Reading,
    /// The convention by which the lenses may be turned; none where it would be a guess.
    pub turns_as: Option<Convention>,
    /// For the imports that the run was solved from.
    pub own: Vec<Conversion>,
    /// For the imports that repairs have brought in.
    pub later: Vec<Conversion>,
}

impl Basis {
    /// Converts the lenses of each position.
    pub fn supplies(&self, measured: Vec<AsMeasured>) -> Result<Vec<Supply>> {
        if measured.len() != self.positions.len() {
            return Err(Error::Inventory(
                "the run's basis does not fit its positions".into(),
            ));
        }
        self.positions
            .iter()
            .zip(measured)
            .map(|(position, measured)| position.supply(measured.lenses))
            .collect()
    }

    /// The imports that have been found to mean something else since this basis took them in.
    pub fn outdated<'a>(&self, imports: &'a [Import]) -> Vec<&'a Import> {
        let conversions: HashMap<_, _> = self
            .conversions()
            .map(|conversion| (conversion.import, conversion))
            .collect();
        let is_outdated = |import: &&Import| {
            conversions
                .get(&import.id)
                .is_some_and(|conversion| conversion.is_outdated(import))
        };
        imports.iter().filter(is_outdated).collect()
    }

    pub fn conversions(&self) -> impl Iterator<Item = &Conversion> {
        self.positions.iter().flat_map(PositionBasis::conversions)
    }
}

impl PositionBasis {
    /// Takes over the conversion that `wider` has for an import, if this has none.
    pub fn adopt(&mut self, wider: &Self, import: ImportId) {
        if self.conversion(import).is_none() {
            self.later.extend(wider.conversion(import).cloned());
        }
    }

    pub fn conversions(&self) -> impl Iterator<Item = &Conversion> {
        self.own.iter().chain(&self.later)
    }

    pub fn conversion(&self, import: ImportId) -> Option<&Conversion> {
        self.conversions()
            .find(|conversion| conversion.import == import)
    }

    fn supply(&self, mut lenses: Vec<Lens>) -> Result<Supply> {
        let quantities = self.reading.measured.len();
        for stretch in lenses.chunk_by_mut(|a, b| a.import == b.import) {
            let conversion = self.conversion(stretch[0].import);
            for lens in stretch {
                let measured = std::mem::take(&mut lens.values);
                let converted = conversion.and_then(|own| own.apply(measured, quantities));
                lens.values = converted.ok_or_else(|| {
                    Error::Inventory(format!(
                        "the run's basis does not fit lens {}:{}",
                        self.position, lens.serial
                    ))
                })?;
            }
        }
        Ok(Supply {
            position: self.position.clone(),
            measured: self.reading.measured.clone(),
            zernike: self.turns_as,
            lenses,
        })
    }
}
