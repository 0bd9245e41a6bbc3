//! Every format's scale and marks, and what damage does.

use super::*;

fn read_bytes(name: &str, bytes: impl Into<Vec<u8>>) -> ParsedBatch {
    read_all(&[Source::new(name, bytes)], &Mapping::default())
}

fn small_map() -> (Vec<f64>, Made) {
    let terms = random_terms(&mut fastrand::Rng::with_seed(1), 36);
    let map = Made::disc(12, fringe(&terms));
    (terms, map)
}

#[test]
fn every_format_gives_the_same_terms_in_nanometres() {
    let (terms, map) = small_map();
    for (name, bytes) in map.in_every_format() {
        let table = read_bytes(name, bytes);
        assert_near(values(&table), &terms, 0.002);
        assert_eq!(table.lenses[0].serial, "a");
        assert_eq!(table.reading.wavelength_nm, Some(632.8), "{name}");
        let last = &table.reading.measured[35];
        assert_eq!(
            (last.name.as_str(), last.unit.as_deref()),
            ("Z36", Some("nm"))
        );
    }
}

#[test]
fn text_maps_survive_other_encodings_line_ends_and_decimal_commas() {
    let (terms, map) = small_map();
    let xyz = String::from_utf8(map.zygo_xyz()).unwrap();
    let utf16 = format!("\u{FEFF}{xyz}");
    let variants = [
        xyz.replace('.', ",").into_bytes(),
        xyz.replace('\n', "").into_bytes(),
        utf16.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        utf16.into_bytes(),
        // Fixed columns leave no room between negative values.
        String::from_utf8(map.code_v())
            .unwrap()
            .replace("9\n-9", "9-9")
            .replacen("9-9", "9\n-9", 1)
            .into_bytes(),
    ];
    for bytes in variants {
        assert_near(values(&read_bytes("a", bytes)), &terms, 0.002);
    }
}

#[test]
fn code_v_terms_stay_in_waves() {
    let table = read_bytes("a.int", "t\nZFR 5 SUR WVL 0.55 SSZ 10\n1 2 3\n4 5\n");
    assert_near(values(&table), &[0.1, 0.2, 0.3, 0.4, 0.5], 1e-15);
    assert_eq!(table.reading.measured[0].unit.as_deref(), Some("waves"));
    assert_eq!(table.reading.wavelength_nm, Some(550.0));
}

#[test]
fn code_v_standard_terms_get_their_fringe_numbers() {
    // Standard terms run cos 2θ, defocus, sin 2θ, and then cos 3θ, both comas, sin 3θ.
    let table = read_bytes(
        "a.int",
        "t\nZRN 10 WFR WVL 0.55 SSZ 1\n1 2 3 4 5 6 7 8 9 10\n",
    );
    assert_eq!(
        values(&table),
        [1.0, 2.0, 3.0, 5.0, 4.0, 6.0, 8.0, 9.0, 7.0, 10.0]
    );
    assert_eq!(table.reading.measured[8].name, "Z10");
}

#[test]
fn faults_are_named_with_their_line() {
    let cases = [
        (
            "t\nGRD 2 2 SUR WVL 1 SSZ 1\n1 2\n3 x\n",
            "a, line 4: \"x\" is not a number",
        ),
        (
            "t\nGRD 2 2 SUR WVL 1 SSZ 1\n1 2 3\n",
            "it has 3 of 4 values",
        ),
        (
            "t\nGRD 2 2 SUR WVL 1 SSZ 1\n1 2 3 4\n5\n",
            "line 4: there are more values",
        ),
        (
            "t\nGRD 2 2 SUR WVL 1 SSZ 0\n1 2 3 4\n",
            "line 2: the scale needs",
        ),
        (
            "t\nGRD 2 2 FIL WVL 1 SSZ 1\n1 2 3 4\n",
            "neither a surface nor a wavefront",
        ),
        (
            "t\nGRD 2 2 SUR WVL 1 SSZ 1 XSC 2\n1 2 3 4\n",
            "XSC 2 stretches",
        ),
        (
            "t\nGRD 2 2 SUR WVL 1 SSZ 1 NDA 7\n7 7 7 7\n",
            "no pixel of the map has a height",
        ),
        (
            "t\nGRD 2 2 SUR WVL 1 SSZ 1\n1 2 3 4e30\n",
            "no height of a lens",
        ),
        (
            "t\nGRD 90000 90000 SUR WVL 1 SSZ 1\n1\n",
            "the limit of 25 million",
        ),
        (
            "t\nZFR 999999999999 SUR WVL 1 SSZ 1\n1\n",
            "from 1 to 141 fringe terms",
        ),
        (
            "Zygo ASCII Data File - Format 2\n1 2 3\n",
            "cut short within its header",
        ),
    ];
    for (text, expected) in cases {
        assert_says(&problems(&read_bytes("a", text)), expected);
    }
}

#[test]
fn a_size_beyond_the_limit_is_refused_from_the_header_alone() {
    let mut bytes = small_map().1.metropro();
    bytes[68..72].fill(0xFF);
    assert_says(
        &problems(&read_bytes("a", bytes)),
        "65535 x 65535 pixels, which is more than the limit",
    );
}

#[test]
fn a_file_that_is_cut_anywhere_is_refused() {
    // Of a text, the last line end or two and the closing mark may be missing.
    const SPARE: usize = 12;
    for (name, bytes) in small_map().1.in_every_format() {
        for length in (200..bytes.len() - SPARE).step_by(bytes.len() / 40) {
            let table = read_bytes(name, &bytes[..length]);
            assert!(table.lenses.is_empty(), "{name} cut to {length} bytes");
            assert_says(&problems(&table), name);
        }
    }
}

#[test]
fn a_text_that_stops_in_its_last_value_is_questioned() {
    let whole = "t\nZFR 2 SUR WVL 1 SSZ 1\n10 20\n";
    let is_questioned = |text: &str| read_bytes("a", text).findings.warnings().count() > 0;
    assert!(!is_questioned(whole));
    assert!(is_questioned(whole.trim_end_matches("0\n")));
}

#[test]
fn changed_bytes_give_finite_values_or_a_problem() {
    let mut random = fastrand::Rng::with_seed(2);
    for (name, bytes) in small_map().1.in_every_format() {
        for _ in 0..100 {
            let mut bytes = bytes.clone();
            let place = random.usize(30..600);
            bytes[place] = random.u8(..);
            let table = read_bytes(name, bytes);
            assert!(
                table.findings.has_problems() || values(&table).iter().all(|own| own.is_finite())
            );
        }
    }
}
