//! The inventory: one SQLite file that survives a power cut and may sit on a shared drive.
//!
//! Every read is one [`Snapshot`]. Every [`OpenChange`] is one immediate transaction, which ends by
//! appending its event to the log. Its rows are never updated or deleted: a correction is a later
//! row, and the `*_now` views say what holds. Only a bench's work in progress changes freely, in a
//! [`Jotting`]. The rules of the factory are not here, but in `workflow`.

mod failures;
mod file;
mod log;
mod sql;
mod tables;
mod transaction;

pub use file::{Access, Inventory, is_inventory, is_part_of};
pub use log::{LogAction, LogEntry};
pub use tables::{
    FreedSet, Intake, Member, NewFinalTest, NewImport, NewSet, Parcel, Pool, ProductName, Revision,
    RunInputs, StoredProfile, StoredSet,
};
pub use transaction::{Jotting, OpenChange, Snapshot};
