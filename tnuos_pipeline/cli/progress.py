"""Progress, as the commands show it: bars on a terminal, and plain lines anywhere else."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic

from tnuos_pipeline.domain.progress import Progress

_SECONDS_BETWEEN_LINES = 10


class Lines(Progress):
    """A count gets a line only when its task is slow, so that a log shows that work goes on."""

    def __init__(self) -> None:
        self._last_line: dict[str, float] = {}
        self._lock = threading.Lock()

    def say(self, line: str) -> None:
        with self._lock:
            print(f"  {line}", flush=True)

    def count(self, task: str, done: float, total: float) -> None:
        now = monotonic()
        if done < total and now - self._last_line.setdefault(task, now) >= _SECONDS_BETWEEN_LINES:
            self._last_line[task] = now
            self.say(f"{task}: {done / total:.0%}")


@contextmanager
def shown_progress() -> Iterator[Progress]:
    """Whatever is printed meanwhile appears above the bars."""
    if sys.stdout.isatty() and os.environ.get("TERM") != "dumb":
        from tnuos_pipeline.cli.bars import Bars  # Only a terminal pays for importing rich.

        bars = Bars()
        with bars.display:
            yield bars
    else:
        yield Lines()
