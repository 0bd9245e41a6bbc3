use proptest::prelude::*;

use super::product_file::{self, Spec};
use super::*;
use crate::model::zernike::Convention;

fn read_files(files: &[(&str, &[u8])], mapping: &Mapping) -> Table {
    let sources: Vec<_> = files
        .iter()
        .map(|(name, bytes)| Source::new(name, *bytes))
        .collect();
    read(&sources, mapping, &Control::default()).unwrap()
}

fn read_text(text: &str) -> Table {
    read_files(&[("lot.csv", text.as_bytes())], &Mapping::default())
}

/// Like `x[nm] y | A 1 2 | B 3 4`, or the problems.
fn summary(table: &Table) -> String {
    if table.findings.blocks(false) {
        return crate::Error::from(table.findings.causes()).worded(|remedy| format!("{remedy:?}"));
    }
    let names = table.reading.measured.iter().map(|m| {
        m.unit
            .as_ref()
            .map_or(m.name.clone(), |unit| format!("{}[{unit}]", m.name))
    });
    let alike = table.lenses_alike();
    let lenses = alike.iter().map(|lens| {
        lens.values
            .iter()
            .fold(lens.serial.clone(), |text, value| format!("{text} {value}"))
    });
    std::iter::once(names.collect::<Vec<_>>().join(" "))
        .chain(lenses)
        .collect::<Vec<_>>()
        .join(" | ")
}

/// Every case is tried, so that one run shows all that fail.
fn check_all(cases: &[(&str, &str)], holds: impl Fn(&Table, &str) -> bool) {
    let failed = cases
        .iter()
        .map(|(text, expected)| (text, expected, read_text(text)))
        .filter(|(_, expected, table)| !holds(table, expected));
    let failed: Vec<_> = failed
        .map(|(text, expected, table)| {
            format!(
                "{text:?}\n  expected {expected}\n  found    {}",
                summary(&table)
            )
        })
        .collect();
    assert!(failed.is_empty(), "\n{}", failed.join("\n"));
}

#[test]
fn the_same_two_lenses_are_read_from_every_dress() {
    let texts = [
        "serial,x,y\nA1,0.5,-2\nA2,1.25,4\n",
        "\u{FEFF}serial;x;y\r\nA1;0,5;−2\r\nA2;1,25;4",
        "sep=|\rserial|x|y\rA1|5E-1|-2.0\rA2|+1.25|.4e1\r",
        "serial\tx\ty\nA1\t0,5\t-2\nA2\t1,25\t4\n",
        "serial   x    y\nA1      0.5  -2\nA2  1.25 4\n",
        "serial x y\nA1 0,5 -2\nA2 1,25 4\n",
        "Serial No.   x   y\nA1   0.5   -2\nA2   1.25   4\n",
        "# made by a script\n# serial x y\nA1 0.5 -2\nA2 1.25 4\n",
        "serial, x, y\nA1, 0.5, -2\nA2, 1.25, 4\n",
        "\"serial\",\"x\",\"y\"\n\"A1\",\"0,5\",\"-2\"\n\"A2\",\"1,25\",\"4\"\n",
        "Report, final\nLot:,2611\nOperator,Kim\n\nserial,x,y\n\nA1,0.5,-2\n,,\nA2,1.25,4\n\n",
        "Report,,,\n,,,\n,serial,x,y\n,A1,0.5,-2\n,A2,1.25,4\n",
        "serial,x,y,\nA1,0.5,-2,\nA2,1.25,4,\n",
        "Page title\nserial,x,y\nA1,0.5,-2\nPage title\nserial,x,y\nA2,1.25,4\n",
        "serial,x,y\nA1,0.5,-2\nA2,1.25,4\nMean,0.875,1\nStd. Dev.,0.5,4\nn,2,2\nEnd of report\n",
        "serial | x | y\n-------|---|---\nA1 | 0.5 | -2\nA2 | 1.25 | 4\n",
        ",Wavefront,\nserial,x,y\nA1,0.5,-2\nA2,1.25,4\n",
        "serial,Wavefront,\n,x,y\nA1,0.5,-2\nA2,1.25,4\n",
        "No.,Date,S/N,Cavity,x,y,Result,Tray no\n1,2026-01-02,A1,3,0.5,-2,OK,7\n2,2026-01-02,A2,4,1.25,4,NG,8\n",
        ",serial,x,y\n0,A1,0.5,-2\n1,A2,1.25,4\n",
        "x,y,serial\n0.5,-2,A1\n1.25,4,A2\n",
        "Stück;x;y\nA1;0,5;-2\nA2;1,25;4\n",
        "Part,SN,x,y\nL7,A1,0.5,-2\nL7,A2,1.25,4\n",
        "Characteristic,A1,A2\nx,0.5,1.25\ny,-2,4\n",
        "serial,feature,value\nA1,x,0.5\nA2,y,4\nA2,X,1.25\nA1,y,-2\n",
        "serial,x,serial,y\nA1,0.5,A1,-2\nA2,1.25,A2,4\n",
        "serial,x,y\n=\"A1\",0.5,-2\n A2 ,１．２５,4\n",
        "serial,x,y,Comment\nA1,0.5,-2,\"two\nlines\"\nA2,1.25,4\n",
    ];
    check_all(
        &texts.map(|text| (text, "x y | A1 0.5 -2 | A2 1.25 4")),
        |table, expected| summary(table) == expected,
    );
}

#[test]
fn serials_units_and_odd_headers_are_understood() {
    let cases = [
        (
            "Seriennummer;1001;1002\nDicke;4,5;3\nKeil;1;2\n",
            "Dicke Keil | 1001 4.5 1 | 1002 3 2",
        ),
        (
            "Lot report\nA1 1.5 2\nA2 3.5 4\n",
            "c1 c2 | A1 1.5 2 | A2 3.5 4",
        ),
        ("Z5,Z6\nA1,1,2\nA2,3,4\n", "Z5 Z6 | A1 1 2 | A2 3 4"),
        (
            "Units: µm\nSerial,T,W [arcmin]\nA1,500,1\n",
            "T[µm] W[arcmin] | A1 500 1",
        ),
        ("Serial,T\nA1,500\nAll values in µm\n", "T[µm] | A1 500"),
        ("# All values in nm\nSerial,T\nA1,500\n", "T[nm] | A1 500"),
        (
            "Serial,T,Unit,W,Unit\nA1,500,um,1,arcmin\nA2,2,mm,2,arcmin\n",
            "T[um] W[arcmin] | A1 500 1 | A2 2000 2",
        ),
        (
            "Serial,T,W\nUnit,micron,min\nA1,1,2\n",
            "T[micron] W[min] | A1 1 2",
        ),
        (
            "SN;T\nSollwert;4\nOTG;5\nUTG;3\nA1;4,5\nSpannweite;0\nStandardabw.;0\n",
            "T | A1 4.5",
        ),
        (
            "SN,T\nA1,1\nA2,2\n上限,5\nAverage (n=2),1.5\nMean+3s,3\nCV%,9\n",
            "T | A1 1 | A2 2",
        ),
        (
            "Serial,A1,A2\nThickness [mm],1,2\nWedge (arcmin),3,4\n",
            "Thickness[mm] Wedge[arcmin] | A1 1 3 | A2 2 4",
        ),
        (
            "id,x\n007,1\n7,2\n12E3,3\n123456789012345678,4\n#5,5\n",
            "x | 007 1 | 7 2 | 12E3 3 | 123456789012345678 4 | #5 5",
        ),
        (
            "001\t0.5\t2\n002\t1.5\t3\n",
            "c1 c2 | 001 0.5 2 | 002 1.5 3",
        ),
        ("id,x\nA\u{308}1,1\n", "x | Ä1 1"),
        ("A,1,2\nB,3,4\n", "c1 c2 | A 1 2 | B 3 4"),
        (
            "serial,x\nA,1\nB,2\nC,3\nN,4\nS,5\n",
            "x | A 1 | B 2 | C 3 | N 4 | S 5",
        ),
        ("serial,a,b\nm,1,2\ng,3,4\n", "a b | m 1 2 | g 3 4"),
        ("serial,1,2\nA,0.5,2\nB,1.5,3\n", "1 2 | A 0.5 2 | B 1.5 3"),
        (
            "Term,101,102\nZ4,0.5,2\nZ5,1.5,3\n",
            "Z4 Z5 | 101 0.5 1.5 | 102 2 3",
        ),
        (
            ",L1,L2\nZ4,0.5,2\nZ5,1.5,3\n",
            "Z4 Z5 | L1 0.5 1.5 | L2 2 3",
        ),
        (
            "Term,Unit,L1,L2\nZ4,nm,0.5,2\nZ5,nm,1.5,3\n",
            "Z4[nm] Z5[nm] | L1 0.5 1.5 | L2 2 3",
        ),
        ("Lot,2611\nserial,x\nA,0.5\nB,1.5\n", "x | A 0.5 | B 1.5"),
        (
            "sn,x [nm],y (µm),z_mm\nA,1,2,3\n",
            "x[nm] y[µm] z[mm] | A 1 2 3",
        ),
        (
            "sn x [nm] y [nm]\nA 1 2\nB 3 4\n",
            "x[nm] y[nm] | A 1 2 | B 3 4",
        ),
        ("sn,x,y\n,nm,waves\nA,1,2\n", "x[nm] y[waves] | A 1 2"),
        ("sn,x\nA,1.5 µm\nB,500 nm\n", "x[µm] | A 1.5 | B 0.5"),
        (
            "sn,Tilt,,Shift,\n,x,y,x,y\nA,1,2,3,4\n",
            "Tilt x Tilt y Shift x Shift y | A 1 2 3 4",
        ),
        ("sn;x\nA;1.234,5\nB;1,250\n", "x | A 1234.5 | B 1.25"),
        (
            "serial,ID,OD\nA,4.5,9.5\nB,4.6,9.6\n",
            "ID OD | A 4.5 9.5 | B 4.6 9.6",
        ),
        ("serial,value\nA,1\nB,2\n", "value | A 1 | B 2"),
        ("Term,Value\nZ4,0.5\nZ5,1.5\n", "Z4 Z5 | lot 0.5 1.5"),
        ("Serial: K9\nZ4: 0.5\nZ5: 1.5\n", "Z4 Z5 | K9 0.5 1.5"),
        ("Z4,Z5\n0.5,1.5\n", "Z4 Z5 | lot 0.5 1.5"),
        (
            "part,parameter,actual,unit\nA,sag,1,mm\nB,sag,500,µm\n",
            "sag[mm] | A 1 | B 0.5",
        ),
    ];
    check_all(&cases, |table, expected| summary(table) == expected);
}

#[test]
fn faults_are_named_with_their_place() {
    let cases = [
        ("", "lot.csv: the file is empty"),
        ("serial,x,y\n", "no lenses"),
        (
            "serial,x,y\nA,1,2\nB,abc,4\n",
            "lot.csv, line 3, column x: \"abc\" is not a number",
        ),
        ("serial,x,y\nA,abc,def\nB,1,4\nC,2,3\n", "line 2, column x"),
        ("serial,x,y\nA,1,abc\n", "line 2, column y"),
        ("serial,x,y\nA,1,2\nB,3,abc\n", "line 3, column y"),
        ("serial,x,y\nA,NaN,2\nB,NaN,4\n", "line 3, column x"),
        ("serial,x\n\n\nA,inf\n", "line 4, column x"),
        ("serial,x\nA,1e999\n", "too large"),
        ("serial,x\nA,9.91E37\n", "failed reading"),
        (
            "serial,x,y\nA,1,\nB,2,3\n",
            "line 2, column y: the value is missing",
        ),
        (
            "serial,x,y\nA,1\nB,2,3\nC,4,5\n",
            "line 2: the row is short",
        ),
        ("serial,x,y\nA1,1,2\nB1\n", "line 3: the row is short"),
        ("serial,x,y\nA,1\nB,2\n", "line 2: the row is short"),
        (
            "serial,x,y\nA,0,5,2\nB,2,3\nC,4,5\n",
            "line 2: the row has 4 cells",
        ),
        (
            "serial,x,y\nA,0,5,0,2\nB,1,5,0,3\n",
            "line 2: the row has 5 cells",
        ),
        ("serial,x\nA,1\n,2\n", "line 3: the serial is missing"),
        (
            "serial,x\nA,1\nB,2\nA,3\n",
            "line 4: the serial A is repeated; it is also on line 2",
        ),
        ("serial,x\n1.23457E+17,1\n", "rounded the serial"),
        (
            "serial,x,serial,y\nA,1,B,2\n",
            "line 2: the row's serials disagree",
        ),
        ("serial,x,X\nA,1,2\n", "two columns are named X"),
        ("serial\tx\nA\t1,250\nB\t2,500\n", "NameDecimalMark"),
        (
            "serial;x\nA;0,5\nB;0.5\nC;1,5\n",
            "line 3, column x: 0.5 does not use the decimal comma",
        ),
        ("serial,x\nA,1\n\"B,2\nC,3\n", "line 3: a quotation mark"),
        (
            "serial,x,y\nA,1,2\nserial,y,x\nB,3,4\n",
            "line 3: a second header",
        ),
        ("x,y\n0.5,1.5\n2.5,3.5\n", "NameSerialColumn"),
        ("foo,x,y\nA,abc,def\nB,1,2\nC,3,4\n", "NameHeaderLine"),
        (
            "serial,feature,value\nA,x,1\nA,y,2\nB,x,3\n",
            "line 4: lens B has no value for y",
        ),
        (
            "serial,feature,value\nA,x,1\nA,x,2\n",
            "line 3, column value: x: it is given twice",
        ),
        (
            "Term,L1,L2\nZ4,1,2\nZ5,3,oops\nZ6,5,6\n",
            "line 3, column L2: Z5",
        ),
        ("sn,x [nm]\n,µm\nA,1\n", "both in nm and in µm"),
        ("%PDF-1.7", "Supported are"),
        ("{\"serial\": \"A\", \"x\": 1}", "Supported are"),
        (
            "Dear colleague,\nplease find the lenses attached.\n",
            "Supported are",
        ),
        ("PK\x03\x04 not really", "Supported are"),
    ];
    check_all(&cases, |table, expected| {
        table.findings.blocks(false) && summary(table).contains(expected)
    });
}

#[test]
fn all_problems_are_listed_and_the_good_rows_kept() {
    let table = read_text("serial,x,y\nA,1,2\nB,?,?\nC,3\nD,4,5\nD,6,7\nE,8,9\n");
    assert_eq!(
        table
            .findings
            .problems()
            .map(|problem| problem.place.line.unwrap())
            .collect::<Vec<_>>(),
        [3, 3, 4, 6]
    );
    assert!(!table.findings.blocks(true));
    assert_eq!(
        (table.lenses.len(), table.origins),
        (2, vec![(0, 2), (0, 7)])
    );
}

#[test]
fn limit_rows_become_nominals_and_bookkeeping_becomes_attributes() {
    let table = read_text(
        "Part,Tray,sag,wedge\nNominal,,2.5,0\n+Tol,,0.25,1\n-Tol,,-0.25,1\nP1,B4,2.625,0.5\n",
    );
    let sag = &table.reading.measured[0];
    assert_eq!(
        (
            sag.datum.to_subtract(),
            sag.proposed_tolerance(),
            table.reading.measured[1].lower
        ),
        (Some(2.5), Some(0.25), Some(-1.0))
    );
    assert_eq!(
        (summary(&table), table.lenses[0].tray_place()),
        ("sag wedge | P1 2.625 0.5".into(), "B4".into())
    );
}

#[test]
fn code_pages_are_recognised() {
    use encoding_rs::{BIG5, EUC_KR, GBK, SHIFT_JIS, WINDOWS_1252};
    let cases = [
        (SHIFT_JIS, "シリアル番号", "偏心", "試作"),
        (EUC_KR, "일련번호", "편심", "렌즈"),
        (GBK, "序列号", "偏心", "样品"),
        (BIG5, "序列號", "偏心", "樣品"),
        (WINDOWS_1252, "serial", "Größe", "Ä"),
        (WINDOWS_1252, "serial", "µ", "É"),
    ];
    for (encoding, serial, component, lens) in cases {
        let text = format!("{serial},{component}\r\n{lens}1,0.5\r\n");
        assert_eq!(
            summary(&read_files(
                &[("a.csv", &encoding.encode(&text).0)],
                &Mapping::default()
            )),
            format!("{component} | {lens}1 0.5")
        );
    }
    let big_endian: Vec<_> = "serial,x\n試1,0.5\n"
        .encode_utf16()
        .flat_map(u16::to_be_bytes)
        .collect();
    assert_eq!(
        summary(&read_files(&[("a.csv", &big_endian)], &Mapping::default())),
        "x | 試1 0.5"
    );
}

#[test]
fn every_guess_can_be_overridden() {
    let mapping = Mapping {
        separator: Some(Separator::Tab),
        decimal: Some(Decimal::Point),
        header_row: Some(2),
        roles: [
            ("3", Role::Serial),
            ("serial", Role::Attribute),
            ("temp", Role::Component),
        ]
        .map(|(column, role)| (column.into(), role))
        .into(),
        units: [("*".into(), "nm".into())].into(),
        ..Mapping::default()
    };
    let table = read_files(
        &[(
            "a.txt",
            b"id\tu\tv\tw\nserial\tx\tcode\ttemp\nA\t1,250\t9\t20\n",
        )],
        &mapping,
    );
    assert_eq!(summary(&table), "x[nm] temp[nm] | 9 1250 20");
    assert!(
        summary(&read_files(
            &[("a.csv", b"serial,x\nA,1\n")],
            &Mapping {
                header_row: None,
                separator: None,
                ..mapping
            }
        ))
        .contains("there is no column")
    );
}

#[test]
fn files_are_joined_by_name_and_unit() {
    let joined = |second: &str| {
        summary(&read_files(
            &[
                ("a.csv", b"sn,Tilt X [nm],y\nA,1,2\n"),
                ("b.csv", second.as_bytes()),
            ],
            &Mapping::default(),
        ))
    };
    assert_eq!(
        joined("sn,Y,tilt_x [µm]\nB,3,4\n"),
        "Tilt X[nm] y | A 1 2 | B 4000 3"
    );
    assert!(
        joined("sn,y\nB,3\n").contains("b.csv: it differs from a.csv in its components: Tilt X")
    );
    assert!(joined("sn,y,tilt x [nm]\nA,3,4\n").contains("also on line 2 of a.csv"));
}

const ZEMAX: &str = "Liste der Koeffizienten\n\nWellenlänge : 0,6328 µm\n\nZ   1  0,50000 : 1\nZ   2 -0,25000 : 4^(1/2) (p) * COS (A)\n";
const QDAS: &str = "K0100 2\nK2002/1 sag\nK2101/1 2.5\nK2142/1 mm\nK2002/2 wedge\n2.51\x140\x0F0.1\x140\nK0014/0 P1\nK0001/1 2.49\nK0001/2 0.2\nK0014/1 P2\n";

#[test]
fn zemax_listings_give_one_lens_with_its_convention() {
    let table = read_files(&[("L-07.txt", ZEMAX.as_bytes())], &Mapping::default());
    assert_eq!(summary(&table), "Z1[waves] Z2[waves] | L-07 0.5 -0.25");
    assert_eq!(
        (
            table.reading.zernike,
            table.reading.wavelength_nm.map(f64::round)
        ),
        (Some(Convention::Noll), Some(633.0))
    );
    assert_eq!(
        read_text(&ZEMAX.replace("4^(1/2) ", "")).reading.zernike,
        Some(Convention::Fringe)
    );
    assert!(summary(&read_text(&ZEMAX.repeat(2))).contains("one whole listing"));
}

#[test]
fn qdas_values_stay_with_their_parts() {
    let table = read_text(QDAS);
    assert_eq!(
        (
            summary(&table),
            table.reading.measured[0].datum.to_subtract()
        ),
        (
            "sag[mm] wedge | P1 2.51 0.1 | P2 2.49 0.2".into(),
            Some(2.5)
        )
    );
    assert!(
        summary(&read_text(&QDAS.replace("0.1\x140", "0\x14255")))
            .contains("line 6, column wedge: the file marks this value as not valid")
    );
    assert!(summary(&read_text(&format!("{QDAS}K0014/2 P3\n"))).contains("ids disagree"));
}

fn workbook(sheets: &[&str]) -> Vec<u8> {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    workbook
        .add_worksheet()
        .set_name("Cover")
        .unwrap()
        .write(0, 0, "Measurements")
        .unwrap();
    for name in sheets {
        let sheet = workbook.add_worksheet().set_name(*name).unwrap();
        sheet.write_row(2, 1, ["Serial", "x", "y"]).unwrap();
        sheet
            .write_with_format(
                3,
                1,
                7,
                &rust_xlsxwriter::Format::new().set_num_format("000"),
            )
            .unwrap()
            .write(3, 2, 1.125)
            .unwrap()
            .write(3, 3, "0,5")
            .unwrap();
        sheet
            .write(4, 1, "12E3")
            .unwrap()
            .write(4, 2, -2)
            .unwrap()
            .write(4, 3, 1e-7)
            .unwrap();
    }
    workbook.save_to_buffer().unwrap()
}

#[test]
fn workbooks_are_read_as_they_are_shown() {
    let expected = "x y | 007 1.125 0.5 | 12E3 -2 0.0000001";
    assert_eq!(
        summary(&read_files(
            &[("a.xlsx", &workbook(&["Data"]))],
            &Mapping::default()
        )),
        expected
    );
    let two = workbook(&["L1", "L2"]);
    assert!(summary(&read_files(&[("a.xlsx", &two)], &Mapping::default())).contains("NameSheet"));
    assert_eq!(
        summary(&read_files(
            &[("a.xlsx", &two)],
            &Mapping {
                sheet: Some("l2".into()),
                ..Mapping::default()
            }
        )),
        expected
    );
}

#[test]
fn a_doubtful_label_or_layout_is_never_read_in_silence() {
    let table = read_text("serial,x\nA1,1\nA2,2\nSchnitt,1.5\n");
    assert!(table.findings.warnings().any(
        |finding| finding.place.line == Some(4) && finding.cause.text.contains("other serials")
    ));
    assert!(summary(&read_text("Serial,L001,L002\nFoo,1,2\nBar,4,5\n")).contains("NameLayout"));
}

#[test]
fn an_outlier_is_flagged() {
    let rows: String = (0..40)
        .map(|lens| {
            format!(
                "L{lens},{}\n",
                if lens == 17 {
                    900.0
                } else {
                    f64::from(lens % 7) * 0.1
                }
            )
        })
        .collect();
    let warnings: Vec<_> = read_text(&format!("serial,x\n{rows}"))
        .findings
        .warnings()
        .map(|warning| warning.placed().text)
        .collect();
    assert!(
        matches!(&warnings[..], [only] if only.contains("line 19, column x: lens L17 is an outlier")),
        "{warnings:?}"
    );
}

#[test]
fn bad_limits_and_product_files_give_their_line_and_cause() {
    let cases = [
        (
            "spec.csv",
            "component,target,tolerance\nx,0,1\ny,0,0\n",
            "spec.csv, line 3: component y: the tolerance must be above zero",
        ),
        (
            "spec.csv",
            "component,target,tolerance\nx,zero,1\n",
            "line 2, column target",
        ),
        (
            "spec.csv",
            "component,target,tolerance\nx,0\n",
            "line 2: component x: the tolerance is missing",
        ),
        (
            "spec.csv",
            "component,target,tolerence\nx,0,1\n",
            "line 1: the header has a column tolerence",
        ),
        (
            "spec.csv",
            "component,target,tolerance\nx,0,1\nX,0,2\n",
            "line 3: component X: X is listed twice",
        ),
        (
            "p.toml",
            "[[component]]\nname = \"x\"\n\n[[component]]\nname = \"y\"\ntolerance = -1\n",
            "p.toml, line 6: component y: the tolerance",
        ),
        (
            "p.toml",
            "[[component]]\nname = \"x\"\ntolerence = 1\n",
            "line 3: unknown field `tolerence`",
        ),
        (
            "p.toml",
            "[[component]]\nname = \"x\"\nupper = nan\n",
            "line 3",
        ),
        ("p.toml", "zernike = \"zygo\"\n", "line 1"),
        (
            "p.toml",
            "[[position]]\nname = \"A\"\nsteps = 0\n",
            "line 3: position A: steps",
        ),
        ("p.toml", "format = 2\n", "newer lenspair"),
        ("p.toml", "\n\n[[component\n", "line 3"),
    ];
    for (name, text, expected) in cases {
        let message = Spec::read(&Source::new(name, text))
            .err()
            .unwrap()
            .to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn a_product_file_survives_being_written_and_read() {
    let mut definition = product_file::parse(
        "camera",
        include_str!("../../resources/samples/camera.toml"),
    )
    .unwrap();
    definition.position_mut("E1").matrix = product_file::sensitivities(&Source::new(
        "m.csv",
        "component,sag,\"wedge, x\"\nZ4,0.1,0\nZ5,2,-3\n",
    ))
    .unwrap();
    assert_eq!(
        definition.position("E1").unwrap().matrix["wedge, x"]["Z5"],
        -3.0
    );
    assert_eq!(
        product_file::parse("again", &product_file::write(&definition).unwrap()).unwrap(),
        definition
    );
}

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn any_table_in_any_dress_gives_its_own_values_or_a_question(
        lenses in prop::collection::btree_map("[A-Z]{0,2}[0-9]{1,18}", prop::array::uniform3(-1e4..1e4_f64), 1..12),
        separator in prop::sample::select(vec![",", ";", "\t", "   "]),
        ending in prop::sample::select(vec!["\n", "\r\n", "\r"]),
        (comma, exponent, title, utf16, digits) in (any::<bool>(), any::<bool>(), any::<bool>(), any::<bool>(), 0..7_usize),
    ) {
        let number = |value: &f64| if exponent { format!("{value:.digits$E}") } else { format!("{value:.digits$}") };
        let dressed = |value: &f64| if comma && separator != "," { number(value).replace('.', ",") } else { number(value) };
        let rows = lenses.iter().map(|(serial, values)| [serial.clone()].into_iter().chain(values.iter().map(dressed)).collect::<Vec<_>>().join(separator));
        let head = title.then(|| "Metrology report 2026".to_owned()).into_iter().chain([["Serial", "Z5", "Z6", "tilt"].join(separator)]);
        let text = head.chain(rows).collect::<Vec<_>>().join(ending);
        let bytes = if utf16 { format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect() } else { text.clone().into_bytes() };
        let table = read_files(&[("a.txt", &bytes)], &Mapping::default());
        if table.findings.blocks(false) {
            prop_assert!(comma && digits == 3 && summary(&table).contains("NameDecimalMark"), "{text}\n{}", summary(&table));
        } else {
            let written: Vec<(_, Vec<f64>)> = lenses.iter().map(|(serial, values)| (serial, values.iter().map(|value| number(value).parse().unwrap()).collect())).collect();
            prop_assert_eq!(table.lenses.iter().map(|lens| (&lens.serial, lens.values.clone())).collect::<Vec<_>>(), written, "{}", text);
        }
    }

    #[test]
    fn damaged_files_give_whole_lenses_or_a_problem(
        sample in prop::sample::select(vec![ZEMAX.into(), QDAS.into(), workbook(&["Data"]), b"T;x\nsn;x [nm];y\nSoll;1;2\nA;0,5;1\nB;2;3\n".to_vec(), b"sn,feature,value\nA,x,1\nA,y,2\n".to_vec()]),
        edits in prop::collection::vec((any::<prop::sample::Index>(), prop::option::of(prop_oneof![any::<u8>(), prop::sample::select(b",;\t\n\" #.-eK/Z:0".to_vec())])), 1..6),
    ) {
        let mut bytes: Vec<u8> = sample;
        for (at, edit) in edits {
            let at = at.index(bytes.len());
            match edit {
                Some(byte) => bytes.insert(at, byte),
                None => _ = bytes.remove(at),
            }
        }
        let table = read_files(&[("a", &bytes)], &Mapping::default());
        prop_assert!(table.findings.blocks(false) || !table.lenses.is_empty());
        prop_assert!(table.lenses.iter().all(|lens| lens.values.len() == table.reading.measured.len() && lens.values.iter().all(|value| value.is_finite())));
    }
}
