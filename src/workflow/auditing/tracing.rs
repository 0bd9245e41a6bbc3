//! Following a lens or a run back to its files.

use std::path::Path;

use super::verifying::SHORTEST_HASH;
use crate::control::Control;
use crate::error::{Result, refuse};
use crate::export::{self, Audit};
use crate::inventory::Pool;
use crate::model::ids::RunId;
use crate::records::{Event, Trace};
use crate::workflow::outputs;
use crate::workflow::runs::stored;
use crate::workflow::station::Station;
use crate::workflow::stock::lookup::{self, TraceStart};

impl Station {
    /// Every lens that `SERIAL` or `POSITION:SERIAL` could mean, or those of the assembly
    /// with that serial.
    pub fn trace(&self, serial: &str, product: Option<&str>) -> Result<Vec<Trace>> {
        let traces = self.read(|inventory| {
            let mut traces = Vec::new();
            for TraceStart { lens, assembly } in lookup::to_trace(inventory, serial, product)? {
                traces.push(Trace {
                    assembly,
                    ..inventory.trace(lens)?
                });
            }
            Ok(traces)
        })?;
        if traces.is_empty() {
            refuse!(
                "there is no lens with the serial {}, nor an assembly",
                serial.trim()
            );
        }
        Ok(traces)
    }

    /// The newest `limit` events, of one run or of all.
    pub fn events(&self, run: Option<RunId>, limit: usize) -> Result<Vec<Event>> {
        self.read(|inventory| inventory.events(run, limit))
    }

    pub fn export_audit_report(&self, id: RunId, path: &Path, control: &Control) -> Result<()> {
        outputs::require_html(path, "an audit report")?;
        let mut audit = self.read(|inventory| {
            let run = stored::load(inventory, id)?;
            let supplies = run.plan.problem.supplies.iter();
            let lenses = supplies.flat_map(|supply| &supply.lenses);
            let ranges = Pool::ranges(lenses.map(|lens| lens.measurement));
            Ok(Audit {
                run,
                definition: inventory.run_inputs(id)?.definition,
                files: inventory.source_files(&ranges)?,
                events: inventory.events(Some(id), usize::MAX)?,
                allocations: inventory.allocations(id)?,
                faults: Vec::new(),
                warnings: Vec::new(),
            })
        })?;
        let verified = self.verify(None, control)?;
        audit.faults = verified.faults;
        audit.warnings = verified.warnings;
        self.save_file(path, export::audit_report(&audit).as_bytes())
    }

    /// Writes out an imported file, byte for byte.
    pub fn export_source(&self, hash: &str, path: &Path) -> Result<()> {
        let bytes = self.read(|inventory| inventory.source_bytes(hash))?;
        match bytes.filter(|_| hash.len() >= SHORTEST_HASH) {
            Some(bytes) => self.save_file(path, &bytes),
            None => refuse!(
                "no stored file has a SHA-256 that starts with {hash}; give at least {SHORTEST_HASH} characters"
            ),
        }
    }
}
