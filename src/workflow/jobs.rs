//! Work on a thread of its own, so that the window never waits.

use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::time::Instant;

use crate::control::Control;
use crate::error::{Error, Result};

/// Dropping a job asks it to stop.
pub struct Job<T> {
    pub control: Arc<Control>,
    pub started: Instant,
    result: Receiver<Result<T>>,
}

impl<T: Send + 'static> Job<T> {
    /// `wake` is called when the result is ready. A panic becomes an error.
    pub fn spawn(
        wake: impl FnOnce() + Send + 'static,
        work: impl FnOnce(&Control) -> Result<T> + Send + 'static,
    ) -> Self {
        let (control, (sender, result)) = (Arc::new(Control::default()), channel());
        let (shared, on_failure) = (Arc::clone(&control), sender.clone());
        let spawned = std::thread::Builder::new().name("job".into()).stack_size(16 << 20).spawn(move || {
            let outcome = catch_unwind(AssertUnwindSafe(|| work(&shared))).unwrap_or_else(|_| {
                let log = log_path().map(|path| format!(" The details are in {}.", path.display())).unwrap_or_default();
                Err(Error::Refused(format!(
                    "This action failed through a fault in lenspair. Nothing was half stored.{log}"
                )))
            });
            _ = sender.send(outcome);
            wake();
        });
        if let Err(error) = spawned {
            _ = on_failure.send(Err(Error::Refused(format!(
                "could not start a worker thread: {error}"
            ))));
        }
        Self {
            control,
            started: Instant::now(),
            result,
        }
    }

    pub fn finished(&self) -> Option<Result<T>> {
        self.result.try_recv().ok()
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.control.stop();
    }
}

pub fn log_path() -> Option<PathBuf> {
    Some(super::data_folder()?.join("lenspair.log"))
}

/// Appends a line to the log file. A log that cannot be written is no reason to trouble the user.
pub fn log(line: &str) {
    let Some(path) = log_path().filter(|_| !cfg!(test)) else {
        return;
    };
    _ = path.parent().map(std::fs::create_dir_all);
    if path.metadata().is_ok_and(|file| file.len() > 5_000_000) {
        _ = std::fs::rename(&path, path.with_extension("log.old"));
    }
    if let Ok(mut file) = std::fs::OpenOptions::new()
        .create(true)
        .append(true)
        .open(path)
    {
        _ = writeln!(
            file,
            "{} {}",
            jiff::Timestamp::now().strftime("%Y-%m-%dT%H:%M:%SZ"),
            line.replace('\n', " | ")
        );
    }
}
