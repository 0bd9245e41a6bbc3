//! The nouns of the domain, and scoring. No files, no SQL, no solvers.
//!
//! Each of these folders builds on those before it:
//!
//! | Folder | Holds |
//! |---|---|
//! | [`lenses`] | lenses and sets, and what their numbers are |
//! | [`definition`] | what the engineer says of a product |
//! | [`design`] | a definition from a lens design |
//! | [`meaning`] | from values as measured to values that can be added up |
//! | [`system`] | from those values to deviations, with compensators and turning |
//! | [`problem`] | a run's lenses, the score of any set, and the rules |

pub mod agreement;
pub mod choices;
mod cost_table;
pub mod definition;
pub mod design;
pub mod ids;
pub mod labelling;
pub mod least_squares;
pub mod lenses;
pub mod meaning;
pub mod names;
pub mod orders;
pub mod problem;
mod range;
pub mod scanner;
pub mod system;
pub mod text;
pub mod units;
pub mod zernike;

pub use choices::{
    AllocationMethod, LensState, MatrixObjective, Method, Objective, RunState, SetState,
};
pub use cost_table::CostTable;
pub use definition::Definition;
pub use labelling::Labelling;
pub use lenses::attributes::Attributes;
pub use lenses::datum::{Datum, ValueKind, same_nominal};
pub use lenses::declaration::Declaration;
pub use lenses::lens::{Lens, Supply};
pub use lenses::measured::Measured;
pub use lenses::reading::{Import, Reading};
pub use lenses::set::{LensAt, LensRef, Pick, Set, spare_lenses};
pub use problem::Problem;
pub use problem::quantities::{Appraisal, Held, Quantity};
pub use problem::rules::{Filter, PinnedLens, Rules};
pub use problem::score::{SPEC_LIMIT, SetScore, Worst, in_spec};
pub use problem::tally::{Figures, Tally, score_on_all_threads};
pub use range::Range;
pub use system::gauge::Gauge;
pub use system::{ErrorCircle, Limit, RmsLimit, System};

#[cfg_attr(not(feature = "window"), expect(unused_imports))]
pub use range::is_negligible;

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
