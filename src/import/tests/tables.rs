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
    check_reads(&texts.map(|text| (text, "x y | A1 0.5 -2 | A2 1.25 4")));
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
    check_reads(&cases);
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
    check_refusals(&cases);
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
    assert_eq!(table.findings.count(Severity::Fatal), 0);
    assert_eq!(
        (table.lenses.len(), table.origins),
        (2, [2, 7].map(|line| FileLine { file: 0, line }).to_vec())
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
}

#[test]
fn utf_16_is_recognised_without_its_mark() {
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
}

#[test]
fn a_role_for_a_column_that_is_not_there_is_refused() {
    let table = read_with("serial,x\nA,1\n", &with_roles([("temp", Role::Component)]));
    assert!(summary(&table).contains("there is no column"));
}

/// What is read of a batch with this as its second file.
fn joined(second: &str) -> String {
    let files = [
        ("a.csv", &b"sn,Tilt X [nm],y\nA,1,2\n"[..]),
        ("b.csv", second.as_bytes()),
    ];
    summary(&read_files(&files, &Mapping::default()))
}

#[test]
fn files_are_joined_by_name_and_unit() {
    assert_eq!(
        joined("sn,Y,tilt_x [µm]\nB,3,4\n"),
        "Tilt X[nm] y | A 1 2 | B 4000 3"
    );
}

#[test]
fn files_with_other_components_are_not_joined() {
    assert!(
        joined("sn,y\nB,3\n").contains("b.csv: it differs from a.csv in its components: Tilt X")
    );
}

#[test]
fn a_serial_in_two_files_is_refused() {
    assert!(joined("sn,y,tilt x [nm]\nA,3,4\n").contains("also on line 2 of a.csv"));
}

#[test]
fn an_outlier_is_flagged() {
    let mut values: Vec<_> = (0..40).map(|lens| f64::from(lens % 7) * 0.1).collect();
    values[17] = 900.0;
    let row = |(lens, value)| format!("L{lens},{value}\n");
    let rows: String = values.iter().enumerate().map(row).collect();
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
