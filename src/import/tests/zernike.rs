//! Zemax listings, and tables with a term per row.

use super::*;
use crate::model::zernike::Convention;

pub const ZEMAX: &str = "Liste der Koeffizienten\n\nWellenlänge : 0,6328 µm\n\nZ   1  0,50000 : 1\nZ   2 -0,25000 : 4^(1/2) (p) * COS (A)\n";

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
}

#[test]
fn a_listing_without_square_roots_is_in_fringe_terms() {
    assert_eq!(
        read_text(&ZEMAX.replace("4^(1/2) ", "")).reading.zernike,
        Some(Convention::Fringe)
    );
}

#[test]
fn two_listings_in_one_file_are_refused() {
    assert!(summary(&read_text(&ZEMAX.repeat(2))).contains("one whole listing"));
}

fn listing(heading: &str) -> String {
    format!("{heading}\n\nZ   1  0.5 : 1\nZ   2  0.25 : (p) * COS (A)\n")
}

#[test]
fn the_wavelength_comes_from_its_own_line() {
    let headings = [
        "File : C:\\a.zmx\nTitle: 10.6 um\nDate : 1/2/2026\n\nWavelength : 0.5461 µm",
        "Title: 10.6 um\nWellenlänge : 0,5461 ?m",
        "Soubor : C:\\a.zmx\nNázev: 10.6 um\nDatum : 1.2.2026\n\nPole : 0.5 (deg)\nVlnová délka : 0.5461 Âµm",
    ];
    for heading in headings {
        assert_eq!(
            read_text(&listing(heading)).reading.wavelength_nm,
            Some(546.1),
            "{heading}"
        );
    }
}

#[test]
fn a_listing_without_a_wavelength_gets_a_warning() {
    let without = read_text(&listing(
        "File : C:\\a.zmx\nTitle: 10.6 um\nDate : 1/2/2026",
    ));
    assert_eq!(without.reading.wavelength_nm, None);
    assert!(warnings(&without).contains("wavelength was not found"));
}

#[test]
fn the_wavelength_is_found_in_any_code_page() {
    use encoding_rs::{GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};
    let labels = [
        (SHIFT_JIS, "波長"),
        (GBK, "波长"),
        (WINDOWS_1251, "Длина волны"),
        (WINDOWS_1252, "Longueur d'onde"),
    ];
    for (encoding, label) in labels {
        let text = listing(&format!("{label} : 0.5461 @m"));
        // The program writes the byte B5 for µ, whatever the code page makes of it.
        let bytes: Vec<_> = encoding
            .encode(&text)
            .0
            .iter()
            .map(|byte| if *byte == b'@' { 0xB5 } else { *byte })
            .collect();
        let table = read_files(&[("a.txt", &bytes)], &Mapping::default());
        assert_eq!(
            table.reading.wavelength_nm,
            Some(546.1),
            "{label}: {}",
            summary(&table)
        );
    }
}

#[test]
fn annular_and_empty_listings_are_refused() {
    check_refusals(&[
        (
            "Zernike Annular terms\nWavelength : 0.5 µm\nZ   1\t0.5\nZ   2\t0.25\n",
            "annular",
        ),
        (
            "Zernike-Koeffizienten\nWellenlänge : 0,5 µm\nZ   1\t0,5\nZ   2\t0,25\n",
            "annular",
        ),
        ("Annular Zernike fit\nserial,Z4,Z5\nA1,1,2\n", "annular"),
        (
            "Listing of Zernike Fringe Coefficient Data\nWavelength : 0.5 µm\n",
            "no Zernike terms",
        ),
    ]);
}

fn terms(rows: &str) -> ParsedBatch {
    read_text(&format!(
        "Index,Order,Frequency,Coefficient [nm]\n{}",
        rows.replace(' ', "\n")
    ))
}

#[test]
fn order_and_frequency_settle_the_convention() {
    let cases = [
        (
            "1,0,0,1 2,1,-1,2 3,1,1,3 4,2,-2,4",
            "Z0[nm] Z1[nm] Z2[nm] Z3[nm] | lot 1 2 3 4",
            Convention::Ansi,
        ),
        (
            "4,2,0,1 5,2,-2,2 6,2,2,3",
            "Z4[nm] Z5[nm] Z6[nm] | lot 1 2 3",
            Convention::Noll,
        ),
        (
            "3,2,0,1 4,2,2,2 5,2,-2,3 8,4,0,4",
            "Z4[nm] Z5[nm] Z6[nm] Z9[nm] | lot 1 2 3 4",
            Convention::Fringe,
        ),
        (
            "7,3,1,1 8,3,1,2 9,4,0,3",
            "Z7[nm] Z8[nm] Z9[nm] | lot 1 2 3",
            Convention::Fringe,
        ),
    ];
    for (rows, expected, convention) in cases {
        let table = terms(rows);
        assert_eq!(
            (summary(&table).as_str(), table.reading.zernike),
            (expected, Some(convention))
        );
    }
}

#[test]
fn terms_that_fit_several_conventions_or_none_are_a_question() {
    for rows in [
        "1,0,0,1 2,1,1,2 3,1,-1,3 4,2,0,4",
        "1,4,0,1 2,2,-2,2 3,2,0,3",
    ] {
        assert!(summary(&terms(rows)).contains("NameConvention"), "{rows}");
    }
}

#[test]
fn a_named_convention_numbers_the_terms() {
    let mapping = Mapping {
        zernike: Some(Convention::Noll),
        ..Mapping::default()
    };
    let answered = read_with("n,m,Value\n4,0,1\n2,-2,2\n2,0,3\n", &mapping);
    assert_eq!(summary(&answered), "Z11 Z5 Z4 | lot 1 2 3");
}

#[test]
fn a_term_per_row_is_one_lens_or_several() {
    check_reads(&[
        ("Index,Coefficient\n4,0.5\n5,0.25\n", "Z4 Z5 | lot 0.5 0.25"),
        (
            "Zernike fit\nSerial: K9\nNo,Value\n4,0.5\n5,0.25\nRMS,0.6\n",
            "Z4 Z5 | K9 0.5 0.25",
        ),
        (
            "Mode,Name,Value\n4,Defocus,0.5\n5,Astigmatism,0.25\n",
            "Z4 Z5 | lot 0.5 0.25",
        ),
        (
            "Noll,L1,L2\n4,0.5,1\n5,0.25,2\n",
            "Z4 Z5 | L1 0.5 0.25 | L2 1 2",
        ),
        (
            "SN,n,m,c\nA,2,0,1\nA,2,2,2\nA,2,-2,3\nB,2,0,4\nB,2,2,5\nB,2,-2,6\n",
            "Z4 Z5 Z6 | A 1 2 3 | B 4 5 6",
        ),
        (
            "Serial,n,m,x\nA1,2,0,0.5\nA2,2,2,0.7\n",
            "n m x | A1 2 0 0.5 | A2 2 2 0.7",
        ),
        (
            "Zernike fit\nNo,Z4,Z5\n1,0.5,1\n2,0.25,2\n",
            "Z4 Z5 | 1 0.5 1 | 2 0.25 2",
        ),
    ]);
}

#[test]
fn a_sensors_settings_and_map_are_left_out() {
    let table = read_text(
        "Wavelength [nm],633\nPupil,3.0\nFIT\nj,n,m,Coefficient\n3,2,-2,1\n4,2,0,2\n5,2,2,3\nMAP\n0.1,0.2,0.3,0.4,0.5\n",
    );
    assert_eq!(summary(&table), "Z3 Z4 Z5 | lot 1 2 3");
    assert_eq!(
        (table.reading.wavelength_nm, table.account.left_out),
        (Some(633.0), 6)
    );
}

#[test]
fn fringe_terms_may_count_from_zero() {
    let mapping = Mapping {
        zernike: Some(Convention::Fringe),
        ..Mapping::default()
    };
    let table = read_with("sn,Z0,Z3\nA1,1,2\n", &mapping);
    assert_eq!(table.reading.zernike, Some(Convention::FringeFromZero));
    let usual = Convention::Fringe.terms(["Z1", "Z4", "Z9", "Z37"].into_iter());
    assert_eq!(
        Convention::FringeFromZero.terms(["Z0", "Z3", "Z8", "Z36"].into_iter()),
        usual
    );
}
