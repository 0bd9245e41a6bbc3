//! What is done with a product's lens design, before any lenses are at hand.
//!
//! - The [`Rig`] traces a lens as built, and gives its Zernike terms at each field point.
//! - A [`Recipe`] turns a design into a definition, whose sensitivities guide the solvers.
//! - The terms of an element's maps are quantities too; `figures` gives their effects.
//! - `headings` and `suspicions` tell what a measured column is, and whether its values can be
//!   right.

mod drawing;
mod figures;
mod headings;
mod recipe;
mod rig;
mod summary;
mod suspicions;

pub use drawing::Drawing;
pub use figures::{MAP_UNIT, MapEffect, share_on_another_pupil};
pub use headings::guess_matches;
pub use recipe::Recipe;
pub use rig::{Rig, rms};
pub use summary::Summary;
pub use suspicions::is_one_sided;

#[cfg_attr(not(feature = "window"), expect(unused_imports))]
pub use {recipe::Adjustment, rig::wavefront_terms};

#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
