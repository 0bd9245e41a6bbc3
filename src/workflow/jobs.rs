//! Work on a thread of its own, so that the window never waits.

use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::time::Instant;

use super::station::data_folder;
use crate::control::{Control, STACK_BYTES};
use crate::error::{Error, Result};

/// A longer log file is put aside, in place of the one before.
const LONGEST_LOG: u64 = 5_000_000;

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
        let control = Arc::new(Control::default());
        let (sender, result) = channel();
        let on_failure = sender.clone();
        let shared = Arc::clone(&control);
        let run = move || {
            let outcome = catch_unwind(AssertUnwindSafe(|| work(&shared)));
            _ = sender.send(outcome.unwrap_or_else(|_| Err(fault_in_the_program())));
            wake();
        };
        // Allocation solves on the job's own thread.
        let thread = std::thread::Builder::new().name("job".into());
        if let Err(error) = thread.stack_size(STACK_BYTES).spawn(run) {
            let cause = format!("could not start a worker thread: {error}");
            _ = on_failure.send(Err(Error::Refused(cause)));
        }
        Self {
            control,
            started: Instant::now(),
            result,
        }
    }

    /// The result, once. This never waits.
    pub fn finished(&self) -> Option<Result<T>> {
        self.result.try_recv().ok()
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.control.stop();
    }
}

fn fault_in_the_program() -> Error {
    let mut text =
        "This action failed through a fault in lenspair. Nothing was half stored.".to_owned();
    if let Some(path) = log_path() {
        text += &format!(" The details are in {}.", path.display());
    }
    Error::Refused(text)
}

pub fn log_path() -> Option<PathBuf> {
    Some(data_folder()?.join("lenspair.log"))
}

/// Appends a line to the log file. A log that cannot be written is no reason to trouble the user.
pub fn log(line: &str) {
    let Some(path) = log_path().filter(|_| !cfg!(test)) else {
        return;
    };
    _ = path.parent().map(std::fs::create_dir_all);
    if path.metadata().is_ok_and(|file| file.len() > LONGEST_LOG) {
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
