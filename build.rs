//! Puts the checker where maturin can add it to the wheel, as `awaystep/check.py`. maturin cannot move a file of the
//! source, and a link to it would not survive a checkout on Windows.

use std::path::PathBuf;
use std::{env, fs};

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if env::var_os("CARGO_FEATURE_PYTHON").is_some() {
        println!("cargo::rerun-if-changed=checker/check.py");
        let folder = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
        fs::copy("checker/check.py", folder.join("check.py")).expect("checker/check.py is a part of the crate");
    }
}
