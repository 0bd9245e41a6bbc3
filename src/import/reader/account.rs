//! How many of a batch's numbers became what, and which were left out.

use std::fmt;
use std::ops::RangeInclusive;

use crate::import::findings::NO_LINE;
use crate::model::text::{count, listing};

pub(super) const HAS_A_PROBLEM: &str = "the lens has a problem";

/// Where in a file.
#[derive(Clone, Debug, PartialEq)]
pub enum Portion {
    Lines(Vec<RangeInclusive<usize>>),
    Column(String),
    Sheet(String),
    Map,
}

/// Numbers of one file that are not imported, for one reason.
#[derive(Clone, Debug, PartialEq)]
pub struct LeftOut {
    pub file: String,
    pub part: Portion,
    pub numbers: usize,
    pub reason: &'static str,
}

impl LeftOut {
    /// Whether a finding tells of these numbers already.
    pub fn is_a_problem(&self) -> bool {
        self.reason == HAS_A_PROBLEM
    }
}

impl fmt::Display for Portion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let worded = |lines: &RangeInclusive<usize>| match (lines.start(), lines.end()) {
            (first, last) if first == last => first.to_string(),
            (first, last) => format!("{first} to {last}"),
        };
        match self {
            Self::Column(name) => write!(f, "column {name}"),
            Self::Sheet(name) => write!(f, "sheet {name}"),
            Self::Map => f.write_str("its terms"),
            Self::Lines(lines) => match &lines[..] {
                [only] if only.start() == only.end() => write!(f, "line {}", only.start()),
                _ => write!(f, "lines {}", listing(lines.iter().map(worded))),
            },
        }
    }
}

impl fmt::Display for LeftOut {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let numbers = count(self.numbers, "number");
        let Self {
            file, part, reason, ..
        } = self;
        write!(f, "{file}, {part}: {numbers} left out, because {reason}")
    }
}

/// How many of the files' numbers became what.
#[derive(Clone, Debug, Default)]
pub struct Account {
    pub values: usize,
    /// Serials too.
    pub attributes: usize,
    /// Nominals and limits too.
    pub headings: usize,
    pub left_out: usize,
    /// The first of those left out.
    pub listed: Vec<LeftOut>,
}

impl Account {
    const MOST_LISTED: usize = 10_000;

    pub fn numbers(&self) -> usize {
        self.values + self.attributes + self.headings + self.left_out
    }

    pub fn leave_out(&mut self, entry: LeftOut) {
        self.left_out += entry.numbers;
        if entry.numbers > 0 && self.listed.len() < Self::MOST_LISTED {
            self.listed.push(entry);
        }
    }

    /// For a lens that was read well, and then found to have a problem.
    pub fn take_back(&mut self, file: &str, line: usize, values: usize) {
        self.values -= values;
        self.leave_out(LeftOut {
            file: file.into(),
            part: match line {
                NO_LINE => Portion::Map,
                _ => Portion::Lines(vec![line..=line]),
            },
            numbers: values,
            reason: HAS_A_PROBLEM,
        });
    }

    /// What is left out although nothing is wrong with it.
    pub fn passed_over(&self) -> impl Iterator<Item = &LeftOut> + Clone {
        self.listed.iter().filter(|entry| !entry.is_a_problem())
    }
}

impl fmt::Display for Account {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = [
            (self.attributes, "in serials and attributes"),
            (self.headings, "in headings and limits"),
            (self.left_out, "left out"),
        ];
        let numbers = count(self.numbers(), "number");
        write!(f, "{numbers}: {}", count(self.values, "value"))?;
        for (numbers, what) in parts.into_iter().filter(|(numbers, _)| *numbers > 0) {
            write!(f, ", {numbers} {what}")?;
        }
        Ok(())
    }
}
