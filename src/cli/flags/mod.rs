//! The groups of flags that several commands share.

mod maps;
mod reading;
mod reason;
mod solving;
mod values;

pub use reading::{Meaning, Reading};
pub use reason::Reason;
pub use solving::Solving;
pub(super) use values::choice;
pub use values::{assignment, positive, seconds, turning_steps};
