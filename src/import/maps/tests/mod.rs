//! The tests of maps by subject, and the helpers that they share.

mod faces;
mod fitting;
mod formats;

use super::testing::{Made, fringe, two_faces};
use super::*;
use crate::control::Control;
use crate::import::mapping::maps::{ByFace, MapOptions};
use crate::import::{Mapping, ParsedBatch, Source};
use crate::model::Declaration;
use crate::model::lenses::treatment::{Flip, Mirror, Pupil, Removed};

fn with(maps: MapOptions) -> Mapping {
    Mapping {
        maps,
        ..Mapping::default()
    }
}

fn for_all<T>(choice: T) -> ByFace<T> {
    [(Declaration::OTHERS.to_owned(), choice)].into()
}

fn read_all(sources: &[Source], mapping: &Mapping) -> ParsedBatch {
    crate::import::read(sources, mapping, &Control::default()).unwrap()
}

fn read_one(map: &Made, maps: MapOptions) -> ParsedBatch {
    read_all(&[map.source("a.dat")], &with(maps))
}

fn problems(table: &ParsedBatch) -> String {
    let each = table.findings.problems().map(|own| own.placed().text);
    each.collect::<Vec<_>>().join("\n")
}

fn warnings(table: &ParsedBatch) -> String {
    let each = table.findings.warnings().map(|own| own.placed().text);
    each.collect::<Vec<_>>().join("\n")
}

/// Those of the only lens.
#[track_caller]
fn values(table: &ParsedBatch) -> &[f64] {
    assert_eq!(problems(table), "");
    assert_eq!(table.lenses.len(), 1);
    &table.lenses[0].values
}

/// Terms beyond those `expected` must be 0.
#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    assert!(found.len() >= expected.len());
    for (place, found) in found.iter().enumerate() {
        let expected = expected.get(place).unwrap_or(&0.0);
        assert!(
            (found - expected).abs() <= tolerance,
            "value {place} is {found}, not {expected}"
        );
    }
}

#[track_caller]
fn assert_says(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in {text:?}");
}

/// Each from −50 to 50 nm.
fn random_terms(random: &mut fastrand::Rng, count: usize) -> Vec<f64> {
    (0..count).map(|_| 100.0 * random.f64() - 50.0).collect()
}
