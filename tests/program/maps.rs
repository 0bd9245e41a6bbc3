//! Interferometers' maps on the command line, and against outside files and an outside ray tracer.

use std::path::Path;

use serde_json::Value;

use crate::{Folder, PROGRAM, assert_within, list};

/// A CODE V grid of `size` nm of astigmatism along the axes.
fn astigmatic(size: f64) -> String {
    const RADIUS: i32 = 20;
    let mut text = "synthetic\nGRD 41 41 SUR WVL 1 SSZ 1000000 NDA -32768\n".to_owned();
    for (x, y) in (-RADIUS..=RADIUS).flat_map(|y| (-RADIUS..=RADIUS).map(move |x| (x, y))) {
        let steps = 1000.0 * size * f64::from(x * x - y * y) / f64::from(RADIUS * RADIUS);
        let is_inside = x * x + y * y <= RADIUS * RADIUS;
        text += &format!("{}\n", if is_inside { steps } else { -32768.0 });
    }
    text
}

#[test]
fn a_profile_remembers_how_maps_are_fitted() {
    let folder = Folder::new();
    for (name, size) in [
        ("1_S1", 8.0),
        ("1_S2", 4.0),
        ("2_S1", 2.0),
        ("2_S2", 3.0),
        ("flat", 1.0),
    ] {
        folder.write(&format!("{name}.int"), astigmatic(size));
    }
    folder.fails(
        "inspect 1_S1.int 1_S2.int --names {serial}_S{face}",
        1,
        "1_S1.int and 1 more: a back face is seen mirrored, and nothing tells how the lenses were \
         turned over; give --flip left-right",
    );
    folder.ok(
        "import 1_S1.int 1_S2.int --product P --position A --names {serial}_S{face} --flip top-bottom \
         --zernike noll --terms 6 --remove power --trim 10 --reference front=flat.int --save-profile Zygo",
    );
    let read = folder.json("inspect 2_S1.int 2_S2.int --profile Zygo");
    assert_eq!(
        read["components"],
        serde_json::json!(["Front Z5", "Front Z6", "Back Z5", "Back Z6"])
    );
    let on_half_the_pupil = 0.25 / 6_f64.sqrt();
    assert_within(
        &read["lenses"][0]["values"][1],
        (2.0 - 1.0) * on_half_the_pupil,
        1e-9,
    );
    assert_within(
        &read["lenses"][0]["values"][3],
        -3.0 * on_half_the_pupil,
        1e-9,
    );
    assert!(folder.ok("trace 1").contains("less the reference flat.int"));
    folder.ok("verify");
}

#[test]
fn folders_of_maps_are_paired_and_clocked() {
    let folder = Folder::new();
    for (position, sizes) in [("A", [5.0, 9.0]), ("B", [9.0, 5.0])] {
        std::fs::create_dir(folder.path(position)).unwrap();
        for (size, number) in sizes.iter().zip(1..) {
            folder.write(
                &format!("{position}/{position}{number}.int"),
                astigmatic(*size),
            );
        }
    }
    let result = folder.json("pair A B --clock 4");
    assert_within(&result["value"], 0.0, 1e-6);
    assert_eq!(
        result["sets"][0]["lenses"][1]["angle"].as_f64().unwrap() % 180.0,
        90.0
    );
}

/// Inspects a copy of a shared map.
fn inspect(name: &str, flags: &str) -> Value {
    let folder = Folder::new();
    let name = folder.borrow(&format!("cases/maps/{name}"));
    folder.json(&format!("inspect {name} {flags}"))
}

#[test]
#[ignore = "needs ../shared"]
fn real_maps_give_their_sizes_and_rms() {
    let cases = [
        ("metropro.dat", "", [432, 425, 136_359], 44.591),
        // prysm 0.21 has 27.178, because it divides by the wavelength in µm where it must multiply.
        (
            "codev-grid.int",
            "",
            [256, 256, 51_431],
            27.178 * 0.6328 * 0.6328,
        ),
        ("mx-strip.datx", "--terms 3", [259, 33, 7_771], 80.818),
        ("4sight.h5", "", [500, 496, 182_343], 0.32074 * 632.8),
    ];
    for (name, flags, counts, rms) in cases {
        let fit = &inspect(name, flags)["maps"][0]["fit"];
        assert_eq!(
            [&fit["rows"], &fit["columns"], &fit["pixels"]],
            counts.map(Value::from).each_ref()
        );
        assert_within(&fit["rms"], rms, 2e-5 * rms);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_real_map_gives_its_terms() {
    let read = inspect("metropro.dat", "");
    let expected = [-46.263, -14.598, 9.089, 7.552, 11.640, -102.701];
    for (found, expected) in list(&read["lenses"][0]["values"])[3..].iter().zip(expected) {
        assert_within(found, expected, 0.0005);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_real_strip_cannot_support_the_usual_terms() {
    let folder = Folder::new();
    folder.borrow("cases/maps/mx-strip.datx");
    folder.fails(
        "inspect mx-strip.datx",
        1,
        "cannot support 36 Zernike terms",
    );
}

#[test]
#[ignore = "needs ../shared"]
fn small_text_maps_give_their_pixels() {
    for (name, pixels) in [
        ("phase-map.asc", 300),
        ("height-map.xyz", 34),
        ("grid.int", 100),
    ] {
        assert_eq!(
            inspect(name, "--terms 4")["maps"][0]["fit"]["pixels"],
            pixels
        );
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_file_of_code_v_terms_gives_them() {
    let read = inspect("LN-31.int", "");
    assert_eq!(list(&read["components"]).len(), 16);
    assert_within(&read["lenses"][0]["values"][6], 0.0879, 1e-15);
}

#[test]
#[ignore = "needs optiland and prysm"]
fn figure_errors_are_traced_as_optiland_does() {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/program/figures.py");
    // optiland also bends the rays, which matters by the design's own aberration. The triplet has much.
    for (design, share) in [("CookeTriplet", 0.015), ("HeliarLens", 0.005)] {
        let folder = Folder::new();
        let compared = folder.python(&script, &format!("{PROGRAM} {design}"));
        let compared: Value = serde_json::from_str(&compared).unwrap();
        let effect = compared["effect"].as_f64().unwrap();
        assert!(effect > 0.02, "{compared}");
        assert_within(&compared["difference"], 0.0, share * effect);
        let theirs = compared["theirs"].as_f64().unwrap();
        assert_within(&compared["traced"], theirs, 0.001 * theirs);
    }
}
