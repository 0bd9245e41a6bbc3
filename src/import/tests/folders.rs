//! What a folder's files become.

use std::path::{Path, PathBuf};

use super::*;
use crate::control::Control;
use crate::import::folder::Opened;
use crate::import::folder::dropped::Dropped;

const LOT: &str = "serial,x\nA1,1\nA2,2\n";
const LENS: &str = "x,y\n0.5,1.5\n";
const DESCRIPTION: &str = "K0100 1\nK2002/1 sag\n";

fn folder_of(files: &[(&str, &str)]) -> (tempfile::TempDir, PathBuf) {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path().join("delivery");
    for (name, text) in files {
        let path = folder.join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    (scratch, folder)
}

fn names(sources: &[Source]) -> Vec<&str> {
    sources.iter().map(|source| source.name.as_str()).collect()
}

fn open(path: &Path) -> Opened {
    Opened::new(&[path.into()], &Mapping::default()).unwrap()
}

#[test]
fn a_dropped_folder_is_sorted() {
    let (_scratch, folder) = folder_of(&[
        ("crown.csv", LOT),
        ("flint.csv", LOT),
        ("window.dfd", DESCRIPTION),
        ("window.dfx", "1\n2\n"),
        ("cap/C1.csv", LENS),
        ("cap/C2.csv", LENS),
        ("doublet.toml", "zernike = \"noll\"\n"),
        ("limits.csv", "component,target,tolerance\nx,0,1\n"),
        ("certificate.pdf", "%PDF-1.7"),
        ("readme.txt", "Measured on Monday.\n"),
    ]);
    let dropped = Dropped::sort(&[folder], &Control::default()).unwrap();
    let groups: Vec<_> = dropped
        .groups
        .iter()
        .map(|group| (group.name.as_str(), group.sources.len()))
        .collect();
    assert_eq!(
        groups,
        [("cap", 2), ("crown", 1), ("flint", 1), ("window", 2)]
    );
    assert_eq!(
        names(&dropped.product_files),
        ["doublet.toml", "limits.csv"]
    );
    let ignored: Vec<_> = dropped.ignored.iter().map(ToString::to_string).collect();
    assert_eq!(
        ignored,
        [
            "certificate.pdf is ignored: it is a PDF file",
            "readme.txt is ignored: it is a note"
        ]
    );
}

#[test]
fn a_damaged_file_among_its_like_is_not_ignored() {
    let (_scratch, folder) = folder_of(&[
        ("C1.csv", "no result"),
        ("C2.csv", LENS),
        ("C3.csv", ""),
        ("scan.log", "done"),
    ]);
    assert_eq!(
        names(&open(&folder).sources),
        ["C1.csv", "C2.csv", "C3.csv"]
    );
}

#[test]
fn a_qdas_file_brings_its_other_half() {
    let (_scratch, folder) = folder_of(&[("lot.dfd", DESCRIPTION), ("lot.dfx", "1\n")]);
    assert_eq!(
        names(&open(&folder.join("lot.dfx")).sources),
        ["lot.dfx", "lot.dfd"]
    );
    assert_eq!(
        names(&open(&folder.join("lot.dfd")).sources),
        ["lot.dfd", "lot.dfx"]
    );
}
