"""`tnuos ui`"""

import os
import subprocess
import sys
from argparse import Namespace

from tnuos_pipeline.defs.embedded import dagster_home
from tnuos_pipeline.pipeline.workspace import Workspace

_NO_NAG = "ignore:Function `dev_command`"  # Its successor needs a project folder.
_HOST = "127.0.0.1"


def ui(arguments: Namespace) -> int:
    workspace = Workspace(arguments.inputs, arguments.store)
    environment = os.environ | {
        "DAGSTER_HOME": str(dagster_home(workspace.store)),
        "TNUOS_STORE": str(workspace.store.root),
        "TNUOS_INPUTS": str(arguments.inputs.resolve()) if arguments.inputs else "",
    }
    command = [
        sys.executable,
        "-P",
        "-W",
        _NO_NAG,
        "-m",
        "dagster",
        "dev",
        "-m",
        "tnuos_pipeline.defs.definitions",
    ]
    command += ["--host", _HOST, "--port", str(arguments.port), "--log-level", "warning"]
    print(
        f"Dagster's web interface is starting at http://{_HOST}:{arguments.port}. Ctrl-C stops it."
    )
    if os.name == "posix":
        # In place of this process, so that a signal to stop reaches Dagster itself.
        os.execve(sys.executable, command, environment)
    return subprocess.call(command, env=environment)
