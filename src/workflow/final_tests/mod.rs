//! Final test results: importing them, and holding them against what was predicted.
//!
//! They are for an engineer to look at. No score, state or definition changes because of them.

mod comparing;
mod importing;

pub use comparing::Comparison;
pub use importing::{TestPreview, TestRequest};

use super::station::{Station, needs_reason};
use crate::error::{Result, refuse};
use crate::inventory::{LogAction, LogEntry};
use crate::model::ids::FinalTestId;
use crate::model::text::count;

impl Station {
    /// Returns what was logged.
    pub fn withdraw_final_test(&self, id: FinalTestId, reason: &str) -> Result<String> {
        needs_reason(reason, "withdrawing final test results")?;
        self.logged(|inventory| {
            let Some(test) = inventory.final_test(id)? else {
                refuse!("there is no final test {id}");
            };
            if test.is_withdrawn {
                refuse!("final test {id} is withdrawn already");
            }
            inventory.withdraw_final_test(id)?;
            let results = count(test.results, "result");
            let summary = format!(
                "Withdrew final test {id} of {}: {results} from {}",
                test.product, test.file
            );
            Ok(LogEntry::new(LogAction::Withdraw, summary).because(reason))
        })
    }
}
