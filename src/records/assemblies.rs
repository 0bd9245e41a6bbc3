//! Sets at the bench, and built ones with their serials and final tests.

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use super::log::Event;
use crate::model::ids::{FinalTestId, LensId, RunId, SetId, SetNumber};
use crate::model::{Reading, SetState};

/// A station that is silent for this long is taken to be off.
const STALE_AFTER: SignedDuration = SignedDuration::from_mins(5);

/// A station's hold on the set that it is building.
#[derive(Clone, Debug, PartialEq)]
pub struct Claim {
    pub run: RunId,
    pub set: SetNumber,
    pub station: String,
    pub operator: String,
    /// When the station last gave a sign of life.
    pub seen: Timestamp,
    /// The ids of the lenses scanned so far.
    pub scanned: Vec<LensId>,
}

impl Claim {
    pub fn is_stale(&self) -> bool {
        Timestamp::now().duration_since(self.seen).abs() > STALE_AFTER
    }

    /// Whether lenses of the set may be fitted already.
    pub fn is_begun(&self) -> bool {
        !self.scanned.is_empty()
    }

    /// Whether the set lies part built at a station that is off.
    pub fn is_abandoned(&self) -> bool {
        self.is_stale() && self.is_begun()
    }

    /// "station Bench 2 (kim)"
    pub fn holder(&self) -> String {
        format!("station {} ({})", self.station, self.operator)
    }
}

/// What a station has left undone in a run, or may still take back. Stored as JSON.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Reminder {
    /// The number of the built set whose serial is to be scanned next.
    pub unlabelled: Option<SetNumber>,
    pub scrap: Option<Scrap>,
}

/// A lens that was scrapped at the bench.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scrap {
    pub lens: LensId,
    pub was_on_hold: bool,
}

/// How far a run has come.
#[derive(Clone, Debug, Default)]
#[cfg_attr(not(feature = "window"), expect(dead_code))]
pub struct Progress {
    pub sets: usize,
    pub built: usize,
    /// How many sets have lost a lens.
    pub broken: usize,
}

/// A set that is or was assembled.
#[derive(Clone, Debug)]
pub struct Assembly {
    pub id: SetId,
    pub run: RunId,
    pub set: SetNumber,
    pub state: SetState,
    pub score: f64,
    pub serial: Option<String>,
    pub order: Option<String>,
    pub is_tested: bool,
}

/// One file of final test results.
#[derive(Clone, Debug)]
pub struct FinalTest {
    pub id: FinalTestId,
    pub product: String,
    pub file: String,
    pub sha256: String,
    pub reading: Reading,
    pub results: usize,
    pub imported: Event,
    pub is_withdrawn: bool,
}

/// What a final test measured on one assembly.
#[derive(Clone, Debug)]
pub struct FinalResult {
    pub test: FinalTestId,
    pub set_id: SetId,
    pub line: usize,
    /// As measured, in the order of the test's reading.
    pub values: Vec<f64>,
}
