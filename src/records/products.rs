//! A product with its positions and batches.

use super::log::Event;
use super::runs::Renamed;
use crate::error::{Error, Result, refuse};
use crate::model::ids::{BatchId, ImportId, PositionId, ProductId, VersionNumber};
use crate::model::meaning::Terms;
use crate::model::text::{listing, same_name};
use crate::model::{Definition, Import, Problem};

/// A product as it stands today.
#[derive(Clone, Debug, Default)]
pub struct Product {
    pub id: ProductId,
    pub name: String,
    pub is_retired: bool,
    pub version: VersionNumber,
    pub definition: Definition,
    /// The positions that are paired, without their withdrawn batches.
    pub positions: Vec<StockedPosition>,
    /// Also those that are retired or have no lenses left, and with all of their batches.
    pub every_position: Vec<StockedPosition>,
    /// Oldest first, without the withdrawn ones.
    pub imports: Vec<Import>,
    pub withdrawn_imports: Vec<Import>,
}

/// One of a product's positions, with what is in stock for it.
#[derive(Clone, Debug)]
pub struct StockedPosition {
    pub id: PositionId,
    pub name: String,
    pub is_retired: bool,
    /// False once all of its lenses are withdrawn.
    pub has_lenses: bool,
    pub batches: Vec<Batch>,
}

/// Lenses of one position that are chosen, held and withdrawn together.
#[derive(Clone, Debug)]
pub struct Batch {
    pub id: BatchId,
    pub name: String,
    /// Whether all that was imported into it has been withdrawn.
    pub is_withdrawn: bool,
    /// These two are 0 unless the product was read with its lenses counted.
    pub lenses: usize,
    pub available: usize,
}

impl StockedPosition {
    #[cfg_attr(not(feature = "window"), expect(dead_code))]
    pub fn is_used_up(&self) -> bool {
        self.batches.iter().all(|batch| batch.available == 0)
    }

    /// Whether a run takes a lens from it.
    pub fn is_paired(&self) -> bool {
        self.has_lenses && !self.is_retired
    }

    /// Whether `name`, as `BATCH` or `POSITION:BATCH`, means that batch of this position.
    fn calls(&self, batch: &Batch, name: &str) -> bool {
        let Some(head) = name.strip_suffix(&batch.name) else {
            return false;
        };
        let position = head.strip_suffix(':');
        head.is_empty() || position.is_some_and(|position| same_name(position, &self.name))
    }

    fn has_batch_called(&self, name: &str) -> bool {
        self.batches.iter().any(|batch| self.calls(batch, name))
    }

    pub fn batch(&self, name: &str) -> Result<&Batch> {
        match self.batches.iter().find(|batch| batch.name == name.trim()) {
            Some(batch) => Ok(batch),
            None => refuse!(
                "position {} has no batch {name}; its batches are {}",
                self.name,
                listing(self.batches.iter().map(|batch| &batch.name))
            ),
        }
    }
}

impl Product {
    /// Finds a position that is not paired, too.
    pub fn position(&self, name: &str) -> Option<&StockedPosition> {
        let mut positions = self.every_position.iter();
        positions.find(|position| same_name(&position.name, name))
    }

    pub fn require_position(&self, name: &str) -> Result<&StockedPosition> {
        match self.position(name) {
            Some(position) => Ok(position),
            None => refuse!(
                "product {} has no position {name}; its positions are {}",
                self.name,
                listing(self.every_position.iter().map(|position| &position.name))
            ),
        }
    }

    pub fn refuse_if_retired(&self) -> Result<()> {
        if self.is_retired {
            refuse!("product {} is retired; reinstate it first", self.name);
        }
        Ok(())
    }

    /// Says which positions the definition counts on, although their lenses are all withdrawn.
    pub fn missing_positions(&self) -> Option<String> {
        let is_missing = |own: &&StockedPosition| {
            !own.has_lenses && !own.is_retired && self.definition.position(&own.name).is_some()
        };
        let missing = self.every_position.iter().filter(is_missing);
        let names = listing(missing.map(|position| &position.name));
        let warning = format!(
            "The sets will have no lens in position {names}, whose batches are all withdrawn, \
             although the definition lists it. Import its lenses, or retire it."
        );
        Some(warning).filter(|_| !names.is_empty())
    }

    /// The units and conventions that its numbers are in.
    pub fn terms(&self) -> Terms<'_> {
        Terms::new(&self.definition, &self.imports)
    }

    /// Finds a withdrawn import, too.
    pub fn import(&self, id: ImportId) -> Result<&Import> {
        let mut imports = self.imports.iter().chain(&self.withdrawn_imports);
        imports
            .find(|import| import.id == id)
            .ok_or_else(|| Error::Inventory(format!("product {} has no import {id}", self.name)))
    }

    /// The batches named `BATCH` or `POSITION:BATCH`, and all batches of the positions for which
    /// none is named.
    pub fn batches_named(&self, names: &[String]) -> Result<Vec<BatchId>> {
        let is_known = |name: &&String| self.positions.iter().any(|own| own.has_batch_called(name));
        if let Some(unknown) = names.iter().find(|name| !is_known(name)) {
            let known = self.positions.iter().flat_map(|position| {
                let batches = position.batches.iter();
                batches.map(|batch| format!("{}:{}", position.name, batch.name))
            });
            refuse!(
                "product {} has no batch {unknown}; its batches are {}",
                self.name,
                listing(known)
            );
        }
        let mut chosen = Vec::new();
        for position in &self.positions {
            let takes_all = !names.iter().any(|name| position.has_batch_called(name));
            for batch in &position.batches {
                if takes_all || names.iter().any(|name| position.calls(batch, name)) {
                    chosen.push(batch.id);
                }
            }
        }
        Ok(chosen)
    }

    /// The definition that would give later runs the limits of `solved`; `None` if the present one
    /// does.
    #[cfg_attr(not(feature = "window"), expect(dead_code))]
    pub fn with_limits_of(&self, solved: &Problem, renamed: &[Renamed]) -> Option<Definition> {
        let mut definition = solved.definition.clone();
        for position in &mut definition.positions {
            let is_it = |own: &&Renamed| same_name(&own.in_run, &position.name);
            if let Some(Renamed { today, .. }) = renamed.iter().find(is_it) {
                position.name.clone_from(today);
            }
        }
        // A run leaves out what is defined for the positions that it does not pair.
        for (place, listed) in self.definition.positions.iter().enumerate() {
            if !self.pairs(&listed.name) && definition.position(&listed.name).is_none() {
                let place = place.min(definition.positions.len());
                definition.positions.insert(place, listed.clone());
            }
        }
        (definition != self.definition).then_some(definition)
    }

    /// Whether a run takes a lens from the position. One that has never had lenses counts, so that
    /// the run says that they are missing.
    pub fn pairs(&self, position: &str) -> bool {
        self.position(position)
            .is_none_or(StockedPosition::is_paired)
    }
}

/// One stored definition of a product.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "window"), expect(dead_code))]
pub struct VersionSummary {
    pub number: VersionNumber,
    /// False if it only holds the limits of some run.
    pub was_adopted: bool,
    pub saved: Event,
}
