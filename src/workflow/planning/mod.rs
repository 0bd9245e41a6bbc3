//! From lenses to a solved [`Plan`](crate::records::Plan). Nothing here is stored.

pub mod amending;
pub mod overrides;
mod solving;
pub mod unstored;
