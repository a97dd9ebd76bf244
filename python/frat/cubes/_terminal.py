"""What `frat-cubes` shows of a run that has not ended: the progress line, and the output of `status`."""

from __future__ import annotations

import json
import shutil
import sys
import time
from dataclasses import asdict
from datetime import timedelta

from .._errors import escaped
from .._progress import Progress
from ._executor import TallyListener
from ._journal import REFUTED
from ._status import Status, Tally


def _duration(seconds: float) -> str:
    return str(timedelta(seconds=round(seconds))).removeprefix("0:")


def _counts(tally: Tally) -> str:
    return f"{tally.done} of {tally.cubes} cubes done, {tally.failed} failed, {tally.left} left"


def _times(tally: Tally) -> str:
    to_go = f", {_duration(tally.estimate)} to go" if tally.left and tally.estimate is not None else ""
    return f"{_duration(tally.elapsed)} elapsed{to_go}"


class ProgressLine(TallyListener):
    """One line that is redrawn on a terminal. A log gets a line at most every ten seconds, and only with news."""

    def __init__(self) -> None:
        self._is_live, self._last, self._last_counts = sys.stderr.isatty(), float("-inf"), ""

    def _show(self, text: str, is_urgent: bool = False) -> bool:
        now = time.monotonic()
        if not is_urgent and now - self._last < (0.1 if self._is_live else 10):
            return False
        self._last, width = now, shutil.get_terminal_size().columns - 1
        print(f"\r{text[:width]}\x1b[K" if self._is_live else text + "\n", end="", file=sys.stderr, flush=True)
        return True

    def show_tally(self, tally: Tally) -> None:
        is_news = _counts(tally) != self._last_counts
        slowest = ", ".join(f"{attempt.cube} ({attempt.seconds:.1f} s)" for attempt in tally.slowest[:3])
        text = f"c {_counts(tally)}; {_times(tally)}" + f"; slowest: {slowest}" * bool(slowest)
        if (is_news or self._is_live) and self._show(text, is_urgent=is_news and not tally.left):
            self._last_counts = _counts(tally)

    def __call__(self, progress: Progress) -> None:
        if progress.phase != "cubes" and self._is_live:
            self._show(f"c verifying: {progress.phase} {100 * progress.done // max(progress.total, 1)}%")

    def clear(self) -> None:
        if self._is_live:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


def status_text(status: Status) -> str:
    tally = status.tally
    lines = [_counts(tally), f"{_times(tally)}; {_duration(status.work_seconds)} of work on all cubes together"]
    lines += ["the slowest cubes:"] * bool(tally.slowest)
    for attempt in tally.slowest:
        lines.append(
            f"  cube {attempt.cube}: {attempt.seconds:.1f} s" + f", {attempt.outcome}" * (attempt.outcome != REFUTED)
        )
    lines += ["the cubes that failed:"] * bool(status.failures)
    lines += [f"  cube {attempt.cube}: {attempt.cause}" for attempt in status.failures[:20]]
    lines += [f"  and {len(status.failures) - 20} more, which --json lists"] * (len(status.failures) > 20)
    if status.has_model:
        lines.append("a model has been found; `verify` checks it")
    elif not status.has_cover:
        lines.append("there is no proof yet that the cubes cover everything; `work` on shard 0 makes it")
        if status.fault_of_cover:
            lines.append(f"  its last attempt has failed: {status.fault_of_cover}")
    elif tally.done == tally.cubes:
        lines.append("nothing is left to solve; `verify` gives the verdict")
    # Each line begins like a solver's comment, so that no stored text can pass for a verdict.
    return "\n".join(f"c {escaped(line)}" for line in lines)


def status_json(status: Status) -> str:
    tally = status.tally
    counts = {"cubes": tally.cubes, "done": tally.done, "failed": tally.failed, "left": tally.left}
    seconds = {
        "elapsed_seconds": tally.elapsed,
        "estimated_seconds": tally.estimate,
        "work_seconds": status.work_seconds,
    }
    seconds = {name: None if value is None else round(value, 3) for name, value in seconds.items()}
    lists = {"slowest": list(map(asdict, tally.slowest)), "failures": list(map(asdict, status.failures))}
    facts = {"has_cover": status.has_cover, "fault_of_cover": status.fault_of_cover, "has_model": status.has_model}
    return json.dumps(counts | seconds | lists | facts)
