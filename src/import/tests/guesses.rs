//! What a row or a column is taken for.

use super::*;

#[test]
fn a_label_shaped_like_the_serials_is_one() {
    check_reads(&[
        (
            "sn,x\n2B7,1\n2B8,3\nMean,2\n3B1,5\n3B2,6\nMean,5.5\n",
            "x | 2B7 1 | 2B8 3 | 3B1 5 | 3B2 6",
        ),
        ("sn,x\n1S,1\n2S,2\n3S,7\n", "x | 1S 1 | 2S 2 | 3S 7"),
        (
            "sn,x\nTotal 1,1\nTotal 2,2\nTotal 3,3\nMean,2\n",
            "x | Total 1 1 | Total 2 2 | Total 3 3",
        ),
        (
            "sn,x\nAlpha 1,1\nDelta 2,2\nSigma 3,3\n",
            "x | Alpha 1 1 | Delta 2 2 | Sigma 3 3",
        ),
        (
            "sn,x\nLens A,1\nLens B,2\nSigma C,3\n",
            "x | Lens A 1 | Lens B 2 | Sigma C 3",
        ),
        ("sn,x\nUK,1\nUL,2\nUM,7\n", "x | UK 1 | UL 2 | UM 7"),
        ("sn,x\nA1,1\nA2,2\nNULL,3\n", "x | A1 1 | A2 2 | NULL 3"),
        ("sn,x\nFocus 1,1\nFocus 2,2\n", "x | Focus 1 1 | Focus 2 2"),
        (
            "No,sn,x\n1,101,1\n2,103,2\nMean,102,1.5\n",
            "x | 101 1 | 103 2",
        ),
        (
            "sn,x\nA1,1\nA2,3\nLot 1 mean,2\nA3,5\nA4,7\nLot 2 mean,6\n",
            "x | A1 1 | A2 3 | A3 5 | A4 7",
        ),
        (
            "sn,feature,value\nA1,x,1\nA2,x,2\nMean,x,1.5\n",
            "x | A1 1 | A2 2",
        ),
    ]);
}

#[test]
fn a_doubtful_row_or_layout_is_a_question() {
    check_refusals(&[
        (
            "serial,x\nA1,1\nA2,2\nSchnitt,1.5\n",
            "line 4: the row Schnitt may or may not be a lens",
        ),
        (
            "serial,x\nDrawing,4\nA1,1\nA2,2\n",
            "line 2: the row Drawing may or may not",
        ),
        (
            "serial,x\nT-01,1\nAVG (2),5\nT-03,3\n",
            "line 3: the row AVG (2) may or may not",
        ),
        ("serial,x\nAnna,1\nBert,2\nMean,1.5\n", "ExplainRow"),
        ("Serial,L001,L002\nFoo,1,2\nBar,4,5\n", "NameLayout"),
        (
            "id,magnet,x\n701,MB1,0.5\n705,MB2,0.7\n",
            "NameSerialColumn",
        ),
        (
            "serial,x\nA1,1\n#N/A,2\n",
            "line 3: #N/A is a spreadsheet's error",
        ),
        ("serial,x\nSigma 1,1\nSigma 2\n", "line 3: the row is short"),
    ]);
}

#[test]
fn the_user_says_what_a_row_is() {
    let text = "serial,x\nDrawing,4\nA1,1\nA2,2\nA3,9\nMean,4\n";
    let mapping = Mapping {
        rows: [
            ("drawing".into(), RowRole::Nominal),
            ("Mean".into(), RowRole::Lens),
        ]
        .into(),
        lines: [
            ("lot.csv:5".into(), RowRole::Ignore),
            ("other.csv:3".into(), RowRole::Ignore),
        ]
        .into(),
        ..Mapping::default()
    };
    let table = read_with(text, &mapping);
    assert_eq!(summary(&table), "x | A1 1 | A2 2 | Mean 4");
    assert_eq!(nominals(&table), [Some(4.0)]);
    assert_eq!(
        serials(&read_with(text, &mapping.as_profile())),
        ["A1", "A2", "A3", "Mean"]
    );
}

#[test]
fn what_a_column_holds_outweighs_its_name() {
    check_reads(&[
        (
            "sn,Order [nm],Slot [mm]\nA1,1,2\nA2,3,4\n",
            "Order[nm] Slot[mm] | A1 1 2 | A2 3 4",
        ),
        (
            "sn,Shift,x\n,um,um\nA1,1,2\nA2,3,4\n",
            "Shift[um] x[um] | A1 1 2 | A2 3 4",
        ),
        (
            "sn,Shift,x\nA1,1 um,2\nA2,3 um,4\n",
            "Shift[um] x | A1 1 2 | A2 3 4",
        ),
        ("sn,Shift,x\nA1,1,2\nA2,2,4\n", "x | A1 2 | A2 4"),
        (
            "sn,Shift,x\nA1,-1,2\nA2,2,4\n",
            "Shift x | A1 -1 2 | A2 2 4",
        ),
        ("sn,Result\nA1,0.5\nA2,0.25\n", "Result | A1 0.5 | A2 0.25"),
        (
            "sn,x,Temp [°C],Wavelength [nm]\nA1,1,20.5,633\nA2,2,21,633\n",
            "x | A1 1 | A2 2",
        ),
        ("sn,x,y\nA1,1,NaN\nA2,2,N/A\n", "x | A1 1 | A2 2"),
        (
            "sn,feature,value\nA,x,1\nA,y,NA\nB,x,2\nB,y,NA\n",
            "x | A 1 | B 2",
        ),
        ("Meter SN,SN,x\n77,A1,1\n77,A2,2\n", "x | A1 1 | A2 2"),
        (
            "1,7.5,\n2,8.5,scratched\n3,9.5,\n",
            "c1 | 1 7.5 | 2 8.5 | 3 9.5",
        ),
        ("A1,0.5,lens\nA2,0.7,lens\n", "c1 | A1 0.5 | A2 0.7"),
        (
            "sn,Tilt [mrad],,Shift [um],\n,x,y,x,y\nA,1,2,3,4\n",
            "Tilt x[mrad] Tilt y[mrad] Shift x[um] Shift y[um] | A 1 2 3 4",
        ),
        ("sn x y\n   nm um\nA 1 2\n", "x[nm] y[um] | A 1 2"),
    ]);
}

#[test]
fn a_column_that_is_first_filled_far_down_is_not_taken_for_empty() {
    let rows: String = (0..3000).map(|lens| format!("L{lens},1.5,\n")).collect();
    let table = read_text(&format!("sn,x,y\n{rows}M1,1.5,2.5\n"));
    assert!(summary(&table).contains("line 2, column y: the value is missing"));
}

#[test]
fn limits_are_brought_into_their_values_unit() {
    let cases = [
        "sn,t [um]\nNominal,4 mm\nA1,4012\n",
        "sn,t\nNominal,4 mm\nA1,4012 um\n",
        "All values in um\nsn,t\nNominal,4 mm\nA1,4.012 mm\nA2,3990\n",
        "sn,t [um],Nominal [mm]\nA1,4012,4\nA2,3990,4\n",
        "sn,feature,value,nominal,unit\nA1,t,4012,4000,um\nA2,t,3.99,4,mm\n",
    ];
    for text in cases {
        let table = read_text(text);
        assert_eq!(nominals(&table), [Some(4000.0)], "{text}");
        assert_eq!(table.lenses[0].values, [4012.0], "{text}");
    }
}

#[test]
fn bare_numbers_among_several_units_need_their_own() {
    let text = "sn,t\nA1,4 mm\nA2,3990 um\nA3,4010\n";
    assert!(summary(&read_text(text)).contains("NameUnit"));
    let mapping = Mapping {
        units: [("t".into(), "um".into())].into(),
        ..Mapping::default()
    };
    assert_eq!(
        summary(&read_with(text, &mapping)),
        "t[um] | A1 4000 | A2 3990 | A3 4010"
    );
}

#[test]
fn long_tables_are_known_by_their_structure() {
    check_reads(&[
        (
            "Optic,What,Size\nA1,h,1\nA1,w,2\nA2,h,3\nA2,w,4\n",
            "h w | A1 1 2 | A2 3 4",
        ),
        ("SN,Test,Result\nA1,h,1\nA1,w,2\n", "h w | A1 1 2"),
        (
            "ID,Item,Measured\n7,h,1\n8,h,3\n7,w,2\n8,w,4\n",
            "h w | 7 1 2 | 8 3 4",
        ),
        (
            "Name,Actual,Nominal\nh,4.5,4\nw,1.5,2\n",
            "h w | lot 4.5 1.5",
        ),
        ("L1,L2,Term\n1,3,Z4\n2,4,Z5\n", "Z4 Z5 | L1 1 2 | L2 3 4"),
        (
            "No,Term,L1,L2\n1,Z4,1,3\n2,Z5,2,4\n",
            "Z4 Z5 | L1 1 2 | L2 3 4",
        ),
        (
            "ID,Value,Nominal\nA1,4.5,4\nA2,3.5,4\n",
            "Value | A1 4.5 | A2 3.5",
        ),
        (
            "SN,Measurement,Result\nA1,h,1\nA1,w,2\nA2,h,3\nA2,w,4\n",
            "h w | A1 1 2 | A2 3 4",
        ),
        ("Part,Code,x\nL7,A1,1\nL7,A2,2\n", "x | A1 1 | A2 2"),
        (
            "Serial,K-104\nRadius,51.5\nThickness,3\n",
            "Radius Thickness | K-104 51.5 3",
        ),
    ]);
}

const WITH_CODES: &str = "sn,x,y\nA1,0.5,-999\nA2,-999,1\nA3,0.7,2\n";

#[test]
fn a_code_that_recurs_far_from_the_values_is_a_missing_value() {
    let table = read_text(WITH_CODES);
    assert!(summary(&table).contains("line 2, column y: -999 stands for a missing value"));
    assert_eq!(serials(&table), ["A3"]);
}

#[test]
fn codes_are_kept_as_values_on_request() {
    let keeping = Mapping {
        keep_codes: true,
        ..Mapping::default()
    };
    assert_eq!(
        serials(&read_with(WITH_CODES, &keeping)),
        ["A1", "A2", "A3"]
    );
}

#[test]
fn a_code_that_recurs_across_files_is_a_missing_value() {
    let per_lens = [
        ("a.csv", "x,y\n-99,1"),
        ("b.csv", "x,y\n-99,1"),
        ("c.csv", "x,y\n2,1"),
    ];
    let per_lens = read_files(
        &per_lens.map(|(name, text)| (name, text.as_bytes())),
        &Mapping::default(),
    );
    assert_eq!(serials(&per_lens), ["c"]);
}

#[test]
fn a_code_among_its_like_is_a_value() {
    check_reads(&[(
        "sn,R\nA1,-99\nA2,-98.5\nA3,-99\n",
        "R | A1 -99 | A2 -98.5 | A3 -99",
    )]);
}

#[test]
fn a_code_that_stands_once_is_a_value_with_a_warning() {
    let alone = read_text("sn,x\nA1,-99\nA2,1\n");
    assert_eq!(summary(&alone), "x | A1 -99 | A2 1");
    assert!(warnings(&alone).contains("may stand for a missing one"));
}

#[test]
fn too_many_columns_are_refused() {
    let names: String = (0..6000).map(|column| format!(",q{column}")).collect();
    let table = read_text(&format!("serial{names}\nA1{}\n", ",0.5".repeat(6000)));
    assert!(summary(&table).contains("5000 components"));
}

#[test]
fn an_inspection_sheet_has_a_column_per_lens() {
    let sheets = [
        "Item,Nominal,+Tol,-Tol,Sample 1,Sample 2,Max,Cpk\nh,4,0.25,0.25,4.5,3.5,4.5,1.25\nw,9,0.25,0.25,9.5,8.5,9.5,1.5\n",
        "No.,Item,Spec,Gauge,Sample 1,Sample 2,Judge\n1,h,4 ±0.25,Mic,4.5,3.5,OK\n2,w,9 +0.5/-0,CMM,9.5,8.5,OK\n",
    ];
    for sheet in sheets {
        let table = read_text(sheet);
        assert_eq!(summary(&table), "h w | Sample 1 4.5 9.5 | Sample 2 3.5 8.5");
        assert_eq!(nominals(&table), [Some(4.0), Some(9.0)]);
        assert_eq!(table.reading.measured[1].proposed_tolerance(), Some(0.25));
    }
}

#[test]
fn an_inspection_sheet_may_number_its_samples_in_a_second_row() {
    check_reads(&[
        (
            "Item,Nominal,Sample,\n,,1,2\nh,4,4.5,3.5\nw,9,9.5,8.5\n",
            "h w | 1 4.5 9.5 | 2 3.5 8.5",
        ),
        (
            "No.,Item,Tol.,Sample,Sample\n,,,1,2\n1,h,±1,4.5,3.5\n2,w,±2,9.5,8.5\n",
            "h w | 1 4.5 9.5 | 2 3.5 8.5",
        ),
    ]);
}

#[test]
fn what_stands_around_the_measurements_is_none() {
    check_reads(&[
        (
            "Doublet, f = 50 mm, lot 7\nsn,x,y\nA1,1,2\n",
            "x y | A1 1 2",
        ),
        (
            "sn,x\nA1,1\nA2,2\nMean,1.5\n+3σ,3.6\n-3 SD,-0.6\n25%,1.2\n75%,1.7\n",
            "x | A1 1 | A2 2",
        ),
        (
            "sn,t Nom,t Act,t Dev\nA1,4,4.5,0.5\nA2,4,3.5,-0.5\n",
            "t Act | A1 4.5 | A2 3.5",
        ),
        (
            "Parameter,Value,Unit\nSerial,1017,\nCavity,3,\nRadius,48.5,mm\n",
            "Radius[mm] | 1017 48.5",
        ),
        (
            "Name,Value\nSerial number,1017\nCavity,3\nRadius [mm],48.5\n",
            "Radius[mm] | 1017 48.5",
        ),
        (
            "Serial: A1\nFeature,Actual\nh,1\nSerial: A2\nFeature,Actual\nh,2\n",
            "h | A1 1 | A2 2",
        ),
    ]);
}

#[test]
fn a_limit_row_may_have_a_unit_of_its_own() {
    let table = read_text("sn,t [mm]\nNominal,4\nTolerance (µm),250\nA1,4.5\n");
    assert_eq!(table.reading.measured[0].proposed_tolerance(), Some(0.25));
    check_refusals(&[(
        "sn,t [mm]\nTolerance [%],1\nA1,4.5\n",
        "cannot be converted to mm; ExplainRow",
    )]);
}
