//! Finds which values of a Q-DAS section belong to one part.
//!
//! The format gives a list of values per characteristic, and leaves the rest to convention. Where a
//! value is missing, merely counting would hand all later ones to the wrong parts.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::keys::{self, Key};
use super::sections::{Entry, Field, Fields, Section};
use crate::import::findings::{Report, excerpt};

#[derive(Clone, Copy, Default)]
pub struct Value<'a> {
    pub measured: Option<Field<'a>>,
    pub attribute: &'a str,
}

#[derive(Default)]
pub struct Part<'a> {
    /// By the characteristic's index.
    pub values: BTreeMap<usize, Value<'a>>,
    /// What is noted with its values. Of several texts under one key, the first.
    pub fields: Fields<'a>,
    /// An id that differs from the one in `fields`.
    pub other_id: Option<&'a str>,
    pub is_on_value_line: bool,
}

/// A value with what is noted for it alone.
struct Reading<'a> {
    characteristic: usize,
    value_index: Option<usize>,
    field: Field<'a>,
    is_on_value_line: bool,
    notes: Vec<(Key, Field<'a>)>,
    /// How many ids for all characteristics stand before it.
    ids_before: usize,
}

/// Something noted for all characteristics, and the reading that it stands beside.
struct PartNote<'a> {
    entry: Entry<'a>,
    reading: Option<usize>,
}

/// `id_key` is the key that names the parts, if any does.
pub fn find<'a>(
    section: &Section<'a>,
    id_key: Option<Key>,
    report: &mut Report,
) -> Option<Vec<Part<'a>>> {
    let Readings {
        readings,
        notes,
        ids,
    } = Readings::of(section, id_key, report)?;
    let ways = [by_value_index, by_own_ids, by_value_lines];
    let places = ways.iter().find_map(|way| way(&readings, id_key));
    let places = places.or_else(|| between_ids(&readings, ids));
    let places = match places {
        Some(places) => places,
        None if is_by_characteristic(&readings) => by_counting(&readings, report)?,
        None => in_rounds(&readings),
    };

    let mut parts = BTreeMap::<usize, Part>::new();
    for (reading, place) in readings.iter().zip(&places) {
        let part = parts.entry(*place).or_default();
        part.is_on_value_line |= reading.is_on_value_line;
        let value = part.values.entry(reading.characteristic).or_default();
        if value.measured.replace(reading.field).is_some() {
            return report.fail(
                Some(reading.field.line),
                "this value is given for the second time",
            );
        }
        for (key, field) in &reading.notes {
            part.note(*key, *field, Some(reading.characteristic), id_key);
        }
    }
    for PartNote { entry, reading } in notes {
        let place = entry
            .value_index
            .map(|index| index - 1)
            .or(reading.map(|reading| places[reading]));
        // An id without any value is a part that lacks them all.
        let unused = || {
            parts
                .keys()
                .next_back()
                .map_or(0, |last| last.saturating_add(1))
        };
        let Some(place) = place.or_else(|| (Some(entry.key) == id_key).then(unused)) else {
            continue;
        };
        parts
            .entry(place)
            .or_default()
            .note(entry.key, entry.field, entry.characteristic, id_key);
    }
    Some(joined(parts.into_values(), id_key))
}

impl<'a> Part<'a> {
    fn note(
        &mut self,
        key: Key,
        field: Field<'a>,
        characteristic: Option<usize>,
        id_key: Option<Key>,
    ) {
        if key == keys::ATTRIBUTE {
            match characteristic {
                Some(index) => self.values.entry(index).or_default().attribute = field.text,
                None => self
                    .values
                    .values_mut()
                    .for_each(|value| value.attribute = field.text),
            }
        } else if !field.text.is_empty() {
            let first = self.fields.entry(key).or_insert(field);
            if Some(key) == id_key && first.text != field.text {
                self.other_id = Some(field.text);
            }
        }
    }

    pub fn id(&self, id_key: Option<Key>) -> Option<&'a str> {
        Some(self.fields.get(&id_key?)?.text)
    }
}

/// Parts with the same id and different characteristics are one, measured in several steps.
fn joined<'a>(parts: impl Iterator<Item = Part<'a>>, id_key: Option<Key>) -> Vec<Part<'a>> {
    let mut joined = Vec::<Part>::new();
    let mut places = HashMap::new();
    for mut part in parts {
        let id = part.id(id_key).filter(|_| part.other_id.is_none());
        let is_given = |value: &Value| {
            let is_filler = keys::Validity::of(value.attribute).is_placeholder();
            !is_filler && value.measured.is_some_and(|field| !field.text.is_empty())
        };
        let Some(earlier) = id
            .and_then(|id| places.get(id))
            .map(|place: &usize| &mut joined[*place])
            .filter(|earlier| {
                let mut given = part.values.iter().filter(|(_, value)| is_given(value));
                !given.any(|(index, _)| earlier.values.get(index).is_some_and(is_given))
            })
        else {
            places.extend(id.map(|id| (id, joined.len())));
            joined.push(part);
            continue;
        };
        part.values
            .retain(|index, value| is_given(value) || !earlier.values.contains_key(index));
        earlier.values.extend(part.values);
    }
    joined
}

struct Readings<'a> {
    readings: Vec<Reading<'a>>,
    notes: Vec<PartNote<'a>>,
    ids: Ids,
}

/// The ids that are given for all characteristics.
#[derive(Clone, Copy, Default)]
struct Ids {
    count: usize,
    /// Whether each stands before its values.
    lead: bool,
}

impl<'a> Readings<'a> {
    /// A note belongs to the value before it, unless the first with its key came before any value.
    fn of(section: &Section<'a>, id_key: Option<Key>, report: &mut Report) -> Option<Self> {
        let values = section
            .entries
            .iter()
            .filter(|entry| entry.key == keys::VALUE);
        let with_values: HashSet<_> = values.filter_map(|entry| entry.characteristic).collect();
        let mut all = Self {
            readings: Vec::new(),
            notes: Vec::new(),
            ids: Ids::default(),
        };
        let mut leads = HashMap::<Key, bool>::new();
        let mut latest = HashMap::<usize, usize>::new();
        let mut waiting = HashMap::<usize, Vec<(Key, Field)>>::new();
        let mut waiting_notes = 0;

        for mut entry in section.entries.iter().copied() {
            // The heading of a group may carry the id without having a value.
            entry.characteristic = entry
                .characteristic
                .filter(|index| with_values.contains(index));
            if let (keys::VALUE, Some(characteristic)) = (entry.key, entry.characteristic) {
                let place = all.readings.len();
                latest.insert(characteristic, place);
                let count = all.notes.len();
                for note in all.notes[count - std::mem::take(&mut waiting_notes)..]
                    .iter_mut()
                    .filter(|note| note.reading.is_none())
                {
                    note.reading = Some(place);
                }
                all.readings.push(Reading {
                    characteristic,
                    value_index: entry.value_index,
                    field: entry.field,
                    is_on_value_line: entry.is_on_value_line,
                    notes: waiting.remove(&characteristic).unwrap_or_default(),
                    ids_before: all.ids.count,
                });
                continue;
            }
            let before = match entry.characteristic {
                Some(characteristic) => latest.get(&characteristic).copied(),
                None => all.readings.len().checked_sub(1),
            };
            let is_leading =
                !entry.is_on_value_line && *leads.entry(entry.key).or_insert(before.is_none());
            match (entry.characteristic, entry.value_index, before) {
                (Some(characteristic), None, _) if is_leading => {
                    waiting
                        .entry(characteristic)
                        .or_default()
                        .push((entry.key, entry.field));
                }
                (Some(_), None, Some(before)) => {
                    all.readings[before].notes.push((entry.key, entry.field))
                }
                (Some(_), None, None) => {
                    let cause = format!(
                        "{} stands before any value that it could belong to",
                        keys::written(entry.key)
                    );
                    return report.fail(Some(entry.field.line), cause);
                }
                _ => {
                    if Some(entry.key) == id_key && entry.value_index.is_none() {
                        all.ids = Ids {
                            count: all.ids.count + 1,
                            lead: is_leading,
                        };
                    }
                    all.notes.push(PartNote {
                        entry,
                        reading: before.filter(|_| !is_leading),
                    });
                    waiting_notes += 1;
                }
            }
        }
        Some(all)
    }
}

/// For each reading, the place of its part.
type Places = Vec<usize>;

/// The number of each reading among those of its characteristic, unless it states one.
fn counted(readings: &[Reading]) -> Places {
    let mut counts = HashMap::<usize, usize>::new();
    let place = |reading: &Reading| {
        let count = counts.entry(reading.characteristic).or_default();
        *count = reading.value_index.unwrap_or(count.saturating_add(1));
        *count - 1
    };
    readings.iter().map(place).collect()
}

/// `K0001/2/7` is the seventh part's.
fn by_value_index(readings: &[Reading], _: Option<Key>) -> Option<Places> {
    let has_indices = readings.iter().any(|reading| reading.value_index.is_some());
    has_indices.then(|| counted(readings))
}

/// Each value has its own id. A characteristic that comes again under one starts another part.
fn by_own_ids(readings: &[Reading], id_key: Option<Key>) -> Option<Places> {
    let mut places = HashMap::new();
    let mut repeats = HashMap::<_, usize>::new();
    let place = |reading: &Reading<'_>| {
        let (_, id) = reading.notes.iter().find(|(key, _)| Some(*key) == id_key)?;
        let repeat = repeats
            .entry((id.text.to_owned(), reading.characteristic))
            .or_default();
        *repeat += 1;
        let next = places.len();
        Some(*places.entry((id.text.to_owned(), *repeat)).or_insert(next))
    };
    readings.iter().map(place).collect()
}

/// A line of values is a part.
fn by_value_lines(readings: &[Reading], _: Option<Key>) -> Option<Places> {
    let is_on_lines = readings.iter().all(|reading| reading.is_on_value_line);
    is_on_lines.then(|| in_rounds(readings))
}

/// The values between two ids are a part, if all values have an id and none comes twice.
fn between_ids(readings: &[Reading], ids: Ids) -> Option<Places> {
    let has_id = |reading: &Reading| ids.lead || reading.ids_before < ids.count;
    let mut seen = HashSet::new();
    let is_new = |reading: &Reading| seen.insert((reading.ids_before, reading.characteristic));
    let is_clear = ids.count > 0 && readings.iter().all(has_id) && readings.iter().all(is_new);
    is_clear.then(|| readings.iter().map(|reading| reading.ids_before).collect())
}

/// Whether all values of one characteristic come before those of the next.
fn is_by_characteristic(readings: &[Reading]) -> bool {
    let runs = readings
        .chunk_by(|a, b| a.characteristic == b.characteristic)
        .count();
    let distinct: HashSet<_> = readings
        .iter()
        .map(|reading| reading.characteristic)
        .collect();
    runs == distinct.len()
}

/// Only counting can match such lists, so they must be equally long.
fn by_counting(readings: &[Reading], report: &mut Report) -> Option<Places> {
    let lists = readings.chunk_by(|a, b| a.characteristic == b.characteristic);
    let longest = lists.clone().map(<[_]>::len).max().unwrap_or(0);
    if let Some(short) = lists.clone().find(|list| list.len() < longest) {
        let first = &short[0];
        let cause = format!(
            "the characteristic with the value {} has fewer than the {longest} values of the \
             others, and nothing tells which part lacks one",
            excerpt(first.field.text)
        );
        return report.fail(Some(first.field.line), cause);
    }
    Some(counted(readings))
}

/// Part after part: the next starts where the characteristics start again.
fn in_rounds(readings: &[Reading]) -> Places {
    let distinct: HashSet<_> = readings
        .iter()
        .map(|reading| reading.characteristic)
        .collect();
    let round = distinct.len().max(1);
    let characteristic = |place: usize| readings[place].characteristic;
    let is_regular = readings.len().is_multiple_of(round)
        && (round..readings.len())
            .all(|place| characteristic(place) == characteristic(place - round));
    if is_regular {
        return (0..readings.len()).map(|place| place / round).collect();
    }
    let mut part = 0;
    let place = |place: usize| {
        let Some(before) = place.checked_sub(1).map(|before| &readings[before]) else {
            return 0;
        };
        let own = &readings[place];
        let is_after_a_line = before.is_on_value_line && before.field.line != own.field.line;
        part += usize::from(own.characteristic <= before.characteristic || is_after_a_line);
        part
    };
    (0..readings.len()).map(place).collect()
}
