"""`tnuos fetch`"""

from argparse import Namespace

from tnuos_pipeline.cli.summary import show_progress
from tnuos_pipeline.domain.findings import Severity
from tnuos_pipeline.fetch.job import fetch_year


def fetch(arguments: Namespace) -> None:
    print(f"Fetching the public inputs for {arguments.year} into {arguments.inputs}")
    found = fetch_year(arguments.inputs, arguments.year, arguments.refresh, show_progress)
    for warning in found.of(Severity.WARNING):
        print(f"warning: {warning}")
    found.raise_errors()
    print(f"Done. Next: tnuos run {arguments.inputs} --year {arguments.year}")
