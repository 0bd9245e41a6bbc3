//! The slow side of actions. Each runs on a worker thread, and returns the actions that follow from
//! it.

pub mod changing;
pub mod reading;
pub mod solving;
pub mod writing;
