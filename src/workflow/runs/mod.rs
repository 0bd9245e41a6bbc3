//! A stored run's life: draft, released, and then completed or cancelled.
//!
//! `stored.rs` reads runs and their sets back, and all the others build on it.

mod agreement;
mod allocating;
pub mod building;
mod history;
pub mod labels;
mod orders;
mod releasing;
pub mod repairing;
mod reserving;
pub mod scores;
pub mod stored;
