//! Reports with a line `name: value` each.

use super::*;

#[test]
fn a_report_gives_its_measurements() {
    check_reads(&[
        ("Serial: K9\nZ4: 0.5\nZ5: 1.5\n", "Z4 Z5 | K9 0.5 1.5"),
        (
            "Test report 2026\n\nPart: LX-7\nOperator: 12\nTime: 08:15\nSag = 1,25 mm\nShift: 12 um\n",
            "Sag[mm] Shift[um] | lot 1.25 12",
        ),
        (
            "Lens ID : 0071\nCustomer : Optik 2000\nTemperature : 20.5 °C\nWedge [arcmin] :\t0.4\n",
            "Wedge[arcmin] | 0071 0.4",
        ),
        (
            "SN: A1\n[Front]\nRadius: 50.5\n[Back]\nRadius: -80.5\n",
            "Front Radius Back Radius | A1 50.5 -80.5",
        ),
        ("Serial:,A1\nSag:,1.5\n", "Sag | A1 1.5"),
        (
            "Lot: 7\nDate: 2026-01-05\nSN: A1\nx: 1\nDate: 2026-01-06\nSN: A2\nx: 2\n",
            "x | A1 1 | A2 2",
        ),
        ("Units: um\nSN: A1\nx: 1.5\n", "x[um] | A1 1.5"),
    ]);
}

#[test]
fn a_name_may_end_in_a_digit_right_before_its_value() {
    check_reads(&[
        (
            "SN=A1\nSag=4.5\nRadius 1=51.2\n",
            "Sag Radius 1 | A1 4.5 51.2",
        ),
        ("SN=A1\nSag=4.5\nZone 1=12\n", "Sag Zone 1 | A1 4.5 12"),
        (
            "SN:A1\nSag:4.5\nZone 1:51.25\n",
            "Sag Zone 1 | A1 4.5 51.25",
        ),
        (
            "SN:A1\nSag:4,5\nZone 1:51,25\n",
            "Sag Zone 1 | A1 4.5 51.25",
        ),
        ("SN:A1\nSag:4.5\nZone 1:120\n", "Sag Zone 1 | A1 4.5 120"),
        (
            "SN:A1\nSag:4.5\nZone 1:12 um\n",
            "Sag Zone 1[um] | A1 4.5 12",
        ),
        ("SN:A1\nSag:4.5\nRadius 1:51\n", "Sag Radius 1 | A1 4.5 51"),
    ]);
}

#[test]
fn a_time_of_day_in_a_title_is_no_measurement() {
    let titles = [
        "Printed at 08:15",
        "Printed at 8:15 PM",
        "Radius report of Monday 23:59:59.25",
        "Wedge report of Monday 14:05",
        "Printed 2026-01-05T08:15:00",
    ];
    let files = titles.map(|title| format!("{title}\nSN: A1\nSag: 4.5\n"));
    check_reads(&files.each_ref().map(|text| (text.as_str(), "Sag | A1 4.5")));
}

#[test]
fn a_line_that_could_be_a_time_or_a_value_gets_a_warning() {
    let warnings_of = |line: &str| warnings(&read_text(&format!("SN: A1\n{line}\nSag: 4.5\n")));
    assert!(warnings_of("R 1:51").contains("line 2: \"R 1:51\" is taken for a title"));
    for time in [
        "Printed at 08:15",
        "Printed 2026-01-05 14:05",
        "Printed at 14:05:30",
    ] {
        assert_eq!(warnings_of(time), "");
    }
}

#[test]
fn settings_above_a_table_make_no_report() {
    check_reads(&[
        ("Aperture: 25.4 mm\nZoom: 1.5\nserial,x\nA1,1\n", "x | A1 1"),
        ("Aperture: 25.4 mm\nserial x\nA 1\nB 2\n", "x | A 1 | B 2"),
    ]);
}

#[test]
fn a_reports_faults_have_their_lines() {
    check_refusals(&[
        ("SN: A1\nSag: 1.5 mm (OK)\nx: 2\n", "line 2, column Sag"),
        (
            "SN: A1\nx: 1\ny: 2\nSN: A2\nx: 3\n",
            "line 4, column y: the value is missing",
        ),
        ("SN: A1\nx: 1.5\nWedge: failed\n", "line 3, column Wedge"),
        ("SN: A1\nSag: 1,250\n", "NameDecimalMark"),
    ]);
}

#[test]
fn a_report_states_its_wavelength_and_takes_roles() {
    let text = "SN: A1\nWavelength: 0.6328 µm\nAperture: 25.4 mm\nPV: 0.2 waves\n";
    let table = read_with(text, &with_roles([("Aperture", Role::Attribute)]));
    assert_eq!(summary(&table), "PV[waves] | A1 0.2");
    assert_eq!(table.reading.wavelength_nm, Some(632.8));
}
