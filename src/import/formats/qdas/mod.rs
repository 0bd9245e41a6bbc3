//! Q-DAS transfer files: .dfq, or a description (.dfd) with its values (.dfx).
//!
//! The lines become [`sections`], their values become [`parts`], and those a [`table`] with a row
//! per part, so that roles and serials can be chosen as for any other.

pub mod export;
mod keys;
mod parts;
mod sections;
mod table;

use std::collections::BTreeMap;

use crate::import::cells::decode;
use crate::import::reader::Reader;
use crate::import::source::Source;
use crate::import::table::document::Document;
use sections::KeyLine;

const DESCRIPTION: &str = "dfd";
const VALUES: &str = "dfx";
const JUDGED_LINES: usize = 400;

/// A table's serials may be K1001 and so on too, but they have no indices and come only once.
pub fn recognises(text: &str, source: &Source) -> bool {
    let lines = text.lines().filter(|line| !line.trim().is_empty());
    let lines: Vec<_> = lines.take(JUDGED_LINES).map(KeyLine::read).collect();
    let Some(Some(first)) = lines.first() else {
        return source.has_extension(VALUES);
    };
    let mut key_lines = lines.iter().flatten();
    let opens_a_header = [
        keys::COUNT_OF_CHARACTERISTICS,
        keys::PART_NUMBER,
        keys::PART_NAME,
    ]
    .contains(&first.key);
    key_lines.any(|line| {
        let names_a_characteristic = [keys::NUMBER, keys::NAME].contains(&line.key);
        let is_indexed = !line.indices.is_empty();
        names_a_characteristic && (opens_a_header || is_indexed)
            || line.key == keys::VALUE && is_indexed
    })
}

pub fn open(text: &str, description: Option<&Source>, reader: &mut Reader) -> Option<Document> {
    reader.view.format = "Q-DAS";
    reader.view.is_self_describing = true;
    let report = &mut reader.report;
    let described;
    let mut sections = Vec::new();
    if let Some(description) = description {
        let mut report = report.of_other_file(&description.name);
        let decoded = decode::text(&description.bytes, reader.mapping.encoding.as_deref());
        (described, _) = decoded.map_err(|cause| report.fatal(None, cause)).ok()?;
        sections = sections::read(&described, sections, &mut report)?;
    } else if reader.source.has_extension(VALUES) {
        let stem = reader.source.stem();
        let cause =
            format!("these Q-DAS values need their description, {stem}.{DESCRIPTION}, beside them");
        return report.fail(None, cause);
    }
    let sections = sections::read(text, sections, report)?;
    table::of(&sections, reader)
}

/// For each source, the description that belongs to it: that of the same name, or else the last
/// before it, as an instrument that numbers its files writes one only when something changes.
pub fn descriptions(sources: &[Source]) -> Vec<Option<usize>> {
    let is_description = |place: &usize| sources[*place].has_extension(DESCRIPTION);
    let stem = |place: usize| sources[place].stem().to_lowercase();
    let by_stem: BTreeMap<_, _> = (0..sources.len())
        .filter(is_description)
        .map(|place| (stem(place), place))
        .collect();
    let description = |place: usize| {
        let own = stem(place);
        let series = |stem: &str| {
            stem.trim_end_matches(|c: char| c.is_ascii_digit())
                .to_owned()
        };
        let (found, description) = by_stem.range(..=own.clone()).next_back()?;
        (series(found) == series(&own)).then_some(*description)
    };
    let of = |place: usize| {
        sources[place]
            .has_extension(VALUES)
            .then(|| description(place))?
    };
    (0..sources.len()).map(of).collect()
}

/// The extension of the file that completes one with this extension.
pub fn companion(extension: &str) -> Option<&'static str> {
    [(DESCRIPTION, VALUES), (VALUES, DESCRIPTION)]
        .into_iter()
        .find_map(|(own, other)| extension.eq_ignore_ascii_case(own).then_some(other))
}
