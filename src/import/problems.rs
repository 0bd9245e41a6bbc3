//! What was wrong or doubtful in the files, each with its place.

use std::fmt;

use super::Source;
use crate::control::Control;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// The import cannot go ahead.
    Fatal,
    /// One lens cannot be read. The user may choose to go ahead without it.
    BadRow,
    Warning,
}

#[derive(Clone, Debug)]
pub struct Finding {
    pub severity: Severity,
    pub file: String,
    pub line: Option<usize>,
    pub column: Option<String>,
    pub cause: String,
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.file)?;
        if let Some(line) = self.line {
            write!(f, ", line {line}")?;
        }
        if let Some(column) = &self.column {
            write!(f, ", column {column}")?;
        }
        write!(f, ": {}", self.cause)
    }
}

/// Keeps the first findings of each severity, and counts the rest.
#[derive(Clone, Debug, Default)]
pub struct Findings {
    listed: Vec<Finding>,
    counts: [usize; 3],
}

impl Findings {
    const MOST_LISTED: usize = 10_000;
    const KEPT_WARNINGS: usize = 100;

    pub fn push(&mut self, finding: Finding) {
        let count = &mut self.counts[finding.severity as usize];
        *count += 1;
        if *count <= Self::MOST_LISTED {
            self.listed.push(finding);
        }
    }

    pub fn add(&mut self, severity: Severity, file: &Source, line: Option<usize>, cause: String) {
        self.push(Finding {
            severity,
            file: file.name.clone(),
            line,
            column: None,
            cause,
        });
    }

    /// What is stored with an import: the rows that were skipped, and the first warnings.
    pub fn for_the_record(&self) -> Vec<String> {
        let skipped = self.problems().map(|problem| format!("Skipped: {problem}"));
        let warnings = self.warnings().take(Self::KEPT_WARNINGS);
        skipped
            .chain(warnings.map(|warning| format!("Warning: {warning}")))
            .collect()
    }

    pub fn count(&self, severity: Severity) -> usize {
        self.counts[severity as usize]
    }

    pub fn blocks(&self, skip_bad_rows: bool) -> bool {
        self.count(Severity::Fatal) > 0 || !skip_bad_rows && self.count(Severity::BadRow) > 0
    }

    pub fn problems(&self) -> impl Iterator<Item = &Finding> {
        self.listed
            .iter()
            .filter(|finding| finding.severity != Severity::Warning)
    }

    pub fn warnings(&self) -> impl Iterator<Item = &Finding> {
        self.listed
            .iter()
            .filter(|finding| finding.severity == Severity::Warning)
    }

    /// Every problem on a line of its own.
    pub fn describe_problems(&self) -> String {
        let mut lines: Vec<_> = self.problems().map(Finding::to_string).collect();
        let unlisted = self.count(Severity::Fatal) + self.count(Severity::BadRow) - lines.len();
        lines.extend((unlisted > 0).then(|| format!("and {unlisted} more problems")));
        lines.join("\n")
    }
}

/// Collects the findings of one file.
pub struct Report<'a> {
    file: &'a str,
    findings: &'a mut Findings,
    control: Option<&'a Control>,
}

impl<'a> Report<'a> {
    pub fn new(file: &'a str, findings: &'a mut Findings, control: Option<&'a Control>) -> Self {
        Self {
            file,
            findings,
            control,
        }
    }

    pub fn add(
        &mut self,
        severity: Severity,
        line: Option<usize>,
        column: Option<&str>,
        cause: impl Into<String>,
    ) {
        self.findings.push(Finding {
            severity,
            file: self.file.into(),
            line,
            column: column.map(excerpt),
            cause: cause.into(),
        });
    }

    pub fn stop(&mut self, line: Option<usize>, cause: impl Into<String>) {
        self.add(Severity::Fatal, line, None, cause);
    }

    /// Reports a fatal problem, for a reader that gives up.
    pub fn fail<T>(&mut self, line: Option<usize>, cause: impl Into<String>) -> Option<T> {
        self.stop(line, cause);
        None
    }

    pub fn bad_row(&mut self, line: usize, column: Option<&str>, cause: impl Into<String>) {
        self.add(Severity::BadRow, Some(line), column, cause);
    }

    pub fn warn(&mut self, line: Option<usize>, cause: impl Into<String>) {
        self.add(Severity::Warning, line, None, cause);
    }

    /// Shows progress now and then. `None` if the user has asked to stop.
    pub fn progress(&self, done: usize, total: usize) -> Option<()> {
        self.control
            .filter(|_| done.is_multiple_of(2048))
            .map_or(Some(()), |control| control.checkpoint(done, total).ok())
    }
}

/// A piece of a file that is short and safe enough to put in a message.
pub fn excerpt(text: &str) -> String {
    let mut short: String = text
        .chars()
        .take(60)
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    if text.chars().nth(60).is_some() {
        short.push('…');
    }
    short
}
