//! Reads the lines of a Q-DAS file into sections: a header and the values after it. A file has
//! several if an instrument appends a header with each part.

use std::collections::BTreeMap;

use super::keys::{self, Key};
use crate::import::cells::number;
use crate::import::findings::FileFindings;
use crate::import::reader::MOST_VALUES;
use crate::model::limits;
use crate::model::text::excerpt;

const BETWEEN_CHARACTERISTICS: char = '\x0F';
const BETWEEN_FIELDS: char = '\x14';
/// A field takes more memory than a table's cell.
const MOST_FIELDS: usize = MOST_VALUES / 5;
pub const TOO_LARGE: &str =
    "the file holds more characteristics or values than one import may; split it";

/// The text after a key, and its line.
#[derive(Clone, Copy, Debug)]
pub struct Field<'a> {
    pub line: usize,
    pub text: &'a str,
}

pub type Fields<'a> = BTreeMap<Key, Field<'a>>;

/// A measured value, or something noted with one.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub key: Key,
    /// `None` for all characteristics.
    pub characteristic: Option<usize>,
    /// The number of the value, as in `K0001/2/7`.
    pub value_index: Option<usize>,
    pub field: Field<'a>,
    /// Whether it is from a line that holds a value for each characteristic in turn.
    pub is_on_value_line: bool,
}

/// A header, and the values up to the next.
#[derive(Default)]
pub struct QdasSection<'a> {
    /// What describes the type of part.
    pub part: Fields<'a>,
    /// By their index.
    pub characteristics: BTreeMap<usize, Fields<'a>>,
    /// What was given for all characteristics, and holds for those described later too.
    common: Fields<'a>,
    /// The highest index that this header has described; 0 before the first.
    highest_described: usize,
    pub entries: Vec<Entry<'a>>,
    has_values: bool,
}

/// Such as `K0001/2/7 4.01`.
pub struct KeyLine<'a> {
    pub key: Key,
    pub indices: Vec<usize>,
    pub text: &'a str,
}

impl<'a> KeyLine<'a> {
    pub fn read(line: &'a str) -> Option<Self> {
        let line = line.trim_start_matches(' ');
        let (head, text) = line.split_once([' ', '\t']).unwrap_or((line, ""));
        let mut parts = head.strip_prefix('K')?.split('/');
        let key = parts.next().filter(|key| key.len() == 4)?.parse().ok()?;
        let indices = parts
            .map(|index| index.parse().ok())
            .collect::<Option<_>>()?;
        Some(Self { key, indices, text })
    }
}

/// Goes on with the last of `sections`, as a file of values goes on with its description.
pub fn read<'a>(
    text: &'a str,
    mut sections: Vec<QdasSection<'a>>,
    report: &mut FileFindings,
) -> Option<Vec<QdasSection<'a>>> {
    let mut section = sections.pop().unwrap_or_default();
    let mut count_fields = 0;
    let lines = (1..).zip(text.lines());
    for (line, content) in lines.filter(|(_, content)| !content.trim().is_empty()) {
        report.progress(line, usize::MAX)?;
        let key_line = KeyLine::read(content);
        if section.has_values && key_line.as_ref().is_some_and(opens_a_header) {
            count_fields += section.size();
            let next = section.successor();
            sections.push(std::mem::replace(&mut section, next));
        }
        let added = match key_line {
            Some(key_line) => section.add_key_line(&key_line, line, report),
            None => section.add_value_line(content, line),
        };
        if let Err(cause) = added {
            return report.fail(Some(line), cause);
        }
        if section.characteristics.len() > limits::COMPONENTS
            || count_fields + section.size() > MOST_FIELDS
        {
            return report.fail(Some(line), TOO_LARGE);
        }
    }
    sections.push(section);
    Some(sections)
}

fn is_a_limit(text: &str) -> bool {
    number::is_absent(text) || number::looks_numeric(number::without_plus_minus(text))
}

fn opens_a_header(line: &KeyLine) -> bool {
    [keys::COUNT_OF_CHARACTERISTICS, keys::PART_NUMBER].contains(&line.key)
}

impl<'a> QdasSection<'a> {
    fn size(&self) -> usize {
        self.entries.len() + self.characteristics.len()
    }

    /// A header that describes no characteristics goes on with those of the one before.
    fn successor(&self) -> Self {
        Self {
            part: self.part.clone(),
            characteristics: self.characteristics.clone(),
            ..Self::default()
        }
    }

    fn add_key_line(
        &mut self,
        line: &KeyLine<'a>,
        number: usize,
        report: &mut FileFindings,
    ) -> Result<(), String> {
        let field = |text: &'a str| Field {
            line: number,
            text: text.trim(),
        };
        let value_index = line.indices.get(1).copied().filter(|index| *index > 0);
        // Without an index, a line gives the characteristics' texts in turn.
        let texts: Vec<_> = match line.indices.first() {
            Some(index) => vec![(*index, line.text)],
            None => (1..)
                .zip(line.text.split(BETWEEN_CHARACTERISTICS))
                .take(limits::COMPONENTS + 1)
                .collect(),
        };
        let is_for_all = line.indices.is_empty() && texts.len() == 1 && line.key != keys::VALUE;
        for (index, text) in texts {
            match line.key {
                keys::VALUE if index == 0 => {
                    return Err("a value must belong to one characteristic, not to index 0".into());
                }
                ..keys::COUNT_OF_CHARACTERISTICS => self.add_entry(Entry {
                    key: line.key,
                    characteristic: Some(index).filter(|index| *index > 0 && !is_for_all),
                    value_index,
                    field: field(text),
                    is_on_value_line: false,
                }),
                1000..2000 if index > 1 => {
                    return Err(
                        "the file holds several types of part (K1001); export one type per file"
                            .into(),
                    );
                }
                1000..2000 => _ = self.part.insert(line.key, field(text)),
                2000..3000 if line.indices.is_empty() && text.trim().is_empty() => {}
                2000..3000 if keys::limit(line.key).is_some() && !is_a_limit(text.trim()) => {
                    return Err(format!(
                        "{}: \"{}\" is not a number",
                        keys::written(line.key),
                        excerpt(text)
                    ));
                }
                2000..3000 => self.describe(index, line.key, field(text), report),
                _ => {}
            }
        }
        Ok(())
    }

    fn add_entry(&mut self, entry: Entry<'a>) {
        if let (keys::VALUE, Some(index)) = (entry.key, entry.characteristic) {
            self.has_values = true;
            self.characteristic(index);
        }
        self.entries.push(entry);
    }

    fn characteristic(&mut self, index: usize) -> &mut Fields<'a> {
        self.characteristics
            .entry(index)
            .or_insert_with(|| self.common.clone())
    }

    /// The last definition holds.
    fn describe(&mut self, index: usize, key: Key, field: Field<'a>, report: &mut FileFindings) {
        let is_first_of_its_header =
            self.highest_described == 0 && self.common.is_empty() && !self.has_values;
        if is_first_of_its_header {
            self.characteristics.clear();
        }
        if index == 0 {
            self.common.insert(key, field);
            self.characteristics
                .values_mut()
                .for_each(|own| _ = own.insert(key, field));
            return;
        }
        let is_common = self.common.contains_key(&key);
        let is_amid_another = index < self.highest_described;
        let has_values = self.has_values;
        self.highest_described = self.highest_described.max(index);
        let Some(earlier) = self.characteristic(index).insert(key, field) else {
            return;
        };
        let name = format!("{}/{index}", keys::written(key));
        if keys::limit(key).is_some() && is_amid_another && !is_common {
            let cause = format!(
                "{name} replaces what line {} gave; it may be meant for another characteristic",
                earlier.line
            );
            report.warn(Some(field.line), cause);
        } else if has_values && earlier.text != field.text {
            let cause = format!(
                "{name} changes from {} to {} here, which holds for the values above too",
                excerpt(earlier.text),
                excerpt(field.text)
            );
            report.warn(Some(field.line), cause);
        }
    }

    fn add_value_line(&mut self, content: &'a str, line: usize) -> Result<(), String> {
        let values = content
            .trim_end_matches(BETWEEN_CHARACTERISTICS)
            .split(BETWEEN_CHARACTERISTICS);
        let described = self
            .characteristics
            .keys()
            .next_back()
            .copied()
            .unwrap_or(0);
        if values.clone().count() > described {
            return Err(format!(
                "the line holds more values than the {described} characteristics described"
            ));
        }
        if described > limits::COMPONENTS {
            return Err("the characteristics' indices are too high for a line of values".into());
        }
        for (index, value) in (1..).zip(values) {
            // Counted defects have other fields.
            let known = if is_measured(self.characteristic(index)) {
                &keys::FIELDS_OF_A_LINE[..]
            } else {
                &[keys::VALUE]
            };
            for (key, text) in known.iter().zip(value.split(BETWEEN_FIELDS)) {
                if *key == keys::VALUE || !text.trim().is_empty() {
                    self.add_entry(Entry {
                        key: *key,
                        characteristic: Some(index),
                        value_index: None,
                        field: Field {
                            line,
                            text: text.trim(),
                        },
                        is_on_value_line: true,
                    });
                }
            }
        }
        Ok(())
    }
}

pub fn text<'a>(fields: &Fields<'a>, key: Key) -> Option<&'a str> {
    fields
        .get(&key)
        .map(|field| field.text)
        .filter(|text| !text.is_empty())
}

/// Neither a count of defects nor the heading of a group.
pub fn is_measured(characteristic: &Fields) -> bool {
    let is_plain = |key| text(characteristic, key).is_none_or(|kind| kind == "0");
    is_plain(keys::TYPE) && is_plain(keys::GROUP_TYPE)
}
