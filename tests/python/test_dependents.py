"""Rust crates that depend on ours."""

import shutil
import sys

import pytest
from conftest import RELEASE, ROOT
from support import run

# One process runs both tests, so that the crate is built once.
pytestmark = pytest.mark.xdist_group("dependent")

MANIFEST = f"""[package]
name = "dependent"
version = "0.1.0"
edition = "2024"

[lib]
crate-type = ["cdylib"]

[dependencies]
frat-sdk = {{ path = "{ROOT}", default-features = false }}

[profile.dev]
panic = "abort"
debug = false

[workspace]
"""
LIMITED = """fn main() {
    let options = frat::Options::new().with("memory-limit", "1M").unwrap().with("track", "true").unwrap();
    let mut writer = frat::Writer::open(None, &options).unwrap();
    let logged = (1..1_000_000).try_for_each(|id| writer.original(id, &[id as i32]));
    std::fs::write("p.frat", (1..200_000).map(|id| format!("o {id} {id} 0\\n")).collect::<String>()).unwrap();
    let linted = frat::lint("p.frat".as_ref(), None, &options);
    println!("{:?} {:?}", logged.and(writer.close()).unwrap_err().status(), linted.unwrap_err().status());
}
"""
BUILT = RELEASE.parent / "dependent" / "debug"


@pytest.fixture(scope="module", autouse=True)
def dependent(tmp_path_factory):
    crate = tmp_path_factory.mktemp("dependent")
    (crate / "src" / "bin").mkdir(parents=True)
    (crate / "Cargo.toml").write_text(MANIFEST)
    (crate / "src" / "lib.rs").write_text("pub use frat::Options;\n")
    (crate / "src" / "bin" / "limited.rs").write_text(LIMITED)
    shutil.copy(ROOT / "Cargo.lock", crate)
    run(f"cargo build --offline --target-dir '{BUILT.parent}'", cwd=crate)


@pytest.mark.skipif(sys.platform == "darwin" or not shutil.which("readelf"), reason="it reads an ELF file")
def test_a_dependent_library_does_not_get_our_soname():
    assert "libfrat" not in run(f"readelf -d '{BUILT}/libdependent.so'")


def test_a_memory_limit_is_a_status_under_panic_abort():
    assert run(f"'{BUILT}/limited'") == "Limit Limit\n"
