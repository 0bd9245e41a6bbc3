//! Abandons work whose single steps are too slow to wind up in time.
//!
//! A [`Meter`](crate::control::Meter) lets a solver finish its step and hand in what it has. But
//! with thousands of angles to a pair, even completing a list takes seconds, in code that knows
//! nothing of time. There the pair's cost looks at an alarm, which unwinds to the start of the
//! attempt. The attempt's result is lost whole, so a run can still be repeated exactly.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

/// The alarm rings this long after Stop or a deadline, which is enough for most work to wind up.
const GRACE: Duration = Duration::from_millis(60);

/// In place of a deadline. A real one is never less than a microsecond.
const NOT_SET: u64 = 0;

/// Goes off at a deadline, or soon after the user has stopped the work.
#[derive(Debug)]
pub struct Alarm {
    start: Instant,
    /// In microseconds from the start.
    deadline: AtomicU64,
    stopped_at: Arc<OnceLock<Instant>>,
}

/// What an alarm unwinds with. It is no panic, and prints nothing.
struct Abandoned;

impl Default for Alarm {
    fn default() -> Self {
        Self::new(Instant::now(), Arc::default())
    }
}

impl Alarm {
    pub fn new(start: Instant, stopped_at: Arc<OnceLock<Instant>>) -> Self {
        Self {
            start,
            deadline: AtomicU64::new(NOT_SET),
            stopped_at,
        }
    }

    /// Runs `work`, unless a [`Self::check`] finds it stopped or past `deadline`, counted from the
    /// start.
    pub fn during<T>(&self, deadline: Duration, work: impl FnOnce() -> T) -> Option<T> {
        let microseconds = u64::try_from(deadline.as_micros()).unwrap_or(u64::MAX);
        let outer = self.deadline.swap(microseconds.max(1), Ordering::Relaxed);
        let result = catch_unwind(AssertUnwindSafe(work));
        self.deadline.store(outer, Ordering::Relaxed);
        match result {
            Ok(result) => Some(result),
            Err(cause) if cause.is::<Abandoned>() => None,
            Err(panic) => resume_unwind(panic),
        }
    }

    /// Does nothing outside [`Self::during`]. Any thread may call it.
    #[inline]
    pub fn check(&self) {
        let deadline = self.deadline.load(Ordering::Relaxed);
        if deadline != NOT_SET && self.is_due(Duration::from_micros(deadline)) {
            resume_unwind(Box::new(Abandoned));
        }
    }

    fn is_due(&self, deadline: Duration) -> bool {
        let stopped = self
            .stopped_at
            .get()
            .map(|at| at.saturating_duration_since(self.start));
        self.start.elapsed() > deadline.min(stopped.unwrap_or(deadline)) + GRACE
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn overdue() -> Alarm {
        let start = Instant::now().checked_sub(2 * GRACE).unwrap();
        Alarm::new(start, Arc::default())
    }

    #[test]
    fn it_ends_work_on_any_thread_and_only_while_it_is_set() {
        let alarm = overdue();
        let work = || rayon::join(|| alarm.check(), || alarm.check());
        assert_eq!(alarm.during(Duration::ZERO, work), None);
        assert_eq!(alarm.during(Duration::MAX, work), Some(((), ())));
        work();
    }

    #[test]
    fn stop_rings_it_before_its_deadline() {
        let alarm = overdue();
        alarm.stopped_at.set(alarm.start).unwrap();
        assert_eq!(alarm.during(Duration::MAX, || alarm.check()), None);
    }

    #[test]
    #[should_panic = "a real fault"]
    fn it_does_not_swallow_a_panic() {
        overdue().during(Duration::ZERO, || panic!("a real fault"));
    }
}
