//! Text tables in their layouts.

use super::*;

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
        "Characteristic,A1,A2\nx,0.5,1.25\ny,-2,4\nTotal,-1.5,5.25\n",
        "No.,serial,x,y\n1.0,A1,0.5,-2.0\n2.0,A2,1.25,4.0\n",
        "```\nserial,x,y\nA1,0.5,-2\nA2,1.25,4\n```\n",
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
        ("serial,x,y\nA,err,2\nB,err,4\n", "line 3, column x"),
        ("serial,x,y\nA,NaN,2\n", "line 2, column x"),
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
        ("Part,Code,x\nL7,A1,1\nL7,A2,2\n", "x | A1 1 | A2 2"),
        (
            "Serial,K-104\nRadius,51.5\nThickness,3\n",
            "Radius Thickness | K-104 51.5 3",
        ),
    ]);
}

#[test]
fn a_code_that_recurs_far_from_the_values_is_a_missing_value() {
    let text = "sn,x,y\nA1,0.5,-999\nA2,-999,1\nA3,0.7,2\n";
    let table = read_text(text);
    assert!(summary(&table).contains("line 2, column y: -999 stands for a missing value"));
    assert_eq!(serials(&table), ["A3"]);

    let keeping = Mapping {
        keep_codes: true,
        ..Mapping::default()
    };
    assert_eq!(serials(&read_with(text, &keeping)), ["A1", "A2", "A3"]);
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
fn a_code_alone_or_among_its_like_is_a_value() {
    check_reads(&[(
        "sn,R\nA1,-99\nA2,-98.5\nA3,-99\n",
        "R | A1 -99 | A2 -98.5 | A3 -99",
    )]);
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
