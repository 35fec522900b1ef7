//! Names this build's way of loading recordings, so that a cache never outlives the code that
//! filled it. Also rebuilds the command when a built-in study or page changes, which `include_dir`
//! cannot see, and links it so that it starts quickly.

use std::hash::{DefaultHasher, Hasher};
use std::path::PathBuf;
use std::{env, fs, io};

/// The code that stands between the study file and the pipeline.
const LOADING: [&str; 3] = ["src/base", "src/cohort", "src/study"];

fn main() -> io::Result<()> {
    println!("cargo::rustc-env=LOADING_HASH={:x}", loading_hash()?);
    for folder in LOADING.iter().chain(&["studies", "src/cli/open/page"]) {
        println!("cargo::rerun-if-changed={folder}");
    }
    link_at_a_fixed_address();
    Ok(())
}

fn loading_hash() -> io::Result<u64> {
    let mut hasher = DefaultHasher::new();
    let mut paths = Vec::from(LOADING.map(PathBuf::from));
    while let Some(path) = paths.pop() {
        if path.is_file() {
            hasher.write(&fs::read(path)?);
            continue;
        }
        for entry in fs::read_dir(path)? {
            paths.push(entry?.path());
        }
        paths.sort();
    }
    Ok(hasher.finish())
}

/// A position-independent program has its quarter of a million addresses rewritten each time it
/// starts, which takes nearly half as long as a day of intervals does.
fn link_at_a_fixed_address() {
    let variable = |name: &str| env::var(name).unwrap_or_default();
    let is_static = variable("CARGO_CFG_TARGET_FEATURE").contains("crt-static");
    if variable("TARGET") == "x86_64-unknown-linux-gnu" && !is_static {
        println!("cargo::rustc-link-arg-bins=-no-pie");
    }
}
