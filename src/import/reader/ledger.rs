//! What became of each cell of a file.
//!
//! Whoever uses or passes over a cell enters that in the file's [`Ledger`]. [`Ledger::settle`] is
//! the one place that checks that no number is missing from it.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use super::account::{Account, HAS_A_PROBLEM, LeftOut, Portion};
use crate::import::cells::grid::{CellId, Grid, Row};
use crate::import::cells::number;
use crate::import::findings::FileFindings;
use crate::model::text::excerpt;

/// What a cell has become.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Value,
    Serial,
    Attribute,
    /// A name, a unit, or a title that says something of the values.
    Heading,
    /// A nominal, a limit or a tolerance.
    Limit,
    /// Part of a lens that could not be read.
    Problem,
    /// With the reason.
    LeftOut(&'static str),
}

/// A fate as a ledger keeps it, so that a cell costs two bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark(u16);

impl Mark {
    pub const VALUE: Self = Self(0);
    pub const SERIAL: Self = Self(1);
    pub const ATTRIBUTE: Self = Self(2);
    pub const HEADING: Self = Self(3);
    pub const LIMIT: Self = Self(4);
    pub const PROBLEM: Self = Self(5);
    const OPEN: Self = Self(u16::MAX);

    /// In the order of the marks above.
    const FIXED: [Fate; 6] = [
        Fate::Value,
        Fate::Serial,
        Fate::Attribute,
        Fate::Heading,
        Fate::Limit,
        Fate::Problem,
    ];
}

/// The fate of each cell of one file. A cell keeps the first that is entered for it.
pub struct Ledger {
    marks: Vec<Mark>,
    /// What each mark stands for, and the column if it is that of a whole column.
    meanings: Vec<(Fate, Option<String>)>,
    by_reason: HashMap<&'static str, Mark>,
}

impl Ledger {
    pub fn new(file: &Grid) -> Self {
        Self {
            marks: vec![Mark::OPEN; file.count_cells()],
            meanings: Mark::FIXED.map(|fate| (fate, None)).into(),
            by_reason: HashMap::new(),
        }
    }

    /// The mark of cells that are left out for `reason`.
    pub fn left_out(&mut self, reason: &'static str) -> Mark {
        if let Some(mark) = self.by_reason.get(reason) {
            return *mark;
        }
        let mark = self.new_mark(reason, None);
        self.by_reason.insert(reason, mark);
        mark
    }

    /// The mark of a column that is left out. When the marks run short, columns share one.
    pub fn left_out_column(&mut self, name: &str, reason: &'static str) -> Mark {
        if self.meanings.len() > Mark::OPEN.0 as usize / 2 {
            return self.left_out(reason);
        }
        self.new_mark(reason, Some(excerpt(name)))
    }

    fn new_mark(&mut self, reason: &'static str, column: Option<String>) -> Mark {
        self.meanings.push((Fate::LeftOut(reason), column));
        Mark(self.meanings.len() as u16 - 1)
    }

    /// Does nothing for a cell that has a fate already, or that the file does not have.
    pub fn enter(&mut self, row: &Row, column: usize, mark: Mark) {
        let Some(cell) = row.origin(column).cell else {
            return;
        };
        let own = &mut self.marks[cell.index()];
        if *own == Mark::OPEN {
            *own = mark;
        }
    }

    pub fn enter_row(&mut self, row: &Row, mark: Mark) {
        for column in 0..row.width {
            self.enter(row, column, mark);
        }
    }

    pub fn leave_out_row(&mut self, row: &Row, reason: &'static str) {
        let mark = self.left_out(reason);
        self.enter_row(row, mark);
    }

    pub fn fate(&self, cell: CellId) -> Option<Fate> {
        let mark = self.marks[cell.index()];
        Some(self.meanings.get(mark.0 as usize)?.0)
    }

    /// Adds the file's numbers to `account`. Stops the import if one has no fate, or if the cells
    /// entered as values are not as many as the `values` that were read.
    pub fn settle(
        &self,
        file: &Grid,
        values: usize,
        account: &mut Account,
        report: &mut FileFindings,
    ) {
        let mut tallies = vec![MarkCount::default(); self.meanings.len()];
        for row in file.rows() {
            for column in 0..row.width {
                let origin = row.origin(column);
                let mark = origin
                    .cell
                    .map_or(Mark::OPEN, |cell| self.marks[cell.index()]);
                if mark != Mark::VALUE && !number::looks_numeric(row.text(column)) {
                    continue;
                }
                let Some(tally) = tallies.get_mut(mark.0 as usize) else {
                    let number = excerpt(row.text(column));
                    let cause = format!("lenspair has lost track of the number {number}; {BUG}");
                    return report.fatal(Some(origin.line), cause);
                };
                tally.add(origin.line, mark);
            }
        }
        let entered = tallies[Mark::VALUE.0 as usize].numbers;
        if entered != values {
            let cause = format!("lenspair has made {values} values of {entered} cells; {BUG}");
            return report.fatal(None, cause);
        }
        for ((fate, column), tally) in self.meanings.iter().zip(tallies) {
            let reason = match fate {
                Fate::Value => {
                    account.values += tally.numbers;
                    continue;
                }
                Fate::Serial | Fate::Attribute => {
                    account.attributes += tally.numbers;
                    continue;
                }
                Fate::Heading | Fate::Limit => {
                    account.headings += tally.numbers;
                    continue;
                }
                Fate::Problem => HAS_A_PROBLEM,
                Fate::LeftOut(reason) => reason,
            };
            account.leave_out(LeftOut {
                file: report.file().into(),
                part: column
                    .clone()
                    .map_or(Portion::Lines(tally.lines), Portion::Column),
                numbers: tally.numbers,
                reason,
            });
        }
    }
}

const BUG: &str = "this is a fault in lenspair, not in the file";

/// The numbers under one mark, and the lines of those that are left out.
#[derive(Clone, Default)]
struct MarkCount {
    numbers: usize,
    lines: Vec<RangeInclusive<usize>>,
}

impl MarkCount {
    fn add(&mut self, line: usize, mark: Mark) {
        self.numbers += 1;
        if mark.0 < Mark::PROBLEM.0 {
            return;
        }
        match self.lines.last_mut() {
            Some(last) if (*last.start()..=last.end() + 1).contains(&line) => {
                *last = *last.start()..=line.max(*last.end());
            }
            _ => self.lines.push(line..=line),
        }
    }
}
