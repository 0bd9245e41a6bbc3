//! Finds which values of a Q-DAS section belong to one part.
//!
//! The format gives a list of values per characteristic, and leaves the rest to convention. Where a
//! value is missing, merely counting would hand all later ones to the wrong parts.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::keys::{self, Key};
use super::sections::{Entry, Field, Fields, QdasSection};
use crate::import::findings::FileFindings;
use crate::model::text::excerpt;

/// What a part has for one characteristic. The attribute says whether it is valid.
#[derive(Clone, Copy, Default)]
pub struct Value<'a> {
    pub measured: Option<Field<'a>>,
    pub attribute: &'a str,
}

impl Value<'_> {
    fn is_given(&self) -> bool {
        let is_placeholder = keys::Validity::of(self.attribute).is_placeholder();
        !is_placeholder && self.measured.is_some_and(|field| !field.text.is_empty())
    }
}

/// One measured piece.
#[derive(Default)]
pub struct QdasPart<'a> {
    /// By the characteristic's index.
    pub values: BTreeMap<usize, Value<'a>>,
    /// What is noted with its values. Of several texts under one key, the first.
    pub fields: Fields<'a>,
    /// An id that differs from the one in `fields`.
    pub other_id: Option<&'a str>,
    pub is_on_value_line: bool,
}

/// A value with what is noted for it alone.
struct Readout<'a> {
    characteristic: usize,
    value_index: Option<usize>,
    field: Field<'a>,
    is_on_value_line: bool,
    notes: Vec<(Key, Field<'a>)>,
    /// How many ids for all characteristics stand before it.
    ids_before: usize,
}

/// Something noted for all characteristics, and the readout that it stands beside.
struct PartNote<'a> {
    entry: Entry<'a>,
    readout: Option<usize>,
}

/// `id_key` is the key that names the parts, if any does.
pub fn find<'a>(
    section: &QdasSection<'a>,
    id_key: Option<Key>,
    report: &mut FileFindings,
) -> Option<Vec<QdasPart<'a>>> {
    let Readouts {
        readouts,
        notes,
        ids,
    } = Readouts::of(section, id_key, report)?;
    let ways = [by_value_index, by_own_ids, by_value_lines];
    let places = ways.iter().find_map(|way| way(&readouts, id_key));
    let places = places.or_else(|| between_ids(&readouts, ids));
    let places = match places {
        Some(places) => places,
        None if is_by_characteristic(&readouts) => by_counting(&readouts, report)?,
        None => in_rounds(&readouts),
    };

    let mut parts = BTreeMap::<usize, QdasPart>::new();
    for (readout, place) in readouts.iter().zip(&places) {
        let part = parts.entry(*place).or_default();
        part.is_on_value_line |= readout.is_on_value_line;
        let value = part.values.entry(readout.characteristic).or_default();
        if value.measured.replace(readout.field).is_some() {
            return report.fail(
                Some(readout.field.line),
                "this value is given for the second time",
            );
        }
        for (key, field) in &readout.notes {
            part.note(*key, *field, Some(readout.characteristic), id_key);
        }
    }
    for PartNote { entry, readout } in notes {
        let place = entry
            .value_index
            .map(|index| index - 1)
            .or(readout.map(|readout| places[readout]));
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

impl<'a> QdasPart<'a> {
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

    /// Whether both give a value for the same characteristic.
    fn overlaps(&self, other: &Self) -> bool {
        let mut given = self.values.iter().filter(|(_, value)| value.is_given());
        given.any(|(index, _)| other.values.get(index).is_some_and(Value::is_given))
    }

    pub fn id(&self, id_key: Option<Key>) -> Option<&'a str> {
        Some(self.fields.get(&id_key?)?.text)
    }
}

/// Parts with the same id and different characteristics are one, measured in several steps.
fn joined<'a>(parts: impl Iterator<Item = QdasPart<'a>>, id_key: Option<Key>) -> Vec<QdasPart<'a>> {
    let mut joined = Vec::<QdasPart>::new();
    let mut places = HashMap::<&str, usize>::new();
    for mut part in parts {
        let id = part.id(id_key).filter(|_| part.other_id.is_none());
        let earlier = id.and_then(|id| places.get(id)).copied();
        let Some(earlier) = earlier.filter(|place| !part.overlaps(&joined[*place])) else {
            places.extend(id.map(|id| (id, joined.len())));
            joined.push(part);
            continue;
        };
        let earlier = &mut joined[earlier];
        part.values
            .retain(|index, value| value.is_given() || !earlier.values.contains_key(index));
        earlier.values.extend(part.values);
    }
    joined
}

/// A section's entries, sorted into values and notes.
struct Readouts<'a> {
    readouts: Vec<Readout<'a>>,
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

impl<'a> Readouts<'a> {
    /// A note belongs to the value before it, unless the first with its key came before any value.
    fn of(
        section: &QdasSection<'a>,
        id_key: Option<Key>,
        report: &mut FileFindings,
    ) -> Option<Self> {
        let values = section
            .entries
            .iter()
            .filter(|entry| entry.key == keys::VALUE);
        let with_values: HashSet<_> = values.filter_map(|entry| entry.characteristic).collect();
        let mut all = Self {
            readouts: Vec::new(),
            notes: Vec::new(),
            ids: Ids::default(),
        };
        // Whether each key stands before its value, as its first use has shown.
        let mut leads = HashMap::<Key, bool>::new();
        // By characteristic: the place of its last readout, and the notes that wait for its next.
        let mut latest = HashMap::<usize, usize>::new();
        let mut waiting = HashMap::<usize, Vec<(Key, Field)>>::new();
        // How many notes on a whole part have come since the last readout.
        let mut waiting_notes = 0;

        for mut entry in section.entries.iter().copied() {
            // The heading of a group may carry the id without having a value.
            entry.characteristic = entry
                .characteristic
                .filter(|index| with_values.contains(index));
            if let (keys::VALUE, Some(characteristic)) = (entry.key, entry.characteristic) {
                let place = all.readouts.len();
                latest.insert(characteristic, place);
                let first_waiting = all.notes.len() - std::mem::take(&mut waiting_notes);
                for note in &mut all.notes[first_waiting..] {
                    note.readout.get_or_insert(place);
                }
                all.readouts.push(Readout {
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
                None => all.readouts.len().checked_sub(1),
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
                    all.readouts[before].notes.push((entry.key, entry.field))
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
                        readout: before.filter(|_| !is_leading),
                    });
                    waiting_notes += 1;
                }
            }
        }
        Some(all)
    }
}

/// For each readout, the place of its part.
type Places = Vec<usize>;

/// The number of each readout among those of its characteristic, unless it states one.
fn counted(readouts: &[Readout]) -> Places {
    let mut counts = HashMap::<usize, usize>::new();
    let place = |readout: &Readout| {
        let count = counts.entry(readout.characteristic).or_default();
        *count = readout.value_index.unwrap_or(count.saturating_add(1));
        *count - 1
    };
    readouts.iter().map(place).collect()
}

/// `K0001/2/7` is the seventh part's.
fn by_value_index(readouts: &[Readout], _: Option<Key>) -> Option<Places> {
    let has_indices = readouts.iter().any(|readout| readout.value_index.is_some());
    has_indices.then(|| counted(readouts))
}

/// Each value has its own id. A characteristic that comes again under one starts another part.
fn by_own_ids(readouts: &[Readout], id_key: Option<Key>) -> Option<Places> {
    let mut places = HashMap::new();
    let mut repeats = HashMap::<_, usize>::new();
    let place = |readout: &Readout<'_>| {
        let (_, id) = readout.notes.iter().find(|(key, _)| Some(*key) == id_key)?;
        let repeat = repeats
            .entry((id.text.to_owned(), readout.characteristic))
            .or_default();
        *repeat += 1;
        let next = places.len();
        Some(*places.entry((id.text.to_owned(), *repeat)).or_insert(next))
    };
    readouts.iter().map(place).collect()
}

/// A line of values is a part.
fn by_value_lines(readouts: &[Readout], _: Option<Key>) -> Option<Places> {
    let is_on_lines = readouts.iter().all(|readout| readout.is_on_value_line);
    is_on_lines.then(|| in_rounds(readouts))
}

/// The values between two ids are a part, if all values have an id and none comes twice.
fn between_ids(readouts: &[Readout], ids: Ids) -> Option<Places> {
    let has_id = |readout: &Readout| ids.lead || readout.ids_before < ids.count;
    let mut seen = HashSet::new();
    let is_new = |readout: &Readout| seen.insert((readout.ids_before, readout.characteristic));
    let is_clear = ids.count > 0 && readouts.iter().all(has_id) && readouts.iter().all(is_new);
    is_clear.then(|| readouts.iter().map(|readout| readout.ids_before).collect())
}

fn count_characteristics(readouts: &[Readout]) -> usize {
    let each = readouts.iter().map(|readout| readout.characteristic);
    each.collect::<HashSet<_>>().len()
}

/// Whether all values of one characteristic come before those of the next.
fn is_by_characteristic(readouts: &[Readout]) -> bool {
    let runs = readouts
        .chunk_by(|a, b| a.characteristic == b.characteristic)
        .count();
    runs == count_characteristics(readouts)
}

/// Only counting can match such lists, so they must be equally long.
fn by_counting(readouts: &[Readout], report: &mut FileFindings) -> Option<Places> {
    let lists = readouts.chunk_by(|a, b| a.characteristic == b.characteristic);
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
    Some(counted(readouts))
}

/// Part after part: the next starts where the characteristics start again.
fn in_rounds(readouts: &[Readout]) -> Places {
    let round = count_characteristics(readouts).max(1);
    let characteristic = |place: usize| readouts[place].characteristic;
    let is_regular = readouts.len().is_multiple_of(round)
        && (round..readouts.len())
            .all(|place| characteristic(place) == characteristic(place - round));
    if is_regular {
        return (0..readouts.len()).map(|place| place / round).collect();
    }
    let mut part = 0;
    let place = |place: usize| {
        let Some(before) = place.checked_sub(1).map(|before| &readouts[before]) else {
            return 0;
        };
        let own = &readouts[place];
        let is_after_a_line = before.is_on_value_line && before.field.line != own.field.line;
        part += usize::from(own.characteristic <= before.characteristic || is_after_a_line);
        part
    };
    (0..readouts.len()).map(place).collect()
}
