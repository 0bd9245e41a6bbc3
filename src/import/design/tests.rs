//! Zemax files and glass catalogues.

use super::*;
use crate::control::Control;
use crate::error::Result;
use crate::import::source::Source;
use crate::model::design::Recipe;
use crate::model::testing::{assert_close, for_seeds};
use crate::optics::{Aiming, Aperture, FieldKind, Prescription};

/// With lengths in a unit of so many mm.
fn singlet_in(unit: &str, mm: f64) -> String {
    let length = |length: f64| length / mm;
    format!(
        "MODE SEQ\nNOTE 0 Größe in µm\nUNIT {unit} X W\nENPD {}\nGCAT B A\nFTYP 3 0 2 2 0 0 0\nXFLN 0 0 9\nYFLN 0 {} 9\n\
         WAVM 1 0.4 1\nWAVM 2 0.5 1\nPWAV 2\nSURF 0\n  DISZ INFINITY\n\
         SURF 1\n  STOP\n  TYPE EVENASPH\n  CURV {}\n  PARM 1 0\n  PARM 2 {}\n  CONI -0.5\n  DISZ {}\n  GLAS G 0 0 1.9 40\n\
         SURF 2\n  TYPE STANDARD\n  CURV 0\n  DISZ {}\nSURF 3\n  CURV 0\n  DISZ 0\n",
        length(10.0),
        length(2.0),
        mm / 50.0,
        1e-7 * mm.powi(3),
        length(3.0),
        length(98.0),
    )
}

fn singlet() -> String {
    singlet_in("MM", 1.0)
}

/// Its one glass, G, has that index at every wavelength.
fn catalogue(name: &str, index: f64) -> Catalogue {
    let text = format!("CC\nNM BAD 99\nNM g 5 0 1.7 50\nCD {index} 0 0\nLD 0.3 1\n");
    Catalogue::read(&Source::new(&format!("{name}.agf"), text)).unwrap()
}

fn shelf() -> Shelf {
    Shelf {
        given: vec![catalogue("a", 1.5)],
        ..Shelf::default()
    }
}

fn read_with(bytes: impl Into<Vec<u8>>, shelf: &Shelf) -> Result<Prescription> {
    let blueprint = Blueprint::read(&Source::new("lens.zmx", bytes))?;
    blueprint.prescription(&shelf.glasses(&blueprint))
}

fn read(bytes: impl Into<Vec<u8>>) -> Result<Prescription> {
    read_with(bytes, &shelf())
}

#[track_caller]
fn changed(old: &str, new: &str) -> String {
    assert!(singlet().contains(old), "{old}");
    singlet().replacen(old, new, 1)
}

#[track_caller]
fn assert_refused(result: Result<Prescription>, words: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.starts_with("lens.zmx"), "{message}");
    assert!(message.contains(words), "{message}");
}

#[test]
fn a_design_gives_its_numbers_and_the_catalogues_index() {
    let lens = read(singlet()).unwrap();
    let front = &lens.surfaces[1];
    assert_eq!(
        (front.radius, front.conic, front.index),
        (Some(50.0), -0.5, 1.5)
    );
    assert_eq!(front.aspheric, [0.0, 1e-7]);
    assert_eq!(
        (lens.wavelength_nm, lens.stop, lens.full_field),
        (500.0, 1, 2.0)
    );
    assert_eq!(lens.field_kind, FieldKind::RealImageHeight);
    assert_close(lens.focal_length(), 100.0);
}

#[test]
fn every_unit_gives_the_same_lens() {
    for (unit, mm) in [("CM", 10.0), ("IN", 25.4), ("METER", 1000.0)] {
        let lens = read(singlet_in(unit, mm)).unwrap();
        assert_close(lens.focal_length(), 100.0);
        assert_close(lens.back_focus(), 98.0);
        assert_close(lens.beam_radius(), 5.0);
        assert_close(lens.full_field, 2.0);
        assert_close(lens.surfaces[1].aspheric[1], 1e-7);
    }
}

#[test]
fn every_encoding_and_decimal_mark_gives_the_same_lens() {
    let text = singlet().replace('\n', "\r\n");
    let marked = format!("\u{FEFF}{text}");
    let wide =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let spellings: [Vec<u8>; 7] = [
        wide(&marked, u16::to_le_bytes),
        wide(&marked, u16::to_be_bytes),
        wide(&text, u16::to_le_bytes),
        encoding_rs::WINDOWS_1252.encode(&text).0.into(),
        marked.into(),
        text.replace('.', ",").into(),
        text.replace("  ", "").into(),
    ];
    for bytes in spellings {
        assert_eq!(read(bytes).unwrap(), read(singlet()).unwrap());
    }
}

#[test]
fn an_old_files_keywords_give_the_same_lens() {
    let old = changed(
        "FTYP 3 0 2 2 0 0 0\nXFLN 0 0 9\nYFLN 0 2 9",
        "FTYP 3\nYFLD 0 2",
    );
    let old = old.replace("WAVM 1 0.4 1\nWAVM 2 0.5 1", "WAVL 0.4 0.5");
    assert_eq!(read(old).unwrap(), read(singlet()).unwrap());
}

#[test]
fn each_aperture_and_the_ray_aiming_are_read() {
    let cases = [
        ("FNUM 10 0", Aperture::FNumber(10.0)),
        ("FNUM 10 1", Aperture::WorkingFNumber(10.0)),
        ("FLOA", Aperture::StopDiameter(9.0)),
    ];
    for (line, aperture) in cases {
        let text = changed("ENPD 10", &format!("{line}\nRAIM 0 2"))
            .replace("  STOP", "  STOP\n  DIAM 4.5 1");
        let lens = read(text).unwrap();
        assert_eq!((lens.aperture, lens.aiming), (aperture, Aiming::Real));
    }
}

#[test]
fn what_would_change_a_surfaces_rays_is_refused_with_its_number_and_line() {
    let cases = [
        ("TYPE COORDBRK", "has the type COORDBRK, a coordinate break"),
        ("TYPE GRINSUR1", "has the type GRINSUR1"),
        ("GLAS MIRROR 0 0", "is a mirror"),
        (
            "GLAS G 4 0 1.5 40 0 0 0 0 0.001 0",
            "has a glass with an offset",
        ),
        ("SCBD 1 0 0 0 0.1 0 0 0", "is tilted or decentred"),
        ("HIDE 0 0 0 0 0 1 0", "is set to be ignored"),
        ("CLAP 1 5 0", "has an aperture with a central obscuration"),
        ("OBSC 0 2 0", "has an obscuration"),
        (
            "SQAP 2 2 0",
            "has an obscuration or an aperture that is not round",
        ),
        ("OBDC 0 1", "has a decentred aperture"),
        ("SCAT 1 0.5", "scatters light"),
    ];
    for (line, what) in cases {
        assert_refused(
            read(changed("TYPE STANDARD", line)),
            &format!("line 24: surface 2 {what}"),
        );
    }
}

#[test]
fn a_system_that_is_not_supported_or_not_whole_is_refused() {
    let cases = [
        ("MODE SEQ", "MODE NSC", "line 1: only sequential"),
        ("UNIT MM", "UNIT FOOT", "the unit FOOT"),
        ("UNIT MM X W\n", "", "no unit"),
        ("ENPD 10\n", "", "no aperture"),
        ("ENPD 10", "ENPD 10\nFNUM 4 0", "given twice"),
        ("ENPD 10", "OBNA 0.1 0", "finite distance"),
        ("ENPD 10", "ENPD 10\nGFAC 1 1", "apodised"),
        ("ENPD 10", "ENPD 10\nENVD 60 1 1", "not at 20 °C"),
        ("ENPD 10", "ENPD 10\nVANN 0 10", "vignetting factors"),
        ("2 2 0 0 0", "2 2 0 0 1", "afocal"),
        ("FTYP 3 0 2", "FTYP 4 0 2", "as fields"),
        ("FTYP 3 0 2", "FTYP 3 0 5", "5 fields are announced"),
        ("FTYP 3 0", "FTYP 3 1", "telecentric"),
        ("PWAV 2", "PWAV 3", "primary wavelength"),
        ("  STOP\n", "", "no surface is marked as the stop"),
        ("SURF 2", "SURF 4", "surface 2 should come here"),
        ("CONI -0.5", "CONI abc", "line 20: CONI has abc"),
        ("CONI -0.5", "CONI nan", "CONI has nan"),
        ("CONI -0.5", "CURV 0.1", "CURV is given twice"),
        ("PARM 1 0", "PARM 9 1", "no parameter 9"),
        ("DISZ 98", "DISZ 50", "no focus"),
        ("DISZ 98", "DISZ INFINITY", "surface 2: its thickness"),
        ("DISZ 0\n", "DISZ 0\nMNUM 3 1\n", "several configurations"),
    ];
    for (old, new, words) in cases {
        assert_refused(read(changed(old, new)), words);
    }
}

#[test]
fn a_keyword_that_is_not_known_is_told() {
    let text = changed("CONI -0.5", "CONI -0.5\n  NEWT 1");
    let notes = Blueprint::read(&Source::new("lens.zmx", text))
        .unwrap()
        .notes;
    assert!(
        notes.concat().starts_with("Surface 1 has NEWT"),
        "{notes:?}"
    );
}

#[test]
fn a_file_that_is_cut_short_gives_no_other_lens() {
    let whole = singlet().into_bytes();
    for length in 0..whole.len() {
        if let Ok(lens) = read(&whole[..length]) {
            assert_eq!(lens, read(singlet()).unwrap(), "cut at {length}");
        }
    }
}

#[test]
fn a_missing_glass_is_named_although_its_line_has_an_index() {
    assert_refused(
        read_with(singlet(), &Shelf::default()),
        "glass G, behind surface 1: no catalogue",
    );
}

#[test]
fn a_typed_index_comes_first_then_given_catalogues_in_the_designs_order() {
    let index = |shelf: &Shelf| read_with(singlet(), shelf).unwrap().surfaces[1].index;
    let mut shelf = Shelf {
        usual: vec![catalogue("B", 1.501)],
        ..Shelf::default()
    };
    assert_eq!(index(&shelf), 1.501);
    shelf.given = vec![catalogue("other", 1.502), catalogue("A", 1.503)];
    assert_eq!(index(&shelf), 1.503);
    shelf.given.push(catalogue("b", 1.504));
    assert_eq!(index(&shelf), 1.504);
    shelf.typed.insert("g".into(), 1.505);
    assert_eq!(index(&shelf), 1.505);
}

#[test]
fn a_glass_on_which_catalogues_disagree_is_refused() {
    let disagreeing = Shelf {
        given: vec![catalogue("x", 1.5), catalogue("y", 1.501)],
        ..Shelf::default()
    };
    assert_refused(
        read_with(singlet(), &disagreeing),
        "1.500000 in x.agf, 1.501000 in y.agf",
    );
}

#[test]
fn a_glass_is_refused_outside_its_range_of_wavelengths() {
    assert_refused(
        read(changed("WAVM 2 0.5", "WAVM 2 0.25")),
        "holds from 0.3 to 1 µm",
    );
}

#[test]
fn a_glass_with_an_unknown_formula_is_refused() {
    assert_refused(
        read(changed("GLAS G", "GLAS BAD")),
        "a.agf, line 2: dispersion formula 99",
    );
}

#[test]
fn a_model_glass_needs_no_catalogue() {
    let text = changed("GLAS G 0 0 1.9 40", "GLAS ___BLANK 1 0 1.5 60 0");
    let front = read_with(text.clone(), &Shelf::default())
        .unwrap()
        .surfaces
        .remove(1);
    assert_eq!(
        (front.glass.as_deref(), front.index_d),
        (Some("1.5/60"), Some(1.5))
    );
    assert!((1.504..1.506).contains(&front.index));
    assert_refused(
        read(text.replace("WAVM 2 0.5", "WAVM 2 0.25")),
        "a model glass tells an index only",
    );
}

#[test]
fn a_damaged_design_is_refused_or_gives_a_sound_product() {
    const WORDS: [&str; 10] = [
        "0", "1", "2", "-1", "1e-300", "1e9", "1e308", "INFINITY", "", "\n",
    ];
    for_seeds(400, |random| {
        let text = changed("ENPD 10", "ENPD 10\nRAIM 0 2\nVCYN 0 0.2");
        let mut words: Vec<_> = text.split(' ').map(String::from).collect();
        for _ in 0..random.usize(1..3) {
            let place = random.usize(..words.len());
            let rest = words[place]
                .find('\n')
                .map_or("", |end| &words[place][end..]);
            words[place] = format!("{}{rest}", WORDS[random.usize(..WORDS.len())]);
        }
        let Ok(lens) = read(words.join(" ")) else {
            return;
        };
        let recipe = Recipe::usual(&lens, 0.1);
        if let Ok(definition) = recipe
            .rig(&lens, "")
            .and_then(|rig| recipe.definition(&rig, &Control::default()))
        {
            let text = crate::import::strict::product_file::write(&definition).unwrap();
            assert_eq!(
                crate::import::strict::product_file::parse("", &text).unwrap(),
                definition
            );
            assert!(definition.drawing().is_some());
        }
    });
}
