//! A lens, and the supply of one position.

use super::attributes::Attributes;
use super::measured::Measured;
use crate::model::ids::{ImportId, MeasurementId};
use crate::model::text::same_name;
use crate::model::zernike::Convention;

/// An attribute with one of these in its name tells where the lens lies.
const PLACE_WORDS: [&str; 10] = [
    "tray",
    "slot",
    "pocket",
    "palette",
    "ablage",
    "fach",
    "place",
    "トレイ",
    "트레이",
    "托盘",
];

/// One measurement of one piece of glass. A reading or a supply says what its values are.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Lens {
    pub serial: String,
    pub batch: String,
    pub values: Vec<f64>,
    pub attributes: Attributes,
    /// The inventory's id of the measurement that `values` come from; 0 outside an inventory.
    pub measurement: MeasurementId,
    /// The import that says what the measurement means.
    pub import: ImportId,
}

impl Lens {
    /// What the lens goes by under that name. A file's own Batch column counts beside the batch
    /// that the lens was imported into, and likewise for the serial.
    pub fn attribute_texts(&self, name: &str) -> impl Iterator<Item = &str> {
        let batch = same_name(name, "batch").then_some(self.batch.as_str());
        let serial = same_name(name, "serial").then_some(self.serial.as_str());
        [self.attributes.get(name), batch, serial]
            .into_iter()
            .flatten()
    }

    pub fn has_attribute(&self, name: &str) -> bool {
        self.attribute_texts(name).next().is_some()
    }

    /// Where the operator finds the lens.
    pub fn tray_place(&self) -> String {
        let is_place = |name: &str| {
            PLACE_WORDS
                .iter()
                .any(|word| name.to_lowercase().contains(word))
        };
        let places: Vec<_> = self
            .attributes
            .iter()
            .filter(|(name, _)| is_place(name))
            .map(|(_, text)| text)
            .collect();
        places.join(" ")
    }
}

/// The lenses on offer for one position, oldest first, with their values in one basis.
#[derive(Clone, Debug, Default)]
pub struct Supply {
    pub position: String,
    pub measured: Vec<Measured>,
    /// The convention of its Zernike terms, where the definition gives none.
    pub zernike: Option<Convention>,
    pub lenses: Vec<Lens>,
}
