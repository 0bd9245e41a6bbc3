//! A sequential ray tracer for lenses on one axis. No files, and nothing of pairing.
//!
//! Lengths are in mm. Light travels along +z, and y is up. Surfaces are numbered as in the design:
//! the object is 0, and the image is the last. `docs/design.md` draws the signs.
//!
//! - The *source* of a field point is its height on the object, or for an object at infinity the
//!   slope of its rays.
//! - A ray's *aim* is where it crosses the entrance pupil, or in a telecentric object space its
//!   slope.
//! - A *beam* is the rays of one source whose aims fill an ellipse.

mod beam;
mod elements;
pub mod glass;
mod outline;
mod paraxial;
mod prescription;
mod ray;
mod wavefront;

pub use beam::Beam;
pub use elements::Element;
pub use outline::CrossSection;
pub use prescription::{
    Aiming, Aperture, FieldKind, MOST_ASPHERIC_TERMS, MOST_SURFACES, Prescription, Surface,
    Vignetting,
};
pub use wavefront::{Contact, NM_PER_MM};

#[cfg_attr(not(feature = "window"), expect(unused_imports))]
pub use outline::Point;

#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
