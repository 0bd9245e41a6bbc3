//! Lenses: how they come into stock, what their values mean, and how they leave it.

pub mod importing;
pub mod lens_states;
#[cfg_attr(not(feature = "window"), expect(dead_code))]
pub mod listing;
pub mod lookup;
#[cfg_attr(not(feature = "window"), expect(dead_code))]
pub mod maps;
pub mod meanings;
mod withdrawing;
