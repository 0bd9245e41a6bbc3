//! What a job tells whoever watches it, and how they stop it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Instant;

use crate::error::{Error, Result};

/// Shared between a job and whoever watches it.
#[derive(Debug, Default)]
pub struct Control {
    pub(super) stopped_at: Arc<OnceLock<Instant>>,
    /// Whether the values that are reported now belong to another solve than the job's own.
    is_aside: AtomicBool,
    status: Mutex<Status>,
    /// Which of a job's several solves is under way, and since when.
    part: Mutex<Option<(&'static str, Instant)>>,
}

/// How far a job has got.
#[derive(Clone, Debug, Default)]
pub struct Status {
    /// What is being done, in the user's words.
    pub phase: &'static str,
    /// How much of the phase is done, if that is known.
    pub fraction: Option<f32>,
    /// Seconds and value of every improvement so far.
    pub history: Vec<[f64; 2]>,
    pub bound: Option<f64>,
}

impl Control {
    pub fn stop(&self) {
        self.stopped_at.get_or_init(Instant::now);
    }

    pub fn stopped(&self) -> bool {
        self.stopped_at.get().is_some()
    }

    pub fn status(&self) -> Status {
        self.lock().clone()
    }

    /// Starts a phase of the job.
    pub fn begin(&self, phase: &'static str) {
        let mut status = self.lock();
        status.phase = phase;
        status.fraction = None;
    }

    /// Starts one of the job's several solves.
    #[cfg_attr(not(feature = "window"), expect(dead_code))]
    pub fn name_part(&self, name: &'static str) {
        self.restart();
        *self.part.lock().unwrap_or_else(PoisonError::into_inner) = Some((name, Instant::now()));
    }

    #[cfg_attr(not(feature = "window"), expect(dead_code))]
    pub fn part(&self) -> Option<(&'static str, Instant)> {
        *self.part.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn advance(&self, done: usize, total: usize) {
        self.lock().fraction = Some(done as f32 / total.max(1) as f32);
    }

    /// Reports progress of work that has no partial result, and ends it when asked to.
    pub fn checkpoint(&self, done: usize, total: usize) -> Result<()> {
        self.advance(done, total);
        if self.stopped() {
            Err(Error::Stopped)
        } else {
            Ok(())
        }
    }

    /// Reports the value of a better result, found so many seconds into the solve.
    pub fn improved(&self, seconds: f64, value: f64) {
        if !self.is_aside.load(Ordering::Relaxed) {
            self.lock().history.push([seconds, value]);
        }
    }

    /// Reports a value that no result can beat.
    pub fn bounded(&self, bound: f64) {
        if !self.is_aside.load(Ordering::Relaxed) {
            self.lock().bound = Some(bound);
        }
    }

    /// Runs another solve, whose values are not the job's.
    pub fn aside<T>(&self, work: impl FnOnce() -> T) -> T {
        let was_aside = self.is_aside.swap(true, Ordering::Relaxed);
        let result = work();
        self.is_aside.store(was_aside, Ordering::Relaxed);
        result
    }

    /// Forgets the values of an earlier solve in the same job.
    pub fn restart(&self) {
        *self.lock() = Status::default();
    }

    fn lock(&self) -> MutexGuard<'_, Status> {
        self.status.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
