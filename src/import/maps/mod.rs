//! Interferometers' maps: from the grids of [`super::heights`] to lenses with Zernike terms.
//!
//! | File | Job |
//! |---|---|
//! | `fit.rs` | least squares in a circle |
//! | `survey.rs` | one map to its terms, by the user's options |
//! | `names.rs`, `batch.rs`, `lens.rs` | which maps are which lens's faces, and that lens's values |
//! | `join.rs` | a table of the same lenses beside them |
//! | `picture.rs` | what the window draws |
//!
//! A map is read, fitted and dropped on one thread, so memory does not grow with their number.

mod batch;
mod fit;
mod join;
mod lens;
mod names;
#[cfg_attr(not(feature = "window"), expect(dead_code))]
mod picture;
mod survey;

pub(super) use batch::read;
pub(super) use join::join;
pub use picture::Picture;

#[cfg_attr(not(feature = "window"), expect(unused_imports))]
pub use {batch::proposed_names, picture::Layer};

#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
