//! The ways in which the search changes a list.
//!
//! `rematch.rs` is the main one. It has each set tried with each lens (`costing.rs`, with the
//! vector kernels of `penalty.rs`), and solves that table of costs (`dense.rs`).

mod aim;
mod costing;
pub mod dense;
pub mod penalty;
mod rematch;
pub mod swaps;

pub use aim::{Aim, Moved, Windows};
pub use rematch::Rematcher;
