//! Text to cells: finds the separator and splits the lines.

use std::collections::BTreeMap;

use super::grid::{Grid, MOST_CELLS};
use super::problems::Report;
use super::{SUPPORTED, Separator, number};

impl Separator {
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

pub fn grid(text: &str, chosen: Option<Separator>, report: &mut Report) -> Option<Grid> {
    let start = text.trim_start();
    let markup = [
        "<?xml", "<!", "<html", "{\"", "{\n", "{ ", "[{", "[\n", "[[",
    ]
    .iter()
    .any(|mark| {
        start
            .get(..mark.len())
            .is_some_and(|s| s.eq_ignore_ascii_case(mark))
    });
    if markup {
        return report.fail(None, format!("this is XML, HTML or JSON. {SUPPORTED}"));
    }
    let (first, rest) = text.split_once('\n').unwrap_or((text, ""));
    let stated = first
        .trim_matches(['"', ' '])
        .to_lowercase()
        .strip_prefix("sep=")
        .and_then(|mark| mark.bytes().next());
    let (text, first_line) = if stated.is_some() {
        (rest, 2)
    } else {
        (text, 1)
    };
    let stated = Separator::ALL
        .iter()
        .copied()
        .find(|separator| stated.is_some() && separator.byte() == stated);
    let separator = chosen.or(stated).unwrap_or_else(|| guess(text));
    let grid = split(text, first_line, separator);
    if grid.is_too_large() {
        return report.fail(
            None,
            format!("the file has more than {MOST_CELLS} cells; split it"),
        );
    }
    // A quote that is never closed swallows the rows after it.
    let mark = char::from(separator.byte().unwrap_or(b'\0'));
    let holds_row = |line: &str, width: usize| {
        line.matches(mark).count() + 1 >= width.max(2)
            && line.split(mark).any(number::looks_numeric)
    };
    if text.contains('"')
        && let Some(row) = grid.rows(0).find(|row| {
            row.texts()
                .any(|cell| cell.lines().skip(1).any(|line| holds_row(line, row.width)))
        })
    {
        return report.fail(
            Some(row.line),
            "a quotation mark opens here and is not closed on its row",
        );
    }
    Some(grid)
}

fn split(text: &str, first_line: usize, separator: Separator) -> Grid {
    let mut grid = Grid::default();
    grid.separator = Some(separator);
    let Some(byte) = separator.byte() else {
        for (line, text) in (first_line..)
            .zip(text.lines())
            .filter(|(_, text)| !text.trim().is_empty())
        {
            grid.start_row(line);
            split_at_spaces(text, separator == Separator::WideSpaces, &mut grid);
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
            grid.push(padded.unwrap_or(cell), false);
        }
    }
    grid
}

/// Quotes hold a cell together, and a unit in brackets stays with its name.
fn split_at_spaces(line: &str, wide: bool, grid: &mut Grid) {
    let mut rest = line.trim();
    if let Some(remark) = rest
        .strip_prefix('#')
        .filter(|remark| remark.starts_with(' '))
    {
        // The mark joins the first word, so that a commented header still lines up with its columns.
        let (word, after) = remark
            .trim_start()
            .split_once(char::is_whitespace)
            .unwrap_or((remark.trim_start(), ""));
        grid.push(&format!("# {word}"), false);
        rest = after.trim_start();
    }
    let mut named = false;
    while !rest.is_empty() && !grid.is_too_large() {
        let (cell, after) = rest
            .strip_prefix('"')
            .and_then(|inner| inner.split_once('"'))
            .unwrap_or_else(|| {
                named |= !rest.starts_with(['[', '(']);
                let ends_cell = |(at, gap): &(usize, &str)| {
                    let after = &rest[at + gap.len()..];
                    *gap == "\t"
                        || after.starts_with(char::is_whitespace)
                        || !(wide || named && after.starts_with(['[', '(']))
                };
                rest.split_at(
                    rest.match_indices(char::is_whitespace)
                        .find(ends_cell)
                        .map_or(rest.len(), |(at, _)| at),
                )
            });
        grid.push(cell, false);
        rest = after.trim_start();
    }
}

/// The separator under which most lines have the same number of cells, some of them numbers.
fn guess(text: &str) -> Separator {
    let lines = text
        .lines()
        .filter(|line| !line.trim().is_empty() && !line.starts_with("# "));
    let sample = lines
        .take(300)
        .map(|line| &line[..line.floor_char_boundary(200_000)])
        .collect::<Vec<_>>()
        .join("\n");
    let evidence = |separator: Separator| {
        let mut by_width = BTreeMap::<usize, (usize, usize)>::new();
        for row in split(&sample, 1, separator)
            .rows(0)
            .filter(|row| row.width > 1)
        {
            let (lines, numbers) = by_width.entry(row.width).or_default();
            (*lines, *numbers) = (
                *lines + 1,
                *numbers
                    + row
                        .texts()
                        .filter(|cell| number::looks_numeric(cell))
                        .count(),
            );
        }
        by_width
            .into_values()
            .map(|(lines, numbers)| (numbers > 0, lines, numbers))
            .max()
            .unwrap_or_default()
    };
    let all = [
        Separator::Tab,
        Separator::Semicolon,
        Separator::Pipe,
        Separator::Comma,
        Separator::Spaces,
        Separator::WideSpaces,
    ]
    .map(|s| (s, evidence(s)));
    let best = all
        .iter()
        .rev()
        .max_by_key(|(_, evidence)| *evidence)
        .unwrap_or(&all[3]);
    // Commas and spaces also occur inside cells; a regular tab or semicolon is hardly ever anything but the separator.
    let plain = all[..3]
        .iter()
        .rev()
        .filter(|(_, own)| own.0 == best.1.0 && own.1 > 0 && 2 * own.1 >= best.1.1)
        .max_by_key(|(_, own)| *own);
    let comma =
        Some(&all[3]).filter(|(_, own)| own.1 > 0 && own.2 >= best.1.2 && 2 * own.1 >= best.1.1);
    plain.or(comma).unwrap_or(best).0
}
