"""The processes of a cube run: how they start, and that none is left behind."""

import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from distributed import Client, LocalCluster
from support import FIGURE, run, wait_until, write_cnf

import frat.cubes
from frat.cubes._pool import LocalPool

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")

# A child, a child in a session of its own, and an orphan. The file `pids` appears once all are running.
FAMILY = """
sleep 1000 & echo $! >>started
setsid sleep 1000 & echo $! >>started
(setsid sleep 1000 & echo $! >>started)
echo $$ >>started; mv started pids
"""


def driver(*flags):
    """Starts a run whose solver never ends. Returns it, and the solver's processes with the solver itself last."""
    Path("solver.sh").write_text(f"cd '{Path.cwd()}'{FAMILY}wait")
    line = [sys.executable, "-m", "frat.cubes", write_cnf(FIGURE), "--run-dir", "run", *flags]
    line += ["--solver", f"sh '{Path.cwd()}/solver.sh' {{cnf}} {{proof}}"]
    process = subprocess.Popen(line, start_new_session=True)
    wait_until(Path("pids").exists)
    return process, family()


def family():
    pids = list(map(int, Path("pids").read_text().split()))
    Path("pids").unlink()
    assert len(pids) == 4
    return pids


def status(pid):
    return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()


def is_running(pid):
    try:
        return status(pid)[0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


def ancestors(pid, last):
    return [] if pid == last else [parent := int(status(pid)[1]), *ancestors(parent, last)]


@pytest.mark.parametrize("ending, timeout, words", [("wait", 2, "timed out"), ("exit 3", None, "status 3")])
def test_a_solvers_children_end_with_its_task(ending, timeout, words):
    with pytest.raises(frat.NoRefutation, match=words):
        frat.cubes.solve(FIGURE, 1, ["sh", "-c", FAMILY + ending, "{cnf}", "{proof}"], "run", timeout=timeout)
    assert not any(map(is_running, family()))


def test_a_task_in_the_drivers_own_process_leaves_the_lock_alone():
    probe = f"{sys.executable} -c \"import fcntl; fcntl.lockf(open('run/frat-cubes.lock', 'a'), 6)\" && exit 1"
    solver = ["sh", "-c", f"sleep .3; {probe}; cadical -q $0 $1", "{cnf}", "{proof}"]
    with ThreadPoolExecutor(1) as executor:
        assert not frat.cubes.solve(FIGURE, 1, solver, "run", executor=executor).satisfiable


@pytest.mark.parametrize("victim", range(4), ids=["inner keeper", "outer keeper", "worker", "driver"])
def test_a_solvers_children_end_when_any_process_above_them_is_killed(victim):
    process, pids = driver()
    above = ancestors(pids[-1], process.pid)
    os.kill(above[victim], signal.SIGKILL)
    assert process.wait() == (-signal.SIGKILL if above[victim] == process.pid else 1)
    wait_until(lambda: not any(map(is_running, pids + above)))


@pytest.mark.parametrize("send", [os.kill, os.killpg])
@pytest.mark.parametrize("number, exit_status", [(signal.SIGINT, 130), (signal.SIGTERM, -15), (signal.SIGKILL, -9)])
def test_a_signal_to_the_driver_or_its_group_stops_all(send, number, exit_status):
    process, pids = driver()
    pids += ancestors(pids[-1], process.pid)
    send(process.pid, number)
    assert process.wait() == exit_status
    wait_until(lambda: not any(map(is_running, pids)))


def test_a_solvers_children_end_with_a_dask_worker_or_driver():
    cluster = LocalCluster(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster) as client:
        [worker] = client.run(os.getpid).values()
        process, pids = driver("--scheduler", cluster.scheduler_address)
        os.kill(worker, signal.SIGKILL)
        wait_until(lambda: not any(map(is_running, pids)))
        wait_until(Path("pids").exists)  # Dask gives the task to a new worker.
        pids = family()
        process.kill()
        assert process.wait() == -signal.SIGKILL
        wait_until(lambda: not any(map(is_running, pids)))


def test_a_killed_local_worker_is_replaced():
    with LocalPool(1) as pool:
        first = pool.submit(os.getpid).result()
        with pytest.raises(RuntimeError, match="status -9"):
            pool.submit(os.kill, first, signal.SIGKILL).result()
        assert pool.submit(os.getpid).result() not in (first, os.getpid())


def test_the_pool_has_a_worker_for_each_core_that_it_may_use():
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, [min(cores)])
    try:
        with LocalPool(None) as pool:
            futures = [pool.submit(os.getpid) for _ in range(8)]
            assert len({future.result() for future in futures}) == 1
    finally:
        os.sched_setaffinity(0, cores)


def test_a_script_needs_no_main_guard():
    Path("script.py").write_text(f"""import multiprocessing, frat.cubes
multiprocessing.set_start_method("spawn")
print(frat.cubes.solve({FIGURE}, 1, "cadical {{cnf}} {{proof}}", "run").report.verified)""")
    assert run(f"{sys.executable} script.py") == "True\n"


def test_a_solver_that_cannot_start_or_is_killed_is_named():
    Path("solver").write_text("#!/absent\n")
    Path("solver").chmod(0o755)
    for solver, words in ("./solver", "cannot run the solver './solver'"), ("sh -c 'kill -9 $$'", "status -9"):
        with pytest.raises(frat.NoRefutation, match=words):
            frat.cubes.solve(FIGURE, 1, solver + " {cnf} {proof}", "run")
