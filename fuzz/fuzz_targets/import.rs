//! Feeds arbitrary bytes to every reader. The modules are compiled in directly, so the library need not expose them.

#![no_main]
#![allow(dead_code, unused_imports, unused_macros, unexpected_cfgs)]

#[path = "../../src/control.rs"]
mod control;
#[path = "../../src/error.rs"]
mod error;
#[path = "../../src/import/mod.rs"]
mod import;
#[path = "../../src/model/mod.rs"]
mod model;

use import::{Layout, Mapping, Source, product_file};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let sources = [Source::new("lot.csv", bytes)];
    let forced = Mapping {
        layout: Some(Layout::ALL[bytes.len() % 3]),
        header_row: Some(bytes.len() / 3 % 3),
        ..Mapping::default()
    };
    for mapping in [Mapping::default(), forced] {
        let table = import::read(&sources, &mapping, &control::Control::default()).unwrap();
        assert!(table.findings.blocks(false) || !table.lenses.is_empty());
        for lens in &table.lenses {
            assert!(
                lens.values.len() == table.reading.measured.len()
                    && lens.values.iter().all(|value| value.is_finite())
            );
        }
    }
    _ = product_file::Spec::read(&sources[0]);
    _ = product_file::sensitivities(&sources[0]);
    _ = import::costs::read(&sources);
    _ = import::orders::read(&sources[0]);
    _ = import::orders::or_library(&sources[0], None);
});
