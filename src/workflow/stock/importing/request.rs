//! What the user asks of an import.

use crate::import::Mapping;
use crate::model::choices::words;

words! {
    /// What to do about a serial that the position already has.
    #[derive(Default)]
    KnownSerials {
        #[default]
        Refuse = "refuse",
        Remeasure = "remeasure",
        Prefix = "prefix",
    }
}

/// Where files are to go, and how they are to be read.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ImportRequest {
    pub product: String,
    pub position: String,
    pub batch: String,
    pub mapping: Mapping,
    pub known_serials: KnownSerials,
    pub skip_bad_rows: bool,
    /// The user confirms that the position measures other things than the product's other
    /// positions.
    pub other_components: bool,
    /// The user confirms that a file which the product has already is to be imported once more.
    pub again: bool,
    pub reason: String,
}
