//! From bytes to cells, and what a single cell says. Nothing here knows what a table is for.

pub mod decode;
pub mod grid;
pub mod notation;
pub mod number;
pub mod separate;
pub mod stated_limits;
pub mod words;
