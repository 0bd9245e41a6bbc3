//! Vector-cost assignment: each pair has a cost under several *criteria*, and the largest of their
//! totals is to be least. NP-hard.
//!
//! For weights w that sum to one, the least weighted sum F(w) is a lower bound on that. [`weights`]
//! looks for the w that makes it greatest, and [`branching`] closes the gap that is left.

pub mod branching;
mod climb;
mod criteria;
mod game;
mod trial;
pub mod weights;

pub use criteria::{Criteria, Matrices};
pub use trial::blend;
