//! Progress, stopping, and the record of work that makes a timed search repeatable.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use crate::alarm::Alarm;
use crate::error::{Error, Result};

/// Shared between a job and whoever watches it.
#[derive(Debug, Default)]
pub struct Control {
    stopped_at: Arc<OnceLock<Instant>>,
    is_aside: AtomicBool,
    status: Mutex<Status>,
    /// Which of a job's several solves is under way, and since when.
    part: Mutex<Option<(&'static str, Instant)>>,
}

#[derive(Clone, Debug, Default)]
pub struct Status {
    pub phase: &'static str,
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

    pub fn begin(&self, phase: &'static str) {
        let mut status = self.lock();
        status.phase = phase;
        status.fraction = None;
    }

    pub fn name_part(&self, name: &'static str) {
        self.restart();
        *self.part.lock().unwrap_or_else(PoisonError::into_inner) = Some((name, Instant::now()));
    }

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

    pub fn improved(&self, seconds: f64, value: f64) {
        if !self.is_aside.load(Ordering::Relaxed) {
            self.lock().history.push([seconds, value]);
        }
    }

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

/// Hands out [`Meter`]s and records how far each one ran.
///
/// Solvers see time only through meters, so replaying the recorded counts repeats a run exactly.
pub struct Clock<'a> {
    pub control: &'a Control,
    start: Instant,
    limit: Duration,
    replay: Option<std::vec::IntoIter<u64>>,
    work: Vec<u64>,
    alarm: Arc<Alarm>,
}

impl<'a> Clock<'a> {
    pub fn new(control: &'a Control, seconds: f64, replay: Option<Vec<u64>>) -> Self {
        let limit = Duration::from_secs_f64(seconds.clamp(0.0, 1e8));
        let start = Instant::now();
        Self {
            control,
            alarm: Arc::new(Alarm::new(start, Arc::clone(&control.stopped_at))),
            start,
            limit,
            replay: replay.map(Vec::into_iter),
            work: Vec::new(),
        }
    }

    /// A meter that runs until `share` of the time limit has passed.
    pub fn meter(&mut self, share: f64) -> Meter<'a> {
        let end = match &mut self.replay {
            Some(counts) => End::After(counts.next().unwrap_or(0)),
            None => End::At(self.start + self.limit.mul_f64(share)),
        };
        Meter {
            control: Some(self.control),
            start: self.start,
            end,
            ticks: 0,
            quiet: false,
            expired: false,
        }
    }

    /// Meters must be recorded in the order in which they were handed out.
    pub fn record(&mut self, meter: &Meter) {
        self.work.push(meter.ticks);
    }

    pub fn run<T>(&mut self, share: f64, work: impl FnOnce(&mut Meter<'a>) -> T) -> T {
        let mut meter = self.meter(share);
        let result = work(&mut meter);
        self.record(&meter);
        result
    }

    /// Whether less than that share of the time limit has passed. It answers the same in a replay.
    pub fn is_before(&mut self, share: f64) -> bool {
        self.run(share, Meter::tick)
    }

    /// Records a number that follows from the time limit, which a replay may not have been told.
    pub fn recorded(&mut self, number: u64) -> u64 {
        let replayed = self
            .replay
            .as_mut()
            .map(|counts| counts.next().unwrap_or(0));
        let number = replayed.unwrap_or(number);
        self.work.push(number);
        number
    }

    /// For the slow steps of [`Self::attempt`] to check.
    pub fn alarm(&self) -> Arc<Alarm> {
        Arc::clone(&self.alarm)
    }

    /// Runs `work`, unless the alarm has to end it after that share of the time limit, or after Stop.
    pub fn attempt<T>(&mut self, share: f64, work: impl FnOnce(&mut Self) -> T) -> Option<T> {
        const ABANDONED: u64 = 0;
        const FINISHED: u64 = 1;
        let place = self.work.len();
        if self.recorded(FINISHED) == ABANDONED {
            return None;
        }
        let deadline = match self.replay {
            None => self.limit.mul_f64(share),
            Some(_) => Duration::MAX,
        };
        let result = self.alarm().during(deadline, || work(self));
        if result.is_none() {
            self.work.truncate(place);
            self.work.push(ABANDONED);
        }
        result
    }

    /// Runs another solve, whose values are not the job's.
    pub fn aside<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.control.aside(|| work(self))
    }

    /// The same clock for what follows a solve, which is neither recorded nor replayed. It has
    /// `share` of the time limit, but ends when `end` of that has passed since the solve began.
    pub fn afterwards(&self, share: f64, end: f64) -> Self {
        let limit = (self.start.elapsed() + self.limit.mul_f64(share)).min(self.limit.mul_f64(end));
        Self {
            limit,
            replay: None,
            work: Vec::new(),
            alarm: self.alarm(),
            ..*self
        }
    }

    /// Runs `work` as if the time limit were only that share of itself.
    pub fn within<T>(&mut self, share: f64, work: impl FnOnce(&mut Self) -> T) -> T {
        let whole = self.limit;
        self.limit = whole.mul_f64(share);
        let result = work(self);
        self.limit = whole;
        result
    }

    pub fn seconds(&self) -> f64 {
        self.start.elapsed().as_secs_f64()
    }

    /// The share of the time limit used so far. Only for placing deadlines, never for decisions.
    pub fn used(&self) -> f64 {
        (self.seconds() / self.limit.as_secs_f64().max(1e-9)).min(1.0)
    }

    /// The share of the time limit that is used once `share` of the time left is.
    pub fn after(&self, share: f64) -> f64 {
        let used = self.used();
        used + share * (1.0 - used)
    }

    pub fn into_work(self) -> Vec<u64> {
        self.work
    }
}

enum End {
    At(Instant),
    After(u64),
}

/// Counts steps of work on one thread, and says when to stop.
pub struct Meter<'a> {
    control: Option<&'a Control>,
    start: Instant,
    end: End,
    ticks: u64,
    quiet: bool,
    expired: bool,
}

impl Meter<'_> {
    pub fn steps(count: u64) -> Self {
        Self {
            control: None,
            start: Instant::now(),
            end: End::After(count),
            ticks: 0,
            quiet: false,
            expired: false,
        }
    }

    pub fn unlimited() -> Self {
        Self::steps(u64::MAX)
    }

    /// Whether one more step may be taken.
    pub fn tick(&mut self) -> bool {
        self.expired = self.expired
            || self.control.is_some_and(Control::stopped)
            || match self.end {
                End::At(deadline) => Instant::now() >= deadline,
                End::After(count) => self.ticks >= count,
            };
        self.ticks += u64::from(!self.expired);
        !self.expired
    }

    pub fn expired(&self) -> bool {
        self.expired
    }

    pub fn advance(&self, done: usize, total: usize) {
        if let Some(control) = self.control {
            control.advance(done, total);
        }
    }

    /// Runs a sub-problem, whose values are not the job's.
    pub fn quietly<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let was_quiet = std::mem::replace(&mut self.quiet, true);
        let result = work(self);
        self.quiet = was_quiet;
        result
    }

    pub fn improved(&self, value: f64) {
        if let Some(control) = self.control.filter(|_| !self.quiet) {
            control.improved(self.start.elapsed().as_secs_f64(), value);
        }
    }
}
