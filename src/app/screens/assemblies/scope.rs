//! The sets that the Assemblies screen is about.

use crate::model::ids::RunId;

#[derive(Clone, Default, PartialEq)]
pub struct Scope {
    pub product: String,
    /// `None` for all of its runs.
    pub run: Option<RunId>,
}
