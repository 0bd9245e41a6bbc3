//! Gives the Windows program its icon, version and manifest, and a large enough stack.

const SCRIPT: &str = "resources/lenspair.rc";
const INPUTS: [&str; 3] = [
    SCRIPT,
    "resources/lenspair.ico",
    "resources/lenspair.manifest",
];

/// What the main thread has on Linux. Windows would give it 1 or 2 MB.
const STACK_BYTES: usize = 8 << 20;

fn main() -> Result<(), embed_resource::CompilationResult> {
    enlarge_the_stack();
    for input in INPUTS {
        println!("cargo::rerun-if-changed={input}");
    }
    let version = [
        concat!("MAJOR=", env!("CARGO_PKG_VERSION_MAJOR")),
        concat!("MINOR=", env!("CARGO_PKG_VERSION_MINOR")),
        concat!("PATCH=", env!("CARGO_PKG_VERSION_PATCH")),
    ];
    // Other systems need none of this, and the program runs without it where there is no resource
    // compiler. Only the binary gets it, never a program that uses the library.
    embed_resource::compile(SCRIPT, version).manifest_optional()
}

fn enlarge_the_stack() {
    let target = std::env::var("TARGET").unwrap_or_default();
    if target.ends_with("-windows-msvc") {
        println!("cargo::rustc-link-arg-bins=/STACK:{STACK_BYTES}");
    } else if target.contains("-windows-gnu") {
        println!("cargo::rustc-link-arg-bins=-Wl,--stack,{STACK_BYTES}");
    }
}
