//! The window. It shows what the use cases return, and never waits for one.
//!
//! Screens draw a read-only `Session` and send it typed `Action`s, which `State` alone carries out.
//! What is slow is done in `work`, on a worker thread, which answers with further actions.
//! `window` is one frame of all this, and the place to start reading.

mod action;
mod commands;
mod dialog;
mod launch;
mod leaving;
mod remedies;
mod results;
mod scans;
mod screens;
mod session;
mod settings;
mod shell;
mod state;
mod tasks;
mod theme;
mod watch;
mod widgets;
mod window;
mod work;
mod working_copy;

#[cfg(feature = "frame-benchmark")]
pub mod frame_benchmark;

#[cfg(test)]
mod tests;

pub use launch::open;
