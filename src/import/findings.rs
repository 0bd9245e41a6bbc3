//! What was wrong or doubtful in the files, each with its place.

use std::fmt;

use super::source::Source;
use crate::control::Control;
use crate::error::Error;
use crate::model::text::excerpt;
use crate::remedy::{Cause, Wording};

/// The line of a lens that is a whole map. Lines count from 1.
pub const NO_LINE: usize = 0;

/// Where a lens stands among the files of a batch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FileLine {
    /// The file's place among them.
    pub file: usize,
    /// [`NO_LINE`] for a map.
    pub line: usize,
}

/// What a finding means for the import.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// The import cannot go ahead.
    Fatal,
    /// One lens cannot be read. The user may choose to go ahead without it.
    BadRow,
    Warning,
}

/// Where a finding is, as far as that is known.
#[derive(Clone, Debug)]
pub struct Location {
    pub file: String,
    /// How many files after that one are meant as well.
    pub more_files: usize,
    pub line: Option<usize>,
    pub column: Option<String>,
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.file)?;
        if self.more_files > 0 {
            write!(f, " and {} more", self.more_files)?;
        }
        if let Some(line) = self.line {
            write!(f, ", line {line}")?;
        }
        if let Some(column) = &self.column {
            write!(f, ", column {column}")?;
        }
        Ok(())
    }
}

/// A problem or a warning.
#[derive(Clone, Debug)]
pub struct Finding {
    pub severity: Severity,
    pub place: Location,
    pub cause: Cause,
}

impl Finding {
    /// The cause, after its place.
    pub fn placed(&self) -> Cause {
        self.cause.clone().about(&self.place)
    }

    pub fn worded(&self, wording: Wording) -> String {
        self.placed().worded(wording)
    }
}

/// Keeps the first findings of each severity, and counts the rest.
#[derive(Clone, Debug, Default)]
pub struct Findings {
    listed: Vec<Finding>,
    /// By [`Severity`], listed or not.
    counts: [usize; 3],
}

impl Findings {
    const MOST_LISTED: usize = 10_000;
    const RECORDED_WARNINGS: usize = 100;

    fn push(&mut self, finding: Finding) {
        let count = &mut self.counts[finding.severity as usize];
        *count += 1;
        if *count <= Self::MOST_LISTED {
            self.listed.push(finding);
        }
    }

    pub fn add(
        &mut self,
        severity: Severity,
        file: &Source,
        line: Option<usize>,
        cause: impl Into<Cause>,
    ) {
        FileFindings::new(&file.name, self, None).add(severity, line, None, cause);
    }

    /// Of all the maps among `sources` alike, so that the first does not get the blame.
    pub fn add_for_maps(
        &mut self,
        severity: Severity,
        sources: &[Source],
        cause: impl Into<Cause>,
    ) {
        let mut maps = sources.iter().filter(|source| source.is_map());
        let first = maps.next().or(sources.first());
        let place = Location {
            file: first.map(|own| own.name.clone()).unwrap_or_default(),
            more_files: maps.count(),
            line: None,
            column: None,
        };
        self.push(Finding {
            severity,
            place,
            cause: cause.into(),
        });
    }

    pub(super) fn append(&mut self, other: Self) {
        let counts = std::array::from_fn(|place| self.counts[place] + other.counts[place]);
        other.listed.into_iter().for_each(|own| self.push(own));
        self.counts = counts;
    }

    /// What is stored with an import: the rows that were skipped, and the first warnings.
    pub fn for_the_record(&self) -> Vec<String> {
        let skipped = self
            .problems()
            .map(|problem| format!("Skipped: {}", problem.placed()));
        let warnings = self
            .warnings()
            .take(Self::RECORDED_WARNINGS)
            .map(|warning| format!("Warning: {}", warning.placed()));
        skipped.chain(warnings).collect()
    }

    pub fn count(&self, severity: Severity) -> usize {
        self.counts[severity as usize]
    }

    pub fn count_problems(&self) -> usize {
        self.count(Severity::Fatal) + self.count(Severity::BadRow)
    }

    pub fn has_problems(&self) -> bool {
        self.count_problems() > 0
    }

    /// Whether an import must not go ahead.
    pub fn blocks(&self, skip_bad_rows: bool) -> bool {
        self.count(Severity::Fatal) > 0 || !skip_bad_rows && self.count(Severity::BadRow) > 0
    }

    pub fn problems(&self) -> impl Iterator<Item = &Finding> + Clone {
        self.listed
            .iter()
            .filter(|finding| finding.severity != Severity::Warning)
    }

    pub fn warnings(&self) -> impl Iterator<Item = &Finding> + Clone {
        self.listed
            .iter()
            .filter(|finding| finding.severity == Severity::Warning)
    }

    /// Every problem, after its place.
    pub fn causes(&self) -> Vec<Cause> {
        let mut causes: Vec<_> = self.problems().map(Finding::placed).collect();
        let unlisted = self.count_problems() - causes.len();
        if unlisted > 0 {
            causes.push(format!("and {unlisted} more problems").into());
        }
        causes
    }

    /// The error of an import that these problems have stopped.
    pub fn refusal(&self) -> Error {
        let mut causes = self.causes();
        causes.push("Nothing was imported.".into());
        causes.into()
    }
}

/// Collects the findings of one file.
pub struct FileFindings<'a> {
    file: &'a str,
    findings: &'a mut Findings,
    control: Option<&'a Control>,
}

impl<'a> FileFindings<'a> {
    const ROWS_PER_CHECKPOINT: usize = 2048;

    pub fn new(file: &'a str, findings: &'a mut Findings, control: Option<&'a Control>) -> Self {
        Self {
            file,
            findings,
            control,
        }
    }

    /// For a file that is read along with this one.
    pub fn of_other_file<'b>(&'b mut self, file: &'b str) -> FileFindings<'b> {
        FileFindings::new(file, self.findings, self.control)
    }

    pub fn file(&self) -> &str {
        self.file
    }

    pub fn add(
        &mut self,
        severity: Severity,
        line: Option<usize>,
        column: Option<&str>,
        cause: impl Into<Cause>,
    ) {
        let place = Location {
            file: self.file.into(),
            more_files: 0,
            line: line.filter(|line| *line != NO_LINE),
            column: column.map(excerpt),
        };
        self.findings.push(Finding {
            severity,
            place,
            cause: cause.into(),
        });
    }

    /// Reports a fatal problem. The reading goes on, to find the others.
    pub fn fatal(&mut self, line: Option<usize>, cause: impl Into<Cause>) {
        self.add(Severity::Fatal, line, None, cause);
    }

    /// Reports a fatal problem, for a reader that gives up.
    pub fn fail<T>(&mut self, line: Option<usize>, cause: impl Into<Cause>) -> Option<T> {
        self.fatal(line, cause);
        None
    }

    pub fn bad_row(&mut self, line: usize, column: Option<&str>, cause: impl Into<Cause>) {
        self.add(Severity::BadRow, Some(line), column, cause);
    }

    pub fn warn(&mut self, line: Option<usize>, cause: impl Into<Cause>) {
        self.add(Severity::Warning, line, None, cause);
    }

    /// Shows progress now and then. `None` if the user has asked to stop.
    pub fn progress(&self, done: usize, total: usize) -> Option<()> {
        match self.control {
            Some(control) if done.is_multiple_of(Self::ROWS_PER_CHECKPOINT) => {
                control.checkpoint(done, total).ok()
            }
            _ => Some(()),
        }
    }
}
