//! What the program tells of itself.

use crate::Folder;

#[test]
fn each_shell_gets_completions_for_commands_and_flags() {
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        let script = Folder::new().ok(&format!("completions {shell}"));
        assert!(script.contains("take-apart"), "{shell}");
        assert!(script.contains("time-limit"), "{shell}");
    }
}

#[test]
fn each_command_gets_a_manual_page() {
    let folder = Folder::new();
    folder.ok("man-pages --output man/man1");
    let page = |name| String::from_utf8(folder.read(&format!("man/man1/{name}.1"))).unwrap();
    assert!(page("lenspair").contains(r"lenspair\-pair(1)"));
    assert!(page("lenspair-pair").contains(r"\-\-objective"));
}

#[test]
fn the_guide_is_written_without_an_inventory() {
    let folder = Folder::new();
    folder.ok("guide --output guide.html");
    let guide = String::from_utf8(folder.read("guide.html")).unwrap();
    assert!(guide.contains("Operator: building from the list"));
    assert!(!folder.path("stock.db").exists());
    folder.fails("guide --output guide.pdf", 1, "must end in .html");
}
