//! The window. It shows what the use cases return, and never waits for one.
//!
//! Screens draw a read-only `Session` and send it typed `Action`s, which `State` alone carries
//! out. The modules are listed from the ground up: each imports only those above it.

mod remedies;

mod scans;

mod settings;

mod theme;

mod watch;

mod widgets;

mod tasks;

mod working_copy;

mod results;

mod action;

mod leaving;

mod work;

mod session;

mod dialog;

mod screens;

mod state;

mod commands;

mod shell;

mod window;

mod launch;

#[cfg(feature = "frame-benchmark")]
pub mod frame_benchmark;

#[cfg(test)]
mod tests;

pub use launch::open;
