//! A definition resolved against what was measured: the way from a lens's values to a score.
//!
//! Each position's [`transfer`] adds a lens's errors to the components. The [`compensation`] takes
//! out what it can, and the [`gauge`] measures the rest against the limits. With a design,
//! [`tracing`] does the same by real rays.

pub mod compensation;
mod components;
pub mod gauge;
mod limit;
mod linear;
mod rms_limits;
mod symmetry;
pub mod tracing;
mod transfer;

pub use limit::Limit;
pub use linear::System;
pub use rms_limits::{OutsideTerm, RmsLimit};
pub use symmetry::ErrorCircle;
