//! Looking runs up, and exporting them.

use std::path::Path;

use super::stored;
use crate::error::Result;
use crate::export::{self, Sheet};
use crate::model::ids::RunId;
use crate::records::{HistoryFilter, Run, RunSummary};
use crate::workflow::station::Station;
use crate::workflow::stock::lookup;

impl Station {
    pub fn run(&self, id: RunId) -> Result<Run> {
        self.read(|inventory| stored::load(inventory, id))
    }

    pub fn run_summary(&self, id: RunId) -> Result<RunSummary> {
        self.read(|inventory| inventory.run_summary(id))
    }

    /// Newest first.
    pub fn history(&self, filter: &HistoryFilter) -> Result<Vec<RunSummary>> {
        self.read(|inventory| {
            let mut lenses = None;
            if let Some(name) = &filter.serial {
                let found = lookup::to_trace(inventory, name, None)?.into_iter();
                lenses = Some(found.map(|start| start.lens.id).collect::<Vec<_>>());
            }
            inventory.history(filter, lenses.as_deref())
        })
    }

    #[cfg_attr(not(feature = "window"), expect(dead_code))]
    pub fn last_run(&self, product: &str) -> Result<Option<RunSummary>> {
        let filter = HistoryFilter {
            product: Some(product.into()),
            limit: 1,
            ..HistoryFilter::default()
        };
        Ok(self.history(&filter)?.pop())
    }

    pub fn export(&self, id: RunId, sheet: Sheet, path: &Path) -> Result<()> {
        let run = self.run(id)?;
        self.save_file(path, &export::list_bytes((&run).into(), sheet, path)?)
    }
}
