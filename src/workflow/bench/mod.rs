//! The operator's bench, for the window and the command line alike.
//!
//! - A [`Desk`] takes scans and buttons, and answers each with a [`Signal`].
//! - A [`Bench`] is one station's place in a run: the [`Card`] of the set that it has claimed.
//! - The claim, with the lenses scanned so far, is kept in the inventory. So no two stations have
//!   the same set, and a restart loses nothing.
//!
//! Only the set in hand is ever read, so a scan takes no longer in a long run than in a short one.

mod card;
mod claiming;
mod desk;
mod judging;
mod seat;

pub use card::{Card, CardLens};
pub use claiming::{Bench, Start};
pub use desk::{Desk, Expecting, Request, Signal};

#[cfg(test)]
mod tests;
