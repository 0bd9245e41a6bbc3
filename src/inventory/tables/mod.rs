//! The queries and the writes, by subject. Each file adds methods to [`Snapshot`](super::Snapshot)
//! and to [`OpenChange`](super::OpenChange) or [`Jotting`](super::Jotting). The tables are defined
//! in `migrations/`.

mod assemblies;
mod claims;
pub mod lenses;
mod meanings;
mod orders;
mod products;
mod runs;
mod sources;
mod trace;
mod withdrawals;

pub use assemblies::NewFinalTest;
pub use lenses::NewImport;
pub use orders::FreedSet;
pub use products::{ProductName, StoredProfile};
pub use runs::{Member, NewSet, Pool, Revision, RunInputs, StoredSet};
pub use sources::Parcel;
pub use withdrawals::Intake;
