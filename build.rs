//! Names the shared library, and tells the tests the target. With the feature `header` it also generates frat.h.

use std::env;
use std::error::Error;
use std::path::PathBuf;

/// Writes frat.h into `OUT_DIR`. Users compile against include/frat.h, so they never pay for building cbindgen.
#[cfg(feature = "header")]
fn generate_header(out: &std::path::Path) -> Result<(), Box<dyn Error>> {
    /// The header lists the functions in this order.
    const SOURCES: [&str; 10] =
        ["status", "library", "writer", "jobs", "queries", "threads", "xors", "options", "report", "writer_batch"];
    let builder = cbindgen::Builder::new().with_config(cbindgen::Config::from_file("cbindgen.toml")?);
    let builder = SOURCES.iter().fold(builder, |builder, name| builder.with_src(format!("src/ffi/{name}.rs")));
    builder.generate()?.write_to_file(out.join("frat.h"));
    println!("cargo::rerun-if-changed=src/ffi");
    println!("cargo::rerun-if-changed=cbindgen.toml");
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    #[cfg(feature = "header")]
    generate_header(&out)?;

    // Thread destructors and a fork handler point into the library, so it is never unloaded. macOS sees to that itself
    // for a library with thread-local data.
    // Cargo would pass `rustc-cdylib-link-arg` on to the libraries of other crates. `rustc-link-arg` stays with ours.
    let is_primary = option_env!("CARGO_PRIMARY_PACKAGE").is_some();
    let (file, soname) = if env::var("CARGO_CFG_TARGET_VENDOR")? == "apple" {
        // The linker takes this flag for libraries only. So it is given only when this crate is the one being built.
        if is_primary {
            println!("cargo::rustc-cdylib-link-arg=-Wl,-install_name,@rpath/libfrat.0.dylib");
        }
        ("libfrat.dylib", "libfrat.0.dylib")
    } else {
        println!("cargo::rustc-link-arg=-Wl,-soname,libfrat.so.0,-z,nodelete");
        println!("cargo::rustc-link-arg-bins=-Wl,-soname,frat");
        ("libfrat.so", "libfrat.so.0")
    };
    // A program that is linked against the library in Cargo's folder looks for the soname there.
    if let Some(profile) = out.ancestors().nth(3).filter(|_| is_primary) {
        let _ = std::os::unix::fs::symlink(file, profile.join(soname));
    }
    println!("cargo::rustc-env=FRAT_TARGET={}", env::var("TARGET")?);
    println!("cargo::rerun-if-changed=build.rs");
    Ok(())
}
