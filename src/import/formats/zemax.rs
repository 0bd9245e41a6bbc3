//! Zemax Zernike listings: one lens per file, named by the file.
//!
//! The heading is translated with the program and written in the computer's code page. The rows
//! `Z n value : formula` keep their form, and annular listings alone have no formulas.

use crate::import::cells::grid::{Grid, GridCell};
use crate::import::cells::{number, words};
use crate::import::mapping::{Layout, Role, Separator};
use crate::import::reader::Reader;
use crate::import::reader::ledger::Ledger;
use crate::import::table::ANNULAR;
use crate::import::table::arrangement::Arrangement;
use crate::import::table::columns::Column;
use crate::import::table::document::Document;
use crate::import::table::outline::{Outline, Unnamed};
use crate::import::table::rows::RowKind;
use crate::import::table::rule::Verdict;
use crate::import::table::titles::Titles;
use crate::model::zernike::Convention;
use crate::remedy::{Cause, Remedy};

const SEARCHED_LINES: usize = 300;
/// File, title and date.
const TITLE_LINES: usize = 3;
const NM_PER_MICROMETRE: f64 = 1000.0;

/// `Z n value : formula`
struct TermLine<'a> {
    number: usize,
    value: &'a str,
    formula: Option<&'a str>,
}

impl<'a> TermLine<'a> {
    fn in_line(line: &'a str) -> Option<Self> {
        let rest = line.trim().strip_prefix('Z')?;
        let (head, formula) = match rest.split_once(':') {
            Some((head, formula)) => (head, Some(formula.trim())),
            // Without its formula, only the padding tells the row from a table's "Z1 0.5".
            None if rest.starts_with(' ') => (rest, None),
            None => return None,
        };
        let head = head.trim_start();
        let (number, value) = head.split_at(head.bytes().take_while(u8::is_ascii_digit).count());
        let term = Self {
            number: number.parse().ok()?,
            value: value.trim(),
            formula,
        };
        (!term.value.is_empty()).then_some(term)
    }
}

pub fn recognises(text: &str) -> bool {
    let lines = text.lines().take(SEARCHED_LINES);
    let heading = Heading::of(text);
    let mut terms = lines.filter_map(TermLine::in_line).peekable();
    let is_listing = match terms.peek() {
        Some(_) => heading.wavelength_nm().is_some() || heading.says(words::mentions_annular),
        None => heading.title().starts_with("Listing of") || heading.has_nothing_but_settings(),
    };
    let is_formula = |formula: &str| formula.contains("(p") || formula.contains("p^");
    is_listing && heading.says(words::mentions_zernike)
        || terms.any(|term| term.formula.is_some_and(is_formula))
}

/// The lines above the first term.
struct Heading<'a>(Vec<&'a str>);

impl<'a> Heading<'a> {
    fn of(text: &'a str) -> Self {
        let lines = text.lines().take(SEARCHED_LINES);
        Self(
            lines
                .take_while(|line| TermLine::in_line(line).is_none())
                .collect(),
        )
    }

    fn title(&self) -> &str {
        let mut lines = self.0.iter().map(|line| line.trim());
        lines.find(|line| !line.is_empty()).unwrap_or("")
    }

    /// The lines that have no label are Zemax's own; the others may hold the user's words.
    fn says(&self, test: impl Fn(&str) -> bool) -> bool {
        self.0.iter().any(|line| !line.contains(':') && test(line))
    }

    fn settings(&self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let split = |line: &&'a str| line.split_once(':');
        self.0
            .iter()
            .filter_map(split)
            .map(|(label, value)| (label.trim(), value.trim()))
    }

    /// As a listing in another language has, if it has no terms.
    fn has_nothing_but_settings(&self) -> bool {
        let names_a_design = |(_, value): (&str, &str)| {
            let value = value.to_lowercase();
            value.ends_with(".zmx") || value.ends_with(".zos")
        };
        let has_number = |line: &str| line.split([' ', '\t', ',', ';']).any(number::is_fraction);
        self.settings().any(names_a_design) && !self.says(has_number)
    }

    /// By its label where that is known. Else by its unit, and then the last, as a title comes
    /// first.
    fn wavelength_nm(&self) -> Option<f64> {
        let labelled = self
            .settings()
            .find(|(label, _)| words::is_wavelength(label));
        if let Some((_, value)) = labelled {
            let (number, unit) = amount(value)?;
            return Some(if unit == "nm" {
                number
            } else {
                number::times(number, NM_PER_MICROMETRE)
            });
        }

        let names_a_file =
            |line: &&str| line.contains(":\\") || line.to_lowercase().contains(".zmx");
        let titles = if self.0.iter().any(names_a_file) {
            TITLE_LINES
        } else {
            0
        };
        let settings = self
            .settings()
            .skip(titles)
            .filter_map(|(_, value)| amount(value));
        let (number, _) = settings.filter(|(_, unit)| is_micrometres(unit)).last()?;
        Some(number::times(number, NM_PER_MICROMETRE))
    }
}

/// A positive number, and whatever follows it.
fn amount(text: &str) -> Option<(f64, &str)> {
    let end = text.find(|c: char| !c.is_ascii_digit() && !".,".contains(c));
    let (digits, unit) = text.split_at(end.unwrap_or(text.len()));
    let number = number::roughly(digits).filter(|number| *number > 0.0)?;
    Some((number, unit.trim()))
}

/// The µ is lost or garbled in many code pages, and a double-byte one may swallow the m too.
fn is_micrometres(unit: &str) -> bool {
    const SWALLOWED: [&str; 2] = ["祄", "痠"];
    let is_garbled = |start: &str| {
        (1..=3).contains(&start.chars().count())
            && !start.contains(|c: char| c.is_ascii_alphanumeric())
    };
    ["um", "microns", "мкм"].contains(&unit)
        || SWALLOWED.contains(&unit)
        || unit.strip_suffix('m').is_some_and(is_garbled)
}

pub fn open(text: &str, reader: &mut Reader) -> Document {
    reader.view.format = "Zemax listing";
    reader.view.is_self_describing = true;
    reader.view.layout = Some(Layout::Long);
    // Where a lone 0,125 has no other number beside it, the comma is still a decimal one.
    let mut grid = Grid::separated_by(Some(Separator::Semicolon));
    let mut terms = Vec::new();
    for (line, content) in (1..)
        .zip(text.lines())
        .filter(|(_, content)| !content.trim().is_empty())
    {
        grid.start_row(line);
        let term = TermLine::in_line(content);
        let cells = match (&term, content.split_once(':')) {
            (Some(term), _) => vec![format!("Z{}", term.number), term.value.into()],
            (None, Some((label, value))) => vec![label.into(), value.into()],
            (None, None) => vec![content.into()],
        };
        for cell in cells {
            grid.push(GridCell::text(&cell));
        }
        terms.push(term);
        if grid.is_too_large() {
            break;
        }
    }
    let heading = Heading::of(text);
    Document::new(grid, |grid, ledger| {
        outline(grid, &terms, &heading, ledger, reader)
    })
}

/// `terms` has an entry for each of the grid's rows.
fn outline(
    grid: &Grid,
    terms: &[Option<TermLine>],
    heading: &Heading,
    ledger: &mut Ledger,
    reader: &mut Reader,
) -> Option<Outline> {
    let report = &mut reader.report;
    let Some(body) = terms.iter().position(Option::is_some) else {
        return report.fail(
            None,
            "this Zemax listing holds no Zernike terms; export it again once they are computed",
        );
    };
    let Some(convention) = convention(terms, heading) else {
        return report.fail(None, ANNULAR);
    };
    let numbered = terms
        .iter()
        .zip(grid.rows())
        .filter_map(|(term, row)| Some((term.as_ref()?.number, row.line)));
    if let Some(((number, line), expected)) = numbered
        .zip(1..)
        .find(|((number, _), expected)| number != expected)
    {
        let cause = format!(
            "Z{expected} was expected here, not Z{number}; a file must hold one whole listing"
        );
        return report.fail(Some(line), cause);
    }
    let wavelength_nm = heading.wavelength_nm();
    if wavelength_nm.or(reader.mapping.wavelength_nm).is_none() {
        report.warn(
            None,
            Cause::new(
                "the listing's wavelength was not found",
                Remedy::NameWavelength,
            ),
        );
    }

    const NO_TERM: &str = "it is one of the listing's settings and statistics, not a term";
    for row in grid.rows().take(body) {
        if !words::is_wavelength(row.text(0)) {
            ledger.leave_out_row(&row, NO_TERM);
        }
    }
    let verdict = |term: &Option<TermLine>| match term {
        Some(_) => Verdict::new(RowKind::Data, "it is a term"),
        None => Verdict::new(RowKind::LeftOut, NO_TERM),
    };
    Some(Outline {
        columns: vec![
            Column::stated("Term", Role::Characteristic, "it numbers the terms"),
            Column::stated("Value [waves]", Role::Value, "it holds the coefficients"),
        ],
        body,
        arrangement: Arrangement::Long,
        rows: terms[body..].iter().map(verdict).map(Some).collect(),
        titles: Titles {
            wavelength_nm,
            zernike: Some(convention),
            ..Titles::default()
        },
        unnamed: Unnamed::AfterFile,
        ..Outline::default()
    })
}

/// `None` for annular terms. A square root in the formulas marks normalised ones.
fn convention(terms: &[Option<TermLine>], heading: &Heading) -> Option<Convention> {
    if heading.says(words::mentions_annular) {
        return None;
    }
    // Piston's formula is 1 in any convention.
    let beyond_piston = terms.iter().flatten().skip(1);
    let formulas: Vec<_> = beyond_piston.filter_map(|term| term.formula).collect();
    if formulas.iter().any(|formula| formula.contains("^(1/2)")) {
        Some(Convention::Noll)
    } else if !formulas.is_empty() || heading.says(|line| line.contains("Fringe")) {
        Some(Convention::Fringe)
    } else {
        heading
            .says(|line| line.contains("Standard"))
            .then_some(Convention::Noll)
    }
}
