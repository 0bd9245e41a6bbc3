//! Laying a printout out, as HTML or PDF. Nothing here knows of runs or lenses but their texts.

mod barcodes;
pub mod html;
pub mod pdf;
pub mod printout;
