//! What is no table is refused, whatever the flags say.

use super::*;

#[test]
fn known_formats_are_refused_by_name() {
    let cases = [
        ("%PDF-1.7", "a PDF file"),
        ("{\"serial\": \"A\", \"x\": 1}", "JSON"),
        ("<results>\n<lens x=\"1\"/>\n</results>", "XML"),
        ("PK\x03\x04 not really", "zip archive"),
        (
            "From: lab\nContent-Type: multipart/mixed\n\n1,2\n3,4\n",
            "web archive",
        ),
        ("VERS 1\nMODE SEQ\nUNIT MM\nSURF 0\n", "a Zemax lens design"),
        (
            "DIM A= SIZE OF BORE\nAX NOMINAL MEAS\nD 8.0 8.1\n",
            "PC-DMIS",
        ),
        (
            "ST\t1\nSE\tX\t2\nDA\t2026/02/01\nIT\t1\t5.5\nEN\t3\n",
            "image measuring",
        ),
        (
            "[[component]]\nname = \"x\"\ntolerance = 1\n",
            "a product file",
        ),
        ("component,target,tolerance\nx,0,1\n", "a table of limits"),
    ];
    check_refusals(&cases);
    check_refusals(&cases.map(|(text, _)| (text, "Supported are")));
}

const UNKNOWN: [&str; 9] = [
    "Bore B1\n  X  1.25\n  Y  2.25\nBore B2\n  X  3.25\n  Y  4.25\n",
    "Feature  Actual\nStep: S1 at P1\n  H  7.25\nStep: S2 at P2\n  H  7.30\nStep: S3 at P3\n  H  7.20\n",
    "HD,1\nSN,0001\nMV,1,2.5,mm,h\nMV,2,3.5,mm,w\nEN,0\nHD,1\nSN,0002\nMV,1,2.6,mm,h\nMV,2,3.4,mm,w\nEN,0\n",
    "Feature   Actual\nBore: B1 at P2\n   D =   7,254\nBore: B2 at P4\n   D =   7,301\nBore: B3 at P6\n   D =   7,199\n",
    "Bore one\n  D = 7,254\n  D = 7,301\n",
    "Hello,\nwe sent you 12 lenses on Monday\nand will send you 14 more soon\nBest regards\n",
    "2026-01-05 08:00 INFO stage moved to slot 3\n2026-01-05 08:01 INFO lamp has reached level 7\n",
    "fn main() {\n    let count = 3;\n    run(count);\n    stop();\n    wait();\n}\n",
    "AA\t10\nBB\tX1\t1.0\t20\nCC\t0007\t30\nDD\t1\t2.5\tmm\tw\t2.4\t40\nEE\t50\n",
];

#[test]
fn unknown_text_is_refused_with_what_is_supported() {
    check_refusals(&UNKNOWN.map(|text| (text, "Supported are")));
}

#[test]
fn no_choice_of_separator_or_serials_makes_lenses_of_unknown_text() {
    for text in UNKNOWN {
        for separator in Separator::ALL.iter().copied().map(Some).chain([None]) {
            for header_row in [None, Some(0)] {
                let serial_from = Some(SerialFrom::RowNumber);
                let table = read_with(
                    text,
                    &Mapping {
                        separator,
                        header_row,
                        serial_from,
                        ..Mapping::default()
                    },
                );
                let skip_bad_rows = true;
                assert!(
                    table.is_stopped(skip_bad_rows),
                    "{text}\n{separator:?} {header_row:?}\n{:?}",
                    table.lenses
                );
            }
        }
    }
}

#[test]
fn a_table_without_serials_can_have_its_rows_numbered() {
    let mapping = Mapping {
        serial_from: Some(SerialFrom::RowNumber),
        ..Mapping::default()
    };
    assert_eq!(
        summary(&read_with("x,y\n0.5,1.5\n2.5,3.5\n", &mapping)),
        "x y | lot-1 0.5 1.5 | lot-2 2.5 3.5"
    );
    assert_eq!(
        summary(&read_with("0.5\n2.5\n", &mapping)),
        "c1 | lot-1 0.5 | lot-2 2.5"
    );
}
