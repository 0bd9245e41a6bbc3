//! What several files hold together, and the checks that need all of them.

pub mod codes;
pub mod fitted;
pub mod merge;
pub mod outliers;
mod parsed;

pub use parsed::ParsedBatch;
