//! The inventory as a file: opening, upgrading, checking, backing up and restoring it.

mod backup;
mod checks;
mod connection;
mod copies;
mod inventory;
mod restore;
mod schema;
mod upgrade;

pub use connection::{Access, is_part_of};
pub use inventory::Inventory;
pub use schema::is_inventory;

#[cfg(test)]
mod tests;
