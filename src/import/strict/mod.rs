//! The files that hold no measurements. Their form is fixed, so nothing is guessed but the
//! separator and the decimal mark, and the first fault ends the reading.

pub mod costs;
pub mod or_library;
pub mod orders;
pub mod product_file;
mod table;
