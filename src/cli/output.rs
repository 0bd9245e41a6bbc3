//! Printing results, and showing progress.

use std::io::{IsTerminal, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use serde_json::{Value, json};

use super::Context;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::export::{Rows, cells};
use crate::model::choices::words;
use crate::model::text::figure;

words! {
    Format {
        Table = "table",
        Csv = "csv",
        Json = "json",
    }
}

/// Writes a message. With no standard error to write to, there is nobody to tell.
pub fn say(message: impl std::fmt::Display) {
    _ = writeln!(std::io::stderr(), "{message}");
}

/// A reader that has seen enough, such as `head`, is no error.
pub fn print(text: &str) -> Result<()> {
    let mut out = std::io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Error::file(Path::new("standard output"))(error))
        }
        _ => Ok(()),
    }
}

impl Context {
    /// Prints the table or the JSON. `remarks` follow the table for people.
    pub(super) fn show(
        &self,
        rows: impl FnOnce() -> Rows,
        remarks: impl FnOnce() -> String,
        json: impl FnOnce() -> Value,
    ) -> Result<()> {
        print(&match self.format {
            Format::Json => format!("{}\n", json()),
            Format::Csv => rows().csv(),
            Format::Table => {
                let parts = [
                    Some(rows())
                        .filter(|rows| !rows.rows.is_empty())
                        .map(|rows| rows.aligned()),
                    Some(remarks())
                        .filter(|text| !text.is_empty())
                        .map(|text| text.trim_end().to_owned() + "\n"),
                ];
                parts
                    .into_iter()
                    .flatten()
                    .reduce(|table, remarks| format!("{table}\n{remarks}"))
                    .unwrap_or_else(|| "None.\n".into())
            }
        })
    }

    /// Reports an action that has been carried out, with further JSON fields.
    pub(super) fn done_with(&self, message: &str, mut fields: Value) -> Result<()> {
        fields["message"] = message.into();
        match self.format {
            Format::Table => print(&format!("{message}\n")),
            Format::Csv | Format::Json => self.show(
                || Rows::new(["Message"], [cells![message]]),
                String::new,
                || fields,
            ),
        }
    }

    pub(super) fn done(&self, message: &str) -> Result<()> {
        self.done_with(message, json!({}))
    }

    pub(super) fn wrote(&self, path: &Path) -> Result<()> {
        self.done_with(
            &format!("Wrote {}.", path.display()),
            json!({"file": path.to_string_lossy()}),
        )
    }

    /// Runs long work. A terminal gets a progress bar, and Ctrl-C acts as Stop; a second one ends the program.
    pub(super) fn watch<T>(&self, work: impl FnOnce(&Control) -> Result<T>) -> Result<T> {
        let control = Arc::clone(&self.control);
        // Only the first call installs its handler, and without one Ctrl-C still ends the program.
        _ = ctrlc::set_handler(move || {
            if control.stopped() {
                std::process::exit(130)
            } else {
                control.stop()
            }
        });
        if !std::io::stderr().is_terminal() {
            return work(&self.control);
        }
        let (finished, waiting) = channel::<()>();
        std::thread::scope(|scope| {
            scope.spawn(move || {
                let mut bar = None;
                while waiting.recv_timeout(Duration::from_millis(if bar.is_some() {
                    100
                } else {
                    400
                })) == Err(RecvTimeoutError::Timeout)
                {
                    draw(
                        bar.get_or_insert_with(|| ProgressBar::new(1000)),
                        &self.control,
                    );
                }
                bar.inspect(|bar| bar.finish_and_clear());
            });
            let result = work(&self.control);
            drop(finished);
            result
        })
    }
}

fn draw(bar: &ProgressBar, control: &Control) {
    let status = control.status();
    let template = if status.fraction.is_some() {
        "{prefix} [{bar:30}] {elapsed} {msg}"
    } else {
        "{prefix} {spinner} {elapsed} {msg}"
    };
    if let Ok(style) = ProgressStyle::with_template(template) {
        bar.set_style(style.progress_chars("=> "));
    }
    bar.set_prefix(status.phase);
    bar.set_message(
        status
            .history
            .last()
            .map(|[_, value]| format!("best {} (Ctrl-C keeps it)", figure(*value)))
            .unwrap_or_default(),
    );
    bar.set_position((1000.0 * status.fraction.unwrap_or(0.0)) as u64);
    bar.tick();
}
