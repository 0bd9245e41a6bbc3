//! Pairs measured lenses into sets whose errors cancel.
//!
//! The library offers the pairing itself through [`Pairing`]. The inventory, the importer and the
//! rest are reached through the `lenspair` program and its JSON output.
//!
//! ```
//! use lenspair::{Objective, Pairing};
//!
//! let paired = Pairing::new(["power"])
//!     .position("crown", [("C1", [0.3]), ("C2", [-0.1])])
//!     .position("flint", [("F1", [0.1]), ("F2", [-0.2]), ("F3", [0.9])])
//!     .limit("power", 0.0, 0.2)
//!     .objective(Objective::Minimax)
//!     .solve()?;
//! assert!(paired.optimal && (paired.value - 0.5).abs() < 1e-12);
//! assert_eq!(paired.sets[0].serials, ["C1", "F2"]);
//! assert_eq!(paired.leftovers[1], ["F3"]);
//! # Ok::<(), lenspair::Error>(())
//! ```

#![warn(missing_docs)]

mod allocation;
mod api;
#[cfg(feature = "window")]
mod app;
mod assignment;
mod cli;
mod control;
mod error;
mod export;
mod files;
mod import;
mod inventory;
mod model;
mod optics;
mod pairing;
mod records;
mod remedy;
mod simd;
#[cfg(test)]
mod tests;
mod workflow;

pub use api::{Paired, PairedSet, Pairing};
#[cfg(feature = "frame-benchmark")]
#[doc(hidden)]
pub use app::frame_benchmark::median_frame;
pub use error::Error;
pub use model::Objective;

/// Runs the `lenspair` program with the process's arguments.
pub fn main() -> std::process::ExitCode {
    #[cfg(feature = "window")]
    return cli::main(app::open);
    #[cfg(not(feature = "window"))]
    cli::main(|_| {
        Err(Error::Refused(
            "this build has no window; see lenspair --help for the command line".into(),
        ))
    })
}
