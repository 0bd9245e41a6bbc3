//! The way from the files of a batch to its lenses.

use std::collections::HashSet;

use super::batch::merge::Merger;
use super::batch::{ParsedBatch, codes, outliers};
use super::findings::FileFindings;
use super::mapping::Mapping;
use super::reader::view::View;
use super::reader::{ParsedFile, Reader};
use super::source::Source;
use super::{formats, maps, table};
use crate::control::Control;
use crate::error::Result;
use crate::model::text::excerpt;
use crate::remedy::{Cause, Remedy};

/// Reads files as one batch. Fails only when stopped; faults in the files are in
/// [`ParsedBatch::findings`].
pub fn read(sources: &[Source], mapping: &Mapping, control: &Control) -> Result<ParsedBatch> {
    let has_maps = sources.iter().any(Source::is_map);
    let mut batch = if !has_maps {
        read_tables(sources, mapping, control)?
    } else if sources.iter().all(Source::is_map) {
        maps::read(sources, mapping, control)?
    } else {
        let rows = read_tables(sources, mapping, control)?;
        maps::join(rows, maps::read(sources, mapping, control)?, sources)
    };
    outliers::flag(&mut batch, sources);
    Ok(batch)
}

fn read_tables(sources: &[Source], mapping: &Mapping, control: &Control) -> Result<ParsedBatch> {
    control.begin("Reading");
    let descriptions = formats::qdas::descriptions(sources);
    let describing: HashSet<_> = descriptions.iter().flatten().collect();
    let mut merger = Merger::default();
    let mut is_view_settled = false;
    for (file, source) in sources.iter().enumerate() {
        if describing.contains(&file) || source.is_map() {
            continue;
        }
        control.checkpoint(file, sources.len())?;
        let ParsedBatch {
            findings, account, ..
        } = &mut merger.batch;
        // With several files, the progress is counted in files and not in rows.
        let by_rows = (sources.len() == 1).then_some(control);
        let mut reader = Reader {
            source,
            mapping,
            report: FileFindings::new(&source.name, findings, by_rows),
            account,
            view: View::of(source),
        };
        let parsed = read_file(descriptions[file].map(|place| &sources[place]), &mut reader);
        let view = reader.view;
        control.checkpoint(file + 1, sources.len())?;
        if let Some(parsed) = parsed {
            merger.add(file, sources, parsed);
        }

        // The preview shows the first file with a problem, or else the first.
        let has_problem = merger.batch.findings.has_problems();
        if merger.batch.view.file.is_empty() || has_problem && !is_view_settled {
            merger.batch.view = view;
        }
        is_view_settled = has_problem;
    }
    let mut batch = merger.finish(sources);
    if !mapping.keep_codes {
        codes::drop_lenses_with_codes(&mut batch, sources);
    }
    Ok(batch)
}

fn read_file(description: Option<&Source>, reader: &mut Reader) -> Option<ParsedFile> {
    let document = formats::open(description, reader)?;
    let mut parsed = table::read(document, reader)?;
    reader
        .mapping
        .declare(&mut parsed.reading, &mut reader.report);
    doubt_the_encoding(&parsed, reader);
    Some(parsed)
}

/// A code page is only ever a guess, and a garbled serial matches no label.
fn doubt_the_encoding(parsed: &ParsedFile, reader: &mut Reader) {
    let guessed = reader
        .view
        .encoding
        .filter(|_| reader.mapping.encoding.is_none());
    let Some(encoding) = guessed.filter(|name| !name.starts_with("UTF")) else {
        return;
    };
    let mut lenses = parsed.lenses.iter().zip(&parsed.lines);
    if let Some((lens, line)) = lenses.find(|(lens, _)| !lens.serial.is_ascii()) {
        let serial = excerpt(&lens.serial);
        let text = format!(
            "the file does not state its encoding, and as {encoding} this serial reads {serial}, which may be wrong"
        );
        reader
            .report
            .warn(Some(*line), Cause::new(text, Remedy::NameEncoding));
    }
}
