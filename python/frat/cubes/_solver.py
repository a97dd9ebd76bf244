"""Running the solver for one cube, under a keeper that ends all of its processes."""

from __future__ import annotations

import os
import re
import select
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from .._errors import Cancelled, NoRefutation

_KEEPER = Path(__file__).with_name("_keeper.py")


class TimedOut(NoRefutation):
    """The solver has used up its time for a cube."""


@dataclass(frozen=True)
class Settings:
    """What all tasks of a run share. The run lasts while `work` exists and its driver holds `lock`."""

    command: tuple[str, ...]
    timeout: float | None
    work: Path
    scratch: Path | None
    lock: Path
    driver_machine: str


def this_machine() -> str:
    """The same for two processes only if they are sure to see each other's locks."""
    boot = ""
    with suppress(OSError):
        boot = Path("/proc/sys/kernel/random/boot_id").read_text()
    return f"{os.uname().nodename} {boot}"


def run_solver(settings: Settings, cnf: Path, proof: Path, log: Path) -> int:
    """Returns the solver's exit status. However this ends, nothing that the solver started is left running."""
    # Both are replaced in one pass, since the paths may hold these very words.
    paths = {"{cnf}": str(cnf), "{proof}": str(proof)}
    command = [re.sub(r"\{(cnf|proof)\}", lambda found: paths[found[0]], word) for word in settings.command]
    trust_lock = "1" if settings.driver_machine == this_machine() else "0"
    line = [sys.executable, "-I", "-S", str(_KEEPER), str(settings.lock), trust_lock, *command]
    with log.open("wb") as out:
        keeper = subprocess.Popen(line, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=out)
    try:
        assert keeper.stdout
        start, report = time.monotonic(), select.poll()
        report.register(keeper.stdout, select.POLLIN)
        while not report.poll(100):
            if not settings.work.exists():
                raise Cancelled("the run has ended")
            if settings.timeout is not None and time.monotonic() - start > settings.timeout:
                raise TimedOut(f"it timed out after {settings.timeout:g} seconds")
    finally:
        # Closing the pipe would not be enough if this process has forked meanwhile, since the child holds it too.
        outcome = keeper.communicate(b"stop")[0].decode(errors="replace").partition("\n")[0]
    try:
        return int(outcome)
    except ValueError:
        raise NoRefutation(outcome or "the process that watched the solver was killed") from None
