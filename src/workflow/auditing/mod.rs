//! Answering for the inventory: what it holds, that it is whole, and that it can be got back.

pub mod restoring;
mod tracing;
pub mod verifying;
