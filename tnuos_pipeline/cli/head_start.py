"""A second process that does a run's work while the first loads Dagster and logs each step.

Each stage is locked and cached, so Dagster's steps wait for this process or find its tables
ready, and the last step swaps in the files that it has made. If it fails or is killed they do the
work themselves, and they report any fault.
"""

import gc
import os
import sys
import threading
import uuid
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
_OBJECTS_BETWEEN_COLLECTIONS = 1_000_000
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


def open_workspace(
    arguments: Namespace, progress: Progress, ticket: str | None = None
) -> "Workspace":
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    sys.setswitchinterval(_SWITCH_SECONDS)
    from tnuos_pipeline.pipeline.workspace import Workspace

    method = arguments.method and Method(arguments.method)
    return Workspace(arguments.inputs, arguments.store, method, arguments.reopen, progress, ticket)


@contextmanager
def head_start(
    arguments: Namespace, shown: Progress, cores: int
) -> Iterator[tuple[Progress, str | None]]:
    """Gives what this process should report its own progress to, and a ticket for the files."""
    if cores < 2:
        yield _Foremost(shown), None
    else:
        progress, ticket = _Foremost(shown), uuid.uuid4().hex
        with child(__name__, [ticket, *arguments.argv], progress):
            yield progress, ticket


def _work_ahead(ticket: str, *argv: str) -> None:
    arguments = parser().parse_args(argv)
    workspace = open_workspace(arguments, ToParent(), ticket)
    from tnuos_pipeline.pipeline.writing import prepare_results

    prepare_results(workspace.year_run(arguments.year or workspace.default_year()), ticket)


if __name__ == "__main__":
    _work_ahead(*sys.argv[1:])
    os._exit(0)  # Nothing is left open, and tearing down would take a core from the run.
