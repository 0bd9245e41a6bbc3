//! The use cases, on scratch inventories.

mod amendments;
mod assemblies;
mod corrections;
mod designs;
mod destinations;
mod history;
mod importing;
mod maps;
mod orders;
mod repairs;
mod runs;

use std::sync::Arc;

use super::testing::{Shop, request};
use super::*;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::model::ids::{RunId, VersionNumber};
use crate::model::testing::{assert_close, for_seeds};
use crate::model::{Definition, Lens, LensState, SetState};
use crate::pairing::Options;
use crate::records::HistoryFilter;

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T>, words: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

#[cfg(feature = "window")]
#[test]
fn a_workers_panic_becomes_an_error() {
    let (woken, waiting) = std::sync::mpsc::channel();
    let job = jobs::Job::<()>::spawn(move || _ = woken.send(()), |_| panic!("a fault"));
    waiting.recv().unwrap();
    assert_refused(job.finished().unwrap(), "a fault in lenspair");
}
