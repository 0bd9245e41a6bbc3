//! Standard output and standard error.

use std::io::Write;
use std::path::Path;

use super::remedies;
use crate::error::{Error, Result};
use crate::model::choices::words;
use crate::remedy::Cause;

words! {
    /// How results are printed.
    OutputFormat {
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

/// So many warnings or notes are told, before the rest is only counted.
pub const MOST_TOLD: usize = 20;

pub fn warn(warnings: impl IntoIterator<Item = impl Into<Cause>>) {
    let mut warnings = warnings.into_iter().map(Into::<Cause>::into);
    for warning in warnings.by_ref().take(MOST_TOLD) {
        say(format!("warning: {}", warning.worded(remedies::flags)));
    }
    if let more @ 1.. = warnings.count() {
        say(format!("warning: and {more} more"));
    }
}
