//! The window's modules import each other in one direction only.

use std::path::{Path, PathBuf};

fn sources(path: &Path) -> Vec<PathBuf> {
    match std::fs::read_dir(path) {
        Ok(folder) => folder
            .flat_map(|entry| sources(&entry.unwrap().path()))
            .collect(),
        Err(_) => vec![path.with_extension("rs")],
    }
}

#[test]
fn each_module_imports_only_those_listed_before_it() {
    let app = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/app");
    let listing = std::fs::read_to_string(app.join("mod.rs")).unwrap();
    let modules: Vec<_> = listing
        .lines()
        .filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';'))
        .collect();
    assert!(modules.len() > 15);
    for (place, module) in modules.iter().enumerate() {
        for file in sources(&app.join(module)) {
            let text = std::fs::read_to_string(&file).unwrap();
            let is_top = file.parent() == Some(&app) || file == app.join(module).join("mod.rs");
            for later in &modules[place + 1..] {
                let by_path = text.contains(&format!("crate::app::{later}"));
                let as_sibling = is_top && text.contains(&format!("super::{later}"));
                assert!(
                    !by_path && !as_sibling,
                    "{} imports {later}",
                    file.display()
                );
            }
        }
    }
}
