//! Placing *goods* with *agents* of limited capacity for the greatest total value, when not all
//! goods fit. The goods are sets and the agents are orders, but nothing here knows that.
//!
//! This is the over-constrained generalised assignment problem (Hanada and Hirayama), which is
//! NP-hard. Every method here relaxes "a good goes to one agent" with a *price* per good, which
//! leaves one knapsack per agent. The goods that an agent's knapsack holds are its *claims*.
//! `auto/` is the default method, and `protocol.rs` has the published ones.

mod auto;
mod costs;
mod grain;
mod holder;
mod knapsack;
mod protocol;
mod result;
mod solve;

pub use costs::least_cost;
pub use result::Allocation;
pub use solve::solve;

#[cfg(test)]
mod tests;
