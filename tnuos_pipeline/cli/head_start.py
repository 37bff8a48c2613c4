"""A second process that works through a run's stages while the first loads Dagster.

Each stage is locked and cached, so Dagster's steps wait for this process or find its tables
ready. If it fails or is killed they do the work themselves, and they report any fault.
"""

import gc
import os
import sys
import threading
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from tnuos_pipeline.cli.arguments import parser
from tnuos_pipeline.cli.children import ToParent, child
from tnuos_pipeline.domain.kinds import Method
from tnuos_pipeline.domain.progress import Progress

if TYPE_CHECKING:
    from tnuos_pipeline.pipeline.workspace import Workspace

# A run makes many long-lived objects and few cycles, so frequent collection is wasted.
_OBJECTS_BETWEEN_COLLECTIONS = 200_000
# A thread that is back from Polars or DuckDB would otherwise wait 5 ms for Python's lock.
_SWITCH_SECONDS = 0.0005


class _Foremost(Progress):
    """Both processes pass through every stage. This reports whichever gets there first."""

    def __init__(self, shown: Progress) -> None:
        self._shown, self._lock = shown, threading.Lock()
        self._said: set[str] = set()
        self._done: dict[tuple[str, float], float] = {}

    def say(self, line: str) -> None:
        with self._lock:
            if line not in self._said:
                self._said.add(line)
                self._shown.say(line)

    def count(self, task: str, done: float, total: float) -> None:
        with self._lock:
            if done > self._done.get((task, total), -1):
                self._done[task, total] = done
                self._shown.count(task, done, total)


def open_workspace(arguments: Namespace, progress: Progress) -> "Workspace":
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    sys.setswitchinterval(_SWITCH_SECONDS)
    from tnuos_pipeline.pipeline.workspace import Workspace

    method = arguments.method and Method(arguments.method)
    return Workspace(arguments.inputs, arguments.store, method, arguments.reopen, progress)


@contextmanager
def head_start(arguments: Namespace, shown: Progress, cores: int) -> Iterator[Progress]:
    """Gives what this process should report its own progress to."""
    progress = _Foremost(shown)
    if cores < 2:
        yield progress
    else:
        with child(__name__, arguments.argv, progress):
            yield progress


def _work_ahead() -> None:
    arguments = parser().parse_args()
    workspace = open_workspace(arguments, ToParent())
    run = workspace.year_run(arguments.year or workspace.default_year())
    run.work_ahead()
    from tnuos_pipeline.pipeline.writing import cached_workbook

    cached_workbook(run)


if __name__ == "__main__":
    _work_ahead()
    os._exit(0)  # Nothing is left open, and tearing down would take a core from the run.
