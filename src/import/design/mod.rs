//! Lens designs: sequential Zemax files, and the glass catalogues that they need.
//!
//! A file is read into a [`Blueprint`], which names its glasses. A [`Shelf`] of catalogues and
//! typed indices then gives each its index. Whatever would change the rays and is not traced is
//! refused.

mod agf;
mod blueprint;
mod glasses;
mod lines;
mod surfaces;
mod system;

pub use agf::Catalogue;
pub use blueprint::Blueprint;
pub use glasses::{Glass, Shelf};

#[cfg(test)]
mod tests;
