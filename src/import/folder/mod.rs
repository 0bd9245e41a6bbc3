//! From the paths that a user gives to the files that are read.

pub mod designs;
pub mod dropped;
mod opened;

pub use opened::{Ignored, Opened};
