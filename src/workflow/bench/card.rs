//! One set as the operator sees it.

use std::sync::Arc;

use crate::error::Result;
use crate::export::sets;
use crate::inventory::{Snapshot, StoredSet};
use crate::model::design::Drawing;
use crate::model::ids::{LensId, RunId, SetId, SetNumber};
use crate::model::text::same_name;
use crate::model::{LensRef, in_spec};
use crate::workflow::runs::stored;

/// A set to build, with the lenses that have been scanned.
#[derive(Clone, Debug, PartialEq)]
pub struct Card {
    /// Changes when a repair changes the set.
    pub id: SetId,
    pub number: SetNumber,
    pub revision: usize,
    pub order: Option<String>,
    /// The assembly's own serial, once it is built and has one.
    pub label: Option<String>,
    /// In the order of the positions.
    pub lenses: Vec<CardLens>,
    /// Whether the set is out of spec, and each compensator's setting.
    pub remarks: Vec<String>,
    /// If the product has a design.
    pub drawing: Option<Arc<Drawing>>,
}

/// One line of a card.
#[derive(Clone, Debug, PartialEq)]
pub struct CardLens {
    pub id: LensId,
    /// As the run and its printed list name it.
    pub position: String,
    pub serial: String,
    pub batch: String,
    pub tray: String,
    /// None if no lens of the run is turned.
    pub angle: Option<f64>,
    /// Whether it has been scrapped or put on hold.
    pub is_lost: bool,
    pub is_scanned: bool,
}

impl CardLens {
    #[cfg_attr(not(feature = "window"), expect(dead_code))]
    pub fn is_in(&self, position: &str) -> bool {
        same_name(&self.position, position)
    }

    /// `POSITION:SERIAL`
    pub fn name(&self) -> String {
        format!("{}:{}", self.position, self.serial)
    }
}

impl Card {
    pub(super) fn read(
        inventory: &Snapshot,
        run: RunId,
        number: SetNumber,
        scanned: &[LensId],
    ) -> Result<Self> {
        let stored = [stored::numbered_set(inventory, run, number)?];
        let problem = stored::problem_of_sets(inventory, run, &stored)?;
        let picks = stored::picks(&problem, &stored)?.remove(0);
        let [StoredSet { listed, members }] = stored;

        let mut lenses = Vec::new();
        for (position, (pick, member)) in picks.iter().zip(members).enumerate() {
            let lens = problem.lens(position, pick.lens);
            lenses.push(CardLens {
                id: member.lens,
                position: problem.supplies[position].position.clone(),
                serial: lens.serial.clone(),
                batch: lens.batch.clone(),
                tray: lens.tray_place(),
                angle: problem.is_clocked().then(|| problem.angle(position, *pick)),
                is_lost: !member.is_held,
                is_scanned: scanned.contains(&member.lens),
            });
        }
        let score = problem.score(&picks);
        let mut remarks = Vec::from_iter((!in_spec(score.score)).then(|| "OUT OF SPEC".to_owned()));
        remarks.extend(sets::settings(&problem, &score));
        Ok(Self {
            id: listed.id,
            number,
            revision: listed.revision,
            order: listed.order,
            label: inventory.label(listed.id)?,
            lenses,
            remarks,
            drawing: problem.definition.drawing().map(Arc::new),
        })
    }

    /// The ids of the lenses that have been scanned.
    pub fn scanned(&self) -> Vec<LensId> {
        let scanned = self.lenses.iter().filter(|lens| lens.is_scanned);
        scanned.map(|lens| lens.id).collect()
    }

    pub fn is_begun(&self) -> bool {
        self.lenses.iter().any(|lens| lens.is_scanned)
    }

    pub fn is_whole(&self) -> bool {
        self.lenses.iter().all(|lens| !lens.is_lost)
    }

    /// The first position whose lens is still to be scanned.
    pub fn next_position(&self) -> Option<usize> {
        self.lenses.iter().position(|lens| !lens.is_scanned)
    }

    /// The positions whose lens `SERIAL` or `POSITION:SERIAL` names.
    pub fn positions_named(&self, name: &str) -> Vec<usize> {
        let wanted = LensRef::typed(name);
        let is_named = |position: &usize| {
            let lens = &self.lenses[*position];
            wanted.names(&lens.position, &lens.serial)
        };
        (0..self.lenses.len()).filter(is_named).collect()
    }

    /// Whether these scans name every lens of the set, so that they need none made before.
    pub fn is_named_in_full_by(&self, scans: &[String]) -> bool {
        let own = &scans[..scans.len().min(self.lenses.len())];
        let is_named = |position| {
            own.iter()
                .any(|scan| self.positions_named(scan).contains(&position))
        };
        own.len() == self.lenses.len() && (0..self.lenses.len()).all(is_named)
    }
}
