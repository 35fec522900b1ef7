//! Rebuilds the command when a built-in study or page changes, which `include_dir` cannot see.

fn main() {
    println!("cargo::rerun-if-changed=studies");
    println!("cargo::rerun-if-changed=src/cli/open/page");
}
