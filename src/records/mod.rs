//! What the inventory remembers, as plain data, in the form that exports and both front ends show.

mod allocations;
mod assemblies;
mod lenses;
mod log;
mod products;
mod runs;
mod trace;

pub use allocations::{AllocationReport, OrderFill, Placement, SetToday};
pub use assemblies::{Assembly, Claim, FinalResult, FinalTest, Progress, Reminder, Scrap};
pub use lenses::{
    EarlierImport, ImportHistory, Measurement, SourceFile, Stocked, StoredFile, StoredMap,
};
pub use log::{Event, Loss, PROGRAM, Replaced};
pub use products::{Batch, Product, StockedPosition, VersionSummary};
pub use runs::{HistoryFilter, ListedSet, Plan, Renamed, Revised, Run, RunSummary};
pub use trace::{ListedLens, Membership, Trace};
