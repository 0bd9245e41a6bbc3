// The readers and all that they use, compiled into each target so that the library need not expose them.

#[path = "../../src/control/mod.rs"]
mod control;
#[path = "../../src/error.rs"]
mod error;
#[path = "../../src/import/mod.rs"]
mod import;
#[path = "../../src/model/mod.rs"]
mod model;
#[path = "../../src/optics/mod.rs"]
mod optics;
#[path = "../../src/remedy.rs"]
mod remedy;
