//! What each column is for. The serials are found first, since the rows are judged by them.

mod column;
pub mod contents;
pub mod long_rules;
pub mod serials;
pub mod wide_rules;

pub use column::{Column, any_is, give_chosen_roles, require_chosen_roles, views, with_role};
