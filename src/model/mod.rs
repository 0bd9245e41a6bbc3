//! The nouns of the domain, and scoring. No files, no SQL, no algorithms.

pub mod agreement;
mod attributes;
pub mod choices;
pub mod compensation;
mod cost_table;
pub mod definition;
pub mod design;
pub mod figure;
pub mod gauge;
pub mod groups;
pub mod ids;
pub mod labelling;
pub mod meaning;
pub mod names;
pub mod orders;
mod problem;
mod quantities;
mod range;
mod reading;
mod rounding;
mod rules;
pub mod scanner;
mod score;
mod system;
pub mod text;
pub mod treatment;
mod turning;
pub mod units;
pub mod zernike;

pub use attributes::Attributes;
pub use choices::{
    AllocationMethod, LensState, MatrixObjective, Method, Objective, RunState, SetState,
};
pub use cost_table::CostTable;
pub use definition::Definition;
pub use gauge::Gauge;
pub use groups::RmsLimit;
pub use labelling::Labelling;
pub use problem::{Lens, LensAt, Pick, Problem, Set, Supply, spare_lenses};
pub use quantities::{Appraisal, Held, Quantity};
pub use range::Range;
pub use reading::{Datum, Declaration, Import, Measured, Reading, ValueKind, same_nominal};
pub use rounding::is_negligible;
pub use rules::{Filter, LensRef, PinnedLens, Rules};
pub use score::{Figures, SPEC_LIMIT, SetScore, Tally, Worst, in_spec, score_on_all_threads};
pub use system::{Limit, System};
pub use turning::Circle;

/// Sizes beyond which work is refused before anything is allocated.
pub mod limits {
    pub const POSITIONS: usize = 200;
    pub const COMPONENTS: usize = 5_000;
    pub const LENSES_PER_POSITION: usize = 1_000_000;
    pub const TURNING_STEPS: u32 = 360;
    /// The values of one compensator, and the ways to combine those of all.
    pub const SHIMS: usize = 1_000;
    pub const SHIM_COMBINATIONS: usize = 1_000_000;
    /// Lenses x turning steps x components, over all positions of a run.
    pub const VALUES: usize = 200_000_000;
    /// Squares and sums of such values still fit an `f64`.
    pub const MAGNITUDE: f64 = 1e100;
}

#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
