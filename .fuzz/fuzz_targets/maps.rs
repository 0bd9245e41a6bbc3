//! Feeds arbitrary bytes to the readers of maps, and fits and draws what they accept.

#![no_main]
#![allow(dead_code, unused_imports, unused_macros, unexpected_cfgs)]

include!("modules.rs");

use import::MapOptions;
use import::maps::Picture;
use model::lenses::treatment::{Pupil, Removed};
use import::{Mapping, Source};

/// The length picks the choices, so that small maps get fitted too.
fn choices(length: usize) -> MapOptions {
    let pupils = [None, Some(Pupil::Diameter(1.0)), Some(Pupil::Circle([-1.5, 3.0, 6.5]))];
    let pupil = pupils[length / 4 % pupils.len()];
    MapOptions {
        terms: Some([1, 4, 9, 36][length % 4]),
        removed: Some(Removed::ALL[length / 12 % Removed::ALL.len()]),
        pupils: pupil.into_iter().map(|own| ("*".into(), own)).collect(),
        ..MapOptions::default()
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let sources = [Source::new("map", bytes)];
    if !sources[0].is_map() {
        return;
    }
    let mapping = Mapping {
        maps: choices(bytes.len()),
        ..Mapping::default()
    };
    let table = import::read(&sources, &mapping, &control::Control::default()).unwrap();
    assert!(table.findings.has_problems() || table.lenses.len() == 1);
    for lens in &table.lenses {
        assert_eq!(lens.values.len(), table.reading.measured.len());
        assert!(lens.values.iter().all(|value| value.is_finite()));
    }
    if table.maps.views[0].quality.is_some() {
        Picture::new(bytes, Some(bytes), None, &mapping).unwrap();
    }
});
