//! Maps from their import to a run's figures, and back to their files.

use super::assert_refused;
use crate::control::Control;
use crate::error::Result;
use crate::import::folder::Opened;
use crate::import::maps::testing::{Made, fringe, two_faces};
use crate::import::{MapOptions, Source, sha256};
use crate::model::agreement::TestConversion;
use crate::model::design::testing::definition;
use crate::model::lenses::faces::Face;
use crate::model::lenses::treatment::{Flip, Removed};
use crate::model::zernike::Convention;
use crate::model::{Declaration, Pick, Problem};
use crate::workflow::testing::{Shop, lot, request};
use crate::workflow::{ImportRequest, KnownSerials, Overrides, Preview};

fn of_face(face: Face, diameter: f64) -> MapOptions {
    MapOptions {
        face: Some(face),
        diameters: [(Declaration::OTHERS.to_owned(), diameter)].into(),
        ..MapOptions::default()
    }
}

fn add(
    shop: &Shop,
    mut request: ImportRequest,
    maps: MapOptions,
    sources: &[Source],
) -> Result<Preview> {
    request.mapping.maps = maps;
    shop.import(sources, &request, &Control::default())
}

fn warnings(preview: &Preview) -> String {
    let each = preview
        .parsed
        .findings
        .warnings()
        .map(|own| own.cause.text.as_str());
    each.collect::<Vec<_>>().join("\n")
}

fn stock(shop: &Shop, clock: Option<u32>) -> Problem {
    let batches = shop.product("P").unwrap().batches_named(&[]).unwrap();
    let overrides = Overrides {
        clock,
        ..Overrides::default()
    };
    shop.problem("P", &batches, overrides, &Control::default())
        .unwrap()
}

fn random_map(seed: u64) -> Made {
    let mut random = fastrand::Rng::with_seed(seed);
    let terms: Vec<_> = (0..36).map(|_| 40.0 * random.f64() - 20.0).collect();
    Made::disc(30, fringe(&terms))
}

/// E2 has one perfect lens. Nothing is adjusted, so that the maps' effects show as they are.
fn designed() -> Shop {
    let shop = Shop::new();
    let unadjusted = definition(|recipe| recipe.adjustments.clear());
    shop.define("P", &unadjusted, None, "").unwrap();
    shop.add(&request("E2"), "serial,R1 [mm]\nB1,0\n").unwrap();
    shop
}

fn error_of(problem: &Problem, position: usize, lens: usize, turn: usize) -> Vec<f64> {
    problem.error(position, Pick { lens, turn })
}

#[track_caller]
fn assert_same(a: &[f64], b: &[f64]) {
    let size = a.iter().fold(0.0, |size: f64, own| size.max(own.abs()));
    let is_same = a.iter().zip(b).all(|(a, b)| (a - b).abs() < 1e-3 * size);
    assert!(size > 0.0, "{a:?}\n{b:?}");
    assert!(is_same, "{a:?}\n{b:?}");
}

#[test]
fn a_map_turned_by_a_quarter_equals_clocking_its_terms() {
    let shop = Shop::new();
    let map = random_map(1);
    add(
        &shop,
        request("A"),
        MapOptions::default(),
        &[random_map(2).source("0.dat")],
    )
    .unwrap();
    let sources = [map.source("1.dat"), map.turned().source("2.dat")];
    add(&shop, request("B"), MapOptions::default(), &sources).unwrap();
    let problem = stock(&shop, Some(4));
    assert_same(&error_of(&problem, 1, 0, 1), &error_of(&problem, 1, 1, 0));
}

/// Lens 2 is lens 1, measured after a quarter turn as seen from its front.
#[test]
fn turning_a_lens_turns_both_faces_with_and_without_a_design() {
    for (flip, turn_over) in [
        (Flip::LeftRight, Made::left_for_right as fn(&Made) -> Made),
        (Flip::TopBottom, Made::top_for_bottom),
    ] {
        for has_design in [false, true] {
            let shop = Shop::new();
            if has_design {
                shop.define("P", &definition(|_| {}), None, "").unwrap();
            }
            let options = || two_faces(flip);
            let others = [
                random_map(1).source("0_S1.dat"),
                random_map(2).source("0_S2.dat"),
            ];
            add(&shop, request("E1"), options(), &others).unwrap();
            let front = random_map(3);
            let back = random_map(4);
            let sources = [
                front.source("1_S1.dat"),
                turn_over(&back).source("1_S2.dat"),
                front.turned().source("2_S1.dat"),
                turn_over(&back.turned()).source("2_S2.dat"),
            ];
            add(&shop, request("E2"), options(), &sources).unwrap();
            let problem = stock(&shop, Some(4));
            assert_same(&error_of(&problem, 1, 0, 1), &error_of(&problem, 1, 1, 0));
        }
    }
}

#[test]
fn faces_in_another_convention_are_renumbered() {
    let shop = Shop::new();
    for (position, convention) in [("A", Convention::Fringe), ("B", Convention::Noll)] {
        let mut request = request(position);
        request.mapping.zernike = Some(convention);
        request.again = true;
        let map = Made::disc(20, fringe(&[0.0, 0.0, 0.0, 0.0, 7.0, 3.0]));
        let options = MapOptions {
            terms: Some(6),
            ..two_faces(Flip::LeftRight)
        };
        add(
            &shop,
            request,
            options,
            &[map.source("1_S1.dat"), map.source("1_S2.dat")],
        )
        .unwrap();
    }
    let problem = stock(&shop, None);
    assert_same(&error_of(&problem, 0, 0, 0), &error_of(&problem, 1, 0, 0));
}

/// What the first lens of E1 adds to a term at the centre of the field, in nm.
fn at_the_centre(shop: &Shop, term: &str) -> f64 {
    let problem = stock(shop, None);
    let mut limits = problem.system.limits.iter();
    let place = limits.position(|own| own.name == format!("centre {term}"));
    error_of(&problem, 0, 0, 0)[place.unwrap()] * problem.definition.wavelength_nm.unwrap()
}

#[test]
fn a_bump_on_either_face_delays_the_light_by_the_index_less_one() {
    // The beam is 12 mm wide at the front, and 2.3% narrower at the back. Its outer rays meet the
    // faces at a slant, which adds a few per cent.
    for (face, diameter) in [(Face::Front, 12.0), (Face::Back, 11.73)] {
        let shop = designed();
        let map = Made::disc(30, fringe(&[500.0, 300.0, 200.0, 400.0, 60.0]));
        let options = MapOptions {
            flip: Some(Flip::LeftRight),
            ..of_face(face, diameter)
        };
        add(&shop, request("E1"), options, &[map.source("1.dat")]).unwrap();
        let expected = -0.52 * 60.0 / 6_f64.sqrt();
        let share = at_the_centre(&shop, "Z6") / expected;
        assert!((1.0..1.05).contains(&share), "{face}: {share}");
        // Power is how the lens was aligned.
        assert!(at_the_centre(&shop, "Z4").abs() < 0.01);
    }
}

#[test]
fn a_transmitted_wavefront_is_added_as_it_is() {
    let shop = designed();
    let file = Source::new(
        "1.int",
        "title\nZFR 9 WFR WVL 0.6 SSZ 1\n0 0 0 0 0 0 0 0 0.1\n",
    );
    add(&shop, request("E1"), MapOptions::default(), &[file]).unwrap();
    assert!((at_the_centre(&shop, "Z11") - 60.0 / 5_f64.sqrt()).abs() < 1e-9);

    let problem = stock(&shop, None);
    let traced = problem.traced(&[Pick::default(); 2]).unwrap();
    let own = &problem.tracing.as_ref().unwrap().rig.own;
    let spherical = 11 - 4;
    assert!(
        (traced.wavefronts[0][spherical] - own[spherical] - 60.0 / 500.0 / 5_f64.sqrt()).abs()
            < 1e-4
    );
}

#[test]
fn one_surface_measured_on_two_pupils_has_one_effect() {
    let shop = designed();
    // Over mm. Whatever a change of pupil makes of these, it is no tilt and no power.
    let surface = |x: f64, y: f64| {
        (x * x - y * y) * (1.0 - (x * x + y * y) / 30.0) + x * y * (x * x + y * y).powi(2) / 900.0
    };
    for (name, diameter) in [("1.dat", 13.0), ("2.dat", 16.0)] {
        let map = Made::disc(30, |x, y| surface(x * diameter / 2.0, y * diameter / 2.0));
        add(
            &shop,
            lot("E1", name),
            of_face(Face::Front, diameter),
            &[map.source(name)],
        )
        .unwrap();
    }
    shop.add(&lot("E1", "plain"), "serial,R1 [mm]\n3,0\n")
        .unwrap();
    let problem = stock(&shop, None);
    assert_same(&error_of(&problem, 0, 0, 0), &error_of(&problem, 0, 1, 0));
    assert!(error_of(&problem, 0, 2, 0).iter().all(|own| *own == 0.0));
    let notes: String = problem.notes_on_measuring().collect();
    assert!(
        notes.contains("terms of the front face in some batches of E1"),
        "{notes}"
    );
    assert!(notes.contains("the figure of E2"), "{notes}");
    shop.released();
    shop.assert_verifies();
}

fn add_to_a_design(options: MapOptions, source: Source) -> Result<Preview> {
    add(&designed(), request("E1"), options, &[source])
}

#[test]
fn a_design_refuses_maps_of_no_known_face() {
    let added = add_to_a_design(MapOptions::default(), random_map(1).source("1.dat"));
    assert_refused(added, "what of the lens its maps show");
}

#[test]
fn a_design_refuses_maps_that_are_smaller_than_its_beam() {
    let added = add_to_a_design(of_face(Face::Front, 9.0), random_map(1).source("1.dat"));
    assert_refused(added, "the maps are too small");
}

#[test]
fn a_design_refuses_maps_of_no_known_size() {
    let unscaled = Source::new("1.int", random_map(1).code_v());
    let front = MapOptions {
        face: Some(Face::Front),
        ..MapOptions::default()
    };
    assert_refused(add_to_a_design(front, unscaled), "do not state their size");
}

#[test]
fn a_design_questions_maps_that_are_far_larger_than_its_beam() {
    let added = add_to_a_design(of_face(Face::Front, 40.0), random_map(1).source("1.dat"));
    assert!(warnings(&added.unwrap()).contains("the maps' scale may be wrong"));
}

fn with_table_and_map() -> Shop {
    let shop = designed();
    let table = Source::new("lot.csv", "serial,R1\n1,60.1\n");
    let sources = [table, random_map(1).source("1.dat")];
    add(&shop, request("E1"), of_face(Face::Front, 13.0), &sources).unwrap();
    shop
}

#[test]
fn an_element_has_its_radii_from_a_table_and_its_figure_from_maps() {
    let shop = with_table_and_map();
    let problem = stock(&shop, None);
    let values = &problem.supplies[0].lenses[0].values;
    assert!((values[0] - 0.1).abs() < 1e-12);
    assert_eq!(values.len(), 6 + 32);
    let costs = crate::model::problem::costs::costs(&problem.definition, Some(&problem));
    assert!(
        costs
            .iter()
            .any(|cost| cost.quantity == "Front face" && cost.waves > 0.0)
    );
}

#[test]
fn a_remeasurement_by_maps_alone_must_be_confirmed() {
    let shop = with_table_and_map();
    let again = ImportRequest {
        known_serials: KnownSerials::Remeasure,
        ..request("E1")
    };
    let maps_alone = |request| {
        let sources = [random_map(2).source("1.dat")];
        add(&shop, request, of_face(Face::Front, 13.0), &sources)
    };
    assert_refused(
        maps_alone(again.clone()),
        "would lose the values from a table",
    );
    let confirmed = ImportRequest {
        other_components: true,
        ..again
    };
    assert_eq!(maps_alone(confirmed).unwrap().remeasured, 1);
}

/// Imports both faces of one lens, as a batch of its own.
fn add_lens(shop: &Shop, position: &str, serial: u64, options: MapOptions) -> Preview {
    let face = |face| random_map(10 * serial + face).source(&format!("{serial}_S{face}.dat"));
    let request = lot(position, &serial.to_string());
    add(shop, request, options, &[face(1), face(2)]).unwrap()
}

fn another_treatment() -> MapOptions {
    MapOptions {
        factors: [("front".to_owned(), 0.5)].into(),
        ..two_faces(Flip::TopBottom)
    }
}

#[test]
fn maps_that_are_treated_unlike_earlier_ones_are_questioned() {
    let shop = Shop::new();
    let is_questioned = |serial, options| {
        warnings(&add_lens(&shop, "A", serial, options))
            .contains("only if they were measured differently")
    };
    add_lens(&shop, "A", 1, two_faces(Flip::LeftRight));
    assert!(!is_questioned(2, two_faces(Flip::LeftRight)));
    assert!(is_questioned(3, another_treatment()));
}

#[test]
fn the_import_and_the_run_tell_how_maps_were_treated() {
    let shop = Shop::new();
    add_lens(&shop, "A", 1, another_treatment());
    add_lens(&shop, "B", 2, two_faces(Flip::LeftRight));
    let told = "maps of the front face (heights times 0.5) and maps of the back face (turned over top-bottom)";
    let (import, _) = shop.imports("P").unwrap().remove(0);
    assert!(crate::export::meanings::describe(&import.reading).ends_with(told));
    let problem = stock(&shop, None);
    let conversion = problem.basis.positions[0].conversions().next().unwrap();
    assert_eq!(conversion.notes, [format!("From {told}.")]);
}

#[test]
fn the_convention_of_fitted_terms_cannot_be_declared() {
    let shop = Shop::new();
    let added = add_lens(&shop, "A", 1, another_treatment());
    let as_noll = Declaration {
        zernike: Some(Convention::Noll),
        ..Declaration::default()
    };
    assert_refused(
        shop.declare(added.import, &as_noll, "slip"),
        "their convention is certain",
    );
}

#[test]
fn the_map_of_an_assembly_is_compared_with_the_centre_of_the_field() {
    let shop = designed();
    shop.add(&request("E1"), "serial,R1 [mm]\nA1,0\n").unwrap();
    let problem = stock(&shop, None);
    let sources = [Made::disc(30, fringe(&[0.0, 0.0, 0.0, 0.0, 60.0])).source("T1.dat")];
    let table = crate::import::read(&sources, &Default::default(), &Control::default()).unwrap();
    let limits = &problem.system.limits;
    let matching = TestConversion::new(&problem, &table.reading, &vec![0.0; limits.len()]).unwrap();
    let found: Vec<_> = (matching.convert(&table.lenses[0].values))
        .filter(|(_, waves)| waves.abs() > 1e-4)
        .collect();
    let [(place, waves)] = found[..] else {
        panic!("{found:?}");
    };
    assert_eq!(limits[place].name, "centre Z6");
    assert!((waves - 60.0 / 500.0 / 6_f64.sqrt()).abs() < 1e-5);
}

fn add_first_map(shop: &Shop) -> Preview {
    let sources = [random_map(1).source("1.dat")];
    add(shop, request("A"), MapOptions::default(), &sources).unwrap()
}

#[test]
fn without_a_design_the_terms_of_alignment_are_questioned() {
    let warnings = warnings(&add_first_map(&Shop::new()));
    assert!(warnings.starts_with("Z1, Z2, Z3 mostly tell how each lens was aligned"));
}

#[test]
fn without_a_design_another_pupil_is_questioned() {
    let shop = Shop::new();
    add_first_map(&shop);
    let trimmed = MapOptions {
        trim: Some(3.0),
        ..MapOptions::default()
    };
    let sources = [random_map(2).source("2.dat")];
    let second = add(&shop, lot("A", "two"), trimmed, &sources).unwrap();
    assert!(
        warnings(&second).contains("is 13.50 mm wide, but in batch one of position A 15.00 mm")
    );
}

#[test]
fn every_file_of_a_lens_is_kept_compressed_and_comes_back_whole() {
    let shop = Shop::new();
    let files = [
        ("7_S1.dat", random_map(1)),
        ("7_S2.dat", random_map(2)),
        ("flat.dat", random_map(3)),
    ];
    let paths = files
        .each_ref()
        .map(|(name, _)| shop.path.with_file_name(name));
    for (path, (_, map)) in paths.iter().zip(&files) {
        std::fs::write(path, map.metropro()).unwrap();
    }
    let options = MapOptions {
        references: [("back".to_owned(), paths[2].clone())].into(),
        removed: Some(Removed::Tilt),
        ..two_faces(Flip::LeftRight)
    };
    let sources = Opened::new(&paths[..2], &Default::default())
        .unwrap()
        .sources;
    add(&shop, request("A"), options, &sources).unwrap();
    for path in &paths {
        std::fs::remove_file(path).unwrap();
    }

    let measurement = shop
        .trace("7", None)
        .unwrap()
        .remove(0)
        .measurements
        .remove(0);
    let [front, back] = &measurement.maps[..] else {
        panic!("{:?}", measurement.maps);
    };
    assert_eq!((&front.reference, back.face), (&None, Some(Face::Back)));
    let stored = [&front.file, &back.file, back.reference.as_ref().unwrap()];
    for ((file, path), (name, map)) in stored.iter().zip(&paths).zip(&files) {
        assert_eq!(
            (file.name.as_str(), &file.sha256),
            (*name, &sha256(&map.metropro()))
        );
        shop.export_source(&file.sha256, path).unwrap();
        assert_eq!(std::fs::read(path).unwrap(), map.metropro());
    }
    let rms = measurement.lens.attributes.get("Back RMS [nm]").unwrap();
    assert_eq!(
        format!("{:.3}", shop.picture_of(back).unwrap().layers[0].rms),
        rms
    );

    let inventory = rusqlite::Connection::open(&shop.path).unwrap();
    let largest: usize = inventory
        .query_row("SELECT max(length(bytes)) FROM source", [], |row| {
            row.get(0)
        })
        .unwrap();
    assert!(largest < files[0].1.metropro().len() / 2);
    shop.assert_verifies();
}

#[test]
fn a_map_that_changes_after_its_preview_is_not_stored() {
    let shop = Shop::new();
    let path = shop.path.with_file_name("1.dat");
    std::fs::write(&path, random_map(1).metropro()).unwrap();
    let sources = Opened::new(std::slice::from_ref(&path), &Default::default())
        .unwrap()
        .sources;
    shop.preview(&sources, &request("A"), &Control::default())
        .unwrap();
    std::fs::write(&path, random_map(2).metropro()).unwrap();
    assert_refused(
        add(&shop, request("A"), MapOptions::default(), &sources),
        "has changed since it was first read",
    );
}
