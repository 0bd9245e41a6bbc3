//! Reading the values of a table whose rows and columns have their roles. Nothing is guessed here.

mod limits;
pub mod long;
mod quantity;
pub mod wide;
