//! Results as tables, sentences, JSON and files. Whatever a user typed stays text in every format.
//!
//! The public modules each word one subject, for the window and the command line alike. `file`
//! turns those into bytes, with the help of `workbook` and `paper`.

pub mod allocations;
pub mod assemblies;
mod cell;
pub mod designs;
pub mod facts;
mod file;
pub mod json;
mod list;
pub mod lists;
mod manual;
pub mod matrices;
pub mod meanings;
mod paper;
mod picking;
mod report;
pub mod rms;
mod rows;
pub mod sets;
mod sheet;
pub mod story;
mod workbook;

pub use cell::Cell;
pub(crate) use cell::cells;
pub use file::{Sheet, check_name, list_bytes, table_bytes};
pub use list::List;
pub use manual::manual;
pub use report::{Audit, audit_report};
pub use rows::Rows;
pub use sets::Medium;
pub use sheet::scanner_test_sheet;

#[cfg(test)]
mod tests;
