"""`tnuos ui`"""

import os
import runpy
import sys
import warnings
from argparse import Namespace

from tnuos_pipeline.defs.history import DEFINITIONS, dagster_home
from tnuos_pipeline.pipeline.workspace import Workspace

_HOST = "127.0.0.1"


def ui(arguments: Namespace) -> None:
    """Dagster runs in this process, so that a signal to stop reaches it."""
    store = Workspace(arguments.inputs, arguments.store).store
    warnings.filterwarnings("ignore", "Function `dev_command`")  # Its successor needs a project.
    sys.argv = ["dagster", "dev", "-m", DEFINITIONS, "--log-level", "warning"]
    sys.argv += ["--host", _HOST, "--port", str(arguments.port)]
    with dagster_home(store) as home:
        os.environ.update(
            DAGSTER_HOME=str(home),
            TNUOS_STORE=str(store.root),
            TNUOS_INPUTS=str(arguments.inputs.resolve()) if arguments.inputs else "",
        )
        address = f"http://{_HOST}:{arguments.port}"
        print(f"Dagster's web interface is starting at {address}. Ctrl-C stops it.")
        runpy.run_module("dagster", run_name="__main__")
