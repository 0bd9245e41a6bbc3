//! Lenses: how they come into stock, what their values mean, and how they leave it.

pub mod importing;
pub mod lens_states;
pub mod listing;
pub mod lookup;
pub mod maps;
pub mod meanings;
mod withdrawing;
