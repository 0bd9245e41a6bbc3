//! What can be told about a run without solving it.

#[cfg_attr(not(feature = "window"), expect(dead_code))]
mod forecast;
mod misfits;
mod reach;

pub use forecast::{Forecast, Scatter, forecast};
pub use misfits::misfits;
pub use reach::{Mend, OutOfReach, out_of_reach};
