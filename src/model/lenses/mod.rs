//! Lenses, sets, and what is known of the numbers measured on them. Nothing here knows a product.

pub mod attributes;
pub mod datum;
pub mod declaration;
pub mod faces;
pub mod lens;
pub mod measured;
pub mod parameter;
pub mod reading;
pub mod set;
pub mod treatment;
