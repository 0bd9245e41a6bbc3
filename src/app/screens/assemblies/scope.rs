//! The sets that the Assemblies screen is about.

use crate::model::ids::RunId;

/// A product, and perhaps one of its runs.
#[derive(Clone, Default, PartialEq)]
pub struct Scope {
    pub product: String,
    /// `None` for all of its runs.
    pub run: Option<RunId>,
}
