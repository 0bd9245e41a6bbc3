//! Checks against reference cases and a SciPy solver, which are kept in `../shared` and are not part of the project.
//!
//! The Python is `LENSPAIR_PYTHON`, or else `python3`, and needs NumPy, SciPy, optiland and prysm.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};

use crate::{Folder, assert_close, list};

pub fn shared(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../shared")
        .join(path)
}

fn text(path: &str) -> String {
    std::fs::read_to_string(shared(path)).unwrap()
}

fn csv_rows(path: &str) -> Vec<Vec<String>> {
    text(path)
        .lines()
        .skip(1)
        .map(|line| line.split(',').map(String::from).collect())
        .collect()
}

impl Folder {
    /// Copies a shared file in, and returns its name.
    pub fn borrow(&self, path: &str) -> String {
        let name = path.rsplit('/').next().unwrap();
        self.write(name, std::fs::read(shared(path)).unwrap());
        name.into()
    }

    pub fn python(&self, script: &Path, line: &str) -> String {
        let python = std::env::var("LENSPAIR_PYTHON").unwrap_or("python3".into());
        let output = self
            .prepared(Command::new(python))
            .arg(script)
            .args(line.split_whitespace())
            .output()
            .unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap()
    }

    fn agrees_with_peer(&self, objective: &str, arguments: &str) {
        let peer: Value = serde_json::from_str(&self.python(
            &shared("tools/peer.py"),
            &format!("{objective} {arguments}"),
        ))
        .unwrap();
        let own = self.json(&format!(
            "pair {arguments} --objective {objective} --time-limit 300"
        ));
        assert_close(&own["value"], peer["value"].as_f64().unwrap());
        assert_eq!(own["optimal"], true);
    }

    /// Writes these costs to `m.csv`, with serials for its rows and columns.
    fn matrix(&self, rows: Vec<Vec<String>>) {
        let mut text: String = (0..rows[0].len())
            .map(|column| format!(",B{column}"))
            .collect();
        for (index, row) in rows.iter().enumerate() {
            text += &format!("\nA{index},{}", row.join(","));
        }
        self.write("m.csv", text);
    }
}

#[test]
#[ignore = "needs ../shared and SciPy"]
fn a_hundred_lenses_agree_with_the_peer() {
    for (shape, spec) in [
        ("paper --rho=-0.5,0.5", ""),
        ("white -m 2", ""),
        ("white -m 7 --seed 2", ""),
        ("optics -m 12", "--spec spec.csv"),
    ] {
        let folder = Folder::new();
        folder.python(
            &shared("tools/make-batches"),
            &format!(". -n 100 --shape {shape}"),
        );
        let files = format!("L01.csv L02.csv {spec}");
        if shape == "white -m 2" {
            folder.agrees_with_peer("parametric", &files);
        }
        let whole = String::from_utf8(folder.read("L02.csv")).unwrap();
        let header_and_80_lenses: Vec<_> = whole.lines().take(81).collect();
        folder.write("short.csv", header_and_80_lenses.join("\n"));
        for files in [files.clone(), files.replace("L02", "short")] {
            for objective in ["minimax", "balanced", "rms", "yield"] {
                folder.agrees_with_peer(objective, &files);
            }
        }
    }
}

/// Half of the 578 magnets.
const MAGNETS_PER_POSITION: usize = 289;

/// Real magnets as positions A and B, and limits that aim at the mean of their sums.
fn with_magnets() -> Folder {
    let folder = Folder::new();
    let magnets = text("cases/metrology/public/optid_I03H_magnets.sim").replace('\t', ",");
    let rows: Vec<_> = magnets.lines().collect();
    for (name, half) in ["A.csv", "B.csv"]
        .into_iter()
        .zip(rows.chunks(MAGNETS_PER_POSITION))
    {
        folder.write(name, format!("serial,x,y,z\n{}\n", half.join("\n")));
    }
    let [x, y, z] = [1, 2, 3].map(|column| {
        let value = |row: &&str| row.split(',').nth(column).unwrap().parse::<f64>().unwrap();
        rows.iter().map(value).sum::<f64>() / MAGNETS_PER_POSITION as f64
    });
    let limits = format!("component,target,tolerance\nx,{x},0.01\ny,{y},0.004\nz,{z},0.01\n");
    folder.write("spec.csv", limits);
    folder
}

#[test]
#[ignore = "needs ../shared and SciPy"]
fn real_magnets_pair_as_the_peer_pairs_them() {
    let folder = with_magnets();
    for objective in ["minimax", "balanced"] {
        folder.agrees_with_peer(objective, "A.csv B.csv --spec spec.csv");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn real_magnets_pair_in_an_inventory_as_they_do_from_files() {
    let folder = with_magnets();
    for position in ["A", "B"] {
        folder.ok(&format!(
            "import {position}.csv --product P --position {position}"
        ));
    }
    let from_files = folder.json("pair A.csv B.csv --spec spec.csv");
    let from_stock = folder.json("run --product P --spec spec.csv");
    assert_close(&from_stock["value"], from_files["value"].as_f64().unwrap());
    folder.ok("release 1");
    assert_eq!(folder.count_in_state("reserved"), 2 * MAGNETS_PER_POSITION);
}

fn numbers(values: &Value) -> Vec<Option<f64>> {
    list(values).iter().map(Value::as_f64).collect()
}

/// Inspects each case of `expected.json` in a folder of metrology files.
fn check_metrology_cases(kind: &str) {
    let folder = Folder::new();
    let cases =
        serde_json::from_str(&text(&format!("cases/metrology/{kind}/expected.json"))).unwrap();
    for case in list(&cases) {
        let borrow = |name: &Value| {
            folder.borrow(&format!(
                "cases/metrology/{kind}/{}",
                name.as_str().unwrap()
            ))
        };
        let files: Vec<_> = list(&case["files"]).iter().map(borrow).collect();
        let line = format!("inspect {}", files.join(" "));

        let is_refused = !folder.command(&line).output().unwrap().status.success();
        let refusal = case.get("or_refused_naming").filter(|_| is_refused);
        if let Some(words) = case.get("refused_naming").or(refusal) {
            for word in list(words) {
                folder.fails(&line, 1, word.as_str().unwrap());
            }
            continue;
        }
        let read = folder.json(&line);
        let lenses = list(&read["lenses"]).iter();
        let found: Vec<_> = lenses
            .map(|lens| (lens["serial"].as_str().unwrap(), numbers(&lens["values"])))
            .collect();
        let expected = case["lenses"].as_object().unwrap().iter();
        let expected: Vec<_> = expected
            .map(|(serial, values)| (serial.as_str(), numbers(values)))
            .collect();
        assert_eq!(found, expected, "{line}");
        if let Some(nominals) = case.get("nominals") {
            assert_eq!(numbers(&read["nominals"]), numbers(nominals), "{line}");
        }
        for field in ["units", "wavelength_nm"] {
            assert!(
                case.get(field)
                    .is_none_or(|expected| *expected == read[field]),
                "{line}: {}",
                read[field]
            );
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn made_metrology_files_give_their_values_or_refusals() {
    check_metrology_cases("made");
}

#[test]
#[ignore = "needs ../shared"]
fn files_from_the_field_give_their_values_or_refusals() {
    check_metrology_cases("field");
}

#[test]
#[ignore = "needs ../shared"]
fn public_metrology_files_give_their_values() {
    let long = "--serial-column DEVICE_LOC --characteristic-column AXIS --characteristic-column PINHOLE_ID";
    // The file, its flags, its lenses and components, and values by lens and component.
    let cases = [
        (
            "optid_I03H_magnets.sim",
            "",
            (578, 3),
            vec![
                (0, 0, 0.003770334),
                (0, 1, -0.000352049),
                (0, 2, 1.339567917),
            ],
        ),
        (
            "cta_mirror_panels.ecsv",
            "",
            (200, 4),
            vec![(0, 0, 31.807), (0, 3, 90.2)],
        ),
        (
            "zemax_standard_hsc.txt",
            "",
            (1, 37),
            vec![(0, 3, 0.91250287), (0, 5, -1.20791077)],
        ),
        (
            "zemax_standard_great3.txt",
            "",
            (1, 11),
            vec![(0, 3, 0.13749012), (0, 5, -0.05762296)],
        ),
        (
            "qdas_testmeasures.dfq",
            "",
            (5, 2),
            vec![
                (0, 0, 249.96),
                (0, 1, 249.57),
                (4, 0, 249.78),
                (4, 1, 249.34),
            ],
        ),
        (
            "desi_petal1_cmm_long.csv",
            long,
            (12, 12),
            vec![(0, 0, 54.2532492)],
        ),
    ];
    let folder = Folder::new();
    for (name, flags, shape, values) in cases {
        let read = folder.json(&format!(
            "inspect {} {flags}",
            folder.borrow(&format!("cases/metrology/public/{name}"))
        ));
        assert_eq!(
            (list(&read["lenses"]).len(), list(&read["components"]).len()),
            shape,
            "{name}"
        );
        for (lens, component, value) in values {
            assert_eq!(
                read["lenses"][lens]["values"][component],
                json!(value),
                "{name}"
            );
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_public_files_serials_keep_their_zeros() {
    let folder = Folder::new();
    folder.borrow("cases/metrology/public/optid_I03H_magnets.sim");
    assert_eq!(
        folder.json("inspect optid_I03H_magnets.sim")["lenses"][0]["serial"],
        "001"
    );
}

#[test]
#[ignore = "needs ../shared"]
fn a_public_long_table_asks_which_column_names_its_values() {
    let folder = Folder::new();
    folder.borrow("cases/metrology/public/desi_petal1_cmm_long.csv");
    folder.fails(
        "inspect desi_petal1_cmm_long.csv",
        1,
        "--characteristic-column",
    );
}

#[test]
#[ignore = "needs ../shared"]
fn known_matrices_give_their_optima() {
    let folder = Folder::new();
    for case in list(&serde_json::from_str(&text("cases/matrices.json")).unwrap()) {
        let cell = |cost: &Value| cost.to_string().replace("null", "");
        let cells = |row: &Value| list(row).iter().map(cell).collect();
        folder.matrix(list(&case["costs"]).iter().map(cells).collect());
        for (objective, method) in [
            ("sum", "auto"),
            ("minimax", "auto"),
            ("minimax", "sum-first"),
            ("balanced", "auto"),
        ] {
            let line = format!("matrix m.csv --objective {objective} --method {method}");
            let Some(expected) = case[objective].as_f64() else {
                folder.fails(&line, 1, "no complete assignment");
                continue;
            };
            let result = folder.json(&line);
            assert_close(&result["value"], expected);
            assert_eq!(result["optimal"], true, "{}", case["name"]);
            if objective == "minimax" {
                assert_close(&result["total"], case["sum_at_minimax"].as_f64().unwrap());
            }
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn or_library_assignments_give_their_optima() {
    let folder = Folder::new();
    for row in csv_rows("cases/assign/optima.csv") {
        let numbers: Vec<_> = text(&format!("cases/assign/{}", row[0]))
            .split_whitespace()
            .map(String::from)
            .collect();
        folder.matrix(
            numbers[1..]
                .chunks(row[1].parse().unwrap())
                .map(<[String]>::to_vec)
                .collect(),
        );
        for (objective, optimum) in ["sum", "minimax", "balanced"].into_iter().zip(&row[2..]) {
            assert_close(
                &folder.json(&format!(
                    "matrix m.csv --objective {objective} --time-limit 300"
                ))["value"],
                optimum.parse().unwrap(),
            );
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn or_library_costs_give_their_published_minima() {
    let folder = Folder::new();
    for row in csv_rows("cases/gap/optima.csv") {
        let file = folder.borrow(&format!("cases/gap/{}", row[0]));
        let result = folder.json(&format!(
            "allocate --gap {file} --minimise --time-limit 300"
        ));
        let least = row[5].parse::<f64>().ok();
        assert_eq!(
            (result["value"].as_f64(), &result["optimal"]),
            (least, &json!(true)),
            "{file}"
        );
    }
}

#[test]
#[ignore = "needs ../shared"]
fn or_library_allocations_give_their_optima() {
    let folder = Folder::new();
    for (index, row) in csv_rows("cases/gap/scaled-optima.csv")
        .into_iter()
        .enumerate()
    {
        let line = format!(
            "allocate --gap {} --capacity-scale {} --time-limit 300",
            folder.borrow(&format!("cases/gap/{}", row[0])),
            row[1]
        );
        let optimum = row[2].parse::<f64>().ok();
        let result = folder.json(&line);
        assert_eq!(
            (result["value"].as_f64(), &result["optimal"]),
            (optimum, &json!(true)),
            "{line}"
        );
        // The published protocols are slow, so they get a sample.
        if index % 20 != 0 {
            continue;
        }
        for method in ["disposal", "inequality"] {
            let result = folder.json(&format!("{line} --method {method}"));
            assert!(result["value"].as_f64() <= optimum, "{line}");
            assert!(optimum <= result["bound"].as_f64(), "{line}");
        }
    }
}

#[test]
#[ignore = "needs ../shared and SciPy"]
fn settings_and_lists_agree_with_highs() {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/program/settings.py");
    Folder::new().python(&script, &format!("{} 30", crate::PROGRAM));
}
