//! A guess as a list of rules, each with a verdict, a reason for the user and an example.

pub const CHOSEN: &str = "the user chose so";

/// `applies` asks the facts of a row, a column or a table.
pub struct Rule<Test, Kind> {
    #[cfg_attr(not(test), expect(dead_code, reason = "for readers and failing tests"))]
    pub name: &'static str,
    /// A whole file for which this rule decides; after `sheet:`, a worksheet. A test reads each.
    #[cfg_attr(not(test), expect(dead_code, reason = "for readers and tests"))]
    pub example: &'static str,
    pub applies: Test,
    pub verdict: Verdict<Kind>,
}

/// A decision with its reason, which the preview shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Verdict<Kind> {
    pub kind: Kind,
    /// For the user, to follow "because".
    pub reason: &'static str,
    /// Whether the user should check it.
    pub warns: bool,
}

impl<Kind> Verdict<Kind> {
    /// Without a warning.
    pub const fn new(kind: Kind, reason: &'static str) -> Self {
        Self {
            kind,
            reason,
            warns: false,
        }
    }

    pub const fn with_warning(kind: Kind, reason: &'static str) -> Self {
        Self {
            kind,
            reason,
            warns: true,
        }
    }

    pub const fn chosen(kind: Kind) -> Self {
        Self::new(kind, CHOSEN)
    }
}
