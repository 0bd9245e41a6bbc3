//! The inventory: one SQLite file that survives a power cut and may sit on a shared drive.
//!
//! Every read is one [`Snapshot`]. Every [`OpenChange`] is one immediate transaction, which ends by
//! appending its event to the log. No row is ever updated or deleted: a correction is a later row,
//! and the `*_now` views say what holds. The rules of the factory are not here, but in `workflow`.

mod failures;
mod file;
mod log;
mod sql;
mod tables;
mod transaction;

pub use file::{Access, Inventory, is_inventory, is_part_of};
pub use log::{LogAction, LogEntry};
pub use tables::{
    Intake, Member, NewFinalTest, NewImport, NewSet, Parcel, Pool, ProductName, Revision, StoredSet,
};
pub use transaction::{Jotting, OpenChange, Snapshot};
