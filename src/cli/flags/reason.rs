//! The reason that may be given for a change.

use clap::Args;

/// For changes that need none. The others have a `--reason` of their own.
#[derive(Args)]
pub struct ReasonFlag {
    /// Why, for the log
    #[arg(long)]
    reason: Option<String>,
}

impl ReasonFlag {
    /// Empty if none was given.
    pub fn text(&self) -> String {
        self.reason.clone().unwrap_or_default()
    }
}
