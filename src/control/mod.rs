//! Progress, stopping and time limits.
//!
//! A front end holds a job's [`Control`]. A solve makes a [`Clock`] from it, which hands a
//! [`Meter`] to each piece of work. Work that cannot wind up in time is abandoned by an [`Alarm`].

mod alarm;
mod clock;
mod meter;
mod progress;

pub use alarm::Alarm;
pub use clock::{Clock, check_time_limit};
pub use meter::Meter;
pub use progress::Control;

/// The stack of any thread that solves: the branch and bound methods recurse some hundreds of
/// levels deep.
pub const STACK_BYTES: usize = 16 << 20;
