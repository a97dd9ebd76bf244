//! Generates frat.h into `OUT_DIR`, names the shared library, and tells the tests the target.

use std::env;
use std::error::Error;
use std::path::PathBuf;

/// The header lists the functions in this order.
const SOURCES: [&str; 10] =
    ["status", "library", "writer", "jobs", "queries", "threads", "xors", "options", "report", "writer_batch"];
const SONAME: &str = "libfrat.so.0";

fn main() -> Result<(), Box<dyn Error>> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let builder = cbindgen::Builder::new().with_config(cbindgen::Config::from_file("cbindgen.toml")?);
    let builder = SOURCES.iter().fold(builder, |builder, name| builder.with_src(format!("src/ffi/{name}.rs")));
    builder.generate()?.write_to_file(out.join("frat.h"));

    if env::var("CARGO_CFG_TARGET_VENDOR")? != "apple" {
        // Thread destructors and a fork handler point into the library, so it is never unloaded.
        // Cargo would pass `rustc-cdylib-link-arg` on to the libraries of other crates. This stays with ours.
        println!("cargo::rustc-link-arg=-Wl,-soname,{SONAME},-z,nodelete");
        println!("cargo::rustc-link-arg-bins=-Wl,-soname,frat");
        // A program that is linked against target/release looks for the soname there.
        if let Some(profile) = out.ancestors().nth(3).filter(|_| option_env!("CARGO_PRIMARY_PACKAGE").is_some()) {
            let _ = std::os::unix::fs::symlink("libfrat.so", profile.join(SONAME));
        }
    }
    println!("cargo::rustc-env=FRAT_TARGET={}", env::var("TARGET")?);
    println!("cargo::rerun-if-changed=src/ffi");
    println!("cargo::rerun-if-changed=cbindgen.toml");
    Ok(())
}
