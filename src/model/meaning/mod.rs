//! From values as measured to values that can be added up.
//!
//! - An *import* keeps its values as they were measured, with a reading that says what they mean.
//! - A product's [`Terms`] are the units, Zernike convention and wavelength that its limits are in.
//! - [`Decisions`] fill in what a file left open. They are made once, stored and shown.
//! - A run's [`Basis`] holds a conversion for each of its imports. It is resolved once and stored
//!   with the run, so nothing that happens to the product later can change the run's scores.

mod assumptions;
mod basis;
mod conversion;
mod decisions;
mod later;
mod matching;
mod nominals;
mod resolving;
mod terms;

pub use basis::{AsMeasured, Basis};
pub use decisions::{Decision, Decisions};
pub use later::Admission;
pub use nominals::Doubt;
pub use terms::{Expressed, Terms, express_like};

#[cfg(test)]
mod tests;
