"""The four commands of a cube run: `prepare`, `work`, `status` and `verify`."""

import errno
import fcntl
import hashlib
import itertools
import json
import os
import random
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from conftest import ROOT
from distributed import LocalCluster
from support import FIGURE, follow_readme, pigeons, random_formula, run, wait_until, write_cnf

import frat
import frat.cubes
from frat.cubes import _gaps
from frat.cubes._gaps import evident_gap, uncovered

PROGRAM = f"{sys.executable} -m frat.cubes"
CADICAL = "--solver 'cadical -q {cnf} {proof}'"
SCRIPT = "--solver 'sh solver.sh {cnf} {proof}'"
HARD = random_formula(2, 120, 5)
CHECKER = "cake_lpr" if shutil.which("cake_lpr") else "'frat check'"
KEPT = ROOT / "tests" / "released"


@pytest.fixture(autouse=True)
def with_a_small_heap_for_cake_lpr(monkeypatch):
    monkeypatch.setenv("CML_HEAP_SIZE", "64")
    monkeypatch.setenv("CML_STACK_SIZE", "16")


def cubes(line, status=0):
    return run(f"{PROGRAM} {line}", status)


def status():
    return json.loads(cubes("status run --json"))


def counts():
    found = status()
    return found["done"], found["failed"], found["left"]


def write_solver(script):
    """The script sees the cube's size as $size, and its literals as $cube. CaDiCaL runs after it, and for the cover."""
    size = f'size=$(($(wc -l <"$1") - {len(HARD) + 1})); [ $size -lt 0 ] && exec cadical -q "$1" "$2"'
    Path("solver.sh").write_text(f'{size}\ncube=$(tail -n $size "$1" | xargs)\n{script}\nexec cadical -q "$1" "$2"\n')


def snapshot():
    return {path: (path.stat().st_mtime_ns, path.stat().st_ino) for path in [Path("run"), *Path("run").rglob("*")]}


def test_the_four_commands_make_a_run():
    assert cubes(f"prepare {write_cnf(HARD)} --run-dir run --split 3") == "c 8 cubes\n"
    assert "8 of 8 cubes have no result yet (1, 2," in cubes("verify run", 1)
    assert "s " not in cubes(f"work run {CADICAL} --shard 1/3 -q")
    assert sorted(os.listdir("run/results/0")) == ["2.lrat.zst", "5.lrat.zst", "8.lrat.zst"]
    halfway = status()
    assert (halfway["cubes"], halfway["done"], halfway["left"], halfway["has_cover"]) == (8, 3, 5, False)
    assert halfway["estimated_seconds"] == pytest.approx(halfway["elapsed_seconds"] * 5 / 3, abs=0.01)
    seconds = [attempt["seconds"] for attempt in halfway["slowest"]]
    assert seconds == sorted(seconds, reverse=True) and {attempt["cube"] for attempt in halfway["slowest"]} == set(
        "258"
    )
    assert cubes(f"work run {CADICAL}").startswith("c 3 of 8 cubes done, 0 failed, 5 left; 00:00 elapsed\n")
    assert "8 of 8 cubes done" in cubes("status run")
    os.unlink("f.cnf")
    before, printed = snapshot(), cubes(f"verify run --lrat p.lrat.zst --bundle b --with {CHECKER}")
    assert printed.endswith("has accepted the cover and each of the 8 cubes\ns VERIFIED\n") and snapshot() == before
    assert frat.check(HARD, "p.lrat.zst").verified and follow_readme("b") == "unsatisfiable"
    sha256 = hashlib.sha256(Path(write_cnf(HARD)).read_bytes()).hexdigest()
    assert f"Name:    f.cnf\nSHA-256: {sha256}" in Path("b/README.txt").read_text()


def test_shards_that_are_killed_at_random_lose_only_their_current_cubes():
    """Each listed cube times out and is split, and one shard of the three is run twice at once."""
    write_solver('echo "$cube" >>begun; [ $size -lt 3 ] && exec sleep 100; sleep 0.1')
    Path("f.icnf").write_text("a 1 2 0\na 1 -2 0\na -1 3 0\n")
    cubes(f"prepare {write_cnf(HARD)} --run-dir run --cubes f.icnf --complete")

    def start(index):
        line = f"exec {PROGRAM} work run {SCRIPT} --timeout 1 --resplit 3 --shard {index}/3 -q"
        return subprocess.Popen(line, shell=True, start_new_session=True)

    def lines():
        return Path("begun").read_text().splitlines() if Path("begun").exists() else []

    rng, indices, kills = random.Random(1), [0, 1, 2, 2], 0
    shards = list(map(start, indices))
    while kills < 8 and (running := [at for at, shard in enumerate(shards) if shard.poll() is None]):
        seen = len(lines())
        wait_until(lambda seen=seen: len(lines()) > seen + 2 or all(shard.poll() is not None for shard in shards))
        time.sleep(rng.random() / 10)
        victim = rng.choice(running)
        if shards[victim].poll() is None:
            rng.choice([os.kill, os.killpg])(shards[victim].pid, signal.SIGKILL)
            shards[victim].wait()
            shards[victim], kills = start(indices[victim]), kills + 1
    assert [shard.wait() for shard in shards] == [0] * 4 and kills > 2
    # The cubes of shard 2 begin with -1 3, and may have been solved by both of its processes.
    of_others = [cube for cube in lines() if not cube.startswith("-1 0 3 0")]
    assert len(of_others) <= len(set(of_others)) + kills
    found = status()
    assert found["done"] == found["cubes"] >= 32 and os.listdir("run/shards") == []
    assert cubes("verify run --lrat p.lrat").endswith("s VERIFIED\n") and frat.check(HARD, "p.lrat").verified


def test_the_sbatch_script_of_the_docs_solves_a_shard():
    script = "#!" + (ROOT / "docs/cubes.md").read_text().partition("```sh\n#!")[2].partition("```")[0]
    Path("work.sh").write_text(script.replace("frat-cubes", PROGRAM))
    cubes(f"prepare {write_cnf(FIGURE)} --run-dir run --split 1")
    run("SLURM_ARRAY_TASK_ID=0 sh work.sh && SLURM_ARRAY_TASK_ID=99 sh work.sh")
    assert "#SBATCH --array=0-99" in script and counts() == (1, 0, 1)


def test_a_failed_cube_is_shown_and_tried_again():
    write_solver('[ "$cube" = "-1 0" ] && { printf "x\\ns VERIFIED" >&2; exit 3; }')
    Path("f.icnf").write_text("a 1 0\na -1 0\n")
    cubes(f"prepare {write_cnf(HARD)} --run-dir run --cubes f.icnf")
    assert "1 of 2 cubes done, 1 failed, 0 left" in cubes(f"work run {SCRIPT}", 1)
    printed = cubes("status run")
    assert counts() == (1, 1, 0) and "cube 2: the solver ended with status 3" in printed
    assert all(line.startswith("c ") for line in printed.splitlines())
    for journal in Path("run/results").glob("attempts-*"):
        journal.write_bytes(journal.read_bytes() + b'[]\n\xff\n{"cube": "1", "outc')
    assert "2 cubes, 1 of them reused" in cubes(f"work run {CADICAL}") and counts() == (2, 0, 0)


def test_a_model_is_stored_and_ends_the_other_shards():
    Path("solver.sh").write_text('tail -n 1 "$1" | grep -qx -- "-1 0" && touch begun && exec sleep 100; cadical $1 $2')
    Path("f.icnf").write_text("a 1 0\na -1 0\n")
    cubes(f"prepare {write_cnf([[1, 2], [2, 3]])} --run-dir run --cubes f.icnf")
    other = subprocess.Popen(f"{PROGRAM} work run {SCRIPT} --shard 1/2", shell=True)
    wait_until(Path("begun").exists)
    assert "has a model" in cubes(f"work run {CADICAL} --shard 0/2") and other.wait() == 0 and status()["has_model"]
    assert "s SATISFIABLE\nv 1 " in cubes("verify run --bundle b", 10) and follow_readme("b") == "satisfiable"
    Path("run/model.txt").write_text("v 1 -2 -3 0\n")
    assert "model.txt: it is no model" in cubes("verify run", 1)
    cubes(f"work run {CADICAL}")
    cubes("verify run", 10)


def test_no_model_is_accepted_unless_the_folder_tells_that_the_cnf_was_whole():
    Path("f.cnf").write_text("p cnf 2 2\n1 2 0\n")
    assert "no model will be accepted" in cubes("prepare f.cnf --run-dir run --split 1")
    cubes(f"work run {CADICAL}")
    assert "`relaxed`; this was found when the run was prepared" in cubes("verify run", 2)
    cubes("prepare f.cnf --run-dir run --split 1 --relaxed")
    cubes("verify run", 10)
    Path("run/run.json").write_text(json.dumps({**json.loads(Path("run/run.json").read_text()), "input": None}))
    assert "run `prepare` again" in cubes("verify run", 2)


def test_the_outside_checker_gets_the_cover_and_each_cube_and_must_accept_all():
    Path("f.icnf").write_text("a 1 0\na -1 2 0\na 1 9 0\na -1 -2 0\n")
    cubes(f"{write_cnf(FIGURE)} --run-dir run --cubes f.icnf {CADICAL}")
    Path("checker.sh").write_text('frat check -q "$1" "$2" && xargs <"$1" >>asked')
    cubes("verify run --with 'sh checker.sh' --workers 1")
    formula = " ".join(Path("f.cnf").read_text().split()[4:])
    assert Path("asked").read_text().splitlines() == [
        "p cnf 9 4 -1 0 1 -2 0 -1 -9 0 1 2 0",
        f"p cnf 4 9 {formula} 1 0",
        f"p cnf 4 10 {formula} -1 0 2 0",
        f"p cnf 9 10 {formula} 1 0 9 0",
        f"p cnf 4 10 {formula} -1 0 -2 0",
    ]
    Path("checker.sh").write_text('grep -qx "9 0" "$1" && echo c no && exit; echo s VERIFIED UNSAT')
    printed = cubes("verify run --with 'sh checker.sh {cnf} {proof}' --lrat p.lrat", 1)
    assert "has not accepted cube 3: it ended with status 0, and said: c no" in printed and not Path("p.lrat").exists()
    assert "the checker absent is not found" in cubes("verify run --with absent", 2)


def test_no_edit_of_the_folder_refutes_a_satisfiable_formula():
    """The cubes with the literal 1 are refuted, and (-1) has a model."""
    Path("f.icnf").write_text("a 1 0\na -1 0\n")
    cubes(f"prepare {write_cnf([[-1, 2], [-1, -2]])} --run-dir run --cubes f.icnf")
    cubes(f"work run {CADICAL} --shard 0/2")
    shutil.copy("run/results/0/1.lrat.zst", "run/results/0/2.lrat.zst")
    assert "2.lrat.zst: this result is damaged or is not for this run; `work`" in cubes("verify run", 1)
    Path("run/cover.cnf").write_text("p cnf 1 2\n-1 0\n-1 0\n")
    assert "cover.cnf: it has changed" in cubes("verify run", 3)
    manifest = json.loads(Path("run/run.json").read_text())
    manifest["cubes"] = hashlib.sha256(Path("run/cover.cnf").read_bytes()).hexdigest()
    Path("run/run.json").write_text(json.dumps(manifest))
    assert "cover.lrat.zst" in cubes("verify run", 1)


@pytest.mark.parametrize("seed", range(3))
def test_gaps_are_found_and_filled_as_brute_force_has_them(seed):
    rng, points = random.Random(seed), [set(point) for point in itertools.product(*([v, -v] for v in range(1, 6)))]
    for _ in range(100):
        picks = (rng.sample(range(1, 6), rng.randint(1, 4)) for _ in range(rng.randint(1, 9)))
        listed = [tuple(variable * rng.choice([1, -1]) for variable in pick) for pick in picks]
        added, gap = list(uncovered(listed)), evident_gap(listed)
        for point in points:
            is_covered = any(point >= set(cube) for cube in listed)
            assert sum(point >= set(cube) for cube in added) == (not is_covered)
            assert gap is None or not (is_covered and point >= set(gap))
        assert (gap is not None) == (sum(2 ** -len(cube) for cube in listed) < 1)


def test_a_gap_is_refused_by_prepare_or_else_by_shard_0():
    write_cnf(FIGURE)
    Path("f.icnf").write_text("a 1 0\na 2 -1 0\n")
    assert "none includes (-1 -2)" in cubes("prepare f.cnf --run-dir run --cubes f.icnf", 1)
    Path("f.icnf").write_text("a 1 0\na 2 0\n")
    cubes("prepare f.cnf --run-dir run --cubes f.icnf")
    assert "none includes (-1 -2)" in cubes(f"work run {CADICAL}", 1)
    assert "1 more that complete the cover" in cubes("prepare f.cnf --run-dir run --cubes f.icnf --complete")
    cubes(f"work run {CADICAL}")
    assert "c 3 cubes" in cubes("verify run")


@pytest.mark.parametrize("has_gap", [False, True])
def test_the_solver_decides_on_a_cover_that_is_too_hard_for_the_search(has_gap, monkeypatch):
    """The negated cubes are a pigeonhole formula, which the search refutes only after far more than its effort."""
    monkeypatch.setattr(_gaps, "_LEAST_EFFORT", 0)
    hard = [(*(-lit for lit in clause), -21) for clause in pigeons(4)]
    listed = [(21, 22) if has_gap else (21,), *hard]
    assert _gaps.completion(listed, has_gap=False) == [] and evident_gap(listed) is None
    with ThreadPoolExecutor(2) as executor:
        outcome = frat.cubes.solve(FIGURE, listed, "cadical {cnf} {proof}", "run", executor=executor, complete=True)
    assert outcome.report.verified and (outcome.cubes > len(listed)) == has_gap


def test_a_completion_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(_gaps, "_MOST_ADDED", 100)
    with pytest.raises(frat.LimitExceeded, match="more than 160 others"):
        _gaps.completion([(first, first + 1) for first in range(1, 60, 2)], has_gap=True)


def test_shard_0_solves_its_cubes_even_if_the_cover_fails_and_spares_the_users_files():
    Path("solver.sh").write_text('[ $(wc -l <"$1") -lt 5 ] && exit 3; exec cadical "$1" "$2"')
    Path("f.cnf").write_text("c mine\n" + Path(write_cnf(FIGURE)).read_text())
    cubes("prepare f.cnf --run-dir run --split 1")
    for name in "logs", f"{'0' * 16}-1-{'0' * 8}":
        os.mkdir(f"run/shards/{name}")
        os.utime(f"run/shards/{name}", (0, 0))
    assert "no proof that the cubes cover" in cubes(f"work run {SCRIPT}", 1) and os.listdir("run/shards") == ["logs"]
    assert counts() == (2, 0, 0) and "status 3" in status()["fault_of_cover"] and "shard 0" in cubes("verify run", 1)
    cubes(f"work run {CADICAL}")
    assert "also an input" in cubes("verify run --cnf-out f.cnf", 2) and status()["fault_of_cover"] is None


@pytest.mark.parametrize(
    "folder, count", [("files/run", 3), ("0.2.0/files/split-run", 5), ("0.2.0/files/completed-run", 8)]
)
def test_the_folder_of_a_release_verifies_and_resumes(folder, count):
    shutil.copytree(KEPT / folder, "run")
    before = snapshot()
    assert f"each of the {count} cubes" in cubes(f"verify run --lrat p.lrat --with {CHECKER}")
    assert (
        counts() == (count, 0, 0) and snapshot() == before and frat.check(KEPT / "files/pigeons.cnf", "p.lrat").verified
    )
    assert f"{count} of them reused" in cubes("work run --solver 'false {cnf} {proof}'")
    for result in sorted(Path("run").glob("results/*/*"))[::2]:
        result.unlink()
    cubes(f"work run {CADICAL}")
    assert f"c {count} cubes" in cubes("verify run")


def test_a_completed_run_of_a_release_keeps_its_cubes_when_it_is_prepared_again():
    shutil.copytree(KEPT / "0.2.0/files/completed-run", "run")
    shutil.copy(KEPT / "files/run/cover.lrat.zst", "run")  # An earlier attempt with other cubes may have left it.
    outcome = frat.cubes.solve(
        KEPT / "files/pigeons.cnf", [[1, 2], [3, 4]], "false {cnf} {proof}", "run", complete=True
    )
    assert (
        outcome.reused == outcome.cubes == 8 and Path("run/added.cnf").exists() and "c 8 cubes" in cubes("verify run")
    )


def test_a_whole_run_needs_no_lock_and_writes_a_bundle(monkeypatch):
    def no_locks(*_):
        raise OSError(errno.ENOLCK, "no locks")

    monkeypatch.setattr(fcntl, "lockf", no_locks)
    with ThreadPoolExecutor(1) as executor:
        for formula, folder, claim in (FIGURE, "run", "unsatisfiable"), (FIGURE[1:], "other", "satisfiable"):
            frat.cubes.solve(formula, 1, "cadical {cnf} {proof}", folder, executor=executor, bundle="b", verify=True)
            assert follow_readme("b") == claim
        with pytest.raises(frat.Misuse, match="which the run needs"):
            frat.cubes.solve(FIGURE, 1, "false {cnf} {proof}", "new/run", executor=executor, bundle="new")


def test_misuse_is_named_and_a_cnf_may_be_named_like_a_command():
    assert "K from 0 to N-1" in cubes(f"work run {CADICAL} --shard 3/3", 2)
    assert "`prepare` makes it" in cubes("status absent", 2)
    assert cubes(f"{write_cnf(FIGURE, 'work')} --split 1 --run run --w=1 --b {CADICAL} -q") == "s VERIFIED\n"


def test_a_scheduler_without_workers_is_named():
    with LocalCluster(n_workers=0, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        line = f"{PROGRAM} {write_cnf(FIGURE)} --split 1 --run-dir run {CADICAL} -q"
        line += f" --scheduler {cluster.scheduler_address}"
        with subprocess.Popen(line, shell=True, stderr=subprocess.PIPE, text=True) as driver:
            assert any("warning: the Dask scheduler has no workers" in printed for printed in driver.stderr)
            cluster.scale(1)
            driver.communicate()
    assert driver.returncode == 0
