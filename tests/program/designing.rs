//! From a lens design to a list that is checked with real rays.

use std::path::Path;

use serde_json::{Value, json};

use crate::reference::shared;
use crate::{Folder, assert_close, list};

const DESIGN: &str = "design lens.zmx --rms 0.03 --output product.toml";

fn sample() -> Folder {
    let folder = Folder::new();
    let files = Path::new(env!("CARGO_MANIFEST_DIR")).join("resources/samples/inspection");
    for file in std::fs::read_dir(files).unwrap().flatten() {
        folder.write(
            file.file_name().to_str().unwrap(),
            std::fs::read(file.path()).unwrap(),
        );
    }
    folder
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn names(entries: &Value) -> Vec<&str> {
    list(entries)
        .iter()
        .map(|own| own["name"].as_str().unwrap())
        .collect()
}

#[test]
fn a_design_gives_its_fields_quantities_and_focal_length() {
    let folder = sample();
    let design = folder.json(&format!("{DESIGN} --glass glass.agf"));
    assert_eq!(
        names(&design["fields"]),
        ["centre", "top", "bottom", "right", "left"]
    );
    assert_eq!(
        design["positions"][0]["quantities"],
        json!(["R1", "R2", "T1", "N1", "Wedge X", "Wedge Y"])
    );
    assert!((number(&design["efl"]) - 50.013).abs() < 1e-3);
}

#[test]
fn a_product_file_from_a_design_stands_alone_and_traces_each_set() {
    let folder = sample();
    folder.ok(&format!("{DESIGN} --glass glass.agf"));
    for file in ["lens.zmx", "glass.agf"] {
        std::fs::remove_file(folder.path(file)).unwrap();
    }
    let paired = folder
        .json("pair E1.csv E2.csv E3.csv E4.csv --spec product.toml --clock 4 --time-limit 0.5");
    assert_eq!(list(&paired["sets"]).len(), 30);
    for set in list(&paired["sets"]) {
        assert_close(&set["traced"], 0.03 * number(&set["score"]));
        assert_eq!(set["in_spec"], number(&set["traced"]) <= 0.03);
    }
    assert_eq!(paired["optimal"], false);
    assert_eq!(
        paired["notes"][0],
        "Not measured, and so counted as nominal: N1 of E4."
    );
}

#[test]
fn the_engineers_choices_reach_the_list() {
    let folder = sample();
    let design = folder.json(&format!(
        "{DESIGN} --glass glass.agf --field 0.7 --field corner=0.6,0.8 --adjust E1=-0.1,0.1 --shims E3=0,0.2 \
         --focal-length 0.3 --back-focus 1 --unpaired E2 --position E4=Rear"
    ));
    assert_eq!(names(&design["fields"])[4..], ["left 70%", "corner"]);
    assert_eq!(names(&design["positions"]), ["E1", "E3", "Rear"]);
    folder.write("Rear.csv", folder.read("E4.csv"));
    let paired =
        folder.json("pair E1.csv E3.csv Rear.csv --spec product.toml --sets 3 --time-limit 0.5");
    assert!(
        paired["notes"][0]
            .as_str()
            .unwrap()
            .ends_with("all of element 2.")
    );
    for set in list(&paired["sets"]) {
        let setting = |place: usize| number(&set["settings"][place]["setting"]);
        assert!(setting(1).abs() <= 0.1);
        assert!([0.0, 0.2].contains(&setting(2)));
    }
}

#[test]
fn a_reading_flag_of_pair_can_be_aimed_at_one_position() {
    let folder = sample();
    folder.ok(&format!(
        "{DESIGN} --glass glass.agf --unpaired E3 --unpaired E4"
    ));
    folder.write("E2.csv", "serial,R1\nB1,0.02\n");
    let traced = |file: &str, flags: &str| {
        folder.write("E1.csv", file);
        folder.json(&format!("pair E1.csv E2.csv --spec product.toml {flags}"))["value"].clone()
    };
    let plain = traced("serial,R1\nA1,0.05\n", "");
    assert_eq!(
        traced("serial,R1\nA1,-0.05\n", "--sign E1:R1=opposite"),
        plain
    );
    assert_ne!(traced("serial,R1\nA1,-0.05\n", "--sign R1=opposite"), plain);
    folder.fails(
        "pair E1.csv E2.csv --spec product.toml --match Rr=R1",
        1,
        "given for Rr",
    );
}

#[test]
fn a_slip_in_the_choices_is_refused_and_nothing_is_written() {
    let folder = sample();
    let cases = [
        ("--adjust E9=-1,1", 1, "there is no air space E9"),
        ("--adjust E1=1", 1, "two ends"),
        ("--adjust E1=-2,2", 1, "only 1.1 mm long"),
        ("--shims E1=0,05,0,1", 2, "decimal point"),
        ("--shims E1=a", 2, "not a number"),
        ("--field far=0,1.5", 1, "outside the field"),
        ("--field centre=0,1", 1, "two field points are named centre"),
        ("--position E1=E2", 1, "listed twice"),
        ("--index SYN-FLINT=0.5", 1, "from 1 to 10"),
        ("--glass E1.csv", 1, "no glass catalogue"),
    ];
    for (flags, code, words) in cases {
        folder.fails(&format!("{DESIGN} --glass glass.agf {flags}"), code, words);
    }
    folder.fails(DESIGN, 1, "glass SYN-FLINT, behind surface 4");
    folder.fails(
        "design lens.zmx --glass glass.agf --rms 1 --output lens.zmx",
        1,
        "lens.zmx",
    );
    assert!(!folder.path("product.toml").exists());
}

/// Windows finds its Documents folder by other means.
#[cfg(unix)]
#[test]
fn a_catalogue_that_the_design_names_is_found_in_zemaxs_folder() {
    let folder = sample();
    std::fs::create_dir_all(folder.path("Documents/Zemax/Glasscat")).unwrap();
    folder.write(
        "Documents/Zemax/Glasscat/GLASS.AGF",
        folder.read("glass.agf"),
    );
    let mut command = folder.command(DESIGN);
    let output = command
        .env("HOME", folder.path(""))
        .env_remove("XDG_CONFIG_HOME")
        .output()
        .unwrap();
    assert!(
        String::from_utf8_lossy(&output.stdout).contains("(GLASS.AGF)"),
        "{output:?}"
    );
}

#[test]
#[ignore = "reads ../shared"]
fn real_designs_give_their_values() {
    let folder = Folder::new();
    let design = |file: &str, indices: &str| {
        let file = folder.borrow(&format!("cases/designs/{file}"));
        let indices: String = indices
            .split(' ')
            .map(|own| format!(" --index {own}"))
            .collect();
        folder.json(&format!("design {file} --rms 1 {indices}"))
    };
    // The focal length and the RMS on the axis are optiland's.
    let camera = "J-LAK14=1.6968 L-TIM28_MOLD=1.68893 SF11=1.78472 TAF3=1.8042 TAFD30=1.883";
    let cases = [
        ("US05831776-1.zmx", "SILICA=1.50855", 21, 494.014, 0.24316),
        (
            "US00583336-2-scaled.zmx",
            "N-BAK1=1.5725 N-BALF4=1.57956",
            4,
            49.389,
            0.72746,
        ),
        ("US08427765-1.ZMX", camera, 5, 30.801, 1.39733),
    ];
    for (file, indices, elements, focal_length, rms) in cases {
        let found = design(file, indices);
        assert_eq!(list(&found["positions"]).len(), elements);
        assert!(
            (number(&found["efl"]) - focal_length).abs() < 5e-4,
            "{file}"
        );
        assert!(
            (number(&found["fields"][0]["rms"]) / rms - 1.0).abs() < 1e-3,
            "{file}"
        );
    }
}

#[test]
#[ignore = "reads ../shared"]
fn a_real_design_with_mirrors_is_refused() {
    let folder = Folder::new();
    let mirrors = folder.borrow("cases/designs/HoO-V2C18Ex46.zmx");
    folder.fails(
        &format!("design {mirrors} --rms 1"),
        1,
        "surface 2 has the type COORDBRK",
    );
}

fn agrees_with_the_ray_tracer(design: &str, spread: u32) {
    let folder = Folder::new();
    let tracer = shared("tools/ray-trace");
    folder.python(
        &tracer,
        &format!("make . --design {design} -n 4 --spread {spread}"),
    );
    let made = folder.json("design lens.zmx --glass glass.agf --rms 0.03 --output own.toml");
    let [own, theirs] = ["own.toml", "product.toml"]
        .map(|file| toml::from_slice::<Value>(&folder.read(file)).unwrap());

    let mut rows = vec![(
        &own["compensator"][0]["effect"],
        &theirs["compensator"][0]["effect"],
    )];
    assert_eq!(names(&own["position"]), names(&theirs["position"]));
    for (own, theirs) in list(&own["position"]).iter().zip(list(&theirs["position"])) {
        let theirs = theirs["matrix"].as_object().unwrap();
        rows.extend(
            theirs
                .iter()
                .map(|(quantity, effects)| (&own["matrix"][quantity], effects)),
        );
    }
    for (own, theirs) in rows {
        let theirs = theirs.as_object().unwrap();
        let largest = theirs
            .values()
            .map(|effect| number(effect).abs())
            .fold(0.0, f64::max);
        for (term, effect) in theirs {
            assert!(
                (number(&own[term]) - number(effect)).abs() <= 0.02 * largest,
                "{design}: {term}"
            );
        }
    }

    let files: String = names(&made["positions"])
        .iter()
        .map(|name| format!("{name}.csv "))
        .collect();
    let paired = folder.json(&format!(
        "pair {files} --spec own.toml --clock 8 --time-limit 1"
    ));
    folder.write("result.json", paired.to_string());
    let judged: Value =
        serde_json::from_str(&folder.python(&tracer, "judge . result.json")).unwrap();
    assert_eq!(list(&judged["merits"]).len(), 4);
    for (set, merit) in list(&paired["sets"]).iter().zip(list(&judged["merits"])) {
        assert!(
            (number(&set["traced"]) / number(merit) - 1.0).abs() < 0.03,
            "{design}"
        );
    }
}

#[test]
#[ignore = "needs ../shared and optiland"]
fn sensitivities_and_traced_sets_agree_with_optiland() {
    let designs = [
        ("HeliarLens", 3),
        ("ReverseTelephoto", 5),
        ("CookeTriplet", 1),
        ("DoubleGauss", 1),
        ("Telephoto", 1),
    ];
    for (design, spread) in designs {
        agrees_with_the_ray_tracer(design, spread);
    }
}
