"""`tnuos run`"""

import gc
from argparse import Namespace

from tnuos_pipeline.cli.head_start import head_start, open_workspace


def run(arguments: Namespace) -> None:
    source = arguments.inputs or "the built-in example (invented stations, synthetic output)"
    print(f"Running {arguments.year or 'the latest year'} on {source}")
    with head_start(arguments):
        workspace = open_workspace(arguments)
        from tnuos_pipeline.cli.summary import print_summary
        from tnuos_pipeline.defs.embedded import materialise

        materialise(workspace, arguments.year or workspace.default_year())
    if workspace.written:
        print_summary(*workspace.written)
    gc.freeze()  # Spares the interpreter a last walk over everything at exit.
