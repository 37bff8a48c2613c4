"""`tnuos fetch`"""

from argparse import Namespace

from tnuos_pipeline.cli.progress import shown_progress
from tnuos_pipeline.domain.findings import Severity
from tnuos_pipeline.domain.names import counted
from tnuos_pipeline.fetch.job import fetch_year


def fetch(arguments: Namespace) -> None:
    print(f"Fetching the public inputs for {arguments.year} into {arguments.inputs}")
    with shown_progress() as progress:
        fetched = fetch_year(arguments.inputs, arguments.year, arguments.refresh, progress)
    warnings = fetched.found.of(Severity.WARNING)
    for warning in warnings:
        print(f"warning: {warning}")
    fetched.found.raise_errors()
    done = f"Done, with {counted(len(warnings), 'warning')}." if warnings else "Done."
    where = f"{arguments.inputs} --year {arguments.year}"
    if fetched.has_tables:
        print(f"{done} Next: tnuos run {where}")
    else:
        print(f"{done} There is no stations table yet, so no unit's output was asked for.")
        print(f"Next: tnuos draft {where}, and then fetch again.")
