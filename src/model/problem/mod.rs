//! A [`Problem`] is everything needed to score any set. Each file here adds one subject to it.

#[cfg_attr(not(feature = "window"), expect(dead_code))]
pub mod costs;
pub mod quantities;
mod rounding;
pub mod rules;
pub mod score;
pub mod tally;
mod traced;
mod turning;
mod unmeasured;
pub mod wavefronts;
mod whole;

pub use whole::Problem;
