//! Mending a released list after a lens is lost. Built sets never change.

mod carrying_out;
mod proposing;
mod repairs;
mod situation;

pub use repairs::{Proposal, Repairs};
