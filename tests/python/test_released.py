"""Nothing that is kept of a release has changed, its programs keep working, and the files of 0.1.0 open whole."""

import hashlib
import os
import re
import shutil
import sys
from itertools import product
from pathlib import Path

import pytest
from conftest import RELEASE, ROOT
from support import run

import frat
import frat.cubes

KEPT = ROOT / "tests" / "released"
# Each release's folder has its files, headers and programs.
FOLDERS = {"0.1.0": KEPT, "0.2.0": KEPT / "0.2.0"}
WARNINGS = "-Wall -Wextra -Wpedantic -Werror"
CADICAL = ROOT / "build" / "solvers" / "3.0"
# As in packaging/system.mk.
SHARED, SONAME = ("libfrat.dylib", "libfrat.0.dylib") if sys.platform == "darwin" else ("libfrat.so", "libfrat.so.0")


@pytest.fixture(autouse=True)
def in_a_copy_of_the_files(in_a_folder_of_its_own):
    shutil.copytree(KEPT / "files", ".", dirs_exist_ok=True)


@pytest.fixture(params=FOLDERS)
def release(request):
    """The folder of a release, whose files join those of 0.1.0 in the current folder."""
    shutil.copytree(FOLDERS[request.param] / "files", ".", dirs_exist_ok=True)
    return FOLDERS[request.param]


def test_nothing_that_is_kept_has_changed():
    listed = dict(reversed(line.split()) for line in (KEPT / "SHA256SUMS").read_text().splitlines())
    found = {
        str(path.relative_to(KEPT)): hashlib.sha256(path.read_bytes()).hexdigest()
        for path in KEPT.rglob("*")
        if path.is_file() and path.name not in ("SHA256SUMS", "README.md") and "__pycache__" not in path.parts
    }
    assert found == listed


@pytest.mark.parametrize("name", ["text.frat", "binary.frat", "text.frat.zst", "binary.frat.zst"])
def test_frat_opens_with_every_step(name):
    frat.cat(f"steps.{name}", "out.frat", proof_format="text")
    assert Path("out.frat").read_bytes() == Path("steps.text.frat").read_bytes()
    report = frat.elaborate(f"steps.{name}", "small.cnf", "out.lrat", full=True, strict=1)
    assert (report.steps, report.rat_lemmas, report.pr_lemmas, report.hints_used, report.warnings) == (37, 3, 1, 2, ())
    assert frat.check("small.cnf", "out.lrat").verified


def test_frat_in_several_zstd_frames_opens_forward_and_backward():
    for report in frat.lint("frames.frat.zst", "small.cnf"), frat.elaborate("frames.frat.zst", "small.cnf", full=True):
        assert (report.verified, report.steps, report.hints_used, report.warnings) == (True, 200037, 100002, ())


@pytest.mark.parametrize("name", ["pigeons.text.drat", "pigeons.binary.drat"])
def test_drat_opens(name):
    frat.cat(name, "out.drat", proof_format="drat-text")
    assert Path("out.drat").read_bytes() == Path("pigeons.text.drat").read_bytes()
    assert frat.elaborate(name, "pigeons.cnf", full=True).verified


def test_dpr_and_lpr_open():
    assert frat.elaborate("small.dpr", "small.cnf", full=True).pr_lemmas == 1
    report = frat.check("small.cnf", "steps.lpr")
    assert (report.verified, report.lemmas, report.rat_lemmas, report.pr_lemmas) == (True, 8, 3, 1)


@pytest.mark.parametrize("name", ["text.lrat", "binary.lrat", "binary.lrat.zst"])
def test_lrat_opens(name):
    report = frat.check("pigeons.cnf", f"pigeons.{name}")
    assert (report.verified, report.lemmas, report.deletions, report.warnings) == (True, 40, 81, ())


@pytest.mark.parametrize(
    "cnf, lrat, cube",
    [
        ("small.cnf", "positive.lrat", [1]),
        ("small.cnf", "negative.lrat", [-1]),
        ("run/formula.cnf", "run/results/0/2.lrat.zst", [-1, 2]),
    ],
)
def test_a_derivation_under_assumptions_opens(cnf, lrat, cube):
    assert frat.check(cnf, lrat, assumptions=cube).verified
    with pytest.raises(frat.NoRefutation):
        frat.check(cnf, lrat)


def test_a_cube_run_resumes_without_its_solver():
    outcome = frat.cubes.solve("pigeons.cnf", "pigeons.icnf", "touch called {cnf} {proof}", "run", "out.lrat")
    assert (outcome.cubes, outcome.reused) == (3, 3) and not Path("called").exists()
    assert frat.check("pigeons.cnf", "out.lrat").verified


@pytest.mark.parametrize("version, count", [("0.1.0", 54), ("0.2.0", 75)])
def test_the_c_programs_call_every_released_function(version, count):
    header = (FOLDERS[version] / "include" / "frat.h").read_text()
    declared = set(re.findall(r"^(?!typedef)\w.*\b(frat_\w+)\(", header, re.MULTILINE))
    programs = list(FOLDERS.values())[: list(FOLDERS).index(version) + 1]
    called = set(re.findall(r"\b(frat_\w+)\(", "".join((folder / "program.c").read_text() for folder in programs)))
    assert len(declared) == count and declared - called == set()


@pytest.mark.parametrize(
    "release, source, headers",
    [
        ("0.1.0", "program.c", "kept"),
        ("0.1.0", "program.c", "current"),
        ("0.1.0", "program.cpp", "current"),
        *product(["0.2.0"], ["program.c", "program.cpp", "cadical.cpp"], ["kept", "current"]),
    ],
    indirect=["release"],
)
def test_a_compiled_program_works(release, source, headers):
    compiler = "cc -std=c99" if source.endswith(".c") else "c++ -std=c++11"
    include = (release if headers == "kept" else ROOT) / "include"
    solver = f"-isystem '{CADICAL}' '{CADICAL}/libcadical.a'" if source == "cadical.cpp" else ""
    # A program that was linked against the release asks the loader for this name.
    os.symlink(RELEASE / SHARED, SONAME)
    library = f"./{SONAME} -Wl,-rpath,'{Path.cwd()}' -pthread"
    run(f"{compiler} {WARNINGS} -I'{include}' '{release / source}' {solver} {library} -o program")
    assert run("./program") == "passed\n"


def test_the_python_program_works(release):
    assert run(f"'{sys.executable}' '{release}/program.py'") == "passed\n"


def test_the_shell_script_works(release):
    os.mkdir("bin")
    Path("bin/frat-cubes").write_text(f"#!/bin/sh\nexec '{sys.executable}' -m frat.cubes \"$@\"\n")
    Path("bin/frat-cubes").chmod(0o755)
    assert run(f"PATH=\"$PWD/bin:$PATH\" sh '{release}/program.sh'") == "passed\n"
