//! Importing files as a batch: read them, check them against the inventory, then store all or
//! nothing.

mod check;
#[cfg_attr(not(feature = "window"), expect(dead_code))]
mod delivery;
mod novelty;
mod preview;
mod profiles;
#[cfg_attr(not(feature = "window"), expect(dead_code))]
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
use crate::import::{self, ParsedBatch, Source};
use crate::inventory::{LogAction, LogEntry, Parcel, Snapshot};
use crate::model::text::checked_name;
use crate::workflow::station::Station;
use check::check;

impl Station {
    /// What importing the files would store, and all that speaks against it.
    #[cfg_attr(not(feature = "window"), expect(dead_code))]
    pub fn preview(
        &self,
        sources: &[Source],
        request: &ImportRequest,
        control: &Control,
    ) -> Result<Preview> {
        let parsed = import::read(sources, &request.mapping, control)?;
        self.read(|inventory| check(inventory, sources, parsed, request))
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
        let parsed = import::read(sources, &request.mapping, control)?;
        let checked = |inventory: &Snapshot, parsed: ParsedBatch| {
            let preview = check(inventory, sources, parsed, request)?;
            if preview.parsed.is_stopped(request.skip_bad_rows) {
                return Err(preview.parsed.findings.refusal());
            }
            Ok(preview)
        };
        // A refused import must neither leave an empty inventory behind, nor compress its maps
        // first.
        if !self.path.exists() || !parsed.maps.views.is_empty() {
            self.read(|inventory| checked(inventory, parsed.clone()))?;
        }
        let parcel = Parcel::pack(sources, control)?;
        self.write(|inventory| {
            control.begin("Storing");
            let preview = checked(inventory, parsed)?;
            preview.store(inventory, sources, &parcel, request, control)?;
            let entry = LogEntry::new(LogAction::Import, preview.summary(request, sources))
                .because(&request.reason);
            Ok((preview, entry))
        })
    }
}
