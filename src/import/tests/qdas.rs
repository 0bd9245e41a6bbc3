//! Q-DAS files.

use super::*;

const HEADER: &str = "K0100 2\nK1001 LX\nK2002/1 sag\nK2002/2 wedge\n";
pub const SAMPLE: &str = "K0100 2\nK2002/1 sag\nK2101/1 2.5\nK2142/1 mm\nK2002/2 wedge\n2.51\x140\x0F0.1\x140\nK0014/0 P1\nK0001/1 2.49\nK0001/2 0.2\nK0014/1 P2\n";

/// In `lines`, `;` ends a line, `|` stands between characteristics and `~` between fields.
fn file(lines: &str) -> String {
    let lines = lines
        .replace("; ", "\n")
        .replace('|', "\x0F")
        .replace('~', "\x14");
    format!("{HEADER}{lines}\n")
}

#[test]
fn lines_of_values_and_keys_may_be_mixed() {
    let table = read_text(SAMPLE);
    assert_eq!(summary(&table), "sag[mm] wedge | P1 2.51 0.1 | P2 2.49 0.2");
    assert_eq!(nominals(&table), [Some(2.5), None]);
}

#[test]
fn values_stay_with_their_parts_in_every_notation() {
    let notations = [
        "1|2; K0014/0 A; 3|4; K0014/0 B",
        "K0014/0 A; 1|2; K0014/0 B; 3|4",
        "K0014/0 A; K0001/1 1; K0001/2 2; K0014/0 B; K0001/1 3; K0001/2 4",
        "K0001/2 2; K0001/1 1; K0014/0 A; K0001/2 4; K0001/1 3; K0014/0 B",
        "K0001/1 1; K0014/0 A; K0001/2 2; K0001/1 3; K0014/0 B; K0001/2 4",
        "K0001/1 1; K0014/1 A; K0001/1 3; K0014/1 B; K0001/2 4; K0014/2 B; K0001/2 2; K0014/2 A",
        "K0014/1 A; K0001/1 1; K0014/2 A; K0001/2 2; K0014/1 B; K0001/1 3; K0014/2 B; K0001/2 4",
        "K0001/1 1; K0014/1 A; K0001/1 3; K0014/1 B; K0001/2 2; K0001/2 4",
        "K0001/1/2 3; K0001/2/1 2; K0001/1/1 1; K0001/2/2 4; K0014/0/2 B; K0014/0/1 A",
        "K0001 1|2; K0014 A; K0001 3|4; K0014 B",
        "K0001/1 1; K0001/2 2; K0055/0 A; K0001/1 3; K0001/2 4; K0055/0 B",
        "1|2; K0009/0 A; 3|4; K0009/0 B",
        "1~0~~~#A|2~0~~~#A; 3~0~~~#B|4~0~~~#B",
        "1,0|2.0; K0014/0 A; 0~256|0~256; 0~255|0~255; 3|4; K0014/0 B",
        "1|0~256; K0014/0 A; 3|0~256; K0014/0 B; 0~256|2; K0014/0 A; 0~256|4; K0014/0 B",
        "1|2; K0014/0 A; K0100 2; K1001 LX; K2002/1 wedge; K2002/2 sag; 4|3; K0014/0 B",
        "K2002/3 group; K2008/3 1; K0014/3 A; K0001/1 1; K0001/2 2; K0014/3 B; K0001/1 3; K0001/2 4",
        "K2002/3 scratches; K2004/3 1; 1|2|1000~3; K0014/0 A; 3|4|1000~0; K0014/0 B",
    ];
    let files = notations.map(file);
    check_reads(
        &files
            .each_ref()
            .map(|text| (text.as_str(), "sag wedge | A 1 2 | B 3 4")),
    );
}

#[test]
fn one_missing_value_is_one_bad_row() {
    let notations = [
        "1|2; K0014/0 A; 9; K0014/0 X; 3|4; K0014/0 B",
        "1|2; K0014/0 A; |9; K0014/0 X; 3|4; K0014/0 B",
        "1|2; K0014/0 A; 9|9~129; K0014/0 X; 3|4; K0014/0 B",
        "1|2; K0014/0 A; 9|0~255; K0014/0 X; 3|4; K0014/0 B",
        "K0001/2 9; K0014/0 X; K0001/1 1; K0001/2 2; K0014/0 A; K0001/1 3; K0001/2 4; K0014/0 B",
        "K0014/0 A; K0001/1 1; K0001/2 2; K0014/0 X; K0001/1 9; K0014/0 B; K0001/1 3; K0001/2 4",
        "K0001/1 1; K0014/1 A; K0001/2 2; K0001/1 9; K0014/1 X; K0001/1 3; K0014/1 B; K0001/2 4",
        "K0001/1/1 1; K0001/1/2 9; K0001/1/3 3; K0001/2/1 2; K0001/2/3 4; K0014/0/1 A; K0014/0/2 X; K0014/0/3 B",
        "K0001/1 1; K0001/2 2; K0014/0 A; K0001/1 9; K0001/2 9; K0002/2 129; K0014/0 X; K0001/1 3; K0001/2 4; K0014/0 B",
    ];
    for notation in notations {
        let mut table = read_text(&file(notation));
        assert_eq!(
            (
                table.findings.count(Severity::BadRow),
                table.findings.count(Severity::Fatal)
            ),
            (1, 0),
            "{notation}"
        );
        table.findings = Findings::default();
        assert_eq!(summary(&table), "sag wedge | A 1 2 | B 3 4", "{notation}");
    }
}

#[test]
fn what_cannot_be_matched_is_refused() {
    let cases = [
        (
            "1|2~129",
            "line 5, column wedge: the file marks this value as not valid (attribute 129)",
        ),
        (
            "1|2; K0014/1 A; K0014/2 B; 3|4; K0014/1 C",
            "ids disagree: A and B",
        ),
        (
            "K0001/1 1; K0001/1 3; K0001/1 5; K0001/2 2; K0001/2 4",
            "nothing tells which part lacks one",
        ),
        ("1|2; K0014/0 A; 3|4", "line 7: the serial is missing"),
        ("1|2; K1001 LY; 3|4", "K1001"),
        (
            "1|2; K0100 2; K2002/1 sag; K2142/1 um; K2002/2 wedge; 3|4",
            "another unit",
        ),
        ("1|2|3", "more values than the 2 characteristics"),
        ("", "holds no measured values"),
    ];
    let files = cases.map(|(lines, expected)| (file(lines), expected));
    check_refusals(
        &files
            .each_ref()
            .map(|(text, expected)| (text.as_str(), *expected)),
    );
}

#[test]
fn the_last_definition_holds() {
    let table = read_text(&file("K2142/0 mm; K2142/2 um; K2101/1 4; K2101/1 5,5; 1|2"));
    assert_eq!(summary(&table), "sag[mm] wedge[um] | lot 1 2");
    assert_eq!(nominals(&table), [Some(5.5), None]);
}

#[test]
fn characteristics_of_one_name_are_told_apart_by_their_numbers() {
    let table = read_text(&file("K2002/2 sag; K2001/1 10; K2001/2 20; 1|2"));
    assert_eq!(summary(&table), "sag #10 sag #20 | lot 1 2");
}

#[test]
fn a_lot_holds_until_another_is_given() {
    let table = read_text(&file(
        "1~0~~~#L7|2; K0014/0 A; 3|4; K0014/0 B; 5~0~~~#|6; K0014/0 C",
    ));
    let lots: Vec<_> = table
        .lenses
        .iter()
        .map(|lens| lens.attributes.get("Lot"))
        .collect();
    assert_eq!(lots, [Some("L7"), Some("L7"), None]);
}

const WITH_TEXTS: &str = "1|2; K0014/0 A; K0009/0 T1; 3|4; K0014/0 B; K0009/0 T2";

#[test]
fn roles_can_be_chosen() {
    let text = file(WITH_TEXTS);
    let chosen = with_roles([("K0009", Role::Serial), ("wedge", Role::Ignore)]);
    assert_eq!(summary(&read_with(&text, &chosen)), "sag | T1 1 | T2 3");
}

#[test]
fn parts_can_be_numbered_in_place_of_their_ids() {
    let text = file(WITH_TEXTS);
    let numbered = Mapping {
        serial_from: Some(SerialFrom::RowNumber),
        ..Mapping::default()
    };
    assert_eq!(serials(&read_with(&text, &numbered)), ["lot-1", "lot-2"]);
}

#[test]
fn the_part_type_can_be_the_serial() {
    let by_type = read_with(
        &file("1|2; K1001 LY; 3|4"),
        &with_roles([("K1001", Role::Serial)]),
    );
    assert_eq!(summary(&by_type), "sag wedge | LX 1 2 | LY 3 4");
}

#[test]
fn a_description_serves_the_value_files_after_it() {
    let files = [
        ("07.dfx", "3\x0F4\nK0014/0 B"),
        ("06.DFD", HEADER),
        ("06.dfx", "K0001/1 1\nK0001/2 2\nK0014/0 A"),
    ];
    let files = files.map(|(name, text)| (name, text.as_bytes()));
    assert_eq!(
        summary(&read_files(&files, &Mapping::default())),
        "sag wedge | B 3 4 | A 1 2"
    );
}

#[test]
fn a_value_file_names_the_description_that_it_lacks() {
    let files = [("07.dfx", "3\x0F4\nK0014/0 B".as_bytes())];
    assert!(
        summary(&read_files(&files, &Mapping::default()))
            .contains("need their description, 07.dfd")
    );
}

#[test]
fn an_exported_table_heeds_its_attributes() {
    let text = "2002 Name;;sag;\n2101 Nominal;;4,0;\n;14 Id;1 Value;2 Attribute\n;A;4,5;0\n;;0;256\n;B;0;255\n;C;3,5;129\n";
    let table = read_text(text);
    assert!(
        summary(&table).contains(
            "line 6, column sag: the file marks this value as not measured (attribute 255)"
        )
    );
    assert_eq!(
        (serials(&table), table.findings.count_problems()),
        (vec!["A"], 2)
    );
    assert_eq!(nominals(&table), [Some(4.0)]);
}
