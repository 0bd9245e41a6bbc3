//! The desk, at work on another thread. A scanner is faster than the inventory, so requests queue.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::app::session::Session;
use crate::app::tasks::Task;
use crate::control::Control;
use crate::model::text::count;
use crate::workflow::{Card, Desk, Request, Signal, Station};

/// A request that takes longer than this is shown as waiting.
const NOTICEABLE: Duration = Duration::from_millis(700);

/// An operator can do nothing about a locked inventory but wait, so a scan does not give up.
const PATIENCE: Duration = Duration::from_secs(3600);

/// Closing the window waits so long to hand the set back. After that, the claim goes stale.
const PATIENCE_AT_CLOSING: Duration = Duration::from_secs(1);

/// Hands requests to the desk one at a time, and keeps the desk as the last one left it.
#[derive(Default)]
pub struct DeskLink {
    desk: Arc<Desk>,
    queue: VecDeque<Request>,
    working: Task<Desk>,
    last_request: Option<StartedRequest>,
    requests_handled: u64,
    /// Whether the queue has built up while the inventory kept the desk waiting.
    is_behind: bool,
    /// The session's generation that the desk has seen.
    generation: u64,
}

/// Where and when a request was started.
struct StartedRequest {
    station: Station,
    at: Instant,
}

impl DeskLink {
    pub fn desk(&self) -> Arc<Desk> {
        Arc::clone(&self.desk)
    }

    pub fn send(&mut self, request: Request) {
        self.queue.push_back(request);
    }

    pub fn has_unsent_requests(&self) -> bool {
        !self.queue.is_empty() && !self.working.is_running()
    }

    pub fn requests_handled(&self) -> u64 {
        self.requests_handled
    }

    /// Whether the inventory is holding a request up. Looking for repairs takes time too, but then
    /// the desk names a phase.
    pub fn is_kept_waiting(&self) -> bool {
        let job = self.working.job();
        job.is_some_and(|job| {
            job.started.elapsed() > NOTICEABLE && job.control.status().phase.is_empty()
        })
    }

    /// `is_shown` says whether the Build screen is in view.
    pub fn poll(&mut self, session: &Session, is_shown: bool) {
        self.is_behind |= self.is_kept_waiting();
        if let Some(mut desk) = session.collect(&mut self.working) {
            if let Some(signal) = desk.signal.as_mut().filter(|_| self.is_behind) {
                self.drop_scans_after_a_refusal(signal);
            }
            self.is_behind &= !self.queue.is_empty();
            // The last answer stays in view until there is a new one, or the run is closed.
            if desk.signal.is_none() && desk.bench.is_some() {
                desk.signal.clone_from(&self.desk.signal);
            }
            self.desk = desk.into();
            self.requests_handled += 1;
        }
        if !self.working.is_running() {
            self.keep_claim(session, is_shown);
            self.start_next(session);
        }
        if self.working.is_running() {
            session.ctx.request_repaint_after(NOTICEABLE);
        } else if self.desk.bench.is_some() {
            session.ctx.request_repaint_after(Desk::HEARTBEAT);
        }
    }

    /// The answers to scans that were made blindly must not hide that one of them was refused.
    fn drop_scans_after_a_refusal(&mut self, signal: &mut Signal) {
        if let Signal::Wrong(text) | Signal::Failed(text) = signal
            && !self.queue.is_empty()
        {
            *text += &format!(
                " {} after it did not count.",
                count(self.queue.len(), "scan")
            );
            self.queue.clear();
        }
    }

    /// A window that has gone on to other work lets its claim go stale, unless the set is part
    /// built.
    fn keep_claim(&mut self, session: &Session, is_shown: bool) {
        let is_at_work = is_shown || self.desk.in_hand().is_some_and(Card::is_begun);
        if !is_at_work || self.desk.bench.is_none() || !self.queue.is_empty() {
            return;
        }
        let has_changed = self.generation != session.generation();
        let is_silent = self
            .last_request
            .as_ref()
            .is_some_and(|last| last.at.elapsed() >= Desk::HEARTBEAT);
        if has_changed || is_silent {
            self.generation = session.generation();
            self.send(Request::Reload);
        }
    }

    fn start_next(&mut self, session: &Session) {
        let Some(request) = self.queue.pop_front() else {
            return;
        };
        let mut station = session.station.clone();
        station.access.patience = PATIENCE;
        self.last_request = Some(StartedRequest {
            station: station.clone(),
            at: Instant::now(),
        });
        let mut desk = Desk::clone(&self.desk);
        self.working.start(&session.ctx, move |control| {
            desk.handle(&station, request, control);
            Ok(desk)
        });
    }
}

impl Drop for DeskLink {
    fn drop(&mut self) {
        if let Some(StartedRequest { mut station, .. }) = self.last_request.take() {
            station.access.patience = PATIENCE_AT_CLOSING;
            Desk::clone(&self.desk).handle(&station, Request::Close, &Control::default());
        }
    }
}
