//! From lenses to a solved [`Plan`](crate::records::Plan). Nothing here is stored.

#[cfg_attr(not(feature = "window"), expect(dead_code))]
pub mod amending;
pub mod overrides;
mod solving;
pub mod unstored;
