//! Products and their definitions.

pub mod catalogue;
pub mod designing;
pub mod naming;
