//! The table of a list's sets, and the words for one set's state and settings.

use std::collections::HashSet;

use super::cell::Cell;
use super::list::List;
use super::rms;
use super::rows::{CellAt, Rows};
use crate::model::definition::Compensator;
use crate::model::text::{degrees, fixed, suffixed, to_digits, with_unit};
use crate::model::{Appraisal, Held, Problem, Quantity, RunState, SetScore, SetState, in_spec};
use crate::records::ListedSet;

/// What a set's row says about its progress.
pub fn status(set: &ListedSet, run: RunState) -> &'static str {
    match set.state {
        SetState::Open if !set.missing.is_empty() => "needs repair",
        SetState::Open if run == RunState::Draft => "draft",
        SetState::Open => "to build",
        state => state.word(),
    }
}

/// A shim is named exactly, as it is marked.
fn setting_cell(problem: &Problem, place: usize, score: &SetScore) -> Cell {
    let setting = problem.shown_setting(place, score.settings[place]);
    if problem.definition.compensators[place].values.is_some() {
        Cell::Exact(setting)
    } else {
        Cell::Figure(setting)
    }
}

/// An air space is given to so many decimals of a mm.
const SPACE_DECIMALS: usize = 4;

/// Each compensator's name and setting; for a design's air space, the length that it comes to and
/// then the setting.
pub fn settings(problem: &Problem, score: &SetScore) -> Vec<String> {
    let describe = |(place, compensator): (usize, &Compensator)| {
        let fit = if compensator.values.is_some() {
            "fit "
        } else {
            ""
        };
        let setting = match problem.definition.length_of_space(compensator) {
            Some(designed) => {
                let change = score.settings[place];
                let length = fixed(designed + change, SPACE_DECIMALS);
                format!("{length} mm ({change:+.SPACE_DECIMALS$})")
            }
            None => {
                let setting = setting_cell(problem, place, score).shown();
                suffixed(setting, compensator.unit.as_deref())
            }
        };
        let mut text = format!("{}: {fit}{setting}", compensator.name);
        text.extend(score.is_beyond_travel(place).then_some(" (BEYOND TRAVEL)"));
        text
    };
    let compensators = problem.definition.compensators.iter();
    compensators.enumerate().map(describe).collect()
}

/// Where a table of sets goes.
#[derive(Clone, Copy, PartialEq)]
pub enum Medium {
    Window,
    /// The audit report.
    Page,
    Terminal,
    /// Standard output as CSV. Programs read this and the next, so their columns keep their places.
    Script,
    CsvFile,
    Workbook,
}

impl Medium {
    /// With more quantities than this, their values are left to the view of one set.
    fn most_values(self) -> usize {
        match self {
            Self::Window => 60,
            Self::Page | Self::Terminal => 6,
            Self::Script | Self::CsvFile | Self::Workbook => usize::MAX,
        }
    }

    fn is_file(self) -> bool {
        matches!(self, Self::CsvFile | Self::Workbook)
    }

    fn is_csv(self) -> bool {
        matches!(self, Self::Script | Self::CsvFile)
    }
}

/// A column of the table. Positions, compensators and quantities go by their places.
#[derive(Clone, Copy, PartialEq)]
pub enum SetColumn {
    Set,
    Score,
    InSpec,
    /// Whether it is in spec, and in a few words why not.
    Verdict,
    Rms(rms::RmsColumn),
    State,
    Order,
    Serial(usize),
    /// The serial with its angle, which takes less room than two columns.
    Lens(usize),
    Angle(usize),
    Tray(usize),
    Batch(usize),
    Setting(usize),
    BeyondTravel,
    Run,
    Revision,
    LogHead,
    Assembly,
    Value(usize),
    Lower(usize),
    Upper(usize),
    Reason,
    Product,
    Date,
    Status,
}

/// The table of a list's sets, in one medium.
pub struct SetTable<'a> {
    list: List<'a>,
    medium: Medium,
    quantities: Vec<Quantity>,
    date: String,
}

/// A row per set.
pub fn table(list: List, medium: Medium) -> Rows {
    SetTable::new(list, medium).rows()
}

impl<'a> SetTable<'a> {
    pub fn new(list: List<'a>, medium: Medium) -> Self {
        Self {
            list,
            medium,
            quantities: list.plan.problem.quantities(),
            // With a space, it would be guarded like a serial that a spreadsheet takes for a date.
            date: list.date().replace(' ', "T"),
        }
    }

    fn problem(&self) -> &'a Problem {
        &self.list.plan.problem
    }

    pub fn columns(&self) -> Vec<SetColumn> {
        let medium = self.medium;
        let run = self.list.run;
        let any_set = |has: fn(&ListedSet) -> bool| run.is_some_and(|run| run.sets.iter().any(has));
        let of_rms = rms::columns(self.problem());
        let mut summing_up: Vec<_> = of_rms.summing_up.into_iter().map(SetColumn::Rms).collect();
        let compensators = self.problem().definition.compensators.len();
        let in_spec = if medium == Medium::Window {
            SetColumn::Verdict
        } else {
            SetColumn::InSpec
        };

        let mut columns = vec![SetColumn::Set, SetColumn::Score, in_spec];
        // Appending empties `summing_up` and `progress`, so each stands in one of its two places.
        if medium == Medium::Page {
            columns.append(&mut summing_up);
        }
        let mut progress: Vec<_> = run.map(|_| SetColumn::State).into_iter().collect();
        progress.extend(any_set(|set| set.order.is_some()).then_some(SetColumn::Order));
        // In the window, nothing may push the lenses out of view.
        if medium != Medium::Window {
            columns.append(&mut progress);
        }
        columns.extend((0..self.problem().supplies.len()).flat_map(|own| self.of_position(own)));
        columns.extend((0..compensators).map(SetColumn::Setting));
        columns.append(&mut progress);
        if compensators > 0 && medium != Medium::Window {
            columns.push(SetColumn::BeyondTravel);
        }
        if run.is_some() && medium.is_file() {
            columns.extend([SetColumn::Run, SetColumn::Revision]);
            columns.extend((medium == Medium::CsvFile).then_some(SetColumn::LogHead));
        }
        columns.extend(any_set(|set| set.label.is_some()).then_some(SetColumn::Assembly));
        columns.append(&mut summing_up);
        columns.extend(of_rms.each.into_iter().map(SetColumn::Rms));
        columns.extend(self.explaining());
        columns
    }

    fn of_position(&self, position: usize) -> Vec<SetColumn> {
        if self.medium == Medium::Window {
            return vec![SetColumn::Lens(position)];
        }
        let mut lenses = self.problem().supplies[position].lenses.iter();
        let has_trays = self.medium.is_file() && lenses.any(|lens| !lens.tray_place().is_empty());
        let mut columns = vec![SetColumn::Serial(position)];
        columns.extend(self.turns(position).then_some(SetColumn::Angle(position)));
        columns.extend(has_trays.then_some(SetColumn::Tray(position)));
        columns
    }

    fn turns(&self, position: usize) -> bool {
        self.problem().system.steps(position) > 1
    }

    /// The values, limits and reasons, and what says which list a loose row is from.
    fn explaining(&self) -> Vec<SetColumn> {
        let medium = self.medium;
        let is_for_people = medium.most_values() < usize::MAX;
        let is_listed = |place: &usize| match self.quantities[*place].held {
            Held::ByItsLimits | Held::ByDefault => true,
            Held::ByItsGroup => !is_for_people,
            // These have columns already.
            Held::AsRms => false,
        };
        let all = 0..self.quantities.len();
        let mut columns: Vec<_> = all
            .clone()
            .filter(is_listed)
            .map(SetColumn::Value)
            .collect();
        if columns.len() > medium.most_values() {
            columns.clear();
        }
        let figures = self.list.plan.solution.outcome.figures;
        if !is_for_people || (figures.in_spec < figures.sets && medium != Medium::Window) {
            columns.push(SetColumn::Reason);
        }
        if medium.is_csv() {
            for (place, quantity) in all.zip(&self.quantities) {
                columns.extend(quantity.lower.map(|_| SetColumn::Lower(place)));
                columns.extend(quantity.upper.map(|_| SetColumn::Upper(place)));
            }
        }
        // Each batch has trays of its own, so with several a tray's name does not find the lens.
        for (position, supply) in self.problem().supplies.iter().enumerate() {
            let lenses = &supply.lenses;
            if medium.is_file() && lenses.iter().any(|lens| lens.batch != lenses[0].batch) {
                columns.push(SetColumn::Batch(position));
            }
        }
        if medium == Medium::CsvFile {
            columns.extend([SetColumn::Product, SetColumn::Date]);
        }
        columns.extend(medium.is_file().then_some(SetColumn::Status));
        columns
    }

    fn heading(&self, column: SetColumn) -> String {
        let problem = self.problem();
        let position = |place: usize| &problem.supplies[place].position;
        let limit =
            |place: usize, side: &str| format!("{} {side} limit", self.quantities[place].name);
        let fixed = match column {
            SetColumn::Rms(column) => return column.heading(problem),
            SetColumn::Serial(place) | SetColumn::Lens(place) => position(place),
            SetColumn::Angle(place) => return format!("{} [° CCW]", position(place)),
            SetColumn::Tray(place) => return format!("{} tray", position(place)),
            SetColumn::Batch(place) => return format!("{} batch", position(place)),
            SetColumn::Setting(place) => {
                let compensator = &problem.definition.compensators[place];
                return with_unit(&compensator.name, compensator.unit.as_deref());
            }
            SetColumn::Value(place) => return self.quantities[place].heading(),
            SetColumn::Lower(place) => return limit(place, "lower"),
            SetColumn::Upper(place) => return limit(place, "upper"),
            SetColumn::Set => "Set",
            SetColumn::Score => "Score",
            SetColumn::InSpec | SetColumn::Verdict => "In spec",
            SetColumn::State => "State",
            SetColumn::Order => "Order",
            SetColumn::BeyondTravel => "Beyond travel",
            SetColumn::Run => "Run",
            SetColumn::Revision => "Revision",
            SetColumn::LogHead => "Log head",
            SetColumn::Assembly => "Assembly",
            SetColumn::Reason => "Reason",
            SetColumn::Product => "Product",
            SetColumn::Date => "Date",
            SetColumn::Status => "Status",
        };
        fixed.into()
    }

    /// A quantity may be named like a position, and a position "Date". A program that reads by
    /// heading must still get the earlier column.
    fn header(&self, columns: &[SetColumn]) -> Vec<String> {
        let first_explaining = columns.len() - self.explaining().len();
        let mut taken = HashSet::new();
        let mut header = Vec::new();
        for (place, column) in columns.iter().enumerate() {
            let mut heading = self.heading(*column);
            while !taken.insert(heading.clone()) && place >= first_explaining {
                heading += " (set)";
            }
            header.push(heading);
        }
        header
    }

    /// The place of the quantity whose limits hold for the column.
    fn quantity_of(&self, column: SetColumn) -> Option<usize> {
        let components = self.problem().system.limits.len();
        match column {
            SetColumn::Value(place) => Some(place),
            SetColumn::Rms(rms::RmsColumn::Group(group)) => Some(components + group),
            SetColumn::Rms(rms::RmsColumn::Largest) => Some(components),
            _ => None,
        }
    }

    fn subheading(&self, column: SetColumn) -> String {
        match column {
            // A formula or a program may look for this heading as it is.
            SetColumn::Score if self.medium != Medium::Workbook => "at most 1".into(),
            SetColumn::Lens(position) if self.turns(position) => "turned CCW".into(),
            _ => {
                let quantity = self.quantity_of(column);
                quantity
                    .map(|place| self.quantities[place].limits())
                    .unwrap_or_default()
            }
        }
    }

    fn is_at_fault(&self, column: SetColumn, appraisal: &Appraisal) -> bool {
        let Appraisal {
            scored, failing, ..
        } = appraisal;
        match column {
            SetColumn::Score | SetColumn::InSpec | SetColumn::Verdict | SetColumn::Reason => {
                !in_spec(scored.score)
            }
            SetColumn::Setting(place) => scored.is_beyond_travel(place),
            SetColumn::Rms(rms::RmsColumn::Largest) => {
                scored.rms_deviations.iter().any(|own| !in_spec(*own))
            }
            _ => self
                .quantity_of(column)
                .is_some_and(|place| failing.contains(&place)),
        }
    }

    fn cell(&self, column: SetColumn, index: usize, appraisal: &Appraisal) -> Cell {
        let problem = self.problem();
        let scored = &appraisal.scored;
        let set = &self.list.plan.solution.sets[index];
        let lens = |position: usize| problem.lens(position, set[position].lens);
        let angle = |position: usize| problem.angle(position, set[position]);
        let run = self.list.run;
        let listed = run.map(|run| &run.sets[index]);
        match column {
            SetColumn::Set => self.list.number(index).into(),
            SetColumn::Score => scored.score.into(),
            SetColumn::InSpec => in_spec(scored.score).into(),
            SetColumn::Verdict => self.verdict(index, appraisal).into(),
            SetColumn::Rms(column) => column.cell(problem, scored),
            SetColumn::State => run
                .map(|run| status(&run.sets[index], run.summary.state))
                .into(),
            SetColumn::Order => listed.and_then(|set| set.order.as_ref()).into(),
            SetColumn::Lens(position) if self.turns(position) => {
                format!("{}  {}", lens(position).serial, degrees(angle(position))).into()
            }
            SetColumn::Serial(position) | SetColumn::Lens(position) => {
                (&lens(position).serial).into()
            }
            SetColumn::Angle(position) => Cell::angle(angle(position)),
            SetColumn::Tray(position) => lens(position).tray_place().into(),
            SetColumn::Batch(position) => (&lens(position).batch).into(),
            SetColumn::Setting(place) => setting_cell(problem, place, scored),
            SetColumn::BeyondTravel => (!scored.can_be_set()).into(),
            SetColumn::Run => run.map(|run| run.summary.id).into(),
            SetColumn::Revision => run.map(|run| run.summary.revision).into(),
            SetColumn::LogHead => run.map(|run| &run.head.hash).into(),
            SetColumn::Assembly => listed.and_then(|set| set.label.as_ref()).into(),
            SetColumn::Value(place) if self.medium.is_csv() => {
                without_noise(appraisal.values[place])
            }
            SetColumn::Value(place) => value_cell(&self.quantities[place], appraisal.values[place]),
            SetColumn::Lower(place) => self.quantities[place].lower.map(Cell::typed).into(),
            SetColumn::Upper(place) => self.quantities[place].upper.map(Cell::typed).into(),
            SetColumn::Reason => appraisal.reason(problem, &self.quantities).into(),
            SetColumn::Product => self.list.product.into(),
            SetColumn::Date => (&self.date).into(),
            SetColumn::Status => self.list.status().into(),
        }
    }

    fn verdict(&self, index: usize, appraisal: &Appraisal) -> String {
        let mut verdict = match appraisal.short_reason(self.problem(), &self.quantities) {
            Some(reason) => format!("no: {reason}"),
            None => Cell::from(in_spec(appraisal.scored.score)).shown(),
        };
        let plan = self.list.plan;
        verdict.extend(
            plan.options
                .rules
                .pin_of(&plan.problem, &plan.solution.sets[index])
                .map(|_| ", pinned"),
        );
        verdict
    }

    pub fn rows(&self) -> Rows {
        let columns = self.columns();
        let mut rows = Rows {
            header: self.header(&columns),
            subheadings: columns.iter().map(|own| self.subheading(*own)).collect(),
            ..Rows::default()
        };
        for (index, set) in self.list.plan.solution.sets.iter().enumerate() {
            let appraisal = self.problem().appraise(set, &self.quantities);
            let cells = columns.iter().map(|own| self.cell(*own, index, &appraisal));
            rows.rows.push(cells.collect());
            let at_fault =
                (0..columns.len()).filter(|place| self.is_at_fault(columns[*place], &appraisal));
            rows.faults
                .extend(at_fault.map(|column| CellAt { row: index, column }));
        }
        rows
    }
}

/// Subtracting a nominal leaves rounding from about the tenth digit on.
fn without_noise(value: f64) -> Cell {
    Cell::Exact(to_digits(value, 9))
}

/// With the decimals that its limits call for.
fn value_cell(quantity: &Quantity, value: f64) -> Cell {
    match quantity.decimals() {
        Some(decimals) => Cell::Fixed(value, decimals),
        None => Cell::Figure(value),
    }
}
