//! Generates the C header into `OUT_DIR`, and gives the shared library its versioned name.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

const COMMITTED_HEADER: &str = "include/epismc.h";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=src/ffi");
    let header = generate()?;
    fs::write(Path::new(&env::var("OUT_DIR")?).join("epismc.h"), &header)?;

    // Only `make header` writes into the source tree.
    println!("cargo::rerun-if-env-changed=EPISMC_WRITE_HEADER");
    if env::var_os("EPISMC_WRITE_HEADER").is_some() {
        println!("cargo::rerun-if-changed={COMMITTED_HEADER}");
        fs::write(COMMITTED_HEADER, &header)?;
    }

    let major = header.lines().find_map(|line| line.strip_prefix("#define EPISMC_ABI_VERSION_MAJOR "));
    let major = major.ok_or("the header has no EPISMC_ABI_VERSION_MAJOR")?;
    // Not `rustc-cdylib-link-arg`, which cargo also gives to every shared library that depends on this crate.
    if env::var("CARGO_CFG_TARGET_VENDOR")? == "apple" {
        println!("cargo::rustc-link-arg=-Wl,-install_name,@rpath/libepismc.{major}.dylib");
    } else if env::var_os("CARGO_CFG_UNIX").is_some() {
        println!("cargo::rustc-link-arg=-Wl,-soname,libepismc.so.{major}");
    }
    Ok(())
}

fn generate() -> Result<String, Box<dyn Error>> {
    let config = cbindgen::Config::from_file("src/ffi/cbindgen.toml")?;
    let mut header = Vec::new();
    cbindgen::Builder::new().with_config(config).with_src("src/ffi/mod.rs").generate()?.write(&mut header);
    Ok(String::from_utf8(header)?.lines().map(parenthesize_negative).collect())
}

/// cbindgen leaves negative constants bare, which C linters reject.
fn parenthesize_negative(line: &str) -> String {
    match line.split_once(" -") {
        Some((name, digits)) if line.starts_with("#define") => format!("{name} (-{digits})\n"),
        _ => format!("{line}\n"),
    }
}
