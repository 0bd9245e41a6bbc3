//! The use cases that the window and the command line both call, and so the rules of the factory.
//! Most are methods of [`Station`]. Each folder uses only those listed before it.
//!
//! | Folder | Use cases |
//! |---|---|
//! | `products/` | defining, renaming and retiring products; making one from a lens design |
//! | `stock/` | importing and withdrawing lenses, saying what their values mean, holding and scrapping |
//! | `planning/` | from stock or files to a solved plan, and amending that |
//! | `runs/` | saving, releasing, building, repairing, allocating and cancelling a run |
//! | `bench/` | the operator's scans |
//! | `final_tests/` | results of built assemblies, against the prediction |
//! | `auditing/` | tracing, verifying, repeating, backing up and restoring |

mod auditing;
mod bench;
mod final_tests;
#[cfg(feature = "window")]
pub mod jobs;
mod launch;
mod outputs;
mod planning;
mod products;
mod runs;
pub mod samples;
mod station;
mod stock;

pub use auditing::restoring::Restoration;
pub use bench::{Card, CardLens, Desk, Request, Signal, Start};
pub use final_tests::TestRequest;
pub use launch::{Launch, Renderer};
pub use outputs::spare_inputs;
pub use planning::overrides::Overrides;
pub use planning::unstored::problem_from_files;
pub use products::designing::{DesignFiles, Designed};
pub use products::naming::Service;
pub use runs::repairing::Proposal;
pub use station::Station;
pub use stock::importing::{ImportRequest, KnownSerials, New, Novelty};
pub use stock::lens_states::LensAction;

#[cfg_attr(not(feature = "window"), expect(unused_imports))]
pub use {
    auditing::verifying::Verification,
    bench::{Bench, Expecting},
    final_tests::{Comparison, TestPreview},
    planning::amending::{Amendment, SwapOffer},
    runs::repairing::Repairs,
    station::data_folder,
    stock::importing::{Arrival, ColumnMatches, Delivery, Destination, Preview, Proposals},
    stock::listing::StockList,
    stock::maps::picture_of_file,
};

#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod weeks;
