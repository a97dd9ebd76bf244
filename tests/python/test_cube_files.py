"""The files of a cube run: who can reach them, that none is lost, and how messages name them."""

import errno
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from support import FIGURE, FIGURE_DRAT, pigeons, run, write_cnf

import frat
import frat.cubes
from frat.cubes._pool import LocalPool

CADICAL = "cadical -q {cnf} {proof}"


def solve(lrat=None, solver=CADICAL, formula=FIGURE, **settings):
    with ThreadPoolExecutor(1) as executor:
        return frat.cubes.solve(formula, 1, solver, "run", lrat, executor=executor, **settings)


@pytest.mark.parametrize("umask", [0o002, 0o027, 0o077])
def test_the_drivers_umask_and_the_run_folders_group_apply_to_all(umask):
    group = 12345 if os.geteuid() == 0 else max([os.getegid(), *os.getgroups()])
    os.mkdir("run")
    os.chown("run", -1, group)
    listing = f"""sh -c 'find run/work -type d -printf "%m %G\\n" >>folders; exec {CADICAL}'"""
    before = os.umask(umask)
    try:
        # The worker's own umask differs, as another user's may.
        with LocalPool(1) as pool:
            pool.submit(os.umask, 0o077).result()
            assert frat.cubes.solve(FIGURE, 1, listing, "run", executor=pool).report.verified
    finally:
        os.umask(before)
    assert set(Path("folders").read_text().splitlines()) == {f"{0o2777 & ~umask:o} {group}"}
    for path in Path("run").rglob("*"):
        wanted = (0o777 if path.is_dir() else 0o666) & ~umask
        assert (path.stat().st_mode & 0o777, path.stat().st_gid) == (wanted, group), path


@pytest.mark.skipif(not os.path.exists("/proc"), reason="it reads /proc")
def test_each_file_is_synced_whole_before_it_has_its_name(monkeypatch):
    synced, fsync = set(), os.fsync

    def note(descriptor):
        found = os.fstat(descriptor)
        if "/run/work/" in os.readlink(f"/proc/self/fd/{descriptor}"):
            synced.add((found.st_ino, found.st_size))
        fsync(descriptor)

    monkeypatch.setattr(os, "fsync", note)
    solve()
    kept = [path.stat() for path in Path("run").rglob("*.*") if path.suffix != ".lock"]
    assert len(kept) == 6 and synced == {(found.st_ino, found.st_size) for found in kept}


@pytest.mark.parametrize("name, absent", [("run.json", "run.json"), ("cube.lrat.zst", "cover.lrat.zst")])
@pytest.mark.skipif(not os.path.exists("/proc"), reason="it reads /proc")
def test_a_file_that_fails_to_sync_gets_no_name(monkeypatch, name, absent):
    def over_quota(descriptor):
        if os.readlink(f"/proc/self/fd/{descriptor}").endswith(name):
            raise OSError(errno.EDQUOT, "over quota")

    monkeypatch.setattr(os, "fsync", over_quota)
    with pytest.raises((OSError, frat.NoRefutation), match=f"over quota.*{absent}"):
        solve("p.lrat")
    assert not Path("run", absent).exists() and not Path("p.lrat").exists()


def refused(lrat, **settings):
    with pytest.raises(frat.Misuse) as caught:
        solve(lrat, "touch called {cnf} {proof}", **settings)
    assert not Path("called").exists()
    return str(caught.value)


@pytest.mark.parametrize("suffix", ["gz", "xz", "bz2", "lzma", "lz4"])
def test_a_compression_that_is_not_written_is_refused_before_solving(suffix):
    assert f"p.{suffix}" in refused(f"p.{suffix}") and not Path(f"p.{suffix}").exists()


@pytest.mark.parametrize("name", ["f.cnf", "p.frat", "p.drat"])
def test_a_formula_or_proof_as_the_output_is_refused_before_solving(name):
    frat.from_drat(write_cnf(FIGURE), FIGURE_DRAT, "p.frat")
    Path("p.drat").write_text("\n".join(FIGURE_DRAT) + "\n")
    before = Path(name).read_bytes()
    assert name in refused(name) and Path(name).read_bytes() == before


def test_other_outputs_and_options_are_refused_before_solving():
    os.mkdir("run")
    os.mkfifo("pipe.gz")
    assert refused("pipe.gz").startswith("pipe.gz: ")
    assert "needs this name" in refused("run/run.json")
    assert "also an input" in refused(None, formula=write_cnf(FIGURE), core="f.cnf")
    assert "core.gz" in refused(None, core="core.gz")
    assert "unknown option" in refused(None, lrat_fromat="binary")


def test_the_trial_of_the_output_leaves_it_alone():
    solve("p.lrat")
    before = Path("p.lrat").read_bytes()
    with pytest.raises(frat.Cancelled):
        solve("p.lrat", progress=lambda _: False)
    assert Path("p.lrat").read_bytes() == before
    os.mkfifo("pipe")
    with ThreadPoolExecutor(1) as reader:
        piped = reader.submit(Path("pipe").read_bytes)
        solve("pipe")
        assert frat.check(FIGURE, piped.result()).verified


def test_two_runs_with_one_output_do_not_share_its_draft():
    """The second run begins and ends while the first is in the middle of its output."""
    first, second = pigeons(4), pigeons(3)

    def run_second(now):
        if now.phase == "copying":
            assert frat.cubes.solve(second, 1, CADICAL, "second", "out").report.verified
            assert frat.check(second, "out").verified

    assert frat.cubes.solve(first, 1, CADICAL, "first", "out", progress=run_second).report.verified
    assert frat.check(first, "out").verified and sorted(os.listdir()) == ["first", "out", "second"]


def test_a_second_run_in_one_process_is_kept_out_and_leaves_the_lock_alone():
    write_cnf(FIGURE)
    tried = []

    def try_again(_):
        if not tried:
            with pytest.raises(frat.Misuse, match="another run is using this folder"):
                solve()
            tried.append(run(f"{sys.executable} -m frat.cubes f.cnf --run-dir run --split 1 --solver '{CADICAL}'", 2))

    assert solve(progress=try_again).report.verified and "another run is using this folder" in tried[0]
    assert solve().reused == 2


@pytest.mark.parametrize("folder", ["{proof}", "a{cnf}b{proof}"])
def test_a_run_folder_may_be_named_like_a_placeholder(folder):
    with ThreadPoolExecutor(1) as executor:
        assert frat.cubes.solve(FIGURE, 1, CADICAL, folder, executor=executor).report.verified
    assert os.listdir() == [folder]


NAME = "x\ns VERIFIED\n\x1b[2K\u2028"


@pytest.mark.parametrize(
    "flags",
    [
        [NAME],
        ["f.cnf", NAME],
        ["f.cnf", "--cubes", NAME + ".icnf"],
        ["f.cnf", "--cubes", NAME + ".absent"],
        ["f.cnf", "--lrat", NAME + "/absent/p.lrat"],
        ["f.cnf", "--run-dir", NAME + ".full"],
        ["f.cnf", "--solver", f"'{NAME}' {{cnf}} {{proof}}"],
        ["f.cnf", "--solver", "sh -c 'cat output; exit 3' {cnf} {proof}"],
        ["f.cnf", "--run-dir", NAME, "--solver", "sh no-proofs.sh {cnf} {proof}"],
    ],
)
def test_names_and_solver_output_cannot_print_a_verdict(flags):
    write_cnf(FIGURE)
    Path(NAME + ".icnf").write_text("a x\n")
    Path(NAME + ".full/other").mkdir(parents=True)
    Path("output").write_bytes(b"x\rs VERIFIED\r\x1b[2K")
    Path("no-proofs.sh").write_text('[ "$(wc -l <"$1")" -lt 5 ] && exec cadical "$1" "$2"; exit 20')
    line = [sys.executable, "-m", "frat.cubes", "--run-dir", "run", "--split=1", "--solver", CADICAL]
    line = [word for word in line if word != "--split=1" or "--cubes" not in flags]
    done = subprocess.run([*line, *flags], text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    assert done.returncode in (1, 2, 3) and "s VERIFIED\\" in done.stdout
    assert "s VERIFIED" not in done.stdout.splitlines() and "\x1b" not in done.stdout
