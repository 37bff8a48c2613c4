"""Running a command in this process, which spares a test the imports."""

import gc
import io
import sys
from contextlib import redirect_stderr, redirect_stdout
from unittest.mock import patch

from tnuos_pipeline.cli.main import main


def call(*arguments, status=0):
    """All that it printed. With one core, a run starts no second process."""
    printed, thresholds = io.StringIO(), gc.get_threshold()
    switch_seconds = sys.getswitchinterval()
    with (
        redirect_stdout(printed),
        redirect_stderr(printed),
        patch("tnuos_pipeline.cli.children.cores", return_value=1),
    ):
        try:
            actual = main(list(map(str, arguments)))
        except SystemExit as usage:
            actual = usage.code
        finally:
            gc.set_threshold(*thresholds)
            sys.setswitchinterval(switch_seconds)
    assert actual == status, printed.getvalue()
    return printed.getvalue()


def on(folder, name, *arguments, status=0):
    return call(name, *arguments, "--store", folder.store, status=status)
