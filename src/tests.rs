//! The shape of the source: imports run down the layers, and never in a circle.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// From the top down, as in docs/architecture.md.
const LAYERS: [&[&str]; 12] = [
    &["api", "app", "cli"],
    &["workflow"],
    &["export", "inventory"],
    &["records"],
    &["allocation", "import", "pairing"],
    &["assignment"],
    &["model"],
    &["optics"],
    &["control", "files"],
    &["error"],
    &["remedy"],
    &["simd"],
];

/// A module's path from the crate's root, such as `["model", "ids"]`.
type ModulePath = Vec<String>;

/// Modules of tests may import anything.
fn is_for_tests(name: &str) -> bool {
    ["tests", "testing", "weeks"].contains(&name)
}

/// Adds the source of every module in the folder and below it.
fn read_modules(folder: &Path, parent: &[String], modules: &mut BTreeMap<ModulePath, String>) {
    for entry in std::fs::read_dir(folder).unwrap() {
        let file = entry.unwrap().path();
        let name = file.file_stem().unwrap().to_str().unwrap();
        if is_for_tests(name) || parent.is_empty() && ["lib", "main"].contains(&name) {
            continue;
        }
        let mut module = parent.to_vec();
        module.extend((name != "mod").then(|| name.to_owned()));
        if file.is_dir() {
            read_modules(&file, &module, modules);
        } else {
            modules.insert(module, std::fs::read_to_string(&file).unwrap());
        }
    }
}

/// The paths of a file's `use crate` and `use super` lines, each from the crate's root.
fn used_paths(module: &[String], source: &str) -> Vec<ModulePath> {
    let mut paths = Vec::new();
    let source = source.replace("\npub use ", "\nuse ");
    for statement in source.split("\nuse ").skip(1) {
        let (statement, _) = statement.split_once(';').unwrap();
        let (stem, list) = statement.split_once('{').unwrap_or((statement, ""));
        for item in list.trim_end_matches('}').split(',') {
            paths.extend(from_the_root(module, &format!("{stem}{}", item.trim())));
        }
    }
    paths
}

/// `None` for the path of another crate, or of the module's own child.
fn from_the_root(module: &[String], written: &str) -> Option<ModulePath> {
    if !written.starts_with("crate::") && !written.starts_with("super::") {
        return None;
    }
    let mut path = module.to_vec();
    for segment in written.split("::") {
        match segment {
            "crate" => path.clear(),
            "super" => _ = path.pop(),
            name => path.push(name.to_owned()),
        }
    }
    Some(path)
}

/// For each file or folder, those beside it that it imports from.
fn imports_among_siblings() -> BTreeMap<ModulePath, BTreeSet<ModulePath>> {
    let mut modules = BTreeMap::new();
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    read_modules(&root, &[], &mut modules);
    let mut imports = BTreeMap::<_, BTreeSet<_>>::new();
    for (module, source) in &modules {
        for path in used_paths(module, source) {
            let fork = module
                .iter()
                .zip(&path)
                .position(|(own, other)| own != other);
            if let Some(fork) = fork
                && modules.contains_key(&path[..=fork])
            {
                let siblings = imports.entry(module[..=fork].to_vec()).or_default();
                siblings.insert(path[..=fork].to_vec());
            }
        }
    }
    assert!(
        imports.len() > modules.len() / 3,
        "the imports were not understood"
    );
    imports
}

#[test]
fn a_layer_imports_only_from_those_below_it() {
    let depth = |name: &str| {
        let depth = LAYERS.iter().position(|layer| layer.contains(&name));
        depth.unwrap_or_else(|| panic!("{name} is in no layer"))
    };
    for (module, siblings) in imports_among_siblings() {
        let [name] = &module[..] else { continue };
        for other in siblings.iter().flatten() {
            assert!(depth(other) > depth(name), "{name} imports {other}");
        }
    }
}

#[test]
fn the_files_of_a_folder_never_import_each_other_in_a_circle() {
    // Whatever imports nothing that is left, or is imported by nothing that is left, is on no
    // circle.
    let mut left = imports_among_siblings();
    loop {
        let before = left.clone();
        left.retain(|module, siblings| {
            let imports_one = siblings.iter().any(|other| before.contains_key(other));
            imports_one && before.values().any(|others| others.contains(module))
        });
        if left.len() == before.len() {
            break;
        }
    }
    let circle: Vec<_> = left.keys().map(|module| module.join("::")).collect();
    assert_eq!(circle, [""; 0]);
}
