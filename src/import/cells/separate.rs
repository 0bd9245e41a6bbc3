//! Text to cells: finds the separator and splits the lines.

use std::collections::{BTreeMap, HashSet};

use super::grid::{Grid, GridCell, MOST_CELLS, Row};
use super::{number, words};
use crate::import::findings::FileFindings;
use crate::import::mapping::Separator;

/// The separator is judged by the start of the text.
const SAMPLED_LINES: usize = 300;
const SAMPLED_BYTES: usize = 1_000_000;
const LONGEST_SAMPLED_LINE: usize = 200_000;
/// A header has a telling word among so many of its first cells, if at all.
const HEADING_CELLS: usize = 20;

impl Separator {
    fn of_byte(byte: u8) -> Option<Self> {
        Self::ALL
            .iter()
            .copied()
            .find(|own| own.byte() == Some(byte))
    }

    fn byte(self) -> Option<u8> {
        match self {
            Self::Comma => Some(b','),
            Self::Semicolon => Some(b';'),
            Self::Tab => Some(b'\t'),
            Self::Pipe => Some(b'|'),
            Self::Spaces | Self::WideSpaces => None,
        }
    }
}

/// Splits at the `chosen` separator, else at the one that the text states, else at the likeliest.
pub fn grid(text: &str, chosen: Option<Separator>, report: &mut FileFindings) -> Option<Grid> {
    let (first, rest) = text.split_once('\n').unwrap_or((text, ""));
    let (text, first_line, stated) = match stated_mark(first) {
        Some(mark) => (rest, 2, Separator::of_byte(mark)),
        None => (text, 1, None),
    };
    let separator = chosen.or(stated).unwrap_or_else(|| guess(text));
    let grid = split(text, first_line, separator);
    if grid.is_too_large() {
        let cause = format!("the file has more than {MOST_CELLS} cells; split it");
        return report.fail(None, cause);
    }
    if text.contains('"')
        && let Some(row) = grid.rows().find(|row| swallows_rows(row, separator))
    {
        let cause = "a quotation mark opens here and is not closed on its row";
        return report.fail(Some(row.line), cause);
    }
    Some(grid)
}

/// Excel reads a first line such as `sep=;`.
fn stated_mark(line: &str) -> Option<u8> {
    let line = line.trim_matches(['"', ' ']).to_lowercase();
    line.strip_prefix("sep=")?.bytes().next()
}

/// A quote that is never closed takes the rows after it into one cell.
fn swallows_rows(row: &Row, separator: Separator) -> bool {
    let mark = char::from(separator.byte().unwrap_or(b'\0'));
    let is_a_row = |line: &str| {
        let mut cells = line.split(mark);
        cells.clone().count() >= row.width.max(2) && cells.any(number::looks_numeric)
    };
    row.texts().any(|cell| cell.lines().skip(1).any(is_a_row))
}

fn split(text: &str, first_line: usize, separator: Separator) -> Grid {
    let mut grid = Grid::separated_by(Some(separator));
    let Some(byte) = separator.byte() else {
        for (line, text) in (first_line..)
            .zip(text.lines())
            .filter(|(_, text)| !text.trim().is_empty())
        {
            grid.start_row(line);
            split_at_spaces(text, separator, &mut grid);
            if grid.is_too_large() {
                break;
            }
        }
        return grid;
    };
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(byte)
        .from_reader(text.as_bytes());
    let mut record = csv::StringRecord::new();
    // Valid text cut at ASCII bytes cannot fail to read.
    while !grid.is_too_large() && reader.read_record(&mut record).unwrap_or(false) {
        let (offset, line) = record.position().map_or((0, 1), |position| {
            (position.byte() as usize, position.line() as usize)
        });
        let blank_lines = text.as_bytes()[offset.min(text.len())..]
            .iter()
            .take_while(|byte| **byte == b'\n')
            .count();
        grid.start_row(first_line - 1 + line + blank_lines);
        for cell in record.iter().take(MOST_CELLS + 1) {
            // A space after the separator hides the quotes from the reader.
            let padded = cell
                .strip_prefix(' ')
                .and_then(|cell| cell.trim().strip_prefix('"')?.strip_suffix('"'));
            grid.push(GridCell::text(padded.unwrap_or(cell)));
        }
    }
    grid
}

/// Quotes hold a cell together, and a unit in brackets stays with its name.
fn split_at_spaces(line: &str, separator: Separator, grid: &mut Grid) {
    let is_wide = separator == Separator::WideSpaces;
    let mut rest = line.trim();
    if let Some(remark) = rest.strip_prefix("# ").map(str::trim_start) {
        // The mark joins the first word, so that a commented header still lines up with its
        // columns.
        let (word, after) = remark
            .split_once(char::is_whitespace)
            .unwrap_or((remark, ""));
        grid.push(GridCell::text(&format!("# {word}")));
        rest = after.trim_start();
    }
    let mut follows_a_name = false;
    while !rest.is_empty() && !grid.is_too_large() {
        follows_a_name |= !rest.starts_with(['[', '(']);
        let ends_cell = |(at, gap): &(usize, &str)| {
            let after = &rest[at + gap.len()..];
            let holds_together = is_wide || follows_a_name && after.starts_with(['[', '(']);
            *gap == "\t" || after.starts_with(char::is_whitespace) || !holds_together
        };
        let quoted = rest
            .strip_prefix('"')
            .and_then(|inner| inner.split_once('"'));
        let quoted =
            quoted.filter(|(_, after)| after.is_empty() || after.starts_with(char::is_whitespace));
        let (cell, after) = quoted.unwrap_or_else(|| {
            let end = rest.match_indices(char::is_whitespace).find(ends_cell);
            rest.split_at(end.map_or(rest.len(), |(at, _)| at))
        });
        grid.push(GridCell::text(cell));
        rest = after.trim_start();
    }
}

/// What speaks for one separator. Greater is better, and the fields count in their order.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct SeparatorMerit {
    has_numbers: bool,
    /// Whether a line of that width, with a word such as "Serial", stands above the numbers.
    is_headed: bool,
    /// The lines of the commonest width, but for those that seem to be cut in the wrong places.
    lines: usize,
    /// Whether no line seems so.
    is_clean: bool,
}

impl SeparatorMerit {
    fn of(sample: &str, separator: Separator) -> Self {
        let grid = split(sample, 1, separator);
        let mut by_width = BTreeMap::<usize, Self>::new();
        let mut headed_widths = HashSet::new();
        let mut numbers_by_width = BTreeMap::<usize, usize>::new();
        let is_miscut = |row: &Row| row.texts().any(|cell| is_miscut(cell, separator));
        for row in grid.rows().filter(|row| row.width > 1 && !is_miscut(row)) {
            let own = by_width.entry(row.width).or_default();
            let has_numbers = row.has_numbers();
            own.is_headed |= has_numbers && headed_widths.contains(&row.width);
            own.has_numbers |= has_numbers;
            // Serials side by side may be numbers, but then the word comes first.
            let searched = if has_numbers { 1 } else { HEADING_CELLS };
            if row.texts().take(searched).any(words::heads_table) {
                headed_widths.insert(row.width);
            }
            own.lines += 1;
            *numbers_by_width.entry(row.width).or_default() += usize::from(has_numbers);
        }
        let commonest = by_width
            .iter()
            .max_by_key(|(width, own)| (numbers_by_width[width], own.lines));
        Self {
            is_clean: !grid.rows().any(|row| is_miscut(&row)),
            ..commonest.map_or_else(Self::default, |(_, own)| *own)
        }
    }
}

/// Whether the cell still holds another separator's cells, or has half of one.
fn is_miscut(cell: &str, separator: Separator) -> bool {
    let has_a_number_after = |gap: &str| {
        let after = cell.rsplit_once(gap).map(|(_, after)| after.trim_start());
        after.is_some_and(number::looks_numeric)
    };
    match separator {
        Separator::Comma => has_a_number_after("  ") || has_a_number_after("\t"),
        Separator::Spaces => cell.ends_with(','),
        Separator::WideSpaces => {
            let numbers = cell.split(' ').filter(|word| number::looks_numeric(word));
            let ends_in_fraction = cell
                .rsplit_once(' ')
                .is_some_and(|(_, last)| number::is_fraction(last));
            numbers.count() > 1 || ends_in_fraction
        }
        _ => false,
    }
}

/// The separator under which most lines have the same number of cells, some of them numbers.
fn guess(text: &str) -> Separator {
    let lines = text
        .lines()
        .filter(|line| !line.trim().is_empty() && !line.starts_with("# "));
    let mut sample = String::new();
    for line in lines.take(SAMPLED_LINES) {
        sample += &line[..line.floor_char_boundary(LONGEST_SAMPLED_LINE)];
        sample.push('\n');
        if sample.len() > SAMPLED_BYTES {
            break;
        }
    }
    // Among equals, the first.
    let best_of = |separators: &[Separator]| {
        let judged = separators
            .iter()
            .rev()
            .map(|own| (SeparatorMerit::of(&sample, *own), *own));
        judged
            .max_by_key(|(merit, _)| *merit)
            .unwrap_or((SeparatorMerit::default(), Separator::Comma))
    };
    let (plain, plain_separator) =
        best_of(&[Separator::Tab, Separator::Semicolon, Separator::Pipe]);
    let (wide, _) = best_of(&[Separator::WideSpaces]);
    let (loose, loose_separator) =
        match best_of(&[Separator::Comma, Separator::WideSpaces, Separator::Spaces]) {
            // Single spaces also cut titles, names and units into what looks like cells.
            (single, Separator::Spaces)
                if wide.has_numbers
                    && wide.is_clean
                    && 3 * wide.lines >= 2 * single.lines
                    && (wide.is_headed || !single.is_headed) =>
            {
                (wide, Separator::WideSpaces)
            }
            best => best,
        };
    // Commas and spaces also occur inside cells; a regular tab or semicolon hardly ever does.
    let is_plain =
        plain.lines > 0 && plain.has_numbers >= loose.has_numbers && 2 * plain.lines >= loose.lines;
    if is_plain {
        plain_separator
    } else {
        loose_separator
    }
}
