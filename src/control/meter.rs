//! How a solver on one thread learns that its time is up.

use std::time::Instant;

use super::progress::Control;

/// When a meter runs out.
pub(super) enum Expiry {
    At(Instant),
    /// So many steps.
    After(u64),
}

/// Counts steps of work on one thread, and says when to stop.
pub struct Meter<'a> {
    control: Option<&'a Control>,
    start: Instant,
    expiry: Expiry,
    ticks: u64,
    is_quiet: bool,
    expired: bool,
}

impl<'a> Meter<'a> {
    pub(super) fn new(control: Option<&'a Control>, start: Instant, expiry: Expiry) -> Self {
        Self {
            control,
            start,
            expiry,
            ticks: 0,
            is_quiet: false,
            expired: false,
        }
    }

    /// Allows so many steps, whatever the time, and reports to nobody.
    pub fn steps(count: u64) -> Self {
        Self::new(None, Instant::now(), Expiry::After(count))
    }

    pub fn unlimited() -> Self {
        Self::steps(u64::MAX)
    }

    /// Whether one more step may be taken.
    pub fn tick(&mut self) -> bool {
        self.expired = self.expired || self.is_due();
        if !self.expired {
            self.ticks += 1;
        }
        !self.expired
    }

    fn is_due(&self) -> bool {
        if self.control.is_some_and(Control::stopped) {
            return true;
        }
        match self.expiry {
            Expiry::At(deadline) => Instant::now() >= deadline,
            Expiry::After(count) => self.ticks >= count,
        }
    }

    /// The steps that it has allowed.
    pub(super) fn ticks(&self) -> u64 {
        self.ticks
    }

    /// Whether it has refused a step. This does not look at the time.
    pub fn expired(&self) -> bool {
        self.expired
    }

    /// Reports how much of the phase is done. It counts as no step.
    pub fn advance(&self, done: usize, total: usize) {
        if let Some(control) = self.control {
            control.advance(done, total);
        }
    }

    /// Runs a sub-problem, whose values are not the job's.
    pub fn quietly<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let was_quiet = std::mem::replace(&mut self.is_quiet, true);
        let result = work(self);
        self.is_quiet = was_quiet;
        result
    }

    /// Reports the value of a better result.
    pub fn improved(&self, value: f64) {
        if let Some(control) = self.control.filter(|_| !self.is_quiet) {
            control.improved(self.start.elapsed().as_secs_f64(), value);
        }
    }
}
