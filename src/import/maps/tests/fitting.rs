//! Known terms come back, and a fit that the pixels cannot support does not.

use super::*;
use crate::import::mapping::maps::MapOptions;
use crate::model::least_squares::LeastSquares;
use crate::model::zernike::Convention;

fn attribute(table: &ParsedBatch, name: &str) -> f64 {
    table.lenses[0]
        .attributes
        .get(name)
        .unwrap()
        .parse()
        .unwrap()
}

/// Clear of the rim, so that the pupil stays the same.
fn has_hole(x: f64, y: f64) -> bool {
    (x - 0.3).hypot(y + 0.2) < 0.2 || (x + 0.5).abs() < 0.03 && y.abs() < 0.6
}

#[test]
fn terms_come_back_through_holes_and_noise() {
    const NOISE_RMS: f64 = 2.0;
    for seed in 0..8 {
        let mut random = fastrand::Rng::with_seed(seed);
        let terms = random_terms(&mut random, 36);
        let map = Made::disc(60, |x, y| {
            let is_dust = x.hypot(y) < 0.95 && random.f64() < 0.05;
            let noise = NOISE_RMS * 12_f64.sqrt() * (random.f64() - 0.5);
            if has_hole(x, y) || is_dust {
                f64::NAN
            } else {
                fringe(&terms)(x, y) + noise
            }
        });
        let table = read_one(&map, MapOptions::default());
        // Noise moves a term of the highest order by 0.09 nm RMS.
        assert_near(values(&table), &terms, 0.4);
        assert!((attribute(&table, "Residual RMS [nm]") - NOISE_RMS).abs() < 0.05);
        assert_eq!(warnings(&table), "");
    }
}

#[test]
fn the_fit_of_rough_heights_is_that_of_plain_least_squares() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut pixels = Vec::new();
    let map = Made::disc(15, |x, y| {
        if has_hole(x, y) {
            return f64::NAN;
        }
        pixels.push((x, y, f64::from(random.i8(..))));
        pixels[pixels.len() - 1].2
    });
    let mut plain = LeastSquares::default();
    for term in Convention::Noll.first_terms(45, 8).unwrap() {
        let column: Vec<_> = pixels
            .iter()
            .map(|(x, y, _)| Convention::Noll.value(term, *x, *y))
            .collect();
        plain.push(&column);
    }
    let mut negated: Vec<_> = pixels.iter().map(|(_, _, height)| -height).collect();
    let mapping = Mapping {
        zernike: Some(Convention::Noll),
        ..with(MapOptions {
            terms: Some(45),
            ..MapOptions::default()
        })
    };
    let table = read_all(&[Source::new("a.xyz", map.zygo_xyz())], &mapping);
    assert_near(values(&table), &plain.apply(&mut negated), 1e-7);
}

#[test]
fn the_most_terms_of_each_convention_come_back() {
    for (convention, count) in [
        (Convention::Fringe, 141),
        (Convention::Fringe, 37),
        (Convention::Ansi, 231),
        (Convention::FringeFromZero, 9),
    ] {
        let sizes = random_terms(&mut fastrand::Rng::with_seed(4), count);
        let terms = convention.first_terms(count, 20).unwrap();
        let height = |x, y| {
            terms
                .iter()
                .zip(&sizes)
                .map(|(term, size)| size * convention.value(*term, x, y))
                .sum()
        };
        let mapping = Mapping {
            zernike: Some(convention),
            ..with(MapOptions {
                terms: Some(count),
                ..MapOptions::default()
            })
        };
        let table = read_all(&[Made::disc(40, height).source("a.dat")], &mapping);
        assert_near(values(&table), &sizes, 0.001);
        assert_eq!(
            convention
                .terms_of(&table.reading.measured)
                .into_iter()
                .flatten()
                .collect::<Vec<_>>(),
            terms
        );
    }
}

#[test]
fn the_first_row_is_the_top() {
    let mut map = Made::disc(10, |_, _| 0.0);
    for (pixel, height) in map.heights.iter_mut().enumerate() {
        *height += 11.0 - (pixel / map.columns) as f64;
    }
    assert_near(
        values(&read_one(&map, MapOptions::default())),
        &[0.0, 0.0, 10.0],
        0.01,
    );
}

#[test]
fn a_smaller_pupil_is_the_same_however_it_is_given() {
    // On half the radius, 80 r² is 10 (2r² − 1) + 10. The rim is rolled off.
    let map = Made::disc(40, |x, y| {
        if x.hypot(y) > 0.6 {
            -500.0
        } else {
            80.0 * (x * x + y * y)
        }
    });
    let usual = MapOptions::default;
    let choices = [
        MapOptions {
            trim: Some(20.0),
            ..usual()
        },
        MapOptions {
            pupils: for_all(Pupil::Circle([41.0, 41.0, 20.0])),
            ..usual()
        },
        MapOptions {
            pupils: for_all(Pupil::Diameter(10.0)),
            ..usual()
        },
        MapOptions {
            pupils: for_all(Pupil::Diameter(3.0)),
            diameters: for_all(6.0),
            ..usual()
        },
    ];
    for options in choices {
        let table = read_one(&map, options);
        assert_near(values(&table), &[10.0, 0.0, 0.0, 10.0], 0.01);
        assert_eq!(attribute(&table, "Pupil [pixels]"), 40.0);
    }
}

#[test]
fn removed_terms_count_neither_as_quantities_nor_in_pv_and_rms() {
    let map = Made::disc(80, fringe(&[900.0, 300.0, -200.0, 150.0, 30.0]));
    let table = read_one(
        &map,
        MapOptions {
            removed: Some(Removed::Power),
            ..MapOptions::default()
        },
    );
    assert_eq!(table.reading.measured[0].name, "Z5");
    assert_near(values(&table), &[30.0], 0.01);
    assert!((attribute(&table, "PV [nm]") - 60.0).abs() < 0.01);
    assert!((attribute(&table, "RMS [nm]") - 30.0 / 6_f64.sqrt()).abs() < 0.05);
}

#[test]
fn strips_halves_and_a_few_pixels_are_refused() {
    let only =
        |keeps: fn(f64, f64) -> bool| Made::disc(60, |x, y| if keeps(x, y) { x } else { f64::NAN });
    for map in [
        only(|x, _| x.abs() < 0.13),
        only(|_, y| y > 0.0),
        only(|x, y| x.hypot(y) > 0.97),
        Made::disc(4, |x, _| x),
    ] {
        let table = read_one(&map, MapOptions::default());
        assert!(table.lenses.is_empty());
        assert_says(
            &problems(&table),
            "a.dat: the map cannot support 36 Zernike terms",
        );
    }
}

#[test]
fn a_poor_fit_is_questioned() {
    let rippled = Made::disc(40, |x, _| 40.0 * (40.0 * x).sin());
    assert_says(
        &warnings(&read_one(&rippled, MapOptions::default())),
        "a large residual",
    );
}

#[test]
fn a_pupil_that_is_partly_empty_is_questioned() {
    let ring = Made::disc(40, |x, y| if x.hypot(y) < 0.5 { f64::NAN } else { x });
    assert_says(
        &warnings(&read_one(&ring, MapOptions::default())),
        "only 75% of the pupil is measured",
    );
}

#[test]
fn a_pupil_unlike_the_batchs_is_questioned() {
    let map = |(radius, tilt, name)| Made::disc(radius, fringe(&[0.0, tilt])).source(name);
    let sources = [(40, 1.0, "a.dat"), (36, 2.0, "b.dat"), (40, 3.0, "c.dat")].map(map);
    assert_eq!(
        warnings(&read_all(&sources, &Mapping::default())),
        "b.dat: its pupil differs from the batch's by 10%: it is 18.00 mm wide, against 20.00"
    );
}

/// What the instrument adds to every map, over the reference's pupil.
fn instrument_error(x: f64, y: f64) -> f64 {
    70.0 * (5.0 * x + 3.0 * y).sin()
}

/// A lens of known terms, as measured by an instrument whose reference map is in a folder.
struct Referenced {
    folder: tempfile::TempDir,
    mapping: Mapping,
    terms: Vec<f64>,
    lens: Made,
}

impl Referenced {
    fn new() -> Self {
        let terms = random_terms(&mut fastrand::Rng::with_seed(5), 16);
        // Its centre lies 3 pixels right of the reference's, and 2 above.
        let mut lens = Made::disc(20, |x, y| {
            fringe(&terms)(x, y)
                + instrument_error((20.0 * x + 3.0) / 30.0, (20.0 * y + 2.0) / 30.0)
        });
        lens.origin = [7 + 10 + 3, 11 + 10 - 2];
        let folder = tempfile::tempdir().unwrap();
        let reference = folder.path().join("sphere.asc");
        std::fs::write(&reference, Made::disc(30, instrument_error).zygo_ascii()).unwrap();
        let mapping = with(MapOptions {
            references: for_all(reference),
            ..MapOptions::default()
        });
        Self {
            folder,
            mapping,
            terms,
            lens,
        }
    }

    fn read(&self, source: Source) -> ParsedBatch {
        read_all(&[source], &self.mapping)
    }
}

#[test]
fn a_reference_is_subtracted_where_the_camera_saw_it_and_is_no_lens() {
    let Referenced {
        folder,
        mapping,
        terms,
        lens,
    } = Referenced::new();
    std::fs::write(folder.path().join("a.dat"), lens.metropro()).unwrap();
    let opened = crate::import::folder::Opened::new(&[folder.path().into()], &mapping).unwrap();
    assert_near(values(&read_all(&opened.sources, &mapping)), &terms, 0.01);
}

#[test]
fn a_copy_of_the_reference_is_questioned() {
    let copy = Source::new("b.asc", Made::disc(30, instrument_error).zygo_ascii());
    assert_says(
        &warnings(&Referenced::new().read(copy)),
        "would seem perfect",
    );
}

#[test]
fn a_map_beside_its_reference_is_refused() {
    let mut referenced = Referenced::new();
    referenced.lens.origin[0] += 35;
    let table = referenced.read(referenced.lens.source("a.dat"));
    assert_says(&problems(&table), "the reference map covers only");
}

#[test]
fn a_map_that_does_not_tell_its_place_takes_no_reference_of_another_size() {
    let referenced = Referenced::new();
    let table = referenced.read(Source::new("a.int", referenced.lens.code_v()));
    assert_says(&problems(&table), "do not tell how they lie on the camera");
}

#[test]
fn the_pictures_of_fit_and_residual_add_up_to_the_map() {
    let map = Made::disc(150, |x, y| 50.0 * x * y + 5.0 * (40.0 * x).sin());
    let picture = Picture::new(&map.metropro(), None, None, &Mapping::default()).unwrap();
    let [heights, fit, residual] = &picture.layers[..] else {
        panic!("there are {} layers", picture.layers.len());
    };
    assert_eq!(picture.size, [153, 152]);
    let sums = heights
        .heights
        .iter()
        .zip(&fit.heights)
        .zip(&residual.heights);
    let misses: Vec<_> = sums
        .map(|((all, fit), rest)| all - fit - rest)
        .filter(|own| !own.is_nan())
        .collect();
    assert!(misses.len() > 17_000);
    assert!(misses.iter().all(|miss| miss.abs() < 1e-6));
    assert!((residual.rms - 5.0 / 2_f64.sqrt()).abs() < 0.1);
}

#[test]
fn a_refused_map_still_has_a_picture() {
    let strip = Made::disc(30, |x, _| if x.abs() < 0.1 { x } else { f64::NAN });
    let picture = Picture::new(&strip.metropro(), None, None, &Mapping::default()).unwrap();
    assert_eq!(picture.layers.len(), 1);
}

#[test]
fn a_picture_marks_its_holes_and_what_is_trimmed_off() {
    let holed = Made::disc(50, |x, y| if x.hypot(y) < 0.1 { f64::NAN } else { x });
    let marked = |trim: f64| {
        let mapping = with(MapOptions {
            trim: Some(trim),
            ..MapOptions::default()
        });
        let picture = Picture::new(&holed.metropro(), None, None, &mapping).unwrap();
        let [column, row, _] = picture.pupil.map(|pixels| pixels as usize);
        [0, 20, 48].map(|right| picture.unused[row * picture.size[0] + column + right])
    };
    assert_eq!(marked(0.0), [true, false, false]);
    assert_eq!(marked(5.0), [true, false, true]);
}

#[test]
fn a_speck_beside_the_disc_is_named_with_or_without_a_fit() {
    let with_speck = |radius: f64| {
        let is_speck = |x: f64, y: f64| x > 0.995 && y.abs() < 0.005;
        let is_measured = |x: f64, y: f64| x.hypot(y) <= radius || is_speck(x, y);
        let map = Made::disc(100, |x, y| if is_measured(x, y) { x } else { f64::NAN });
        read_one(&map, MapOptions::default())
    };
    assert_eq!(warnings(&with_speck(1.0)), "");
    assert_says(
        &warnings(&with_speck(0.93)),
        "stray pixels widen the pupil's radius from 93.",
    );
    assert_says(&problems(&with_speck(0.3)), "stray pixels widen");
}

#[test]
fn copies_are_questioned_and_an_outlier_is_placed_at_its_own_face() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut sources = Vec::new();
    for name in (1..=12).flat_map(|lens| [1, 2].map(|face| format!("{lens}_S{face}.dat"))) {
        let size = if name == "5_S2.dat" {
            500.0
        } else {
            20.0 * random.f64()
        };
        sources.push(Made::disc(20, fringe(&[0.0, 0.0, 0.0, 0.0, size])).source(&name));
    }
    sources[1] = Source::new("1_S2.dat", sources[0].bytes.clone());
    let mapping = with(two_faces(Flip::LeftRight));
    let table = read_all(&sources, &mapping);
    let told: Vec<_> = table
        .findings
        .warnings()
        .map(|own| own.placed().text)
        .collect();
    assert_eq!(told.len(), 2, "{told:?}");
    assert_says(&told[0], "1_S1.dat: it has the same bytes as 1_S2.dat");
    assert_says(&told[1], "5_S2.dat, column Back Z5: lens 5 is an outlier");
}

#[test]
fn stopping_ends_the_reading() {
    let control = Control::default();
    control.stop();
    let sources = [Made::disc(10, |x, _| x).source("a.dat")];
    assert!(matches!(
        crate::import::read(&sources, &Mapping::default(), &control),
        Err(crate::Error::Stopped)
    ));
}
