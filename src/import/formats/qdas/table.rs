//! Lays the parts of a Q-DAS file out as a table: a row for each, below rows of names and limits.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::keys::{self, Key, Validity};
use super::parts::{self, QdasPart};
use super::sections::{self, Field, Fields, QdasSection};
use crate::import::cells::grid::{Grid, GridCell, MOST_CELLS, Origin};
use crate::import::cells::number;
use crate::import::findings::FileFindings;
use crate::import::mapping::{Mapping, Role};
use crate::import::reader::Reader;
use crate::import::table::columns::Column;
use crate::import::table::document::Document;
use crate::import::table::outline::{Outline, Unnamed};
use crate::import::table::rows::RowKind;
use crate::import::table::rule::Verdict;
use crate::model::text::{excerpt, key, with_unit};
use crate::model::units;
use crate::remedy::{Cause, Remedy};

/// What is noted with a value has a key below this, and each key may become a column.
const MOST_NOTES: usize = 100;

/// A characteristic, which each section may give another index.
struct QdasCharacteristic<'a> {
    name: String,
    /// As the last section describes it.
    fields: &'a Fields<'a>,
}

/// A part, and the place of its section.
struct SectionPart<'a> {
    part: QdasPart<'a>,
    section: usize,
}

/// The parts of all sections, with their characteristics matched by name.
struct PartTable<'a> {
    characteristics: Vec<QdasCharacteristic<'a>>,
    /// For each section: by a characteristic's place, its index there.
    indices: Vec<HashMap<usize, usize>>,
    lenses: Vec<SectionPart<'a>>,
    id_key: Option<Key>,
}

pub fn of<'a>(sections: &'a [QdasSection<'a>], reader: &mut Reader) -> Option<Document> {
    let id_key = id_key(sections, reader.mapping);
    let report = &mut reader.report;
    refuse_other_types(sections, id_key, report)?;
    let mut table = PartTable {
        characteristics: Vec::new(),
        indices: Vec::new(),
        lenses: Vec::new(),
        id_key,
    };
    let mut places = HashMap::new();
    for (number, section) in sections.iter().enumerate() {
        table.add_characteristics(section, &mut places, report)?;
        for mut part in parts::find(section, id_key, report)? {
            // Some instruments write a header per part, with its id in place of the type.
            let of_the_type = id_key.and_then(|key| Some((key, *section.part.get(&key)?)));
            part.fields.extend(of_the_type);
            table.lenses.push(SectionPart {
                part,
                section: number,
            });
        }
    }
    if table.lenses.is_empty() {
        let cause = "the file holds no measured values; a .dfd needs its .dfx beside it";
        return report.fail(None, cause);
    }
    let most_columns = table.characteristics.len() + MOST_NOTES;
    if table.lenses.len().saturating_mul(most_columns) > MOST_CELLS {
        return report.fail(None, sections::TOO_LARGE);
    }
    table.carry_over();
    if id_key.is_none() && reader.mapping.leaves_serials_open() {
        table.find_ids_in_free_text(report);
    }
    Some(table.document(reader.mapping))
}

/// The key that the user has chosen for the serials, or else one that is made for them.
fn id_key(sections: &[QdasSection], mapping: &Mapping) -> Option<Key> {
    let chosen = mapping
        .roles
        .iter()
        .filter(|(_, role)| **role == Role::Serial);
    let is_named = |own: &Key| {
        let names = [
            Some(keys::written(*own)),
            keys::attribute_name(*own).map(String::from),
        ];
        chosen.clone().any(|(reference, _)| {
            names
                .iter()
                .flatten()
                .any(|name| key(name) == key(reference))
        })
    };
    let entries = sections.iter().flat_map(|section| &section.entries);
    let filled = entries.filter(|entry| !entry.field.text.is_empty());
    let used: BTreeSet<_> = filled.map(|entry| entry.key).collect();
    let of_the_type = sections
        .iter()
        .flat_map(|section| section.part.keys())
        .collect::<BTreeSet<_>>();
    let named = used.iter().chain(of_the_type).copied().find(is_named);
    named.or_else(|| {
        [keys::PART_ID, keys::SERIAL]
            .into_iter()
            .find(|key| used.contains(key))
    })
}

fn refuse_other_types(
    sections: &[QdasSection],
    id_key: Option<Key>,
    report: &mut FileFindings,
) -> Option<()> {
    let mut types = sections
        .iter()
        .filter_map(|section| section.part.get(&keys::PART_NUMBER));
    let first = types.next().map_or("", |first| first.text);
    match types
        .find(|other| other.text != first)
        .filter(|_| id_key != Some(keys::PART_NUMBER))
    {
        None => Some(()),
        Some(other) => {
            let first = excerpt(first);
            let name = excerpt(other.text);
            let cause = format!(
                "the type of part (K1001) changes from {first} to {name}; export one type \
                 per file, or if these are the serials, choose K1001 for them"
            );
            report.fail(Some(other.line), cause)
        }
    }
}

/// Each characteristic's name. Where several share one, it gets their numbers, and if that is not
/// enough, their indices too.
fn names(section: &QdasSection) -> BTreeMap<usize, String> {
    let plain = |index: usize, fields: &Fields| {
        let stated = sections::text(fields, keys::NAME).or(sections::text(fields, keys::NUMBER));
        stated.map_or_else(|| format!("c{index}"), String::from)
    };
    let described = section.characteristics.iter();
    let mut names: BTreeMap<_, _> = described
        .map(|(index, fields)| (*index, plain(*index, fields)))
        .collect();
    tag_namesakes(&mut names, |index| {
        let number = sections::text(&section.characteristics[&index], keys::NUMBER);
        number.map_or_else(|| index.to_string(), String::from)
    });
    tag_namesakes(&mut names, |index| index.to_string());
    names
}

/// Adds the `tag` of its index to each name that is there more than once.
fn tag_namesakes(names: &mut BTreeMap<usize, String>, tag: impl Fn(usize) -> String) {
    let mut counts = HashMap::<String, usize>::new();
    for name in names.values() {
        *counts.entry(key(name)).or_default() += 1;
    }
    for (index, name) in names.iter_mut().filter(|(_, name)| counts[&key(name)] > 1) {
        *name = format!("{name} #{}", tag(*index));
    }
}

impl<'a> PartTable<'a> {
    /// `places` are by the [`key`] of the name.
    fn add_characteristics(
        &mut self,
        section: &'a QdasSection<'a>,
        places: &mut HashMap<String, usize>,
        report: &mut FileFindings,
    ) -> Option<()> {
        let mut indices = HashMap::new();
        for (index, name) in names(section) {
            let fields = &section.characteristics[&index];
            let place = *places
                .entry(key(&name))
                .or_insert(self.characteristics.len());
            indices.insert(place, index);
            let Some(earlier) = self.characteristics.get_mut(place) else {
                self.characteristics
                    .push(QdasCharacteristic { name, fields });
                continue;
            };
            if let Some((what, field)) = difference(earlier.fields, fields) {
                let cause = format!(
                    "this header gives {} another {what} than the one before; import them as separate files",
                    excerpt(&name)
                );
                return report.fail(field.map(|field| field.line), cause);
            }
            earlier.fields = fields;
        }
        self.indices.push(indices);
        Some(())
    }

    /// Gives each part on a line of values the [`keys::CARRIED_OVER`] that it leaves out.
    fn carry_over(&mut self) {
        let mut carried = Fields::new();
        for SectionPart { part, .. } in self
            .lenses
            .iter_mut()
            .filter(|lens| lens.part.is_on_value_line)
        {
            for key in keys::CARRIED_OVER
                .into_iter()
                .filter(|key| Some(*key) != self.id_key)
            {
                carried.extend(part.fields.get(&key).map(|field| (key, *field)));
                part.fields
                    .extend(carried.get(&key).map(|field| (key, *field)));
            }
        }
    }

    /// A single text that differs for every part is taken for its id.
    fn find_ids_in_free_text(&mut self, report: &mut FileFindings) {
        let parts = || {
            self.lenses
                .iter()
                .map(|lens| &lens.part)
                .filter(|part| !is_filler(part, None))
        };
        let tells_parts_apart = |key: &Key| {
            let texts = parts().filter_map(|part| part.id(Some(*key)).map(bare));
            let distinct: HashSet<_> = texts.filter(|text| !text.is_empty()).collect();
            distinct.len() > 1 && distinct.len() == parts().count()
        };
        let telling: Vec<_> = keys::FREE_TEXTS
            .into_iter()
            .filter(tells_parts_apart)
            .collect();
        if let [only] = telling[..] {
            self.id_key = Some(only);
            let text = format!(
                "the parts have no id (K0014), so their serials are taken from {}",
                keys::written(only)
            );
            report.warn(None, Cause::new(text, Remedy::NameSerialColumn));
        }
    }

    /// The keys that have a column, the id's first.
    fn noted_keys(&self) -> Vec<Key> {
        let fields = self.lenses.iter().flat_map(|lens| &lens.part.fields);
        let is_said = |field: &Field| !matches!(bare(field.text), "" | "0");
        let mut noted: BTreeSet<_> = fields
            .filter(|(_, field)| is_said(field))
            .map(|(key, _)| *key)
            .collect();
        if let Some(id) = &self.id_key {
            noted.remove(id);
        }
        self.id_key.into_iter().chain(noted).collect()
    }

    fn value(&self, lens: &SectionPart<'a>, place: usize) -> parts::Value<'a> {
        let index = self.indices[lens.section].get(&place);
        index
            .and_then(|index| lens.part.values.get(index))
            .copied()
            .unwrap_or_default()
    }

    fn note_column(&self, key: Key) -> Column {
        let written = keys::written(key);
        let name = keys::attribute_name(key).unwrap_or(&written);
        let column = if Some(key) == self.id_key {
            Column::stated(name, Role::Serial, "it holds the parts' ids")
        } else {
            Column::stated(name, Role::Attribute, "it is noted with the values")
        };
        Column {
            alias: Some(written),
            ..column
        }
    }

    fn characteristic_column(&self, place: usize) -> Column {
        let QdasCharacteristic { name, fields } = &self.characteristics[place];
        let is_given = |lens: &SectionPart<'a>| {
            let value = self.value(lens, place);
            let is_placeholder = Validity::of(value.attribute).is_placeholder();
            value.measured.is_some_and(|field| {
                !field.text.is_empty() && (!is_placeholder || self.lenses.len() == 1)
            })
        };
        let verdict = if !sections::is_measured(fields) {
            Verdict::new(Role::Ignore, "it heads a group or counts defects")
        } else if self.lenses.iter().any(is_given) {
            Verdict::new(Role::Component, "it is a measured characteristic")
        } else {
            Verdict::with_warning(Role::Ignore, "no part has a value for it")
        };
        Column {
            name: name.clone(),
            alias: None,
            unit: sections::text(fields, keys::UNIT).map(String::from),
            verdict: Some(verdict),
        }
    }

    fn document(&self, mapping: &Mapping) -> Document {
        let noted = self.noted_keys();
        let notes = noted.iter().map(|key| self.note_column(*key));
        let measured =
            (0..self.characteristics.len()).map(|place| self.characteristic_column(place));
        let columns: Vec<_> = notes.chain(measured).collect();

        let mut grid = GridBuilder {
            grid: Grid::default(),
            line: 1,
            takes_either_mark: mapping.decimal.is_none(),
        };
        grid.start_row(1);
        for column in &columns {
            grid.text(&with_unit(&column.name, column.unit.as_deref()), None);
        }
        let mut rows = Vec::new();
        for (key, role, label) in keys::LIMITS {
            let fields = self.characteristics.iter().map(|own| own.fields.get(&key));
            let Some(first) = fields.clone().flatten().next() else {
                continue;
            };
            grid.start_row(first.line);
            (0..noted.len()).for_each(|place| grid.text(if place == 0 { label } else { "" }, None));
            fields.for_each(|field| grid.number(field.copied(), None));
            rows.push(Verdict::new(
                RowKind::Limit(role),
                "the file's header states it",
            ));
        }
        for lens in &self.lenses {
            self.add_row(lens, &noted, &mut grid);
            rows.push(if is_filler(&lens.part, self.id_key) {
                Verdict::new(RowKind::LeftOut, "its attributes mark it as a filler")
            } else {
                Verdict::new(RowKind::Data, "it is a part")
            });
        }
        let outline = Outline {
            columns,
            header: Some(0),
            body: 1,
            rows: rows.into_iter().map(Some).collect(),
            unnamed: Unnamed::AfterFile,
            ..Outline::default()
        };
        Document::new(grid.grid, |_, _| Some(outline))
    }

    fn add_row(&self, lens: &SectionPart<'a>, noted: &[Key], grid: &mut GridBuilder) {
        let part = &lens.part;
        let measured = part.values.values().filter_map(|value| value.measured);
        let mut lines = measured
            .chain(part.fields.values().copied())
            .map(|field| field.line);
        grid.start_row(lines.next().unwrap_or(1));
        for key in noted {
            let text = part.fields.get(key).map_or("", |field| field.text);
            if Some(*key) != self.id_key {
                let note = Some(bare(text)).filter(|text| *text != "0");
                grid.text(note.unwrap_or_default(), None);
                continue;
            }
            let fault = part.other_id.map(|other| {
                format!(
                    "the part's ids disagree: {} and {}",
                    excerpt(text),
                    excerpt(other)
                )
            });
            grid.text(
                if *key == keys::LOT { bare(text) } else { text },
                fault.as_deref(),
            );
        }
        for place in 0..self.characteristics.len() {
            let value = self.value(lens, place);
            grid.number(value.measured, Validity::fault(value.attribute).as_deref());
        }
    }
}

/// What two descriptions of a characteristic disagree in, if that would change its values' meaning.
fn difference<'a>(
    earlier: &Fields,
    later: &Fields<'a>,
) -> Option<(&'static str, Option<Field<'a>>)> {
    let unit = |fields| {
        sections::text(fields, keys::UNIT)
            .unwrap_or_default()
            .to_owned()
    };
    if units::factor((&unit(earlier), None), (&unit(later), None)) != Ok(1.0) {
        return Some(("unit", later.get(&keys::UNIT).copied()));
    }
    let nominal = |fields| sections::text(fields, keys::NOMINAL).and_then(number::roughly);
    (nominal(earlier) != nominal(later)).then(|| ("nominal", later.get(&keys::NOMINAL).copied()))
}

/// A lot's number is written after a #.
fn bare(text: &str) -> &str {
    text.trim_start_matches('#')
}

/// Whether all its values only keep the file in shape. Unmeasured ones do so too, unless it has an
/// id.
fn is_filler(part: &QdasPart, id_key: Option<Key>) -> bool {
    let is_filler = |value: &parts::Value| match Validity::of(value.attribute) {
        Validity::Filler => true,
        Validity::Unmeasured => part.id(id_key).is_none(),
        _ => false,
    };
    !part.values.is_empty() && part.values.values().all(is_filler)
}

/// Fills a grid whose cells each have a line of their own.
struct GridBuilder {
    grid: Grid,
    line: usize,
    /// The format allows a point or a comma, even in one file, and no thousands.
    takes_either_mark: bool,
}

impl GridBuilder {
    fn start_row(&mut self, line: usize) {
        self.line = line;
        self.grid.start_row(line);
    }

    fn push(&mut self, cell: GridCell, line: usize) {
        let origin = Origin {
            cell: Some(self.grid.next_id()),
            line,
        };
        self.grid.push_from(cell, origin);
    }

    fn text(&mut self, text: &str, fault: Option<&str>) {
        self.push(
            GridCell {
                fault,
                ..GridCell::text(text)
            },
            self.line,
        );
    }

    fn number(&mut self, field: Option<Field>, fault: Option<&str>) {
        let Field { line, text } = field.unwrap_or(Field {
            line: self.line,
            text: "",
        });
        let native = self.takes_either_mark && !(text.contains(',') && text.contains('.'));
        let text = if native {
            text.replace(',', ".")
        } else {
            text.into()
        };
        self.push(
            GridCell {
                text: &text,
                native,
                fault,
            },
            line,
        );
    }
}
