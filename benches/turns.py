"""Timing programs that take short turns, so that a drift in the machine's speed slows them all alike."""

import os
import select
import signal
import subprocess
import time
from collections.abc import Sequence

TURN_SECONDS = 0.05


class Runner:
    """A program whose clock goes only while it runs. Each line that it prints ends a lap."""

    def __init__(self, command: Sequence[str]) -> None:
        self.command = command
        self.process: subprocess.Popen[bytes] | None = None
        self.seconds = 0.0
        self.laps: list[float] = []

    def take_turn(self) -> bool:
        """Returns whether it goes on."""
        start = time.perf_counter()
        self.process = self.process or subprocess.Popen(self.command, stdout=subprocess.PIPE)
        assert self.process.stdout
        self.process.send_signal(signal.SIGCONT)
        ready, _, _ = select.select([self.process.stdout], [], [], TURN_SECONDS)
        printed = os.read(self.process.stdout.fileno(), 4096) if ready else None
        self.seconds += time.perf_counter() - start
        if printed == b"":
            if self.process.wait() not in (0, 20):
                raise subprocess.CalledProcessError(self.process.returncode, self.command)
            return False
        self.process.send_signal(signal.SIGSTOP)
        self.laps += [self.seconds] * (printed or b"").count(b"\n")
        return True


def laps(commands: Sequence[Sequence[str]]) -> list[list[float]]:
    """For each command, the seconds that it had run when it printed each of its lines."""
    running = runners = list(map(Runner, commands))
    try:
        while running:
            running = [runner for runner in running if runner.take_turn()]
    finally:
        for runner in runners:
            if runner.process:
                runner.process.kill()
    return [runner.laps for runner in runners]
