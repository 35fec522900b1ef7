//! Rebuilds the command when a built-in study or page changes, which `include_dir` cannot see,
//! and links it so that it starts quickly.

fn main() {
    println!("cargo::rerun-if-changed=studies");
    println!("cargo::rerun-if-changed=src/cli/open/page");

    // A position-independent program has its quarter of a million addresses rewritten each time it
    // starts, which takes half as long as a day of intervals does.
    let is_static = variable("CARGO_CFG_TARGET_FEATURE").contains("crt-static");
    if variable("TARGET") == "x86_64-unknown-linux-gnu" && !is_static {
        println!("cargo::rustc-link-arg-bins=-no-pie");
    }
}

fn variable(name: &str) -> String {
    std::env::var(name).unwrap_or_default()
}
