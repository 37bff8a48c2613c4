"""`tnuos run`"""

import gc
import sys
from argparse import Namespace
from typing import TYPE_CHECKING

from tnuos_pipeline.cli import children
from tnuos_pipeline.cli.head_start import head_start, open_workspace
from tnuos_pipeline.cli.progress import shown_progress
from tnuos_pipeline.domain.names import counted
from tnuos_pipeline.domain.progress import Progress
from tnuos_pipeline.store.reruns import Rerun, likely_year

if TYPE_CHECKING:
    from tnuos_pipeline.store.results import Results


def run_year(arguments: Namespace, shown: Progress, cores: int) -> tuple["Results", list[str]]:
    """The results, and any warnings about the store."""
    # Noted before anything slow, and so before the inputs can say which year is the default.
    provisional = Rerun(arguments.store, arguments.year or likely_year(arguments.store))
    provisional.begin()
    with head_start(arguments, shown, cores) as (progress, ticket):
        with provisional.noting_failure():
            workspace = open_workspace(arguments, progress, ticket)
            from tnuos_pipeline.defs.embedded import materialise

            rerun = provisional.moved_to(arguments.year or workspace.default_year())
        with rerun.noting_failure():
            return materialise(workspace, rerun.year)


def run(arguments: Namespace) -> int:
    source = arguments.inputs or "the built-in example (invented stations, synthetic output)"
    print(f"Running {arguments.year or 'the latest year'} on {source}")
    with shown_progress() as progress:
        results, store_warnings = run_year(arguments, progress, children.cores())
    from tnuos_pipeline.cli.summary import print_summary
    from tnuos_pipeline.schemas.charges import FINDINGS

    print_summary(results, store_warnings)
    gc.freeze()  # Spares the interpreter a last walk over everything at exit.
    warnings = results(FINDINGS).filter(severity="warning").height + len(store_warnings)
    if arguments.strict and warnings:
        cause = f"{counted(warnings, 'warning')}, which --strict does not allow"
        print(f"error: {cause}. The results are written all the same.", file=sys.stderr)
        return 1
    return 0
