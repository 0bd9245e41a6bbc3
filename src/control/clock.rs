//! The time limit of one solve, and the record of work that makes it repeatable.
//!
//! Deadlines are given as *shares* of the time limit, counted from the start: 0.5 is half time.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::alarm::Alarm;
use super::meter::{Expiry, Meter};
use super::progress::Control;
use crate::error::{Result, invalid};

/// About 115 days.
const LONGEST_TIME_LIMIT: f64 = 1e7;

/// Refuses a time limit that no clock should be made with.
pub fn check_time_limit(seconds: f64) -> Result<()> {
    if !(seconds > 0.0 && seconds <= LONGEST_TIME_LIMIT) {
        invalid!("the time limit must be above zero and at most 10,000,000 seconds, not {seconds}");
    }
    Ok(())
}

/// Hands out [`Meter`]s and records how far each one ran.
///
/// Solvers see time only through meters, so replaying the recorded counts repeats a run exactly.
pub struct Clock<'a> {
    pub control: &'a Control,
    start: Instant,
    limit: Duration,
    /// The counts of an earlier run that are still to be repeated.
    replay: Option<std::vec::IntoIter<u64>>,
    /// The counts of this run so far.
    work: Vec<u64>,
    alarm: Arc<Alarm>,
}

impl<'a> Clock<'a> {
    /// With the counts of an earlier run to `replay`, the seconds play no part.
    pub fn new(control: &'a Control, seconds: f64, replay: Option<Vec<u64>>) -> Self {
        let limit = Duration::from_secs_f64(seconds.clamp(0.0, LONGEST_TIME_LIMIT));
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
        let expiry = match &mut self.replay {
            Some(counts) => Expiry::After(counts.next().unwrap_or(0)),
            None => Expiry::At(self.start + self.limit.mul_f64(share)),
        };
        Meter::new(Some(self.control), self.start, expiry)
    }

    /// Meters must be recorded in the order in which they were handed out.
    pub fn record(&mut self, meter: &Meter) {
        self.work.push(meter.ticks());
    }

    /// Runs `work` with a meter that ends at that share of the time limit, and records it.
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

    /// Runs `work`, unless the alarm has to end it after that share of the time limit, or after
    /// Stop.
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

    /// Since the solve began.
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

    /// The counts that repeat this run.
    pub fn into_work(self) -> Vec<u64> {
        self.work
    }
}
