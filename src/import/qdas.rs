//! Q-DAS transfer files (.dfq), and the tables that Q-DAS exports with its key numbers as labels.

use std::collections::BTreeMap;

use super::columns::{Column, Limits};
use super::grid::{Cell, Grid};
use super::header::Header;
use super::number::Notation;
use super::problems::{Report, excerpt};
use super::{Mapping, Part, Role, Source};
use crate::model::{Lens, limits};

const BETWEEN_CHARACTERISTICS: char = '\x0F';
const BETWEEN_FIELDS: char = '\x14';
/// The keys that the fields of a value line stand for.
const FIELDS: [u32; 8] = [1, 2, 4, 5, 6, 7, 8, 10];

fn limit_role(key: u32) -> Option<Role> {
    [
        (2101, Role::Nominal),
        (2110, Role::LowerLimit),
        (2111, Role::UpperLimit),
        (2112, Role::LowerTolerance),
        (2113, Role::UpperTolerance),
    ]
    .into_iter()
    .find_map(|(own, role)| (own == key).then_some(role))
}

fn attribute_name(key: u32) -> Option<&'static str> {
    [
        (4, "Date"),
        (6, "Lot"),
        (7, "Cavity"),
        (8, "Operator"),
        (10, "Machine"),
        (53, "Order"),
    ]
    .into_iter()
    .find_map(|(own, name)| (own == key).then_some(name))
}

/// The key, the indices and the text of a line such as `K2002/1 Diameter`.
fn key_line(line: &str) -> Option<(u32, Vec<usize>, &str)> {
    let (head, text) = line.split_once([' ', '\t']).unwrap_or((line, ""));
    let mut parts = head.strip_prefix('K')?.split('/');
    let key = parts.next().filter(|key| key.len() == 4)?.parse().ok()?;
    Some((
        key,
        parts
            .map(|index| index.parse().ok())
            .collect::<Option<_>>()?,
        text.trim_matches(' '),
    ))
}

pub fn recognises(text: &str) -> bool {
    let keys: Vec<_> = text
        .lines()
        .filter(|line| !line.trim().is_empty())
        .take(400)
        .map(|line| key_line(line).map(|(key, ..)| key))
        .collect();
    matches!(keys.first(), Some(Some(100 | 1001 | 1002)))
        && keys.iter().any(|key| matches!(key, Some(2001 | 2002)))
}

/// Fields by key, each with its line.
type Fields<'a> = BTreeMap<u32, (usize, &'a str)>;

#[derive(Default)]
struct Characteristic<'a> {
    fields: Fields<'a>,
    values: Vec<Fields<'a>>,
}

pub fn read(text: &str, source: &Source, report: &mut Report) -> Option<Part> {
    let mut characteristics = gather(text, report)?;
    // Counted defects (K2004 = 1) and the headings of groups (K2008) are not measurements.
    characteristics.retain(|_, own| {
        !own.values.is_empty()
            && [2004, 2008].iter().all(|key| {
                own.fields
                    .get(key)
                    .is_none_or(|(_, kind)| matches!(*kind, "0" | ""))
            })
    });
    let cells = characteristics.values().flat_map(|own| {
        own.values
            .iter()
            .filter_map(|fields| fields.get(&1))
            .chain(own.fields.get(&2101))
    });
    let notation = Notation::of(
        cells.map(|(_, text)| Cell {
            text,
            native: false,
        }),
        Some(super::Separator::Semicolon),
        None,
    );
    let mut part = Part::default();
    for (index, own) in &characteristics {
        let text = |key| {
            own.fields
                .get(&key)
                .map(|(_, text)| text.trim())
                .filter(|text| !text.is_empty())
        };
        let name = text(2002)
            .or(text(2001))
            .map_or_else(|| format!("c{index}"), String::from);
        let mut limits = Limits::default();
        for (role, (line, text)) in own
            .fields
            .iter()
            .filter_map(|(key, field)| Some((limit_role(*key)?, field)))
        {
            _ = limits
                .read(
                    role,
                    Cell {
                        text,
                        native: false,
                    },
                    notation,
                )
                .map_err(|cause| report.stop(Some(*line), cause));
        }
        part.reading
            .measured
            .push(limits.measured(&name, text(2142).map(String::from)));
    }
    let count = characteristics
        .values()
        .map(|own| own.values.len())
        .max()
        .or_else(|| {
            report.fail(
                None,
                "the file describes characteristics but holds no measured values",
            )
        })?;
    if let Some((_, measured)) = characteristics
        .values()
        .zip(&part.reading.measured)
        .find(|(own, _)| own.values.len() < count)
    {
        return report.fail(
            None,
            format!(
                "{} has fewer than the {count} values of the others, so the values cannot be matched to parts",
                measured.name
            ),
        );
    }
    let mut unnamed = 0;
    for index in 0..count {
        let readings: Vec<_> = characteristics
            .values()
            .map(|own| &own.values[index])
            .collect();
        let line = readings[0].get(&1).map_or(1, |(line, _)| *line);
        let mut lens = Lens::default();
        for (fields, measured) in readings.iter().zip(&part.reading.measured) {
            let (line, text) = fields.get(&1).copied().unwrap_or((line, ""));
            let value = match fields.get(&2).map(|(_, flag)| flag.trim()) {
                None | Some("" | "0") => notation.read(Cell {
                    text: text.trim(),
                    native: false,
                }),
                Some(flag) => Err(format!(
                    "the file marks this value as not valid (attribute {})",
                    excerpt(flag)
                )
                .into()),
            };
            lens.values
                .extend(value.map_err(|cause| report.bad_row(line, Some(&measured.name), cause)));
        }
        for (key, (_, text)) in readings[0] {
            let text = text.trim().trim_start_matches('#');
            if let Some(name) = attribute_name(*key)
                && !matches!(text, "" | "0")
            {
                lens.attributes.insert(name.into(), text.into());
            }
        }
        let stated = |key| {
            readings
                .iter()
                .filter_map(move |fields| fields.get(&key))
                .map(|(_, text)| text.trim())
                .filter(|text| !text.is_empty())
        };
        let mut serials: Vec<_> =
            stated(if stated(14).next().is_some() { 14 } else { 55 }).collect();
        serials.dedup();
        unnamed += usize::from(serials.is_empty());
        lens.serial = match serials[..] {
            [] if count == 1 => source.stem().into(),
            [] => format!("{}-{}", source.stem(), index + 1),
            [serial] => serial.into(),
            [a, b, ..] => {
                report.bad_row(
                    line,
                    None,
                    format!("the part's ids disagree: {} and {}", excerpt(a), excerpt(b)),
                );
                continue;
            }
        };
        if lens.values.len() == readings.len() {
            part.lenses.push(lens);
            part.lines.push(line);
        }
    }
    if unnamed > 0 && count > 1 {
        report.warn(
            None,
            "parts without an id (K0014) are named after the file and their place in it",
        );
    }
    Some(part)
}

fn gather<'a>(text: &'a str, report: &mut Report) -> Option<BTreeMap<usize, Characteristic<'a>>> {
    let mut all = BTreeMap::<usize, Characteristic>::new();
    let (mut shared, mut stored) = (Fields::new(), 0_usize);
    for (line, content) in (1..)
        .zip(text.lines())
        .filter(|(_, content)| !content.trim().is_empty())
    {
        if all.len() > limits::COMPONENTS || stored > super::MOST_VALUES / 5 {
            return report.fail(
                Some(line),
                "the file holds more characteristics or values than one import may; split it",
            );
        }
        let Some((key, indices, text)) = key_line(content) else {
            let entries = content
                .trim_end_matches(BETWEEN_CHARACTERISTICS)
                .split(BETWEEN_CHARACTERISTICS);
            if entries.clone().count() > all.len() {
                return report.fail(
                    Some(line),
                    format!(
                        "the line holds more values than the {} characteristics described",
                        all.len()
                    ),
                );
            }
            // A short line leaves a gap, so that later values stay with their parts.
            for (own, entry) in all.values_mut().zip(entries.chain(std::iter::repeat(""))) {
                own.values.push(
                    FIELDS
                        .into_iter()
                        .zip(entry.split(BETWEEN_FIELDS).map(|field| (line, field)))
                        .collect(),
                );
                stored += 1;
            }
            continue;
        };
        let targets: Vec<(usize, &str)> = match indices[..] {
            [] => (1..)
                .zip(text.split(BETWEEN_CHARACTERISTICS))
                .take(limits::COMPONENTS + 1)
                .collect(),
            [0, ..] if key < 100 => all.keys().map(|index| (*index, text)).collect(),
            [index, ..] => vec![(index, text)],
        };
        for (index, text) in targets {
            stored += 1;
            match key {
                1001 | 1002 if index > 1 => {
                    return report.fail(
                        Some(line),
                        "the file holds several part types; export one type per file",
                    );
                }
                1 => all
                    .entry(index)
                    .or_default()
                    .values
                    .push([(1, (line, text))].into()),
                2..100 => {
                    let values = all
                        .get_mut(&index)
                        .map_or(&mut [][..], |own| &mut own.values);
                    let place = indices
                        .get(1)
                        .copied()
                        .unwrap_or(values.len())
                        .wrapping_sub(1);
                    values
                        .get_mut(place)
                        .map(|fields| fields.insert(key, (line, text)));
                }
                2000..3000 if index == 0 => _ = shared.insert(key, (line, text)),
                2000..3000 => {
                    let first = all
                        .entry(index)
                        .or_default()
                        .fields
                        .entry(key)
                        .or_insert((line, text))
                        .0;
                    if first != line && limit_role(key).is_some() {
                        report.warn(Some(line), format!("K{key}/{index} was already given on line {first}, which is kept; this one may be meant for another characteristic"));
                    }
                }
                _ => {}
            }
        }
    }
    all.values_mut().for_each(|own| {
        shared
            .iter()
            .for_each(|(key, field)| _ = own.fields.entry(*key).or_insert(*field))
    });
    Some(all)
}

/// The columns of a table whose rows are labelled `2002 Merkmalbezeichnung`, `2101 Nennmaß` and so on, if it is one.
pub fn key_number_header(
    grid: &Grid,
    mapping: &Mapping,
    report: &mut Report,
) -> Option<(Header, Vec<Column>)> {
    let key = |text: &str| {
        text.trim_start_matches('K')
            .split_once(' ')
            .filter(|(_, name)| name.starts_with(char::is_alphabetic))?
            .0
            .parse::<u32>()
            .ok()
    };
    let top: Vec<_> = grid.rows(0).take(100).collect();
    let names = top
        .iter()
        .find(|row| key(row.text(0)) == Some(2002))
        .filter(|_| mapping.header_row.is_none())?;
    let row = top
        .iter()
        .position(|row| row.texts().any(|text| key(text) == Some(1)))?;
    let described = |wanted: &dyn Fn(u32) -> bool| {
        top[..row]
            .iter()
            .filter(|row| key(row.text(0)).is_some_and(wanted))
            .copied()
            .collect::<Vec<_>>()
    };
    let (limit_rows, unit_rows) = (
        described(&|key| limit_role(key).is_some()),
        described(&|key| key == 2142),
    );
    let notation = Notation::of(
        limit_rows
            .iter()
            .flat_map(|row| (1..row.width).map(|column| row.cell(column))),
        grid.separator,
        mapping.decimal,
    );
    let mut start = 0;
    let column = |(index, heading): (usize, &str)| {
        // A characteristic's name and limits stand over the first of its columns.
        start = if names.text(index).is_empty() {
            start
        } else {
            index
        };
        let mut column = Column::new(if key(heading) == Some(1) {
            names.text(start)
        } else {
            heading
        });
        column.role = Some(match key(heading) {
            Some(1) => Role::Component,
            Some(14 | 55) => Role::Serial,
            Some(other) => attribute_name(other).map_or(Role::Ignore, |name| {
                column.name = name.into();
                Role::Attribute
            }),
            None => Role::Ignore,
        });
        if column.is(Role::Component) {
            column.unit = unit_rows
                .first()
                .map(|row| row.text(start).to_owned())
                .filter(|unit| !unit.is_empty())
                .or(column.unit.take());
            for (role, row) in limit_rows
                .iter()
                .filter_map(|row| Some((limit_role(key(row.text(0))?)?, row)))
            {
                _ = column
                    .limits
                    .read(role, row.cell(start), notation)
                    .map_err(|cause| report.stop(Some(row.line), cause));
            }
        }
        column
    };
    let columns = top[row].texts().enumerate().map(column).collect();
    Some((
        Header {
            row: Some(row),
            body: row + 1,
            names: Vec::new(),
        },
        columns,
    ))
}
