//! From the paths that a user gives to the files that are read.

#[cfg_attr(not(feature = "window"), expect(dead_code))]
pub mod designs;
#[cfg_attr(not(feature = "window"), expect(dead_code))]
pub mod dropped;
mod opened;

pub use opened::Opened;

#[cfg_attr(not(feature = "window"), expect(unused_imports))]
pub use opened::Ignored;
