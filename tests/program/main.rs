//! Tests of the real program, as scripts and several stations use it. One binary keeps the build short.

mod corrections;
mod designing;
mod format_1;
mod format_2;
mod helping;
mod importing;
mod inventory;
mod judging;
mod later_lots;
mod maps;
mod matrices;
mod meanings;
mod outputs;
mod pairing;
mod patterns;
mod reference;
mod resilience;
mod restoring;
mod upgrading;

use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use serde_json::Value;

const PROGRAM: &str = env!("CARGO_BIN_EXE_lenspair");

/// A scratch folder to run the program in. Its inventory is `stock.db`.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    fn prepared(&self, mut command: Command) -> Command {
        command
            .current_dir(self.0.path())
            .env("LENSPAIR_DB", "stock.db")
            .env_remove("DISPLAY")
            .env_remove("WAYLAND_DISPLAY");
        command
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    /// `line` is split at spaces.
    fn command(&self, line: &str) -> Command {
        let mut command = self.prepared(Command::new(PROGRAM));
        command.args(line.split_whitespace());
        command
    }

    #[track_caller]
    fn ok(&self, line: &str) -> String {
        let Output {
            status,
            stdout,
            stderr,
        } = self.command(line).output().unwrap();
        assert!(
            status.success(),
            "{line}: {}",
            String::from_utf8_lossy(&stderr)
        );
        String::from_utf8(stdout).unwrap()
    }

    #[track_caller]
    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{line} --format json"))).unwrap()
    }

    #[track_caller]
    fn fails(&self, line: &str, code: i32, words: &str) {
        let output = self.command(line).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(
            output.status.code(),
            Some(code),
            "{line}: {}: {message}",
            output.status
        );
        assert!(
            message.contains(words),
            "{line}: {}: {message}",
            output.status
        );
    }

    /// Writes a file of random lenses with two components.
    fn batch(&self, position: &str, lenses: usize) -> &Self {
        let mut random = fastrand::Rng::with_seed(position.bytes().map(u64::from).sum());
        let rows: String = (1..=lenses)
            .map(|lens| {
                format!(
                    "{position}{lens},{:.4},{:.4}\n",
                    random.f64() - 0.5,
                    random.f64() - 0.5
                )
            })
            .collect();
        self.write(&format!("{position}.csv"), format!("serial,x,y\n{rows}"))
    }

    /// An inventory with product P, whose positions A and B have that many lenses each.
    fn stocked(lenses: usize) -> Self {
        let folder = Self::new();
        for position in ["A", "B"] {
            folder.batch(position, lenses).ok(&format!(
                "import {position}.csv --product P --position {position}"
            ));
        }
        folder
    }

    /// Imports `text` into product P as the batch `batch`, whose first letter is the position.
    /// Returns the JSON.
    #[track_caller]
    fn lot(&self, batch: &str, text: &str, flags: &str) -> Value {
        self.write(&format!("{batch}.csv"), text);
        self.json(&format!(
            "import {batch}.csv --product P --position {} {flags}",
            &batch[..1]
        ))
    }

    /// Solves product P, and releases the run.
    fn release(&self, run_flags: &str) {
        let run = self.json(&format!("run --product P {run_flags}"));
        self.ok(&format!("release {}", run["run"]));
    }

    fn count_in_state(&self, state: &str) -> usize {
        list(&self.json("stock --product P")["lenses"])
            .iter()
            .filter(|lens| lens["state"] == state)
            .count()
    }
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

/// To nine decimals, so that a score can be compared with one worked by hand.
fn rounded(score: &Value) -> f64 {
    (score.as_f64().unwrap() * 1e9).round() / 1e9
}

fn scores(run: &Value) -> Vec<f64> {
    list(&run["sets"])
        .iter()
        .map(|set| rounded(&set["score"]))
        .collect()
}

#[track_caller]
fn assert_close(found: &Value, expected: f64) {
    assert_within(found, expected, 1e-9 * expected.abs());
}

#[track_caller]
fn assert_within(found: &Value, expected: f64, tolerance: f64) {
    let found = found.as_f64().unwrap();
    assert!(
        (found - expected).abs() <= tolerance,
        "found {found}, expected {expected}"
    );
}
