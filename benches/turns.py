"""Timing programs that take short turns, so that a drift in the machine's speed slows them all alike."""

import os
import select
import signal
import subprocess
import time
from collections.abc import Sequence


class Runner:
    """A program with its children, whose clock goes only while it runs. Each line that it prints ends a lap."""

    def __init__(self, command: Sequence[str]) -> None:
        self.command = command
        self.process: subprocess.Popen[bytes] | None = None
        self.seconds = 0.0
        self.laps: list[float] = []

    def take_turn(self, seconds: float) -> bool:
        """Returns whether it goes on."""
        start = time.perf_counter()
        self.process = self.process or subprocess.Popen(self.command, stdout=subprocess.PIPE, start_new_session=True)
        assert self.process.stdout
        os.killpg(self.process.pid, signal.SIGCONT)
        ready, _, _ = select.select([self.process.stdout], [], [], seconds)
        printed = os.read(self.process.stdout.fileno(), 4096) if ready else None
        self.seconds += time.perf_counter() - start
        if printed == b"":
            if self.process.wait() not in (0, 20):
                raise subprocess.CalledProcessError(self.process.returncode, self.command)
            return False
        os.killpg(self.process.pid, signal.SIGSTOP)
        self.laps += [self.seconds] * (printed or b"").count(b"\n")
        return True


def laps(commands: Sequence[Sequence[str]], turn_seconds: float = 0.05) -> list[list[float]]:
    """For each command, the seconds that it had run when it printed each of its lines."""
    running = runners = list(map(Runner, commands))
    try:
        while running:
            running = [runner for runner in running if runner.take_turn(turn_seconds)]
    finally:
        for runner in runners:
            if runner.process:
                runner.process.kill()
    return [runner.laps for runner in runners]
