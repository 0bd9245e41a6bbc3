//! Which maps are one lens, and how its back face is turned round.

use super::*;
use crate::import::mapping::maps::MapOptions;
use crate::import::maps::names::{self, Pattern};
use crate::model::lenses::faces::Face;

fn flat(name: &str) -> Source {
    Made::disc(10, |x, _| x).source(name)
}

#[test]
fn patterns_give_serial_and_face() {
    let cases = [
        (
            "{serial}_S{face}",
            "SN_12_s1",
            Some(("SN_12", Some(Face::Front))),
        ),
        ("{serial}_{face}", "A_B_R2", Some(("A_B", Some(Face::Back)))),
        (
            "{face}-{serial}",
            "Rear-007",
            Some(("007", Some(Face::Back))),
        ),
        (
            "lot*_{serial}_{face}_*",
            "lot4_12_A_0815",
            Some(("12", Some(Face::Front))),
        ),
        ("SN{serial}", "SN12", Some(("12", None))),
        ("{serial}_S{face}", "SN12_S7", None),
        ("{serial}_S{face}", "_S1", None),
    ];
    for (pattern, name, expected) in cases {
        let named = Pattern::new(pattern).unwrap().apply(name);
        assert_eq!(
            named.as_ref().map(|own| (own.serial.as_str(), own.face)),
            expected,
            "{name}"
        );
    }
}

#[test]
fn a_pattern_needs_a_serial_and_known_fields() {
    assert!(Pattern::new("{face}").is_err());
    assert!(Pattern::new("{serial}{side}").is_err());
}

#[test]
fn a_pattern_is_proposed_only_for_names_that_come_in_pairs() {
    let proposed = |names: &str| names::propose(&names.split(' ').collect::<Vec<_>>());
    assert_eq!(
        proposed("SN12_S1 SN12_S2 SN13_S1 SN13_S2 ref").unwrap(),
        "{serial}_{face}"
    );
    assert_eq!(
        proposed("front-1 back-1 front-2 back-2 front-7 back-7").unwrap(),
        "{face}-{serial}"
    );
    assert_eq!(proposed("7S1 7S2").unwrap(), "{serial}S{face}");
    assert_eq!(proposed("L1_1 L1_2 L1_3 L1_4"), None);
    assert_eq!(proposed("SN1 SN2 SN3"), None);
}

/// A bump on each face, with the one on the back right behind the other.
#[test]
fn a_back_face_is_brought_into_the_frame_of_the_front() {
    let terms = random_terms(&mut fastrand::Rng::with_seed(6), 36);
    let front = Made::disc(20, fringe(&terms));
    let expected: Vec<_> = terms
        .iter()
        .copied()
        .chain(terms.iter().map(|own| -own))
        .collect();
    for (flip, back) in [
        (Flip::LeftRight, front.left_for_right()),
        (Flip::TopBottom, front.top_for_bottom()),
    ] {
        let sources = [back.source("SN12_S2.dat"), front.source("SN12_S1.dat")];
        let table = read_all(&sources, &with(two_faces(flip)));
        assert_near(values(&table), &expected, 0.002);
        assert_eq!(table.lenses[0].serial, "SN12");
        assert_eq!(table.reading.measured[40].name, "Back Z5");

        let added = MapOptions {
            adds_faces: true,
            ..two_faces(flip)
        };
        let twice: Vec<_> = terms.iter().map(|own| 2.0 * own).collect();
        assert_near(values(&read_all(&sources, &with(added))), &twice, 0.004);
    }
}

#[test]
fn mirrors_and_factors_undo_what_the_instrument_did() {
    let terms = random_terms(&mut fastrand::Rng::with_seed(7), 36);
    let negated: Vec<_> = terms.iter().map(|own| -2.0 * own).collect();
    let map = Made::disc(20, fringe(&negated));
    let seen = [
        (Mirror::LeftRight, map.left_for_right()),
        (Mirror::TopBottom, map.top_for_bottom()),
        (Mirror::Both, map.turned().turned()),
    ];
    for (mirror, map) in seen {
        let options = MapOptions {
            mirrors: for_all(mirror),
            factors: for_all(-0.5),
            ..MapOptions::default()
        };
        assert_near(values(&read_one(&map, options)), &terms, 0.002);
    }
}

#[test]
fn the_flip_is_never_guessed() {
    let sources = ["1_S1.dat", "1_S2.dat"].map(flat);
    let unflipped = MapOptions {
        flip: None,
        ..two_faces(Flip::LeftRight)
    };
    assert_says(
        &problems(&read_all(&sources, &with(unflipped))),
        "how the lenses were turned over",
    );
}

#[test]
fn faces_that_are_read_as_lenses_are_pointed_out() {
    let sources = ["1_S1.dat", "1_S2.dat"].map(flat);
    let table = read_all(&sources, &Mapping::default());
    assert_eq!(table.lenses[1].serial, "1_S2");
    assert_says(&warnings(&table), "look like those of two faces");
}

#[test]
fn a_lens_without_exactly_one_good_map_of_each_face_can_be_skipped() {
    let names = [
        "1_S1.dat", "1_S2.dat", "2_S1.dat", "3_S1.dat", "3_S1.asc", "3_S2.dat", "4_S1.dat", "x.dat",
    ];
    let mut sources = names.map(flat).to_vec();
    sources.push(Source::new("4_S2.dat", &sources[0].bytes[..5000]));
    let table = read_all(&sources, &with(two_faces(Flip::LeftRight)));
    for skip_bad_rows in [false, true] {
        assert_eq!(table.is_stopped(skip_bad_rows), !skip_bad_rows);
    }
    assert_eq!(table.lenses.len(), 1);
    for expected in [
        "2_S1.dat: lens 2 has no map of its back face",
        "3_S1.asc: lens 3 has another front face, 3_S1.dat",
        "4_S2.dat: the file is cut short",
        "x.dat: its name does not fit the pattern",
    ] {
        assert_says(&problems(&table), expected);
    }
}

#[test]
fn a_table_and_maps_are_joined_by_serial() {
    let map = |(name, tilt): (&str, f64)| Made::disc(10, |x, _| tilt * x).source(name);
    let mut sources = [("B.dat", 20.0), ("A.dat", 10.0), ("D.dat", 0.0)]
        .map(map)
        .to_vec();
    sources.push(Source::new("lot.csv", "serial,R1\nA,1.5\nC,9\nB,2.5\n"));
    let table = read_all(&sources, &Mapping::default());
    assert_eq!(
        problems(&table),
        "lot.csv, line 3: lens C has no usable map\nD.dat: lens D has no usable row in lot.csv"
    );
    assert_near(&table.lenses[0].values, &[1.5, 0.0, 10.0], 0.01);
    assert_near(&table.lenses[1].values, &[2.5, 0.0, 20.0], 0.01);
    assert_eq!(table.account.values, 2 * 37);
}

#[test]
fn a_table_may_not_give_a_term_that_the_maps_give() {
    let sources = [flat("A.dat"), Source::new("lot.csv", "serial,Z5\nA,1\n")];
    assert_says(
        &problems(&read_all(&sources, &Mapping::default())),
        "both give Z5",
    );
}
