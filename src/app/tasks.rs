//! Two ways to use a worker thread from a screen: start something, or keep something up to date.

use std::sync::Arc;
use std::time::Duration;

use egui::Ui;

use super::theme::{colours, space, width};
use super::widgets::{self, Tone};
use crate::control::Control;
use crate::error::Result;
use crate::workflow::jobs::Job;

/// How often the progress of a job is drawn anew.
const PROGRESS_PERIOD: Duration = Duration::from_millis(100);

/// A quicker query shows no progress, so that the screen does not flash.
const NOTICEABLE: Duration = Duration::from_millis(250);

/// At most one job, started by the user.
pub struct Task<T>(Option<Job<T>>);

impl<T> Default for Task<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T: Send + 'static> Task<T> {
    pub fn start(
        &mut self,
        ctx: &egui::Context,
        work: impl FnOnce(&Control) -> Result<T> + Send + 'static,
    ) {
        let ctx = ctx.clone();
        self.0 = Some(Job::spawn(move || ctx.request_repaint(), work));
    }

    pub fn job(&self) -> Option<&Job<T>> {
        self.0.as_ref()
    }

    pub fn is_running(&self) -> bool {
        self.0.is_some()
    }

    /// The result, once.
    pub fn poll(&mut self) -> Option<Result<T>> {
        self.0.as_ref()?.finished().inspect(|_| self.0 = None)
    }

    /// Shows the job's phase and progress, with a button that stops it.
    pub fn show_progress(&self, ui: &mut Ui) {
        let Some(job) = &self.0 else { return };
        let status = job.control.status();
        ui.ctx().request_repaint_after(PROGRESS_PERIOD);
        ui.horizontal(|ui| {
            if widgets::button_if(ui, !job.control.stopped(), "Stop") {
                job.control.stop();
            }
            if let Some(fraction) = status.fraction {
                ui.add(
                    egui::ProgressBar::new(fraction)
                        .desired_width(width::MEDIUM)
                        .desired_height(space::SIDE)
                        .fill(colours(ui).accent),
                )
                .accessible_name("Progress");
            }
            let phase = if status.phase.is_empty() {
                "Working"
            } else {
                status.phase
            };
            let seconds = job.started.elapsed().as_secs_f32();
            ui.label(format!("{phase}… {seconds:.0} s"));
        });
    }
}

/// A value derived from a key, worked out again whenever the key or the inventory changes.
pub struct Query<K, T> {
    asked: Option<Asked<K>>,
    task: Task<T>,
    value: Option<Result<Arc<T>, String>>,
}

/// What a query was last started for.
struct Asked<K> {
    key: K,
    generation: u64,
}

impl<K, T> Default for Query<K, T> {
    fn default() -> Self {
        Self {
            asked: None,
            task: Task::default(),
            value: None,
        }
    }
}

impl<K: PartialEq + Clone + Send + 'static, T: Send + 'static> Query<K, T> {
    /// The latest value for `key`. While only `generation` is new, the old value stands in.
    pub fn ask(
        &mut self,
        ctx: &egui::Context,
        key: K,
        generation: u64,
        work: impl FnOnce(K, &Control) -> Result<T> + Send + 'static,
    ) -> Option<Arc<T>> {
        if let Some(result) = self.task.poll() {
            let result = result.map_err(|error| error.worded(super::remedies::controls));
            self.value = Some(result.map(Arc::new));
        }
        let asked = self.asked.as_ref();
        let is_new_key = asked.is_none_or(|asked| asked.key != key);
        let is_stale = asked.is_some_and(|asked| asked.generation != generation);
        // A busy inventory must not restart a slow query for ever, so a refresh waits for the one
        // under way.
        if is_new_key || is_stale && !self.task.is_running() {
            if is_new_key {
                self.value = None;
            }
            self.asked = Some(Asked {
                key: key.clone(),
                generation,
            });
            self.task.start(ctx, move |control| work(key, control));
        }
        self.value()
    }

    /// The value for `key`, where that does not depend on the inventory.
    pub fn derive(
        &mut self,
        ctx: &egui::Context,
        key: K,
        work: impl FnOnce(K, &Control) -> Result<T> + Send + 'static,
    ) -> Option<Arc<T>> {
        self.ask(ctx, key, 0, work)
    }

    pub fn value(&self) -> Option<Arc<T>> {
        self.value.as_ref()?.as_ref().ok().cloned()
    }

    pub fn is_running(&self) -> bool {
        self.task.is_running()
    }

    /// Being stopped counts as failing.
    pub fn has_failed(&self) -> bool {
        matches!(self.value, Some(Err(_)))
    }

    /// Shows why there is no value, if there is none.
    pub fn show_absence(&self, ui: &mut Ui) {
        match (&self.value, self.task.job()) {
            (Some(Err(error)), _) => widgets::banner(ui, Tone::Bad, error),
            (None, Some(job)) if job.started.elapsed() > NOTICEABLE => self.task.show_progress(ui),
            (None, _) => ui.ctx().request_repaint_after(NOTICEABLE),
            (Some(Ok(_)), _) => {}
        }
    }
}

/// A key that is compared by its address, so that a large value costs nothing to compare.
pub struct Same<T>(pub Arc<T>);

impl<T> Clone for Same<T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<T> PartialEq for Same<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}
