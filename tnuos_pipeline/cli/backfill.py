"""`tnuos backfill`"""

import subprocess
import sys
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor

from tnuos_pipeline.cli.progress import Lines
from tnuos_pipeline.cli.summary import billed_total
from tnuos_pipeline.domain.findings import InputError
from tnuos_pipeline.domain.kinds import Method
from tnuos_pipeline.domain.names import listed
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.pipeline.workspace import Workspace
from tnuos_pipeline.pipeline.writing import is_up_to_date, refresh_database
from tnuos_pipeline.schemas.charges import FINDINGS
from tnuos_pipeline.store.results import Results


def _run_alone(workspace: Workspace, year: ChargingYear) -> subprocess.CompletedProcess[str]:
    """Each year has a process of its own, so that nothing it does can stop another."""
    command = [
        sys.executable,
        "-P",
        "-m",
        "tnuos_pipeline",
        "run",
        f"--year={year}",
        f"--store={workspace.store.root}",
    ]
    command += [f"--method={workspace.method}"] if workspace.method else []
    command += [str(workspace.folder.resolve())] if workspace.folder else []
    return subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)


def backfill(arguments: Namespace) -> int:
    if arguments.last < arguments.first:
        arguments.usage_error("--to is before --from")
    method = arguments.method and Method(arguments.method)
    workspace = Workspace(arguments.inputs, arguments.store, method, progress=Lines())
    workspace.inputs.findings.raise_errors()
    stale, failed = [], []
    for year in arguments.first.through(arguments.last):
        try:
            if is_up_to_date(workspace.year_run(year)):
                print(f"{year}: up to date")
            else:
                stale.append(year)
        except InputError as error:
            failed.append(year)
            print(f"{year}: failed\nerror: {error}", file=sys.stderr)
    if stale:
        print(f"Running {listed(stale, 20)}")
    with ThreadPoolExecutor(arguments.jobs) as pool:
        for year, done in zip(
            stale, pool.map(lambda each: _run_alone(workspace, each), stale), strict=True
        ):
            if done.returncode:
                failed.append(year)
                print(f"{year}: failed\n{done.stderr.rstrip()}", file=sys.stderr)
            else:
                results = Results.load(workspace.store.results(year))
                warnings = results(FINDINGS).filter(severity="warning").height
                print(f"{year}: done; {billed_total(results)}; warnings: {warnings}")
    for warning in refresh_database(workspace.store):
        print(f"warning: {warning}")
    if failed:
        print(
            f"Failed: {listed(sorted(failed), 20)}. The other years are complete.", file=sys.stderr
        )
    print(f"Results: {workspace.store.results_root}")
    return 1 if failed else 0
