//! The groups of flags that several commands share.

mod maps;
mod reading;
mod reason;
mod solving;
mod values;

pub use reading::{MeaningFlags, ReadingFlags};
pub use reason::ReasonFlag;
pub use solving::SolvingFlags;
pub(super) use values::choice;
pub use values::{assignment, positive, seconds, turning_steps};
