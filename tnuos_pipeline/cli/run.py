"""`tnuos run`"""

from argparse import Namespace

from tnuos_pipeline.cli.summary import print_summary, show_progress
from tnuos_pipeline.defs.embedded import materialise
from tnuos_pipeline.domain.kinds import Method
from tnuos_pipeline.pipeline.workspace import Workspace


def run(arguments: Namespace) -> None:
    method = arguments.method and Method(arguments.method)
    workspace = Workspace(
        arguments.inputs, arguments.store, method, arguments.reopen, show_progress
    )
    year = arguments.year or workspace.default_year()
    source = arguments.inputs or "the built-in example (invented stations, synthetic output)"
    print(f"Running {year} on {source}")
    materialise(workspace, year)
    if workspace.written:
        print_summary(*workspace.written)
