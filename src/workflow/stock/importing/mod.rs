//! Importing files as a batch: read them, check them against the inventory, then store all or nothing.

mod check;
mod delivery;
mod novelty;
mod preview;
mod profiles;
mod proposing;
mod request;
mod twins;

pub use delivery::Delivery;
pub use novelty::{New, Novelty};
pub use preview::{ColumnMatches, Preview};
pub use proposing::{Arrival, Destination, Proposals};
pub use request::{ImportRequest, KnownSerials};

use crate::control::Control;
use crate::error::Result;
use crate::import::{self, Source, Table};
use crate::inventory::{LogAction, LogEntry, Parcel, Snapshot};
use crate::model::text::checked_name;
use crate::workflow::station::Station;
use check::check;

impl Station {
    /// What importing the files would store, and all that speaks against it.
    pub fn preview(
        &self,
        sources: &[Source],
        request: &ImportRequest,
        control: &Control,
    ) -> Result<Preview> {
        let table = import::read(sources, &request.mapping, control)?;
        self.read(|inventory| check(inventory, sources, table, request))
    }

    /// Stores all or nothing.
    pub fn import(
        &self,
        sources: &[Source],
        request: &ImportRequest,
        control: &Control,
    ) -> Result<Preview> {
        checked_name("product", &request.product)?;
        checked_name("position", &request.position)?;
        checked_name("batch", &request.batch)?;
        let table = import::read(sources, &request.mapping, control)?;
        let checked = |inventory: &Snapshot, table: Table| {
            let preview = check(inventory, sources, table, request)?;
            if preview.table.is_stopped(request.skip_bad_rows) {
                return Err(preview.table.findings.refusal());
            }
            Ok(preview)
        };
        // A refused import must neither leave an empty inventory behind, nor compress its maps first.
        if !self.path.exists() || !table.maps.views.is_empty() {
            self.read(|inventory| checked(inventory, table.clone()))?;
        }
        let parcel = Parcel::pack(sources, control)?;
        self.write(|inventory| {
            control.begin("Storing");
            let preview = checked(inventory, table)?;
            preview.store(inventory, sources, &parcel, request, control)?;
            let entry = LogEntry::new(LogAction::Import, preview.summary(request, sources))
                .because(&request.reason);
            Ok((preview, entry))
        })
    }
}
