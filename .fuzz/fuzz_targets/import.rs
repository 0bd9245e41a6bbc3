//! Feeds arbitrary bytes to every reader.
//!
//! `LENSPAIR_FUZZ_PART` names a file of a workbook's archive, such as `xl/styles.xml` or
//! `content.xml`. The bytes then take its place, because few changes to an archive survive its checksums.

#![no_main]
#![allow(dead_code, unused_imports, unused_macros, unexpected_cfgs)]

include!("modules.rs");

use std::io::{Cursor, Write};

use import::strict::product_file;
use import::{Layout, Mapping, Source};

const XLSX: &[u8] = include_bytes!("../../tests/fixtures/lot.xlsx");
const ODS: &[u8] = include_bytes!("../../tests/fixtures/lot.ods");

fn workbook_with(part: &str, bytes: &[u8]) -> Vec<u8> {
    let sample = if part.starts_with("xl/") { XLSX } else { ODS };
    let mut sample = zip::ZipArchive::new(Cursor::new(sample)).unwrap();
    let mut workbook = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for place in 0..sample.len() {
        let file = sample.by_index_raw(place).unwrap();
        if file.name_raw() != part.as_bytes() {
            workbook.raw_copy_file(file).unwrap();
        }
    }
    let stored = zip::CompressionMethod::Stored;
    let options = zip::write::SimpleFileOptions::default().compression_method(stored);
    workbook.start_file(part, options).unwrap();
    workbook.write_all(bytes).unwrap();
    workbook.finish().unwrap().into_inner()
}

fn check(sources: &[Source], mapping: &Mapping) {
    let table = import::read(sources, mapping, &control::Control::default()).unwrap();
    assert!(table.findings.has_problems() || !table.lenses.is_empty());
    for problem in table.findings.problems() {
        let cause = &problem.cause.text;
        assert!(!cause.ends_with("a fault in lenspair, not in the file"), "{cause}");
    }
    let components = table.reading.measured.len();
    for lens in &table.lenses {
        assert_eq!(lens.values.len(), components);
        assert!(lens.values.iter().all(|value| value.is_finite()));
    }
    assert_eq!(table.account.values, table.lenses.len() * components);
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(part) = std::env::var("LENSPAIR_FUZZ_PART") {
        let workbook = Source::new("lot", workbook_with(&part, bytes));
        return check(&[workbook], &Mapping::default());
    }
    let sources = [Source::new("lot.csv", bytes)];
    let forced = Mapping {
        layout: Some(Layout::ALL[bytes.len() % 3]),
        header_row: Some(bytes.len() / 3 % 3),
        ..Mapping::default()
    };
    check(&sources, &Mapping::default());
    check(&sources, &forced);
    _ = product_file::Spec::read(&sources[0]);
    _ = product_file::sensitivities(&sources[0]);
    _ = import::strict::costs::read(&sources);
    _ = import::strict::orders::read(&sources[0]);
    _ = import::strict::or_library::read(&sources[0], import::strict::or_library::Amounts::Values, None);
});
