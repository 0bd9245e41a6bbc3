//! The error that every layer returns. Its text is written for the user.

use std::path::{Path, PathBuf};

use crate::remedy::{Cause, Causes, Wording};

/// Why an action could not be carried out.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is wrong. The message names the place and the cause.
    #[error("{0}")]
    Invalid(String),
    /// Like [`Self::Invalid`], with remedies that the program's front ends put into words.
    #[doc(hidden)]
    #[error("{0}")]
    Remediable(Causes),
    /// The input is well formed, but the rules or the state of the stock forbid the action.
    #[error("{0}")]
    Refused(String),
    /// The inventory could not be opened, read or written.
    #[error("{0}")]
    Inventory(String),
    /// A file could not be read or written.
    #[error("{}: {source}", path.display())]
    #[non_exhaustive]
    File {
        /// The file concerned.
        path: PathBuf,
        /// What the operating system reported.
        source: std::io::Error,
    },
    /// The user stopped the work before it had a result.
    #[error("stopped; nothing was changed")]
    Stopped,
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl From<Vec<Cause>> for Error {
    fn from(causes: Vec<Cause>) -> Self {
        let has_remedy = causes.iter().any(|cause| cause.remedy.is_some());
        let causes = Causes(causes);
        if has_remedy {
            Self::Remediable(causes)
        } else {
            Self::Invalid(causes.to_string())
        }
    }
}

impl From<Cause> for Error {
    fn from(cause: Cause) -> Self {
        vec![cause].into()
    }
}

impl Error {
    /// The message, with each remedy in a front end's words.
    pub(crate) fn worded(&self, wording: Wording) -> String {
        let Self::Remediable(Causes(causes)) = self else {
            return self.to_string();
        };
        let lines: Vec<_> = causes.iter().map(|cause| cause.worded(wording)).collect();
        lines.join("\n")
    }

    /// The message as one cause, which keeps the first remedy.
    pub(crate) fn into_cause(self) -> Cause {
        let text = self.to_string();
        let remedy = match self {
            Self::Remediable(Causes(causes)) => causes.into_iter().find_map(|cause| cause.remedy),
            _ => None,
        };
        Cause { text, remedy }
    }

    pub(crate) fn file(path: &Path) -> impl FnOnce(std::io::Error) -> Self {
        move |source| Self::File {
            path: path.to_owned(),
            source,
        }
    }
}

/// Returns [`Error::Invalid`] with a formatted message.
macro_rules! invalid {
    ($($message:tt)*) => { return Err($crate::error::Error::Invalid(format!($($message)*))) };
}

/// Returns [`Error::Refused`] with a formatted message.
macro_rules! refuse {
    ($($message:tt)*) => { return Err($crate::error::Error::Refused(format!($($message)*))) };
}

pub(crate) use {invalid, refuse};
