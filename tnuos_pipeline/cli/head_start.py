"""A second process that works through a run's stages while the first loads Dagster.

Each stage is locked and cached, so Dagster's steps wait for this process or find its tables
ready. If it fails or is killed they do the work themselves, and they report any fault.
"""

import gc
import os
import subprocess
import sys
import threading
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from tnuos_pipeline.cli.arguments import parser
from tnuos_pipeline.domain.kinds import Method

if TYPE_CHECKING:
    from tnuos_pipeline.pipeline.workspace import Workspace

# A run makes many long-lived objects and few cycles, so frequent collection is wasted.
_OBJECTS_BETWEEN_COLLECTIONS = 200_000


def open_workspace(arguments: Namespace) -> "Workspace":
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    from tnuos_pipeline.cli.progress import Lines
    from tnuos_pipeline.pipeline.workspace import Workspace

    method = arguments.method and Method(arguments.method)
    return Workspace(arguments.inputs, arguments.store, method, arguments.reopen, Lines())


@contextmanager
def head_start(arguments: Namespace) -> Iterator[None]:
    if os.cpu_count() == 1:
        yield
        return
    command = [sys.executable, "-P", "-m", __name__, *arguments.argv]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL) as helper:
        try:
            yield
        finally:
            helper.kill()


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


def _work_ahead() -> None:
    threading.Thread(target=_end_with_parent, daemon=True).start()
    arguments = parser().parse_args()
    workspace = open_workspace(arguments)
    run = workspace.year_run(arguments.year or workspace.default_year())
    run.work_ahead()
    from tnuos_pipeline.pipeline.writing import cached_workbook

    cached_workbook(run)


if __name__ == "__main__":
    _work_ahead()
    os._exit(0)  # Nothing is left open, and tearing down would take a core from the run.
