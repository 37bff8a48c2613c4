"""`tnuos fetch`"""

from argparse import Namespace

from tnuos_pipeline.cli.progress import shown_progress
from tnuos_pipeline.domain.findings import Severity
from tnuos_pipeline.fetch.job import fetch_year


def fetch(arguments: Namespace) -> None:
    print(f"Fetching the public inputs for {arguments.year} into {arguments.inputs}")
    with shown_progress() as progress:
        found = fetch_year(arguments.inputs, arguments.year, arguments.refresh, progress.say)
    for warning in found.of(Severity.WARNING):
        print(f"warning: {warning}")
    found.raise_errors()
    print(f"Done. Next: tnuos run {arguments.inputs} --year {arguments.year}")
